//! A runner's process, and the lines that pass to and from it.
//!
//! A runner may stop reading or writing at any moment. So threads do the waiting on its pipes, and
//! this one only ever waits in a way that the deadline can cancel.

use crate::scratch::ProcessGroup;
use joins::deadline;
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::{thread, time::Duration};

/// No line of the protocol is anywhere near as long.
const LONGEST_LINE: u64 = 1000;

/// How often the deadline is checked while the runner says nothing.
const PATIENCE: Duration = Duration::from_millis(20);

/// Dropping it ends the process, and all that it has started.
pub(super) struct Process {
    requests: Sender<String>,
    replies: BufReader<Replies>,
}

/// What the runner has written.
struct Replies {
    group: ProcessGroup,
    chunks: Receiver<Vec<u8>>,
    chunk: Cursor<Vec<u8>>,
}

impl Read for Replies {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.fill_buf()?.is_empty() {
            deadline::check();
            // A child may keep the pipe open after the runner has died. Its last words may still be on their way.
            let is_dead = self.group.has_exited();
            match self.chunks.recv_timeout(if is_dead { 25 * PATIENCE } else { PATIENCE }) {
                Ok(chunk) => self.chunk = Cursor::new(chunk),
                Err(RecvTimeoutError::Timeout) if !is_dead => {}
                Err(_) => return Ok(0),
            }
        }
        self.chunk.read(buffer)
    }
}

impl Process {
    pub fn start(words: &[String]) -> io::Result<Process> {
        let (input, mut to_runner) = io::pipe()?;
        let (mut from_runner, output) = io::pipe()?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).stdin(input).stdout(output).stderr(Stdio::inherit());
        let group = ProcessGroup::start(command)?;

        let (requests, to_write) = mpsc::channel::<String>();
        thread::spawn(move || {
            to_write.iter().try_for_each(|text| to_runner.write_all(text.as_bytes()))
        });
        // It is bounded, so that a runner which writes without end fills no memory.
        let (read, chunks) = mpsc::sync_channel(16);
        thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let Ok(length @ 1..) = from_runner.read(&mut buffer) {
                if read.send(buffer[..length].to_vec()).is_err() {
                    break;
                }
            }
        });
        let replies = BufReader::new(Replies { group, chunks, chunk: Cursor::default() });
        Ok(Process { requests, replies })
    }

    /// If the runner is gone, that shows when its reply is read.
    pub fn send(&mut self, text: String) {
        let _ = self.requests.send(text);
    }

    /// The runner's next line, or how it ended.
    pub fn line(&mut self) -> Result<String, String> {
        let mut line = Vec::new();
        match self.replies.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line) {
            Ok(1..) => Ok(String::from_utf8_lossy(&line).trim().into()),
            _ => {
                // An interpreter closes its output a moment before it exits with its status.
                thread::sleep(5 * PATIENCE);
                Err(format!("it ended without a reply ({})", self.replies.get_mut().group.end()))
            }
        }
    }
}
