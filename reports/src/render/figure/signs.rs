//! The markers and hatchings that tell series apart, with or without colour.

use super::canvas::{Canvas, INK, Point};
use super::colours::{blend, darkened, rgb};
use crate::spec::palette::OF_RIVALS;
use plotters::style::{RGBColor, WHITE};
use std::f64::consts::TAU;

/// What stands for a series, or for a kind of figure.
#[derive(Clone, Copy)]
pub(super) enum Sign {
    /// A series' colour and its place among the series.
    Bar(RGBColor, usize),
    /// A colour and the number of a marker.
    Point(RGBColor, usize),
    /// A plain colour.
    Swatch(RGBColor),
    Paper,
    Bound,
}

/// A polygon around a point.
#[derive(Clone, Copy)]
struct Outline {
    corners: u32,
    radius: f64,
    /// The share of a full turn from the top to its first corner.
    turn: f64,
    /// Every second corner lies at this share of the radius. Below 1, that makes a star.
    waist: f64,
}

const CIRCLE: Outline = Outline { corners: 20, radius: 4.2, turn: 0.0, waist: 1.0 };
const UP: Outline = Outline { corners: 3, radius: 5.6, ..CIRCLE };
const DOWN: Outline = Outline { turn: 0.5, ..UP };
const LEFT: Outline = Outline { turn: 0.75, ..UP };
const RIGHT: Outline = Outline { turn: 0.25, ..UP };
const DIAMOND: Outline = Outline { corners: 4, radius: 5.2, ..CIRCLE };
const SQUARE: Outline = Outline { turn: 0.125, ..DIAMOND };
const STAR: Outline = Outline { corners: 10, radius: 6.0, turn: 0.0, waist: 0.45 };
const PLUS: Outline = Outline { corners: 8, radius: 6.2, turn: 0.0, waist: 0.33 };
const CROSS: Outline = Outline { turn: 0.125, ..PLUS };

/// Each with whether it is hollow. The hollow diamond is the paper's.
const MARKERS: [(Outline, bool); 16] = [
    (CIRCLE, false),
    (UP, true),
    (SQUARE, false),
    (DOWN, false),
    (CIRCLE, true),
    (STAR, false),
    (SQUARE, true),
    (CROSS, false),
    (UP, false),
    (DOWN, true),
    (DIAMOND, false),
    (PLUS, false),
    (LEFT, true),
    (RIGHT, false),
    (RIGHT, true),
    (LEFT, false),
];

/// A marker for each series. It goes with the colour, so a rival keeps both from figure to figure.
/// Any other colour gets a marker that is free.
pub(super) fn points_of(colours: &[RGBColor]) -> Vec<Sign> {
    let own_marker = |colour: RGBColor| OF_RIVALS.iter().position(|&known| rgb(known) == colour);
    let taken: Vec<usize> = colours.iter().filter_map(|&colour| own_marker(colour)).collect();
    let mut free = (0..).filter(|marker| !taken.contains(marker));
    let marker_of = |&colour: &RGBColor| {
        Sign::Point(colour, own_marker(colour).or_else(|| free.next()).unwrap_or(0))
    };
    colours.iter().map(marker_of).collect()
}

impl Outline {
    fn fill(self, canvas: &mut Canvas, (x, y): Point, scale: f64, colour: RGBColor) {
        let corner = |nth: u32| {
            let angle = TAU * (self.turn + f64::from(nth) / f64::from(self.corners));
            let radius = scale * self.radius * if nth % 2 == 1 { self.waist } else { 1.0 };
            (x + radius * angle.sin(), y - radius * angle.cos())
        };
        canvas.polygon((0..self.corners).map(corner).collect(), colour);
    }

    fn draw(self, canvas: &mut Canvas, at: Point, is_hollow: bool, colour: RGBColor) {
        let scale = if canvas.is_narrow() { 0.8 } else { 1.0 };
        self.fill(canvas, at, scale, colour);
        if is_hollow {
            self.fill(canvas, at, scale * if self.corners == 3 { 0.52 } else { 0.63 }, WHITE);
        }
    }
}

