//! `doctor`: what this machine offers for measuring.

use super::arguments::Doctor;
use super::output::print;
use crate::counters::{Check, EventTable, Perf, Simulator};
use crate::machine::{self, Topology, speeds};
use anyhow::Result;
use joins::storage::{MemoryPages, Pages, Pool, PoolSettings};
use reports::Metric;
use reports::as_facts;
use reports::{Facts, show_number};

pub fn doctor(arguments: &Doctor) -> Result<()> {
    let id = arguments.cpu.clone().unwrap_or_else(machine::cpu_id);
    let table = EventTable::for_cpu(&id, arguments.events.as_deref())?;
    if arguments.cpu.is_some() {
        return print(&events(&id, &table));
    }
    let perf = Perf::open(&table, Topology::of_host());
    let simulation = arguments.simulating.simulator(arguments.cache.clone()).and_then(simulation);
    let auto = match (perf.why_unusable(), &simulation) {
        (None, Ok(_)) if !perf.lacking().is_empty() => {
            "hardware counters, and simulation for the metrics that they lack"
        }
        (None, _) => "hardware counters",
        (_, Ok(_)) => "simulation",
        _ => "times and counts only",
    };

    let mut report = format!("Machine\n{}", lines(&as_facts(&machine::describe())));
    report += &format!("Build\n{}", lines(&as_facts(&machine::build())));
    report += &timed_speeds();
    report += &match perf.why_unusable() {
        None => {
            format!("Hardware counters: yes\n{}{}", lines(&as_facts(&perf.facts())), notes(&table))
        }
        Some(why) => format!("Hardware counters: no\n  {why}\n"),
    };
    report += &calibration(perf.checks());
    report += &match simulation {
        Ok(text) => format!("Cache simulation: yes\n{text}"),
        Err(why) => format!("Cache simulation: no\n  {why}\n"),
    };
    let io_mode = paging().unwrap_or_else(|error| error.to_string());
    print(&format!("{report}Cold runs in this folder: {io_mode}\n--counters auto uses {auto}."))
}

fn timed_speeds() -> String {
    let mut text = String::from("Speeds, by the clock\n");
    for speeds::Level { name, bytes, latency, bandwidth } in speeds::levels(Topology::of_host()) {
        let kibibytes = whole(bytes as f64 / 1024.0);
        text += &format!(
            "  {name}, with {kibibytes} KiB in use: {latency:.1} ns a load, {bandwidth:.0} GB/s in a scan\n"
        );
    }
    text + &format!("  A missed branch: {:.1} ns\n", speeds::missed_branch())
}

fn lines(facts: &Facts) -> String {
    facts.iter().map(|(key, value)| format!("  {key}: {value}\n")).collect()
}

fn notes(table: &EventTable) -> String {
    table.notes.iter().map(|note| format!("  note: {note}\n")).collect()
}

fn events(id: &str, table: &EventTable) -> String {
    let mut text = format!("{id} gets the event table `{}`\n", table.name);
    for (metric, sum) in table.rows() {
        text += &format!("  {metric}: {}\n", sum.map_or("none", |sum| &sum.text));
    }
    text + &notes(table)
}

fn simulation(simulator: Simulator) -> Result<String, String> {
    let checks = simulator.calibrate().map_err(|error| format!("{error:#}"))?;
    let mut text = lines(&as_facts(&simulator.facts())) + &calibration(&checks);
    if checks.is_empty() {
        text += "  not checked: the known loops need one line size, an L1-I of up to 64 KiB, \
            and an L1-D from 4 KiB to a quarter of L2\n";
    }
    Ok(text)
}

/// For each known loop, what was expected beside what was measured.
fn calibration(checks: &[Check]) -> String {
    let mut text = String::new();
    for of_loop in checks.chunk_by(|a, b| a.known_loop == b.known_loop) {
        text += &format!("  {}{}\n", of_loop[0].known_loop, data_misses(of_loop));
        for check in of_loop {
            let expected = match (check.expected.least, check.expected.most) {
                (least, most) if least == most => whole(most),
                (least, most) => format!("{} to {}", whole(least), whole(most)),
            };
            text += &format!(
                "    {:<21} expected {expected:>18}  measured {:>9}  {}\n",
                check.metric.name(),
                whole(check.measured),
                check.far_off().map_or("ok".into(), |count| format!("FAILED: {count}")),
            );
        }
    }
    text
}

fn whole(count: f64) -> String {
    show_number(count.round())
}

/// The gist of a loop that is about both levels of data cache.
fn data_misses(of_loop: &[Check]) -> String {
    let measured = |metric: Metric| of_loop.iter().find(|check| check.metric == metric);
    match [Metric::L1dMisses, Metric::L2Misses].map(measured) {
        [Some(first), Some(second)] => {
            format!(": {:.0} L1-D misses, {:.0} L2 misses", first.measured, second.measured)
        }
        _ => String::new(),
    }
}

fn paging() -> joins::Result<String> {
    let settings = PoolSettings { direct: true, folder: ".".into(), ..PoolSettings::default() };
    let mut pages = MemoryPages::new(settings.page_size)?;
    pages.allocate()?;
    Ok(Pool::new(pages, &settings)?.io_mode().to_string())
}
