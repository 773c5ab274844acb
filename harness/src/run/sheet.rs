//! The rows that one case adds to its experiment's files.

use super::metrics;
use reports::{Explanation, Facts, Record, Sample, Source};

/// The algorithm of rows that are about the case itself.
pub const INPUT: &str = "input";

/// The experiment and the data set are filled in when a sheet is saved.
#[derive(Default)]
pub struct Sheet {
    pub case: String,
    pub records: Vec<Record>,
    pub samples: Vec<Sample>,
    pub plans: Vec<Explanation>,
    pub storage: Facts,
}

impl Sheet {
    /// Adds a row with a value, or else with the reason why there is none.
    pub fn add(
        &mut self,
        algorithm: &str,
        metric: &str,
        source: Source,
        value: Result<f64, String>,
    ) -> &mut Record {
        let last = self.records.len();
        self.records.push(Record {
            experiment: String::new(),
            dataset: String::new(),
            case: self.case.clone(),
            algorithm: algorithm.into(),
            metric: metric.into(),
            value: value.as_ref().ok().copied(),
            unit: metrics::unit(metric).into(),
            source,
            low: None,
            high: None,
            note: value.err().unwrap_or_default(),
        });
        &mut self.records[last]
    }

    pub fn count(&mut self, algorithm: &str, metric: &str, value: f64) -> &mut Record {
        self.add(algorithm, metric, Source::Count, Ok(value))
    }

    /// Adds the median of `values`, with its interval.
    pub fn median(&mut self, algorithm: &str, metric: &str, source: Source, values: &[f64]) {
        let median =
            reports::statistics::median(values).ok_or("there was nothing to measure".into());
        let record = self.add(algorithm, metric, source, median);
        (record.low, record.high) =
            reports::statistics::median_interval(values).map(Into::into).unzip();
    }

    pub fn explain(&mut self, algorithm: &str, plan: String) {
        self.plans.push(Explanation { case: self.case.clone(), algorithm: algorithm.into(), plan });
    }

    pub fn find(&self, algorithm: &str, metric: &str) -> Option<&Record> {
        self.records.iter().find(|record| record.algorithm == algorithm && record.metric == metric)
    }
}
