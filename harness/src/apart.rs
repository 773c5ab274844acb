//! Runs users' code in a copy of this process, where it can harm nothing else.
//!
//! A fork shares the lists and the index without copying them, and whatever it writes is its own. It
//! can crash, exit or loop, and the lab goes on.
#![allow(unsafe_code, reason = "the standard library has no fork")]

use crate::console;
use crate::scratch::{ProcessGroup, end_with_parent};
use rustix::process::{Pid, setpgid};
use serde::{Serialize, de::DeserializeOwned};
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::{net::UnixStream, process::ExitStatusExt};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{cell::Cell, fmt, ptr, time::Duration};

static IS_FORK: AtomicBool = AtomicBool::new(false);

/// Work that the lab can cancel gets this much longer to end by itself.
const GRACE: Duration = Duration::from_millis(300);

/// One end of the line between a process and its fork. A message is a line of JSON.
pub struct Line(BufReader<UnixStream>);

impl Line {
    /// If the other end is gone, that shows when its reply is read.
    pub fn send(&mut self, message: &impl Serialize) {
        let mut text = serde_json::to_vec(message).unwrap_or_default();
        text.push(b'\n');
        let _ = self.0.get_mut().write_all(&text);
    }

    /// None if the other end is gone.
    pub fn receive<T: DeserializeOwned>(&mut self) -> Option<T> {
        let mut text = String::new();
        self.0.read_line(&mut text).ok()?;
        serde_json::from_str(&text).ok()
    }
}

/// Why a fork gave no reply.
pub enum Death {
    /// It passed the limit of [`within`].
    Late,
    Other(String),
}

impl fmt::Display for Death {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Death::Late => f.write_str("it did not end"),
            Death::Other(how) => f.write_str(how),
        }
    }
}

/// Dropping it ends the fork, and all that it has started.
pub struct Fork {
    pub line: Line,
    group: ProcessGroup,
}

impl Fork {
    /// Starts a fork that does `work`, in which rayon has so many `threads`. For 0 it has its usual.
    pub fn start(threads: usize, work: impl FnOnce(&mut Line)) -> io::Result<Fork> {
        let (ours, theirs) = UnixStream::pair()?;
        console::flush_c_output();
        // SAFETY: the fork has only this thread. The lab's others are idle, and so hold no lock, and
        // the C library keeps its allocator usable. The fork never returns into our stack.
        let child = unsafe { libc::fork() };
        if child < 0 {
            return Err(io::Error::last_os_error());
        }
        let Some(child) = Pid::from_raw(child) else {
            drop(ours);
            let serve = || be_the_fork(threads, || work(&mut Line(BufReader::new(theirs))));
            let code = catch_unwind(AssertUnwindSafe(serve)).map_or(101, |()| 0);
            console::flush_c_output();
            // SAFETY: it skips the destructors, whose files and connections are the parent's.
            unsafe { libc::_exit(code) }
        };
        // Both sides ask for the group, so that it is there whichever goes on first.
        let _ = setpgid(Some(child), Some(child));
        Ok(Fork { line: Line(BufReader::new(ours)), group: ProcessGroup::of(child) })
    }

    /// The fork's next message, or how it ended.
    pub fn reply<T: DeserializeOwned>(&mut self) -> Result<T, Death> {
        self.line.receive().ok_or_else(|| match self.group.end() {
            Some(status) if status.signal() == Some(libc::SIGALRM) => Death::Late,
            Some(status) if status.code().is_some() => {
                Death::Other(format!("it called exit ({status})"))
            }
            Some(status) => Death::Other(format!("it crashed ({status})")),
            None => Death::Other("its process is gone".into()),
        })
    }
}

fn be_the_fork(threads: usize, work: impl FnOnce()) {
    IS_FORK.store(true, Ordering::Relaxed);
    let _ = setpgid(None, None);
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGALRM] {
        // SAFETY: the default action needs no handler. The parent's would clean up after the parent.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
    end_with_parent();
    let _diverted = console::divert_output();
    // The threads of rayon's global pool have stayed behind, so work that is given to it would never end.
    let _pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build();
    work();
    let _ = io::stdout().flush();
    console::flush_c_output();
}

/// What `work` gives in a fork of its own.
pub fn apart<T: Serialize + DeserializeOwned>(work: impl FnOnce() -> T) -> Result<T, Death> {
    let answer = |line: &mut Line| {
        let outcome = work();
        console::flush_c_output();
        line.send(&outcome);
    };
    Fork::start(0, answer)
        .map_err(|error| Death::Other(format!("no process could be started: {error}")))?
        .reply()
}

/// Does `work`. In a fork, the system ends the process if that takes much longer than `limit`.
pub fn within<T>(limit: Duration, work: impl FnOnce() -> T) -> T {
    thread_local!(static IS_SET: Cell<bool> = const { Cell::new(false) });
    struct Alarm;
    impl Drop for Alarm {
        fn drop(&mut self) {
            IS_SET.set(false);
            set_alarm(Duration::ZERO);
        }
    }
    // An outer limit stays in force.
    if !IS_FORK.load(Ordering::Relaxed) || IS_SET.replace(true) {
        return work();
    }
    let _alarm = Alarm;
    set_alarm(limit.saturating_add(GRACE));
    work()
}

/// Has the system end this process `after` so long. Zero means never.
pub fn set_alarm(after: Duration) {
    let seconds = after.as_secs().min(i32::MAX as u64);
    let it_value = libc::timeval { tv_sec: seconds as _, tv_usec: after.subsec_micros() as _ };
    let timer = libc::itimerval { it_interval: libc::timeval { tv_sec: 0, tv_usec: 0 }, it_value };
    // SAFETY: it only reads `timer`.
    unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut()) };
}
