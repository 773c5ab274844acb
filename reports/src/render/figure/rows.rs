//! Bars that are too many for one column: a row for each case, and in it a marker for each series.

use super::Values;
use super::axis::foot_of;
use super::canvas::{Canvas, FAINT, GREY, INK, Medium};
use super::key::{LONGEST_NAME, axis_name, legend, tick_labels, upright_grid};
use super::signs::{Sign, draw_sign, line_colour, points_of};
use super::text::{SMALL, shortened, widest};
use crate::Figure;
use crate::number::show_short;
use plotters::style::text_anchor::HPos;

/// The most that all rows should take, so that the figure fits on a page.
const MOST_HEIGHT: f64 = 500.0;

/// Room for a sign after the longest bar.
const RIGHT: f64 = 16.0;

pub(super) fn draw(figure: &Figure, values: &Values) -> Canvas {
    let mut canvas = Canvas::new(Medium::Column, 0.0);
    let colours = values.colours.clone();
    let signs = points_of(&colours);
    legend(&mut canvas, values.legend(&signs).into_iter());
    canvas.paragraph(&figure.x_label, SMALL, INK);
    canvas.height += 3.0;

    let left = canvas.margin() + widest(&values.labels, SMALL).min(LONGEST_NAME) + 8.0;
    let right = canvas.width - RIGHT;
    let axis = values.axis(figure);
    let x_of = |value: f64| left + axis.share(value) * (right - left);
    let foot = x_of(foot_of(figure));
    let marks = (values.labels.len() * values.series.len()) as f64;
    let step = (MOST_HEIGHT / marks).clamp(3.0, 6.5);
    let row_height = (step * values.series.len() as f64 + 5.0).max(13.0);
    let top = canvas.height;
    let depth = row_height * values.labels.len() as f64;
    upright_grid(&mut canvas, &axis, x_of, depth);
    for x in figure.baseline.map(x_of).into_iter().chain([left, foot]) {
        canvas.line((x, top), (x, top + depth), 0.9, INK);
    }

    for (at, label) in values.labels.iter().enumerate() {
        let middle = canvas.height + row_height / 2.0;
        let label = shortened(label, SMALL, LONGEST_NAME);
        canvas.text(&label, (left - 6.0, middle), SMALL, HPos::Right, INK);
        canvas.line((canvas.margin(), canvas.height), (right, canvas.height), 0.8, FAINT);
        for (series, &colour) in colours.iter().enumerate() {
            let y = middle + (series as f64 + 0.5 - colours.len() as f64 / 2.0) * step;
            let band = [(left, y - step / 2.0), (right, y + step / 2.0)];
            canvas.tip(band[0], band[1], values.tip(series, at));
            match values.ours[series][at].and_then(|e| Some((e, e.shown()?))) {
                None => canvas.text("×", (left + 7.0, y), SMALL, HPos::Center, GREY),
                Some((_, (value, _))) if !axis.holds(value) => {
                    canvas.text(&show_short(value), (left + 3.0, y), SMALL, HPos::Left, INK);
                }
                Some((estimate, (value, bound))) => {
                    let x = x_of(value);
                    canvas.line((foot, y), (x, y), 0.7, line_colour(&canvas, colour));
                    if bound.is_empty() {
                        canvas.line((x_of(estimate.low), y), (x_of(estimate.high), y), 1.8, INK);
                    }
                    draw_sign(&mut canvas, (x, y), signs[series]);
                    let remark = if value == 0.0 { "0" } else { bound };
                    canvas.text(remark, (x + 5.0, y), SMALL, HPos::Left, INK);
                }
            }
            if let Some(printed) = values.paper[series][at].filter(|&value| axis.holds(value)) {
                draw_sign(&mut canvas, (x_of(printed), y), Sign::Paper);
            }
        }
        canvas.height += row_height;
    }
    canvas.line((left, canvas.height), (right, canvas.height), 0.9, INK);
    tick_labels(&mut canvas, &axis, x_of);
    axis_name(&mut canvas, &figure.value_axis_name(), left.midpoint(right));
    if values.has_bound() {
        canvas.notes.push("> and < mark a bound: a rival was over its time budget.".into());
    }
    canvas
}
