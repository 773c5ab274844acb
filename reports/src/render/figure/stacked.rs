//! Stacked bars: for each join, how a count divides into parts.

use super::Drawing;
use super::canvas::{Canvas, FAINT, GREY, INK, Medium};
use super::colours::{ink_on, rgb};
use super::data::{Data, cell};
use super::key::{LONGEST_NAME, legend};
use super::signs::{Sign, fill_bar};
use super::text::{SMALL, shortened, text_width, widest};
use crate::show_number;
use plotters::style::text_anchor::HPos;

/// Room for a total's digits.
const NUMBER_WIDTH: f64 = 86.0;

/// What is drawn.
pub(crate) struct Stack {
    /// Over the bars.
    pub heading: &'static str,
    /// The name and the colour of each.
    pub parts: Vec<(&'static str, u32)>,
    pub rows: Vec<Row>,
}

/// One join.
pub(crate) struct Row {
    pub name: String,
    /// One for each part, unless it was not simulated.
    pub counts: Option<Vec<f64>>,
}

impl Row {
    fn total(&self) -> f64 {
        self.counts.iter().flatten().fold(0.0, |sum, count| sum + count)
    }
}

/// Where the bar of shares lies.
struct Bar {
    left: f64,
    width: f64,
    half_height: f64,
}

impl Bar {
    fn draw(&self, canvas: &mut Canvas, stack: &Stack, join: &Row, y: f64) {
        let mut x = self.left;
        for (part, &count) in
            join.counts.iter().flatten().enumerate().filter(|(_, count)| **count > 0.0)
        {
            let share = count / join.total();
            let width = share * self.width;
            let (name, colour) = stack.parts[part];
            let colour = rgb(colour);
            let corners = [(x, y - self.half_height), (x + width, y + self.half_height)];
            fill_bar(canvas, corners, colour, part);
            let label = format!("{:.0}%", 100.0 * share);
            let count = show_number(count);
            let tip = format!("{}, {name}: {count} ({label})", join.name);
            canvas.tip(corners[0], corners[1], tip);
            // Text cannot be read on a hatching.
            if !canvas.is_narrow() && text_width(&label, SMALL) + 4.0 < width {
                canvas.text(&label, (x + width / 2.0, y), SMALL, HPos::Center, ink_on(colour));
            }
            x += width;
        }
    }
}

fn draw_legend(canvas: &mut Canvas, stack: &Stack) {
    let occurs = |part: usize| {
        stack.rows.iter().flat_map(|row| &row.counts).any(|counts| counts[part] > 0.0)
    };
    let parts = stack.parts.iter().enumerate().filter(|(part, _)| occurs(*part));
    legend(
        canvas,
        parts.map(|(part, (name, colour))| (name.to_string(), Sign::Bar(rgb(*colour), part))),
    );
}

fn draw_on(medium: Medium, stack: &Stack) -> Canvas {
    let names = stack.rows.iter().map(|join| &join.name);
    let names_width = widest(names, SMALL).min(LONGEST_NAME);
    let mut canvas = Canvas::new(medium, names_width + 650.0);
    // A column has no room for bars of the totals.
    let (totals_width, gap, row_height) =
        if canvas.is_narrow() { (0.0, 4.0, 17.0) } else { (110.0, 24.0, 24.0) };
    let left = canvas.margin() + names_width + 8.0;
    let totals_left = canvas.width - NUMBER_WIDTH - totals_width;
    let bar = Bar { left, width: totals_left - gap - left, half_height: row_height / 2.0 - 2.5 };

    draw_legend(&mut canvas, stack);
    let size = canvas.text_size();
    canvas.text(stack.heading, (left, canvas.height + 8.0), size, HPos::Left, INK);
    canvas.text("Total in a run", (totals_left + 5.0, canvas.height + 8.0), size, HPos::Left, INK);
    canvas.height += 20.0;

    let most = stack.rows.iter().map(Row::total).fold(1.0, f64::max);
    for join in &stack.rows {
        let y = canvas.height + row_height / 2.0;
        canvas.height += row_height;
        let name = shortened(&join.name, SMALL, LONGEST_NAME);
        canvas.text(&name, (left - 6.0, y), SMALL, HPos::Right, INK);
        if join.counts.is_none() {
            canvas.text("not simulated", (left, y), SMALL, HPos::Left, GREY);
            continue;
        }
        canvas.line((left, y), (left + bar.width, y), 0.8, FAINT);
        bar.draw(&mut canvas, stack, join, y);
        let total = join.total();
        let end = totals_left + total / most * totals_width;
        if end > totals_left {
            canvas.rectangle((totals_left, y - 6.0), (end, y + 6.0), GREY);
        }
        canvas.text(&show_number(total), (end + 5.0, y), SMALL, HPos::Left, INK);
    }
    for (share, label, align) in [(0.0, "0", HPos::Left), (1.0, "100%", HPos::Right)] {
        canvas.text(label, (left + share * bar.width, canvas.height + 8.0), SMALL, align, INK);
    }
    canvas.height += 16.0;
    canvas
}

impl Stack {
    pub fn draw(&self, title: &str, caveats: String) -> Drawing {
        let mut rows = Vec::new();
        for row in &self.rows {
            for (nth, (part, _)) in self.parts.iter().enumerate() {
                rows.push(vec![
                    row.name.clone(),
                    part.to_string(),
                    cell(row.counts.as_ref().map(|counts| counts[nth])),
                ]);
            }
        }
        Drawing::new(title, caveats, Data { header: "series,part,value", rows }, |medium| {
            draw_on(medium, self)
        })
    }
}
