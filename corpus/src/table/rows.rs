//! The rows of a node table, packed into one string so that a row costs no allocation.

use super::columns::Columns;
use super::{Checked, Fault};
use crate::source::{Role, TableRules};

/// Rows are numbered in 32 bits, and an index has no room for more.
const MOST_ROWS: usize = 1_000_000_000;

pub(super) struct Rows<'r> {
    pub rules: &'r TableRules,
    /// All the cells, back to back. A row has one for each [`Role`], and then its attributes.
    text: String,
    /// Where in `text` each cell ends.
    ends: Vec<usize>,
    /// For each row, the number of its first cell and its line in the file.
    starts: Vec<(usize, u64)>,
    /// For each cell of an attribute, the number of its name among `names`.
    name_of_cell: Vec<u32>,
    names: Vec<String>,
    columns: Columns,
    /// What was read in a way that the user may not expect.
    pub notes: Vec<String>,
    pub suspects: Vec<Suspect>,
}

/// A line within a quoted cell that has the cells of a row.
pub(super) struct Suspect {
    /// That of the row which holds it.
    pub line: u64,
    pub document: String,
    pub id: String,
    pub parent: String,
}

/// One row.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    rows: &'a Rows<'a>,
    first_cell: usize,
    end_cell: usize,
    pub line: u64,
}

impl<'r> Rows<'r> {
    pub fn new(rules: &'r TableRules) -> Rows<'r> {
        Rows {
            rules,
            text: String::new(),
            ends: Vec::new(),
            starts: Vec::new(),
            name_of_cell: Vec::new(),
            names: Vec::new(),
            columns: Columns::default(),
            notes: Vec::new(),
            suspects: Vec::new(),
        }
    }

    pub fn len(&self) -> u32 {
        self.starts.len() as u32
    }

    /// Takes `headings` as those of the rows that are added from now on.
    pub fn set_header(&mut self, headings: &[&str], line: u64) -> Checked {
        let columns = Columns::new(headings, &self.rules.columns);
        self.columns = columns.map_err(|cause| Fault::new(line, cause))?;
        self.names.extend(self.columns.attributes.iter().map(|(_, name)| name.clone()));
        Ok(())
    }

    /// A row's cell for each role. `cell` gives its text in each column.
    fn by_role<'a>(&self, cell: impl Fn(usize) -> &'a str) -> [&'a str; 5] {
        Role::ALL.map(|role| match (role, self.columns.places[role as usize].map_or("", &cell)) {
            (Role::Name, name) => name.trim(),
            (_, text) if self.rules.nulls.iter().any(|null| null == text.trim()) => "",
            (Role::Text, text) => text,
            (_, text) => text.trim(),
        })
    }

    /// Adds a row. `cell` gives its text in each column.
    pub fn add<'a>(&mut self, cell: impl Fn(usize) -> &'a str, line: u64) -> Checked {
        let by_role = self.by_role(&cell);
        for role in [Role::Id, Role::Name] {
            if by_role[role as usize].is_empty() {
                return Err(Fault::new(line, format!("this row has no `{}`", role.name())));
            }
        }
        if self.starts.len() == MOST_ROWS {
            return Err(Fault::new(line, format!("a table has at most {MOST_ROWS} rows")));
        }
        self.starts.push((self.ends.len(), line));
        let first_name = self.names.len() - self.columns.attributes.len();
        let attributes = self.columns.attributes.iter().map(|(place, _)| cell(*place));
        let attributes = attributes.zip(first_name..).filter(|(value, _)| !value.is_empty());
        for (value, name) in by_role.map(|value| (value, 0)).into_iter().chain(attributes) {
            self.text.push_str(value);
            self.ends.push(self.text.len());
            self.name_of_cell.push(name as u32);
        }
        Ok(())
    }

    /// Notes `cells` that stand inside a cell of the row on `line`, if they could be a row.
    pub fn suspect(&mut self, cells: &[&str], line: u64) {
        let [id, parent, name, _, document] =
            self.by_role(|place| cells[place].trim_end_matches('"'));
        if !id.is_empty() && !name.is_empty() {
            let [document, id, parent] = [document, id, parent].map(String::from);
            self.suspects.push(Suspect { line, document, id, parent });
        }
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
    pub fn cell(self, role: Role) -> &'a str {
        self.rows.cell(self.first_cell + role as usize)
    }

    /// The name and the value of each of its attributes.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let rows = self.rows;
        let named = |cell: usize| (&*rows.names[rows.name_of_cell[cell] as usize], rows.cell(cell));
        (self.first_cell + Role::ALL.len()..self.end_cell).map(named)
    }

    /// Its size, with a byte after each cell.
    pub fn bytes(self) -> u64 {
        let text = self.rows.start_of(self.end_cell) - self.rows.start_of(self.first_cell);
        (text + self.end_cell - self.first_cell) as u64
    }
}
