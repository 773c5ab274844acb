//! The perf path: against a stand-in for the kernel, and for real as far as this machine goes.
#![allow(unsafe_code, reason = "the stand-in takes the place of system calls")]

use super::super::{Phase, counter_metrics, events::Event, kernel::Counter};
use super::*;
use perf_event::hooks::{Hooks, set_thread_hooks};
use perf_event_open_sys::bindings::perf_event_attr;
use reports::as_facts;
use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu};
use std::ffi::{c_int, c_uint, c_ulong};
use std::io::{PipeWriter, Write};
use std::os::fd::IntoRawFd;
use std::{cell::RefCell, rc::Rc};

/// A CPU with three counter registers.
#[derive(Default)]
struct Cpu {
    /// What the work in hand causes of each event's `config`.
    caused: BTreeMap<u64, f64>,
    /// The only CPU on which events count, if it is a hybrid.
    big_core: Option<usize>,
    /// The type, config and `exclude_guest` of each event that was opened.
    opened: BTreeSet<(u32, u64, bool)>,
}

struct StandIn {
    cpu: Rc<RefCell<Cpu>>,
    open: BTreeMap<c_int, (u64, PipeWriter)>,
    enabled: usize,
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
        assert_eq!(attributes.exclude_kernel(), 1);
        let event = (attributes.type_, attributes.config, attributes.exclude_guest() == 1);
        self.cpu.borrow_mut().opened.insert(event);
        let (reader, writer) = std::io::pipe().unwrap();
        let descriptor = reader.into_raw_fd();
        self.open.insert(descriptor, (attributes.config, writer));
        descriptor
    }

    unsafe fn ID(&mut self, _: c_int, _: *mut u64) -> c_int {
        0
    }

    unsafe fn ENABLE(&mut self, _: c_int, _: c_uint) -> c_int {
        self.enabled += 1;
        0
    }

    unsafe fn DISABLE(&mut self, descriptor: c_int, _: c_uint) -> c_int {
        let (config, mut pipe) = self.open.remove(&descriptor).unwrap();
        let cpu = self.cpu.borrow();
        let count = cpu.caused.get(&config).map_or(0, |count| *count as u64);
        let read = match cpu.big_core {
            Some(big) if big != sched_getcpu() => [0, 100, 0],
            _ if self.enabled > 3 => [count / 2, 100, 50],
            _ => [count, 100, 100],
        };
        self.enabled -= 1;
        pipe.write_all(read.map(u64::to_ne_bytes).as_flattened()).unwrap();
        0
    }
}

fn stand_in() -> Rc<RefCell<Cpu>> {
    let cpu = Rc::new(RefCell::new(Cpu::default()));
    let kernel = StandIn { cpu: cpu.clone(), open: BTreeMap::new(), enabled: 0 };
    // SAFETY: the stand-in returns descriptors of its own, and only this thread uses it.
    unsafe { set_thread_hooks(Box::new(kernel)) };
    cpu
}

fn with_override(id: &str, keys: &str) -> anyhow::Result<EventTable> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write!(file, "format = 1\n[[cpu]]\nname = 'mine'\nids = ['*']\n{keys}").unwrap();
    EventTable::for_cpu(id, Some(file.path()))
}

/// A table in which each metric is one event, whose code is the metric's number.
fn plain_table(keys: &str) -> EventTable {
    let events = counter_metrics().map(|metric| format!("{metric} = '{:#x}'\n", metric as u64));
    with_override("x", &format!("{keys}\n[cpu.events]\n{}", events.collect::<String>())).unwrap()
}

fn zen_caches() -> Topology {
    let caches = [("L1-I", 32), ("L1-D", 32), ("L2", 512), ("L3", 32 << 10)];
    let caches = caches.map(|(name, kibibytes)| (name.into(), [kibibytes << 10, 8, 64]));
    Topology { big_cores: None, caches: caches.into() }
}

/// Replaces the loop's code with the events that it is to cause.
fn causes(known: &mut KnownLoop, cpu: &Rc<RefCell<Cpu>>, caused: BTreeMap<u64, f64>) {
    let cpu = cpu.clone();
    known.build = Box::new(move || {
        cpu.borrow_mut().caused = caused.clone();
        Box::new(|_| Ok(()))
    });
}

