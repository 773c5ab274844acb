//! Round limits and ticks for an axis.

pub(super) struct Axis {
    pub ticks: Vec<f64>,
    pub ends: [f64; 2],
    log: bool,
}

/// It ends at 1, 2 or 5 times a power of ten. Those are its ticks if they are few, and else the
/// powers alone are.
fn logarithmic(least: f64, most: f64) -> Axis {
    let (first, last) = (least.log10().floor() as i32, most.log10().ceil() as i32);
    let round = (first..=last).flat_map(|power| [1.0, 2.0, 5.0].map(|m| m * 10f64.powi(power)));
    let round: Vec<f64> = round.collect();
    let from = round.partition_point(|&value| value <= least).saturating_sub(1);
    let to = round.partition_point(|&value| value < most).clamp(from + 1, round.len() - 1);
    let stride = if to - from <= 7 { 1 } else { 3 * ((to - from) / 36 + 1) };
    let ticks = (from..=to).filter(|nth| nth % stride == 0).map(|nth| round[nth]).collect();
    Axis { ticks, ends: [round[from], round[to]], log: true }
}

/// The value at which bars start. On a logarithmic axis, a ratio rises or falls from its baseline.
pub(super) fn foot_of(figure: &crate::Figure) -> f64 {
    figure.baseline.filter(|_| figure.log).unwrap_or(0.0)
}

impl Axis {
    /// An axis that holds `values`. A linear one starts at 0; a logarithmic one ignores zeros.
    pub fn new(values: impl Iterator<Item = f64>, log: bool) -> Axis {
        let values = values.filter(|value| value.is_finite() && (!log || *value > 0.0));
        let (least, most) = values
            .fold(None, |ends: Option<(f64, f64)>, v| {
                Some(ends.map_or((v, v), |(a, b)| (a.min(v), b.max(v))))
            })
            .unwrap_or((1.0, 1.0));
        if log {
            return logarithmic(least, most);
        }
        let span = if most > least.min(0.0) { most.max(0.0) - least.min(0.0) } else { 1.0 };
        let power = 10f64.powf((span / 6.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|times| times * power)
            .into_iter()
            .find(|step| span / step <= 6.0)
            .unwrap_or(power * 10.0);
        let (first, last) =
            ((least.min(0.0) / step).floor() as i32, (most / step).ceil().max(1.0) as i32);
        let tick = |nth: i32| f64::from(nth) * step;
        Axis { ticks: (first..=last).map(tick).collect(), ends: [first, last].map(tick), log }
    }

    /// Whether `value` has a place. A logarithmic axis has none for 0.
    pub fn holds(&self, value: f64) -> bool {
        !self.log || value > 0.0
    }

    /// Where `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let scaled =
            |value: f64| if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        let [first, last] = self.ends.map(scaled);
        ((scaled(value) - first) / (last - first)).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Axis;

    #[test]
    fn a_logarithmic_axis_holds_its_values_and_little_more() {
        let axis = |values: &[f64]| Axis::new(values.iter().copied(), true);
        assert_eq!(axis(&[0.8, 43.0]).ticks, [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0]);
        assert_eq!(axis(&[0.0, 7.0, 13e3]).ticks, [10.0, 100.0, 1e3, 1e4]);
        for values in [&[][..], &[1.0], &[1000.0], &[9.99], &[1e-30, 1e30]] {
            let axis = axis(values);
            assert!((2..=13).contains(&axis.ticks.len()), "{values:?}");
            assert!(
                values.iter().all(|value| (axis.ends[0]..=axis.ends[1] * 1.001).contains(value))
            );
        }
    }
}