/// A small triangle that points to where a bounded figure lies: up for `>`, and down for `<`.
pub(super) fn draw_bound(canvas: &mut Canvas, at: Point, bound: &str) {
    Outline { radius: 5.0, ..if bound == ">" { UP } else { DOWN } }.draw(canvas, at, false, INK);
}

pub(super) fn draw_sign(canvas: &mut Canvas, (x, y): Point, sign: Sign) {
    let corners = [(x - 5.5, y - 5.5), (x + 5.5, y + 5.5)];
    match sign {
        Sign::Bar(colour, nth) => fill_bar(canvas, corners, colour, nth),
        Sign::Swatch(colour) => canvas.rectangle(corners[0], corners[1], colour),
        Sign::Point(colour, nth) => {
            let (outline, is_hollow) = MARKERS[nth % MARKERS.len()];
            outline.draw(canvas, (x, y), is_hollow, line_colour(canvas, colour));
        }
        Sign::Paper => DIAMOND.draw(canvas, (x, y), true, INK),
        Sign::Bound => draw_bound(canvas, (x, y), ">"),
    }
}

/// A pale line would not show in grey.
pub(super) fn line_colour(canvas: &Canvas, colour: RGBColor) -> RGBColor {
    if canvas.is_narrow() { darkened(colour) } else { colour }
}

#[derive(Clone, Copy)]
enum Stripes {
    Rising,
    Falling,
    Level,
    Upright,
}

/// Those of each series after the first, which is solid.
const HATCHINGS: [&[Stripes]; 6] = [
    &[],
    &[Stripes::Rising],
    &[Stripes::Level],
    &[Stripes::Falling],
    &[Stripes::Rising, Stripes::Falling],
    &[Stripes::Upright],
];

/// The most series whose bars can be told apart in grey.
pub(super) const KINDS_OF_BAR: usize = HATCHINGS.len() + 1;

/// The bar of the `nth` series, between its upper left and lower right corners. In a column it is hatched.
pub(super) fn fill_bar(canvas: &mut Canvas, corners: [Point; 2], colour: RGBColor, nth: usize) {
    let [(left, top), (right, bottom)] = corners;
    let dark = line_colour(canvas, colour);
    if !canvas.is_narrow() || nth.is_multiple_of(KINDS_OF_BAR) {
        return canvas.rectangle(corners[0], corners[1], dark);
    }
    canvas.rectangle(corners[0], corners[1], blend(colour, WHITE, 0.7));
    for &stripes in HATCHINGS[nth % KINDS_OF_BAR - 1] {
        draw_stripes(canvas, corners, stripes, dark);
    }
    let border = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
    for side in border.windows(2) {
        canvas.line(side[0], side[1], 0.7, dark);
    }
}

fn draw_stripes(canvas: &mut Canvas, corners: [Point; 2], stripes: Stripes, colour: RGBColor) {
    const SPACING: f64 = 4.5;
    let [(left, top), (right, bottom)] = corners;
    let width = right - left;
    let height = bottom - top;
    let length = match stripes {
        Stripes::Level => height,
        Stripes::Upright => width,
        Stripes::Rising | Stripes::Falling => width + height,
    };
    let offsets = (1..).map(|nth: u32| f64::from(nth) * SPACING - 1.5);
    for offset in offsets.take_while(|&offset| offset < length) {
        // A slanted stripe is the part of the line `across + down = offset` that lies in the bar.
        let ends = [(offset - height).max(0.0), offset.min(width)];
        let [from, to] = match stripes {
            Stripes::Level => [left, right].map(|x| (x, top + offset)),
            Stripes::Upright => [top, bottom].map(|y| (left + offset, y)),
            Stripes::Rising => ends.map(|across| (left + across, top + offset - across)),
            Stripes::Falling => ends.map(|across| (right - across, top + offset - across)),
        };
        canvas.line(from, to, 0.9, colour);
    }
}
