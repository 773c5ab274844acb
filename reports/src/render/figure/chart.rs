//! Bars and lines.

use super::axis::{Axis, foot_of};
use super::canvas::{COLUMN_WIDTH, Canvas, FAINT, GREY, INK, Medium, Point};
use super::key::{axis_name, column_labels, legend, tick_labels};
use super::signs::{KINDS_OF_BAR, Sign, draw_bound, draw_sign, fill_bar, line_colour, points_of};
use super::text::{SMALL, label_width, widest};
use super::{Values, colours, rows};
use crate::Figure;
use crate::formula::Estimate;
use crate::number::list;
use crate::number::show_short;
use crate::spec::Kind;
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

/// A thinner bar cannot show its hatching.
const THINNEST_HATCHED_BAR: f64 = 6.0;

/// Where cases and series lie from left to right.
struct Across<'a> {
    values: &'a Values,
    /// If cases lie by their `x`, and not in columns.
    numeric: Option<Axis>,
    left: f64,
    room: f64,
    column: f64,
    /// From one series to the next within a case.
    step: f64,
}

impl<'a> Across<'a> {
    fn new(figure: &Figure, values: &'a Values, medium: Medium) -> Across<'a> {
        let columns = values.labels.len().max(1) as f64;
        let series = values.series.len().max(1) as f64;
        let bars = figure.kind == Kind::Bars;
        let numeric = (!bars && figure.x.is_some())
            .then(|| Axis::new(values.x.iter().flatten().copied(), figure.log_x));
        let ticks = values.axis(figure).ticks.into_iter().map(show_short);
        let left = if medium == Medium::Column { widest(ticks, SMALL) + 10.0 } else { 62.0 };
        let needed = label_width(&values.labels).max(if bars { series * 9.0 + 12.0 } else { 0.0 });
        let room = match medium {
            Medium::Column => COLUMN_WIDTH - left - 3.0,
            Medium::Screen if numeric.is_some() => 640.0,
            Medium::Screen => (needed * columns).clamp(640.0, 4000.0),
        };
        let column = room / columns;
        // In a column, lines stand a little apart too, so that equal values do not hide each other.
        let step = match numeric {
            _ if bars => (0.78 * column / series).clamp(1.0, 60.0),
            Some(_) => 0.0,
            None => (0.6 * column / series).min(5.0),
        };
        Across { values, numeric, left, room, column, step }
    }

    fn on_axis(&self, axis: &Axis, value: f64) -> f64 {
        const INSET: f64 = 16.0;
        self.left + INSET + axis.share(value) * (self.room - 2.0 * INSET)
    }

    fn of_case(&self, at: usize) -> Option<f64> {
        Some(match &self.numeric {
            Some(axis) => self.on_axis(axis, self.values.x[at].filter(|&x| axis.holds(x))?),
            None => self.left + (at as f64 + 0.5) * self.column,
        })
    }

    fn of(&self, series: usize, at: usize) -> Option<f64> {
        let offset = series as f64 + 0.5 - self.values.series.len() as f64 / 2.0;
        Some(self.of_case(at)? + offset * self.step)
    }

    /// The cases whose `x` has no place on the axis.
    fn left_out(&self) -> Vec<&str> {
        let is_off = |at: &usize| self.values.x[*at].is_some() && self.of_case(*at).is_none();
        (0..self.values.x.len()).filter(is_off).map(|at| &self.values.labels[at][..]).collect()
    }

    fn draw_labels(&self, canvas: &mut Canvas, name: &str) {
        match &self.numeric {
            Some(axis) => tick_labels(canvas, axis, |tick| self.on_axis(axis, tick)),
            None => {
                let places = (0..self.values.labels.len()).filter_map(|at| self.of_case(at));
                let labels: Vec<_> = places.zip(self.values.labels.iter().cloned()).collect();
                column_labels(canvas, &labels, self.column);
            }
        }
        axis_name(canvas, name, self.left + self.room / 2.0);
    }

    /// A line across the whole plot.
    fn rule(&self, canvas: &mut Canvas, y: f64, width: f64, colour: RGBColor) {
        canvas.line((self.left, y), (self.left + self.room, y), width, colour);
    }
}

/// Where values lie from bottom to top.
struct Plot {
    axis: Axis,
    height: f64,
    bottom: f64,
    /// Where bars start.
    foot: f64,
}

impl Plot {
    fn y(&self, value: f64) -> f64 {
        self.bottom - self.axis.share(value) * self.height
    }

