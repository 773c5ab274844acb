//! What this machine and this build are.

use corpus::Source;
use reports::Facts;
use std::{fs, path::PathBuf, sync::LazyLock};

/// The first value of `key` in `/proc/cpuinfo`.
fn cpu_info(key: &str) -> Option<String> {
    let text = fs::read_to_string("/proc/cpuinfo").ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim().into())
}

/// The name that event tables know a CPU by: vendor, family and model, or implementer and part.
pub fn cpu_id() -> String {
    let joined = |keys: &[&str]| keys.iter().map(|key| cpu_info(key)).collect::<Option<Vec<_>>>();
    let parts = joined(&["vendor_id", "cpu family", "model"])
        .or_else(|| joined(&["CPU implementer", "CPU part"]));
    parts.map_or("unknown".into(), |parts| parts.join("-"))
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// A cache's bytes, ways and line size.
pub type Geometry = [u64; 3];

/// The first CPU's caches, named `L1-I`, `L1-D`, `L2` and so on.
pub fn caches() -> Vec<(String, Geometry)> {
    let cache = |nth: usize| {
        let read = |file: &str| {
            fs::read_to_string(format!("/sys/devices/system/cpu/cpu0/cache/index{nth}/{file}")).ok()
        };
        let number = |file: &str| read(file)?.trim().trim_end_matches('K').parse::<u64>().ok();
        let kind = match read("type")?.trim() {
            "Data" => "-D",
            "Instruction" => "-I",
            _ => "",
        };
        let geometry = [
            number("size")? * 1024,
            number("ways_of_associativity")?,
            number("coherency_line_size")?,
        ];
        Some((format!("L{}{kind}", number("level")?), geometry))
    };
    (0..).map_while(cache).collect()
}

fn facts<const N: usize>(pairs: [(&str, String); N]) -> Facts {
    pairs.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

pub fn machine_facts() -> Facts {
    let system = rustix::system::uname();
    let caches: Vec<String> =
        caches().iter().map(|(name, [bytes, ..])| format!("{name} {} KiB", bytes / 1024)).collect();
    facts([
        (
            "cpu",
            format!(
                "{} ({})",
                cpu_info("model name").unwrap_or(std::env::consts::ARCH.into()),
                cpu_id()
            ),
        ),
        ("cores", cores().to_string()),
        ("caches", caches.join(", ")),
        ("vector kernels", format!("{:?}", joins::tuned::Kernels::best())),
        (
            "kernel",
            format!(
                "{} {}",
                system.sysname().to_string_lossy(),
                system.release().to_string_lossy()
            ),
        ),
    ])
}

/// Why this build's times mean little, if they do.
pub fn unfit_build() -> Option<&'static str> {
    (cfg!(debug_assertions) || env!("JOINLAB_OPT_LEVEL") != "3").then_some(
        "this build is not fully optimised or has debug assertions, so its times are unfit to cite",
    )
}

pub fn build_facts() -> Facts {
    static CHECKSUM: LazyLock<Option<String>> = LazyLock::new(|| {
        let program: PathBuf = std::env::current_exe().ok()?;
        Source::checksum(&corpus::collect(&[program]).ok()?).ok()
    });
    let mut facts = facts([
        ("version", env!("CARGO_PKG_VERSION").into()),
        ("commit", env!("JOINLAB_COMMIT").into()),
        ("compiler", env!("JOINLAB_COMPILER").into()),
        (
            "profile",
            format!("{}, opt-level {}", env!("JOINLAB_PROFILE"), env!("JOINLAB_OPT_LEVEL")),
        ),
        ("executable", CHECKSUM.clone().unwrap_or("unknown".into())),
    ]);
    facts.extend(unfit_build().map(|why| ("warning".into(), why.into())));
    facts
}

/// Keeps the calling thread on one CPU for as long as `work` takes, where the system allows it.
#[cfg(target_os = "linux")]
pub fn pinned<T>(work: impl FnOnce() -> T) -> T {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
    let (before, mut here) = (sched_getaffinity(None), CpuSet::new());
    here.set(sched_getcpu());
    let _ = sched_setaffinity(None, &here);
    let result = work();
    let _ = before.and_then(|before| sched_setaffinity(None, &before));
    result
}

#[cfg(not(target_os = "linux"))]
pub fn pinned<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The CPU time that the calling thread has used, in nanoseconds.
pub fn thread_time() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
}
