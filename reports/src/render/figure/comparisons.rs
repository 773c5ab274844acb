//! The comparisons of each join as lines between its two lists, after Figure 8 of Zhang et al.

use super::Drawing;
use super::canvas::{Canvas, GREY, INK, Medium};
use super::data::{Data, cell};
use super::text::{SMALL, shortened, widest};
use crate::render::trace::{Trace, TracedJoin};
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;
use std::collections::BTreeSet;

const ROW_HEIGHT: f64 = 15.0;
const PANEL_WIDTH: f64 = 232.0;
const MOST_PANELS_ACROSS: usize = 3;
const IN_VAIN: RGBColor = RGBColor(0xE0, 0x8A, 0x55);
const PAIRED: RGBColor = RGBColor(0x00, 0x4A, 0x75);

pub(crate) fn draw(trace: &Trace) -> Drawing {
    let title = format!("{}: the pairs that each join compares", trace.title);
    let mut rows = Vec::new();
    for join in &trace.joins {
        for action in ["compare", "emit"] {
            let row = |(ancestor, descendant)| {
                vec![join.algorithm.clone(), action.into(), cell(ancestor), cell(descendant)]
            };
            rows.extend(join.all(action).map(row));
        }
    }
    Drawing::new(
        &title,
        String::new(),
        Data { header: "series,action,ancestor,descendant", rows },
        |medium| lay_out(trace, medium),
    )
}

fn lay_out(trace: &Trace, medium: Medium) -> Canvas {
    let most = if medium == Medium::Column { 2 } else { MOST_PANELS_ACROSS };
    let across = trace.joins.len().clamp(1, most);
    let mut canvas = Canvas::new(medium, 28.0 + PANEL_WIDTH * across.max(2) as f64);
    let width = (canvas.width - 2.0 * canvas.margin()) / across as f64;
    let rows = trace.ancestors.len().max(trace.descendants.len());
    for joins in trace.joins.chunks(across) {
        for (nth, join) in joins.iter().enumerate() {
            let left = canvas.margin() + nth as f64 * width;
            panel(&mut canvas, trace, join, left, width);
        }
        canvas.height += (rows as f64 + 3.2) * ROW_HEIGHT;
    }
    canvas.notes.push(
        "Ancestors are on the left and descendants on the right, each with its begin and end. \
        A thick, dark line joins a pair, and a thin, light one is a comparison in vain."
            .into(),
    );
    if has_several_documents(trace) {
        canvas.notes.push("The number before a colon is the document.".into());
    }
    let lacks_rows = |join: &&TracedJoin| join.all("compare").any(|(row, _)| row.is_none());
    for join in trace.joins.iter().filter(lacks_rows) {
        canvas.notes.push(format!("{} does not say which rows it compares.", join.algorithm));
    }
    canvas
}

fn has_several_documents(trace: &Trace) -> bool {
    trace.nodes.first().map(|node| node.document) != trace.nodes.last().map(|node| node.document)
}

/// Draws one join below all that the canvas has.
fn panel(canvas: &mut Canvas, trace: &Trace, join: &TracedJoin, left: f64, width: f64) {
    let middle = left + width / 2.0;
    let top = canvas.height + ROW_HEIGHT / 2.0;
    let name = shortened(&join.algorithm, canvas.text_size(), width - 8.0);
    canvas.text(&name, (middle, top), canvas.text_size(), HPos::Center, INK);
    let count = format!("{} compared", join.all("compare").count());
    canvas.text(&count, (middle, top + ROW_HEIGHT), SMALL, HPos::Center, GREY);

    let label = |&node: &usize| {
        let node = &trace.nodes[node];
        let document = if has_several_documents(trace) {
            format!("{}:", node.document)
        } else {
            String::new()
        };
        let end = if node.end > node.begin { format!("–{}", node.end) } else { String::new() };
        format!("{document}{}{end}", node.begin)
    };
    let ancestors: Vec<String> = trace.ancestors.iter().map(label).collect();
    let descendants: Vec<String> = trace.descendants.iter().map(label).collect();
    let most = width / 2.0 - 16.0;
    let from = left + (10.0 + widest(&ancestors, SMALL)).min(most);
    let to = left + width - (10.0 + widest(&descendants, SMALL)).min(most);
    // The shorter list is spread over the height of the longer, so that the lines stay level.
    let rows = ancestors.len().max(descendants.len()) as f64;
    let y = |row: usize, length: usize| {
        top + ROW_HEIGHT * (1.7 + (row as f64 + 0.5) * rows / length as f64)
    };
    for (row, text) in ancestors.iter().enumerate() {
        canvas.text(text, (from - 3.0, y(row, ancestors.len())), SMALL, HPos::Right, INK);
    }
    for (row, text) in descendants.iter().enumerate() {
        canvas.text(text, (to + 3.0, y(row, descendants.len())), SMALL, HPos::Left, INK);
    }

    // The pairs come last, so that they lie on top.
    for (action, thickness, colour) in [("compare", 0.7, IN_VAIN), ("emit", 1.6, PAIRED)] {
        let pairs = join.all(action).filter_map(|(ancestor, descendant)| ancestor.zip(descendant));
        for (ancestor, descendant) in pairs.collect::<BTreeSet<_>>() {
            let start = (from, y(ancestor as usize, ancestors.len()));
            let end = (to, y(descendant as usize, descendants.len()));
            canvas.line(start, end, thickness, colour);
        }
    }
}
