//! Ancestor lists that are updated in their pages and then joined, for Chien et al.'s Theorem 1.

use crate::algorithms::{bplus::BPlus, bplus_sp::BPlusSp};
use crate::btree::Record;
use crate::cursor::{Entry, entries};
use crate::join::Indexer;
use crate::storage::Pool;
use crate::storage::forest::{self, Linked, kin};
use crate::{Error, IndexCost, Input, ListIndexes, Prepared, Result, Settings, Store, durable};
use corpus::{Key, Posting};
use std::collections::BTreeMap;

/// A change to a list.
#[derive(Debug, Clone, Copy)]
pub enum Update {
    /// Add this entry. Its interval must not cross another's.
    Insert(Entry),
    /// Remove the entry with this key.
    Delete(Key),
}

/// One update for each of `picks`, at the row that it selects of a [`durable::spread`] list:
/// in turn a new leaf, a deletion, a new element around it and its right sibling, and a deletion.
pub fn updates(list: &[Posting], picks: impl IntoIterator<Item = usize>) -> Vec<Update> {
    let kin = kin(list);
    let (mut touched, mut updates) = (vec![false; list.len()], Vec::new());
    for row in picks.into_iter().filter_map(|pick| pick.checked_rem(list.len())) {
        let last = kin[row]
            .right_sibling
            .map(|right| right as usize)
            // Only neighbouring tags are sure to be siblings in the document too.
            .filter(|&right| {
                list[right].key().0 == list[row].end_key().0 + u64::from(durable::SPACING)
            })
            .unwrap_or(row);
        // Two wrappers that shared an element would cross.
        if touched[row] || touched[last] {
            continue;
        }
        (touched[row], touched[last]) = (true, true);
        let insert = |posting: Posting| {
            Update::Insert(Entry { posting, row: (list.len() + updates.len()) as u32 })
        };
        updates.push(match updates.len() % 4 {
            0 if list[row].begin < list[row].end => insert(durable::first_child(&list[row])),
            2 => insert(durable::wrapper(&list[row], &list[last])),
            _ => Update::Delete(list[row].key()),
        });
    }
    updates
}

/// What `list` should hold after `updates`.
pub fn updated(list: &[Posting], updates: &[Update]) -> Vec<Entry> {
    let mut model: BTreeMap<Key, Entry> = entries(list).map(|entry| (entry.key(), entry)).collect();
    for update in updates {
        match *update {
            Update::Insert(entry) => model.insert(entry.key(), entry),
            Update::Delete(key) => model.remove(&key),
        };
    }
    model.into_values().collect()
}

/// Theorem 1's `s` and `d`: the most children and the most ancestors that an element has in the
/// containment forest of `list`.
pub fn span_and_depth(list: &[Posting]) -> (u32, u32) {
    let (kin, mut children) = (kin(list), vec![0; list.len()]);
    kin.iter().filter_map(|kin| kin.parent).for_each(|parent| children[parent as usize] += 1);
    (children.into_iter().max().unwrap_or(0), kin.iter().map(|kin| kin.depth).max().unwrap_or(0))
}

enum Kind {
    Plain(BPlus<Pool>),
    Pointers(BPlusSp<Pool>),
}

/// The `bplus` or `bplus-sp` join, with an ancestor list that can be updated.
pub struct Maintained {
    kind: Kind,
    cost: IndexCost,
}

impl Maintained {
    /// The algorithms whose trees can be updated.
    pub const NAMES: [&str; 2] = ["bplus", "bplus-sp"];

    /// Bulk loads `input` for the algorithm called `name`.
    pub fn new(name: &str, input: &Input<'_>, settings: &Settings) -> Result<Maintained> {
        let store = Store::new(settings.clone());
        let indexes = [ListIndexes::stored(), ListIndexes::stored()];
        let indexer = Indexer::new(&store, *input, indexes.each_ref());
        match name {
            "bplus" => {
                let BPlus(trees) = BPlus::new(&indexer)?;
                let cost = store.into_cost();
                Ok(Maintained { kind: Kind::Plain(BPlus(trees.owning_the_pool()?)), cost })
            }
            "bplus-sp" => {
                let BPlusSp(trees) = BPlusSp::new(&indexer)?;
                let cost = store.into_cost();
                Ok(Maintained { kind: Kind::Pointers(BPlusSp(trees.owning_the_pool()?)), cost })
            }
            _ => Err(Error::Declined(format!("{name} has no tree that is updated in place"))),
        }
    }

    /// The price of loading the two trees.
    pub fn index_cost(&self) -> IndexCost {
        self.cost
    }

    /// Changes the ancestor list.
    pub fn apply(&mut self, update: Update) -> Result<()> {
        match &mut self.kind {
            Kind::Plain(BPlus(lists)) => {
                let pool = &mut lists.pool;
                match update {
                    Update::Insert(entry) => lists.ancestors.insert(pool, entry).map(drop),
                    Update::Delete(key) => lists.ancestors.delete(pool, key).map(drop),
                }
            }
            Kind::Pointers(BPlusSp(lists)) => {
                let pool = &mut lists.pool;
                match update {
                    Update::Insert(entry) => forest::insert(&mut lists.ancestors, pool, entry),
                    Update::Delete(key) => forest::delete(&mut lists.ancestors, pool, key),
                }
            }
        }
    }

    /// The join over the lists as they are now.
    pub fn join(&mut self) -> &mut dyn Prepared {
        match &mut self.kind {
            Kind::Plain(join) => join,
            Kind::Pointers(join) => join,
        }
    }

    /// The pool that the trees are in.
    pub fn pool(&self) -> &Pool {
        match &self.kind {
            Kind::Plain(join) => &join.0.pool,
            Kind::Pointers(join) => &join.0.pool,
        }
    }

    /// The height of the ancestors' tree.
    pub fn height(&self) -> u32 {
        match &self.kind {
            Kind::Plain(join) => join.0.ancestors.height(),
            Kind::Pointers(join) => join.0.ancestors.height(),
        }
    }

    /// Whether every parent and sibling pointer is what a fresh look at the list says it should be.
    pub fn pointers_are_right(&self) -> Result<bool> {
        let Kind::Pointers(BPlusSp(lists)) = &self.kind else { return Ok(true) };
        let mut cursor = lists.ancestors.cursor(self.pool())?;
        let mut records = Vec::<Linked>::new();
        while let Some(record) = cursor.record() {
            records.push(record);
            cursor.step()?;
        }
        let list: Vec<Posting> = records.iter().map(|record| record.entry.posting).collect();
        for (record, kin) in records.iter().zip(kin(&list)) {
            for (pointer, row) in
                [(record.parent, kin.parent), (record.right_sibling, kin.right_sibling)]
            {
                let found = forest::follow(self.pool(), pointer)?;
                if found.map(|found| found.key()) != row.map(|row| list[row as usize].key()) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
