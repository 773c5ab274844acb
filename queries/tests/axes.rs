//! XPath's axes: answers worked out by hand, the engines against each other, and the join's work.

use crate::common::*;
use corpus::Index;
use joinlab_queries::topk::{Method, Scoring, TopK};
use joinlab_queries::{Error, Options, Query, Workbench, engines};
use proptest::collection::vec;
use proptest::test_runner::TestRunner;
use std::cell::Cell;

const ON_EVERY_AXIS: [&str; 6] = [
    "navigate",
    "navigate:from-list",
    "auto",
    "staircase",
    "staircase:no-skip",
    "staircase:per-node",
];

#[test]
fn each_axis_means_what_xpath_says() {
    // Positions: r1 a2 x3 y4 b5 y6 /b7 /a8 a9 b10 b11 c12 /c13 /b14 /b15 c16 x17 /c18 /a19 /r20
    let text = "<r><a id='k x'>X y<b>y</b></a><a><b><b><c/></b></b><c>x</c></a></r>";
    // No axis leads from one document into the other.
    let index = Index::from_texts(&[text, text]).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    for (query, positions) in [
        ("//c/..", &[9, 11][..]),
        ("//c/parent::b", &[11]),
        ("/r/..", &[]),
        ("/r/../r/.", &[1]),
        ("//*[..]/self::c", &[12, 16]),
        ("//*[not(parent::*)]", &[1]),
        ("//c/ancestor::*", &[1, 9, 10, 11]),
        ("//c/ancestor::*[1]", &[9, 11]),
        ("//c/ancestor::*[2]", &[1, 10]),
        ("//c/ancestor::b[last()]", &[10]),
        ("//b/ancestor-or-self::b[2]", &[10]),
        ("//a/descendant::b[1]", &[5, 10]),
        ("//a//b[1]", &[5, 10, 11]),
        ("//a/descendant-or-self::*[last()]", &[5, 16]),
        ("descendant::c[1]", &[12]),
        ("//b/following::*", &[9, 10, 11, 12, 16]),
        ("//b/following::c[last()]", &[16]),
        ("//c/preceding::*", &[2, 5, 10, 11, 12]),
        ("//c/preceding::*[1]", &[5, 12]),
        ("//c/preceding::*[last()]", &[2]),
        ("//b/following-sibling::*", &[16]),
        ("//*/preceding-sibling::*[1]", &[2, 10]),
        ("//a/*[last()]", &[5, 16]),
        ("//a/*[last()][1][self::c]", &[16]),
        ("//c | //a | /r/a[1]", &[2, 9, 12, 16]),
        ("//c | //'y'", &[4, 6, 12, 16]),
        ("//a[d | c]", &[9]),
        ("//a[c | b ~= 'x']", &[9]),
        (".//b[./b]", &[10]),
        ("child::r/child :: a[attribute::id]", &[2]),
        ("//@id/..", &[2]),
        ("//@id[../b]/ancestor::*", &[1, 2]),
        ("//'x'/ancestor::a", &[2, 9]),
        ("//'x y'/following-sibling::b", &[5]),
        // Text is a node here, as in XPath.
        ("//parent::c", &[16]),
        ("//following-sibling::b", &[5]),
        ("/r/a[2]//.", &[9, 10, 11, 12, 16]),
    ] {
        for name in ON_EVERY_AXIS {
            let keys = answer(&bench, name, &query.parse().unwrap()).unwrap();
            let found: Vec<u32> = keys.iter().map(|key| key.position().0).collect();
            assert_eq!(found, positions.repeat(2), "{name} {query}");
        }
    }
}

