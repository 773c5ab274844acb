//! Cases that have been timed, and wait until there are simulations enough to fill the cores.

use super::{Job, run_all};
use crate::config::Case;
use crate::machine;
use crate::measure::CaseRecords;
use std::path::Path;
use std::time::{Duration, Instant};

/// With this many jobs for each core, little is lost while the last ones finish.
const JOBS_PER_CORE: usize = 6;

/// A case is saved only once it is whole, so an interrupted run loses those that wait.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Waiting<'a> {
    cases: Vec<(&'a Case, CaseRecords)>,
    jobs: Vec<Job>,
    since: Option<Instant>,
}

impl<'a> Waiting<'a> {
    pub fn add(&mut self, case: &'a Case, records: CaseRecords, jobs: Vec<Job>) {
        self.since.get_or_insert_with(Instant::now);
        self.cases.push((case, records));
        self.jobs.extend(jobs);
    }

    /// Whether to simulate before another case is measured.
    pub fn is_due(&self) -> bool {
        self.jobs.is_empty()
            || self.jobs.len() >= JOBS_PER_CORE * machine::cores()
            || self.since.is_some_and(|since| since.elapsed() > LONGEST_WAIT)
    }

    /// Runs the jobs in `folder`, and hands over the cases, whole and in order.
    pub fn simulate(&mut self, folder: &Path) -> Vec<(&'a Case, CaseRecords)> {
        let Waiting { mut cases, jobs, .. } = std::mem::take(self);
        for of_job in run_all(&jobs, folder) {
            if let Some((_, records)) = cases.iter_mut().find(|(case, _)| case.name == of_job.case)
            {
                records.append(of_job);
            }
        }
        cases
    }
}
