//! Keeps trees built by insertion in a folder, so that the same list is not inserted again by the
//! next case or, far more slowly, under the cache simulator.

use super::{Loading, Node, RTree};
use crate::storage::{Fixed, MemoryPages, PageId, Pages, PoolSettings, node};
use crate::{Digest, Error, Result};
use corpus::Posting;
use std::fs;

type Trailer = (PageId, u32);

impl<const D: usize> RTree<D> {
    /// As [`RTree::build`], but from the image in `settings.image_folder` if there is one.
    pub(crate) fn build_or_reuse(
        pages: &mut MemoryPages,
        list: &[Posting],
        loading: Loading,
        settings: &PoolSettings,
    ) -> Result<RTree<D>> {
        let Some(folder) = settings.image_folder.as_ref().filter(|_| loading == Loading::Insertion)
        else {
            return RTree::build(pages, list, loading);
        };
        let contents: Digest = list
            .iter()
            .flat_map(|posting| {
                [posting.key().0, !(posting.end_key().0 ^ u64::from(posting.level) << 48)]
            })
            .collect();
        let path = folder.join(format!(
            "rtree{D}-{}-{}-{:016x}",
            pages.page_size(),
            contents.count,
            contents.hash
        ));
        let image = match fs::read(&path) {
            Ok(image) => image,
            Err(_) => {
                let mut own = MemoryPages::new(pages.page_size())?;
                let Node { page, level } = RTree::<D>::build(&mut own, list, loading)?.root;
                let mut trailer = [0; Trailer::BYTES];
                (page, level).write(&mut trailer);
                own.bytes.extend(trailer);
                let saved = tempfile::NamedTempFile::new_in(folder).and_then(|file| {
                    fs::write(&file, &own.bytes)?;
                    file.persist(&path).map_err(|failure| failure.error)
                });
                saved.map_err(|cause| Error::Storage { folder: folder.clone(), cause })?;
                own.bytes
            }
        };
        Self::append(pages, &image)
    }

    /// Copies an image to the end of `pages`, and moves its pointers with it.
    fn append(pages: &mut MemoryPages, image: &[u8]) -> Result<RTree<D>> {
        let (body, trailer) = image.split_at(image.len() - Trailer::BYTES);
        let (offset, (page, level)) = (pages.page_count(), Trailer::read(trailer));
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
        Ok(RTree { root })
    }
}
