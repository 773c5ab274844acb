//! B+sp (Chien et al., section 3.1): every ancestor points to its parent and right sibling.
//!
//! Step 11 of Anc_Des_B+ follows the skipped element's sibling pointer, or that of its nearest
//! ancestor that has one. Those are on the stack, so a skip reads only the page that it lands on.
//! The price is a record of 34 bytes instead of 20. Only the ancestor list carries pointers.

use super::{Address, NULL, kin, loaded_address};
use crate::anc_des_bplus::{AncestorCursor, anc_des};
use crate::btree::{Record, Tree, TreeCursor};
use crate::cursor::{Entry, entries};
use crate::indexed_lists::IndexedLists;
use crate::storage::{Fixed, Pages, Pool, node};
use crate::{Input, Join, Pairs, Probe, Relation, Result, Settings};
use corpus::{Key, Posting};

/// An entry (20 bytes), its number in its leaf (2), and two pointers (6 each).
///
/// The number equals the slot after a bulk load and stays the same while the record is in that
/// leaf, so that an insert beside it breaks no pointer.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Linked {
    pub entry: Entry,
    pub number: u16,
    pub parent: Address,
    pub right_sibling: Address,
}

impl Fixed for Linked {
    const BYTES: usize = 34;

    #[inline]
    fn read(bytes: &[u8]) -> Linked {
        let (entry, (number, [parent, right_sibling])) = Fixed::read(bytes);
        Linked { entry, number, parent, right_sibling }
    }

    fn write(&self, bytes: &mut [u8]) {
        (self.entry, (self.number, [self.parent, self.right_sibling])).write(bytes);
    }
}

impl Record for Linked {
    type Key = Key;

    #[inline]
    fn key(&self) -> Key {
        self.entry.key()
    }
}

impl From<Linked> for Entry {
    #[inline]
    fn from(linked: Linked) -> Entry {
        linked.entry
    }
}

impl Linked {
    /// The slot of the record with `number` in a leaf, or the leaf's length if there is none.
    #[inline]
    pub fn slot_of(leaf: &[u8], number: u16) -> usize {
        let (count, guess) = (node::count(leaf), usize::from(number));
        if guess < count && node::item::<Linked>(leaf, guess).number == number {
            return guess;
        }
        node::items::<Linked>(leaf).position(|record| record.number == number).unwrap_or(count)
    }

    pub fn bulk_load(pages: &mut impl Pages, list: &[Posting]) -> Result<Tree<Linked>> {
        let (first, capacity) = (pages.page_count(), Tree::<Linked>::leaf_capacity(pages));
        let address = |row: Option<u32>| loaded_address(first, capacity, row);
        let records = entries(list).zip(kin(list)).map(|(entry, kin)| Linked {
            entry,
            number: address(Some(entry.row)).1,
            parent: address(kin.parent),
            right_sibling: address(kin.right_sibling),
        });
        Tree::bulk_load(pages, records)
    }
}

impl AncestorCursor for TreeCursor<'_, Pool, Linked> {
    type Link = Address;

    #[inline]
    fn link(&self) -> Address {
        self.record().map_or(NULL, |record| record.right_sibling)
    }

    #[inline]
    fn skip_past(
        &mut self,
        skipped: (Entry, Address),
        enclosing: &[(Entry, Address)],
    ) -> Result<()> {
        match super::first_pointer(skipped, enclosing) {
            Some((leaf, number)) => self.jump(leaf, |page| Linked::slot_of(page, number))?,
            None => self.finish(),
        }
        Ok(())
    }
}

pub(crate) struct BPlusSp(pub IndexedLists<Linked>);

impl BPlusSp {
    pub fn new(input: &Input<'_>, settings: &Settings) -> Result<BPlusSp> {
        IndexedLists::with(input, settings, |pages| Linked::bulk_load(pages, input.ancestors))
            .map(BPlusSp)
    }
}

impl Join for BPlusSp {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (mut ancestors, mut descendants) = self.0.cursors()?;
        anc_des(&mut ancestors, &mut descendants, relation, out, probe)
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.0.pool)
    }
}
