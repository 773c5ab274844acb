//! Says where in the source the instructions of a [`Dump`] were written.
//!
//! Callgrind charges inlined code to the function that it ended up in, and nearly all of a join is
//! inlined into one. So each address is looked up in this program's debug information instead.

mod names;
mod parts;

use super::{Dump, dump::Instruction};
use anyhow::{Context, Result};
use reports::{Part, Place, Profile};
use std::path::{Path, PathBuf};

/// A function, and the file in which it was written.
#[derive(Debug)]
struct Frame {
    file: String,
    function: String,
    /// Whether it is of Rust's standard library.
    is_standard: bool,
}

/// This program's debug information.
pub struct Places {
    program: PathBuf,
    debug_info: addr2line::Loader,
    plugins: Vec<PathBuf>,
}

impl Places {
    /// The code of `plugins` counts as a join's own, by the names of their functions.
    pub fn of_this_program(plugins: Vec<PathBuf>) -> Result<Places> {
        let program = std::env::current_exe()?;
        let debug_info = addr2line::Loader::new(&program)
            .map_err(|error| anyhow::anyhow!("{}: {error}", program.display()))?;
        Ok(Places { program, debug_info, plugins })
    }

    /// Adds the costs in `dump` to those of `algorithm`. Returns whether debug information was
    /// found for the lab's own code.
    pub fn charge(&self, dump: &Dump, algorithm: &str, profile: &mut Profile) -> Result<bool> {
        let mut has_source = false;
        for instruction in dump.instructions().context("callgrind's dump is unreadable")? {
            let mut frames = self.frames(&instruction);
            has_source |= frames.iter().any(|frame| !frame.is_standard);
            if frames.is_empty() {
                frames.push(Frame {
                    file: names::home_of(instruction.symbol, instruction.object),
                    function: names::short_function(instruction.symbol),
                    is_standard: false,
                });
            }
            // An inlined `next` or `index` says nothing, so it counts for the code that uses it.
            let outermost = &frames[frames.len() - 1];
            let written_in = frames.iter().find(|frame| !frame.is_standard).unwrap_or(outermost);
            let is_of_plugin =
                self.plugins.iter().any(|path| path == Path::new(instruction.object));
            let part = if is_of_plugin { Part::Comparing } else { parts::of(&frames) };
            let place = Place::new(&written_in.file, &written_in.function, part);
            profile.add(algorithm, place, instruction.tally);
        }
        Ok(has_source)
    }

    /// The compiler gives no line to an instruction that it has moved or merged. Such a one counts
    /// with the next that has a line.
    fn with_a_line(&self, address: u64) -> u64 {
        const FARTHEST: u64 = 256;
        for next in address..address + FARTHEST {
            match self.debug_info.find_location(next) {
                Ok(Some(location)) if location.line.is_some() => return next,
                Ok(Some(_)) => {}
                _ => break,
            }
        }
        address
    }

    /// The function in which `instruction` was written, then each that it was inlined into.
    fn frames(&self, instruction: &Instruction<'_>) -> Vec<Frame> {
        let mut frames = Vec::new();
        if Path::new(instruction.object) != self.program {
            return frames;
        }
        let address = self.with_a_line(instruction.address);
        let Ok(mut found) = self.debug_info.find_frames(address) else { return frames };
        while let Ok(Some(frame)) = found.next() {
            let Some(file) = frame.location.and_then(|location| location.file) else { continue };
            let name = frame.function.as_ref().and_then(|function| function.demangle().ok());
            frames.push(Frame {
                file: names::short_file(file),
                function: names::short_function(name.as_deref().unwrap_or(instruction.symbol)),
                is_standard: names::is_standard(file),
            });
        }
        frames
    }
}
