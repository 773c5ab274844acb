//! The index nested-loop join as Zhang et al. built it (section 3.5.3): on one B+-tree of the whole
//! inner table, ELEMENTS or TEXTS, where `inlj` has a tree of the inner term alone.
//!
//! It is here, and not among the joins, because it needs the collection and not just two lists. Its
//! start and stop keys are those of `inlj`.

use super::native::Native;
use super::{JoinLists, Sink};
use crate::measure::{Outcome, Stop};
use corpus::{Index, Term};
use joins::btree::Tree;
use joins::storage::{MemoryPages, Pages};
use joins::{Axis, Colour, IndexCost, Input, Join, Pairs, Probe, Relation};
use std::time::Instant;

pub const NAME: &str = "inlj-table";
pub const SUMMARY: &str = "inlj on a cover index of the whole table (Zhang 3.5.3)";
pub const COLOUR: Colour = Colour::FOREST;

/// Term, document and begin; then end, level and the row in the term's list.
type Row = ([u32; 3], [u32; 3]);

struct WholeTable {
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

pub(super) fn prepare<'a>(
    index: Option<&Index>,
    lists: &'a JoinLists,
    axis: Axis,
    page_size: usize,
    sink: Sink,
) -> Outcome<Native<'a>> {
    let declined = || {
        Stop::Declined(format!(
            "{NAME} joins the whole lists of two elements or words that occur, on the descendant axis"
        ))
    };
    let (Some(index), Some(terms), Axis::Descendant) = (index, &lists.terms, axis) else {
        return Err(declined());
    };
    let ancestors_are_inner = lists.ancestors.len() > lists.descendants.len();
    let inner: Term = terms[usize::from(!ancestors_are_inner)].parse().map_err(Stop::Declined)?;
    let all = terms_of_table(index, &inner);
    let term = all.iter().position(|term| *term == inner).ok_or_else(declined)? as u32;

    let start = Instant::now();
    let mut pages = MemoryPages::new(page_size)?;
    let rows = all.iter().zip(0..).flat_map(|(term, number)| {
        let postings = index.postings(term).into_iter().zip(0..);
        postings.map(move |(p, row)| ([number, p.doc.0, p.begin.0], [p.end.0, p.level, row]))
    });
    let tree = Tree::bulk_load(&mut pages, rows)?;
    let cost = IndexCost::new(start.elapsed(), u64::from(pages.page_count()) * page_size as u64);

    let longest = lists.ancestors.iter().map(|posting| posting.end.0 - posting.begin.0).max();
    let look_back = longest.filter(|_| ancestors_are_inner);
    let join = Box::new(WholeTable { pages, tree, term, look_back });
    Ok(Native::of(join, lists.input(axis), cost, sink))
}

impl Join for WholeTable {
    fn run<R: Relation, P: Probe>(
        &mut self,
        input: &Input<'_>,
        _: R,
        out: &mut Pairs,
        probe: &mut P,
    ) -> joins::Result<()> {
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
