//! The interval of a ratio in a study with repeats.
//!
//! Rivals take turns, so a slow minute slows them all, and their ratio moves far less than their
//! times do. Dividing the ends of two intervals would count that drift twice. Here the ratio is
//! worked out within each repeat, and the spread of those figures gives the interval.

use crate::folder::statistics::{median, rerun_interval};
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
    let middle = median(&values)?;
    let factor = rerun_interval(&values).map_or(1.0, |[_, high]| high / middle);

    // This keeps what the repeats cannot show, such as the layouts of a simulated count.
    let on_medians = read(Reading::MedianAlone)?;
    // The ratio of the medians need not be the median of the ratios, so reach out from both.
    let value = on_medians.value?;
    let low = on_medians.low.min(value.min(middle) / factor);
    let high = on_medians.high.max(value.max(middle) * factor);
    Some(Estimate { low, high, ..on_medians })
}
