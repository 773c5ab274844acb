//! Scratch folders and child processes, which are removed however the run ends. What a killed
//! run leaves is removed by the next.

use anyhow::{Context, Result};
use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitOptions, kill_process_group, waitpid};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{fs, fs::File, process};

static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns at once, unless the process is cleaning up after Ctrl-C, when it never does. Errors
/// that the cleaning causes are then not reported as the run's.
pub fn wait_if_interrupted() {
    drop(folders());
}

static GROUPS: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

fn groups() -> MutexGuard<'static, Vec<Pid>> {
    GROUPS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_on_interrupt() {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // A program that embeds the lab may have a handler of its own.
        let _ = ctrlc::set_handler(|| {
            let folders = folders();
            let groups = groups();
            groups.iter().for_each(|&group| _ = kill_process_group(group, Signal::KILL));
            queries::sql::abandon();
            folders.iter().for_each(|folder| drop(fs::remove_dir_all(folder)));
            process::exit(130);
        });
    });
}

/// Has this process end when the one that started it does, even if that is killed. Only Linux can.
pub fn end_with_parent() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_parent_process_death_signal(Some(Signal::TERM));
}

/// A child process, and all that it starts.
pub struct ProcessGroup(Option<Pid>);

impl ProcessGroup {
    /// Takes over `child`, which leads a group.
    pub fn of(child: Pid) -> ProcessGroup {
        clean_up_on_interrupt();
        groups().push(child);
        ProcessGroup(Some(child))
    }

    /// Kills what is left of it, and gives the child's status the first time.
    pub fn end(&mut self) -> Option<process::ExitStatus> {
        let child = self.0.take()?;
        // The child is waited for last, so that its number cannot yet belong to another.
        groups().retain(|own| *own != child);
        let _ = kill_process_group(child, Signal::KILL);
        let (_, status) = retry_on_intr(|| waitpid(Some(child), WaitOptions::empty())).ok()??;
        Some(process::ExitStatus::from_raw(status.as_raw()))
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        self.end();
    }
}

/// How the name of a folder from [`Scratch::within`] begins.
const PREFIX: &str = ".joinlab";

/// A file in such a folder, which is locked for as long as its process lives.
const IN_USE: &str = ".in-use";

/// Removes the scratch folders in `parent` whose processes were killed.
fn remove_abandoned(parent: &Path) {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX)) {
        let lock = entry.path().join(IN_USE);
        if lock.is_file() && File::open(lock).is_ok_and(|file| file.try_lock().is_ok()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// None on a file system without locks. The file gets its name last, so nobody finds it unlocked.
fn mark_in_use(folder: &Path) -> Option<File> {
    let file = tempfile::NamedTempFile::new_in(folder).ok()?;
    file.as_file().try_lock().ok()?;
    file.persist(folder.join(IN_USE)).ok()
}

pub struct Scratch {
    path: PathBuf,
    _in_use: Option<File>,
}

impl Scratch {
    /// A folder of a new name in `parent`.
    pub fn within(parent: &Path) -> Result<Scratch> {
        remove_abandoned(parent);
        let made = fs::create_dir_all(parent)
            .and_then(|()| tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent));
        let path = made.with_context(|| parent.display().to_string())?.keep();
        Ok(Scratch::watched(mark_in_use(&path), path))
    }

    /// The folder `path`, emptied of what a killed run left there.
    pub fn at(path: PathBuf) -> Result<Scratch> {
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).with_context(|| path.display().to_string())?;
        Ok(Scratch::watched(None, path))
    }

    fn watched(in_use: Option<File>, path: PathBuf) -> Scratch {
        clean_up_on_interrupt();
        folders().push(path.clone());
        Scratch { path, _in_use: in_use }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
        folders().retain(|folder| *folder != self.path);
    }
}