/// Calibrates a CPU that counts `factor` times the truth. The loops are not run: each causes the
/// least count that it is known for, which a test under valgrind confirms of the real ones.
fn calibrate(
    cpu: &Rc<RefCell<Cpu>>,
    table: &EventTable,
    topology: &Topology,
    factor: impl Fn(Metric) -> f64,
) -> Perf {
    let mut loops = Subject::hardware(topology).known_loops();
    for known in &mut loops {
        let count = |(&metric, expected): (&Metric, &super::super::calibration::Expected)| {
            (metric as u64, expected.least * known.rounds as f64 * factor(metric))
        };
        let caused: BTreeMap<u64, f64> = known.expected.iter().map(count).collect();
        causes(known, cpu, caused);
    }
    Perf::calibrated_on(&loops, table, topology)
}

fn missing(perf: &Perf) -> Vec<Metric> {
    counter_metrics().filter(|metric| perf.metrics[metric].is_err()).collect()
}

fn count_nothing(perf: &Perf) -> BTreeMap<Metric, Counts> {
    perf.count(&mut |_| Ok(())).ok().unwrap().into_iter().collect()
}

#[test]
fn an_event_that_counts_nothing_half_or_tenfold_is_withheld_and_no_other() {
    let cpu = stand_in();
    let table = plain_table("");
    for topology in [zen_caches(), Topology::default()] {
        for slightly_off in [0.8, 1.0, 1.3] {
            assert_eq!(missing(&calibrate(&cpu, &table, &topology, |_| slightly_off)), []);
        }
        for faulty in counter_metrics() {
            for (wrong, reason) in [(0.0, "nothing"), (0.5, "far too few"), (10.0, "far too many")]
            {
                let factor = |metric| if metric == faulty { wrong } else { 1.0 };
                let perf = calibrate(&cpu, &table, &topology, factor);
                assert_eq!(missing(&perf), [faulty], "{wrong}");
                let why = count_nothing(&perf)[&faulty].clone().unwrap_err();
                assert!(why.contains("withheld") && why.contains(reason), "{why}");
            }
        }
    }
}

#[test]
fn a_machine_whose_every_event_is_wrong_has_no_counters() {
    let cpu = stand_in();
    for (factor, is_usable) in [(0.0, false), (0.5, false), (1.0, true), (10.0, false)] {
        let perf = calibrate(&cpu, &plain_table(""), &zen_caches(), |_| factor);
        assert_eq!(perf.why_unusable().is_none(), is_usable, "{factor}");
        assert!(perf.checks().len() > 25);
    }
}

#[test]
fn an_event_that_counts_something_else_is_withheld() {
    let cpu = stand_in();
    let mut table = plain_table("");
    // Right in the loop that must move it, but it also counts what hits.
    let both = format!("{:#x} + {:#x}", Metric::L2Misses as u64, Metric::L2Accesses as u64);
    let sum = with_override("x", &format!("events.l2_misses = '{both}'")).unwrap().metrics;
    table.metrics.insert(Metric::L2Misses, sum[&Metric::L2Misses].clone());
    assert_eq!(missing(&calibrate(&cpu, &table, &zen_caches(), |_| 1.0)), [Metric::L2Misses]);
}

/// What each round of a known loop does on a made-up Skylake, worked out from the loop's name.
fn skylake_events(name: &str) -> Vec<(u64, f64)> {
    const STEPS: f64 = 131_072.0;
    let number = name.split(' ').find_map(|word| word.parse::<f64>().ok()).unwrap_or(0.0);
    let kibibytes = if name.ends_with("MiB") { number * 1024.0 } else { number };
    // Accesses, then L1-D misses and requests to L2, then L2 misses.
    let data = |[access, request, miss]: [u64; 3], count: f64| {
        let beyond = |cache: f64| if kibibytes > cache { count } else { 0.0 };
        vec![
            (access, count),
            (0x0151, beyond(32.0)),
            (request, beyond(32.0)),
            (miss, beyond(512.0)),
        ]
    };
    if name.contains("chase") {
        data([0x81d0, 0xe124, 0x2124], STEPS)
    } else if name.contains("scan") {
        data([0x81d0, 0xe124, 0x2124], kibibytes * 16.0)
    } else if name.contains("stores") {
        data([0x82d0, 0xe224, 0x2224], STEPS)
    } else if name.contains("of code") {
        vec![(0x0283, kibibytes * 18.0), (0xe424, kibibytes * 18.0)]
    } else if name.contains("pushed out") {
        vec![(0x0283, 3300.0), (0xe424, 3300.0), (0x2424, 3300.0)]
    } else {
        Vec::new()
    }
}

