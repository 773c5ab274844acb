//! Finds the header of a CSV or TSV file, and with it the separator.

use super::columns::{Columns, lacking, refusal};
use super::{Checked, Fault};
use crate::source::{Headings, Role};
use csv::StringRecord;
use std::cmp::Reverse;

const DELIMITERS: [char; 4] = [',', '\t', ';', '|'];

/// A title or comments may take the lines before the header, up to about so many.
const LINES_SEARCHED: usize = 30;

pub(super) struct Header {
    /// Where in the text it starts.
    pub offset: usize,
    pub line: u64,
    pub delimiter: char,
}

pub(super) fn reader(text: &str, delimiter: char, has_quoting: bool) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter as u8)
        .quoting(has_quoting)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

fn cells_of(line: &str, delimiter: char) -> StringRecord {
    reader(line, delimiter, true).records().flatten().next().unwrap_or_default()
}

/// The first line that has a column for each role.
pub(super) fn find(text: &str, given: &Headings) -> Checked<Header> {
    let mut misses = Vec::new();
    let mut offset = 0;
    for (row, line) in text.split_inclusive('\n').take(LINES_SEARCHED).zip(1..) {
        for delimiter in DELIMITERS {
            let cells = cells_of(row, delimiter);
            let headings = Vec::from_iter(&cells);
            let roles = lacking(&headings, given);
            if roles.is_empty() {
                let columns =
                    Columns::new(&headings, given).map_err(|cause| Fault::new(line, cause))?;
                refuse_rows(&text[..offset], delimiter, &columns)?;
                return Ok(Header { offset, line, delimiter });
            }
            // The header is likely the first line that has enough cells to be one.
            let likeness = (Reverse(roles.len()), cells.len().min(3), Reverse(line), cells.len());
            misses.push((likeness, Fault::new(line, refusal(&headings, &roles, given))));
        }
        offset += row.len();
    }
    let nearest = misses.into_iter().max_by_key(|(likeness, _)| *likeness);
    Err(nearest.map_or(Fault::new(1, "the file is empty"), |(_, fault)| fault))
}

/// What stands `above` the header is skipped as a title, unless it could be a row.
fn refuse_rows(above: &str, delimiter: char, columns: &Columns) -> Checked {
    for (row, line) in above.lines().zip(1..).filter(|(row, _)| !row.starts_with("# ")) {
        let cells = cells_of(row, delimiter);
        let cell = |role: Role| cells.get(columns.places[role as usize]?).map(str::trim);
        let is_filled = |role: Role| cell(role).is_some_and(|cell| !cell.is_empty());
        let is_numbered = cell(Role::Id).is_some_and(|id| id.parse::<u64>().is_ok());
        if is_filled(Role::Id)
            && is_filled(Role::Name)
            && (is_numbered || cell(Role::Parent).is_some())
        {
            let cause = "this could be a row, and stands above the headings; \
                         move it below them, or put `# ` before it if it is a title";
            return Err(Fault::new(line, cause));
        }
    }
    Ok(())
}
