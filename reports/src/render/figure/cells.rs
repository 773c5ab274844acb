//! Lays out a grid of coloured cells.

use super::canvas::{COLUMN_WIDTH, Canvas, FAINT, INK, Medium};
use super::colours::ink_on;
use super::key::{LONGEST_NAME, axis_name, column_labels};
use super::text::{SMALL, shortened, widest};
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

pub(super) struct Cell {
    pub lines: Vec<String>,
    pub colour: RGBColor,
    pub tip: String,
}

pub(super) struct Layout<'a> {
    medium: Medium,
    rows: &'a [String],
    columns: &'a [String],
    left: f64,
    cell_width: f64,
    cell_height: f64,
    /// Columns that do not fit side by side go into further panels below.
    columns_a_panel: usize,
}

impl<'a> Layout<'a> {
    pub fn new(
        medium: Medium,
        [rows, columns]: [&'a [String]; 2],
        least_width: f64,
        cell_height: f64,
    ) -> Layout<'a> {
        let count = columns.len().max(1);
        let (left, cell_width, columns_a_panel) = match medium {
            Medium::Screen => {
                let left = widest(rows, SMALL) + 22.0;
                (left, least_width.max((700.0 - left) / count as f64).min(160.0), count)
            }
            Medium::Column => {
                let left = widest(rows, SMALL).min(LONGEST_NAME) + 10.0;
                let room = COLUMN_WIDTH - left - 2.0;
                let panels = count.div_ceil(((room / least_width) as usize).max(1));
                let columns_a_panel = count.div_ceil(panels);
                (left, (room / columns_a_panel as f64).min(90.0), columns_a_panel)
            }
        };
        Layout { medium, rows, columns, left, cell_width, cell_height, columns_a_panel }
    }

    pub fn panels(&self) -> usize {
        self.columns.len().div_ceil(self.columns_a_panel)
    }

    pub fn canvas(&self) -> Canvas {
        let width = self.left + self.cell_width * self.columns.len() as f64 + 14.0;
        Canvas::new(self.medium, width.max(500.0))
    }

    /// Draws the `cell` of each row and column, between two texts.
    pub fn draw(
        &self,
        canvas: &mut Canvas,
        [above, below]: [&str; 2],
        cell: impl Fn(usize, usize) -> Option<Cell>,
    ) {
        canvas.paragraph(above, canvas.text_size(), INK);
        canvas.height += 6.0;
        let middle = |column: usize| {
            self.left + ((column % self.columns_a_panel) as f64 + 0.5) * self.cell_width
        };
        let all: Vec<usize> = (0..self.columns.len()).collect();
        for panel in all.chunks(self.columns_a_panel) {
            for (row, name) in self.rows.iter().enumerate() {
                let y = canvas.height + self.cell_height / 2.0;
                let name = shortened(name, SMALL, self.left - 9.0);
                canvas.text(&name, (self.left - 6.0, y), SMALL, HPos::Right, INK);
                for &column in panel {
                    self.draw_cell(canvas, (middle(column), y), cell(row, column));
                }
                canvas.height += self.cell_height;
            }
            let label = |&column: &usize| (middle(column), self.columns[column].clone());
            column_labels(canvas, &panel.iter().map(label).collect::<Vec<_>>(), self.cell_width);
        }
        axis_name(canvas, below, self.left + self.cell_width * self.columns_a_panel as f64 / 2.0);
    }

    fn draw_cell(&self, canvas: &mut Canvas, (x, y): (f64, f64), cell: Option<Cell>) {
        let missing =
            || Cell { lines: vec!["–".into()], colour: FAINT, tip: "not measured".into() };
        let Cell { lines, colour, tip } = cell.unwrap_or_else(missing);
        let gap = if canvas.is_narrow() { 0.4 } else { 0.8 };
        let across = self.cell_width / 2.0 - gap;
        let down = self.cell_height / 2.0 - gap;
        canvas.rectangle((x - across, y - down), (x + across, y + down), colour);
        canvas.tip((x - across, y - down), (x + across, y + down), tip);
        for (nth, line) in lines.iter().enumerate() {
            let y = y + (nth as f64 + 0.5 - lines.len() as f64 / 2.0) * 14.0;
            canvas.text(line, (x, y), SMALL, HPos::Center, ink_on(colour));
        }
    }
}
