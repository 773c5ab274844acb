//! The rows that one case adds to its experiment's files.

use reports::Metric;
use reports::{Diagnosis, Explanation, Record, Sample, Source, Storage};
use serde::{Deserialize, Serialize};

/// The experiment and the data set are filled in when the rows are saved.
#[derive(Default, Serialize, Deserialize)]
pub struct CaseRecords {
    pub case: String,
    pub records: Vec<Record>,
    pub samples: Vec<Sample>,
    pub plans: Vec<Explanation>,
    pub storage: Storage,
    /// For a profile: each rival, and what callgrind wrote about it.
    pub dumps: Vec<(String, String)>,
    /// For a profile too: each rival, and what holds it back.
    pub diagnoses: Vec<(String, Diagnosis)>,
    /// What each rival did that was wrong, panicked or crashed.
    pub faults: Vec<String>,
    /// Whether it was not simulated because the first repeat's counts hold for it too.
    pub is_left_to_first_repeat: bool,
}

impl CaseRecords {
    pub fn new(case: &str) -> CaseRecords {
        CaseRecords { case: case.into(), ..CaseRecords::default() }
    }

    /// Takes over all the rows of `other`.
    pub fn append(&mut self, other: CaseRecords) {
        self.faults.extend(other.faults);
        self.records.extend(other.records);
        self.samples.extend(other.samples);
        self.plans.extend(other.plans);
        self.storage.merge(other.storage);
        self.dumps.extend(other.dumps);
        self.diagnoses.extend(other.diagnoses);
    }

    /// Adds a row with a value, or else with the reason why there is none.
    pub fn add(
        &mut self,
        algorithm: &str,
        metric: Metric,
        source: Source,
        value: Result<f64, String>,
    ) -> &mut Record {
        let last = self.records.len();
        self.records.push(Record {
            experiment: String::new(),
            dataset: String::new(),
            case: self.case.clone(),
            algorithm: algorithm.into(),
            metric: metric.name().into(),
            value: value.as_ref().ok().copied(),
            unit: metric.unit().name().into(),
            source,
            low: None,
            high: None,
            note: value.err().unwrap_or_default(),
        });
        &mut self.records[last]
    }

    /// Adds a row with an exact count.
    pub fn count(&mut self, algorithm: &str, metric: Metric, value: f64) -> &mut Record {
        self.add(algorithm, metric, Source::Count, Ok(value))
    }

    /// Adds the median of `values`, with its interval.
    pub fn median(
        &mut self,
        algorithm: &str,
        metric: Metric,
        source: Source,
        values: &[f64],
    ) -> &mut Record {
        let median =
            reports::statistics::median(values).ok_or("there was nothing to measure".into());
        let record = self.add(algorithm, metric, source, median);
        if let Some([low, high]) = reports::statistics::median_interval(values) {
            record.low = Some(low);
            record.high = Some(high);
        }
        record
    }

    /// Notes what `rival` did wrong, and drops all its figures, since none can be trusted.
    pub fn add_fault(&mut self, rival: &str, fault: &str) {
        self.records.retain(|record| record.algorithm != rival);
        self.samples.retain(|sample| sample.algorithm != rival);
        self.diagnoses.retain(|(name, _)| name != rival);
        self.faults.push(format!("{rival} {fault}"));
    }

    pub fn explain(&mut self, algorithm: &str, plan: String) {
        self.plans.push(Explanation { case: self.case.clone(), algorithm: algorithm.into(), plan });
    }

    /// The first row for a figure that has its value, or else the first that says why there is none.
    pub fn find(&self, algorithm: &str, metric: Metric) -> Option<&Record> {
        let fits = |record: &&Record| record.algorithm == algorithm && record.is(metric);
        self.records.iter().filter(fits).min_by_key(|record| record.value.is_none())
    }
}
