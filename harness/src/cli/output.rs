//! Rows on standard output: for people, as CSV or as JSON.

use super::arguments::Format;
use anyhow::Result;
use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Table, Width, presets};
use serde_json::Value;
use std::io::{self, Write};

/// A value of a row. Each format writes it in its own way.
#[derive(Clone)]
pub enum Cell {
    Text(String),
    Number(f64),
    /// A whole number that names a place, and so gets no commas.
    Position(u32),
    Nanoseconds(f64),
    Missing,
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Cell {
        Cell::Text(text.into())
    }

    fn for_people(&self) -> String {
        match *self {
            Cell::Number(number) => reports::show_number(number),
            Cell::Nanoseconds(time) => reports::show_duration(time),
            Cell::Text(ref text) => text.clone(),
            Cell::Position(_) | Cell::Missing => self.for_csv(),
        }
    }

    fn for_csv(&self) -> String {
        match self {
            Cell::Text(text) => reports::as_text(text).into_owned(),
            Cell::Number(number) | Cell::Nanoseconds(number) => number.to_string(),
            Cell::Position(position) => position.to_string(),
            Cell::Missing => String::new(),
        }
    }

    fn for_json(&self) -> String {
        match self {
            Cell::Text(text) => Value::from(text.as_str()).to_string(),
            Cell::Number(number) if !number.is_finite() => "null".into(),
            Cell::Missing => "null".into(),
            Cell::Number(_) | Cell::Nanoseconds(_) | Cell::Position(_) => self.for_csv(),
        }
    }
}

pub fn print(text: &str) -> Result<()> {
    Ok(writeln!(crate::console::results(), "{}", text.trim_end_matches('\n'))?)
}

/// A terminal that reports fewer columns does not know its width, as on a serial console.
const LEAST_WIDTH: u16 = 20;
const USUAL_WIDTH: u16 = 80;

/// A table that fits the terminal, if there is one.
pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    laid_out(header, rows).trim_fmt()
}

/// A table that also fits in `width` columns. A blank line parts its rows, since they wrap.
pub fn table_within(width: u16, header: &[&str], rows: &[Vec<String>]) -> String {
    let blank = vec![String::new(); header.len()];
    let rows: Vec<Vec<String>> = rows.iter().flat_map(|row| [blank.clone(), row.clone()]).collect();
    let mut table = laid_out(header, &rows);
    table.set_width(table.width().unwrap_or(width).min(width));
    // The first column has the longest text.
    for column in table.column_iter_mut().skip(1) {
        column.set_cell_alignment(CellAlignment::Left);
        let share = if header.len() > 3 { 21 } else { 26 };
        column.set_constraint(ColumnConstraint::UpperBoundary(Width::Percentage(share)));
    }
    table.trim_fmt()
}

/// Columns whose cells all start like numbers are set to the right.
fn laid_out(header: &[&str], rows: &[Vec<String>]) -> Table {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_header(header);
    if table.width().is_some_and(|width| width < LEAST_WIDTH) {
        table.set_width(USUAL_WIDTH);
    }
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
    table
}

pub fn print_rows(format: Format, header: &[&str], rows: &[Vec<Cell>]) -> Result<()> {
    if format == Format::Table {
        let shown = |row: &Vec<Cell>| row.iter().map(Cell::for_people).collect();
        return print(&table(header, &rows.iter().map(shown).collect::<Vec<_>>()));
    }
    let mut listing = Listing::new(format, header, &[])?;
    rows.iter().try_for_each(|row| listing.print(row))?;
    listing.finish()
}

/// Prints rows as they come. There may be millions, and they are for grep as much as for reading.
pub struct Listing<'a> {
    out: io::BufWriter<Box<dyn Write>>,
    format: Format,
    header: &'a [&'a str],
    /// The columns of a plain line.
    plain: &'a [usize],
    is_empty: bool,
}

impl<'a> Listing<'a> {
    pub fn new(format: Format, header: &'a [&'a str], plain: &'a [usize]) -> Result<Listing<'a>> {
        let out = io::BufWriter::new(crate::console::results());
        let mut listing = Listing { out, format, header, plain, is_empty: true };
        if format == Format::Csv {
            listing.print(&header.iter().copied().map(Cell::text).collect::<Vec<_>>())?;
        }
        Ok(listing)
    }

    pub fn print(&mut self, row: &[Cell]) -> Result<()> {
        let is_first = std::mem::replace(&mut self.is_empty, false);
        match self.format {
            Format::Table => {
                let cells: Vec<String> =
                    self.plain.iter().map(|&nth| row[nth].for_people()).collect();
                writeln!(self.out, "{}", cells.join("  "))?;
            }
            Format::Csv => {
                // A row goes through memory so that a closed pipe shows as the plain error that it is.
                let mut line =
                    csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
                line.write_record(row.iter().map(Cell::for_csv))?;
                self.out.write_all(&line.into_inner()?)?;
            }
            Format::Json => {
                let field =
                    |(name, cell): (&&str, &Cell)| format!("\"{name}\": {}", cell.for_json());
                let fields: Vec<String> = self.header.iter().zip(row).map(field).collect();
                let before = if is_first { "[" } else { "," };
                write!(self.out, "{before}\n  {{{}}}", fields.join(", "))?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        if self.format == Format::Json {
            writeln!(self.out, "{}", if self.is_empty { "[]" } else { "\n]" })?;
        }
        Ok(self.out.flush()?)
    }
}
