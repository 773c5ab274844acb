//! The interval of a ratio in a study with repeats.
//!
//! Rivals take turns, so a slow minute slows them all, and their ratio moves far less than their
//! times do. Dividing the ends of two intervals would count that drift twice. Here the ratio is
//! worked out within each repeat, and the spread of those figures gives the interval.

use crate::folder::statistics::confidence_interval;
use crate::formula::{Estimate, Formula, Reference};

/// How to read a record that has a value from each repeat. Any other is read with its interval.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Reading {
    WithInterval,
    MedianAlone,
    /// From 0.
    OfRepeat(usize),
}

/// `ratio` on the medians, with the interval of its values in the `repeats`. `None` unless it is
/// above 0 in each of them.
pub(crate) fn paired_estimate(
    ratio: &Formula,
    repeats: usize,
    find: &impl Fn(&Reference, Reading) -> Option<Estimate>,
) -> Option<Estimate> {
    let read = |reading: Reading| ratio.evaluate(&|reference| find(reference, reading), &|_| None);
    let in_repeat = |nth: usize| read(Reading::OfRepeat(nth))?.value.filter(|&value| value > 0.0);
    let values: Vec<f64> = (0..repeats).map(in_repeat).collect::<Option<_>>()?;
    let [low, high] = confidence_interval(&values).unwrap_or([values[0]; 2]);

    // This keeps what the repeats cannot show, such as the layouts of a simulated count.
    let on_medians = read(Reading::MedianAlone)?;
    Some(Estimate { low: on_medians.low.min(low), high: on_medians.high.max(high), ..on_medians })
}
