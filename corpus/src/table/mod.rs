//! Node tables: trees that are stored with a row for each node, as CSV, TSV or JSON Lines.
//!
//! [`delimited`] or [`json_lines`] reads all the [`rows`], and [`forest`] puts them in document
//! order. They then reach the indexer as the events that the same trees would give as XML.

mod columns;
mod delimited;
mod forest;
mod json_lines;
mod rows;

use crate::events::{Flow, Handler, Remarks};
use crate::markup::decode::{self, Decoded};
use crate::source::{has_table_name, uncompressed};
use crate::{Error, Place, Result, Source};
use columns::xml_name;
use forest::Placed;
use rows::Rows;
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
}

/// Whether text that begins with `head` names the columns of a node table.
fn looks_like_table(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head);
    json_lines::begins_with_node(&head) || delimited::find_header(&head).is_ok()
}

/// Whether to read `source`, whose text begins with `head`, as a table. A pipe has no name to go by.
pub(crate) fn is_table(source: &Source, head: &[u8]) -> bool {
    let may_be_xml = head.trim_ascii_start().starts_with(b"<");
    !may_be_xml && (has_table_name(source.name()) || looks_like_table(head))
}

/// Hands `handler` the trees of the table. Returns the bytes of it that were used.
pub(crate) fn read(
    source: &Source,
    decoded: Decoded,
    remarks: &mut Remarks,
    handler: &mut impl Handler,
) -> Result<u64> {
    let name = source.name();
    let placed =
        |fault: Fault| Error::new(name, fault.cause).at(Place { line: fault.line, column: 1 });
    let text = whole_text(source, decoded, remarks)?;
    let bytes = text.len() as u64;
    let mut rows = Rows::default();
    let is_json = text.trim_start().starts_with('{') || uncompressed(name).ends_with("jsonl");
    let read = if is_json { json_lines::read } else { delimited::read };
    read(&text, &mut rows).map_err(placed)?;
    drop(text);
    if let Some(doubt) = rows.doubt.take().map(placed) {
        if source.rules.strict {
            return Err(doubt);
        }
        remarks.warn(format!("{doubt} (--strict refuses this)"));
    }

    let order = forest::in_document_order(&mut rows).map_err(placed)?;
    remarks.has_table = true;
    remarks.notes.extend(rows.notes.iter().map(|note| format!("{name}: {note}")));
    let stopped_at = replay(name, &rows, &order, handler).map_err(placed)?;
    Ok(stopped_at.unwrap_or(bytes))
}

/// Rows may come in any order, so a table is held whole.
fn whole_text(source: &Source, mut decoded: Decoded, remarks: &mut Remarks) -> Result<String> {
    let mut bytes = Vec::new();
    let at_end = |error: Error| error.at(decode::locate(source, u64::MAX));
    let unreadable = |cause: &str| at_end(Error::new(source.name(), cause));
    decoded
        .reader
        .read_to_end(&mut bytes)
        .map_err(|error| at_end(Error::of_reading(source.name(), &error)))?;
    let text = match String::from_utf8(bytes) {
        Ok(text) => text,
        Err(_) if source.rules.strict => return Err(unreadable("bytes that are not valid UTF-8")),
        // A table cannot declare its encoding, and this is the one in which Excel saves it.
        Err(error) => {
            let cause = "this is not UTF-8, so the table is read as Windows-1252";
            remarks.warn(format!("{} (--strict refuses this)", unreadable(cause)));
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }
    };
    // Old Macs end a line with a carriage return alone.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

/// Gives the events of the nodes in `order`. If the handler stops early, returns after how many bytes.
fn replay(
    file: &str,
    rows: &Rows,
    order: &[Placed],
    handler: &mut impl Handler,
) -> Checked<Option<u64>> {
    let mut documents = 0;
    let mut bytes = 0;
    for (nth, &Placed { row, level }) in order.iter().enumerate() {
        if level == 0 {
            documents += 1;
            handler.document(&Source::name_of_document(file, documents));
        }
        let node = rows.get(row);
        let name = xml_name(node.name());
        handler.start(&name).map_err(|cause| Fault::new(node.line, cause))?;
        handler.attribute("id", node.id());
        if name != node.name() {
            handler.attribute("name", node.name());
        }
        node.attributes().for_each(|(name, value)| handler.attribute(name, value));
        handler.text(node.text());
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