#[test]
fn one_dead_event_withholds_every_sum_that_it_is_in() {
    let cpu = stand_in();
    let mut table = EventTable::for_cpu("GenuineIntel-6-85", None).unwrap();
    table.metrics.retain(|_, sum| sum.text.starts_with("0x"));
    let missing_without = |dead: u64| {
        let mut loops = Subject::hardware(&zen_caches()).known_loops();
        for known in &mut loops {
            let live = skylake_events(&known.name).into_iter().filter(|(event, _)| *event != dead);
            let caused: BTreeMap<u64, f64> =
                live.map(|(event, count)| (event, count * known.rounds as f64)).collect();
            causes(known, &cpu, caused);
        }
        let mut missing = missing(&Perf::calibrated_on(&loops, &table, &zen_caches()));
        missing.retain(|metric| table.metrics.contains_key(metric));
        missing
    };
    for dead in [0, 0x81d0, 0x82d0, 0x0151, 0x0283, 0xe124, 0x2124, 0xe224, 0x2224, 0xe424, 0x2424]
    {
        let has_it =
            |metric: &Metric| table.metrics[metric].events.iter().any(|e| e.config == dead);
        let expected: Vec<Metric> = table.metrics.keys().copied().filter(has_it).collect();
        assert_eq!(missing_without(dead), expected, "{dead:#x}");
    }
}

#[test]
fn runs_whose_calibrations_differ_are_still_one_study() {
    let cpu = stand_in();
    let manifest = |factor: f64| {
        let of_l2 = |metric| if metric == Metric::L2Misses { factor } else { 1.0 };
        let counters = calibrate(&cpu, &plain_table(""), &zen_caches(), of_l2).facts();
        reports::Manifest { counters, ..Default::default() }
    };
    assert_ne!(manifest(1.0), manifest(0.5));
    assert_eq!(manifest(1.0).conflicts(&manifest(0.5)), [""; 0]);
}

#[test]
fn a_trusted_metric_is_counted_and_marked() {
    let perf =
        calibrate(&stand_in(), &plain_table("trusted = ['l2_misses']"), &zen_caches(), |_| 0.5);
    assert!(!missing(&perf).contains(&Metric::L2Misses));
    assert!(as_facts(&perf.facts())["calibration of l2_misses"].starts_with("trusted, although"));
}

#[test]
fn crowded_events_get_more_passes_and_every_count_has_an_interval() {
    let cpu = stand_in();
    let table = EventTable::for_cpu("GenuineIntel-6-85", None).unwrap();
    let perf = Perf::calibrated_on(&[], &table, &zen_caches());
    let events = table.metrics.values().flat_map(|sum| &sum.events);
    cpu.borrow_mut().caused = events.map(|event| (event.config, event.config as f64)).collect();
    let counts = count_nothing(&perf);
    for (metric, count) in [
        (Metric::L1iAccesses, 0x0183 + 0x0283),
        (Metric::L1dMisses, 0x0151),
        (Metric::L2Misses, 0x2424 + 0x2124 + 0x2224),
        (Metric::BranchMisses, 5),
    ] {
        let runs = counts[&metric].as_ref().unwrap();
        let interval = reports::statistics::median_interval(runs);
        assert_eq!(interval, Some([f64::from(count); 2]), "{metric}");
    }
}

fn hybrid(big: &str) -> Topology {
    let made_up = Topology::made_up(&[("cpu_core", 4, big), ("cpu_atom", 10, "1000")], &[]);
    Topology { big_cores: made_up.big_cores, ..zen_caches() }
}

