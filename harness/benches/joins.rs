//! The in-memory joins against two interval libraries, and against the floor of reading the inputs
//! and writing the output. With `JOINLAB_EXPORT` set, the lists are also written there as CSV.
//!
//! Each library is tried both ways round: indexing the ancestors, and indexing the descendants.

mod common;

use coitrees::{
    COITree, COITreeSortedQuerent, GenericInterval, Interval, IntervalTree, SortedQuerent,
};
use corpus::{Index, Posting};
use joins::{Axis, Input, Pair, Pairs, Settings};
use std::{env, fs, hint::black_box, path::Path};
use superintervals::IntervalMap;

const CASES: [(&str, &str, Axis); 14] = [
    ("text", "emph", Axis::Descendant),
    ("text", "keyword", Axis::Descendant),
    ("listitem", "text", Axis::Descendant),
    ("person", "name", Axis::Descendant),
    ("open_auction", "bidder", Axis::Descendant),
    ("listitem", "keyword", Axis::Descendant),
    ("parlist", "listitem", Axis::Descendant),
    ("listitem", "listitem", Axis::Descendant),
    ("category", "keyword", Axis::Descendant),
    ("africa", "item", Axis::Descendant),
    ("item", "'attires'", Axis::Descendant),
    ("keyword", "'gold'", Axis::Descendant),
    ("parlist", "listitem", Axis::Child),
    ("bidder", "date", Axis::Child),
];

type Run<'a> = Box<dyn FnMut(&mut Pairs) + 'a>;

/// The positions that a descendant may begin at, or the one that it does.
fn spans(list: &[Posting], as_ancestors: bool) -> Vec<Interval<u32>> {
    let span = |(posting, row): (&Posting, u32)| {
        let (begin, end) = (posting.begin.0 as i32, posting.end.0 as i32);
        if as_ancestors {
            Interval::new(begin + 1, end, row)
        } else {
            Interval::new(begin, begin, row)
        }
    };
    list.iter().zip(0..).map(span).collect()
}

fn libraries<const INDEX_ANCESTORS: bool>(input: Input<'_>) -> Vec<(String, Run<'_>)> {
    let (ancestors, descendants) = (spans(input.ancestors, true), spans(input.descendants, false));
    let (indexed, probes) =
        if INDEX_ANCESTORS { (ancestors, descendants) } else { (descendants, ancestors) };
    let emit = move |out: &mut Pairs, found: u32, probe: u32| {
        let (a, d) = if INDEX_ANCESTORS {
            (found as usize, probe as usize)
        } else {
            (probe as usize, found as usize)
        };
        if input.axis == Axis::Descendant
            || input.ancestors[a].level + 1 == input.descendants[d].level
        {
            out.push(a, d);
        }
    };
    let mut map = IntervalMap::new();
    indexed.iter().for_each(|span| map.add(span.first, span.last, span.metadata));
    map.build();
    let superintervals = |large: bool| -> Run<'_> {
        let (map, probes, mut found) = (map.clone(), probes.clone(), Vec::new());
        Box::new(move |out| {
            for probe in &probes {
                found.clear();
                match (INDEX_ANCESTORS, large) {
                    (true, false) => map.search_stabbed(probe.first, &mut found),
                    (false, true) => map.search_values_large(probe.first, probe.last, &mut found),
                    _ => map.search_values(probe.first, probe.last, &mut found),
                }
                found.iter().for_each(|&row| emit(out, row, probe.metadata));
            }
        })
    };
    let coitrees = |sorted: bool| -> Run<'_> {
        let (tree, probes): (COITree<u32, u32>, _) = (COITree::new(&indexed), probes.clone());
        Box::new(move |out| {
            let mut querent = COITreeSortedQuerent::new(&tree);
            for &Interval { first, last, metadata } in &probes {
                match sorted {
                    true => querent.query(first, last, |found| {
                        emit(out, *GenericInterval::<u32>::metadata(found), metadata)
                    }),
                    false => tree.query(first, last, |found| {
                        emit(out, *GenericInterval::<u32>::metadata(found), metadata)
                    }),
                }
            }
        })
    };
    let side = if INDEX_ANCESTORS { "ancestors" } else { "descendants" };
    let runs = [
        ("superintervals", 1, superintervals(false)),
        ("superintervals", 2, superintervals(true)),
        ("coitrees", 1, coitrees(false)),
        ("coitrees", 2, coitrees(true)),
    ];
    runs.into_iter().map(|(name, way, run)| (format!("{name} {side} {way}"), run)).collect()
}

