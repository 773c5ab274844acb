//! How the time and the peak memory of the holistic engines and of `staircase` grow, on ten times the
//! data and on ten times the depth. Either makes the document ten times as large, so linear growth
//! is a ratio of about 10, and quadratic growth one of 100.
//!
//! To keep glibc from returning large vectors to the system after every run, which is timed too,
//! set `MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=4000000000`.

use corpus::{Index, LoadOptions};
use generators::{Recipe, Target};
use peak_alloc::PeakAlloc;
use queries::{Engine, Options, Workbench};
use std::time::Instant;

#[global_allocator]
static MEMORY: PeakAlloc = PeakAlloc;

const TWIG: &str = "//a[b]//a[.//b]/c";
const AXES: &str = "//b/ancestor::a[c/preceding-sibling::b]/following::c[1]";
const RUNS: usize = 15;
/// Room for vectors that double, and for data that outgrows a cache.
const MOST_FOR_LINEAR: f64 = 25.0;

fn nested(chains: u64, depth: u64) -> Index {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let path = folder.path().join("nested.xml");
    Recipe::Nested([chains, depth])
        .generate(1, &Target::File(path.clone()))
        .expect("it is writable");
    let sources = corpus::collect(&[path]).expect("the file opens");
    Index::load(&sources, &LoadOptions::default()).expect("the file is XML")
}

/// The median seconds of a run, and the most bytes that one allocates at a time.
fn measure(index: &Index, engine: &str, query: &str) -> [f64; 2] {
    let engine = Engine::named(engine, &[]).expect("the engine is built in");
    let query = query.parse().expect("the query is well formed");
    let bench = Workbench::new(index, None, Options::default());
    let mut plan = bench.plan(&engine, &query).expect("the engine answers it");
    let mut run = || {
        let start = Instant::now();
        plan.run().expect("the engine answers it");
        start.elapsed()
    };
    // The first run also makes the lists.
    run();
    let before = MEMORY.current_usage();
    MEMORY.reset_peak_usage();
    let mut times: Vec<_> = (0..RUNS).map(|_| run()).collect();
    times.sort();
    [times[RUNS / 2].as_secs_f64(), (MEMORY.peak_usage() - before) as f64]
}

fn main() {
    let base = nested(20, 1000);
    let grown = [("data", nested(200, 1000)), ("depth", nested(20, 10_000))];
    println!("{:12}{:7}{:11}{:>6}{:>8}", "engine", "query", "ten times", "time", "memory");
    let twigs =
        ["path-stack", "twig-stack", "tj-strict", "staircase"].map(|name| (name, "twig", TWIG));
    for (engine, kind, query) in twigs.into_iter().chain([("staircase", "axes", AXES)]) {
        let [base_time, base_memory] = measure(&base, engine, query);
        for (what, index) in &grown {
            let [time, memory] = measure(index, engine, query);
            let time = time / base_time;
            let memory = memory / base_memory;
            let verdict = if time.max(memory) <= MOST_FOR_LINEAR { "linear" } else { "MISSED" };
            println!("{engine:12}{kind:7}{what:11}{time:6.1}{memory:8.1}  {verdict}");
        }
    }
}
