//! What this machine and this build are.

mod pinning;
pub mod speeds;
mod topology;

pub use pinning::{may_run_on, pinned, pinned_to, unpin};
pub use topology::{CoreKind, Geometry, Topology};

use corpus::Source;
use reports::{Build, Facts, Machine};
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

/// Whether this may be a virtual machine. Only x86 says that it is not.
pub fn may_be_a_guest() -> bool {
    cpu_info("flags").is_none_or(|flags| flags.contains("hypervisor"))
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn facts<const N: usize>(pairs: [(&str, String); N]) -> Facts {
    pairs.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

pub fn describe() -> Machine {
    let system = rustix::system::uname();
    let topology = Topology::of_host();
    let show = |(name, [bytes, ..]): &(String, Geometry)| format!("{name} {} KiB", bytes / 1024);
    let caches: Vec<String> = topology.caches.iter().map(show).collect();
    let mut facts = facts([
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
        (
            "kernel",
            format!(
                "{} {}",
                system.sysname().to_string_lossy(),
                system.release().to_string_lossy()
            ),
        ),
    ]);
    if let Some(cores) = &topology.big_cores {
        let is_usable = may_run_on(cores);
        let place = if is_usable { cores.to_string() } else { format!("others than {cores}") };
        facts.insert("measured on".into(), place);
    }
    Machine { vector_kernels: format!("{:?}", joins::Kernels::best()), other: facts }
}

/// Why this build's times mean little, if they do.
pub fn unfit_build() -> Option<&'static str> {
    (cfg!(debug_assertions) || env!("JOINLAB_OPT_LEVEL") != "3").then_some(
        "this build is not fully optimised or has debug assertions, so its times are unfit to cite",
    )
}

pub fn build() -> Build {
    static CHECKSUM: LazyLock<Option<String>> = LazyLock::new(|| {
        let program: PathBuf = std::env::current_exe().ok()?;
        Source::checksum(&corpus::collect(&[program]).ok()?).ok()
    });
    let other = facts([
        ("version", env!("CARGO_PKG_VERSION").into()),
        ("compiler", env!("JOINLAB_COMPILER").into()),
        (
            "profile",
            format!("{}, opt-level {}", env!("JOINLAB_PROFILE"), env!("JOINLAB_OPT_LEVEL")),
        ),
    ]);
    Build {
        commit: env!("JOINLAB_COMMIT").into(),
        uncommitted: (env!("JOINLAB_IS_CHANGED") == "true").then(|| "changes to its code".into()),
        executable: CHECKSUM.clone().unwrap_or("unknown".into()),
        warning: unfit_build().map(String::from),
        other,
    }
}

/// The CPU time that the calling thread has used, in nanoseconds.
pub fn thread_time() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
}

/// How often the calling thread has had to wait, as for a disk. Only Linux tells.
#[allow(unsafe_code, reason = "a system call that rustix lacks")]
pub fn thread_waits() -> Option<i64> {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros are a valid `rusage`, and the call writes only to that.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_THREAD, &mut usage) == 0).then_some(usage.ru_nvcsw)
    }
    #[cfg(not(target_os = "linux"))]
    None
}
