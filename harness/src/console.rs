//! Notes, warnings and progress go to standard error. Standard output is for results alone.

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use std::io::{self, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::{fmt::Display, fs::File, ptr};

/// The progress bars on screen, which make way for each line.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// The real standard output, while it is diverted.
static RESULTS: Mutex<Option<Arc<File>>> = Mutex::new(None);

fn diverted() -> MutexGuard<'static, Option<Arc<File>>> {
    RESULTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where results are written.
pub fn results() -> Box<dyn Write> {
    match diverted().clone() {
        Some(file) => Box::new(file),
        None => Box::new(io::stdout().lock()),
    }
}

/// For as long as it lives, what users' code prints goes to standard error.
pub struct Diversion(());

/// None if the output is diverted already.
pub fn divert_output() -> Option<Diversion> {
    let mut diverted = diverted();
    if diverted.is_some() {
        return None;
    }
    *diverted = Some(Arc::new(io::stdout().as_fd().try_clone_to_owned().ok()?.into()));
    point_output_at(&io::stderr());
    Some(Diversion(()))
}

impl Drop for Diversion {
    fn drop(&mut self) {
        diverted().take().iter().for_each(point_output_at);
    }
}

/// Sends to standard error what a library prints as the process ends. Call it once all are loaded,
/// since the last function to be registered runs first.
#[allow(unsafe_code, reason = "a C function")]
pub fn divert_output_at_exit() {
    extern "C" fn divert() {
        point_output_at(&io::stderr());
    }
    // SAFETY: the function takes nothing, and stays loaded.
    unsafe { libc::atexit(divert) };
}

#[allow(unsafe_code, reason = "the standard library cannot replace a descriptor")]
fn point_output_at(file: &impl AsRawFd) {
    flush_c_output();
    // SAFETY: both descriptors are open, and standard output stays so.
    unsafe { libc::dup2(file.as_raw_fd(), libc::STDOUT_FILENO) };
}

/// Writes out what a plugin's `printf` has left in the buffers of the C library.
#[allow(unsafe_code, reason = "a C function")]
pub fn flush_c_output() {
    // SAFETY: null stands for every stream.
    unsafe { libc::fflush(ptr::null_mut()) };
}

/// Writes a message to standard error, even if nobody reads it any more.
pub fn tell(message: &str) {
    let _ = BARS.suspend(|| writeln!(std::io::stderr(), "{}", within_a_screen(message)));
}

/// A message may quote input of any length. Its place stands at its start, and its cause at its end.
fn within_a_screen(message: &str) -> String {
    const MOST: usize = 1600;
    let letters: Vec<char> = message.chars().collect();
    if letters.len() <= MOST {
        return message.into();
    }
    let [start, end] =
        [&letters[..MOST / 2], &letters[letters.len() - MOST / 4..]].map(String::from_iter);
    format!("{start} […] {end}")
}

/// Tells the first few of `messages`, each as one of this `kind`, and how many more there are.
pub fn tell_some(kind: &str, messages: impl IntoIterator<Item = impl Display>) {
    const SHOWN: usize = 5;
    let mut messages = messages.into_iter();
    messages.by_ref().take(SHOWN).for_each(|message| tell(&format!("{kind}: {message}")));
    match messages.count() {
        0 => {}
        more => tell(&format!("{kind}: and {more} more")),
    }
}

/// Tells of what was odd in a collection, and of the files left out.
pub fn tell_warnings(index: &corpus::Index) {
    tell_some("warning", index.warnings());
    tell_some("note", index.notes());
    tell_some("warning", index.skipped().iter().map(|fault| format!("skipped {fault}")));
}

/// A bar of cases.
pub fn progress_bar(name: &str) -> ProgressBar {
    bar(name, "{pos}/{len} {elapsed}")
}

/// A bar of bytes.
#[cfg(feature = "fetch")]
pub fn download_bar(name: &str) -> ProgressBar {
    bar(name, "{decimal_bytes}/{decimal_total_bytes} {eta}")
        .with_finish(indicatif::ProgressFinish::AndClear)
}

fn bar(name: &str, counts: &str) -> ProgressBar {
    let template = format!("{{prefix:.bold}} {{bar:24}} {counts} {{wide_msg}}");
    let style = ProgressStyle::with_template(&template).unwrap_or(ProgressStyle::default_bar());
    BARS.add(ProgressBar::new(0).with_style(style).with_prefix(name.to_string()))
}
