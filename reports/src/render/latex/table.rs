//! Fits a table to the pages of a two-column paper.
//!
//! It takes one column if it can, and else both. Headings wrap, and then text. Columns that still do
//! not fit go into a further float that repeats the names of the rows, and so do rows beyond a page.

use super::label;
use super::text::{escaped, width, wrap};
use crate::formula::table::Grid;

// In points, for the `article` class. The styles of ACM, VLDB and IEEE have more room.
const COLUMN: f64 = 229.0;
const PAGE: f64 = 469.0;
const PAGE_HEIGHT: f64 = 550.0;
const LINE: f64 = 9.5;
const CAPTION_LINE: f64 = 12.0;
/// Between two columns of the table.
const GAP: f64 = 8.0;
/// The rules, and the space around the caption.
const FURNITURE: f64 = 50.0;

/// LaTeX can hold only so many floats that it has not placed yet.
const MOST_WAITING_FLOATS: usize = 6;

/// A column of the grid, and the points that it is given.
#[derive(Clone, Copy)]
struct Column {
    nth: usize,
    width: f64,
    is_text: bool,
}

fn span(columns: &[Column]) -> f64 {
    columns.iter().map(|column| column.width + GAP).sum::<f64>() - GAP
}

/// The width of the widest word of `text`. A very long word is broken.
fn widest_word(text: &str) -> f64 {
    const WIDEST_WORD: f64 = 48.0;
    let words = text.split(' ').flat_map(|word| wrap(word, WIDEST_WORD));
    words.map(|word| width(&word)).fold(0.0, f64::max)
}

/// Each column as wide as its cells, and as the words of its heading.
fn natural_columns(grid: &Grid) -> Vec<Column> {
    let column = |(nth, heading): (usize, &String)| {
        let cells = grid.rows.iter().map(|row| width(&row[nth]));
        // A short heading is not worth wrapping.
        let heading = widest_word(heading).max(width(heading).min(30.0));
        Column { nth, width: cells.fold(heading, f64::max) + 0.1, is_text: nth < grid.text_columns }
    };
    grid.header.iter().enumerate().map(column).collect()
}

/// Narrows `columns` until they fit in `room`: first those with little text for their width, as
/// far as their words allow, and then the widest.
fn squeeze(grid: &Grid, columns: &mut [Column], room: f64) {
    let needs = |column: &Column| {
        let cells = || grid.rows.iter().map(|row| &row[column.nth]);
        let words = cells().chain([&grid.header[column.nth]]).map(|cell| widest_word(cell));
        let mean = cells().map(|cell| width(cell)).sum::<f64>() / grid.rows.len().max(1) as f64;
        (words.fold(0.0, f64::max) + 0.1, mean)
    };
    let needs: Vec<(f64, f64)> = columns.iter().map(needs).collect();
    let mut lines = 0.5;
    while span(columns) > room && lines < 20.0 {
        for (column, (word, mean)) in columns.iter_mut().zip(&needs) {
            column.width = column.width.min(word.max(mean / lines));
        }
        lines *= 1.02;
    }
    let mut widest = room;
    while span(columns) > room && widest > 10.0 {
        columns.iter_mut().for_each(|column| column.width = column.width.min(widest));
        widest -= 1.0;
    }
}

/// The columns of each float, of about the same width.
fn groups(grid: &Grid) -> Vec<Vec<Column>> {
    let mut columns = natural_columns(grid);
    if span(&columns) <= PAGE {
        return vec![columns];
    }
    let (names, numbers) = columns.split_at_mut(grid.text_columns);
    squeeze(grid, names, if numbers.is_empty() { PAGE } else { PAGE / 2.0 });
    let room = PAGE - span(names) - GAP;
    let even_share = span(numbers) / (span(numbers) / room).ceil();
    let mut groups = vec![names.to_vec()];
    for column in numbers.iter().map(|column| Column { width: column.width.min(room), ..*column }) {
        let last = groups.len() - 1;
        let taken = span(&groups[last]) - span(names);
        if taken + column.width > room || taken >= even_share {
            groups.push(names.to_vec());
        }
        groups.last_mut().into_iter().for_each(|group| group.push(column));
    }
    groups
}

