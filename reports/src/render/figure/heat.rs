//! Heat maps: each series' value in each case, shaded on a logarithmic scale.

use super::canvas::{Canvas, INK, Medium};
use super::cells::{Cell, Layout};
use super::text::{SMALL, breakable, label_width, widest};
use super::{Values, colours};
use crate::Figure;
use crate::number::show_short;
use plotters::style::text_anchor::HPos;

/// The most that a figure for one column may take of a page.
const MOST_HEIGHT: f64 = 660.0;

struct Heat<'a> {
    figure: &'a Figure,
    values: &'a Values,
    has_zero: bool,
    /// The least and the greatest value that each case is shaded between.
    ends: Vec<[f64; 2]>,
}

impl<'a> Heat<'a> {
    fn new(figure: &'a Figure, values: &'a Values) -> Heat<'a> {
        // Columns of different metrics are shaded each by itself.
        let ends = |own: usize| {
            let cases = (0..values.labels.len())
                .filter(move |&case| figure.metrics.is_empty() || case == own);
            let all =
                cases.flat_map(|case| values.ours.iter().filter_map(move |row| row[case]?.shown()));
            all.fold([f64::MAX, f64::MIN], |[least, most], (v, _)| [least.min(v), most.max(v)])
        };
        Heat {
            figure,
            values,
            has_zero: values.shown().flatten().any(|(value, _)| value <= 0.0),
            ends: (0..values.labels.len()).map(ends).collect(),
        }
    }

    fn logarithm(&self, value: f64) -> f64 {
        if self.has_zero { value.max(0.0).ln_1p() } else { value.ln() }
    }

    fn cell(&self, series: usize, case: usize, has_number: bool) -> Option<Cell> {
        let (value, bound) = self.values.ours[series][case]?.shown()?;
        let [least, most] = self.ends[case].map(|end| self.logarithm(end));
        let number = if has_number { show_short(value) } else { String::new() };
        Some(Cell {
            lines: vec![format!("{bound}{number}")],
            colour: colours::ramp((self.logarithm(value) - least) / (most - least).max(1e-9)),
            tip: self.values.tip(series, case),
        })
    }

    /// With a row for each series, or if `is_turned`, for each case.
    fn draw(&self, medium: Medium, is_turned: bool, has_numbers: bool) -> Canvas {
        let Values { names: series, labels, .. } = self.values;
        let breakable = breakable(series);
        let ([rows, columns], below) = match (is_turned, medium) {
            (true, Medium::Screen) => ([&labels[..], &breakable[..]], "Rival"),
            (true, Medium::Column) => ([&labels[..], &series[..]], "Rival"),
            (false, _) => ([&series[..], &labels[..]], &self.figure.x_label[..]),
        };
        let number = |(value, bound): (f64, &str)| format!("{bound}{}", show_short(value));
        let (width, height) = match medium {
            Medium::Screen => (width_on_screen(columns), 22.0),
            Medium::Column if has_numbers => {
                (widest(self.values.shown().flatten().map(number), SMALL).max(SMALL) + 3.0, 13.5)
            }
            Medium::Column => (11.0, 13.0),
        };
        let layout = Layout::new(medium, [rows, columns], width, height);
        let mut canvas = layout.canvas();
        layout.draw(&mut canvas, [&self.figure.y_label, below], |row, column| match is_turned {
            true => self.cell(column, row, has_numbers),
            false => self.cell(row, column, has_numbers),
        });
        if !has_numbers {
            self.draw_scale(&mut canvas);
        }
        canvas
    }

    /// The shades, with the value of every second one.
    fn draw_scale(&self, canvas: &mut Canvas) {
        const SHADES: u32 = 11;
        let [least, most] = self.ends[0].map(|end| self.logarithm(end));
        let width = (canvas.width - 20.0) / f64::from(SHADES);
        let top = canvas.height + 4.0;
        for nth in 0..SHADES {
            let share = f64::from(nth) / f64::from(SHADES - 1);
            let left = 10.0 + f64::from(nth) * width;
            canvas.rectangle((left, top), (left + width, top + 9.0), colours::ramp(share));
            if nth % 2 == 0 {
                let value =
                    (least + share * (most - least)).exp() - f64::from(u8::from(self.has_zero));
                let at = (left + width / 2.0, top + 18.0);
                canvas.text(&show_short(value), at, SMALL, HPos::Center, INK);
            }
        }
        canvas.height = top + 25.0;
    }

    fn for_screen(&self) -> Canvas {
        // Long names of cases go down the side, if that keeps the figure within a page's width.
        let span = |columns: &[String]| width_on_screen(columns) * columns.len() as f64;
        let is_turned = span(&self.values.labels) > span(&breakable(&self.values.names)).max(800.0);
        self.draw(Medium::Screen, is_turned, true)
    }

    /// The lower of the two ways round. The numbers give way to a scale only if they need over a page.
    fn for_column(&self) -> Canvas {
        let lower = |has_numbers: bool| {
            let [plain, turned] =
                [false, true].map(|way| self.draw(Medium::Column, way, has_numbers));
            if turned.height < plain.height { turned } else { plain }
        };
        let numbered = lower(true);
        let has_one_scale = self.figure.metrics.is_empty();
        if numbered.height > MOST_HEIGHT && has_one_scale { lower(false) } else { numbered }
    }
}

fn width_on_screen(columns: &[String]) -> f64 {
    label_width(columns).max(46.0)
}

pub(super) fn draw(figure: &Figure, values: &Values, medium: Medium) -> Canvas {
    let heat = Heat::new(figure, values);
    let mut canvas = if medium == Medium::Screen { heat.for_screen() } else { heat.for_column() };
    if values.has_gap() {
        canvas.notes.push("– marks a figure that was not measured.".into());
    }
    if values.has_bound() {
        canvas.notes.push("> and < mark a bound: a rival was over its time budget.".into());
    }
    canvas
}
