//! The rows of a node table, packed into one string so that a row costs no allocation.

use super::columns::{Columns, xml_name};
use super::{Checked, Fault};
use crate::markup::syntax::excerpt;

// Each row begins with these cells. Those of its attributes follow, without the empty ones.
const ID: usize = 0;
const PARENT: usize = 1;
const NAME: usize = 2;
const TEXT: usize = 3;

/// Rows are numbered in 32 bits, and an index has no room for more.
const MOST_ROWS: usize = 1_000_000_000;

#[derive(Default)]
pub(super) struct Rows {
    /// All the cells, back to back.
    text: String,
    /// Where in `text` each cell ends.
    ends: Vec<usize>,
    /// For each row, the number of its first cell and its line in the file.
    starts: Vec<(usize, u64)>,
    /// For each cell of an attribute, the number of its name among `names`.
    name_of_cell: Vec<u32>,
    names: Vec<String>,
    columns: Columns,
    has_renamed: bool,
    /// What was read in a way that the user may not expect.
    pub notes: Vec<String>,
    /// The first place that is valid, and may well be misread.
    pub doubt: Option<Fault>,
}

/// One row.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    rows: &'a Rows,
    first_cell: usize,
    end_cell: usize,
    pub line: u64,
}

impl Rows {
    pub fn len(&self) -> u32 {
        self.starts.len() as u32
    }

    /// Takes `headings` as those of the rows that are added from now on.
    pub fn set_header(&mut self, headings: &[&str], line: u64) -> Checked {
        self.columns = Columns::new(headings).map_err(|cause| Fault::new(line, cause))?;
        self.names.extend(self.columns.attributes.iter().map(|(_, name)| name.clone()));
        Ok(())
    }

    /// Adds a row. `cell` gives its text in each column.
    pub fn add<'a>(&mut self, cell: impl Fn(usize) -> &'a str, line: u64) -> Checked {
        let [id, parent, name, text] = self.columns.special.map(|place| place.map_or("", &cell));
        let [id, parent, name] = [id, parent, name].map(str::trim);
        for (value, column) in [(id, "id"), (name, "name")] {
            if value.is_empty() {
                return Err(Fault::new(line, format!("this row has no `{column}`")));
            }
        }
        if self.starts.len() == MOST_ROWS {
            return Err(Fault::new(line, format!("a table has at most {MOST_ROWS} rows")));
        }
        if !self.has_renamed && xml_name(name) != name {
            self.has_renamed = true;
            self.notes.push(format!(
                "names must be XML's, so `{}` is read as `{}`; `@name` has each such name as written",
                excerpt(name),
                excerpt(&xml_name(name))
            ));
        }

        self.starts.push((self.ends.len(), line));
        let first_name = self.names.len() - self.columns.attributes.len();
        let attributes = self.columns.attributes.iter().map(|(place, _)| cell(*place));
        let attributes = attributes.zip(first_name..).filter(|(value, _)| !value.is_empty());
        let special = [id, parent, name, text].map(|value| (value, 0));
        for (value, name) in special.into_iter().chain(attributes) {
            self.text.push_str(value);
            self.ends.push(self.text.len());
            self.name_of_cell.push(name as u32);
        }
        Ok(())
    }

    pub fn get(&self, row: u32) -> Node<'_> {
        let (first_cell, line) = self.starts[row as usize];
        let end_cell = self.starts.get(row as usize + 1).map_or(self.ends.len(), |next| next.0);
        Node { rows: self, first_cell, end_cell, line }
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    fn cell(&self, cell: usize) -> &str {
        &self.text[self.start_of(cell)..self.ends[cell]]
    }
}

impl<'a> Node<'a> {
    pub fn id(self) -> &'a str {
        self.rows.cell(self.first_cell + ID)
    }

    pub fn parent(self) -> &'a str {
        self.rows.cell(self.first_cell + PARENT)
    }

    pub fn name(self) -> &'a str {
        self.rows.cell(self.first_cell + NAME)
    }

    pub fn text(self) -> &'a str {
        self.rows.cell(self.first_cell + TEXT)
    }

    /// The name and the value of each of its other cells.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let rows = self.rows;
        let named = |cell: usize| (&*rows.names[rows.name_of_cell[cell] as usize], rows.cell(cell));
        (self.first_cell + TEXT + 1..self.end_cell).map(named)
    }

    /// Its size, with a byte after each cell.
    pub fn bytes(self) -> u64 {
        let text = self.rows.start_of(self.end_cell) - self.rows.start_of(self.first_cell);
        (text + self.end_cell - self.first_cell) as u64
    }
}
