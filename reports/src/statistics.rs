//! Medians and geometric means.

/// The middle of `values`, if there are any.
pub fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    Some(sorted.get(sorted.len().checked_sub(1)? / 2)?.midpoint(sorted[sorted.len() / 2]))
}

/// A 95% interval for the median, from order statistics, which assume no distribution. Fewer than
/// six values give none.
pub fn median_interval(values: &[f64]) -> Option<[f64; 2]> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    // The binomial chance that at most `outside` values lie below the median.
    let (count, mut outside) = (sorted.len(), 0);
    let mut log_term = -(count as f64) * std::f64::consts::LN_2;
    let mut tail = log_term.exp();
    while tail <= 0.025 {
        log_term += ((count - outside) as f64 / (outside + 1) as f64).ln();
        (tail, outside) = (tail + log_term.exp(), outside + 1);
    }
    (outside > 0).then(|| [sorted[outside - 1], sorted[count - outside]])
}

/// The geometric mean of `values`, if there are any.
pub(crate) fn geometric_mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty())
        .then(|| (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_match_the_binomial_tables() {
        let ranks = |count: u32| median_interval(&(1..=count).map(f64::from).collect::<Vec<_>>());
        assert_eq!(
            [0, 5, 6, 10, 20, 100].map(ranks),
            [None, None, Some([1.0, 6.0]), Some([2.0, 9.0]), Some([6.0, 15.0]), Some([40.0, 61.0])]
        );
        assert_eq!((median(&[]), median(&[4.0, 1.0, 2.0, 9.0])), (None, Some(3.0)));
    }
}
