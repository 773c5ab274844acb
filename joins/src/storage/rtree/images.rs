//! Keeps trees built by insertion in a folder, so that the same list is not inserted again by the
//! next case or, far more slowly, under the cache simulator.

use super::{Node, RTree};
use crate::storage::{Fixed, MemoryPages, PageId, Pages, node};
use crate::{Digest, Error, Result};
use corpus::Posting;
use std::time::{Duration, Instant};
use std::{fs, path::Path};

/// What follows an image's pages: its root's page and level, and the nanoseconds that it took to
/// build.
type Trailer = ((PageId, u32), u64);

impl<const D: usize> RTree<D> {
    /// Builds the tree by insertion, or takes it from the image in `folder` if there is one. It then also gives the
    /// time that building that image took.
    pub(crate) fn build_or_reuse(
        pages: &mut MemoryPages,
        list: &[Posting],
        is_shuffled: bool,
        folder: Option<&Path>,
    ) -> Result<(RTree<D>, Duration)> {
        let Some(folder) = folder else {
            return Ok((RTree::inserted(pages, list, is_shuffled)?, Duration::ZERO));
        };
        let contents: Digest = list
            .iter()
            .flat_map(|posting| {
                [posting.key().0, !(posting.end_key().0 ^ u64::from(posting.level) << 48)]
            })
            .collect();
        let path = folder.join(format!(
            "rstar{D}-{is_shuffled}-{}-{}-{}-{:016x}",
            pages.page_size(),
            pages.attribute_bytes(),
            contents.count,
            contents.hash
        ));
        if let Ok(image) = fs::read(&path) {
            return Self::append(pages, &image);
        }
        let image = Self::build_image(list, is_shuffled, pages.none_like_these())?;
        let saved = tempfile::NamedTempFile::new_in(folder).and_then(|file| {
            fs::write(&file, &image)?;
            file.persist(&path).map_err(|failure| failure.error)
        });
        saved.map_err(|cause| Error::Storage { folder: folder.into(), cause })?;
        let (tree, _) = Self::append(pages, &image)?;
        Ok((tree, Duration::ZERO))
    }

    fn build_image(list: &[Posting], is_shuffled: bool, mut pages: MemoryPages) -> Result<Vec<u8>> {
        let start = Instant::now();
        let Node { page, level } = RTree::<D>::inserted(&mut pages, list, is_shuffled)?.root;
        let mut trailer = [0; Trailer::BYTES];
        ((page, level), start.elapsed().as_nanos() as u64).write(&mut trailer);
        pages.bytes.extend(trailer);
        Ok(pages.bytes)
    }

    /// Copies an image to the end of `pages`, and moves its pointers with it.
    fn append(pages: &mut MemoryPages, image: &[u8]) -> Result<(RTree<D>, Duration)> {
        let (body, trailer) = image.split_at(image.len() - Trailer::BYTES);
        let ((page, level), nanoseconds) = Trailer::read(trailer);
        let offset = pages.page_count();
        pages.bytes.extend(body);
        let root = Node { page: PageId(page.0 + offset), level };
        let mut pending = vec![root];
        while let Some(Node { page, level }) = pending.pop() {
            let Some(level) = level.checked_sub(1) else { continue };
            let bytes = pages.write(page)?;
            for slot in 0..node::count(bytes) {
                let (rect, child): super::Branch<D> = node::item(bytes, slot);
                let page = PageId(child.0 + offset);
                node::set_item(bytes, slot, &(rect, page));
                pending.push(Node { page, level });
            }
        }
        Ok((RTree { root }, Duration::from_nanos(nanoseconds)))
    }
}
