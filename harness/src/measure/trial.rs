//! Tries an added rival on a thread of its own, before it is measured on this one.
//!
//! The lab's own joins can be cancelled. A user's may loop without ever calling the lab, and a thread
//! cannot be killed. So one that does not end is left behind, at the lowest priority.

use super::limits::{run_within, unless_it_panics};
use super::{Limits, Outcome, Stop};
use crate::console::tell;
use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// A rival with this many trials still running is not tried again.
const MOST_LEFT_BEHIND: usize = 2;

/// A trial that can be cancelled gets this much longer to end by itself.
const GRACE: Duration = Duration::from_millis(300);

/// Several times that of the thread that will measure it.
const STACK_BYTES: usize = 64 << 20;

thread_local! {
    static LEFT_BEHIND: RefCell<Vec<(String, JoinHandle<()>)>> = const { RefCell::new(Vec::new()) };
}

/// Handed to a trial once its rival is prepared. It runs the rival.
pub type Runner<'a> = &'a dyn Fn(&mut dyn FnMut() -> Outcome<()>) -> Outcome<()>;

enum Progress {
    Started(ThreadId),
    Prepared,
    Ended(Outcome<()>),
}

/// `work` prepares the rival, and gives its run to the [`Runner`].
pub fn trial(
    name: &str,
    limits: Limits,
    work: impl FnOnce(Runner<'_>) -> Outcome<()> + Send + 'static,
) -> Outcome<()> {
    if limits.budget == Duration::MAX {
        return Ok(());
    }
    let still_running = LEFT_BEHIND.with_borrow_mut(|threads| {
        threads.retain(|(_, thread)| !thread.is_finished());
        threads.iter().filter(|(own, _)| own == name).count()
    });
    if still_running >= MOST_LEFT_BEHIND {
        return Err(Stop::Declined("not tried, since it has not ended in earlier cases".into()));
    }

    let (sender, progress) = mpsc::channel();
    let try_it = move || {
        let _ = sender.send(Progress::Started(this_thread()));
        let runner = |run: &mut dyn FnMut() -> Outcome<()>| {
            let _ = sender.send(Progress::Prepared);
            run_within(limits.first_run, run)
        };
        let _ = sender.send(Progress::Ended(unless_it_panics(|| work(&runner))));
    };
    let builder = thread::Builder::new().name(name.replace('\0', " ")).stack_size(STACK_BYTES);
    let thread = builder.spawn(try_it).map_err(|error| Stop::Failed(error.into()))?;

    let mut id = None;
    let mut is_prepared = false;
    loop {
        let limit = if is_prepared { limits.first_run } else { limits.building };
        match progress.recv_timeout(limit.saturating_add(GRACE)) {
            Ok(Progress::Started(own)) => id = Some(own),
            Ok(Progress::Prepared) => is_prepared = true,
            Ok(Progress::Ended(outcome)) => return outcome,
            Err(RecvTimeoutError::Disconnected) => return Err(Stop::Panicked(String::new())),
            Err(RecvTimeoutError::Timeout) => break,
        }
    }
    id.into_iter().for_each(lower_priority);
    LEFT_BEHIND.with_borrow_mut(|threads| threads.push((name.into(), thread)));
    tell(&format!(
        "warning: {name} did not end and cannot be cancelled. It runs on in the background, which may disturb later times"
    ));
    Err(if is_prepared { Stop::OverBudget("it did not end") } else { limits.unbuilt() })
}

#[cfg(target_os = "linux")]
type ThreadId = rustix::thread::Pid;

#[cfg(target_os = "linux")]
fn this_thread() -> ThreadId {
    rustix::thread::gettid()
}

#[cfg(target_os = "linux")]
fn lower_priority(thread: ThreadId) {
    let _ = rustix::process::setpriority_process(Some(thread), 19);
}

#[cfg(not(target_os = "linux"))]
type ThreadId = ();

#[cfg(not(target_os = "linux"))]
fn this_thread() -> ThreadId {}

#[cfg(not(target_os = "linux"))]
fn lower_priority(_: ThreadId) {}
