//! A list of shapes, drawn alike to PNG and SVG with a built-in font.

use ab_glyph::{Font, FontRef, InvalidFont, ScaleFont};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::sync::{LazyLock, Once};

/// Pixels to a unit of layout, so that the bitmap is fit to print.
const SCALE: f64 = 2.5;
const FONT: &str = "sans-serif";

static FACE: LazyLock<Result<FontRef<'static>, InvalidFont>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()));

pub(super) const TEXT: f64 = 14.0;
pub(super) const SMALL: f64 = 12.0;
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub(super) const FAINT: RGBColor = RGBColor(0xE4, 0xE4, 0xE4);

pub(super) type Point = (f64, f64);

#[derive(Clone)]
enum Shape {
    Box(Point, Point, RGBColor),
    Polygon(Vec<Point>, RGBColor),
    Line(Point, Point, f64, RGBColor),
    Text(String, Point, f64, HPos, RGBColor),
}

impl Shape {
    /// A text as its letters, each in its place. Plotters' bitmaps leave out the letters' left
    /// bearings, which spaces them unevenly, and set them a little high.
    fn by_letters(&self) -> Vec<Shape> {
        let (Shape::Text(text, (x, y), size, align, colour), Ok(face)) = (self, &*FACE) else {
            return vec![self.clone()];
        };
        let mut pen = match align {
            HPos::Left => *x,
            HPos::Center => x - text_width(text, *size) / 2.0,
            HPos::Right => x - text_width(text, *size),
        };
        let (face, mut before) = (face.as_scaled(*size as f32), None);
        let place = |letter: char| {
            let glyph = face.glyph_id(letter);
            pen += before
                .replace(glyph)
                .map_or(0.0, |before| f64::from(face.h_advance(before) + face.kern(before, glyph)));
            let at = (pen + f64::from(face.h_side_bearing(glyph)), y + 0.12 * size);
            Shape::Text(letter.into(), at, *size, HPos::Left, *colour)
        };
        text.chars().map(place).collect()
    }
}

pub(super) struct Canvas {
    pub width: f64,
    /// How far down the figure has been laid out.
    pub height: f64,
    shapes: Vec<Shape>,
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()))
    });
    (FONT, size * SCALE).into_font()
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    font(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / SCALE)
}

pub(super) fn widest<T: AsRef<str>>(texts: impl IntoIterator<Item = T>, size: f64) -> f64 {
    texts.into_iter().map(|text| text_width(text.as_ref(), size)).fold(0.0, f64::max)
}

/// An unseen place at which a line may break.
pub(super) const BREAK: char = '\u{200B}';

/// Breaks `text` after spaces, slashes and [`BREAK`]s into lines of at most `width`, where it can.
pub(super) fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_inclusive([' ', '/', BREAK]).map(|word| word.trim_end_matches(BREAK)) {
        match lines.last_mut() {
            Some(line)
                if line.trim_matches('/').is_empty()
                    || word == "/"
                    || text_width(format!("{line}{word}").trim_end(), size) <= width =>
            {
                *line += word
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

impl Canvas {
    pub const MARGIN: f64 = 14.0;

    pub fn new(width: f64, title: &str) -> Canvas {
        let mut canvas = Canvas { width, height: 8.0, shapes: Vec::new() };
        canvas.paragraph(title, 17.0, INK);
        canvas.height += 6.0;
        canvas
    }

    /// Adds lines of text below all that is there.
    pub fn paragraph(&mut self, text: &str, size: f64, colour: RGBColor) {
        for line in wrap(text, size, self.width - 2.0 * Canvas::MARGIN) {
            self.text(&line, (Canvas::MARGIN, self.height + size * 0.7), size, HPos::Left, colour);
            self.height += size * 1.3;
        }
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&mut self, text: &str, at: Point, size: f64, align: HPos, colour: RGBColor) {
        self.shapes.push(Shape::Text(text.replace(char::is_control, " "), at, size, align, colour));
    }

    pub fn line(&mut self, from: Point, to: Point, width: f64, colour: RGBColor) {
        self.shapes.push(Shape::Line(from, to, width, colour));
    }

    pub fn rectangle(&mut self, from: Point, to: Point, colour: RGBColor) {
        self.shapes.push(Shape::Box(from, to, colour));
    }

    /// A regular polygon with a corner at the top, or if `radius` is negative, at the bottom.
    pub fn marker(&mut self, (x, y): Point, corners: u32, radius: f64, colour: RGBColor) {
        let corner = |nth: u32| {
            let (across, up) =
                (std::f64::consts::TAU * f64::from(nth) / f64::from(corners)).sin_cos();
            (x + radius * across, y - radius * up)
        };
        self.shapes.push(Shape::Polygon((0..corners).map(corner).collect(), colour));
    }

    fn size(&self) -> (u32, u32) {
        ((self.width * SCALE) as u32, ((self.height + 8.0) * SCALE) as u32)
    }

    fn draw<B: DrawingBackend>(
        &self,
        shapes: &[Shape],
        area: DrawingArea<B, Shift>,
    ) -> Result<(), String> {
        let pixel = |&(x, y): &Point| ((x * SCALE).round() as i32, (y * SCALE).round() as i32);
        let draw = |shape: &Shape| match shape {
            Shape::Box(from, to, colour) => {
                area.draw(&Rectangle::new([pixel(from), pixel(to)], colour.filled()))
            }
            Shape::Polygon(points, colour) => area
                .draw(&Polygon::new(points.iter().map(pixel).collect::<Vec<_>>(), colour.filled())),
            Shape::Line(from, to, width, colour) => area.draw(&PathElement::new(
                [pixel(from), pixel(to)],
                colour.stroke_width((width * SCALE) as u32),
            )),
            Shape::Text(text, at, size, align, colour) => area.draw_text(
                text,
                &font(*size).color(colour).pos(Pos::new(*align, VPos::Center)),
                pixel(at),
            ),
        };
        let drawn = area.fill(&WHITE).and_then(|()| shapes.iter().try_for_each(draw));
        drawn.and_then(|()| area.present()).map_err(|error| error.to_string())
    }

    pub fn svg(&self) -> Result<String, String> {
        let mut svg = String::new();
        self.draw(
            &self.shapes,
            SVGBackend::with_string(&mut svg, self.size()).into_drawing_area(),
        )?;
        Ok(svg)
    }

    pub fn png(&self) -> Result<Vec<u8>, String> {
        let (width, height) = self.size();
        let (mut pixels, mut bytes) = (vec![0; width as usize * height as usize * 3], Vec::new());
        let shapes: Vec<Shape> = self.shapes.iter().flat_map(Shape::by_letters).collect();
        self.draw(
            &shapes,
            BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(),
        )?;
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let written =
            encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels));
        written.map(|()| bytes).map_err(|error| error.to_string())
    }
}
