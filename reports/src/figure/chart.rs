//! Bars and lines.

use super::axis::Axis;
use super::canvas::{Canvas, FAINT, GREY, INK, Point, SMALL, TEXT, text_width, wrap};
use super::{Values, colours, metric_label};
use crate::Figure;
use crate::formula::Estimate;
use crate::number::show_short;
use crate::presentation::Kind;
use plotters::style::text_anchor::HPos;
use plotters::style::{RGBColor, WHITE};

const LEFT: f64 = 62.0;
const RIGHT: f64 = 24.0;
const PLOT_HEIGHT: f64 = 270.0;

/// What a legend shows beside a name.
#[derive(Clone, Copy)]
pub(super) enum Sign {
    Bar(RGBColor),
    /// A series' colour and its place among the series.
    Point(RGBColor, usize),
    Paper,
    Bound,
}

fn draw_sign(canvas: &mut Canvas, (x, y): Point, sign: Sign) {
    match sign {
        Sign::Bar(colour) => canvas.rectangle((x - 5.5, y - 5.5), (x + 5.5, y + 5.5), colour),
        Sign::Point(colour, nth) => {
            let (corners, radius) =
                [(20, 4.2), (3, 5.6), (4, 5.2), (3, -5.6), (5, 4.8), (6, 4.4)][nth % 6];
            canvas.marker((x, y), corners, radius, colour);
        }
        Sign::Paper => [(5.2, INK), (3.3, WHITE)]
            .into_iter()
            .for_each(|(radius, colour)| canvas.marker((x, y), 4, radius, colour)),
        Sign::Bound => canvas.marker((x, y), 3, 5.0, INK),
    }
}

pub(super) fn legend(canvas: &mut Canvas, entries: impl Iterator<Item = (String, Sign)>) {
    let mut x = Canvas::MARGIN;
    for (name, sign) in entries {
        let width = text_width(&name, TEXT) + 18.0;
        if x > Canvas::MARGIN && x + width > canvas.width - Canvas::MARGIN {
            (x, canvas.height) = (Canvas::MARGIN, canvas.height + 19.0);
        }
        let y = canvas.height + 9.0;
        draw_sign(canvas, (x + 6.0, y), sign);
        canvas.text(&name, (x + 17.0, y), TEXT, HPos::Left, INK);
        x += width + 16.0;
    }
    canvas.height += 26.0;
}

/// Labels under columns of one `width` from `left` on, and the axis's name under them.
pub(super) fn column_labels(canvas: &mut Canvas, labels: &[(f64, String)], width: f64, name: &str) {
    let (top, mut most) = (canvas.height, 1);
    for (x, label) in labels {
        let lines = wrap(label, SMALL, width - 6.0);
        most = most.max(lines.len());
        for (line, nth) in lines.iter().zip(0..) {
            canvas.text(line, (*x, top + 13.0 + f64::from(nth) * 14.0), SMALL, HPos::Center, INK);
        }
    }
    canvas.height += 14.0 * most as f64 + 30.0;
    let middle =
        labels.first().zip(labels.last()).map_or(canvas.width / 2.0, |(a, b)| a.0.midpoint(b.0));
    canvas.text(name, (middle, canvas.height - 10.0), TEXT, HPos::Center, INK);
}

struct Plot {
    axis: Axis,
    bottom: f64,
}

impl Plot {
    fn y(&self, value: f64) -> f64 {
        self.bottom - self.axis.share(value) * PLOT_HEIGHT
    }

    /// Draws the value axis with its name and its grid.
    fn new(canvas: &mut Canvas, figure: &Figure, values: &Values) -> Plot {
        let shown =
            values.ours.iter().flatten().flatten().filter_map(|e| Some((e.shown()?.0, e.high)));
        // The least value stands clear of a logarithmic floor, so that its bar shows.
        let ours = shown.flat_map(|(value, high)| [value / 1.2, value, high]);
        let all =
            ours.chain(values.paper.iter().flatten().flatten().copied()).chain(figure.baseline);
        canvas.paragraph(
            &format!("{}{}", figure.y_label, if figure.log { ", log scale" } else { "" }),
            TEXT,
            INK,
        );
        canvas.height += 14.0 + PLOT_HEIGHT;
        let plot = Plot { axis: Axis::new(all, figure.log), bottom: canvas.height };
        for &tick in &plot.axis.ticks {
            canvas.line((LEFT, plot.y(tick)), (canvas.width - RIGHT, plot.y(tick)), 0.8, FAINT);
            canvas.text(&show_short(tick), (LEFT - 7.0, plot.y(tick)), SMALL, HPos::Right, INK);
        }
        plot
    }

    /// The interval of a value, or the arrow of a bound.
    fn uncertainty(&self, canvas: &mut Canvas, x: f64, estimate: Estimate, colour: RGBColor) {
        match estimate.shown() {
            Some((value, ">")) => draw_sign(canvas, (x, self.y(value) - 8.0), Sign::Bound),
            Some((value, "<")) => canvas.marker((x, self.y(value) - 8.0), 3, -5.0, INK),
            _ if self.y(estimate.low) - self.y(estimate.high) > 1.5 => {
                canvas.line((x, self.y(estimate.low)), (x, self.y(estimate.high)), 1.0, colour);
            }
            _ => {}
        }
    }
}

