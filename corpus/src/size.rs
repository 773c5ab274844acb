//! Sizes as people type them.

/// Reads `4096`, `10mb`, `1.5 GB` or `8 KiB` as bytes. KB, MB and GB are powers of 1000.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(1u64),
        "k" | "kb" => Some(1_000),
        "m" | "mb" => Some(1_000_000),
        "g" | "gb" => Some(1_000_000_000),
        "kib" => Some(1 << 10),
        "mib" => Some(1 << 20),
        "gib" => Some(1 << 30),
        _ => None,
    };
    let number = number.trim().replace('_', "").parse::<f64>().ok();
    match number.zip(unit).map(|(number, unit)| (number * unit as f64).round()) {
        Some(bytes) if (1.0..1e15).contains(&bytes) => Ok(bytes as u64),
        _ => Err(format!("`{text}` is not a size; write it like 10MB, 1.5GB or 8KiB")),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn reads_sizes_as_typed_and_refuses_the_rest() {
        assert_eq!(parse_size("10mb"), Ok(10_000_000));
        assert_eq!(parse_size(" 1.5 GB"), Ok(1_500_000_000));
        assert_eq!(parse_size("8KiB"), Ok(8192));
        for bad in ["", "MB", "-1MB", "0", "1,5GB", "3 parsecs", "inf"] {
            assert!(parse_size(bad).is_err(), "{bad}");
        }
    }
}
