//! The caches to simulate.

use crate::machine::{Geometry, Topology};
use std::{fmt, str::FromStr};

pub(super) const LEVELS: [&str; 3] = ["L1-I", "L1-D", "L2"];

/// The last-level TLB of Intel's cores since Ice Lake: 2,048 pages of 4 KiB. Linux does not say
/// what a machine has.
const USUAL_TLB: Geometry = [8 << 20, 16, 4096];

#[derive(Debug, Clone, PartialEq)]
pub struct Caches {
    /// L1-I, L1-D and L2. If none, this machine's are looked up when they are needed.
    inner: Option<[Geometry; 3]>,
    outer: Outer,
    /// Whether L2 and L3 have a stream prefetcher.
    pub prefetches: bool,
}

/// L3 and the data TLB, each of which costs another pass.
#[derive(Debug, Clone, PartialEq)]
enum Outer {
    None,
    Host,
    Given([Geometry; 2]),
}

/// Callgrind needs a power of two for the sets and the line, and a line that holds a vector.
fn is_possible([bytes, ways, line]: Geometry) -> bool {
    let set = ways.saturating_mul(line);
    line >= 32
        && line.is_power_of_two()
        && ways > 0
        && bytes > line
        && bytes < 1 << 31
        && bytes % set == 0
        && (bytes / set).is_power_of_two()
}

/// A shared cache has a slice for each core, so its sets are seldom a power of two. This one has
/// fewer sets and more ways, and so nearly the same size.
fn with_fewer_sets([bytes, ways, line]: Geometry) -> Option<Geometry> {
    let sets: u64 = 1 << bytes.checked_div(ways.checked_mul(line)?)?.checked_ilog2()?;
    let ways = bytes / (sets * line);
    Some([sets * ways * line, ways, line]).filter(|&cache| is_possible(cache))
}

impl Caches {
    /// Zhang et al.'s machine.
    pub const PENTIUM_3: Caches = Caches {
        inner: Some([[16 << 10, 4, 32], [16 << 10, 4, 32], [256 << 10, 8, 32]]),
        outer: Outer::None,
        prefetches: false,
    };

    /// As a config names them. There `host` ends at L2, since a study has no time for more passes.
    pub fn of_config(text: &str) -> Result<Caches, String> {
        let caches: Caches = text.parse()?;
        Ok(if caches.outer == Outer::Host { caches.up_to_l2() } else { caches })
    }

    pub fn up_to_l2(&self) -> Caches {
        Caches { outer: Outer::None, ..self.clone() }
    }

    /// L1-I, L1-D and L2.
    pub fn geometry(&self) -> Result<[Geometry; 3], String> {
        let Some(given) = self.inner else {
            let host = Topology::of_host();
            let found = LEVELS.map(|level| host.cache(level).filter(|&cache| is_possible(cache)));
            let [Some(instructions), Some(data), Some(second)] = found else {
                return Err("this machine's caches are unknown or cannot be simulated; name some with --cache".into());
            };
            return Ok([instructions, data, second]);
        };
        Ok(given)
    }

    /// The last level and the data TLB, if they are to be simulated. A TLB is a cache whose lines
    /// are pages.
    pub fn outer(&self) -> Option<[Geometry; 2]> {
        match self.outer {
            Outer::None => None,
            Outer::Given(given) => Some(given),
            Outer::Host => {
                let host = Topology::of_host();
                Some([with_fewer_sets(host.cache("L3").or(host.cache("L2"))?)?, USUAL_TLB])
            }
        }
    }
}

fn parse_level(text: &str) -> Result<Geometry, String> {
    let numbers: Vec<u64> = text.split(',').map(corpus::parse_size).collect::<Result<_, _>>()?;
    let rule = format!(
        "`{text}` is no cache: write bytes,ways,line, with a power of two (as in KiB) for the sets and for a line of 32 or more"
    );
    Geometry::try_from(numbers).ok().filter(|&geometry| is_possible(geometry)).ok_or(rule)
}

/// A real L3, which may have any number of sets.
fn parse_last_level(text: &str) -> Result<Geometry, String> {
    let numbers: Option<Vec<u64>> =
        text.split(',').map(|number| corpus::parse_size(number).ok()).collect();
    let rounded = numbers.and_then(|numbers| with_fewer_sets(numbers.try_into().ok()?));
    rounded.map_or_else(|| parse_level(text), Ok)
}

impl FromStr for Caches {
    type Err = String;

    fn from_str(text: &str) -> Result<Caches, String> {
        let without_suffix = text.strip_suffix("+prefetch");
        let prefetches = without_suffix.is_some();
        let levels: Vec<&str> = without_suffix.unwrap_or(text).split('/').collect();
        match levels[..] {
            ["pentium3"] => Ok(Caches { prefetches, ..Caches::PENTIUM_3 }),
            ["host"] => Ok(Caches { inner: None, outer: Outer::Host, prefetches }),
            [instructions, data, second, ref outer @ ..] if outer.len() <= 2 => {
                let inner = [parse_level(instructions)?, parse_level(data)?, parse_level(second)?];
                let outer = match outer {
                    [last_level] => Outer::Given([parse_last_level(last_level)?, USUAL_TLB]),
                    [last_level, tlb] => {
                        Outer::Given([parse_last_level(last_level)?, parse_level(tlb)?])
                    }
                    _ => Outer::None,
                };
                Ok(Caches { inner: Some(inner), outer, prefetches })
            }
            _ => Err(corpus::unknown(
                "cache",
                text,
                ["pentium3", "host", "32KiB,8,64/32KiB,8,64/1MiB,8,64"],
            )),
        }
    }
}

impl fmt::Display for Caches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ok(geometry) = self.geometry() else { return f.write_str("unknown caches") };
        let level = |(name, [bytes, ways, line]): (&str, Geometry)| {
            format!("{name} {} KiB/{ways}-way/{line} B", bytes as f64 / 1024.0)
        };
        let mut parts: Vec<String> = LEVELS.into_iter().zip(geometry).map(level).collect();
        if let Some([last_level, [reach, ways, page]]) = self.outer() {
            parts.push(level(("last level", last_level)));
            parts.push(format!("TLB {} pages/{ways}-way/{page} B", reach / page));
        }
        parts.extend(self.prefetches.then(|| "a stream prefetcher".into()));
        f.write_str(&parts.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sliced_cache_keeps_its_size() {
        assert_eq!(with_fewer_sets([36 << 20, 12, 64]), Some([36 << 20, 18, 64]));
        assert_eq!(with_fewer_sets([32 << 20, 16, 64]), Some([32 << 20, 16, 64]));
        assert_eq!(with_fewer_sets([32 << 20, 0, 64]), None);
    }

    #[test]
    fn only_a_fourth_level_asks_for_more_passes() {
        let three = "32KiB,8,64/32KiB,8,64/1MiB,8,64";
        assert_eq!(Caches::of_config(three).unwrap().outer(), None);
        assert_eq!(Caches::of_config("host").unwrap().outer(), None);
        let four = Caches::of_config(&format!("{three}/8MiB,16,64+prefetch")).unwrap();
        assert_eq!(four.outer(), Some([[8 << 20, 16, 64], USUAL_TLB]));
        assert!(four.prefetches);
        let sliced = Caches::of_config(&format!("{three}/36MiB,12,64")).unwrap();
        assert_eq!(sliced.outer(), Some([[36 << 20, 18, 64], USUAL_TLB]));
    }
}
