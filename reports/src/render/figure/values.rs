//! A figure's numbers, and what is said of them in legends and under the pointer.

use super::axis::Axis;
use super::colours;
use super::data::{Data, cell};
use super::signs::Sign;
use crate::Metric;
use crate::folder::record::INPUT;
use crate::formula::Estimate;
use crate::formula::caveats::SHARES;
use crate::formula::lookup::Lookup;
use crate::spec::Kind;
use crate::spec::rivals::Trait;
use crate::{Figure, Manifest, show_number};
use plotters::style::RGBColor;

/// Each inner list has an entry for each of `labels`.
pub(super) struct Values {
    pub labels: Vec<String>,
    /// The case of each label, and its metric if the figure shows several.
    pub columns: Vec<[String; 2]>,
    pub series: Vec<String>,
    /// What each series is called.
    pub names: Vec<String>,
    pub colours: Vec<RGBColor>,
    pub ours: Vec<Vec<Option<Estimate>>>,
    pub paper: Vec<Vec<Option<f64>>>,
    pub x: Vec<Option<f64>>,
    pub y: Vec<Option<f64>>,
    /// What the figures beside this one show, so that they all get one axis.
    pub neighbours: Vec<f64>,
}

fn metric_label(name: &str) -> String {
    name.parse::<Metric>().map_or(name, |metric| metric.label()).into()
}

/// A series may be `rival.metric`.
fn series_name(series: &str, manifest: &Manifest) -> String {
    let label =
        |name: &str| manifest.rivals.get(name).map_or(name.into(), |rival| rival.label.clone());
    match series.rsplit_once('.').filter(|(_, metric)| metric.parse::<Metric>().is_ok()) {
        Some((INPUT, metric)) => metric_label(metric),
        Some((rival, metric)) => format!("{}: {}", label(rival), metric_label(metric)),
        None => label(series),
    }
}

/// If the `numbers` of an axis are the shares that its cases asked to join, gives those that do.
fn achieved(
    numbers: Vec<Option<f64>>,
    columns: &[(&str, &str)],
    lookup: &Lookup<'_>,
) -> Vec<Option<f64>> {
    let of_cases = |metric: Metric| {
        Vec::from_iter(columns.iter().map(|(case, _)| lookup.of_input(case, metric)))
    };
    let swept = SHARES.iter().find(|(_, asked, _)| of_cases(*asked) == numbers);
    swept.map_or(numbers, |(.., reached)| of_cases(*reached))
}

impl Values {
    pub fn new(figure: &Figure, lookup: &Lookup<'_>) -> Values {
        let manifest = &lookup.results.manifest;
        let cases = lookup.cases(&figure.cases);
        let columns: Vec<(&str, &str)> = match (&figure.metrics[..], cases.first()) {
            ([], _) | (_, None) => cases.iter().map(|&case| (case, "")).collect(),
            (metrics, Some(case)) => metrics.iter().map(|metric| (*case, &metric[..])).collect(),
        };
        let mut series =
            if figure.series.is_empty() { lookup.algorithms() } else { figure.series.clone() };
        if matches!(figure.kind, Kind::Ranks | Kind::Winner) {
            series.retain(|name| {
                !manifest
                    .rivals
                    .get(name)
                    .is_some_and(|rival| rival.traits.contains(&Trait::IsNoJoin))
            });
        }
        let row = |formula: &str, name: &str| -> Vec<Option<Estimate>> {
            let value = |(case, metric): &(&str, &str)| {
                lookup.value(&formula.replace('#', metric).replace('$', name), case)
            };
            columns.iter().map(value).collect()
        };
        let plain = |formula: &Option<String>, name: &str| {
            row(formula.as_deref().unwrap_or(""), name)
                .into_iter()
                .map(|estimate| estimate?.value)
                .collect()
        };
        let keys: Vec<&str> = columns
            .iter()
            .map(|&(case, metric)| if metric.is_empty() { case } else { metric })
            .collect();
        let label = |key: &&str| match figure.labels.get(*key) {
            Some(label) => label.clone(),
            None if figure.metrics.is_empty() => match lookup.missed_shares(key) {
                Some(shares) => format!("{key} ({shares})"),
                None => key.to_string(),
            },
            None => metric_label(key),
        };
        let name = |series: &String| {
            figure.labels.get(series).cloned().unwrap_or_else(|| series_name(series, manifest))
        };
        let mut paper: Vec<Vec<Option<f64>>> =
            series.iter().map(|name| plain(&figure.paper, name)).collect();
        for (value, key) in paper.iter_mut().take(1).flatten().zip(&keys) {
            *value = figure.printed.get(*key).copied().or(*value);
        }
        Values {
            labels: keys.iter().map(label).collect(),
            names: series.iter().map(name).collect(),
            colours: colours::of_series(figure, &series, &manifest.rivals),
            ours: series.iter().map(|name| row(figure.formula_of(name), name)).collect(),
            paper,
            x: achieved(plain(&figure.x, ""), &columns, lookup),
            y: achieved(plain(&figure.y, ""), &columns, lookup),
            columns: columns.iter().map(|&(case, metric)| [case.into(), metric.into()]).collect(),
            neighbours: Vec::new(),
            series,
        }
    }

