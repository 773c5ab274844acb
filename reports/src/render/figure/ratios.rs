//! The front page's figure: a row for each claim, with a marker at our figure over the paper's.

use super::Drawing;
use super::axis::Axis;
use super::canvas::{Canvas, FAINT, INK, Medium};
use super::colours::rgb;
use super::data::{Data, cell};
use super::key::{axis_name, legend, tick_labels, upright_grid};
use super::signs::{Sign, draw_sign};
use super::text::{SMALL, shortened, wrap};
use crate::claims::{MATCHING_FACTOR, Standing};
use crate::number::show_short;
use plotters::style::text_anchor::HPos;

/// Ratios further from 1 are drawn at the edge.
const FURTHEST: f64 = 1000.0;
const LINE: f64 = 12.5;
/// In a paper's column all rows must fit on a page, so with more than this each gets one line.
const MOST_WRAPPED_ROWS: usize = 20;

/// One claim.
pub(crate) struct Mark {
    pub experiment: String,
    /// The claim's words.
    pub label: String,
    pub ratio: f64,
    pub standing: Standing,
    pub tip: String,
    pub link: String,
}

fn sign_of(standing: Standing) -> Sign {
    let (colour, marker) = match standing {
        Standing::ReproducedInSize => (0x005F96, 0),
        Standing::Reproduced => (0x3F8FC4, 4),
        Standing::NotReproduced => (0xB33C00, 3),
        Standing::Inconclusive => (0x666666, 7),
    };
    Sign::Point(rgb(colour), marker)
}

fn draw_on(medium: Medium, marks: &[Mark]) -> Canvas {
    let mut canvas = Canvas::new(medium, 900.0);
    let occurring =
        Standing::ALL.into_iter().filter(|&own| marks.iter().any(|mark| mark.standing == own));
    legend(&mut canvas, occurring.map(|standing| (standing.wording().into(), sign_of(standing))));

    let margin = canvas.margin();
    let left = canvas.width * if canvas.is_narrow() { 0.68 } else { 0.55 };
    let right = canvas.width - margin - if canvas.is_narrow() { 6.0 } else { 34.0 };
    let within = |ratio: f64| ratio.clamp(1.0 / FURTHEST, FURTHEST);
    let axis = Axis::new(marks.iter().map(|mark| within(mark.ratio)).chain([0.2, 5.0]), true);
    let x_of = |ratio: f64| left + axis.share(within(ratio)) * (right - left);
    let room = left - margin - 8.0;
    let most_lines = if canvas.is_narrow() && marks.len() > MOST_WRAPPED_ROWS { 1.0 } else { 2.7 };
    let labels = marks
        .iter()
        .map(|mark| wrap(&shortened(&mark.label, SMALL, most_lines * room), SMALL, room));
    let labels: Vec<Vec<String>> = labels.collect();
    let padding = if canvas.is_narrow() { 2.0 } else { 9.0 };
    let height_of = |lines: &Vec<String>| lines.len() as f64 * LINE + padding;

    let top = canvas.height;
    let depth: f64 = labels.iter().map(height_of).sum();
    let band = [1.0 / MATCHING_FACTOR, MATCHING_FACTOR].map(x_of);
    canvas.rectangle((band[0], top), (band[1], top + depth), rgb(0xE6F1F8));
    upright_grid(&mut canvas, &axis, x_of, depth);
    canvas.line((x_of(1.0), top), (x_of(1.0), top + depth), 0.9, INK);
    for (mark, lines) in marks.iter().zip(&labels) {
        let row_top = canvas.height;
        canvas.line((margin, row_top), (right, row_top), 0.8, FAINT);
        for (nth, line) in lines.iter().enumerate() {
            let y = row_top + padding / 2.0 + (nth as f64 + 0.5) * LINE;
            canvas.text(line, (margin, y), SMALL, HPos::Left, INK);
        }
        let at = (x_of(mark.ratio), row_top + height_of(lines) / 2.0);
        draw_sign(&mut canvas, at, sign_of(mark.standing));
        if !canvas.is_narrow() {
            // On the side that is away from the line at 1.
            let is_left = mark.ratio < 1.0 && at.0 > left + 30.0;
            let (gap, side) = if is_left { (-8.0, HPos::Right) } else { (8.0, HPos::Left) };
            canvas.text(&show_short(mark.ratio), (at.0 + gap, at.1), SMALL, side, INK);
        }
        canvas.tip_at(at, mark.tip.clone()).link = Some(mark.link.clone());
        canvas.height += height_of(lines);
    }
    canvas.line((left, canvas.height), (right, canvas.height), 0.9, INK);
    tick_labels(&mut canvas, &axis, x_of);
    axis_name(&mut canvas, "Our figure ÷ the paper's, log scale", left.midpoint(right));
    canvas.notes.push("The band is within twice the paper's figure. A claim is left out if its paper prints no figure, or if ours is missing or a bound.".into());
    if marks.iter().any(|mark| within(mark.ratio) != mark.ratio) {
        canvas.notes.push("A ratio of 0, or beyond the axis, is drawn at its end.".into());
    }
    canvas
}

pub(crate) fn draw(marks: &[Mark], caveats: String) -> Drawing {
    let row = |mark: &Mark| {
        vec![
            mark.experiment.clone(),
            mark.label.clone(),
            mark.standing.wording().into(),
            cell(Some(mark.ratio)),
        ]
    };
    let data = Data {
        header: "experiment,mark,standing,size_ratio",
        rows: marks.iter().map(row).collect(),
    };
    Drawing::new("Our figures against the papers'", caveats, data, |medium| draw_on(medium, marks))
}
