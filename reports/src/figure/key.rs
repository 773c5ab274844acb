//! What figures of every kind have around them: the legend, and the labels under their columns.

use super::canvas::{Canvas, INK, Point, SMALL, TEXT, text_width, wrap};
use plotters::style::text_anchor::HPos;
use plotters::style::{RGBColor, WHITE};

/// What a legend shows beside a name.
#[derive(Clone, Copy)]
pub(super) enum Sign {
    Bar(RGBColor),
    /// A series' colour and its place among the series.
    Point(RGBColor, usize),
    Paper,
    Bound,
}

pub(super) fn draw_sign(canvas: &mut Canvas, (x, y): Point, sign: Sign) {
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
