//! Notices that a file of a result folder has been cut short, as by a full disk or a broken copy.

use super::Results;

use std::collections::BTreeMap;

pub(super) const FILES: [&str; 3] = ["results.csv", "samples.csv", "plans.csv"];

/// For each case that is done, the number of its rows in each of [`FILES`].
pub(super) type RowCounts = BTreeMap<String, [usize; 3]>;

impl Results {
    /// The case of each row, for each of [`FILES`].
    pub(super) fn cases_of_rows(&self) -> [Vec<&str>; 3] {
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

    /// Each case that is done and has fewer rows than the manifest `saved`, with the file that lacks them.
    pub(super) fn cut_cases(&self, saved: &RowCounts) -> BTreeMap<String, &'static str> {
        let lacking = |(case, found): (String, [usize; 3])| {
            let saved = saved.get(&case)?;
            let file = (0..FILES.len()).find(|&file| found[file] < saved[file])?;
            Some((case, FILES[file]))
        };
        self.row_counts().into_iter().filter_map(lacking).collect()
    }
}
