//! The values that a figure draws, as a CSV file beside it.

use crate::Result;
use crate::folder::files::write_csv;
use std::path::Path;

/// A folder has CSV files of these names already.
const TAKEN: [&str; 4] = ["results", "samples", "plans", "claims"];

pub(super) struct Data {
    pub header: &'static str,
    pub rows: Vec<Vec<String>>,
}

/// A missing number is an empty cell.
pub(super) fn cell(number: Option<impl ToString>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

impl Data {
    pub fn write(&self, folder: &Path, name: &str) -> Result<()> {
        let ending = if TAKEN.contains(&&name.to_lowercase()[..]) { "figure.csv" } else { "csv" };
        write_csv(&folder.join(format!("{name}.{ending}")), self.header, &self.rows)
    }
}
