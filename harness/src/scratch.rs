//! Scratch folders and child processes, which are removed however the run ends, short of being killed.

use anyhow::{Context, Result};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{fs, io, process};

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

/// A child process, and all that it starts.
pub struct ProcessGroup(Option<process::Child>);

impl ProcessGroup {
    pub fn start(mut command: process::Command) -> io::Result<ProcessGroup> {
        clean_up_on_interrupt();
        let mut groups = groups();
        let child = command.process_group(0).spawn()?;
        groups.push(Pid::from_child(&child));
        Ok(ProcessGroup(Some(child)))
    }

    /// Whether the child itself has ended. It is not yet waited for.
    pub fn has_exited(&self) -> bool {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let status = |child| waitid(WaitId::Pid(Pid::from_child(child)), options);
        self.0.as_ref().is_none_or(|child| !matches!(status(child), Ok(None)))
    }

    /// Kills what is left of it, and says how the child ended.
    pub fn end(&mut self) -> String {
        let Some(mut child) = self.0.take() else { return "it was ended before".into() };
        // The child is waited for last, so that its number cannot yet belong to another.
        let group = Pid::from_child(&child);
        groups().retain(|own| *own != group);
        let _ = kill_process_group(group, Signal::KILL);
        child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        self.end();
    }
}

pub struct Scratch(PathBuf);

impl Scratch {
    /// A folder of a new name in `parent`.
    pub fn within(parent: &Path) -> Result<Scratch> {
        let made = fs::create_dir_all(parent)
            .and_then(|()| tempfile::Builder::new().prefix(".joinlab").tempdir_in(parent));
        Ok(Scratch::watched(made.with_context(|| parent.display().to_string())?.keep()))
    }

    /// The folder `path`, emptied of what a killed run left there.
    pub fn at(path: PathBuf) -> Result<Scratch> {
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).with_context(|| path.display().to_string())?;
        Ok(Scratch::watched(path))
    }

    fn watched(path: PathBuf) -> Scratch {
        clean_up_on_interrupt();
        folders().push(path.clone());
        Scratch(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
        folders().retain(|folder| *folder != self.0);
    }
}