pub(super) fn draw(figure: &Figure, values: &Values) -> Canvas {
    let (bars, columns) = (figure.kind == Kind::Bars, values.labels.len().max(1) as f64);
    let numeric = (!bars && figure.x.is_some())
        .then(|| Axis::new(values.x.iter().flatten().copied(), figure.log_x));
    let needed =
        values.label_width().max(if bars { values.series.len() as f64 * 9.0 + 12.0 } else { 0.0 });
    let room = if numeric.is_some() { 640.0 } else { (needed * columns).clamp(640.0, 4000.0) };
    let (mut canvas, column) = (Canvas::new(LEFT + room + RIGHT, &figure.title), room / columns);

    let colours = colours::of_series(&values.series);
    let sign =
        |nth: usize| if bars { Sign::Bar(colours[nth]) } else { Sign::Point(colours[nth], nth) };
    let named = values.series.iter().enumerate().map(|(nth, name)| match name.split_once('.') {
        Some((algorithm, metric)) => (format!("{algorithm}: {}", metric_label(metric)), sign(nth)),
        None => (name.clone(), sign(nth)),
    });
    let has_paper = values.paper.iter().flatten().any(Option::is_some);
    let has_bound =
        values.ours.iter().flatten().flatten().any(|e| e.value.is_none() && e.shown().is_some());
    let extras = [
        (has_paper, "the paper", Sign::Paper),
        (has_bound, "a bound: over its time budget", Sign::Bound),
    ];
    legend(&mut canvas, named.chain(extras.into_iter().filter(|e| e.0).map(|e| (e.1.into(), e.2))));

    let plot = Plot::new(&mut canvas, figure, values);
    let bar = ((column - 10.0) / values.series.len().max(1) as f64).clamp(1.0, 34.0);
    let middle = |at: usize| LEFT + (at as f64 + 0.5) * column;
    // Lines stand a little apart too, so that equal values do not hide each other.
    let offset = |nth: usize| nth as f64 + 0.5 - values.series.len() as f64 / 2.0;
    let x_of = |nth: usize, at: usize| match &numeric {
        Some(axis) => Some(LEFT + axis.share(values.x[at]?) * room + offset(nth) * 3.0),
        None => Some(middle(at) + offset(nth) * if bars { bar } else { 5.0 }),
    };
    for (nth, row) in values.ours.iter().enumerate() {
        let mut previous = None;
        for (at, estimate) in row.iter().enumerate() {
            let Some(x) = x_of(nth, at) else { continue };
            let Some((estimate, (value, _))) = estimate.and_then(|e| Some((e, e.shown()?))) else {
                canvas.text("×", (x, plot.bottom - 8.0), SMALL, HPos::Center, GREY);
                previous = None;
                continue;
            };
            let point = (x, plot.y(value));
            if !bars {
                previous
                    .replace(point)
                    .inspect(|&from| canvas.line(from, point, 1.7, colours[nth]));
                draw_sign(&mut canvas, point, sign(nth));
            } else if value == 0.0 {
                canvas.text("0", (x, plot.bottom - 8.0), SMALL, HPos::Center, colours[nth]);
            } else {
                // A ratio on a logarithmic axis rises or falls from its baseline.
                let foot = figure
                    .baseline
                    .filter(|_| figure.log)
                    .map_or(plot.bottom, |value| plot.y(value));
                let (top, bottom) = (point.1.min(foot - 1.0), point.1.max(foot));
                canvas.rectangle(
                    (x - bar / 2.0 + 0.5, top),
                    (x + bar / 2.0 - 0.5, bottom),
                    colours[nth],
                );
            }
            plot.uncertainty(&mut canvas, x, estimate, if bars { INK } else { colours[nth] });
        }
    }
    for y in figure.baseline.map(|value| plot.y(value)).into_iter().chain([plot.bottom]) {
        canvas.line((LEFT, y), (LEFT + room, y), 0.9, INK);
    }
    for (nth, row) in values.paper.iter().enumerate() {
        let points = row
            .iter()
            .enumerate()
            .filter_map(|(at, value)| Some((x_of(nth, at)?, plot.y((*value)?))));
        points.for_each(|point| draw_sign(&mut canvas, point, Sign::Paper));
    }
    let (labels, width): (Vec<_>, f64) = match &numeric {
        Some(axis) => (
            axis.ticks
                .iter()
                .map(|&tick| (LEFT + axis.share(tick) * room, show_short(tick)))
                .collect(),
            room,
        ),
        None => (
            values
                .labels
                .iter()
                .enumerate()
                .map(|(at, label)| (middle(at), label.clone()))
                .collect(),
            column,
        ),
    };
    column_labels(&mut canvas, &labels, width, &figure.x_label);
    if values.ours.iter().flatten().any(|estimate| estimate.and_then(|e| e.shown()).is_none()) {
        canvas.paragraph("× marks a figure that was not measured.", SMALL, GREY);
    }
    canvas
}
