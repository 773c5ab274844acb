//! Translations over ELEMENTS and TEXTS (Zhang et al., Figure 2 and section 2.3.2).
//!
//! Each step is a self join, and each predicate an `EXISTS`. Figure 2(a) is headed `E/"T"` in print
//! and is the translation of `E//"T"`.
//!
//! Departure: as printed, a word gives no start key for the elements that may contain it, so the
//! database scans from the start of the document. Where its [`Tuning`] allows, it gets
//! the bound that `inlj` has: no ancestor begins further back than the longest of its list is long.

use super::predicates::{Node, nearest, relate};
use crate::database::{Block, Layout, Method, Sql, Tuning, Wording};
use crate::error::decline;
use crate::syntax::{Condition, Filter, Near, Step, Test, text_of};
use crate::{Query, Result};
use corpus::{Index, Posting, Term};
use joins::{Axis, Input};

/// What an index knows of a term's list.
#[derive(Clone, Copy, Default)]
struct ListFacts {
    rows: usize,
    longest: Option<u32>,
    wording: Option<Wording>,
}

impl ListFacts {
    fn of(list: &[Posting], tuning: Tuning) -> ListFacts {
        let longest = list.iter().map(|posting| posting.end.0 - posting.begin.0).max().unwrap_or(0);
        let wording = if let Tuning::Reworded(wording) = tuning { Some(wording) } else { None };
        ListFacts {
            rows: list.len(),
            longest: tuning.has_lower_bound().then_some(longest),
            wording,
        }
    }
}

struct Translator<'a> {
    sql: Sql,
    layout: Layout,
    facts_of: &'a dyn Fn(&Term) -> ListFacts,
}

impl Translator<'_> {
    fn row(&mut self, block: &mut Block, word: bool, facts: ListFacts) -> Result<Node> {
        let table = self.layout.tables()[usize::from(word)].name;
        let alias = self.sql.table(block, table, facts.rows)?;
        let [begin, end] = if word { ["wordno"; 2] } else { ["\"begin\"", "\"end\""] };
        let [begin, end] = [begin, end].map(|column| format!("{alias}.{column}"));
        Ok(Node { alias, begin, end, longest: facts.longest, wording: facts.wording })
    }

    fn node(&mut self, block: &mut Block, term: &Term) -> Result<Node> {
        let facts = (self.facts_of)(term);
        let node = match term {
            Term::Element(_) | Term::AnyElement => self.row(block, false, facts)?,
            Term::Word(_) => self.row(block, true, facts)?,
            _ => return decline("attributes"),
        };
        if *term != Term::AnyElement {
            block.require(format!("{}.term = {}", node.alias, self.sql.bind(text_of(term))));
        }
        Ok(node)
    }

    /// Words at consecutive positions after `node` begins.
    fn words_after(&mut self, block: &mut Block, node: &Node, words: &[Term]) -> Result<()> {
        for (word, offset) in words.iter().zip(1..) {
            let word = self.node(block, word)?;
            block.require(format!("{}.docno = {}.docno", node.alias, word.alias));
            block.require(format!("{} = {} + {offset}", word.begin, node.begin));
            // The same again, so that an index on either side can serve.
            block.require(format!("{} = {} - {offset}", node.begin, word.begin));
        }
        Ok(())
    }

    fn near(&mut self, block: &mut Block, first: &Node, near: &Near) -> Result<Node> {
        let second = self.node(block, &near.words[1])?;
        relate(block, first, &second, Axis::Within(near.distance));
        Ok(second)
    }

    fn path(
        &mut self,
        block: &mut Block,
        from: Option<&Node>,
        steps: &[Step],
    ) -> Result<Option<Node>> {
        let mut last = None;
        for step in steps {
            if step.star {
                return decline("repeated steps");
            }
            let node = self.node(block, step.term())?;
            match last.as_ref().or(from) {
                Some(above) if step.is_child() => relate(block, above, &node, Axis::Child),
                Some(above) => relate(block, above, &node, Axis::Descendant),
                None if step.is_child() => block.require(format!("{}.level = 0", node.alias)),
                None => {}
            }
            match &step.test {
                Test::Node(_) | Test::AnyNode => {}
                Test::Phrase(words) => self.words_after(block, &node, &words[1..])?,
                Test::Near(near) => drop(self.near(block, &node, near)?),
            }
            for filter in &step.filters {
                match filter {
                    Filter::Nth(_) | Filter::Last => return decline("positions such as [2]"),
                    Filter::Holds(Condition::Equals(words)) => self.equals(block, &node, words)?,
                    Filter::Holds(condition) => block.require(self.condition(&node, condition)?),
                }
            }
            last = Some(node);
        }
        Ok(last)
    }

    fn equals(&mut self, block: &mut Block, node: &Node, words: &[Term]) -> Result<()> {
        block.require(format!("{} = {} + {}", node.end, node.begin, words.len() + 1));
        self.words_after(block, node, words)
    }

    fn condition(&mut self, node: &Node, condition: &Condition) -> Result<String> {
        let mut block = Block::default();
        let mut series = |parts: &[Condition], keyword: &str| {
            let parts: Result<Vec<String>> =
                parts.iter().map(|part| self.condition(node, part)).collect();
            Ok(format!("({})", parts?.join(keyword)))
        };
        match condition {
            Condition::And(parts) => return series(parts, " AND "),
            Condition::Or(parts) => return series(parts, " OR "),
            Condition::Not(inner) => return Ok(format!("NOT {}", self.condition(node, inner)?)),
            Condition::Path(steps) => drop(self.path(&mut block, Some(node), steps)?),
            Condition::StringIs(_) | Condition::NumberIs(_) | Condition::NameStartsWith(_) => {
                return decline("`=` and `m:*`");
            }
            Condition::Equals(words) => self.equals(&mut block, node, words)?,
            Condition::Near(near) => {
                let first = self.node(&mut block, &near.words[0])?;
                relate(&mut block, node, &first, Axis::Descendant);
                let second = self.near(&mut block, &first, near)?;
                block.require(format!("{} < {}", second.begin, node.end));
            }
        }
        Ok(format!("EXISTS (SELECT 1 {})", block.to_string().replace('\n', "\n      ")))
    }
}

