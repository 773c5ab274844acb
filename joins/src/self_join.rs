//! Self_Anc_Des (Chien et al., section 5.2): a list joined with itself, in one pass.
//!
//! Each element pairs with the stack and is then pushed. With *next-useful-tree* links, the root
//! of each tree of two or more elements points to the next such root, so lone elements are never
//! read. A link takes 6 bytes in every record.
//!
//! Cost: the list once, or only the pages of its useful trees.

use crate::btree::{Record, Tree};
use crate::cursor::{Entry, entries};
use crate::forest::{Address, NULL, kin, loaded_address};
use crate::stack_tree::pair_with_stack;
use crate::storage::{MemoryPages, Pages, Pool};
use crate::{Error, Input, Join, Pairs, Probe, Relation, Result, Settings};
use corpus::Key;

fn pages_for(input: &Input<'_>, settings: &Settings) -> Result<MemoryPages> {
    if input.ancestors != input.descendants {
        return Err(Error::Declined("a self join needs the same list on both sides".into()));
    }
    MemoryPages::new(settings.pool.page_size)
}

/// Steps 3 to 5 of the paper.
#[inline]
fn visit(
    stack: &mut Vec<Entry>,
    element: Entry,
    relation: impl Relation,
    out: &mut Pairs,
    probe: &mut impl Probe,
) {
    while stack.pop_if(|top| top.posting.end_key() < element.key()).is_some() {}
    pair_with_stack(stack.iter().rev(), &element, relation, out, probe);
    stack.push(element);
}

pub(crate) struct SelfJoin {
    pool: Pool,
    list: Tree<Entry>,
}

impl SelfJoin {
    pub fn new(input: &Input<'_>, settings: &Settings) -> Result<SelfJoin> {
        let mut pages = pages_for(input, settings)?;
        let list = Tree::bulk_load(&mut pages, entries(input.ancestors))?;
        Ok(SelfJoin { pool: Pool::new(pages, &settings.pool)?, list })
    }
}

impl Join for SelfJoin {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (mut cursor, mut stack) = (self.list.cursor(&self.pool)?, Vec::new());
        while let Some(element) = cursor.record() {
            visit(&mut stack, element, relation, out, probe);
            cursor.step()?;
        }
        Ok(())
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.pool)
    }
}

/// A posting's key; then its end, level and row; then the next useful tree.
type LinkedEntry = (Key, ([u32; 3], Address));

#[inline]
fn entry_of((key, ([end, level, row], _)): LinkedEntry) -> Entry {
    Entry { posting: corpus::Posting::new(key.doc().0, key.position().0, end, level), row }
}

pub(crate) struct LinkedSelfJoin {
    pool: Pool,
    list: Tree<LinkedEntry>,
    first_useful: Address,
}

impl LinkedSelfJoin {
    pub fn new(input: &Input<'_>, settings: &Settings) -> Result<LinkedSelfJoin> {
        let mut pages = pages_for(input, settings)?;
        let (first, capacity) = (pages.page_count(), Tree::<LinkedEntry>::leaf_capacity(&pages));
        let useful: Vec<u32> = kin(input.ancestors)
            .iter()
            .zip(0..)
            .filter(|(kin, _)| kin.depth == 0 && kin.subtree > 0)
            .map(|(_, row)| row)
            .collect();
        let address = |nth: usize| loaded_address(first, capacity, useful.get(nth).copied());
        let records = entries(input.ancestors).map(|Entry { posting, row }| {
            let link = useful.binary_search(&row).map_or(NULL, |nth| address(nth + 1));
            (posting.key(), ([posting.end.0, posting.level, row], link))
        });
        let list = Tree::bulk_load(&mut pages, records)?;
        Ok(LinkedSelfJoin {
            pool: Pool::new(pages, &settings.pool)?,
            list,
            first_useful: address(0),
        })
    }
}

impl Join for LinkedSelfJoin {
    fn run<R: Relation, P: Probe>(
        &mut self,
        _: &Input<'_>,
        relation: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let (mut cursor, mut stack) = (self.list.cursor(&self.pool)?, Vec::new());
        let mut next_useful = self.first_useful;
        while next_useful != NULL {
            probe.skip();
            cursor.jump(next_useful.0, |_| next_useful.1.into())?;
            let Some(root @ (_, (_, link))) = cursor.record() else { break };
            let end = entry_of(root).posting.end_key();
            while let Some(element) = cursor.record().filter(|next| next.key() <= end) {
                visit(&mut stack, entry_of(element), relation, out, probe);
                cursor.step()?;
            }
            next_useful = link;
        }
        Ok(())
    }

    fn pool(&self) -> Option<&Pool> {
        Some(&self.pool)
    }
}