#[test]
fn errors_name_the_rule() {
    for (query, message) in [
        ("//a/ancester::b", "column 5: unknown axis `ancester`; did you mean `ancestor`"),
        ("//a/child::node()", "column 12: on the child axis, write `*`"),
        ("//a/parent::'w'", "column 13: words and attributes follow"),
        ("//a/@b/following::c", "column 8: an attribute holds only words"),
        ("//a/@b/'w'/..", "column 11: words end a path"),
        ("//'w'/self::a", "column 7: a word holds nothing"),
        ("//a/@x | //a/@y", "column 10: if one path of a union"),
        ("//a | //a/@y", "column 7: if one path of a union"),
        ("//a[last()-1]", "column 11: expected `]`"),
        ("//a/parent::b*", "column 14: unexpected `*`"),
        ("(//a)[1]", "column 1: parentheses only group"),
        ("//a |", "column 6: expected a name"),
    ] {
        let error = query.parse::<Query>().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_other_engines_decline_by_name() {
    let index = Index::from_texts(&["<a><b/></a>"]).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    for (query, form) in [
        ("//b/..", "the parent axis"),
        ("//a[b[following::c]]", "the following axis"),
        ("//a/descendant::b[1]", "positions on the descendant axis"),
        ("//a | //b", "unions"),
        ("//b[last()]", "[last()]"),
    ] {
        let query: Query = query.parse().unwrap();
        let names = engines().iter().map(|entry| entry.name);
        let plans = names.filter(|name| !ON_EVERY_AXIS.contains(name));
        let mut errors: Vec<_> =
            plans.map(|name| bench.plan(&engine(name), &query).err()).collect();
        errors.push(bench.plans_weighed_by(&engine("mixed"), &query).err());
        errors.push(TopK::new(&bench, &[query], Method::Bag, 1, Scoring::default()).err());
        for error in errors {
            assert!(matches!(error, Some(Error::Declined(why)) if why.ends_with(form)), "{form}");
        }
    }
    // These are only other spellings of what every engine answers.
    assert_eq!("./descendant::a/./child::b".parse::<Query>().unwrap(), "//a/b".parse().unwrap());
}

#[test]
fn the_engines_agree_on_random_queries() {
    let answered = Cell::new(0);
    let check = |(documents, queries): (Vec<String>, Vec<String>)| {
        let index = Index::from_texts(&documents).unwrap();
        let bench = Workbench::new(&index, None, Options::default());
        for text in queries {
            let query: Query = text.parse().unwrap();
            let expected = answer(&bench, "navigate", &query).unwrap();
            answered.set(answered.get() + expected.len().min(1));
            for name in &ON_EVERY_AXIS[1..] {
                assert_eq!(answer(&bench, name, &query).unwrap(), expected, "{name} on {text}");
            }
        }
        Ok(())
    };
    TestRunner::new(config(300)).run(&(documents(), vec(query_on_any_axis(), 40)), check).unwrap();
    assert!(answered.get() > 3000, "{answered:?}");
}

#[test]
fn the_join_prunes_and_skips() {
    // Twenty `s`, each with ten nested `a` around five `k`, and a `b` with a hundred more.
    let nested = "<a>".repeat(10) + &"<k/>".repeat(5) + &"</a>".repeat(10);
    let section = format!("<s>{nested}<b>{}</b></s>", "<k/>".repeat(100));
    let index = Index::from_texts(&[format!("<r>{}</r>", section.repeat(20))]).unwrap();
    let touched = |name: &str, query: &str| fact_of(&index, name, query, "nodes_touched");
    let pinned = [
        // The hundred results, and one to end each of the twenty partitions that are left.
        ("//a//k", [120.0, 2040.0, 1200.0]),
        // The 201 results, and three more for each `s`. No `k` in a `b` is read.
        ("//a/ancestor::*", [259.0, 2292.0, 3400.0]),
        // One context node is left, so each result is read once.
        ("//b/following::a", [190.0, 201.0, 1900.0]),
        ("//a/preceding::b", [20.0, 21.0, 2100.0]),
        // Nothing under a child is read.
        ("//s/*", [60.0, 2400.0, 79.0]),
    ];
    let methods = ["staircase", "staircase:no-skip", "staircase:per-node"];
    assert_eq!(pinned.map(|(query, _)| (query, methods.map(|name| touched(name, query)))), pinned);
}

#[test]
fn deep_documents_take_linear_work() {
    let work = |depth: usize| {
        let text = "<a><b/>".repeat(depth) + &"<c/></a>".repeat(depth);
        let index = Index::from_texts(&[text]).unwrap();
        let query = "//b/ancestor::a[c/preceding-sibling::b]/following::c[1]/../a*[.//c]";
        ["nodes_touched", "seek_probes", "intermediate_results"]
            .map(|metric| fact_of(&index, "staircase", query, metric))
    };
    for (shallow, deep) in work(2_000).into_iter().zip(work(20_000)) {
        assert!(shallow > 2000.0 && deep < 11.0 * shallow, "{shallow} and {deep}");
    }
}

#[test]
fn going_node_by_node_is_cancelled_and_gives_no_partial_answer() {
    let index = Index::from_texts(&[format!("<r>{}</r>", "<a/>".repeat(2000))]).unwrap();
    let options = Options { budget: std::time::Duration::ZERO, ..Options::default() };
    let bench = Workbench::new(&index, None, options);
    let run = |name: &str, query: &str| bench.plan(&engine(name), &query.parse().unwrap())?.run();
    assert!(matches!(run("navigate", "//a[not(b)]"), Err(Error::OverBudget(_))));
    for name in ["navigate", "staircase:per-node"] {
        for query in ["//a/following::a[last()]", "//a[not(following::b)]"] {
            assert!(matches!(run(name, query), Err(Error::OverBudget(_))), "{name} {query}");
        }
    }
}
