//! Writes a canvas as a vector PDF, with the letters that it uses embedded as a TrueType font.

use super::canvas::{COLUMN_WIDTH, Canvas, Label, Point, Shape};
use super::text::FACE;
use ab_glyph::{Font, FontRef, GlyphId};
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;
use std::collections::BTreeMap;
use subsetter::GlyphRemapper;

/// A column is 240 pt wide in ACM's style, and 252 in IEEE's.
const POINTS_TO_A_UNIT: f64 = 240.0 / COLUMN_WIDTH;

/// How far a text's baseline lies below its middle, as a share of its size.
const BASELINE: f64 = 0.3;

/// What the page calls the font.
const FONT: Name<'_> = Name(b"F1");

/// The font's letters are numbered by their place in it.
const BY_PLACE: SystemInfo<'_> =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// The part of the font that the page uses.
struct Subset<'a> {
    face: &'a FontRef<'static>,
    glyphs: GlyphRemapper,
    /// By their number in the subset, so that the text can be searched and copied.
    letters: BTreeMap<u16, char>,
}

impl Subset<'_> {
    /// A length of the font's own, as a share of its em.
    fn in_ems(&self, length: f32) -> f32 {
        length / self.face.units_per_em().unwrap_or(1.0)
    }

    /// The codes of `text`, and its width in ems.
    fn encode(&mut self, text: &str) -> (Vec<u8>, f32) {
        let mut codes = Vec::new();
        let mut width = 0.0;
        for letter in text.chars() {
            let glyph = self.face.glyph_id(letter);
            let code = self.glyphs.remap(glyph.0);
            self.letters.insert(code, letter);
            codes.extend(code.to_be_bytes());
            width += self.in_ems(self.face.h_advance_unscaled(glyph));
        }
        (codes, width)
    }

    fn embed(&self, pdf: &mut Pdf, font: Ref, ids: &mut Ref) -> Result<(), String> {
        let [outlines, descriptor, letters, file] = [(); 4].map(|()| ids.bump());
        let program = subsetter::subset(dejavu::sans::regular(), 0, &self.glyphs)
            .map_err(|error| error.to_string())?;
        let name = self.name();
        let name = Name(name.as_bytes());
        let thousandths = |length: f32| 1000.0 * self.in_ems(length);
        let ascent = thousandths(self.face.ascent_unscaled());
        let descent = thousandths(self.face.descent_unscaled());

        pdf.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(outlines)
            .to_unicode(letters);
        let width = |glyph: u16| thousandths(self.face.h_advance_unscaled(GlyphId(glyph)));
        pdf.cid_font(outlines)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(BY_PLACE)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, self.glyphs.remapped_gids().map(width));
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(-1021.0, -463.0, 1793.0, 1232.0))
            .italic_angle(0.0)
            .ascent(ascent)
            .descent(descent)
            .cap_height(729.0)
            .stem_v(87.0)
            .font_file2(file);
        let mut map = UnicodeCmap::new(Name(b"Letters"), BY_PLACE);
        self.letters.iter().for_each(|(&code, &letter)| map.pair(code, letter));
        pdf.cmap(letters, &map.finish());
        pdf.stream(file, &program).pair(Name(b"Length1"), program.len() as i32);
        Ok(())
    }

    /// Six capitals must tell this subset from the others in a paper.
    fn name(&self) -> String {
        let mix = |hash: u64, glyph: u16| hash.wrapping_mul(1_000_003).wrapping_add(glyph.into());
        let hash = self.glyphs.remapped_gids().fold(0, mix);
        let capital = |place: u32| char::from(b'A' + (hash / 26u64.pow(place) % 26) as u8);
        (0..6).map(capital).collect::<String>() + "+DejaVuSans"
    }
}

fn shares(RGBColor(red, green, blue): RGBColor) -> [f32; 3] {
    [red, green, blue].map(|part| f32::from(part) / 255.0)
}

fn fill_with(content: &mut Content, colour: RGBColor) {
    let [red, green, blue] = shares(colour);
    content.set_fill_rgb(red, green, blue);
}

fn trace(content: &mut Content, points: &[Point]) {
    for (nth, &(x, y)) in points.iter().enumerate() {
        match nth {
            0 => content.move_to(x as f32, y as f32),
            _ => content.line_to(x as f32, y as f32),
        };
    }
}

fn draw_text(content: &mut Content, label: &Label, subset: &mut Subset<'_>) {
    let em = label.size as f32 / subset.in_ems(subset.face.height_unscaled());
    let (codes, width) = subset.encode(&label.text);
    let back = match label.align {
        HPos::Left => 0.0,
        HPos::Center => width * em / 2.0,
        HPos::Right => width * em,
    };
    let down = (BASELINE * label.size) as f32;
    let (x, y) = (label.at.0 as f32, label.at.1 as f32);
    // The page's y runs downwards, so the letters are flipped back.
    let placing = match label.is_turned {
        true => [0.0, -1.0, -1.0, 0.0, x + down, y + back],
        false => [1.0, 0.0, 0.0, -1.0, x - back, y + down],
    };
    fill_with(content, label.colour);
    content.begin_text().set_font(FONT, em).set_text_matrix(placing).show(Str(&codes)).end_text();
}

fn draw(content: &mut Content, shape: &Shape, subset: &mut Subset<'_>) {
    match shape {
        Shape::Box(from, to, colour) => {
            fill_with(content, *colour);
            trace(content, &[*from, (to.0, from.1), *to, (from.0, to.1)]);
            content.fill_nonzero();
        }
        Shape::Polygon(points, colour) => {
            fill_with(content, *colour);
            trace(content, points);
            content.fill_nonzero();
        }
        Shape::Line(from, to, width, colour) => {
            let [red, green, blue] = shares(*colour);
            content.set_stroke_rgb(red, green, blue).set_line_width(*width as f32);
            trace(content, &[*from, *to]);
            content.stroke();
        }
        Shape::Text(label) => draw_text(content, label, subset),
    }
}

pub(super) fn pdf(canvas: &Canvas) -> Result<Vec<u8>, String> {
    let face = FACE.as_ref().map_err(|error| error.to_string())?;
    let mut subset = Subset { face, glyphs: GlyphRemapper::new(), letters: BTreeMap::new() };
    let (width, height) = canvas.extent();
    let [width, height, scale] =
        [width, height, 1.0].map(|length| (length * POINTS_TO_A_UNIT) as f32);
    let mut content = Content::new();
    content.transform([scale, 0.0, 0.0, -scale, 0.0, height]);
    for shape in &canvas.shapes {
        draw(&mut content, shape, &mut subset);
    }

    let mut pdf = Pdf::new();
    // pdflatex warns of a later version.
    pdf.set_version(1, 4);
    let mut ids = Ref::new(1);
    let [catalog, pages, page, contents, font] = [(); 5].map(|()| ids.bump());
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut page = pdf.page(page);
    page.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(contents);
    page.resources().fonts().pair(FONT, font);
    page.finish();
    pdf.stream(contents, &content.finish());
    subset.embed(&mut pdf, font, &mut ids)?;
    Ok(pdf.finish())
}
