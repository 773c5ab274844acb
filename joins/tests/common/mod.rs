//! Random collections and the brute-force oracle.

use corpus::{Index, Posting};
use joinlab_joins::storage::PoolSettings;
use joinlab_joins::{Axis, Pair, Settings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2001),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..ProptestConfig::default()
    }
}

/// Twelve entries a page, and the smallest pool.
pub fn tiny() -> Settings {
    Settings {
        parameter: None,
        pool: PoolSettings { page_size: 256, frames: 8, ..Default::default() },
        threads: 1,
    }
}

/// Documents of elements `a` and `b` (common) and `c` (rare), nested to any depth.
pub fn collection() -> impl Strategy<Value = Vec<String>> {
    let document =
        (2u8..9, prop::collection::vec(0u8..100, 0..500)).prop_map(|(closing, moves)| {
            let (mut text, mut open) = (String::from("<r>"), Vec::new());
            for step in moves {
                if step % 13 < closing {
                    text.extend(open.pop().map(|name| format!("</{name}>")));
                } else if step % 4 == 0 {
                    text += if step < 90 { " x" } else { " y" };
                } else {
                    let name = if step > 96 { "c" } else { ["a", "b", "a"][step as usize % 3] };
                    text += &format!("<{name}{}>", if step % 5 == 0 { " k='x y'" } else { "" });
                    open.push(name);
                }
            }
            text + &open.iter().rev().map(|name| format!("</{name}>")).collect::<String>() + "</r>"
        });
    prop::collection::vec(document, 1..5)
}

pub fn list(index: &Index, term: &str) -> Vec<Posting> {
    index.postings(&term.parse().unwrap())
}

pub fn brute_force(ancestors: &[Posting], descendants: &[Posting], axis: Axis) -> Vec<Pair> {
    let holds = |a: &Posting, d: &Posting| {
        let inside = a.begin < d.begin && d.end <= a.end;
        a.doc == d.doc
            && match axis {
                Axis::Descendant => inside,
                Axis::Child => inside && a.level + 1 == d.level,
                Axis::Tight => inside && d.begin.0 - a.begin.0 == 1 && a.end.0 - d.end.0 == 1,
                Axis::Within(k) => {
                    (1..=i64::from(k)).contains(&(i64::from(d.begin.0) - i64::from(a.begin.0)))
                }
                _ => unreachable!(),
            }
    };
    let all =
        ancestors.iter().zip(0..).flat_map(|a| descendants.iter().zip(0..).map(move |d| (a, d)));
    all.filter(|((a, _), (d, _))| holds(a, d))
        .map(|((_, ancestor), (_, descendant))| Pair { ancestor, descendant })
        .collect()
}
