//! `doctor`: what this machine offers for measuring.

use super::output::print;
use crate::counters::{Choice, Mode, Simulator};
use crate::machine;
use anyhow::Result;
use joins::storage::{MemoryPages, Pages, Pool, PoolSettings};
use reports::Facts;
use std::path::PathBuf;

fn lines(facts: &Facts) -> String {
    facts.iter().map(|(key, value)| format!("  {key}: {value}\n")).collect()
}

fn simulation() -> Result<String, String> {
    let simulator = Simulator::find()?;
    let scans = simulator.calibrate().map_err(|error| format!("{error:#}"))?;
    let scan = |[bytes, first, second]: &[u64; 3]| {
        format!(
            "  a repeated scan of {} KiB, {} lines: {first} L1-D misses, {second} L2 misses\n",
            bytes / 1024,
            bytes / 32
        )
    };
    Ok(lines(&simulator.facts()) + &scans.iter().map(scan).collect::<String>())
}

fn paging() -> joins::Result<String> {
    let settings = PoolSettings { direct: true, folder: ".".into(), ..PoolSettings::default() };
    let mut pages = MemoryPages::new(settings.page_size)?;
    pages.allocate()?;
    Ok(Pool::new(pages, &settings)?.io_mode().to_string())
}

pub fn doctor(events: Option<PathBuf>) -> Result<()> {
    let (perf, simulation) =
        (Choice { mode: Mode::Perf, caches: None, events }.perf()?, simulation());
    let auto = match (&perf, &simulation) {
        (Ok(_), _) => "hardware counters",
        (_, Ok(_)) => "simulation",
        _ => "times and counts only",
    };
    let section = |found: Result<String, String>| {
        found.map_or_else(|why| format!("no\n  {why}\n"), |text| format!("yes\n{text}"))
    };
    print(&format!(
        "Machine\n{}Build\n{}Hardware counters: {}Cache simulation: {}Cold runs in this folder: {}\n--counters auto uses {auto}.",
        lines(&machine::machine_facts()),
        lines(&machine::build_facts()),
        section(perf.map(|perf| lines(&perf.facts()))),
        section(simulation),
        paging().unwrap_or_else(|error| error.to_string()),
    ))
}
