//! What figures of every kind have around them: the legend, and the labels under their columns.

use super::axis::Axis;
use super::canvas::{Canvas, FAINT, INK};
use super::signs::{Sign, draw_sign};
use super::text::{SMALL, breakable, label_width, shortened, text_width, widest, wrap};
use crate::number::show_short;
use plotters::style::text_anchor::HPos;

/// The most room that a name takes beside or under a narrow plot.
pub(super) const LONGEST_NAME: f64 = 150.0;
/// The most lines of a label under a narrow plot.
const MOST_LINES: usize = 3;

pub(super) fn legend(canvas: &mut Canvas, entries: impl Iterator<Item = (String, Sign)>) {
    let size = canvas.text_size();
    let margin = canvas.margin();
    let gap = if canvas.is_narrow() { 8.0 } else { 16.0 };
    let mut x = margin;
    for (name, sign) in entries {
        let name = shortened(&name, size, canvas.width - 2.0 * margin - 18.0);
        let width = text_width(&name, size) + 18.0;
        if x > margin && x + width > canvas.width - margin {
            x = margin;
            canvas.height += size + 4.0;
        }
        let y = canvas.height + 9.0;
        draw_sign(canvas, (x + 6.0, y), sign);
        canvas.text(&name, (x + 17.0, y), size, HPos::Left, INK);
        x += width + gap;
    }
    canvas.height += size + 11.0;
}

/// Labels under columns of one `width`, each at its `x`. Where they do not fit, they are turned.
pub(super) fn column_labels(canvas: &mut Canvas, labels: &[(f64, String)], width: f64) {
    let top = canvas.height;
    let texts: Vec<String> = labels.iter().map(|(_, label)| label.clone()).collect();
    let broken = if canvas.is_narrow() { breakable(&texts) } else { texts.clone() };
    let is_tall = broken.iter().any(|label| wrap(label, SMALL, width - 6.0).len() > MOST_LINES);
    if canvas.is_narrow() && (is_tall || label_width(&broken) - 5.0 > width) {
        for (x, label) in labels {
            canvas.turned_text(&shortened(label, SMALL, LONGEST_NAME), (*x, top + 5.0));
        }
        canvas.height += widest(texts, SMALL).min(LONGEST_NAME) + 9.0;
        return;
    }
    let mut most_lines = 1;
    for ((x, _), label) in labels.iter().zip(&broken) {
        let lines = wrap(label, SMALL, width - 6.0);
        most_lines = most_lines.max(lines.len());
        for (line, nth) in lines.iter().zip(0..) {
            canvas.text(line, (*x, top + 13.0 + f64::from(nth) * 14.0), SMALL, HPos::Center, INK);
        }
    }
    canvas.height += 14.0 * most_lines as f64 + 8.0;
}

/// The name of the axis that runs across, centred on `middle` as far as it fits.
pub(super) fn axis_name(canvas: &mut Canvas, name: &str, middle: f64) {
    let size = canvas.text_size();
    for line in wrap(name, size, canvas.width - 2.0 * canvas.margin()) {
        let rightmost = canvas.width - canvas.margin() - text_width(&line, size) / 2.0;
        let at = (middle.min(rightmost), canvas.height + size * 0.7);
        canvas.text(&line, at, size, HPos::Center, INK);
        canvas.height += size * 1.3;
    }
}

/// Numbers under an axis whose values lie at `x_of`. Those that would collide are left out.
pub(super) fn tick_labels(canvas: &mut Canvas, axis: &Axis, x_of: impl Fn(f64) -> f64) {
    let mut taken_up_to = f64::MIN;
    for &tick in &axis.ticks {
        let label = show_short(tick);
        let half = text_width(&label, SMALL) / 2.0 + 2.0;
        if x_of(tick) - half >= taken_up_to {
            canvas.text(&label, (x_of(tick), canvas.height + 12.0), SMALL, HPos::Center, INK);
            taken_up_to = x_of(tick) + half;
        }
    }
    canvas.height += 22.0;
}

/// Faint lines at the ticks of that axis, from the canvas's height on down.
pub(super) fn upright_grid(
    canvas: &mut Canvas,
    axis: &Axis,
    x_of: impl Fn(f64) -> f64,
    depth: f64,
) {
    for x in axis.ticks.iter().map(|&tick| x_of(tick)) {
        canvas.line((x, canvas.height), (x, canvas.height + depth), 0.8, FAINT);
    }
}
