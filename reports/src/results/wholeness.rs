//! Notices that a file of a result folder has been cut short, as by a full disk or a broken copy.

use super::Results;
use corpus::Metric;
use std::collections::{BTreeMap, BTreeSet};

pub(super) const FILES: [&str; 3] = ["results.csv", "samples.csv", "plans.csv"];

/// For each case that is done, the number of its rows in each of [`FILES`].
pub(super) type RowCounts = BTreeMap<String, [usize; 3]>;

impl Results {
    /// The case of each row, for each of [`FILES`].
    fn cases_of_rows(&self) -> [Vec<&str>; 3] {
        [
            self.records.iter().map(|row| &row.case[..]).collect(),
            self.samples.iter().map(|row| &row.case[..]).collect(),
            self.plans.iter().map(|row| &row.case[..]).collect(),
        ]
    }

    pub(super) fn row_counts(&self) -> RowCounts {
        let done = self.manifest.done.iter();
        let mut counts: RowCounts = done.map(|case| (case.clone(), [0; 3])).collect();
        for (file, cases) in self.cases_of_rows().into_iter().enumerate() {
            for case in cases {
                counts.get_mut(case).into_iter().for_each(|own| own[file] += 1);
            }
        }
        counts
    }

    /// Each case that is done and lacks rows, with the file that lacks them. `saved` is what the
    /// manifest counted, and `is_torn` says of each file whether it ends within a row.
    pub(super) fn cut_cases(
        &self,
        saved: Option<RowCounts>,
        is_torn: [bool; 3],
    ) -> BTreeMap<String, &'static str> {
        let found = self.row_counts();
        let Some(saved) = saved else { return self.cut_cases_without_counts(&found, is_torn) };
        let lacking = |(case, found): (&String, &[usize; 3])| {
            let saved = saved.get(case)?;
            let file = (0..FILES.len()).find(|&file| found[file] < saved[file])?;
            Some((case.clone(), FILES[file]))
        };
        found.iter().filter_map(lacking).collect()
    }

    /// Up to format 2, a manifest did not count the rows. But every case had some records, and every
    /// rival with samples had a time.
    fn cut_cases_without_counts(
        &self,
        found: &RowCounts,
        is_torn: [bool; 3],
    ) -> BTreeMap<String, &'static str> {
        let times = self.records.iter().filter(|row| row.is(Metric::Time));
        let recorded: BTreeSet<[&str; 2]> =
            times.map(|row| [&row.case[..], &row.algorithm[..]]).collect();
        let unrecorded = self
            .samples
            .iter()
            .filter(|row| !recorded.contains(&[&row.case[..], &row.algorithm[..]]));
        let empty = found.iter().filter(|(_, counts)| counts[0] == 0).map(|(case, _)| case);
        let lacking = empty.chain(unrecorded.map(|row| &row.case));
        let mut cut: BTreeMap<String, &str> =
            lacking.map(|case| (case.clone(), FILES[0])).collect();
        for (file, cases) in self.cases_of_rows().into_iter().enumerate() {
            // Nothing shows whether the last case before a cut is whole.
            if is_torn[file] || (file == 0 && !cut.is_empty()) {
                let done = self.manifest.done.iter();
                let from_last =
                    done.skip_while(|case| cases.last().is_some_and(|last| last != case));
                cut.extend(from_last.map(|case| (case.clone(), FILES[file])));
            }
        }
        cut.retain(|case, _| found.contains_key(case));
        cut
    }
}
