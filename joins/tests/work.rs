//! The work of every join. One that stopped skipping would still answer rightly, and would
//! silently falsify the study.
//!
//! work.txt pins every count on a few shapes of data; `JOINLAB_BLESS=1` rewrites it. The other
//! tests say what those counts must show, whatever their exact values.

#[allow(dead_code, reason = "the oracle is not needed here")]
use crate::common::{list, tiny};
use corpus::{Index, Key, Posting};
use joinlab_joins::cursor::{Cursor, SliceCursor};
use joinlab_joins::storage::Traffic;
use joinlab_joins::{
    Axis, Counts, Error, Input, ListIndexes, Pairs, Side, Store, find, reference, registry,
};

const SHAPES: [&str; 8] = [
    "lone-descendants",
    "lone-ancestors",
    "ended-ancestors",
    "other-documents",
    "ancestors-end",
    "descendants-end",
    "lone-selves",
    "flat-ancestors",
];

/// Documents in which few `a` and `d` join, and the rest can be skipped in one way.
fn documents(shape: &str) -> Vec<String> {
    let pair = "<a><d/></a>";
    let many = |part: &str| part.repeat(600);
    let root = |content: String| format!("<r>{content}</r>");
    match shape {
        "lone-descendants" => vec![root((many("<d/>") + pair).repeat(4))],
        "lone-ancestors" => vec![root(format!("<a>{}</a>{pair}", many("<a/>")).repeat(4))],
        // The outer `a` joins first, so it is on the stack when it ends.
        "ended-ancestors" => vec![root(format!("<a><d/>{}</a>", many("<a/>")).repeat(4) + pair)],
        "other-documents" => [
            vec![root("<a/>".repeat(30)); 40],
            vec![root("<d/>".repeat(30)); 40],
            vec![root(pair.into())],
        ]
        .concat(),
        // One `a` around them all, which only a stab list can tell of.
        "flat-ancestors" => vec![root(format!("<a/><a>{}</a>", (many("<a/>") + pair).repeat(4)))],
        "ancestors-end" => vec![root(pair.to_string() + &many("<d/><d/><d/><d/>"))],
        "descendants-end" => vec![root(pair.to_string() + &many("<a/><a/><a/><a/>"))],
        _ => vec![root((many("<a/>") + "<a><a/></a>").repeat(4))],
    }
}

/// `None` if the join declines.
fn work(name: &str, shape: &str) -> Option<(Counts, Traffic)> {
    let index = Index::from_texts(&documents(shape)).unwrap();
    let ancestors = list(&index, "a");
    let descendants = list(&index, if shape == "lone-selves" { "a" } else { "d" });
    let starts = index.document_starts();
    let input = Input::new(&ancestors, &descendants, Axis::Descendant, &starts);
    let mut join = match find(&registry(), name).unwrap().prepare(&input, &tiny()) {
        Err(Error::Declined(_)) => return None,
        prepared => prepared.unwrap(),
    };
    let mut out = Pairs::digesting();
    let counts = join.counted(&input, &mut out).unwrap();
    assert_eq!(out.digest(), reference(&input), "{name} on {shape}");
    Some((counts, join.buffer_pool().map(|pool| pool.take_traffic()).unwrap_or_default()))
}

fn reads(name: &str, shape: &str) -> u64 {
    work(name, shape).unwrap().1.reads()
}

fn line(name: &str, shape: &str) -> Option<String> {
    let (counts, traffic) = work(name, shape)?;
    let Counts { pairs_compared, scanned, passed, keys_compared, skips, received, .. } = counts;
    let figures = [
        pairs_compared,
        scanned,
        passed[0],
        passed[1],
        keys_compared,
        skips,
        received,
        traffic.reads(),
        traffic.accesses,
    ];
    Some(format!("{name:<14} {shape:<17}{}", figures.map(|figure| format!("{figure:>9}")).concat()))
}

