//! Pages, in memory or in a file behind a buffer pool, and the structures that are built on them.

mod array;
pub mod btree;
pub mod embedded;
mod entry;
mod file;
mod fixed;
pub(crate) mod forest;
pub mod index_manager;
pub mod inverted;
mod memory;
pub(crate) mod node;
mod pool;
pub mod rtree;
pub(crate) mod xr_tree;

pub use array::{Array, ArrayReader};
pub use file::IoMode;
pub use fixed::Fixed;
pub use memory::MemoryPages;
pub use pool::{Pool, PoolSettings, Traffic};

use crate::Result;
use std::ops::Deref;

/// A page's number in its store.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageId(pub u32);

impl PageId {
    /// Stands for no page in a pointer.
    pub const NONE: PageId = PageId(u32::MAX);
}

/// A store of pages of one size. The same trees run on [`MemoryPages`] and on a [`Pool`].
pub trait Pages {
    /// A page's bytes. In a pool, the page stays pinned until this is dropped.
    type Guard<'a>: Deref<Target = [u8]>
    where
        Self: 'a;

    /// The bytes in a page.
    fn page_size(&self) -> usize;

    /// The room that each element's record takes beyond its numbers. Chien et al.'s records held
    /// the element's attributes. No join reads those, so a page only holds fewer records.
    fn attribute_bytes(&self) -> usize {
        0
    }

    /// The number of pages, which is also the id of the next one allocated.
    fn page_count(&self) -> u32;

    /// A page, to read.
    fn read(&self, page: PageId) -> Result<Self::Guard<'_>>;

    /// A page, to change.
    fn write(&mut self, page: PageId) -> Result<&mut [u8]>;

    /// A new page of zeros, after all the others.
    fn allocate(&mut self) -> Result<PageId>;
}
