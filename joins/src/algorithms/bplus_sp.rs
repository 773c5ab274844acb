//! B+sp (Chien et al., section 3.1): every ancestor points to its parent and right sibling.
//!
//! Step 11 of Anc_Des_B+ follows the skipped element's sibling pointer, or that of its nearest
//! ancestor that has one. Those are on the stack, so a skip reads only the page that it lands on.
//! The price is a record of 34 bytes instead of 20. Only the ancestor list carries pointers.

use super::bplus::{AncestorCursor, anc_des};
use crate::btree::TreeCursor;
use crate::cursor::Entry;
use crate::join::{Indexer, ListTrees};
use crate::storage::Pool;
use crate::storage::forest::{Address, Linked, NULL, first_pointer};
use crate::{Input, Join, Pairs, Probe, Relation, Result, Side};
use std::{borrow::Borrow, rc::Rc};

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
        match first_pointer(skipped, enclosing) {
            Some((leaf, number)) => self.jump(leaf, |page| Linked::slot_of(page, number))?,
            None => self.finish(),
        }
        Ok(())
    }
}

pub(crate) struct BPlusSp<H = Rc<Pool>>(pub ListTrees<Linked, H>);

impl BPlusSp {
    pub fn new(indexer: &Indexer<'_>) -> Result<BPlusSp> {
        let ancestors = indexer.on_pages(Side::Ancestors, Linked::bulk_load)?;
        ListTrees::with(ancestors, indexer).map(BPlusSp)
    }
}

impl<H: Borrow<Pool>> Join for BPlusSp<H> {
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
        Some(self.0.pool.borrow())
    }
}