#[test]
fn every_count_is_as_pinned() {
    let path = "tests/work.txt";
    if std::env::var_os("JOINLAB_BLESS").is_some() {
        let columns = [
            "pairs", "scanned", "passed-a", "passed-d", "keys", "skips", "received", "reads",
            "accesses",
        ];
        let mut lines =
            vec![format!("{:32}{}", "", columns.map(|name| format!("{name:>9}")).concat())];
        for algorithm in registry().iter().filter(|algorithm| algorithm.counts_pairs) {
            lines.extend(SHAPES.iter().filter_map(|shape| line(algorithm.name, shape)));
        }
        std::fs::write(path, lines.join("\n") + "\n").unwrap();
    }
    let pinned = std::fs::read_to_string(path).unwrap();
    assert!(pinned.lines().count() > 100);
    for expected in pinned.lines().skip(1) {
        let words: Vec<&str> = expected.split_whitespace().collect();
        assert_eq!(line(words[0], words[1]).unwrap(), expected);
    }
}

#[test]
fn the_skipping_joins_leave_most_pages_unread() {
    for shape in &SHAPES[..4] {
        for name in ["bplus", "bplus-sp", "bplus-psp", "bplus-psp-100", "pipe-seek"] {
            assert!(reads(name, shape) * 4 < reads("no-index", shape), "{name} on {shape}");
        }
    }
    // ZigZag has no stack, so it cannot skip what lies in an ancestor that has joined.
    for shape in ["lone-descendants", "lone-ancestors", "other-documents"] {
        assert!(reads("zigzag", shape) * 4 < reads("no-index", shape), "zigzag on {shape}");
    }
    for name in ["rstar", "rstar2", "rstar-bfs", "rstar2-bfs", "rstar-bulk", "rstar2-bulk"] {
        assert!(reads(name, "other-documents") < reads("no-index", "other-documents"), "{name}");
        // Of over 200 pages, only the path to the one leaf that the ancestor's box meets.
        assert!(reads(name, "ancestors-end") < 10, "{name}");
    }
    assert!(reads("self-links", "lone-selves") * 10 < reads("self", "lone-selves"));
}

#[test]
fn xr_stack_skips_the_ancestors_that_do_not_nest() {
    assert!(reads("xr-stack", "flat-ancestors") * 8 < reads("bplus", "flat-ancestors"));
    for shape in &SHAPES[..4] {
        assert!(reads("xr-stack", shape) * 4 < reads("no-index", shape), "{shape}");
    }
}

#[test]
fn the_forward_scan_compares_few_of_the_descendants_that_nested_ancestors_share() {
    let xml = "<a>".repeat(10) + &"<d/>".repeat(1000) + &"</a>".repeat(10);
    let index = Index::from_texts(&[xml]).unwrap();
    let [ancestors, descendants] = ["a", "d"].map(|name| list(&index, name));
    let input = Input::new(&ancestors, &descendants, Axis::Descendant, &[0]);
    let compared = |name: &str| {
        let mut join = find(&registry(), name).unwrap().prepare(&input, &tiny()).unwrap();
        join.counted(&input, &mut Pairs::streaming()).unwrap().pairs_compared
    };
    assert_eq!(compared("mpmgjn"), 10_000);
    assert!(compared("forward-scan") < 20);
}

#[test]
fn sibling_pointers_skip_without_the_index() {
    let accesses = |name: &str| work(name, "lone-ancestors").unwrap().1.accesses;
    for name in ["bplus-sp", "bplus-psp", "bplus-psp-100"] {
        assert!(accesses(name) < accesses("bplus"), "{name}");
    }
}

#[test]
fn feedback_keeps_postings_from_being_sent() {
    let received = |name: &str| work(name, "lone-descendants").unwrap().0.received;
    assert!(received("pipe-drop") * 4 < received("pipe"));
}

#[test]
fn a_merge_stops_when_one_list_is_over() {
    assert!(reads("no-index", "ancestors-end") <= 3);
    assert_eq!(work("mpmgjn", "descendants-end").unwrap().0.passed[0], 0);
}

#[test]
fn a_seek_in_memory_does_not_look_at_every_posting() {
    // A cursor that stepped would stop at the posting that is out of order.
    let mut list: Vec<Posting> = (0..1000).map(|row| Posting::new(1, row, row, 1)).collect();
    list[5] = Posting::new(9, 0, 0, 1);
    let mut cursor = SliceCursor::new(&list);
    cursor.seek(Key(list[900].key().0)).unwrap();
    assert_eq!(cursor.current().unwrap().row, 900);
}