fn ours(input: Input<'_>) -> Vec<(String, Run<'_>)> {
    let prepare = |name: &str| -> (String, Run<'_>) {
        let algorithm =
            joins::find(&joins::registry(), name).expect("the join is built in").clone();
        let mut join = algorithm.prepare(&input, &Settings::default()).expect("it takes both axes");
        (name.into(), Box::new(move |out| join.timed(&input, out).expect("it is in memory")))
    };
    ["tuned", "stack-tree", "mpmgjn", "inlj", "zigzag-memory"].map(prepare).into()
}

fn export(folder: &Path, case: &str, input: &Input<'_>) -> std::io::Result<()> {
    for (side, list) in [("ancestors", input.ancestors), ("descendants", input.descendants)] {
        let rows = list
            .iter()
            .zip(0u32..)
            .map(|(p, row)| format!("{row},{},{},{}\n", p.begin.0, p.end.0, p.level));
        fs::write(folder.join(format!("{case}.{side}.csv")), rows.collect::<String>())?;
    }
    let (mut out, mut runs) = (Pairs::default(), ours(*input));
    runs[0].1(&mut out);
    let sum: u64 =
        out.iter().map(|pair| u64::from(pair.ancestor) * 7 + u64::from(pair.descendant)).sum();
    fs::write(folder.join(format!("{case}.answer")), format!("{} {sum}", out.count()))
}

fn main() {
    let sources = corpus::collect(&[common::auction()]).expect("the file opens");
    let (index, mut criterion) =
        (Index::load(&sources, &Default::default()).expect("the file is XML"), common::criterion());
    for (ancestor, descendant, axis) in CASES {
        let [ancestors, descendants] =
            [ancestor, descendant].map(|term| index.postings(&term.parse().expect("it is a term")));
        let input = Input::new(&ancestors, &descendants, axis, &[0]);
        let case = format!("{ancestor}-{axis}-{}", descendant.trim_matches('\''));
        if let Some(folder) = env::var_os("JOINLAB_EXPORT") {
            export(Path::new(&folder), &case, &input).expect("the export folder is writable");
        }
        let (mut group, expected, mut out) =
            (criterion.benchmark_group(&case), joins::reference(&input), Pairs::default());
        for (name, mut run) in
            [ours(input), libraries::<true>(input), libraries::<false>(input)].into_iter().flatten()
        {
            let mut once = |out: &mut Pairs| {
                out.clear();
                run(out);
            };
            once(&mut out);
            assert_eq!(out.digest(), expected, "{name} on {case}");
            group.bench_function(name, |bencher| bencher.iter(|| once(black_box(&mut out))));
        }
        let begins = ancestors.iter().chain(&descendants).map(|posting| posting.begin.0);
        let columns: Vec<u32> =
            begins.chain(ancestors.iter().map(|posting| posting.end.0)).collect();
        let mut pairs = vec![Pair::default(); expected.count as usize];
        group.bench_function("floor", |bencher| {
            bencher.iter(|| {
                let sum = black_box(&columns)
                    .iter()
                    .fold(0u32, |sum, &position| sum.wrapping_add(position));
                black_box(&mut pairs).fill(Pair { ancestor: sum, descendant: 1 });
            });
        });
        group.finish();
    }
    criterion.final_summary();
}
