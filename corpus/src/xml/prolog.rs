//! What comes before a root: the XML declaration and the DOCTYPE.

use super::Handler;
use super::document::{Document, Seen};
use crate::dtd::{Dtd, INTERNAL_SUBSET};
use crate::markup::decode;
use crate::markup::flaws::{self, Checked, Declares, Fault};
use crate::markup::syntax::is_space;
use crate::{Error, Place, Result};
use std::rc::Rc;

const KEYWORD: &str = "<!DOCTYPE";

impl<H: Handler> Document<'_, H> {
    /// Begins a document. Patent offices, for one, put thousands in a file.
    pub(super) fn begin(&mut self) -> Result<()> {
        self.seen = Seen::default();
        self.documents += 1;
        self.entities.is_standalone = false;
        let dtd = self.resolver.begin(self.source)?;
        self.adopt(dtd, 0)
    }

    /// `text` is from between its `<?` and `?>`.
    pub(super) fn declaration(&mut self, text: &str) -> Checked {
        let inside = "<?".len();
        if self.begins_external_entity(text.len() + "<??>".len()) {
            return self.check(inside, flaws::declaration(text, Declares::Entity));
        }
        let misplaced = Fault::new(0, "an XML declaration that is not at the start of the file");
        if !self.nested.is_empty() {
            return self.flaw(misplaced);
        }
        if std::mem::replace(&mut self.seen.markup, true) {
            return Err(misplaced);
        }
        if self.start > 0 && self.documents == 1 {
            self.flaw(Fault::new(0, "blank space before the XML declaration"))?;
        }
        let declared = match flaws::declaration(text, Declares::Document) {
            Ok(declared) => declared,
            Err(fault) => return self.flaw(fault.after(inside)),
        };
        self.entities.is_standalone = declared.is_standalone;
        match declared.encoding.filter(|(label, _)| !decode::agrees(label, self.encoding)) {
            None => Ok(()),
            Some((label, at)) if self.documents > 1 => {
                let cause =
                    format!("this document declares {label}, and the file's first does not");
                Err(Fault::new(inside + at, cause))
            }
            Some((label, at)) => {
                let cause =
                    format!("declares {label} but is not; read as {}", self.encoding.name());
                self.flaw(Fault::new(inside + at, cause))
            }
        }
    }

    /// `markup` is all of it, from `<` to `>`. Its last `length` bytes before the `>` begin with the name.
    pub(super) fn doctype(&mut self, markup: &str, length: usize) -> Result<()> {
        if self.is_between_documents() {
            self.begin()?;
        }
        if self.seen.root || std::mem::replace(&mut self.seen.doctype, true) {
            let cause = "a DOCTYPE may stand only once, before the root element";
            return Err(self.error_at(self.start, cause));
        }
        self.seen.markup = true;
        if !markup.strip_prefix(KEYWORD).is_some_and(|rest| rest.starts_with(is_space)) {
            let fault =
                Fault::new(0, "a DOCTYPE begins with `<!DOCTYPE`, in capitals, and a space");
            self.flaw(fault).map_err(|fault| self.error(fault))?;
        }
        let inside = markup.strip_suffix('>').unwrap_or(markup);
        let text = &inside[inside.len() - length..];
        let offset = self.end - 1 - length as u64;
        let dtd = self.resolver.doctype(text, self.source);
        let dtd = dtd.map_err(|error| self.placed(error, offset))?;
        self.adopt(dtd, offset)
    }

    /// Takes `dtd` as the document's, and tells of what is wrong with it. Its own text is at `offset`.
    fn adopt(&mut self, dtd: Rc<Dtd>, offset: u64) -> Result<()> {
        for flaw in &dtd.flaws {
            if self.source.rules.strict {
                return Err(self.placed(flaw.clone(), offset));
            }
            self.warn_of_flaw(|document| document.placed(flaw.clone(), offset));
        }
        for why in &dtd.unread {
            let name = self.source.name();
            let warning =
                format!("{name}: its DTD {why}, was skipped, and with it any default attributes");
            self.remarks.warn_once(why.clone(), warning);
        }
        self.entities.use_dtd(dtd);
        Ok(())
    }

    /// Gives an error in the DOCTYPE's own text, which is at `offset`, its place in the file.
    fn placed(&self, error: Error, offset: u64) -> Error {
        let Some(within) = error.place.filter(|_| error.file == INTERNAL_SUBSET) else {
            return error;
        };
        let start = decode::locate(self.source, offset);
        let column = within.column + if within.line == 1 { start.column - 1 } else { 0 };
        Error::new(self.source.name(), error.cause)
            .at(Place { line: start.line + within.line - 1, column })
    }
}