#[test]
fn a_stored_list_is_indexed_once_and_an_intermediate_one_is_not_charged() {
    let index = Index::from_texts(&documents("lone-descendants")).unwrap();
    let [ancestors, descendants] = ["a", "d"].map(|name| list(&index, name));
    let input = Input::new(&ancestors, &descendants, Axis::Descendant, &[0]);
    for algorithm in registry() {
        let name = algorithm.name;
        let store = Store::new(tiny());
        let stored = ListIndexes::stored();
        let mut costs = Vec::new();
        for _ in 0..3 {
            store.free_intermediate_pages();
            let Ok(mut join) =
                algorithm.prepare_in(&store, &input, [&ListIndexes::default(), &stored])
            else {
                continue;
            };
            let mut out = Pairs::digesting();
            join.timed(&input, &mut out).unwrap();
            assert_eq!(out.digest(), reference(&input), "{name}");
            assert_eq!(join.buffer_pool().is_some(), algorithm.uses_pool(), "{name}");
            costs.push(store.cost());
        }
        assert!(costs.windows(2).all(|pair| pair[0] == pair[1]), "{name}: {costs:?}");
        if let Some(cost) = costs.first().filter(|_| algorithm.uses_page_size()) {
            assert!(cost.bytes.unwrap() > 12 * descendants.len() as u64, "{name}");
        }
    }
}

/// The pairs compared and the pages read by a semi-join of `a` and `d`.
fn semi_join_work(name: &str, texts: &[String], axis: Axis, kept: Side) -> [u64; 2] {
    let index = Index::from_texts(texts).unwrap();
    let [ancestors, descendants] = ["a", "d"].map(|name| list(&index, name));
    let starts = index.document_starts();
    let input = Input::new(&ancestors, &descendants, axis, &starts);
    let mut join = find(&registry(), name).unwrap().prepare(&input, &tiny()).unwrap();
    let counts = join.semi_join_into(&input, kept, &mut Vec::new(), &mut Pairs::default(), true);
    let reads = join.buffer_pool().map_or(0, |pool| pool.take_traffic().reads());
    [counts.unwrap().pairs_compared, reads]
}

#[test]
fn semi_joins_are_linear_on_a_deep_nest_and_zigzags_skip() {
    let nest = ["<a><d/>".repeat(500) + &"</a>".repeat(500)];
    let cases = [
        (Axis::Descendant, Side::Ancestors, 500),
        (Axis::Descendant, Side::Descendants, 501),
        (Axis::Child, Side::Ancestors, 1000),
        (Axis::Child, Side::Descendants, 1000),
    ];
    for (axis, kept, compared) in cases {
        for name in ["stack-tree", "no-index", "zigzag", "zigzag-memory"] {
            assert_eq!(
                semi_join_work(name, &nest, axis, kept)[0],
                compared,
                "{name} {axis} {kept:?}"
            );
        }
        for shape in ["lone-descendants", "lone-ancestors", "other-documents"] {
            let reads = |name| semi_join_work(name, &documents(shape), axis, kept)[1];
            assert!(reads("zigzag") * 4 < reads("no-index"), "{shape} {axis} {kept:?}");
        }
    }
}

#[test]
fn records_three_times_as_wide_take_about_three_times_the_reads() {
    let index =
        Index::from_texts(&[format!("<r>{}</r>", "<a><a><d/></a><d/></a>".repeat(2000))]).unwrap();
    let [ancestors, descendants] = ["a", "d"].map(|name| list(&index, name));
    let starts = index.document_starts();
    let input = Input::new(&ancestors, &descendants, Axis::Descendant, &starts);
    let joins = registry();
    for name in
        ["no-index", "bplus", "bplus-psp", "bplus-sp", "rstar", "rstar2", "xr-stack", "zigzag"]
    {
        let reads = |record_bytes| {
            let mut settings = tiny();
            settings.pool.page_size = 1024;
            settings.pool.frames = 64;
            settings.pool.record_bytes = record_bytes;
            let mut join = find(&joins, name).unwrap().prepare(&input, &settings).ok()?;
            let mut out = Pairs::digesting();
            join.timed(&input, &mut out).unwrap();
            assert_eq!(out.digest(), reference(&input), "{name}");
            Some(join.buffer_pool().unwrap().take_traffic().reads() as f64)
        };
        let growth = reads(60).unwrap() / reads(20).unwrap();
        assert!((2.3..4.6).contains(&growth), "{name}: {growth}");
        assert_eq!([19, 129].map(reads), [None; 2], "{name}");
    }
}
