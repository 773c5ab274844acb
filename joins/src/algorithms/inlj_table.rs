//! The index nested-loop join as Zhang et al. built it (section 3.5.3): on one B+-tree of the whole
//! inner table, ELEMENTS or TEXTS, where `inlj` has a tree of the inner term alone.
//!
//! It needs the collection and not just two lists, and so is not in the registry. Its start and stop
//! keys are those of `inlj`.

use crate::storage::{MemoryPages, Pages, btree::Tree};
use crate::{Axis, Error, IndexCost, Input, Join, Pairs, Probe, Relation, Result};
use corpus::{Index, Term};
use std::time::Instant;

/// Term, document and begin; then end, level and the row in the term's list.
type Row = ([u32; 3], [u32; 3]);

/// The join, with its tree.
pub struct WholeTable {
    pages: MemoryPages,
    tree: Tree<Row>,
    /// The inner term's number in the tree.
    term: u32,
    /// How far before a descendant its ancestor can begin. `None` if ancestors are the outer.
    look_back: Option<u32>,
}

/// Every term of the table that `term` is in.
fn terms_of_table(index: &Index, term: &Term) -> Vec<Term> {
    match term {
        Term::Element(_) => index.element_names().map(|name| Term::Element(name.into())).collect(),
        Term::Word(_) => index.words().map(|word| Term::Word(word.into())).collect(),
        _ => Vec::new(),
    }
}

impl WholeTable {
    /// The join of two `terms` of `index`, whose lists `input` has, and the price of its tree.
    pub fn new(
        index: &Index,
        terms: &[Term; 2],
        input: &Input<'_>,
        page_size: usize,
    ) -> Result<(WholeTable, IndexCost)> {
        let ancestors_are_inner = input.ancestors.len() > input.descendants.len();
        let inner = &terms[usize::from(!ancestors_are_inner)];
        let all = terms_of_table(index, inner);
        let (Some(term), Axis::Descendant) =
            (all.iter().position(|term| term == inner), input.axis)
        else {
            let why = "it joins two elements or words that occur, on the descendant axis";
            return Err(Error::Declined(why.into()));
        };

        let start = Instant::now();
        let mut pages = MemoryPages::new(page_size)?;
        let rows = all.iter().zip(0..).flat_map(|(term, number)| {
            let postings = index.postings(term).into_iter().zip(0..);
            postings.map(move |(p, row)| ([number, p.doc.0, p.begin.0], [p.end.0, p.level, row]))
        });
        let tree = Tree::bulk_load(&mut pages, rows)?;
        let cost =
            IndexCost::new(start.elapsed(), u64::from(pages.page_count()) * page_size as u64);

        let longest = input.ancestors.iter().map(|posting| posting.end.0 - posting.begin.0).max();
        let look_back = longest.filter(|_| ancestors_are_inner);
        Ok((WholeTable { pages, tree, term: term as u32, look_back }, cost))
    }
}

impl Join for WholeTable {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> Result<()> {
        let outer_list = if self.look_back.is_some() { input.descendants } else { input.ancestors };
        for (outer_row, outer) in outer_list.iter().enumerate() {
            let (first, last) = match self.look_back {
                Some(longest) => (outer.begin.0.saturating_sub(longest), outer.begin.0),
                None => (outer.begin.0 + 1, outer.end.0),
            };
            // The index seek, and then the index scan.
            let mut cursor =
                self.tree.cursor_at(&self.pages, [self.term, outer.doc.0, first], probe)?;
            while let Some((key @ [_, _, begin], [end, _, row])) = cursor.record() {
                probe.compare();
                if key > [self.term, outer.doc.0, last] {
                    break;
                }
                probe.scan();
                if self.look_back.is_none() {
                    out.push(outer_row, row as usize);
                } else if begin < outer.begin.0 && outer.begin.0 <= end {
                    out.push(row as usize, outer_row);
                }
                cursor.step()?;
            }
        }
        Ok(())
    }
}
