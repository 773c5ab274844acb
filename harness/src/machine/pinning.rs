//! Keeps a measurement on one CPU, and in a hybrid on a big one.

use super::{CoreKind, Topology};
#[cfg(target_os = "linux")]
use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

#[cfg(target_os = "linux")]
thread_local! {
/// Where this thread was allowed to run before it was last pinned.
static UNPINNED: std::cell::Cell<Option<CpuSet>> = const { std::cell::Cell::new(None) };
}

/// Lets the calling thread, and those that it starts, use all their CPUs again.
pub fn unpin() {
    #[cfg(target_os = "linux")]
    let _ = UNPINNED.get().map(|cpus| sched_setaffinity(None, &cpus));
}

/// Keeps the calling thread on one CPU for as long as `work` takes, where the system allows it.
pub fn pinned<T>(work: impl FnOnce() -> T) -> T {
    pinned_to(Topology::of_host().big_cores.as_ref(), work)
}

/// Those of `cores` that the calling thread is allowed to use.
#[cfg(target_os = "linux")]
fn allowed(cores: &CoreKind) -> Vec<usize> {
    let Ok(affinity) = sched_getaffinity(None) else { return Vec::new() };
    let is_allowed = |cpu: &usize| *cpu < CpuSet::MAX_CPU && affinity.is_set(*cpu);
    cores.cpus.iter().copied().filter(is_allowed).collect()
}

/// Whether the calling thread is allowed on any of `cores`.
#[cfg(target_os = "linux")]
pub fn may_run_on(cores: &CoreKind) -> bool {
    !allowed(cores).is_empty()
}

/// As [`pinned`], on one of `cores` if the thread is allowed there.
#[cfg(target_os = "linux")]
pub fn pinned_to<T>(cores: Option<&CoreKind>, work: impl FnOnce() -> T) -> T {
    let confine = |cpus: &[usize]| {
        let mut set = CpuSet::new();
        cpus.iter().for_each(|&cpu| set.set(cpu));
        let _ = sched_setaffinity(None, &set);
    };
    let before = sched_getaffinity(None);
    UNPINNED.set(before.ok());
    // The system picks among the big cores, so that two runs do not settle on the same one.
    if let Some(cpus) = cores.map(allowed).filter(|cpus| !cpus.is_empty()) {
        confine(&cpus);
    }
    confine(&[sched_getcpu()]);
    let result = work();
    let _ = before.and_then(|before| sched_setaffinity(None, &before));
    result
}

#[cfg(not(target_os = "linux"))]
pub fn may_run_on(_: &CoreKind) -> bool {
    false
}

#[cfg(not(target_os = "linux"))]
pub fn pinned_to<T>(_: Option<&CoreKind>, work: impl FnOnce() -> T) -> T {
    work()
}
