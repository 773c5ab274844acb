//! Tables of formulas, evaluated into text.

use crate::Table;
use crate::formula::lookup::Lookup;
use crate::formula::show_with_interval;
use serde::Serialize;

pub(crate) const MISSING: &str = "–";

/// A table as text.
#[derive(Serialize)]
pub(crate) struct Grid {
    pub name: String,
    pub title: String,
    pub header: Vec<String>,
    /// So many columns name the rows. The others are numbers, and are set to the right.
    pub text_columns: usize,
    pub rows: Vec<Vec<String>>,
    pub caveats: Vec<String>,
}

impl Grid {
    pub fn new(table: &Table, lookup: &Lookup<'_>) -> Grid {
        lookup.take_used();
        let series =
            if table.series.is_empty() { lookup.algorithms() } else { table.series.clone() };
        let expand = |column: &[String; 2]| match column[1].contains('$') {
            true => series
                .iter()
                .map(|name| column.clone().map(|text| text.replace('$', name)))
                .collect(),
            false => vec![column.clone()],
        };
        let columns: Vec<[String; 2]> = table.columns.iter().flat_map(expand).collect();
        let row = |case: &str| {
            let cells = columns
                .iter()
                .map(|[_, formula]| show_with_interval(lookup.value(formula, case)))
                .map(|cell| cell.unwrap_or(MISSING.into()));
            std::iter::once(case.to_string()).chain(cells).collect()
        };
        Grid {
            name: table.name.clone(),
            title: table.title.clone(),
            header: std::iter::once("Case".into())
                .chain(columns.iter().map(|column| column[0].clone()))
                .collect(),
            text_columns: 1,
            rows: lookup.cases(&table.cases).into_iter().map(row).collect(),
            caveats: lookup.take_caveats(),
        }
    }

    /// The title and the caveats.
    pub fn caption(&self) -> String {
        format!("{}. {}", self.title, self.caveats.join(" ")).trim_end().into()
    }
}
