//! Every registered join against brute force.

use crate::common::*;
use corpus::{Index, Posting};
use joinlab_joins::{
    Axis, Counts, Digest, Error, Input, Pair, Pairs, SemiJoin, Settings, Side, find, reference,
    reference_rows, registry,
};
use proptest::prelude::*;
use std::collections::BTreeSet;

const TERMS: [&str; 9] = ["a", "b", "c", "r", "*", "'x'", "'y'", "@k", "absent"];

fn check_all(input: &Input<'_>, settings: &Settings) {
    let expected = brute_force(input.ancestors, input.descendants, input.axis);
    assert_eq!(reference(input), expected.iter().map(|pair| pair.packed()).collect::<Digest>());
    assert_eq!(joinlab_joins::reference_count(input), expected.len() as u64);
    let semi_joins = [Side::Ancestors, Side::Descendants].map(|kept| {
        let row = |pair: &Pair| [pair.ancestor, pair.descendant][kept as usize];
        let all = 0..input.list(kept).len() as u32;
        let partnered: BTreeSet<u32> = expected.iter().map(row).collect();
        let (rows, others): (Vec<u32>, Vec<u32>) = all.partition(|row| partnered.contains(row));
        assert_eq!(reference_rows(input, SemiJoin { kept, is_anti: false }), rows);
        let anti = SemiJoin { kept, is_anti: true };
        assert_eq!(reference_rows(input, anti), others);
        let mut turned = rows.clone();
        anti.finish(&mut turned, input.list(kept).len(), &mut vec![7]);
        assert_eq!(turned, others);
        (kept, rows)
    });
    for algorithm in registry() {
        let name = algorithm.name;
        let mut join = match algorithm.prepare(input, settings) {
            Err(Error::Declined(why)) => {
                let may_decline = matches!(input.axis, Axis::Within(_))
                    || (name.starts_with("self") && input.ancestors != input.descendants)
                    || (name.starts_with("tuned")
                        && (input.axis == Axis::Tight || why.contains("CPU")));
                assert!(may_decline, "{name}: {why}");
                continue;
            }
            other => other.unwrap(),
        };
        let (mut kept, mut digesting) = (Pairs::default(), Pairs::digesting());
        join.timed(input, &mut kept).unwrap();
        let mut found: Vec<Pair> = kept.iter().collect();
        assert!(name != "stack-tree-anc" || found.is_sorted(), "{name} is out of ancestor order");
        found.sort();
        assert!(
            found == expected,
            "{name} on {}: {} pairs, not {}",
            input.axis,
            found.len(),
            expected.len()
        );
        join.counted(input, &mut digesting).unwrap();
        assert_eq!(digesting.digest(), kept.digest(), "{name}, counted");
        for (kept, expected) in &semi_joins {
            let mut rows = vec![7];
            join.semi_join_into(input, *kept, &mut rows, &mut Pairs::default(), false).unwrap();
            assert!(rows == *expected, "{name} on {}, keeping {kept:?}", input.axis);
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_join_agrees_with_brute_force(
        texts in collection(),
        (a, d) in (0..9usize, 0..9usize),
        axis in prop::sample::select(&[Axis::Descendant, Axis::Descendant, Axis::Child, Axis::Child, Axis::Tight, Axis::Within(4)][..]),
    ) {
        let index = Index::from_texts(&texts).unwrap();
        let (ancestors, descendants, starts) = (list(&index, TERMS[a % 7]), list(&index, TERMS[d]), index.document_starts());
        check_all(&Input::new(&ancestors, &descendants, axis, &starts), &tiny());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn self_joins_and_empty_lists(texts in collection(), term in 0..3usize, child in any::<bool>()) {
        let index = Index::from_texts(&texts).unwrap();
        let (own, starts) = (list(&index, TERMS[term]), index.document_starts());
        for (ancestors, descendants) in [(&own[..], &own[..]), (&[], &own), (&[], &[])] {
            check_all(&Input::new(ancestors, descendants, if child { Axis::Child } else { Axis::Descendant }, &starts), &tiny());
        }
    }

    #[test]
    fn semi_joins_keep_the_rows_that_pair(texts in collection(), (a, d) in (0..5usize, 0..9usize), child in any::<bool>()) {
        let index = Index::from_texts(&texts).unwrap();
        let (ancestors, descendants, starts) = (list(&index, TERMS[a]), list(&index, TERMS[d]), index.document_starts());
        let pairs = brute_force(&ancestors, &descendants, if child { Axis::Child } else { Axis::Descendant });
        for side in [Side::Ancestors, Side::Descendants] {
            let mut rows: Vec<u32> = pairs.iter().map(|pair| [pair.ancestor, pair.descendant][side as usize]).collect();
            rows.sort();
            rows.dedup();
            let input = Input::new(&ancestors, &descendants, if child { Axis::Child } else { Axis::Descendant }, &starts);
            let mut stack_tree = find(&registry(), "stack-tree").unwrap().prepare(&input, &tiny()).unwrap();
            let mut listed = Pairs::default();
            prop_assert_eq!(&stack_tree.semi_join(&input, side, &mut listed).unwrap(), &rows);
            prop_assert_eq!(listed.count(), 0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn clumps_with_and_without_partners(
        clumps in prop::collection::vec((0..5usize, 1..90usize), 1..12),
        child in any::<bool>(),
    ) {
        let clump = |&(kind, count): &(usize, usize)| match kind {
            0 => format!("<a>{}</a>", "<b/>".repeat(count)),
            _ => ["<a/>", "<b/>", "<a><b/></a>", "<b><a/></b>"][kind - 1].repeat(count),
        };
        let index = Index::from_texts(&[format!("<r>{}</r>", clumps.iter().map(clump).collect::<String>())]).unwrap();
        let (ancestors, descendants) = (list(&index, "a"), list(&index, "b"));
        check_all(&Input::new(&ancestors, &descendants, if child { Axis::Child } else { Axis::Descendant }, &[0]), &tiny());
    }
}

fn run(name: &str, xml: &str, descendant: &str) -> (u64, Counts) {
    let index = Index::from_texts(&[xml]).unwrap();
    let (ancestors, descendants) = (list(&index, "a"), list(&index, descendant));
    let (input, mut out) =
        (Input::new(&ancestors, &descendants, Axis::Descendant, &[0]), Pairs::default());
    let counts = find(&registry(), name)
        .unwrap()
        .prepare(&input, &tiny())
        .unwrap()
        .counted(&input, &mut out)
        .unwrap();
    (out.count(), counts)
}

#[test]
fn descendants_are_not_skipped_while_the_stack_holds_an_ancestor() {
    // Chien's Figure 4: the three middle descendants lie before the next ancestor, and in the first.
    for name in ["bplus", "bplus-sp", "bplus-psp", "pipe-seek"] {
        assert_eq!(run(name, "<a><a><d/></a><d/><d/><d/><a><d/></a></a>", "d").0, 7, "{name}");
    }
}

#[test]
fn mpmgjn_counts_each_match_and_each_stop() {
    let xml = "<r>w <a>w w</a><a/> w <a>w</a></r>";
    let (results, counts) = run("mpmgjn", xml, "'w'");
    assert_eq!((results, counts.pairs_compared, counts.passed), (3, 5, [1, 4]));
    assert_eq!(run("merge", xml, "'w'").1.pairs_compared, 15);
    assert_eq!(run("hash", xml, "'w'").1.pairs_compared, 15);
}

#[test]
fn long_lists_agree_on_threads_and_from_saved_images() {
    let ancestors: Vec<Posting> =
        (0..60_000).map(|i| Posting::new(1, 10 * i + 1, 10 * i + 4 + i % 6, 1)).collect();
    let descendants: Vec<Posting> =
        (0..150_000).map(|i| Posting::new(1, 4 * i + 2, 4 * i + 2, 2 + i % 2)).collect();
    let images = tempfile::tempdir().unwrap();
    let mut settings = Settings { threads: 3, ..tiny() };
    settings.pool.image_folder = Some(images.path().into());
    for axis in [Axis::Descendant, Axis::Child] {
        for (name, rows) in [("tuned", 1), ("tuned-2", 1), ("zigzag", 1), ("rstar2", 30)] {
            let (input, mut out) = (
                Input::new(&ancestors[..60_000 / rows], &descendants[..150_000 / rows], axis, &[0]),
                Pairs::digesting(),
            );
            find(&registry(), name)
                .unwrap()
                .prepare(&input, &settings)
                .unwrap()
                .timed(&input, &mut out)
                .unwrap();
            assert_eq!(out.digest(), reference(&input), "{name}");
        }
    }
    assert_eq!(images.path().read_dir().unwrap().count(), 2);
}

#[test]
fn a_semi_join_of_millions_of_pairs_holds_few_and_can_be_cancelled() {
    let depth = 4500;
    let nest: Vec<Posting> = (0..depth).map(|i| Posting::new(1, i + 1, 2 * depth - i, i)).collect();
    let input = Input::new(&nest, &nest, Axis::Descendant, &[0]);
    let mut join = find(&registry(), "mpmgjn").unwrap().prepare(&input, &tiny()).unwrap();
    for (side, rows) in [(Side::Ancestors, 0..depth - 1), (Side::Descendants, 1..depth)] {
        let mut scratch = Pairs::default();
        assert_eq!(join.semi_join(&input, side, &mut scratch).unwrap(), rows.collect::<Vec<_>>());
        assert!(scratch.count() < joinlab_joins::reference_count(&input) / 2);
    }
    // On the child axis it compares as much and writes next to nothing.
    let children = Input::new(&nest, &nest, Axis::Child, &[0]);
    let mut sink = Pairs::default();
    join.timed(&children, &mut sink).unwrap();
    let work = || join.semi_join(&children, Side::Ancestors, &mut sink);
    assert!(joinlab_joins::deadline::within(std::time::Duration::ZERO, work).is_err());
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn a_trace_has_every_comparison_and_every_pair(texts in collection(), d in 0..2usize, child in any::<bool>()) {
        let index = Index::from_texts(&texts).unwrap();
        let (ancestors, descendants, starts) = (list(&index, "a"), list(&index, TERMS[d]), index.document_starts());
        let input = Input::new(&ancestors, &descendants, if child { Axis::Child } else { Axis::Descendant }, &starts);
        let expected = brute_force(&ancestors, &descendants, input.axis);
        for algorithm in registry().iter().filter(|algorithm| algorithm.counts_pairs) {
            let name = algorithm.name;
            let Ok(mut join) = algorithm.prepare(&input, &tiny()) else { continue };
            let counts = join.counted(&input, &mut Pairs::default()).unwrap();
            let steps = join.traced(&input).unwrap();
            let all = |action: &'static str| steps.iter().filter(move |step| step.action == action);
            prop_assert_eq!(all("compare").count() as u64, counts.pairs_compared, "{}", name);
            prop_assert_eq!(all("skip").count() as u64, counts.skips, "{}", name);
            let pair = |step: &joinlab_joins::Step| Pair { ancestor: step.ancestor.unwrap(), descendant: step.descendant.unwrap() };
            let mut emitted: Vec<Pair> = all("emit").map(pair).collect();
            emitted.sort();
            prop_assert!(emitted == expected, "{}", name);
            if !["merge", "mpmgjn", "inlj", "stack-tree", "bplus", "zigzag"].contains(&name) {
                continue;
            }
            // These write each pair right after comparing it, and pop only the top of their stack.
            let mut stack = Vec::new();
            for (at, step) in steps.iter().enumerate() {
                match step.action {
                    "emit" => prop_assert_eq!((steps[at - 1].action, pair(&steps[at - 1])), ("compare", pair(step))),
                    "push" => stack.push(step.ancestor),
                    "pop" => prop_assert_eq!(stack.pop(), Some(step.ancestor)),
                    _ => {}
                }
            }
        }
    }
}
