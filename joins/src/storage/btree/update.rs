//! Inserting with splits, and deleting with merges and redistribution.

use super::{Branch, Record, Tree};
use crate::Result;
use crate::storage::{PageId, Pages, node};

/// The keys of the records that an update put on another leaf, in order.
pub type Moved<R> = Vec<<R as Record>::Key>;

/// The inner nodes from the root down, each with the slot that was taken.
type Path = Vec<(PageId, usize)>;

fn load<T: Record>(pages: &impl Pages, id: PageId) -> Result<(Vec<T>, PageId)> {
    let page = pages.read(id)?;
    Ok((node::items(&page).collect(), node::next(&page)))
}

fn store<T: Record>(pages: &mut impl Pages, id: PageId, items: &[T], next: PageId) -> Result<()> {
    node::fill(pages.write(id)?, items, &[], next);
    Ok(())
}

/// Stores `items` in `id`. If they overflow, the upper half goes to a new page, which is returned
/// with their keys.
fn store_or_split<T: Record>(
    pages: &mut impl Pages,
    id: PageId,
    items: &[T],
    next: PageId,
) -> Result<Option<(PageId, Moved<T>)>> {
    if items.len() <= node::capacity::<T>(pages) {
        return store(pages, id, items, next).map(|()| None);
    }
    let (lower, upper) = items.split_at(items.len() / 2);
    let new = pages.allocate()?;
    store(pages, id, lower, new)?;
    store(pages, new, upper, next)?;
    Ok(Some((new, upper.iter().map(T::key).collect())))
}

/// Merges or evens out the child at `slot` of `parent` with a neighbour, if it is under half full.
fn rebalance<T: Record>(pages: &mut impl Pages, parent: PageId, slot: usize) -> Result<Moved<T>> {
    let capacity = node::capacity::<T>(pages);
    let (mut branches, parent_next) = load::<Branch<T>>(pages, parent)?;
    if node::count(&pages.read(branches[slot].1)?) >= capacity / 2 {
        return Ok(Vec::new());
    }
    let right_slot = slot.max(1);
    let (left, right) = (branches[right_slot - 1].1, branches[right_slot].1);
    let ((mut items, _), (right_items, next)) = (load::<T>(pages, left)?, load::<T>(pages, right)?);
    let old_cut = items.len();
    items.extend(right_items);
    let cut = if items.len() <= capacity { items.len() } else { items.len() / 2 };
    if let Some(first) = items.get(cut) {
        store(pages, left, &items[..cut], right)?;
        store(pages, right, &items[cut..], next)?;
        branches[right_slot].0 = first.key();
    } else {
        store(pages, left, &items, next)?;
        branches.remove(right_slot);
    }
    store(pages, parent, &branches, parent_next)?;
    Ok(items[cut.min(old_cut)..cut.max(old_cut)].iter().map(T::key).collect())
}

impl<R: Record> Tree<R> {
    fn path_to(&self, pages: &impl Pages, key: R::Key) -> Result<(Path, PageId)> {
        let mut path = Vec::new();
        let leaf =
            self.descend(pages, |bound| bound <= key, |page, slot, _| path.push((page, slot)))?;
        Ok((path, leaf))
    }

    /// Inserts `record`, or replaces the one with its key.
    pub fn insert(&mut self, pages: &mut impl Pages, record: R) -> Result<Moved<R>> {
        let (mut path, leaf) = self.path_to(pages, record.key())?;
        let (mut records, next) = load::<R>(pages, leaf)?;
        match records.binary_search_by_key(&record.key(), R::key) {
            Ok(slot) => records[slot] = record,
            Err(slot) => records.insert(slot, record),
        }
        let Some((new, moved)) = store_or_split(pages, leaf, &records, next)? else {
            return Ok(Vec::new());
        };
        let mut rising: Branch<R> = (moved[0], new);
        while let Some((parent, slot)) = path.pop() {
            let (mut branches, next) = load::<Branch<R>>(pages, parent)?;
            branches.insert(slot + 1, rising);
            match store_or_split(pages, parent, &branches, next)? {
                Some((new, keys)) => rising = (keys[0], new),
                None => return Ok(moved),
            }
        }
        let root = pages.allocate()?;
        store(pages, root, &[(rising.0, self.root), rising], PageId::NONE)?;
        (self.root, self.inner_levels) = (root, self.inner_levels + 1);
        Ok(moved)
    }

    /// Deletes the record with `key`, if there is one.
    pub fn delete(&mut self, pages: &mut impl Pages, key: R::Key) -> Result<Moved<R>> {
        let (mut path, leaf) = self.path_to(pages, key)?;
        let (mut records, next) = load::<R>(pages, leaf)?;
        records.retain(|record| record.key() != key);
        store(pages, leaf, &records, next)?;
        let Some((parent, slot)) = path.pop() else { return Ok(Vec::new()) };
        let moved = rebalance::<R>(pages, parent, slot)?;
        while let Some((parent, slot)) = path.pop() {
            rebalance::<Branch<R>>(pages, parent, slot)?;
        }
        let root = pages.read(self.root)?;
        if node::count(&root) == 1 {
            (self.root, self.inner_levels) =
                (node::item::<Branch<R>>(&root, 0).1, self.inner_levels - 1);
        }
        Ok(moved)
    }
}
