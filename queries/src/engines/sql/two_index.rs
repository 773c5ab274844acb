//! Translations over ELEMENTS and TEXTS (Zhang et al., Figure 2 and section 2.3.2).
//!
//! Each step is a self join, and each predicate an `EXISTS`. Figure 2(a) is headed `E/"T"` in print
//! and is the translation of `E//"T"`.
//!
//! Departure: as printed, a word gives no start key for the elements that may contain it, so the
//! database scans from the start of the document. Where its [`Tuning`] allows, it gets
//! the bound that `inlj` has: no ancestor begins further back than the longest of its list is long.

use super::text::Block;
use super::{Layout, Sql, Tuning};
use crate::error::decline;
use crate::syntax::{Condition, Filter, Near, Step, Test, text_of};
use crate::{Query, Result};
use corpus::{Index, Posting, Term};
use joins::{Axis, Input};

/// A row of either table.
struct Node {
    alias: String,
    begin: String,
    end: String,
    /// The most positions that a posting of its term spans, if bounds are to be added.
    longest: Option<u32>,
}

/// What an index knows of a term's list.
#[derive(Clone, Copy, Default)]
struct ListFacts {
    rows: usize,
    longest: Option<u32>,
}

impl ListFacts {
    fn of(list: &[Posting], tuning: Tuning) -> ListFacts {
        let longest = list.iter().map(|posting| posting.end.0 - posting.begin.0).max().unwrap_or(0);
        ListFacts { rows: list.len(), longest: tuning.has_lower_bound().then_some(longest) }
    }
}

struct Translator<'a> {
    sql: Sql,
    layout: Layout,
    facts_of: &'a dyn Fn(&Term) -> ListFacts,
}

