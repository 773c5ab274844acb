//! The storage that Chien et al.'s B+-tree joins share.

use crate::btree::{Record, Tree, TreeCursor};
use crate::cursor::{Entry, entries};
use crate::storage::{MemoryPages, Pool};
use crate::{Input, Result, Settings};

pub(crate) type ListCursor<'a> = TreeCursor<'a, Pool, Entry>;

/// Both lists as bulk-loaded B+-trees behind one pool. The ancestors' records are of type `A`.
pub(crate) struct IndexedLists<A = Entry> {
    pub pool: Pool,
    pub ancestors: Tree<A>,
    pub descendants: Tree<Entry>,
}

impl IndexedLists {
    pub fn new(input: &Input<'_>, settings: &Settings) -> Result<IndexedLists> {
        IndexedLists::with(input, settings, |pages| {
            Tree::bulk_load(pages, entries(input.ancestors))
        })
    }
}

impl<A: Record> IndexedLists<A> {
    pub fn with(
        input: &Input<'_>,
        settings: &Settings,
        ancestors: impl FnOnce(&mut MemoryPages) -> Result<Tree<A>>,
    ) -> Result<Self> {
        let mut pages = MemoryPages::new(settings.pool.page_size)?;
        let ancestors = ancestors(&mut pages)?;
        let descendants = Tree::bulk_load(&mut pages, entries(input.descendants))?;
        Ok(IndexedLists { pool: Pool::new(pages, &settings.pool)?, ancestors, descendants })
    }

    pub fn cursors(&self) -> Result<(TreeCursor<'_, Pool, A>, ListCursor<'_>)> {
        Ok((self.ancestors.cursor(&self.pool)?, self.descendants.cursor(&self.pool)?))
    }
}
