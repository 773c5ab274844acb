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

/// The two-sided 95% point of Student's t distribution.
fn student_t(degrees_of_freedom: usize) -> f64 {
    const FIRST: [f64; 5] = [12.706, 4.303, 3.182, 2.776, 2.571];
    let n = degrees_of_freedom as f64;
    // Further on, this series is right to two decimals.
    FIRST.get(degrees_of_freedom - 1).copied().unwrap_or(1.96 + 2.37 / n + 3.3 / (n * n))
}

/// A 95% confidence interval for the median, from a few runs. `None` if their values are all the same.
///
/// Positive values are taken to be log-normal, since noise multiplies a time. Their median is then
/// their geometric mean, for which Student's t gives an interval. It is stretched to hold the
/// middle of the `values`, which is the figure that is shown.
pub(crate) fn confidence_interval(values: &[f64]) -> Option<[f64; 2]> {
    if values.iter().all(|value| *value == values[0]) {
        return None;
    }
    let is_positive = values.iter().all(|&value| value > 0.0);
    let scaled: Vec<f64> =
        values.iter().map(|&value| if is_positive { value.ln() } else { value }).collect();
    let count = scaled.len() as f64;
    let mean = scaled.iter().sum::<f64>() / count;
    let variance = scaled.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let reach = student_t(scaled.len() - 1) * (variance / count).sqrt();
    let ends = [mean - reach, mean + reach];
    // Nothing that is measured lies below 0.
    let [low, high] = ends.map(|end| if is_positive { end.exp() } else { end.max(0.0) });
    let middle = median(values)?;
    Some([low.min(middle), high.max(middle)])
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
    fn nineteen_intervals_in_twenty_hold_the_true_median() {
        // A seeded sum of twelve uniform numbers is near enough to normal.
        let mut state = 1u64;
        let mut uniform = || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 11) as f64 / (1u64 << 53) as f64
        };
        let mut time = || (0.2 * (0..12).map(|_| uniform()).sum::<f64>()).exp();
        let mut covered = 0;
        for _ in 0..4000 {
            let [low, high] = confidence_interval(&[(); 5].map(|()| time())).unwrap();
            covered += usize::from((low..=high).contains(&(0.2 * 6.0_f64).exp()));
        }
        assert!((3750..3850).contains(&covered), "{covered}");
        assert_eq!(confidence_interval(&[7.0; 5]), None);
        assert!((student_t(10) - 2.228).abs() < 0.01);
    }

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