impl Translator<'_> {
    /// A translator that knows nothing of the data, and so writes the SQL as printed.
    fn new(layout: Layout) -> Translator<'static> {
        Translator { sql: Sql::default(), layout, facts_of: &|_| ListFacts::default() }
    }

    fn row(&mut self, block: &mut Block, word: bool, facts: ListFacts) -> Result<Node> {
        let table = self.layout.tables()[usize::from(word)].name;
        let alias = self.sql.table(block, table, facts.rows)?;
        let [begin, end] = if word { ["wordno"; 2] } else { ["\"begin\"", "\"end\""] };
        let longest = facts.longest;
        Ok(Node {
            begin: format!("{alias}.{begin}"),
            end: format!("{alias}.{end}"),
            alias,
            longest,
        })
    }

    /// A row of TEXTS, of any word.
    fn any_word(&mut self, block: &mut Block) -> Result<Node> {
        self.row(block, true, ListFacts { rows: usize::MAX, longest: None })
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
            Condition::StringIs(_) | Condition::NameStartsWith(_) => {
                return decline("`==` and `m:*`");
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

/// Figure 2's join predicates.
fn relate(block: &mut Block, first: &Node, second: &Node, axis: Axis) {
    let Node { alias: a, begin, end, longest } = first;
    let at = &second.begin;
    block.require(format!("{a}.docno = {}.docno", second.alias));
    block.require(match axis {
        Axis::Tight => format!("{at} = {begin} + 1 AND {end} = {} + 1", second.end),
        Axis::Within(most) => {
            format!("{at} > {begin} AND {at} <= {begin} + CAST({most} AS BIGINT)")
        }
        _ => format!("{begin} < {at} AND {at} < {end}"),
    });
    if axis == Axis::Child {
        block.require(format!("{a}.level = {}.level - 1", second.alias));
    }
    if let Some(longest) = *longest {
        let look_back = match axis {
            Axis::Tight => 1,
            Axis::Within(most) => most,
            _ => longest,
        };
        block.require(format!("{begin} >= {at} - {look_back}"));
    }
}

pub(super) fn translate(
    query: &Query,
    index: &Index,
    layout: Layout,
    tuning: Tuning,
) -> Result<Sql> {
    let facts_of = |term: &Term| ListFacts::of(&index.postings(term), tuning);
    let mut translator = Translator { facts_of: &facts_of, ..Translator::new(layout) };
    let mut block = Block::default();
    let Some(last) = translator.path(&mut block, None, query.steps())? else {
        return decline("an empty path");
    };
    let columns = format!("DISTINCT {}.docno, {}", last.alias, last.begin);
    Ok(translator.sql.select(&columns, &block, "\nORDER BY 1, 2"))
}

impl Translator<'_> {
    fn containment(mut self, ancestor: &Term, descendant: &Term, axis: Axis) -> Result<Sql> {
        let mut block = Block::default();
        let first = self.node(&mut block, ancestor)?;
        let second = self.node(&mut block, descendant)?;
        relate(&mut block, &first, &second, axis);
        let columns = format!("{}.docno, {}, {}", first.alias, first.begin, second.begin);
        Ok(self.sql.select(&columns, &block, ""))
    }
}

/// Figure 2 as printed: one join, giving each pair's document and its two begins.
pub fn containment(layout: Layout, ancestor: &Term, descendant: &Term, axis: Axis) -> Result<Sql> {
    Translator::new(layout).containment(ancestor, descendant, axis)
}

/// As [`containment`], with what `tuning` allows the database to know of the two terms' lists.
pub fn containment_of_lists(
    layout: Layout,
    [ancestor, descendant]: [&Term; 2],
    lists: &Input<'_>,
    tuning: Tuning,
) -> Result<Sql> {
    let facts_of = |term: &Term| {
        ListFacts::of(if term == ancestor { lists.ancestors } else { lists.descendants }, tuning)
    };
    let translator = Translator { facts_of: &facts_of, ..Translator::new(layout) };
    translator.containment(ancestor, descendant, lists.axis)
}

/// The joined search of section 2.3.2: the document and begin of each `bib` with a `cite` whose
/// one word is the `key` of a `bib` by `author`. No inverted list can be named for that word.
pub fn joined_search(layout: Layout, author: &str) -> Result<Sql> {
    let mut translator = Translator::new(layout);
    let mut block = Block::default();
    let mut child = |parent: Option<&Node>, term: Term| -> Result<Node> {
        let node = translator.node(&mut block, &term)?;
        parent.inspect(|parent| relate(&mut block, parent, &node, Axis::Child));
        Ok(node)
    };
    let element = |name: &str| Term::Element(name.into());
    let (cited, citing) = (child(None, element("bib"))?, child(None, element("bib"))?);
    let written_by = child(Some(&cited), element("author"))?;
    child(Some(&written_by), Term::Word(author.into()))?;
    let (key, cite) =
        (child(Some(&cited), element("key"))?, child(Some(&citing), element("cite"))?);
    let (key_word, cite_word) =
        (translator.any_word(&mut block)?, translator.any_word(&mut block)?);
    relate(&mut block, &key, &key_word, Axis::Tight);
    relate(&mut block, &cite, &cite_word, Axis::Tight);
    block.require(format!("{}.term = {}.term", key_word.alias, cite_word.alias));
    let columns = format!("DISTINCT {}.docno, {}", citing.alias, citing.begin);
    Ok(translator.sql.select(&columns, &block, "\nORDER BY 1, 2"))
}

/// The mixed-data query of section 2.3.2: the id of each row of `graduates` whose name is a word
/// of an `author`.
pub fn mixed_data(layout: Layout) -> Result<Sql> {
    let mut translator = Translator::new(layout);
    let mut block = Block::default();
    let graduate = translator.sql.table(&mut block, "graduates", 0)?;
    let author = translator.node(&mut block, &Term::Element("author".into()))?;
    let word = translator.any_word(&mut block)?;
    relate(&mut block, &author, &word, Axis::Descendant);
    block.require(format!("{}.term = lower({graduate}.name)", word.alias));
    Ok(translator.sql.select(&format!("DISTINCT {graduate}.id"), &block, "\nORDER BY 1"))
}
