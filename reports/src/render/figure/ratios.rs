//! The front page's figure: a marker for each of the papers' claims, at our figure over the paper's.

use super::Drawing;
use super::axis::Axis;
use super::canvas::{Canvas, FAINT, GREY, INK, Medium};
use super::colours::rgb;
use super::data::{Data, cell};
use super::key::{LONGEST_NAME, axis_name, legend, tick_labels, upright_grid};
use super::signs::{Sign, draw_sign};
use super::text::{SMALL, shortened, widest};
use crate::claims::{MATCHING_FACTOR, Standing};
use plotters::style::text_anchor::HPos;

/// Ratios further from 1 are drawn at the edge.
const FURTHEST: f64 = 1000.0;

/// One claim.
pub(crate) struct Mark {
    /// None if there is no figure of the paper's to compare with.
    pub ratio: Option<f64>,
    pub standing: Standing,
    pub letter: String,
    pub tip: String,
    pub link: String,
}

/// An experiment's name and its claims.
pub(crate) type Row = (String, Vec<Mark>);

fn sign_of(standing: Standing) -> Sign {
    let (colour, marker) = match standing {
        Standing::ReproducedInSize => (0x005F96, 0),
        Standing::Reproduced => (0x3F8FC4, 4),
        Standing::NotReproduced => (0xB33C00, 3),
        Standing::Inconclusive => (0x666666, 7),
    };
    Sign::Point(rgb(colour), marker)
}

/// For each of `xs`, the first line on which it is `spacing` away from those before it.
fn lines_of(xs: &[f64], spacing: f64) -> Vec<usize> {
    let mut lines: Vec<usize> = Vec::new();
    for x in xs {
        let is_free = |line: &usize| {
            xs.iter()
                .zip(&lines)
                .all(|(other, own)| own != line || (x - other).abs() > spacing - 0.5)
        };
        lines.push((0..).find(is_free).unwrap_or(0));
    }
    lines
}

fn draw_on(medium: Medium, rows: &[Row]) -> Canvas {
    let mut canvas = Canvas::new(medium, 900.0);
    let marks = || rows.iter().flat_map(|(_, marks)| marks);
    let occurring =
        Standing::ALL.into_iter().filter(|&own| marks().any(|mark| mark.standing == own));
    legend(&mut canvas, occurring.map(|standing| (standing.wording().into(), sign_of(standing))));

    // Claims without a ratio stand in a block at the right.
    let in_a_block_line = if canvas.is_narrow() { 4 } else { 8 };
    // A marker needs room for its letter.
    let spacing = if canvas.is_narrow() { 18.0 } else { 23.0 };
    let block_left = canvas.width - canvas.margin() - spacing * in_a_block_line as f64;
    let names = rows.iter().map(|(name, _)| name);
    let left = canvas.margin() + widest(names, SMALL).min(LONGEST_NAME) + 12.0;
    let right = block_left - 18.0;
    let within = |ratio: f64| ratio.clamp(1.0 / FURTHEST, FURTHEST);
    let ratios = marks().filter_map(|mark| mark.ratio).map(within);
    let axis = Axis::new(ratios.chain([0.2, 5.0]), true);
    let x_of = |ratio: f64| left + axis.share(within(ratio)) * (right - left);
    // In a paper's column, all the experiments must fit on one page.
    let [first_line, further_line] =
        if medium == Medium::Column { [13.0, 9.5] } else { [20.0, 13.0] };
    let places_of = |marks: &[Mark]| {
        let mut in_block =
            (0..in_a_block_line).cycle().map(|nth| block_left + 4.0 + nth as f64 * spacing);
        let place = |mark: &Mark| mark.ratio.map(x_of).or_else(|| in_block.next());
        let xs: Vec<f64> = marks.iter().filter_map(place).collect();
        let lines = lines_of(&xs, spacing);
        let height =
            lines.iter().max().map_or(0.0, |&last| last as f64) * further_line + first_line;
        (xs, lines, height)
    };

    let heading = canvas.height + 6.0;
    canvas.text("within 2×", (x_of(1.0), heading), SMALL, HPos::Center, GREY);
    canvas.text("no ratio", (block_left, heading), SMALL, HPos::Left, GREY);
    canvas.height += 15.0;
    let top = canvas.height;
    let depth: f64 = rows.iter().map(|(_, marks)| places_of(marks).2).sum();
    let band = [1.0 / MATCHING_FACTOR, MATCHING_FACTOR].map(x_of);
    canvas.rectangle((band[0], top), (band[1], top + depth), rgb(0xE6F1F8));
    upright_grid(&mut canvas, &axis, x_of, depth);
    canvas.line((x_of(1.0), top), (x_of(1.0), top + depth), 0.9, INK);

    for (name, marks) in rows {
        let (xs, lines, height) = places_of(marks);
        let row_top = canvas.height;
        let edges = [canvas.margin(), canvas.width - canvas.margin()];
        canvas.line((edges[0], row_top), (edges[1], row_top), 0.8, FAINT);
        let name = shortened(name, SMALL, LONGEST_NAME);
        canvas.text(&name, (left - 10.0, row_top + first_line / 2.0), SMALL, HPos::Right, INK);
        for ((mark, x), line) in marks.iter().zip(xs).zip(lines) {
            let at = (x, row_top + first_line / 2.0 + line as f64 * further_line);
            draw_sign(&mut canvas, at, sign_of(mark.standing));
            let beside = if canvas.is_narrow() { 4.2 } else { 5.0 };
            canvas.text(&mark.letter, (x + beside, at.1), SMALL, HPos::Left, INK);
            canvas.tip_at(at, mark.tip.clone()).link = Some(mark.link.clone());
        }
        canvas.height += height;
    }
    canvas.line((left, canvas.height), (right, canvas.height), 0.9, INK);
    tick_labels(&mut canvas, &axis, x_of);
    axis_name(&mut canvas, "Our figure ÷ the paper's, log scale", left.midpoint(right));
    canvas.notes.push(
        "The scoreboard's table has each letter's claim. A claim has no ratio if its paper prints no figure, or if ours is missing or a bound."
            .into(),
    );
    if marks().filter_map(|mark| mark.ratio).any(|ratio| within(ratio) != ratio) {
        canvas.notes.push("A ratio of 0, or beyond the axis, is drawn at its end.".into());
    }
    canvas
}

pub(crate) fn draw(rows: &[Row], caveats: String) -> Drawing {
    let title = "Our figure against the paper's, for each claim";
    let mut marks = Vec::new();
    for (experiment, own) in rows {
        let row = |mark: &Mark| {
            vec![
                experiment.clone(),
                mark.letter.clone(),
                mark.standing.wording().into(),
                cell(mark.ratio),
            ]
        };
        marks.extend(own.iter().map(row));
    }
    Drawing::new(
        title,
        caveats,
        Data { header: "experiment,mark,standing,size_ratio", rows: marks },
        |medium| draw_on(medium, rows),
    )
}
