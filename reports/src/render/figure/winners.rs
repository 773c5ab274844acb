//! The series with the least value at each `x` and `y`, and its lead over the next.

use super::Values;
use super::canvas::{Canvas, Medium};
use super::cells::{Cell, Layout};
use super::key::legend;
use super::signs::Sign;
use super::text::{SMALL, widest};
use crate::Figure;
use crate::number::show_short;

fn distinct(coordinates: &[Option<f64>]) -> Vec<f64> {
    let mut distinct: Vec<f64> = coordinates.iter().flatten().copied().collect();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    distinct
}

pub(super) fn draw(figure: &Figure, values: &Values, medium: Medium) -> Canvas {
    let xs = distinct(&values.x);
    let mut ys = distinct(&values.y);
    ys.reverse();
    let [columns, rows] =
        [&xs, &ys].map(|list| list.iter().map(|&value| show_short(value)).collect::<Vec<_>>());
    let lay_out = |names: &[String]| {
        let height = if medium == Medium::Screen { 44.0 } else { 32.0 };
        Layout::new(medium, [&rows, &columns], widest(names, SMALL).max(30.0) + 6.0, height)
    };
    // Where the names do not fit, the cells have letters, which the legend explains.
    let mut in_cells = values.names.clone();
    let mut in_legend = values.names.clone();
    if lay_out(&in_cells).panels() > 1 {
        in_cells = ('A'..='Z').cycle().take(in_cells.len()).map(String::from).collect();
        let explained = in_cells.iter().zip(&values.names);
        in_legend = explained.map(|(letter, name)| format!("{letter}: {name}")).collect();
    }

    let colours = values.colours.clone();
    let cell = |row: usize, column: usize| {
        let at = (0..values.x.len())
            .find(|&at| (values.x[at], values.y[at]) == (Some(xs[column]), Some(ys[row])))?;
        let of_series = values.ours.iter().zip(0..);
        let mut field: Vec<(f64, usize)> =
            of_series.filter_map(|(series, nth)| Some((series[at]?.value?, nth))).collect();
        field.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (least, winner) = *field.first()?;
        let by = if medium == Medium::Screen { "by " } else { "" };
        let lead = field.get(1).map(|next| format!("{by}{:.1}×", next.0 / least));
        Some(Cell {
            lines: [in_cells[winner].clone()].into_iter().chain(lead).collect(),
            colour: colours[winner],
            tip: values.tip(winner, at),
        })
    };
    let layout = lay_out(&in_cells);
    let mut canvas = layout.canvas();
    legend(&mut canvas, in_legend.into_iter().zip(colours.iter().copied().map(Sign::Swatch)));
    layout.draw(&mut canvas, [&figure.y_label, &figure.x_label], cell);
    canvas.notes.push("Each cell has the winner, and its lead over the next.".into());
    canvas
}
