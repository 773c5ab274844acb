//! A profile's figure: for each join, how one metric divides among the parts of its work.

use super::Drawing;
use super::canvas::{Canvas, FAINT, GREY, INK, Medium};
use super::colours::{ink_on, rgb};
use super::key::{LONGEST_NAME, legend};
use super::signs::{Sign, fill_bar};
use super::text::{SMALL, shortened, text_width, widest};
use crate::lookup::simulation_caveat;
use crate::profile::Profiled;
use crate::{Part, Profile, show_number};
use corpus::Metric;
use plotters::style::text_anchor::HPos;

/// Room for a total's digits.
const NUMBER_WIDTH: f64 = 86.0;

/// Where the bar of shares lies.
struct Bar {
    left: f64,
    width: f64,
    half_height: f64,
}

impl Bar {
    fn draw(&self, canvas: &mut Canvas, join: &Profiled, metric: Metric, y: f64) {
        let total = join.total(metric) as f64;
        let mut parts = join.by(metric, |place| place.part);
        parts.sort();
        let mut x = self.left;
        for (part, count) in parts {
            let share = count as f64 / total;
            let width = share * self.width;
            let colour = rgb(Part::ALL[part as usize].2);
            let corners = [(x, y - self.half_height), (x + width, y + self.half_height)];
            fill_bar(canvas, corners, colour, part as usize);
            let label = format!("{:.0}%", 100.0 * share);
            let count = show_number(count as f64);
            let tip = format!("{}, {}: {count} ({label})", join.algorithm, part.name());
            canvas.tip(corners[0], corners[1], tip);
            // Text cannot be read on a hatching.
            if !canvas.is_narrow() && text_width(&label, SMALL) + 4.0 < width {
                canvas.text(&label, (x + width / 2.0, y), SMALL, HPos::Center, ink_on(colour));
            }
            x += width;
        }
    }
}

fn draw_legend(canvas: &mut Canvas, profile: &Profile, metric: Metric) {
    let occurs = |part: Part| {
        let has_part = |join: &Profiled| {
            join.by(metric, |place| place.part).iter().any(|(own, _)| *own == part)
        };
        profile.joins.iter().any(has_part)
    };
    let parts = Part::ALL.into_iter().filter(|(part, ..)| occurs(*part));
    let entry = |(part, name, colour): (Part, &str, u32)| {
        (name.to_string(), Sign::Bar(rgb(colour), part as usize))
    };
    legend(canvas, parts.map(entry));
}

fn draw_on(medium: Medium, profile: &Profile, metric: Metric) -> Canvas {
    let names = profile.joins.iter().map(|join| &join.algorithm);
    let names_width = widest(names, SMALL).min(LONGEST_NAME);
    let mut canvas = Canvas::new(medium, names_width + 650.0);
    // A column has no room for bars of the totals.
    let (totals_width, gap, row_height) =
        if canvas.is_narrow() { (0.0, 4.0, 17.0) } else { (110.0, 24.0, 24.0) };
    let left = canvas.margin() + names_width + 8.0;
    let totals_left = canvas.width - NUMBER_WIDTH - totals_width;
    let bar = Bar { left, width: totals_left - gap - left, half_height: row_height / 2.0 - 2.5 };

    draw_legend(&mut canvas, profile, metric);
    let size = canvas.text_size();
    canvas.text("Share of each part", (left, canvas.height + 8.0), size, HPos::Left, INK);
    canvas.text("Total in a run", (totals_left + 5.0, canvas.height + 8.0), size, HPos::Left, INK);
    canvas.height += 20.0;

    let most = profile.joins.iter().map(|join| join.total(metric)).max().unwrap_or(0).max(1);
    for join in &profile.joins {
        let y = canvas.height + row_height / 2.0;
        canvas.height += row_height;
        let name = shortened(&join.algorithm, SMALL, LONGEST_NAME);
        canvas.text(&name, (left - 6.0, y), SMALL, HPos::Right, INK);
        if join.missing.is_some() {
            canvas.text("not simulated", (left, y), SMALL, HPos::Left, GREY);
            continue;
        }
        canvas.line((left, y), (left + bar.width, y), 0.8, FAINT);
        bar.draw(&mut canvas, join, metric, y);
        let total = join.total(metric) as f64;
        let end = totals_left + total / most as f64 * totals_width;
        if end > totals_left {
            canvas.rectangle((totals_left, y - 6.0), (end, y + 6.0), GREY);
        }
        canvas.text(&show_number(total), (end + 5.0, y), SMALL, HPos::Left, INK);
    }
    for (share, label, align) in [(0.0, "0", HPos::Left), (1.0, "100%", HPos::Right)] {
        canvas.text(label, (left + share * bar.width, canvas.height + 8.0), SMALL, align, INK);
    }
    canvas.height += 16.0;
    canvas
}

pub(crate) fn draw(profile: &Profile, metric: Metric) -> Drawing {
    let title = format!("{}: {}", profile.title, metric.label());
    let caches = profile.facts.get("caches").map_or("", String::as_str);
    Drawing::new(&title, simulation_caveat(caches), |medium| draw_on(medium, profile, metric))
}