/// A row as LaTeX, and its height. The lines of a heading stand on the rule.
fn set_row(cells: &[String], columns: &[Column], is_heading: bool) -> (String, f64) {
    let mut most_lines = 1;
    let mut set_cell = |column: &Column| {
        let lines: Vec<String> =
            wrap(&cells[column.nth], column.width).iter().map(|line| escaped(line)).collect();
        most_lines = most_lines.max(lines.len());
        if lines.len() < 2 {
            return lines.concat();
        }
        let place = if is_heading { 'b' } else { 't' };
        let side = if column.is_text { 'l' } else { 'r' };
        format!(
            "\\begin{{tabular}}[{place}]{{@{{}}{side}@{{}}}}{}\\end{{tabular}}",
            lines.join("\\\\")
        )
    };
    let cells: Vec<String> = columns.iter().map(&mut set_cell).collect();
    (format!("{} \\\\\n", cells.join(" & ")), most_lines as f64 * LINE)
}

/// One float, with as many of `rows` as fit on a page, and at least one. Returns their number too.
fn float(
    grid: &Grid,
    columns: &[Column],
    rows: &[Vec<String>],
    [caption, label]: [&str; 2],
) -> (String, usize) {
    let (environment, room) =
        if span(columns) <= COLUMN { ("table", COLUMN) } else { ("table*", PAGE) };
    let (heading, heading_height) = set_row(&grid.header, columns, true);
    // A caption is set in larger type than the table.
    let caption_lines = wrap(caption, 0.75 * room).len() + 1;
    let mut height = FURNITURE + heading_height + caption_lines as f64 * CAPTION_LINE;
    let mut body = Vec::new();
    for row in rows {
        let (row, row_height) = set_row(row, columns, false);
        height += row_height;
        if height > PAGE_HEIGHT && !body.is_empty() {
            break;
        }
        body.push(row);
    }
    let sides: String =
        columns.iter().map(|column| if column.is_text { 'l' } else { 'r' }).collect();
    let latex = format!(
        "\\begin{{{environment}}}\n\\centering\n\\caption{{{}}}\n\\label{{{label}}}\n\
         \\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n\
         \\setbox0\\hbox{{\\begin{{tabular}}{{@{{}}{sides}@{{}}}}\n\
         \\toprule\n{heading}\\midrule\n{}\\bottomrule\n\\end{{tabular}}}}\n\
         % On a narrower page, or in larger type, graphicx shrinks it.\n\
         \\ifdim\\wd0>\\linewidth\\ifdefined\\resizebox\\setbox0\\hbox{{\\resizebox{{\\linewidth}}{{!}}{{\\box0}}}}\\fi\\fi\n\
         \\leavevmode\\box0\n\\end{{{environment}}}\n",
        super::caption(caption),
        body.concat()
    );
    (latex, body.len())
}

/// `grid` as floats, of which the first has the label `tab:owner:name`.
pub(crate) fn table(grid: &Grid, owner: &str) -> String {
    let first_label = label("tab", owner, &grid.name);
    let mut floats: Vec<String> = Vec::new();
    for columns in groups(grid) {
        let mut rows = &grid.rows[..];
        loop {
            let [caption, label] = match floats.len() {
                0 => [grid.caption(), first_label.clone()],
                before => [
                    format!("{} (continued; the notes of its first part apply).", grid.title),
                    format!("{first_label}:{}", before + 1),
                ],
            };
            let (latex, taken) = float(grid, &columns, rows, [&caption, &label]);
            floats.push(latex);
            rows = &rows[taken..];
            if rows.is_empty() {
                break;
            }
        }
    }
    let batches: Vec<String> = floats.chunks(MOST_WAITING_FLOATS).map(<[String]>::concat).collect();
    batches.join("\\clearpage\n")
}
