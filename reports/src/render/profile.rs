//! Where the instructions and misses of some joins arise.

use crate::Facts;
use crate::Metric;
use crate::spec::palette;
use std::collections::BTreeMap;

/// A part of a join's work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// Finding, pinning and reading pages.
    Pool,
    /// Descending a tree, or searching one of its nodes.
    TreeSearch,
    /// Moving to the next entry of a stored list, and decoding it.
    Scanning,
    /// The join's own loop.
    Comparing,
    /// Storing the pairs.
    WritingOut,
    /// A database's interpreter, and the calls into it.
    SqlEngine,
    /// The C library, the allocator and the harness.
    Other,
}

impl Part {
    /// Each with its name and its colour, in the order of the stacked bars.
    pub(crate) const ALL: [(Part, &str, u32); 7] = [
        (Part::Pool, "pool", palette::NAVY),
        (Part::TreeSearch, "tree search", palette::STEEL),
        (Part::Scanning, "scanning", palette::FOREST),
        (Part::Comparing, "comparing", palette::YELLOW),
        (Part::WritingOut, "writing out", palette::RED),
        (Part::SqlEngine, "SQL engine", palette::PLUM),
        (Part::Other, "other", palette::SILVER),
    ];

    pub(crate) fn name(self) -> &'static str {
        Part::ALL[self as usize].1
    }
}

/// A function, and the part of the work that it was doing.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub(crate) file: String,
    pub(crate) function: String,
    pub(crate) part: Part,
}

impl Place {
    /// The `function` that is written in `file`.
    pub fn new(file: &str, function: &str, part: Part) -> Place {
        Place { file: file.into(), function: function.into(), part }
    }
}

/// One join's counts.
pub(crate) struct Profiled {
    pub algorithm: String,
    counts: BTreeMap<Place, BTreeMap<Metric, u64>>,
    /// Its misses by their causes, if they were classified.
    pub causes: BTreeMap<Metric, u64>,
    /// Why there are no counts.
    pub missing: Option<String>,
}

impl Profiled {
    pub fn total(&self, metric: Metric) -> u64 {
        self.counts.values().filter_map(|counts| counts.get(&metric)).sum()
    }

    /// The count of `metric` in each group of places that has any, the largest first.
    pub fn by<G: Ord>(&self, metric: Metric, group: impl Fn(&Place) -> G) -> Vec<(G, u64)> {
        let mut sums = BTreeMap::new();
        for (place, counts) in &self.counts {
            *sums.entry(group(place)).or_default() += counts.get(&metric).unwrap_or(&0);
        }
        let mut sums: Vec<(G, u64)> = sums.into_iter().filter(|(_, sum)| *sum > 0).collect();
        sums.sort_by_key(|(_, sum)| std::cmp::Reverse(*sum));
        sums
    }
}

/// What the clock says of one join. A figure that it cannot tell is `None`.
#[derive(serde::Serialize)]
pub struct Timed {
    /// The join.
    pub algorithm: String,
    /// Its warm time, in nanoseconds.
    pub median_ns: Option<f64>,
    /// That over the floor's.
    pub over_floor: Option<f64>,
    /// See [`Diagnosis::data_share`](crate::Diagnosis::data_share).
    pub data_percent: Option<f64>,
    /// See [`Diagnosis::branch_share`](crate::Diagnosis::branch_share).
    pub branch_percent: Option<f64>,
    /// See [`Diagnosis::bound_by`](crate::Diagnosis::bound_by).
    pub bound_by: &'static str,
}

impl Timed {
    /// The names of its fields after the first.
    pub const COLUMNS: [&str; 5] =
        ["median_ns", "over_floor", "data_percent", "branch_percent", "bound_by"];
}

/// The simulated counts of several joins on the same lists, by place, and their times.
pub struct Profile {
    pub(crate) title: String,
    /// What the joins ran on, and how they were simulated.
    pub(crate) facts: Facts,
    pub(crate) joins: Vec<Profiled>,
    /// A row for each join.
    pub timed: Vec<Timed>,
}

impl Profile {
    /// An empty profile. Its page lists `facts`, and its figures name the `caches` among them.
    pub fn new(title: &str, facts: Facts) -> Profile {
        Profile { title: title.into(), facts, joins: Vec::new(), timed: Vec::new() }
    }

    /// Adds `counts` to what `algorithm` has at `place`.
    pub fn add(&mut self, algorithm: &str, place: Place, counts: BTreeMap<Metric, u64>) {
        let sums = self.of(algorithm).counts.entry(place).or_default();
        for (metric, count) in counts {
            *sums.entry(metric).or_default() += count;
        }
    }

    /// Gives `algorithm` the totals of its compulsory, capacity and conflict misses.
    pub fn add_causes(&mut self, algorithm: &str, causes: BTreeMap<Metric, u64>) {
        self.of(algorithm).causes = causes;
    }

    /// Notes `why` there are no counts for `algorithm`.
    pub fn add_missing(&mut self, algorithm: &str, why: &str) {
        self.of(algorithm).missing = Some(why.into());
    }

    fn of(&mut self, algorithm: &str) -> &mut Profiled {
        let known = self.joins.iter().position(|join| join.algorithm == algorithm);
        let nth = known.unwrap_or(self.joins.len());
        if known.is_none() {
            let algorithm = algorithm.into();
            self.joins.push(Profiled {
                algorithm,
                counts: BTreeMap::new(),
                causes: BTreeMap::new(),
                missing: None,
            });
        }
        &mut self.joins[nth]
    }

    /// Every metric that was counted.
    pub(crate) fn metrics(&self) -> Vec<Metric> {
        let mut places = self.joins.iter().flat_map(|join| join.counts.values());
        places.next().map_or(Vec::new(), |counts| counts.keys().copied().collect())
    }
}