    /// Each figure as it is shown, if it can be: its value, and `>` or `<` if that is a bound.
    pub fn shown(&self) -> impl Iterator<Item = Option<(f64, &'static str)>> {
        self.ours.iter().flatten().map(|estimate| estimate.as_ref()?.shown())
    }

    pub fn has_bound(&self) -> bool {
        self.shown().flatten().any(|(_, bound)| !bound.is_empty())
    }

    fn has_paper(&self) -> bool {
        self.paper.iter().flatten().any(Option::is_some)
    }

    pub fn is_empty(&self) -> bool {
        self.shown().all(|shown| shown.is_none()) && !self.has_paper()
    }

    pub fn has_gap(&self) -> bool {
        self.shown().any(|shown| shown.is_none())
    }

    /// Every value, with some room for its interval. A wide one would else squeeze all the values.
    pub fn extent(&self) -> impl Iterator<Item = f64> {
        let shown =
            self.ours.iter().flatten().flatten().filter_map(|e| Some((e.shown()?.0, e.high)));
        // The least value stands clear of a logarithmic floor, so that its bar shows.
        let ours =
            shown.flat_map(|(value, high)| [value / 1.2, value, high.min(1.25 * value.abs())]);
        ours.chain(self.paper.iter().flatten().flatten().copied())
    }

    pub fn axis(&self, figure: &Figure) -> Axis {
        let others = self.neighbours.iter().copied().chain(figure.baseline);
        Axis::new(self.extent().chain(others), figure.log)
    }

    /// Whether an interval goes on past an end of the axis.
    pub fn has_cut_interval(&self, figure: &Figure) -> bool {
        let axis = self.axis(figure);
        let mut intervals = self
            .ours
            .iter()
            .flatten()
            .flatten()
            .filter(|own| own.value.is_some_and(|value| axis.holds(value)));
        intervals.any(|own| own.low < axis.ends[0] || own.high > axis.ends[1])
    }

    /// The name of each series with its sign, and the paper's sign if it is used.
    pub fn legend(&self, signs: &[Sign]) -> Vec<(String, Sign)> {
        let names = self.names.iter().cloned();
        let paper = self.has_paper().then(|| ("the paper".into(), Sign::Paper));
        names.zip(signs.iter().copied()).chain(paper).collect()
    }

    /// A row for each mark. A bound has no value, and one end.
    pub fn data(&self) -> Data {
        let mut rows = Vec::new();
        for (nth, series) in self.series.iter().enumerate() {
            for (at, [case, metric]) in self.columns.iter().enumerate() {
                let ours = self.ours[nth][at];
                let ends = ours.filter(|own| own.low != own.high).map(|own| [own.low, own.high]);
                let [low, high] =
                    [0, 1].map(|end| ends.map(|ends| ends[end]).filter(|end| end.is_finite()));
                let numbers = [
                    self.x[at],
                    self.y[at],
                    ours.and_then(|own| own.value),
                    low,
                    high,
                    self.paper[nth][at],
                ];
                let names = [series, &self.names[nth], case, metric].map(String::clone);
                rows.push(names.into_iter().chain(numbers.map(cell)).collect());
            }
        }
        Data { header: "series,label,case,metric,x,y,value,low,high,paper", rows }
    }

    /// What a mark shows when it is pointed at.
    pub fn tip(&self, series: usize, at: usize) -> String {
        let figure = match self.ours[series][at].and_then(|e| Some((e, e.shown()?))) {
            None => "not measured".into(),
            Some((estimate, (value, ""))) => match estimate.interval() {
                Some(interval) => format!("{} (interval {interval})", show_number(value)),
                None => format!("{} (no interval)", show_number(value)),
            },
            Some((_, (value, bound))) => format!("{bound}{} (a bound)", show_number(value)),
        };
        let paper =
            self.paper[series][at].map(|value| format!("; the paper has {}", show_number(value)));
        let name = &self.names[series];
        format!("{name}, {}: {figure}{}", self.labels[at], paper.unwrap_or_default())
    }
}
