//! B+psp (Chien et al., section 6.2): only the useful sibling pointers are kept.
//!
//! Records stay at 20 bytes. Each kept pointer takes 8 more in its leaf's annex: the slot that it
//! belongs to, and the address that it leads to. A skip within a leaf is a search in that leaf.
//!
//! The paper gives no way to maintain this tree, so it is built by bulk load only.

use super::bplus::{AncestorCursor, anc_des};
use crate::btree::Tree;
use crate::cursor::{Cursor, Entry, entries};
use crate::join::{Indexer, ListCursor, ListTrees};
use crate::storage::forest::{Address, Kin, NULL, first_pointer, kin};
use crate::storage::{Fixed, PageId, Pages, Pool, node};
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use corpus::{Key, Posting};
use std::ops::Range;

type Pointer = (u16, Address);

/// Which pointers to keep.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Policy {
    /// Those that lead to another page.
    LeavesPage,
    /// Those of elements with more than this many under them.
    SubtreeOver(u32),
}

impl Policy {
    /// The rows of `leaf` that keep their pointers, each with the row that it leads to.
    fn kept(self, kin: &[Kin], leaf: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let end = leaf.end;
        leaf.filter_map(move |row| {
            let sibling = kin[row].right_sibling? as usize;
            let keep = match self {
                Policy::LeavesPage => sibling >= end,
                Policy::SubtreeOver(size) => kin[row].subtree > size,
            };
            keep.then_some((row, sibling))
        })
    }
}

/// Fills each leaf with as many rows as fit beside their pointers.
fn lay_out(kin: &[Kin], policy: Policy, pages: &impl Pages) -> Vec<Range<usize>> {
    let (mut leaves, mut start) = (Vec::new(), 0);
    while start < kin.len() {
        let mut end = kin.len().min(start + node::capacity::<Entry>(pages));
        while node::HEADER
            + (end - start) * node::width::<Entry>(pages)
            + policy.kept(kin, start..end).count() * Pointer::BYTES
            > pages.page_size()
        {
            end -= 1;
        }
        leaves.push(start..end);
        start = end;
    }
    leaves
}

/// The tree, and the share of all sibling pointers that it keeps.
fn bulk_load(
    pages: &mut impl Pages,
    list: &[Posting],
    policy: Policy,
) -> Result<(Tree<Entry>, Option<f64>)> {
    let (kin, first) = (kin(list), pages.page_count());
    let leaves = lay_out(&kin, policy, pages);
    let address = |row: usize| -> Address {
        let leaf = leaves.partition_point(|leaf| leaf.end <= row);
        (PageId(first + leaf as u32), (row - leaves[leaf].start) as u16)
    };
    let (mut records, mut kept) = (entries(list), 0u32);
    let filled = leaves.iter().map(|leaf| {
        let mut annex = Vec::new();
        for (row, sibling) in policy.kept(&kin, leaf.clone()) {
            let mut bytes = [0; Pointer::BYTES];
            ((row - leaf.start) as u16, address(sibling)).write(&mut bytes);
            annex.extend(bytes);
            kept += 1;
        }
        (records.by_ref().take(leaf.len()).collect(), annex)
    });
    let tree = Tree::from_leaves(pages, filled)?;
    let all = kin.iter().filter(|kin| kin.right_sibling.is_some()).count();
    Ok((tree, (all > 0).then(|| f64::from(kept) / all as f64)))
}

struct PartialCursor<'a>(ListCursor<'a>, Policy);

impl Cursor for PartialCursor<'_> {
    #[inline]
    fn current(&self) -> Option<Entry> {
        self.0.current()
    }

    #[inline]
    fn advance(&mut self) -> Result<()> {
        self.0.advance()
    }

    fn seek(&mut self, key: Key) -> Result<()> {
        self.0.seek(key)
    }
}

impl AncestorCursor for PartialCursor<'_> {
    type Link = Address;

    #[inline]
    fn link(&self) -> Address {
        let mut pointers = self.0.annex().chunks_exact(Pointer::BYTES).map(Pointer::read);
        pointers
            .find(|&(slot, _)| usize::from(slot) == self.0.place().1)
            .map_or(NULL, |(_, address)| address)
    }

    #[inline]
    fn skip_past(
        &mut self,
        skipped: (Entry, Address),
        enclosing: &[(Entry, Address)],
    ) -> Result<()> {
        let target = skipped.0.posting.end_key().next();
        if self.0.skip_within_leaf(target) {
            return Ok(());
        }
        // If all pointers off the page are kept, a missing one means that there is no sibling.
        let complete = self.1 == Policy::LeavesPage;
        match first_pointer(skipped, if complete { enclosing } else { &[] }) {
            Some((leaf, slot)) => self.0.jump(leaf, |_| slot.into())?,
            None if complete => self.0.finish(),
            None => self.0.seek(target)?,
        }
        Ok(())
    }
}

pub(crate) struct BPlusPsp {
    lists: ListTrees,
    policy: Policy,
    share_kept: Option<f64>,
}

impl BPlusPsp {
    pub fn new(indexer: &Indexer<'_>, policy: Policy) -> Result<BPlusPsp> {
        let (ancestors, share_kept) =
            indexer.on_pages(Side::Ancestors, |pages, list| bulk_load(pages, list, policy))?;
        let lists = ListTrees::with(ancestors, indexer)?;
        Ok(BPlusPsp { lists, policy, share_kept })
    }
}

impl Join for BPlusPsp {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (ancestors, mut descendants) = self.lists.cursors()?;
        anc_des(&mut PartialCursor(ancestors, self.policy), &mut descendants, relation, out, probe)
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.lists.pool)
    }

    fn facts(&self) -> Vec<(&'static str, f64)> {
        self.share_kept.map(|share| ("pointers_kept", 100.0 * share)).into_iter().collect()
    }
}