#[test]
fn a_hybrid_is_counted_on_a_big_core_wherever_the_thread_was() {
    let cpu = stand_in();
    let before = sched_getaffinity(None).unwrap();
    for big in (0..CpuSet::MAX_CPU).filter(|&nth| before.is_set(nth)).take(3) {
        cpu.borrow_mut().big_core = Some(big);
        let perf = calibrate(&cpu, &plain_table(""), &hybrid(&big.to_string()), |_| 1.0);
        assert_eq!(missing(&perf), []);
        assert!(count_nothing(&perf).values().all(Result::is_ok));
        assert_eq!(
            as_facts(&perf.facts())["counted on"],
            format!("the cores of cpu_core (CPUs {big})")
        );
        assert!(sched_getaffinity(None).unwrap() == before);
    }
}

#[test]
fn a_process_that_is_kept_off_the_big_cores_is_told_so() {
    let perf = calibrate(&stand_in(), &plain_table(""), &hybrid("1001-1002"), |_| 1.0);
    assert!(
        perf.why_unusable().unwrap().contains("(CPUs 1001-1002), where this process may not run")
    );
}

#[test]
fn events_go_to_the_pmu_of_arms_big_cores_and_apple_gets_its_flag() {
    let cpu = stand_in();
    let here = sched_getcpu().to_string();
    let pmus = [("apple_firestorm_pmu", 9, &here[..]), ("apple_icestorm_pmu", 8, "1000")];
    let topology = Topology::made_up(&pmus, &[(&format!("cpu{here}/cpu_capacity"), "1024")]);
    Perf::calibrated_on(&[], &EventTable::for_cpu("0x61-0x023", None).unwrap(), &topology);
    let opened = &cpu.borrow().opened;
    assert!(
        opened.contains(&(9, 0xa3, true)) && opened.contains(&(0, 9 << 32 | 1, true)),
        "{opened:x?}"
    );
}

#[test]
fn a_users_table_is_checked() {
    let error = with_override("x", "[cpu.events]\nl2_mises = '0x1'").err().unwrap().to_string();
    assert!(
        error.contains(":6:12: unknown metric `l2_mises`; did you mean `l2_misses`?"),
        "{error}"
    );
}

#[test]
fn a_real_software_event_is_counted_and_is_no_cache_miss() {
    if Counter::open(Event { kind: 1, config: 2 }, false).is_err() {
        return eprintln!("this system allows no perf events");
    }
    let open = |keys: &str| {
        let table = with_override("x", &format!("{keys}\nevents.l1d_misses = 'page-faults'"));
        Perf::open(&table.unwrap(), &zen_caches())
    };
    assert!(
        as_facts(&open("").facts())["calibration of l1d_misses"]
            .contains("withheld, since page-faults counted")
    );

    let mut touch_new_memory = |_: Phase| {
        std::hint::black_box(vec![1u8; 64 << 20]);
        Ok(())
    };
    let counts = open("trusted = ['l1d_misses']").count(&mut touch_new_memory).ok().unwrap();
    let faults = BTreeMap::from_iter(counts)[&Metric::L1dMisses].clone().unwrap();
    // 64 MiB take from 32 huge pages to 16,384 small ones.
    assert!(faults.iter().all(|faults| (32.0..20_000.0).contains(faults)), "{faults:?}");
}

#[test]
fn a_real_pmu_passes_for_instructions_and_any_other_machine_says_why_not() {
    let table = EventTable::for_cpu(&crate::machine::cpu_id(), None).unwrap();
    let perf = Perf::open(&table, Topology::of_host());
    match perf.why_unusable() {
        None => assert!(perf.metrics[&Metric::Instructions].is_ok()),
        Some(why) => assert!(why.len() > 10),
    }
}

#[test]
fn a_last_level_that_is_l2_is_not_counted_as_another() {
    let mut topology = zen_caches();
    topology.caches.pop();
    assert_eq!(
        missing(&calibrate(&stand_in(), &plain_table(""), &topology, |_| 1.0)),
        [Metric::LlcMisses]
    );
}
