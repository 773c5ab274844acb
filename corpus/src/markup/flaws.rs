//! The rules of XML 1.0 whose breach leaves a document readable. The numbers are its productions'.
//!
//! A *flaw* is such a breach. It gives a warning, or an error if reading is strict.

use super::syntax::{character_reference, excerpt, find_control, is_name, is_name_char, is_space};

/// What is wrong, and how many bytes into the text that was checked.
#[derive(Debug)]
pub(crate) struct Fault {
    pub at: usize,
    pub cause: String,
}

impl Fault {
    pub fn new(at: usize, cause: impl Into<String>) -> Fault {
        Fault { at, cause: cause.into() }
    }

    /// The same, for a text that begins `bytes` earlier.
    pub fn after(self, bytes: usize) -> Fault {
        Fault { at: self.at + bytes, ..self }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Fault {
        Fault { at: 0, cause }
    }
}

pub(crate) type Checked<T = ()> = Result<T, Fault>;

fn require(holds: bool, at: usize, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(Fault::new(at, otherwise)) }
}

/// [2] Char, as far as control characters go.
pub(crate) fn no_controls(text: &str) -> Checked {
    let Some(at) = find_control(text) else { return Ok(()) };
    let code = text.as_bytes()[at];
    Err(Fault::new(at, format!("control character U+{code:04X}, which XML forbids")))
}

/// [2] Char.
pub(crate) fn characters(text: &str) -> Checked {
    no_controls(text)?;
    let at = text.find(['\u{FFFE}', '\u{FFFF}']);
    require(at.is_none(), at.unwrap_or(0), "U+FFFE and U+FFFF are not characters")
}

/// [14] CharData.
pub(crate) fn character_data(text: &str) -> Checked {
    characters(text)?;
    let at = text.find("]]>");
    require(at.is_none(), at.unwrap_or(0), "`]]>` in text; write `]]&gt;`")
}

/// [15] Comment, between its `<!--` and `-->`.
pub(crate) fn comment(text: &str) -> Checked {
    characters(text)?;
    let at = text.find("--").or(text.strip_suffix('-').map(str::len));
    require(at.is_none(), at.unwrap_or(0), "`--` within a comment")
}

/// [16] PI, between its `<?` and `?>`.
pub(crate) fn instruction(text: &str) -> Checked {
    characters(text)?;
    let target = text.split(is_space).next().unwrap_or_default();
    let at = target.find(|c| !is_name_char(c)).unwrap_or(0);
    require(is_name(target), at, "a processing instruction begins with a name and a space")?;
    let cause = "an XML declaration stands only at the start of a file, and in lower case";
    require(!target.eq_ignore_ascii_case("xml"), 0, cause)
}

/// What a declaration stands at the start of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Declares {
    /// [23] XMLDecl.
    Document,
    /// [77] TextDecl.
    Entity,
}

/// What an XML declaration says.
#[derive(Default)]
pub(crate) struct Declaration<'a> {
    /// The label, and its offset.
    pub encoding: Option<(&'a str, usize)>,
    pub is_standalone: bool,
}

/// Reads a declaration from between its `<?` and `?>`.
pub(crate) fn declaration(text: &str, declares: Declares) -> Checked<Declaration<'_>> {
    let mut at = "xml".len();
    match setting(text, &mut at, "version")? {
        Some((version, at)) => {
            let minor = version.strip_prefix("1.").unwrap_or_default();
            let is_number = !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit());
            require(is_number, at, "the version of XML is 1.0")?;
        }
        None => require(
            declares == Declares::Entity,
            at,
            "the declaration must begin with the version",
        )?,
    }
    let encoding = setting(text, &mut at, "encoding")?;
    match encoding {
        Some((label, at)) => {
            let is_allowed = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
            let is_label = label.starts_with(|c: char| c.is_ascii_alphabetic())
                && label.chars().all(is_allowed);
            require(is_label, at, "this is not the name of an encoding")?;
        }
        None => require(
            declares == Declares::Document,
            at,
            "an entity's declaration must name its encoding",
        )?,
    }
    let mut is_standalone = false;
    if declares == Declares::Document
        && let Some((answer, at)) = setting(text, &mut at, "standalone")?
    {
        require(answer == "yes" || answer == "no", at, "`standalone` is yes or no")?;
        is_standalone = answer == "yes";
    }
    let rest = text[at..].trim_start_matches(is_space);
    let cause = format!("`{}` does not belong here in the declaration", excerpt(rest));
    require(rest.is_empty(), text.len() - rest.len(), &cause)?;
    Ok(Declaration { encoding, is_standalone })
}

/// Takes ` name="value"` if `name` comes next. Returns the value and its offset.
fn setting<'a>(text: &'a str, at: &mut usize, name: &str) -> Checked<Option<(&'a str, usize)>> {
    let offset = |rest: &str| text.len() - rest.len();
    let rest = text[*at..].trim_start_matches(is_space);
    let Some(after_name) = rest.strip_prefix(name) else { return Ok(None) };
    require(offset(rest) > *at, *at, &format!("a space is needed before `{name}`"))?;
    let malformed =
        || Fault::new(offset(after_name), format!("`{name}` needs `=` and a value in quotes"));
    let quoted = after_name.trim_start_matches(is_space).strip_prefix('=').ok_or_else(malformed)?;
    let quoted = quoted.trim_start_matches(is_space);
    let quote = quoted.chars().next().filter(|c| ['"', '\''].contains(c)).ok_or_else(malformed)?;
    let (value, after) = quoted[1..].split_once(quote).ok_or_else(malformed)?;
    *at = offset(after);
    Ok(Some((value, offset(quoted) + 1)))
}

/// [67] Reference, for each `&` of `text`. Returns the entities that it names, with their offsets.
pub(crate) fn references(text: &str) -> Checked<Vec<(usize, &str)>> {
    let mut entities = Vec::new();
    for (at, _) in text.match_indices('&') {
        let rest = &text[at + 1..];
        let length = rest.find(|c| !is_name_char(c) && c != '#').unwrap_or(rest.len());
        let name = &rest[..length];
        let is_closed = rest[length..].starts_with(';');
        require(
            is_closed && (name.starts_with('#') || is_name(name)),
            at,
            "a bare `&`; write `&amp;`",
        )?;
        if name.starts_with('#') {
            let character = character_reference(name).map_err(|cause| Fault::new(at, cause))?;
            characters(character.encode_utf8(&mut [0; 4])).map_err(|fault| fault.after(at))?;
        } else {
            entities.push((at, name));
        }
    }
    Ok(entities)
}

/// [12] PubidLiteral, between its quotes.
pub(crate) fn public_id(text: &str) -> Checked {
    let at =
        text.find(|c: char| !c.is_ascii_alphanumeric() && !" \r\n-'()+,./:=?;!*#@$_%".contains(c));
    require(at.is_none(), at.unwrap_or(0), "a public identifier may not hold this character")
}
