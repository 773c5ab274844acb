//! What one run of a plan did, for its `explain` and its `facts`.

/// Each engine fills in the counts that it has a use for.
#[derive(Default)]
pub(crate) struct Trace {
    /// Kept only for `explain`, since a timed run must not pay for formatting.
    pub lines: Option<String>,
    pub joins: usize,
    pub joins_skipped: usize,
    pub fallbacks: usize,
    pub postings_scanned: usize,
    pub context_nodes: usize,
    pub intermediate_results: usize,
}

impl Trace {
    pub fn with_lines() -> Trace {
        Trace { lines: Some(String::new()), ..Trace::default() }
    }

    /// Notes a join that gave so many `rows`.
    pub fn joined(&mut self, rows: usize, line: impl FnOnce() -> String) {
        self.joins += 1;
        self.intermediate_results += rows;
        self.say(line);
    }

    pub fn say(&mut self, line: impl FnOnce() -> String) {
        if let Some(lines) = &mut self.lines {
            *lines += &(line() + "\n");
        }
    }
}
