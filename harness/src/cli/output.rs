//! Rows on standard output, for people or as CSV.

use super::arguments::Format;
use anyhow::Result;
use comfy_table::{CellAlignment, ContentArrangement, Table, presets};
use std::io::{self, Write};

pub fn print(text: &str) -> Result<()> {
    Ok(writeln!(io::stdout().lock(), "{}", text.trim_end_matches('\n'))?)
}

/// Columns whose cells all start like numbers are set to the right.
pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_header(header);
    table.add_rows(
        rows.iter().map(|row| row.iter().map(|cell| cell.replace(char::is_control, " "))),
    );
    for (nth, column) in table.column_iter_mut().enumerate() {
        let is_number = |cell: &String| {
            cell.len() < 16 && cell.chars().next().is_none_or(|c| c.is_ascii_digit() || c == '>')
        };
        column.set_padding((0, 2));
        if nth > 0 && rows.iter().all(|row| is_number(&row[nth])) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}

pub fn print_rows(format: Format, header: &[&str], rows: &[Vec<String>]) -> Result<()> {
    if format == Format::Table {
        return print(&table(header, rows));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header)?;
    rows.iter().try_for_each(|row| {
        writer.write_record(row.iter().map(|cell| reports::as_text(cell).into_owned()))
    })?;
    Ok(io::stdout().lock().write_all(&writer.into_inner()?)?)
}

pub fn number(format: Format, value: f64) -> String {
    if format == Format::Csv { value.to_string() } else { reports::show_number(value) }
}

/// Prints rows as they come. There may be millions, and they are for grep as much as for reading.
pub struct Listing {
    out: io::BufWriter<io::StdoutLock<'static>>,
    format: Format,
    /// The columns of a plain line.
    plain: &'static [usize],
}

impl Listing {
    pub fn new(format: Format, header: &[&str], plain: &'static [usize]) -> Result<Listing> {
        let mut listing = Listing { out: io::BufWriter::new(io::stdout().lock()), format, plain };
        if format == Format::Csv {
            listing.print(header)?;
        }
        Ok(listing)
    }

    pub fn print(&mut self, row: &[impl AsRef<str>]) -> Result<()> {
        if self.format == Format::Table {
            let cells: Vec<&str> = self.plain.iter().map(|&column| row[column].as_ref()).collect();
            return Ok(writeln!(self.out, "{}", cells.join("  "))?);
        }
        // A row goes through memory so that a closed pipe shows as the plain error that it is.
        let mut line = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
        line.write_record(row.iter().map(|cell| reports::as_text(cell.as_ref()).into_owned()))?;
        Ok(self.out.write_all(&line.into_inner()?)?)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}
