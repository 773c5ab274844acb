//! Released paths that are no part of the design. They keep working, and the lab does not use them.
#![allow(deprecated, reason = "this is where they are defined")]

use crate::database::{Block, Database, Layout, Row, Sql, Table, Tuning};
use crate::engines::REGISTRY;
use crate::engines::relational::two_index::{
    ListFacts, Node, Translator, containment_of_lists, relate,
};
use crate::{Engine, Error, Plan, Query, Result, Workbench};
use corpus::Term;
use joins::{Axis, Input};

/// The name, the summary and the options of the first eleven engines.
#[deprecated(note = "use `engines()`, which has them all")]
pub const ENGINES: [(&str, &str, &str); 11] = {
    let mut first = [("", "", ""); 11];
    let mut nth = 0;
    while nth < first.len() {
        first[nth] = (REGISTRY[nth].name, REGISTRY[nth].summary, REGISTRY[nth].options);
        nth += 1;
    }
    first
};

impl<'a> Workbench<'a> {
    /// Every plan that the mixed-mode optimiser weighs, costed with the paper's constants or with
    /// `calibrated` ones.
    #[doc(hidden)]
    #[deprecated(note = "use `plans_weighed_by`")]
    pub fn mixed_plans(&self, query: &Query, calibrated: bool) -> Result<Vec<Box<dyn Plan + 'a>>> {
        let name = if calibrated { "mixed:calibrated" } else { "mixed" };
        self.plans_weighed_by(&Engine::named(name, &[]).map_err(Error::Declined)?, query)
    }
}

/// Zhang et al.'s Figure 2 as printed: one join, giving each pair's document and its two begins.
#[deprecated(note = "use `containment_of_lists` with `Tuning::AsPrinted`")]
pub fn containment(layout: Layout, ancestor: &Term, descendant: &Term, axis: Axis) -> Result<Sql> {
    let no_lists = Input::new(&[], &[], axis, &[]);
    containment_of_lists(layout, [ancestor, descendant], &no_lists, Tuning::AsPrinted)
}

impl Translator<'_> {
    /// A translator that knows nothing of the data, and so writes the SQL as printed.
    fn new(layout: Layout) -> Translator<'static> {
        Translator { sql: Sql::default(), layout, facts_of: &|_| ListFacts::default() }
    }

    /// A row of TEXTS, of any word.
    fn any_word(&mut self, block: &mut Block) -> Result<Node> {
        self.row(block, true, ListFacts { rows: usize::MAX, longest: None })
    }
}

/// The joined search of Zhang et al.'s 2.3.2: the document and begin of each `bib` with a `cite` whose
/// one word is the `key` of a `bib` by `author`. No inverted list can be named for that word.
#[deprecated(note = "no command or experiment runs it")]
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

/// The mixed-data query of Zhang et al.'s 2.3.2: the id of each row of `graduates` whose name is a word
/// of an `author`.
#[deprecated(note = "no command or experiment runs it")]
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

impl Database {
    /// Loads the `graduates` table of [`mixed_data`]: each row's id and family name.
    #[deprecated(note = "no command or experiment runs it")]
    pub fn load_graduates(&self, rows: &[(u32, &str)]) -> Result<()> {
        let table = Table {
            name: "graduates",
            text: Some("name"),
            numbers: &["id"],
            indexed: 1,
            unique: false,
        };
        let mut rows = rows.iter().map(|&(id, name)| Row { text: name, numbers: [id, 0, 0, 0] });
        self.backend.load(&table, &mut rows)
    }
}
