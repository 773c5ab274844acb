//! CSV and TSV, as people and spreadsheets save them.

use super::header::{self, Header};
use super::rows::Rows;
use super::{Checked, Fault};
use csv::StringRecord;

/// What follows the quoted cell that `rest` is the inside of, if the quote is ever closed.
fn after_closing_quote(mut rest: &str) -> Option<&str> {
    loop {
        rest = rest.split_once('"')?.1;
        match rest.strip_prefix('"') {
            Some(after_doubled) => rest = after_doubled,
            None => return Some(rest),
        }
    }
}

/// Whether each quote that opens a cell of `rest` is closed where a cell ends. The reader lets any
/// other swallow rows, or drops it.
fn is_well_quoted(mut rest: &str, delimiter: char) -> bool {
    let ends = [delimiter, '\n'];
    loop {
        if let Some(inside) = rest.strip_prefix('"') {
            match after_closing_quote(inside).map(|after| after.trim_start_matches(' ')) {
                Some(after) if after.is_empty() || after.starts_with(ends) => rest = after,
                _ => return false,
            }
        }
        let Some((_, next_cell)) = rest.split_once(ends) else { return true };
        rest = next_cell;
    }
}

/// Many programs write TSV without quoting, and a treebank has quotes as words. Such a table has
/// a row on every line, and quotes that no quoting would have put there.
fn is_plain_tsv(table: &str) -> bool {
    let lines = table.lines().filter(|line| !line.trim().is_empty());
    let mut tabs = lines.map(|line| line.matches('\t').count());
    let in_header = tabs.next();
    let has_lone_quote = || table.split(['\t', '\n']).any(|cell| cell == "\"");
    tabs.all(|count| Some(count) == in_header) && (has_lone_quote() || !is_well_quoted(table, '\t'))
}

/// Hands `take` each record that is not blank, with its text as written and its line.
fn each_record(
    text: &str,
    header: &Header,
    mut take: impl FnMut(&StringRecord, &str, u64) -> Checked,
) -> Checked {
    let table = &text[header.offset..];
    let has_quoting = header.delimiter != '\t' || !is_plain_tsv(table);
    let mut reader = header::reader(table, header.delimiter, has_quoting);
    let mut record = StringRecord::new();
    let mut line = header.line;
    let mut offset = 0;
    while reader.read_record(&mut record).map_err(|error| Fault::new(line, error.to_string()))? {
        // What the reader has passed over begins with any empty lines.
        let passed = &table[offset..reader.position().byte() as usize];
        let written = passed.trim_start_matches('\n');
        offset += passed.len();
        line += (passed.len() - written.len()) as u64;
        if has_quoting && written.contains('"') && !is_well_quoted(written, header.delimiter) {
            let cause = "a quote opens a cell and does not close it; \
                         put the whole cell in quotes, and double each quote in it";
            return Err(Fault::new(line, cause));
        }
        if record.iter().any(|cell| !cell.trim().is_empty()) {
            take(&record, written, line)?;
        }
        line += written.matches('\n').count() as u64;
    }
    Ok(())
}

/// Refuses a row that has a cell too many or too few, since nothing says which one that is.
fn check_length(record: &StringRecord, headings: &StringRecord) -> Result<(), String> {
    let is_filled = |cell: &str| !cell.trim().is_empty();
    let remedy = if record.iter().skip(headings.len()).any(is_filled) {
        "a cell with the separator in it needs quotes"
    } else if headings.iter().skip(record.len()).any(is_filled) {
        "an empty cell needs its separator too"
    } else {
        return Ok(());
    };
    Err(format!("this row has {} cells, and the header {}; {remedy}", record.len(), headings.len()))
}

pub(super) fn read(text: &str, rows: &mut Rows<'_>) -> Checked {
    let header = header::find(text, &rows.rules.columns)?;
    let mut headings = StringRecord::new();
    let mut has_unnamed_cells = false;
    each_record(text, &header, |record, written, line| {
        if headings.is_empty() {
            headings = record.clone();
            return rows.set_header(&Vec::from_iter(record), line);
        }
        // Tables that were joined end to end have their header again.
        if record.iter().map(|cell| cell.trim_start_matches('\u{FEFF}')).eq(&headings) {
            return Ok(());
        }
        check_length(record, &headings).map_err(|cause| Fault::new(line, cause))?;
        // Two stray quotes make one long cell, which is valid CSV.
        for later_line in written.lines().skip(1) {
            let cells: Vec<&str> = later_line.split(header.delimiter).collect();
            if cells.len() == headings.len() {
                rows.suspect(&cells, line);
            }
        }
        let is_unnamed = |(heading, cell): (&str, &str)| heading.is_empty() && !cell.is_empty();
        has_unnamed_cells |= headings.iter().zip(record).any(is_unnamed);
        rows.add(|place| record.get(place).unwrap_or_default(), line)
    })?;
    rows.notes.extend(has_unnamed_cells.then(|| "a column without a heading is left out".into()));
    Ok(())
}
