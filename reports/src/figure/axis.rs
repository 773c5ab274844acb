//! Round limits and ticks for an axis.

pub(super) struct Axis {
    pub ticks: Vec<f64>,
    log: bool,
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
            let (first, last) = (least.log10().floor() as i32, most.log10().ceil() as i32);
            let last = last.max(first + 1);
            let stride = (last - first) / 11 + 1;
            let powers = (0..=(last - first + stride - 1) / stride)
                .map(|nth| 10f64.powi(first + nth * stride));
            return Axis { ticks: powers.collect(), log };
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
        Axis { ticks: (first..=last).map(|nth| f64::from(nth) * step).collect(), log }
    }

    /// Where `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let scaled =
            |value: f64| if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        let (first, last) = (scaled(self.ticks[0]), scaled(self.ticks[self.ticks.len() - 1]));
        ((scaled(value) - first) / (last - first)).clamp(0.0, 1.0)
    }
}
