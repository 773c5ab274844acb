//! A figure as a list of shapes, which is then written as PNG, SVG or PDF.

use super::text::{SMALL, TEXT, wrap};
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub(super) const FAINT: RGBColor = RGBColor(0xE4, 0xE4, 0xE4);

/// The width of a figure for one column of a paper, in units of layout.
pub(super) const COLUMN_WIDTH: f64 = 360.0;

pub(super) type Point = (f64, f64);

/// What a figure is laid out for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Medium {
    /// As wide as it needs to be, and in colour.
    Screen,
    /// One column of a paper, where it may be printed in grey. Also a phone's screen.
    Column,
}

/// One line of text. Its middle is at the height of `at`.
#[derive(Clone)]
pub(super) struct Label {
    pub text: String,
    pub at: Point,
    pub size: f64,
    pub align: HPos,
    pub colour: RGBColor,
    /// Whether it reads upwards.
    pub is_turned: bool,
}

#[derive(Clone)]
pub(super) enum Shape {
    Box(Point, Point, RGBColor),
    Polygon(Vec<Point>, RGBColor),
    Line(Point, Point, f64, RGBColor),
    Text(Label),
}

impl Shape {
    fn points(&mut self) -> Vec<&mut Point> {
        match self {
            Shape::Box(from, to, _) | Shape::Line(from, to, ..) => vec![from, to],
            Shape::Polygon(points, _) => points.iter_mut().collect(),
            Shape::Text(label) => vec![&mut label.at],
        }
    }
}

/// A rectangle of an SVG that shows a text when it is pointed at.
#[derive(Clone)]
pub(super) struct Tip {
    pub corners: [Point; 2],
    pub text: String,
    pub link: Option<String>,
}

pub(super) struct Canvas {
    pub medium: Medium,
    pub width: f64,
    /// How far down the figure has been laid out.
    pub height: f64,
    pub shapes: Vec<Shape>,
    pub tips: Vec<Tip>,
    /// Sentences that explain its signs, for the footnote or the caption.
    pub notes: Vec<String>,
}

impl Canvas {
    /// `wanted_width` holds for a screen.
    pub fn new(medium: Medium, wanted_width: f64) -> Canvas {
        Canvas {
            medium,
            width: if medium == Medium::Column { COLUMN_WIDTH } else { wanted_width },
            height: 4.0,
            shapes: Vec::new(),
            tips: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn is_narrow(&self) -> bool {
        self.medium == Medium::Column
    }

    pub fn margin(&self) -> f64 {
        if self.is_narrow() { 3.0 } else { 14.0 }
    }

    /// The size of the legend, and of the names of axes.
    pub fn text_size(&self) -> f64 {
        if self.is_narrow() { SMALL } else { TEXT }
    }

    /// This figure under a title, and above its notes and `caveats`.
    pub fn framed(&self, title: &str, caveats: &str) -> Canvas {
        let mut framed = Canvas::new(self.medium, self.width);
        framed.height += 4.0;
        framed.paragraph(title, if self.is_narrow() { TEXT } else { 17.0 }, INK);
        let top = framed.height + 2.0;
        for mut shape in self.shapes.iter().cloned() {
            shape.points().into_iter().for_each(|point| point.1 += top);
            framed.shapes.push(shape);
        }
        for tip in self.tips.iter().cloned() {
            framed.tips.push(Tip { corners: tip.corners.map(|(x, y)| (x, y + top)), ..tip });
        }
        framed.height = top + self.height + 6.0;
        framed.paragraph(&self.footnote(caveats), SMALL, GREY);
        framed
    }

    pub fn footnote(&self, caveats: &str) -> String {
        self.notes.iter().map(String::as_str).chain([caveats]).collect::<Vec<_>>().join(" ")
    }

    /// Adds lines of text below all that is there.
    pub fn paragraph(&mut self, text: &str, size: f64, colour: RGBColor) {
        for line in wrap(text, size, self.width - 2.0 * self.margin()) {
            self.text(&line, (self.margin(), self.height + size * 0.7), size, HPos::Left, colour);
            self.height += size * 1.3;
        }
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&mut self, text: &str, at: Point, size: f64, align: HPos, colour: RGBColor) {
        let text = printable(text);
        self.shapes.push(Shape::Text(Label { text, at, size, align, colour, is_turned: false }));
    }

    /// Small text that reads upwards, and ends at `at`.
    pub fn turned_text(&mut self, text: &str, at: Point) {
        self.shapes.push(Shape::Text(Label {
            text: printable(text),
            at,
            size: SMALL,
            align: HPos::Right,
            colour: INK,
            is_turned: true,
        }));
    }

    pub fn line(&mut self, from: Point, to: Point, width: f64, colour: RGBColor) {
        self.shapes.push(Shape::Line(from, to, width, colour));
    }

    pub fn rectangle(&mut self, from: Point, to: Point, colour: RGBColor) {
        self.shapes.push(Shape::Box(from, to, colour));
    }

    pub fn polygon(&mut self, points: Vec<Point>, colour: RGBColor) {
        self.shapes.push(Shape::Polygon(points, colour));
    }

    /// Makes the rectangle from `from` to `to` show `text` when it is pointed at.
    pub fn tip(&mut self, from: Point, to: Point, text: String) -> &mut Tip {
        let last = self.tips.len();
        self.tips.push(Tip { corners: [from, to], text: printable(&text), link: None });
        &mut self.tips[last]
    }

    /// The same for a marker.
    pub fn tip_at(&mut self, (x, y): Point, text: String) -> &mut Tip {
        const REACH: f64 = 4.5;
        self.tip((x - REACH, y - REACH), (x + REACH, y + REACH), text)
    }

    /// The width, and the height with its lower margin.
    pub fn extent(&self) -> Point {
        (self.width, self.height + 4.0)
    }
}

/// An SVG may hold no control characters.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