pub(super) fn translate(
    query: &Query,
    index: &Index,
    layout: Layout,
    tuning: Tuning,
) -> Result<Sql> {
    let facts_of = |term: &Term| ListFacts::of(&index.postings(term), tuning);
    let mut translator = Translator { sql: Sql::default(), layout, facts_of: &facts_of };
    let mut block = Block::default();
    let Some(last) = translator.path(&mut block, None, query.steps())? else {
        return decline("an empty path");
    };
    let columns = format!("DISTINCT {}.docno, {}", last.alias, last.begin);
    Ok(translator.sql.select(&columns, &block, "\nORDER BY 1, 2"))
}

/// A term's rows in document order, as an operator reads them. The statement takes the term as its parameter.
fn rows_in_order(layout: Layout, term: &Term) -> String {
    let is_word = matches!(term, Term::Word(_));
    let table = layout.tables()[usize::from(is_word)].name;
    let span = if is_word { "wordno, wordno" } else { "\"begin\", \"end\"" };
    let condition = if *term == Term::AnyElement { "" } else { " WHERE term = ?" };
    format!("SELECT docno, {span}, level FROM {table}{condition} ORDER BY 1, 2")
}

/// Figure 2: one join, giving each pair's document and its two begins. `tuning` says what the
/// database may know of the two terms' lists.
pub fn containment(
    layout: Layout,
    [ancestor, descendant]: [&Term; 2],
    lists: &Input<'_>,
    tuning: Tuning,
) -> Result<Sql> {
    let facts_of = |term: &Term| {
        ListFacts::of(if term == ancestor { lists.ancestors } else { lists.descendants }, tuning)
    };
    let mut translator = Translator { sql: Sql::default(), layout, facts_of: &facts_of };
    let mut above = Block::default();
    let mut below = Block::default();
    let first = translator.node(&mut above, ancestor)?;
    let second = translator.node(&mut below, descendant)?;
    let mut block = above.clone().and(below.clone());
    let columns = format!("{}.docno, {}, {}", first.alias, first.begin, second.begin);
    let method = match tuning {
        Tuning::Operator(join) => {
            let inputs =
                [ancestor, descendant].map(|term| (rows_in_order(layout, term), text_of(term)));
            return Ok(Sql::of_operator(join, lists.axis, inputs));
        }
        Tuning::Reworded(Wording::Nearest) => {
            let is_flat = lists.ancestors.windows(2).all(|two| !two[0].contains(&two[1]));
            if !(lists.axis == Axis::Child || (lists.axis == Axis::Descendant && is_flat)) {
                return decline("by ASOF where a descendant may have several partners");
            }
            let from = nearest([(&first, &above), (&second, &below)], lists.axis);
            return Ok(translator.sql.select(&columns, &block, "").sorting(Some(&from)));
        }
        Tuning::IndexJoin | Tuning::ReversedIndexJoin => Method::Loops,
        Tuning::MergeJoin => Method::Merge,
        _ => {
            relate(&mut block, &first, &second, lists.axis);
            let sql = translator.sql.select(&columns, &block, "");
            return Ok(if tuning == Tuning::Reworded(Wording::Range) {
                sql.sorting(None)
            } else {
                sql
            });
        }
    };
    // The paper's `select *` hands out the other columns too.
    let [a, d] = [&first.alias, &second.alias];
    let columns = format!("{columns}, {}, {a}.level, {d}.docno, {d}.level", first.end);
    // A plus sign keeps SQLite from searching its index for a position, which a merge join cannot.
    let sign = if method == Method::Merge { "+" } else { "" };
    let [first, second] =
        [first, second].map(|node| Node { begin: format!("{sign}{}", node.begin), ..node });
    relate(&mut block, &first, &second, lists.axis);
    let is_longer_first = lists.ancestors.len() > lists.descendants.len();
    let order =
        if is_longer_first == (tuning == Tuning::ReversedIndexJoin) { [0, 1] } else { [1, 0] };
    Ok(translator.sql.select(&columns, &block, "").in_order(&order, method))
}
