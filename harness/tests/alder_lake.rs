//! A whole experiment on a PMU that works in part: a stand-in for the kernel of an Alder Lake, which
//! has no event for L1-I accesses. It needs valgrind, and so runs only with `--ignored`.
//!
//! It has a `main` of its own, since a simulation starts this very program again.
#![allow(unsafe_code, reason = "the stand-in takes the place of system calls")]

mod common;

use std::process::ExitCode;

fn main() -> ExitCode {
    if std::env::var_os("JOINLAB_SIMULATE").is_some() {
        return joinlab::Lab::new().main();
    }
    let is_asked = std::env::args().any(|word| word.ends_with("-ignored"));
    if is_asked && std::env::args().all(|word| word != "--list") {
        #[cfg(target_os = "linux")]
        linux::every_claim_is_judged_on_one_source();
    }
    ExitCode::SUCCESS
}

#[cfg(target_os = "linux")]
mod linux {
    use super::common::{Lab, column, rows};
    use perf_event::hooks::{Hooks, set_thread_hooks};
    use perf_event_open_sys::bindings::perf_event_attr;
    use std::collections::BTreeMap;
    use std::ffi::{c_int, c_uint, c_ulong};
    use std::io::{PipeWriter, Write};
    use std::os::fd::IntoRawFd;
    use std::process::ExitCode;

    const RAW: u32 = 4;

    /// Each of the raw `events` counts a billion, and every other event nothing.
    struct StandIn {
        events: Vec<u64>,
        open: BTreeMap<c_int, (u64, PipeWriter)>,
    }

    impl Hooks for StandIn {
        unsafe fn perf_event_open(
            &mut self,
            attributes: *mut perf_event_attr,
            _: i32,
            _: c_int,
            _: c_int,
            _: c_ulong,
        ) -> c_int {
            // SAFETY: the caller passes its own attributes.
            let attributes = unsafe { &*attributes };
            let counts = attributes.type_ >= RAW && self.events.contains(&attributes.config);
            let (reader, writer) = std::io::pipe().unwrap();
            let descriptor = reader.into_raw_fd();
            self.open.insert(descriptor, (if counts { 1_000_000_000 } else { 0 }, writer));
            descriptor
        }

        unsafe fn ID(&mut self, _: c_int, _: *mut u64) -> c_int {
            0
        }

        unsafe fn ENABLE(&mut self, _: c_int, _: c_uint) -> c_int {
            0
        }

        unsafe fn DISABLE(&mut self, descriptor: c_int, _: c_uint) -> c_int {
            let (count, mut pipe) = self.open.remove(&descriptor).unwrap();
            pipe.write_all([count, 100, 100].map(u64::to_ne_bytes).as_flattened()).unwrap();
            0
        }
    }

    /// Writes Alder Lake's raw events as a table for this CPU, and gives their codes. They are
    /// trusted, since the stand-in's counts could pass no calibration.
    fn write_events(lab: &Lab) -> Vec<u64> {
        let report = lab.run("doctor --cpu GenuineIntel-6-151", 0).0;
        let all = report.lines().filter_map(|line| line.trim().split_once(": "));
        let raw: BTreeMap<&str, &str> = all.filter(|(_, sum)| sum.starts_with("0x")).collect();
        let sums: String =
            raw.iter().map(|(metric, sum)| format!("{metric} = '{sum}'\n")).collect();
        let trusted = Vec::from_iter(raw.keys());
        let head =
            format!("format = 1\n[[cpu]]\nname = 'Alder Lake'\nids = ['*']\ntrusted = {trusted:?}");
        lab.write("events.toml", format!("{head}\n[cpu.events]\n{sums}"));
        let codes = raw.values().flat_map(|sum| sum.split(" + "));
        codes.map(|code| u64::from_str_radix(&code[2..], 16).unwrap()).collect()
    }

    pub fn every_claim_is_judged_on_one_source() {
        let lab = Lab::new();
        let kernel = StandIn { events: write_events(&lab), open: BTreeMap::new() };
        // SAFETY: the stand-in returns descriptors of its own, and this program has no other thread yet.
        unsafe {
            set_thread_hooks(Box::new(kernel));
            std::env::set_var("JOINLAB_CACHE", lab.path("cache"));
        }
        let [events, out] = ["events.toml", "out"].map(|name| lab.path(name).display().to_string());
        let arguments = [
            "zhang-cache",
            "--scale",
            "smoke",
            "--budget",
            "600",
            "--events",
            &events,
            "--out",
            &out,
        ];
        assert_eq!(joinlab::Lab::new().run(arguments), ExitCode::SUCCESS);

        let results = rows(&lab.read("out/zhang-cache/results.csv"));
        let has_values = |metric: &str, source: &str| {
            let wanted = format!("case=QG1 algorithm=mpmgjn metric={metric} source={source}");
            column(&results, &wanted, "value").iter().any(|value| !value.is_empty())
        };
        assert!(has_values("l1d_misses", "perf") && !has_values("l1i_accesses", "perf"));
        assert_eq!(
            column(&results, "case=QG1 algorithm=mpmgjn metric=l1i_accesses", "source"),
            ["perf", "sim"]
        );
        for claim in rows(&lab.read("out/zhang-cache/claims.csv")) {
            assert!(!claim["measured"].contains("not measured"), "{claim:?}");
            let needs_simulation = claim["test"].contains("l1i_accesses");
            assert_eq!(claim["measured"].contains("simulated"), needs_simulation, "{claim:?}");
        }
        let figure = lab.read("out/zhang-cache/figure12.figure.tex");
        assert!(figure.contains("Simulated") && !figure.contains("Hardware"), "{figure}");
    }
}
