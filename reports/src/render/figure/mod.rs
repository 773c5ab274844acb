//! Figures. A formula's values are gathered into a grid, which each kind of figure lays out twice:
//! for a screen, which gives the PNG and the SVG, and for one column of a paper, which gives the PDF.

mod axis;
mod canvas;
pub(crate) mod causes;
mod cells;
mod chart;
mod colours;
pub(crate) mod comparisons;
mod data;
mod heat;
mod key;
mod pdf;
mod ranks;
pub(crate) mod ratios;
mod rows;
mod screen;
mod signs;
pub(crate) mod stacked;
mod text;
mod values;
mod winners;

use crate::folder::files::write;
use crate::formula::lookup::{Cells, Lookup};
use crate::render::latex;
use crate::spec::Kind;
use crate::{Error, Figure, Result};
use canvas::{Canvas, GREY, Medium};
use data::Data;
use serde::Serialize;
use std::{collections::HashMap, path::Path};
use values::Values;

/// Whether the files of a figure have its title and its footnote. Pages always show both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Frame {
    /// They have.
    #[default]
    Titled,
    /// They have not, since a caption will say the same.
    Bare,
}

/// A figure that is laid out.
pub(crate) struct Drawing {
    title: String,
    /// What a reader must know of its data.
    caveats: String,
    data: Data,
    on_screen: Canvas,
    in_column: Canvas,
}

/// A figure as a page holds it.
#[derive(Serialize)]
pub(crate) struct FigureView {
    name: String,
    title: String,
    wide: String,
    narrow: String,
}

impl Drawing {
    fn new(
        title: &str,
        caveats: String,
        data: Data,
        lay_out: impl Fn(Medium) -> Canvas,
    ) -> Drawing {
        let [on_screen, in_column] = [Medium::Screen, Medium::Column].map(lay_out);
        Drawing { title: title.into(), caveats, data, on_screen, in_column }
    }

    pub fn with_title(self, title: String) -> Drawing {
        Drawing { title, ..self }
    }

    /// What a caption must say of its signs and its data.
    pub fn footnote(&self) -> String {
        self.in_column.footnote(&self.caveats)
    }

    /// For the page in `folder`.
    pub fn view(&self, folder: &Path, name: &str) -> Result<FigureView> {
        let svg = |canvas: &Canvas| {
            screen::svg(&canvas.framed(&self.title, &self.caveats))
                .map_err(|cause| Error::new(&folder.join("index.html"), cause))
        };
        Ok(FigureView {
            name: name.into(),
            title: self.title.clone(),
            wide: svg(&self.on_screen)?,
            narrow: svg(&self.in_column)?,
        })
    }

    /// Writes its pictures, and the LaTeX that includes the PDF under a caption. `owner` is the name
    /// of `folder` in that LaTeX, if it needs one.
    pub fn export(&self, folder: &Path, owner: &str, name: &str, frame: Frame) -> Result<()> {
        let caption = format!("{}. {}", self.title, self.footnote());
        write(&folder.join(format!("{name}.figure.tex")), latex::figure(owner, name, &caption))?;
        self.export_pictures(folder, name, frame)
    }

    /// Writes its PNG, SVG and PDF, and the values that they show.
    pub fn export_pictures(&self, folder: &Path, name: &str, frame: Frame) -> Result<()> {
        self.data.write(folder, name)?;
        let framed =
            [&self.on_screen, &self.in_column].map(|own| own.framed(&self.title, &self.caveats));
        let [on_screen, in_column] = match frame {
            Frame::Titled => framed.each_ref(),
            Frame::Bare => [&self.on_screen, &self.in_column],
        };
        for (extension, contents) in [
            ("png", screen::png(on_screen)),
            ("svg", screen::svg(on_screen).map(String::into_bytes)),
            ("pdf", pdf::pdf(in_column)),
        ] {
            let path = folder.join(format!("{name}.{extension}"));
            write(&path, contents.map_err(|cause| Error::new(&path, cause))?)?;
        }
        Ok(())
    }
}

/// The records that `figure` shows.
pub(crate) fn cells_of<'a>(figure: &Figure, lookup: &Lookup<'a>) -> Cells<'a> {
    lookup.take_used();
    Values::new(figure, lookup);
    lookup.take_used().cells
}

/// A plain figure of times in milliseconds, in a smaller unit if all of them are short in all `runs`.
fn in_fitting_unit(figure: &Figure, runs: &[(&Figure, &Lookup<'_>)]) -> Figure {
    let plain = Figure::of_times();
    let is_plain = (&figure.value, &figure.y_label) == (&plain.value, &plain.y_label)
        && figure.paper.is_none()
        && figure.baseline.is_none();
    let longest_of = |(_, lookup): &(&Figure, &Lookup<'_>)| {
        Values::new(figure, lookup).shown().flatten().map(|(ms, _)| ms).reduce(f64::max)
    };
    let longest = || runs.iter().filter_map(longest_of).reduce(f64::max);
    let (value, y_label) = match is_plain.then(longest).flatten() {
        Some(ms) if ms < 0.001 => ("$.time", "Time (ns)"),
        Some(ms) if ms < 1.0 => ("$.time / 1e3", "Time (µs)"),
        _ => return figure.clone(),
    };
    Figure { value: value.into(), y_label: y_label.into(), ..figure.clone() }
}

/// A figure's numbers, and what a reader must know of them.
fn gather(figure: &Figure, lookup: &Lookup<'_>) -> (Values, String) {
    let mut values = lookup.on_one_counter(|| {
        lookup.take_used();
        Values::new(figure, lookup)
    });
    let mut caveats = lookup.take_caveats();
    if figure.kind == Kind::Ranks {
        let (ranked, caveat) = ranks::ranked(values);
        values = ranked;
        caveats.push(caveat);
    }
    (values, format!("Scale: {}. {}", lookup.results.manifest.scale, caveats.join(" ")))
}

fn lay_out(figure: &Figure, values: &Values, caveats: String) -> Drawing {
    Drawing::new(&figure.title, caveats, values.data(), |medium| match figure.kind {
        _ if values.is_empty() => {
            let mut canvas = Canvas::new(medium, 726.0);
            canvas.paragraph("This run measured nothing for this figure.", text::TEXT, GREY);
            canvas
        }
        Kind::Bars | Kind::Lines => chart::draw(figure, values, medium),
        Kind::Heat | Kind::Ranks => heat::draw(figure, values, medium),
        Kind::Winner => winners::draw(figure, values, medium),
    })
}

pub(crate) fn draw(figure: &Figure, lookup: &Lookup<'_>) -> Drawing {
    let figure = in_fitting_unit(figure, &[(figure, lookup)]);
    let (values, caveats) = gather(&figure, lookup);
    lay_out(&figure, &values, caveats)
}

/// One figure as each of several `runs` has it. Those that show the same quantity share their axis.
pub(crate) fn draw_alike(runs: &[(&Figure, &Lookup<'_>)]) -> Vec<Drawing> {
    let mut panels = Vec::new();
    let mut extents = HashMap::<String, Vec<f64>>::new();
    for (figure, lookup) in runs {
        let figure = in_fitting_unit(figure, runs);
        let (values, caveats) = gather(&figure, lookup);
        extents.entry(figure.value_axis_name()).or_default().extend(values.extent());
        panels.push((figure, values, caveats));
    }
    let draw = |(figure, mut values, caveats): (Figure, Values, String)| {
        values.neighbours.clone_from(&extents[&figure.value_axis_name()]);
        lay_out(&figure, &values, caveats)
    };
    panels.into_iter().map(draw).collect()
}
