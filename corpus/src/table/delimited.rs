//! CSV and TSV, as people and spreadsheets save them.

use super::columns::lacking;
use super::rows::Rows;
use super::{Checked, Fault};
use csv::StringRecord;

const DELIMITERS: [char; 4] = [',', '\t', ';', '|'];

/// A title or comments may take the lines before the header, up to about so many.
const LINES_SEARCHED: usize = 30;

pub(super) struct Header {
    /// Where in the text it starts.
    offset: usize,
    line: u64,
    delimiter: char,
}

/// The first line that names the columns `id`, `parent` and `name`.
pub(super) fn find_header(text: &str) -> Checked<Header> {
    let mut nearest = (1, lacking(&[]));
    let mut offset = 0;
    for (row, line) in text.split_inclusive('\n').take(LINES_SEARCHED).zip(1..) {
        for delimiter in DELIMITERS {
            let lacks = lacking(&row.split(delimiter).collect::<Vec<_>>());
            if lacks.is_empty() {
                return Ok(Header { offset, line, delimiter });
            }
            if lacks.len() < nearest.1.len() {
                nearest = (line, lacks);
            }
        }
        offset += row.len();
    }
    let cause = format!(
        "a node table needs a header with the columns `id`, `parent` and `name`; this line lacks `{}`",
        nearest.1.join("` and `")
    );
    Err(Fault::new(nearest.0, cause))
}

/// Many programs write TSV without quoting, and a treebank has quotes as words. So if every line
/// can be a row, no quote is taken to hide a tab or a line break.
fn is_plain_tsv(table: &str) -> bool {
    let lines = table.lines().filter(|line| !line.trim().is_empty());
    let mut tabs = lines.map(|line| line.matches('\t').count());
    let in_header = tabs.next().unwrap_or(0);
    // A row may lack its last cells, but not the three that it needs.
    tabs.all(|count| (2..=in_header).contains(&count))
}

/// Whether the record that is `written` so has a quote that is not closed where its cell ends. The
/// reader lets that swallow the rows after it.
fn has_open_quote(record: &StringRecord, written: &str, delimiter: char) -> bool {
    let is_swallowing = |cell: &str| cell.contains('\n') && !written.contains(&quoted(cell));
    let last = quoted(record.iter().next_back().unwrap_or_default());
    let is_cut_off = written.ends_with(&format!("{delimiter}{}", &last[..last.len() - 1]));
    is_cut_off || record.iter().any(is_swallowing)
}

fn quoted(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

/// `cell` without its quotes, if it is quoted as CSV would have it.
fn unquoted(cell: &str) -> String {
    let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let inside = inside.map(|inside| inside.replace("\"\"", "\""));
    inside.filter(|inside| quoted(inside) == cell).unwrap_or_else(|| cell.into())
}

/// Hands `take` each record that is not blank, with its line.
fn each_record(
    text: &str,
    header: &Header,
    mut take: impl FnMut(&StringRecord, u64) -> Checked,
) -> Checked {
    let table = &text[header.offset..];
    let is_plain = header.delimiter == '\t' && is_plain_tsv(table);
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(header.delimiter as u8)
        .quoting(!is_plain)
        .has_headers(false)
        .flexible(true)
        .from_reader(table.as_bytes());
    let line_ends = |text: &str| text.bytes().filter(|&byte| byte == b'\n').count() as u64;
    let mut record = StringRecord::new();
    let mut line = header.line;
    let mut offset = 0;
    while reader.read_record(&mut record).map_err(|error| Fault::new(line, error.to_string()))? {
        // What the reader has passed over begins with any empty lines.
        let passed = &table[offset..reader.position().byte() as usize];
        let written = passed.trim_start_matches(['\r', '\n']);
        offset += passed.len();
        line += line_ends(&passed[..passed.len() - written.len()]);
        if written.contains('"') && is_plain {
            record = record.iter().map(unquoted).collect();
        } else if written.contains('"') && has_open_quote(&record, written, header.delimiter) {
            let cause = "a quote opens a cell and does not close it; write a quote as \"\"\"\"";
            return Err(Fault::new(line, cause));
        }
        if record.iter().any(|cell| !cell.trim().is_empty()) {
            take(&record, line)?;
        }
        line += line_ends(written);
    }
    Ok(())
}

pub(super) fn read(text: &str, rows: &mut Rows) -> Checked {
    let mut headings = StringRecord::new();
    let mut has_unnamed_cells = false;
    let header = find_header(text)?;
    each_record(text, &header, |record, line| {
        if headings.is_empty() {
            headings = record.clone();
            return rows.set_header(&Vec::from_iter(record), line);
        }
        // Tables that were joined end to end have their header again.
        if record.iter().map(|cell| cell.trim_start_matches('\u{FEFF}')).eq(&headings) {
            return Ok(());
        }
        // Two cells that are a lone quote each make one long cell, which is valid CSV.
        let is_row = |text: &str| text.matches(header.delimiter).count() + 1 == headings.len();
        if rows.doubt.is_none() && record.iter().any(|cell| cell.split('\n').skip(1).any(is_row)) {
            let cause =
                "a quoted cell holds what looks like further rows; write a lone quote as \"\"\"\"";
            rows.doubt = Some(Fault::new(line, cause));
        }
        if record.iter().skip(headings.len()).any(|cell| !cell.trim().is_empty()) {
            let cause = format!(
                "this row has {} cells, and the header {}; a cell with the separator in it needs quotes",
                record.len(),
                headings.len()
            );
            return Err(Fault::new(line, cause));
        }
        let is_unnamed = |(heading, cell): (&str, &str)| heading.is_empty() && !cell.is_empty();
        has_unnamed_cells |= headings.iter().zip(record).any(is_unnamed);
        rows.add(|place| record.get(place).unwrap_or_default(), line)
    })?;
    rows.notes.extend(has_unnamed_cells.then(|| "a column without a heading is left out".into()));
    Ok(())
}