    /// Draws the value axis with its name and its grid.
    fn new(canvas: &mut Canvas, figure: &Figure, across: &Across<'_>) -> Plot {
        canvas.paragraph(&figure.value_axis_name(), canvas.text_size(), INK);
        let height = if canvas.is_narrow() { 170.0 } else { 270.0 };
        canvas.height += 14.0 + height;
        let bottom = canvas.height;
        let mut plot = Plot { axis: across.values.axis(figure), height, bottom, foot: bottom };
        plot.foot = plot.y(foot_of(figure));
        for &tick in &plot.axis.ticks {
            across.rule(canvas, plot.y(tick), 0.8, FAINT);
            let at = (across.left - 6.0, plot.y(tick));
            canvas.text(&show_short(tick), at, SMALL, HPos::Right, INK);
        }
        plot
    }

    /// The top and the bottom of an interval that is long enough to see.
    fn whisker(&self, estimate: Estimate) -> Option<[f64; 2]> {
        let [top, bottom] = [estimate.high, estimate.low].map(|end| self.y(end));
        (estimate.value.is_some() && bottom - top > 1.5).then_some([top, bottom])
    }

    /// Draws the bar of the `nth` series, and returns its corners.
    fn draw_bar(
        &self,
        canvas: &mut Canvas,
        (x, y): Point,
        width: f64,
        estimate: Estimate,
        (colour, nth): (RGBColor, usize),
    ) -> [Point; 2] {
        let half = width / 2.0 - 0.5;
        if estimate.value == Some(0.0) {
            canvas.text("0", (x, y - 8.0), SMALL, HPos::Center, colour);
            return [(x - half, y - 12.0), (x + half, y)];
        }
        let top = if y > self.foot + 1.0 { self.foot } else { y.min(self.foot - 1.0) };
        let bottom = y.max(self.foot);
        let corners = [(x - half, top), (x + half, bottom)];
        fill_bar(canvas, corners, colour, nth);
        if let Some([high, low]) = self.whisker(estimate) {
            canvas.line((x, high), (x, low), 1.0, INK);
            // Black does not show on a dark bar. A hatched one is pale.
            if !canvas.is_narrow() || nth == 0 {
                let [high, low] = [high, low].map(|end| end.clamp(top, bottom));
                let ink = colours::ink_on(line_colour(canvas, colour));
                canvas.line((x, high), (x, low), 1.0, ink);
            }
        }
        corners
    }
}

fn draw_series(canvas: &mut Canvas, plot: &Plot, across: &Across<'_>, series: usize, sign: Sign) {
    let (Sign::Bar(colour, _) | Sign::Point(colour, _)) = sign else { return };
    let mut marks = Vec::new();
    let mut previous = None;
    for (at, estimate) in across.values.ours[series].iter().enumerate() {
        let (Some(x), Some(middle)) = (across.of(series, at), across.of_case(at)) else { continue };
        let Some((estimate, (value, bound))) = estimate.and_then(|e| Some((e, e.shown()?))) else {
            // Lines lie too close for their marks to stand side by side.
            let x = if let Sign::Bar(..) = sign { x } else { middle };
            canvas.text("×", (x, plot.bottom - 8.0), SMALL, HPos::Center, GREY);
            previous = None;
            continue;
        };
        let tip = across.values.tip(series, at);
        if !plot.axis.holds(value) {
            let at = (x, plot.bottom - 8.0);
            canvas.text(&show_short(value), at, SMALL, HPos::Center, line_colour(canvas, colour));
            canvas.tip_at(at, tip);
            previous = None;
            continue;
        }
        let point = (x, plot.y(value));
        if let Sign::Bar(..) = sign {
            let [from, to] = plot.draw_bar(canvas, point, across.step, estimate, (colour, series));
            // A bar may be too low to point at.
            canvas.tip((from.0, from.1 - 4.0), (to.0, to.1 + 4.0), tip);
        } else {
            let whisker = plot.whisker(estimate).map(|ends| (ends.map(|y| (x, y)), 1.0));
            let thickness = if canvas.is_narrow() { 1.2 } else { 1.7 };
            let line = previous.replace(point).map(|from| ([from, point], thickness));
            for ([from, to], width) in whisker.into_iter().chain(line) {
                canvas.line(from, to, width, line_colour(canvas, colour));
            }
            marks.push(point);
            canvas.tip_at(point, tip);
        }
        if !bound.is_empty() {
            draw_bound(canvas, (x, point.1 - 8.0), bound);
        }
    }
    // Last, so that no line crosses a hollow marker.
    marks.into_iter().for_each(|point| draw_sign(canvas, point, sign));
}

fn draw_upright(figure: &Figure, across: &Across<'_>, medium: Medium) -> Canvas {
    let values = across.values;
    let mut canvas = Canvas::new(medium, across.left + across.room + 24.0);
    let colours = values.colours.clone();
    let signs: Vec<Sign> = match figure.kind {
        Kind::Bars => colours.into_iter().zip(0..).map(|(own, nth)| Sign::Bar(own, nth)).collect(),
        _ => points_of(&colours),
    };
    let bound = values.has_bound().then(|| ("a bound: over its time budget".into(), Sign::Bound));
    legend(&mut canvas, values.legend(&signs).into_iter().chain(bound));
    let plot = Plot::new(&mut canvas, figure, across);
    for (series, &sign) in signs.iter().enumerate() {
        draw_series(&mut canvas, &plot, across, series, sign);
    }
    for y in figure.baseline.map(|value| plot.y(value)).into_iter().chain([plot.bottom, plot.foot])
    {
        across.rule(&mut canvas, y, 0.9, INK);
    }
    for (series, row) in values.paper.iter().enumerate() {
        for (at, printed) in row.iter().enumerate() {
            let printed = printed.filter(|&value| plot.axis.holds(value));
            if let Some(point) = across.of(series, at).zip(printed.map(|value| plot.y(value))) {
                draw_sign(&mut canvas, point, Sign::Paper);
                canvas.tip_at(point, values.tip(series, at));
            }
        }
    }
    across.draw_labels(&mut canvas, &figure.x_label);
    canvas
}

pub(super) fn draw(figure: &Figure, values: &Values, medium: Medium) -> Canvas {
    let across = Across::new(figure, values, medium);
    let is_crowded = across.column < SMALL
        || across.step < THINNEST_HATCHED_BAR
        || values.series.len() > KINDS_OF_BAR;
    let mut canvas = match (medium, figure.kind) {
        (Medium::Column, Kind::Bars) if is_crowded => rows::draw(figure, values),
        _ => draw_upright(figure, &across, medium),
    };
    let left_out = across.left_out();
    if !left_out.is_empty() {
        canvas.notes.push(format!(
            "Left out, since a log scale has no x of 0 or less: “{}”.",
            list(left_out)
        ));
    }
    if figure.log && values.shown().flatten().any(|(value, _)| value <= 0.0) {
        canvas
            .notes
            .push("A value of 0 or less is off the log scale, and is written at its end.".into());
    }
    if values.has_cut_interval(figure) {
        canvas.notes.push("An interval that reaches the edge goes on beyond it.".into());
    }
    if values.has_gap() {
        canvas.notes.push("× marks a figure that was not measured.".into());
    }
    canvas
}
