//! What holds a join back, from three timings of one run.
//!
//! A user's join runs once, on lists that are in no cache and with branches that the CPU has never
//! seen. Its time is taken to be the warm time, plus what flushing the caches adds, plus what making
//! the CPU forget the branches adds.

use serde::{Deserialize, Serialize};

/// A CPU can learn about so many of the branches that a simple predictor misses. With more, it misses some when warm too.
const MOST_BRANCHES_LEARNT: f64 = 6_000.0;
/// The nanoseconds that a missed branch costs at most.
const MISSED_BRANCH: f64 = 10.0;
/// A run with more misses in L2 may outgrow the last cache too, and so fetch from memory when warm.
const MOST_LINES_CACHED: f64 = 100_000.0;
/// After a flush, fetching code and page tables takes some microseconds, whatever the lists. In a first run
/// of under so many nanoseconds, that could decide.
const LEAST_TIME: f64 = 20_000.0;

/// The low end of an interval, the median, and the high end, in nanoseconds.
type Time = [f64; 3];

/// The times of one run of a join.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Diagnosis {
    /// Right after other runs.
    pub warm: Time,
    /// After the branch predictor was scrambled.
    pub untrained: Time,
    /// After the caches were flushed.
    pub flushed: Time,
    /// The simulated branch misses of a warm run. They tell what its time may hide.
    pub branch_misses: Option<f64>,
    /// Its simulated L2 misses, likewise.
    pub l2_misses: Option<f64>,
}

impl Diagnosis {
    /// What `changed` adds to the warm time: at least, in the median, and at most.
    fn added_by(&self, changed: Time) -> Time {
        [0, 1, 2].map(|nth| (changed[nth] - self.warm[2 - nth]).max(0.0))
    }

    fn first_run(&self) -> f64 {
        self.warm[1] + self.added_by(self.flushed)[1] + self.added_by(self.untrained)[1]
    }

    fn percent(&self, changed: Time) -> Option<f64> {
        let whole = self.first_run();
        (whole >= LEAST_TIME).then(|| (100.0 * self.added_by(changed)[1] / whole).round())
    }

    /// The most that missed branches can take of the warm time.
    fn unlearnt_branches(&self) -> f64 {
        match self.branch_misses {
            Some(misses) if misses <= MOST_BRANCHES_LEARNT => 0.0,
            Some(misses) => misses * MISSED_BRANCH,
            None => f64::INFINITY,
        }
    }

    /// The percentage of a first run that goes to fetching from memory, beyond what a warm run fetches.
    pub fn data_share(&self) -> Option<f64> {
        self.percent(self.flushed)
    }

    /// The percentage that goes to branches, if the CPU can have learnt them.
    pub fn branch_share(&self) -> Option<f64> {
        self.percent(self.untrained).filter(|_| self.unlearnt_branches() == 0.0)
    }

    /// The part that takes over half the time, wherever in their intervals the times lie.
    pub fn bound_by(&self) -> &'static str {
        let data = self.added_by(self.flushed);
        let branches = self.added_by(self.untrained);
        let leads = |part: Time, others: [Time; 2]| part[0] > others[0][2] + others[1][2];
        let hidden = self.unlearnt_branches();
        let instructions = self.warm.map(|time| time - hidden);
        if self.first_run() < LEAST_TIME {
            "undecided: too quick to time alone"
        } else if leads(data, [branches, self.warm]) {
            "data"
        } else if leads(branches, [data, self.warm]) {
            "branches"
        } else if self.l2_misses.is_none_or(|misses| misses > MOST_LINES_CACHED) {
            "undecided: its data may not fit in the caches"
        } else if leads(instructions, [data, branches.map(|time| time + hidden)]) {
            "instructions"
        } else if hidden > 0.0 {
            "undecided: its branches may not have been learnt"
        } else {
            "undecided: no part is clearly over half"
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(microseconds: [f64; 3], noise: f64, branch_misses: u32) -> Diagnosis {
        let [warm, untrained, flushed] = microseconds
            .map(|time| [1.0 - noise, 1.0, 1.0 + noise].map(|factor| 1000.0 * time * factor));
        Diagnosis {
            warm,
            untrained,
            flushed,
            branch_misses: Some(branch_misses.into()),
            l2_misses: Some(0.0),
        }
    }

    #[test]
    fn a_cause_is_named_only_where_the_times_decide() {
        for (times, noise, branch_misses, expected) in [
            ([10.0, 12.0, 50.0], 0.05, 100, "data"),
            ([10.0, 12.0, 50.0], 0.05, 1_000_000, "data"),
            ([10.0, 50.0, 12.0], 0.05, 100, "branches"),
            ([30.0, 31.0, 32.0], 0.05, 100, "instructions"),
            ([30.0, 31.0, 32.0], 0.05, 1_000_000, "learnt"),
            ([900.0, 901.0, 902.0], 0.05, 10_000, "instructions"),
            ([900.0, 901.0, 902.0], 0.05, 50_000, "learnt"),
            ([10.0, 20.0, 20.0], 0.05, 100, "clearly"),
            ([10.0, 12.0, 50.0], 0.5, 100, "clearly"),
            ([1.0, 1.0, 9.0], 0.05, 100, "quick"),
        ] {
            let found = of(times, noise, branch_misses).bound_by();
            assert!(
                found == expected || (found.starts_with("undecided") && found.contains(expected)),
                "{times:?}: {found}"
            );
        }
        let large = Diagnosis { l2_misses: Some(1e6), ..of([30.0, 31.0, 32.0], 0.05, 100) };
        assert!(large.bound_by().contains("may not fit"));
    }

    #[test]
    fn shares_are_of_a_first_run_and_missing_where_they_cannot_be_known() {
        let short = of([10.0, 20.0, 40.0], 0.0, 100);
        assert_eq!([short.data_share(), short.branch_share()], [Some(60.0), Some(20.0)]);
        assert_eq!(Diagnosis { branch_misses: None, ..short }.branch_share(), None);
        assert_eq!(of([0.1, 0.2, 0.4], 0.0, 100).data_share(), None);
    }
}
