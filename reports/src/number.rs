//! Numbers and lists for people.

/// Whole numbers in full, with commas; others to three significant digits.
pub fn show_number(value: f64) -> String {
    if value.fract() != 0.0 && value.abs() < 99.95 {
        let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 12.0);
        return format!("{value:.*}", decimals as usize);
    }
    let digits = format!("{:.0}", value.abs());
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    format!("{}{}", if value < 0.0 { "-" } else { "" }, groups.collect::<Vec<_>>().join(","))
}

/// At most about five characters, for axes and cells: `0.02`, `350`, `1.2k`, `40M`.
pub(crate) fn show_short(value: f64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| value.abs() >= size * 0.9995).unwrap_or((1.0, ""));
    let scaled = value / size;
    let digits = if scaled.abs() < 1.0 { 1.0 } else { 2.0 };
    let decimals = (digits - scaled.abs().max(1e-9).log10().floor()).max(0.0);
    let text = format!("{scaled:.*}", decimals as usize);
    let text =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    format!("{text}{unit}")
}

/// A time in the unit that suits it.
pub fn show_duration(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| nanoseconds >= *size).unwrap_or((1.0, "ns"));
    format!("{} {unit}", show_number(nanoseconds / size))
}

/// Names with commas between them, cut short if they are many.
pub(crate) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST_NAMED: usize = 6;
    let names: Vec<String> = names.into_iter().map(|name| name.as_ref().into()).collect();
    match names.split_at_checked(MOST_NAMED) {
        Some((named, rest)) if rest.len() > 1 => {
            format!("{} and {} more", named.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_in_print() {
        assert_eq!(
            [0.0, 10175904.0, 0.012345, 3.14259, 1234.5].map(show_number),
            ["0", "10,175,904", "0.0123", "3.14", "1,234"]
        );
        assert_eq!(
            [0.0, 0.001, 20.0, 999.9, 1250.0, 4e7].map(show_short),
            ["0", "0.001", "20", "1k", "1.25k", "40M"]
        );
    }
}
