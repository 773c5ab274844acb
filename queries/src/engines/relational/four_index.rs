//! Translations over Path, PathIndex, Term and TermIndex (Seo et al., Figures 6, 9 and A2).
//!
//! Departure: the printed `LIKE '/books%/author%'` also matches `/bookshelf/authority`, and takes
//! `_` for a wildcard. Here each step has a slash of its own on both sides, and names are escaped.

use crate::database::{Block, Sql};
use crate::error::decline;
use crate::syntax::linear::{Ending, ending};
use crate::syntax::{Step, text_of};
use crate::{Query, Result};
use corpus::{Index, Term};

struct Translator<'a> {
    index: &'a Index,
    sql: Sql,
    block: Block,
}

impl Translator<'_> {
    /// Joins Path, restricted to `steps`, with the row called `alias`.
    fn on_path(&mut self, alias: &str, steps: &[Step]) -> Result<()> {
        if steps.iter().any(|step| *step.term() == Term::AnyElement) {
            return decline("the wildcard *");
        }
        let condition = if steps.iter().all(|step| step.is_child()) {
            let names = steps.iter().filter(|step| step.is_element());
            format!("path = {}", self.sql.bind(&names.map(Step::to_string).collect::<String>()))
        } else {
            let part = |step: &Step| {
                let name = format!("/{}/", text_of(step.term()).replace('_', "!_"));
                format!(
                    "{}{}",
                    if step.is_child() { "" } else { "%" },
                    if step.is_element() { &name } else { "" }
                )
            };
            let pattern =
                self.sql.bind(&format!("/{}", steps.iter().map(part).collect::<String>()));
            format!("replace(path, '/', '//') || '/' LIKE {pattern} ESCAPE '!'")
        };
        // As a plain join, SQLite would match every path again for each occurrence of the word.
        self.block
            .require(format!("{alias}.pathid IN (SELECT pathid FROM path WHERE {condition})"));
        Ok(())
    }

    /// Joins Term with TermIndex, and gives the latter's alias.
    fn word(&mut self, word: &Term) -> Result<String> {
        let term = self.sql.table(&mut self.block, "term", 1)?;
        let found = self.sql.table(&mut self.block, "termindex", self.index.count(word))?;
        self.block.require(format!("{term}.term = {}", self.sql.bind(text_of(word))));
        self.block.require(format!("{found}.termid = {term}.termid"));
        Ok(found)
    }

    fn words_after(&mut self, alias: &str, column: &str, words: &[Term]) -> Result<()> {
        for (word, offset) in words.iter().zip(1..) {
            let word = self.word(word)?;
            self.block.require(format!(
                "{word}.docid = {alias}.docid AND {word}.pathid = {alias}.pathid"
            ));
            self.block.require(format!("{word}.\"position\" = {alias}.{column} + {offset}"));
            // The same again, so that an index on either side can serve.
            self.block.require(format!("{alias}.{column} = {word}.\"position\" - {offset}"));
        }
        Ok(())
    }
}

pub(super) fn translate(query: &Query, index: &Index) -> Result<Sql> {
    let ending = ending(query)?;
    let mut t = Translator { index, sql: Sql::default(), block: Block::default() };
    let (alias, column) = match ending {
        Ending::Elements | Ending::Tight(_) => {
            let rows = index.count(query.result_term());
            (t.sql.table(&mut t.block, "pathindex", rows)?, "\"begin\"")
        }
        Ending::Words(_) | Ending::Near(_) => (t.word(query.result_term())?, "\"position\""),
    };
    if !matches!(ending, Ending::Near(_)) {
        t.on_path(&alias, query.steps())?;
    }
    let mut distinct = "";
    match ending {
        Ending::Elements => {}
        Ending::Tight(words) => {
            t.block.require(format!("{alias}.\"end\" = {alias}.\"begin\" + {}", words.len() + 1));
            t.words_after(&alias, column, words)?;
        }
        Ending::Words(words) => t.words_after(&alias, column, &words[1..])?,
        Ending::Near(near) => {
            let second = t.word(&near.words[1])?;
            let most = near.distance;
            // The lower bound lets an index on the first word serve too.
            t.block
                .require(format!("{alias}.{column} >= {second}.{column} - CAST({most} AS BIGINT)"));
            t.block.require(format!(
                "{second}.docid = {alias}.docid AND {second}.{column} > {alias}.{column}"
            ));
            t.block
                .require(format!("{second}.{column} <= {alias}.{column} + CAST({most} AS BIGINT)"));
            distinct = "DISTINCT ";
        }
    }
    Ok(t.sql.select(
        &format!("{distinct}{alias}.docid, {alias}.{column}"),
        &t.block,
        "\nORDER BY 1, 2",
    ))
}
