//! Valid documents of a given size from any DTD.
//!
//! The size comes from the outermost repetitions, which share it out and go on until it is met.
//! All below them is drawn at random within the depth, and completed in the shortest way once the
//! size is reached.

mod document;
mod grammar;
mod namespaces;

use crate::vocabulary::Vocabulary;
use crate::writer::Writer;
use crate::{Error, Random, Result, Size, require};
use corpus::dtd::Dtd;
use grammar::{Grammar, Model, NEVER};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The element declarations of Chien et al.'s Figure 9. Its attributes only carry the numbering,
/// which the indexer assigns here.
const DEPARTMENT: &str = "
    <!ELEMENT department (name, email?, employee+)>
    <!ELEMENT employee (employee*, name+, email?)>
    <!ELEMENT name (#PCDATA)>
    <!ELEMENT email (#PCDATA)>";

/// The parameters of DTD-driven documents.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DtdRecipe {
    /// The DTD; Chien et al.'s if there is none.
    pub file: Option<PathBuf>,
    /// More folders from which the DTD may include files.
    pub entities: Vec<PathBuf>,
    /// The root element; by default the first that no other holds.
    pub root: Option<String>,
    /// The size of the collection.
    pub size: Size,
    /// The number of documents.
    pub documents: u64,
    /// The most levels of elements, the root included.
    pub depth: u32,
    /// The mean number of times that a `*` repeats. A `+` repeats as often, and at least once.
    pub repeat: f64,
    /// The mean number of words in a run of text.
    pub words: f64,
}

impl Default for DtdRecipe {
    fn default() -> DtdRecipe {
        DtdRecipe {
            file: None,
            entities: Vec::new(),
            root: None,
            size: Size(10_000_000),
            documents: 1,
            depth: 7,
            repeat: 3.0,
            words: 3.0,
        }
    }
}

impl DtdRecipe {
    pub(crate) fn generate(&self, random: &mut Random, out: &mut Writer<'_>) -> Result<()> {
        require((1..=200).contains(&self.depth), "the depth is from 1 to 200")?;
        require((0.0..=1e6).contains(&self.repeat), "the repetition is from 0 to 1000000")?;
        require((1.0..=1e6).contains(&self.words), "the words in a run are from 1 to 1000000")?;
        let dtd = match &self.file {
            Some(file) => Dtd::load(
                file,
                &corpus::xml::Options { dtd: None, entity_folders: self.entities.clone() },
            )?,
            None => Dtd::parse("the department DTD", DEPARTMENT)?,
        };
        if dtd.elements.is_empty() {
            let file = self.file.clone().unwrap_or_default();
            let unread =
                dtd.unread().first().map(|why| format!("; it includes {why}")).unwrap_or_default();
            return Err(Error::Parameter(format!(
                "{}: the DTD declares no element{unread}",
                file.display()
            )));
        }
        let grammar = Grammar::new(&dtd);
        let root = grammar.root(self.root.as_deref())?;
        match grammar.reach(&Model::Element(root)).height {
            NEVER => return Err(grammar.unsatisfiable(root)),
            height if height > self.depth => {
                return Err(grammar.fault(
                    root,
                    format!(
                        "`{}` needs a depth of {height}, and {} is allowed",
                        dtd.elements[root].name, self.depth
                    ),
                ));
            }
            _ => {}
        }
        let (words, documents) =
            (Vocabulary::new(0, 20_000)?, out.documents(self.documents.min(self.size.0)));
        (1..=documents).try_for_each(|number| {
            document::write(
                self,
                &grammar,
                root,
                &words,
                self.size.0 / documents * number,
                random,
                out,
            )
        })
    }
}
