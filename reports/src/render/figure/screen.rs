//! Writes a canvas as SVG and as PNG.

use super::canvas::{Canvas, Label, Point, Shape, Tip};
use super::text::{FACE, SCALE, font, text_width};
use ab_glyph::{Font, ScaleFont};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// A text as its letters, each in its place. Plotters' bitmaps leave out the letters' left
/// bearings, which spaces them unevenly, and set them a little high.
fn by_letters(shape: &Shape) -> Vec<Shape> {
    let (Shape::Text(label @ Label { is_turned: false, .. }), Ok(face)) = (shape, &*FACE) else {
        return vec![shape.clone()];
    };
    let (x, y) = label.at;
    let mut pen = match label.align {
        HPos::Left => x,
        HPos::Center => x - text_width(&label.text, label.size) / 2.0,
        HPos::Right => x - text_width(&label.text, label.size),
    };
    let face = face.as_scaled(label.size as f32);
    let mut before = None;
    let place = |letter: char| {
        let glyph = face.glyph_id(letter);
        if let Some(before) = before.replace(glyph) {
            pen += f64::from(face.h_advance(before) + face.kern(before, glyph));
        }
        let at = (pen + f64::from(face.h_side_bearing(glyph)), y + 0.12 * label.size);
        Shape::Text(Label { text: letter.into(), at, align: HPos::Left, ..*label })
    };
    label.text.chars().map(place).collect()
}

fn pixel(&(x, y): &Point) -> (i32, i32) {
    ((x * SCALE).round() as i32, (y * SCALE).round() as i32)
}

fn pixels_of(canvas: &Canvas) -> (u32, u32) {
    let (width, height) = pixel(&canvas.extent());
    (width as u32, height as u32)
}

fn draw<B: DrawingBackend>(shapes: &[Shape], area: DrawingArea<B, Shift>) -> Result<(), String> {
    let draw = |shape: &Shape| match shape {
        Shape::Box(from, to, colour) => {
            area.draw(&Rectangle::new([pixel(from), pixel(to)], colour.filled()))
        }
        Shape::Polygon(points, colour) => {
            area.draw(&Polygon::new(points.iter().map(pixel).collect::<Vec<_>>(), colour.filled()))
        }
        Shape::Line(from, to, width, colour) => area.draw(&PathElement::new(
            [pixel(from), pixel(to)],
            colour.stroke_width((width * SCALE) as u32),
        )),
        Shape::Text(label) => {
            let turn = if label.is_turned { FontTransform::Rotate270 } else { FontTransform::None };
            let style = font(label.size).transform(turn).color(&label.colour);
            let style = style.pos(Pos::new(label.align, VPos::Center));
            area.draw_text(&label.text, &style, pixel(&label.at))
        }
    };
    let drawn = area.fill(&WHITE).and_then(|()| shapes.iter().try_for_each(draw));
    drawn.and_then(|()| area.present()).map_err(|error| error.to_string())
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// An unseen rectangle with a title, which any browser shows under the pointer.
fn tip_element(tip: &Tip) -> String {
    let [(left, top), (right, bottom)] = tip.corners.each_ref().map(pixel);
    let rectangle = format!(
        r#"<rect class="mark" x="{left}" y="{top}" width="{}" height="{}" fill-opacity="0"><title>{}</title></rect>"#,
        right - left,
        bottom - top,
        escaped(&tip.text)
    );
    match &tip.link {
        Some(link) => format!("<a href=\"{}\">{rectangle}</a>\n", escaped(link)),
        None => rectangle + "\n",
    }
}

pub(super) fn svg(canvas: &Canvas) -> Result<String, String> {
    let mut svg = String::new();
    draw(&canvas.shapes, SVGBackend::with_string(&mut svg, pixels_of(canvas)).into_drawing_area())?;
    let tips: String = canvas.tips.iter().map(tip_element).collect();
    svg.insert_str(svg.rfind("</svg>").unwrap_or(svg.len()), &tips);
    Ok(svg)
}

pub(super) fn png(canvas: &Canvas) -> Result<Vec<u8>, String> {
    let (width, height) = pixels_of(canvas);
    let mut pixels = vec![0; width as usize * height as usize * 3];
    let shapes: Vec<Shape> = canvas.shapes.iter().flat_map(by_letters).collect();
    draw(&shapes, BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area())?;

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels));
    written.map(|()| bytes).map_err(|error| error.to_string())
}
