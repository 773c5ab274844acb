//! Interrupts a statement that passes its budget. DuckDB never calls back, so that takes a thread.

use super::library::Connection;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// DuckDB forgets an interruption that comes before a statement has begun, so it is repeated.
const BETWEEN_INTERRUPTIONS: Duration = Duration::from_millis(1);

#[derive(Clone, Copy)]
enum Watch {
    Idle,
    Until(Instant),
    Over,
}

struct Shared {
    watch: Mutex<Watch>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Watch> {
        self.watch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn set(&self, watch: Watch) {
        *self.lock() = watch;
        self.changed.notify_one();
    }

    /// It interrupts only while it holds the lock, and so never hits the next statement.
    fn keep_watch(&self, connection: &Connection) {
        let mut watch = self.lock();
        loop {
            let pause = match *watch {
                Watch::Over => return,
                Watch::Idle => Duration::MAX,
                Watch::Until(end) => {
                    end.checked_duration_since(Instant::now()).unwrap_or_else(|| {
                        connection.interrupt();
                        BETWEEN_INTERRUPTIONS
                    })
                }
            };
            watch =
                self.changed.wait_timeout(watch, pause).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

pub(super) struct Watchdog {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Watchdog {
    pub fn of(connection: Arc<Connection>) -> Watchdog {
        let shared = Arc::new(Shared { watch: Mutex::new(Watch::Idle), changed: Condvar::new() });
        let own = shared.clone();
        Watchdog { shared, thread: Some(thread::spawn(move || own.keep_watch(&connection))) }
    }

    /// What `statement` gives, or `None` if it took longer than `budget`.
    pub fn within<T>(&self, budget: Duration, statement: impl FnOnce() -> T) -> Option<T> {
        let start = Instant::now();
        self.shared.set(start.checked_add(budget).map_or(Watch::Idle, Watch::Until));
        let outcome = statement();
        // The thread need not wake for this.
        *self.shared.lock() = Watch::Idle;
        (start.elapsed() < budget).then_some(outcome)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.shared.set(Watch::Over);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
