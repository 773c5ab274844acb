//! Which hardware events make up each metric on each CPU.

use super::counter_metrics;
use crate::toml_file::TomlFile;
use anyhow::Result;
use reports::Metric;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use toml::Spanned;

/// An event as `perf_event_open` takes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Event {
    pub kind: u32,
    pub config: u64,
}

// The kernel's numbers for the kinds of event.
const HARDWARE: u32 = 0;
const SOFTWARE: u32 = 1;
const CACHE: u32 = 3;
const RAW: u32 = 4;

/// The generic events, with the kernel's numbers for them.
const NAMED: [(&str, u32, u64); 11] = [
    ("cycles", HARDWARE, 0),
    ("instructions", HARDWARE, 1),
    ("branch-misses", HARDWARE, 5),
    ("task-clock", SOFTWARE, 1),
    ("page-faults", SOFTWARE, 2),
    ("L1-dcache-loads", CACHE, 0),
    ("L1-dcache-load-misses", CACHE, 0x10000),
    ("L1-icache-loads", CACHE, 1),
    ("L1-icache-load-misses", CACHE, 0x10001),
    ("LLC-load-misses", CACHE, 0x10002),
    ("dTLB-load-misses", CACHE, 0x10003),
];

/// What a table gets for the metrics that it does not name.
const DEFAULTS: [(Metric, &str); 5] = [
    (Metric::Instructions, "instructions"),
    (Metric::BranchMisses, "branch-misses"),
    (Metric::Cycles, "cycles"),
    (Metric::LlcMisses, "LLC-load-misses"),
    (Metric::DtlbMisses, "dTLB-load-misses"),
];

impl Event {
    fn parse(text: &str) -> Result<Event, String> {
        if let Some(&(_, kind, config)) = NAMED.iter().find(|named| named.0 == text) {
            return Ok(Event { kind, config });
        }
        match text.strip_prefix("0x").map(|digits| u64::from_str_radix(digits, 16)) {
            Some(Ok(config)) => Ok(Event { kind: RAW, config }),
            _ => Err(corpus::unknown("event", text, NAMED.map(|named| named.0))),
        }
    }

    /// The same event on one of a hybrid CPU's PMUs.
    pub fn on_pmu(self, pmu_type: u32) -> Event {
        match self.kind {
            // Intel's P-cores have this number, and are where a plain event goes anyway.
            _ if pmu_type == RAW => self,
            RAW => Event { kind: pmu_type, ..self },
            HARDWARE | CACHE => Event { config: u64::from(pmu_type) << 32 | self.config, ..self },
            _ => self,
        }
    }
}

/// The events that add up to a metric.
#[derive(Debug, Clone)]
pub struct Sum {
    /// As the table has them.
    pub text: String,
    pub events: Vec<Event>,
    /// What must be said wherever its count is shown.
    pub remark: String,
}

impl Sum {
    fn parse(text: &str) -> Result<Sum, String> {
        let events = text.split('+').map(|event| Event::parse(event.trim()));
        Ok(Sum {
            text: text.into(),
            remark: String::new(),
            events: events.collect::<Result<_, _>>()?,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    cpu: Vec<Cpu>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cpu {
    name: String,
    ids: Vec<String>,
    #[serde(default)]
    notes: Vec<String>,
    #[serde(default)]
    remarks: BTreeMap<String, Spanned<String>>,
    #[serde(default)]
    exclude_guest: bool,
    #[serde(default)]
    trusted: Vec<Spanned<String>>,
    #[serde(default)]
    without_stores: Vec<Spanned<String>>,
    #[serde(default)]
    events: BTreeMap<String, Spanned<String>>,
}

#[derive(Default)]
pub struct EventTable {
    pub name: String,
    pub metrics: BTreeMap<Metric, Sum>,
    /// Where a metric cannot mean here what it means on other CPUs.
    pub notes: Vec<String>,
    /// Whether the PMU refuses an event that would count a guest system too.
    pub excludes_guest: bool,
    /// The metrics that the user wants even if they fail calibration.
    pub trusted: BTreeSet<Metric>,
    /// The metrics that leave out stores here, and so are not calibrated on them.
    pub without_stores: BTreeSet<Metric>,
}

/// Whether `id` fits `pattern`, which may end in `*` or in a range of models such as `64..79`.
fn fits(pattern: &str, id: &str) -> bool {
    if let Some(start) = pattern.strip_suffix('*') {
        return id.starts_with(start);
    }
    let is_in_range = || -> Option<bool> {
        let (family, range) = pattern.rsplit_once('-')?;
        let (first, last) = range.split_once("..")?;
        let model: u32 = id.strip_prefix(family)?.strip_prefix('-')?.parse().ok()?;
        Some((first.parse().ok()?..=last.parse().ok()?).contains(&model))
    };
    pattern == id || is_in_range() == Some(true)
}

fn counter_metric(name: &str) -> Result<Metric, String> {
    let found = counter_metrics().find(|metric| metric.name() == name);
    found.ok_or_else(|| corpus::unknown("metric", name, counter_metrics().map(Metric::name)))
}

impl EventTable {
    /// The built-in table for a CPU, with the entries of the user's `file` in place of its own.
    pub fn for_cpu(id: &str, file: Option<&Path>) -> Result<EventTable> {
        let mut table = EventTable::default();
        for (metric, event) in DEFAULTS {
            table.metrics.insert(metric, Sum::parse(event).map_err(anyhow::Error::msg)?);
        }
        let text = include_str!("events.toml").into();
        table.add(&TomlFile { name: "events.toml".into(), text }, id)?;
        if let Some(file) = file {
            table.add(&TomlFile::read(file)?, id)?;
        }
        Ok(table)
    }

    fn add(&mut self, file: &TomlFile, id: &str) -> Result<()> {
        let mut cpus = file.parse::<File>(1, |_, _| Ok(()))?.cpu.into_iter();
        let Some(cpu) = cpus.find(|cpu| cpu.ids.iter().any(|pattern| fits(pattern, id))) else {
            return Err(file.error_at(None, &format!("no table has this CPU's id, `{id}`")));
        };
        let fault_in =
            |text: &Spanned<String>, cause: String| file.error_at(Some(text.span().start), &cause);
        for (metric, events) in &cpu.events {
            let metric = counter_metric(metric).map_err(|cause| fault_in(events, cause))?;
            let sum = Sum::parse(events.get_ref()).map_err(|cause| fault_in(events, cause))?;
            self.metrics.insert(metric, sum);
        }
        for (name, remark) in &cpu.remarks {
            let metric = counter_metric(name).map_err(|cause| fault_in(remark, cause))?;
            self.metrics.entry(metric).and_modify(|sum| sum.remark.clone_from(remark.get_ref()));
            self.notes.push(format!("{metric}: {}.", remark.get_ref()));
        }
        let metric_of = |name: &Spanned<String>| {
            counter_metric(name.get_ref()).map_err(|cause| fault_in(name, cause))
        };
        for name in &cpu.trusted {
            self.trusted.insert(metric_of(name)?);
        }
        for name in &cpu.without_stores {
            self.without_stores.insert(metric_of(name)?);
        }
        self.name = cpu.name;
        self.notes.extend(cpu.notes);
        self.excludes_guest |= cpu.exclude_guest;
        Ok(())
    }

    /// Each metric that counters can give, with its events if this CPU has any.
    pub fn rows(&self) -> impl Iterator<Item = (Metric, Option<&Sum>)> {
        counter_metrics().map(|metric| (metric, self.metrics.get(&metric)))
    }
}
