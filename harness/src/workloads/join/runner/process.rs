//! A runner's process, and the lines that pass to and from it.
//!
//! It is only ever started in a [fork](crate::apart), whose alarm ends any wait, and whose end is its end too.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::process::{Child, Command};
use std::{thread, time::Duration, time::Instant};

/// No line of the protocol is anywhere near as long.
const LONGEST_LINE: u64 = 1000;

/// How often a silent runner is looked at, to see whether it still lives.
const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 500_000_000 };

pub(super) struct Process {
    requests: PipeWriter,
    replies: BufReader<Replies>,
}

/// What the runner has written.
struct Replies {
    child: Child,
    pipe: PipeReader,
    /// When to give up waiting, while the runner starts.
    deadline: Option<Instant>,
}

impl Read for Replies {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A child of the runner may keep the pipe open after the runner has died.
        while poll(&mut [PollFd::new(&self.pipe, PollFlags::IN)], Some(&PATIENCE))? == 0 {
            if self.child.try_wait()?.is_some() {
                return Ok(0);
            }
            if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(io::ErrorKind::TimedOut.into());
            }
        }
        self.pipe.read(buffer)
    }
}

impl Drop for Replies {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Process {
    pub fn start(words: &[String]) -> io::Result<Process> {
        let (input, requests) = io::pipe()?;
        let (pipe, output) = io::pipe()?;
        let child =
            Command::new(&words[0]).args(&words[1..]).stdin(input).stdout(output).spawn()?;
        Ok(Process { requests, replies: BufReader::new(Replies { child, pipe, deadline: None }) })
    }

    /// From now on, waits for replies no longer than `patience` in all.
    pub fn set_patience(&mut self, patience: Duration) {
        self.replies.get_mut().deadline = Instant::now().checked_add(patience);
    }

    /// If the runner is gone, that shows when its reply is read.
    pub fn send(&mut self, text: &str) {
        let _ = self.requests.write_all(text.as_bytes());
    }

    /// The runner's next line, or how it ended.
    pub fn line(&mut self) -> Result<String, String> {
        let mut line = Vec::new();
        match self.replies.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line) {
            Ok(1..) => return Ok(String::from_utf8_lossy(&line).trim().into()),
            Err(error) if error.kind() == io::ErrorKind::TimedOut => {
                return Err("it was not ready in time; does it flush each reply?".into());
            }
            _ => {}
        }
        // An interpreter closes its output a moment before it exits with its status.
        thread::sleep(Duration::from_millis(100));
        let status = self.replies.get_mut().child.try_wait().ok().flatten();
        let how = status.map_or("it closed its output".into(), |status| status.to_string());
        Err(format!("it ended without a reply ({how})"))
    }
}
