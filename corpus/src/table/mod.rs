//! Node tables: trees that are stored with a row for each node, as CSV, TSV or JSON.
//!
//! [`delimited`] or [`json`] reads all the [`rows`], [`parents`] links them, and [`forest`] puts them
//! in document order. They then reach the indexer as the events that the same trees would give as XML.

mod columns;
mod delimited;
mod forest;
mod header;
mod json;
mod parents;
mod rows;

use crate::events::{Flow, Handler, Remarks};
use crate::source::{Role, uncompressed};
use crate::{Error, Place, Result, Source};
use encoding_rs::{Encoding, UTF_8};
use forest::Placed;
use parents::Parents;
use rows::Rows;
use std::collections::HashSet;
use std::io::Read;

/// What is wrong with a table, and on which line.
struct Fault {
    line: u64,
    cause: String,
}

type Checked<T = ()> = std::result::Result<T, Fault>;

impl Fault {
    fn new(line: u64, cause: impl Into<String>) -> Fault {
        Fault { line, cause: cause.into() }
    }

    fn in_file(self, source: &Source) -> Error {
        Error::new(source.name(), self.cause).at(Place { line: self.line, column: 1 })
    }
}

/// Whether to read `source`, whose text begins with `head`, as a table. XML begins with a `<`.
pub(crate) fn is_table(source: &Source, head: &[u8]) -> bool {
    let first = head.trim_ascii_start().first();
    first.is_some_and(|&byte| byte != b'<') && !uncompressed(source.name()).ends_with(".xml")
}

fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let first_item = text.strip_prefix('[').map_or(text, str::trim_start);
    first_item.starts_with(['{', ']'])
}

/// Hands `handler` the trees of the table. Returns the bytes of it that were used.
pub(crate) fn read(
    source: &Source,
    remarks: &mut Remarks,
    handler: &mut impl Handler,
) -> Result<u64> {
    let placed = |fault: Fault| fault.in_file(source);
    let text = whole_text(source)?;
    let bytes = text.len() as u64;
    let mut rows = Rows::new(&source.rules.table);
    let read = if is_json(&text) { json::read } else { delimited::read };
    read(&text, &mut rows).map_err(placed)?;
    drop(text);

    let Parents { rows: parents, orphans, nulls } = parents::find(&rows).map_err(placed)?;
    let mut order = forest::in_document_order(&rows, &parents).map_err(placed)?;
    let (orphans, faults): (HashSet<u32>, Vec<Fault>) = orphans.into_iter().unzip();
    forest::leave_out(&orphans, &rows, &mut order);
    for mut fault in faults {
        if !source.rules.skip_bad || order.is_empty() {
            fault.cause += ". If that is how a root is marked, give it to --null. \
                            --skip-bad leaves out the documents of such rows";
            return Err(placed(fault));
        }
        fault.cause += "; its document is left out";
        remarks.skipped.push(placed(fault));
    }

    remarks.has_table = true;
    rows.notes.extend(
        nulls.iter().map(|null| format!("roots have `{null}`, so that is read as an empty cell")),
    );
    remarks.notes.extend(rows.notes.iter().map(|note| format!("{}: {note}", source.name())));
    let nulls: Vec<&str> = nulls.iter().chain(&rows.rules.nulls).map(String::as_str).collect();
    let stopped_at = replay(source.name(), &rows, &order, &nulls, handler).map_err(placed)?;
    Ok(stopped_at.unwrap_or(bytes))
}

/// Rows may come in any order, so a table is held whole. Each line then ends as on Unix.
fn whole_text(source: &Source) -> Result<String> {
    let encoding = match &source.rules.table.encoding {
        Some(label) => Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Error::new(
                source.name(),
                format!("unknown encoding `{label}`; write one such as windows-1252"),
            )
        })?,
        None => UTF_8,
    };
    let mut bytes = Vec::new();
    let read = source.open().and_then(|mut stream| stream.read_to_end(&mut bytes));
    read.map_err(|error| Error::of_reading(source.name(), &error))?;
    let (text, encoding, is_malformed) = encoding.decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // No text has a zero in it, but UTF-16 that is taken for UTF-8 has many.
    if let Some(at) = text.find(|c| c == '\0' || (is_malformed && c == char::REPLACEMENT_CHARACTER))
    {
        let cause = format!(
            "these bytes are not {} text; name the table's encoding, as with --encoding windows-1252",
            encoding.name()
        );
        return Err(Error::new(source.name(), cause).at(Place::START.after(&text.as_bytes()[..at])));
    }
    Ok(text)
}

/// Gives the events of the nodes in `order`, without the cells that are `nulls`. Names stay as they
/// are written. If the handler stops early, returns after how many bytes.
fn replay(
    file: &str,
    rows: &Rows<'_>,
    order: &[Placed],
    nulls: &[&str],
    handler: &mut impl Handler,
) -> Checked<Option<u64>> {
    let is_there = |cell: &str| !nulls.contains(&cell.trim());
    let mut documents = 0;
    let mut bytes = 0;
    for (nth, &Placed { row, level }) in order.iter().enumerate() {
        if level == 0 {
            documents += 1;
            handler.document(&Source::name_of_document(file, documents));
        }
        let node = rows.get(row);
        handler.start(node.cell(Role::Name)).map_err(|cause| Fault::new(node.line, cause))?;
        for role in [Role::Id, Role::Name] {
            handler.attribute(role.name(), node.cell(role));
        }
        for (name, value) in node.attributes().filter(|(_, value)| is_there(value)) {
            handler.attribute(name, value);
        }
        if is_there(node.cell(Role::Text)) {
            handler.text(node.cell(Role::Text));
        }
        bytes += node.bytes();
        // Every open node that is no ancestor of the next one ends here.
        let next_level = order.get(nth + 1).map_or(0, |next| next.level);
        for _ in next_level..=level {
            if handler.end(bytes) == Flow::Stop {
                return Ok(Some(bytes));
            }
        }
    }
    Ok(None)
}
