//! The one shape that every engine has.

use crate::Result;
use corpus::Key;
use joins::{IndexCost, storage::Pool};

/// A query prepared for one engine. Preparing is not measured, and running is.
pub trait Plan {
    /// The keys of the distinct matching nodes, in document order.
    fn run(&mut self) -> Result<Vec<Key>>;

    /// How the engine answers, in lines of text. It may run the query.
    fn explain(&mut self) -> Result<String>;

    /// Figures about the plan, by metric name. It may run the query.
    fn facts(&mut self) -> Result<Vec<(&'static str, f64)>> {
        Ok(Vec::new())
    }

    /// The price of what the engine built for the query. Some build it in their first run.
    fn index_cost(&self) -> Result<Option<IndexCost>> {
        Ok(None)
    }

    /// The buffer pool that a cold run empties.
    fn pool(&self) -> Option<&Pool> {
        None
    }

    /// Whether the work is done on the calling thread, where counters see it.
    fn is_in_process(&self) -> bool {
        true
    }
}

/// Counts in the form that [`Plan::facts`] gives.
pub(crate) fn facts_of(counts: &[(&'static str, usize)]) -> Vec<(&'static str, f64)> {
    counts.iter().map(|&(metric, count)| (metric, count as f64)).collect()
}
