//! A query that is XPath too gives XPath's answer, or a note, or is refused by the name of its feature.

use crate::common::*;
use corpus::Index;
use joinlab_queries::{Options, Query, Workbench, engines, xpath_notes};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use std::cell::Cell;
use std::process::Command;

const DATA: &str = "<r xmlns:m='urn:m'>\
    <v s='-1'>C++</v><v s='1'>C#</v><v s='a\r\n b&#10;'>one\r\ntwo</v>\
    <t>Growth of <i>E. coli</i></t><t>plain<!-- c --> text</t><e/>\
    <m:x><m:y/><z/><m:y/></m:x><p>今日は東京で</p></r>";

fn count_and_notes(text: &str) -> (usize, String) {
    let index = Index::from_texts(&[DATA]).unwrap();
    let query: Query = text.parse().unwrap_or_else(|error| panic!("{error}"));
    let bench = Workbench::new(&index, None, Options::default());
    let expected = answer(&bench, "navigate", &query).unwrap();
    for engine in engines() {
        let keys = answer(&bench, engine.name, &query);
        assert!(keys.is_some() || !["auto", "staircase"].contains(&engine.name));
        assert!(keys.is_none_or(|keys| keys == expected), "{} on {text}", engine.name);
    }
    (expected.len(), xpath_notes(&query, &index).join("\n"))
}

#[test]
fn what_means_the_same_has_no_note() {
    for (query, count) in [
        ("//v[@s=='-1']", 1),
        ("//v[@s='-1']", 1),
        ("//v[@s~='-1']", 2),
        ("//v[@s=-1.0]", 1),
        ("//v[@s = 1]", 1),
        ("//v[.='c']", 0),
        ("//v[.='C++']", 1),
        ("/r[t='Growth of E. coli']", 1),
        ("/r[t~='Growth of E. coli']", 0),
        ("//v[.=='C#']/@s", 1),
        ("//v[not(.=='C#')]", 2),
        ("//v[@s=='a  b\n' and .=='one\ntwo']", 1),
        ("/r[t=='Growth of E. coli']", 1),
        ("//*[.=='']", 5),
        ("//@s[.=='1']", 1),
        ("//t[.='plain text']", 1),
        ("//m:*", 3),
        ("//m:x/m:*[2]", 1),
        ("//m:y/ancestor::m:*", 1),
        (".//t", 2),
        ("r/t", 2),
        ("//i/..", 1),
        ("//t[//'coli']", 1),
        ("//t[ancestor::node()[last()]//e]", 2),
    ] {
        assert_eq!(count_and_notes(query), (count, String::new()), "{query}");
    }
}

#[test]
fn a_note_names_the_cause_and_the_form_to_use() {
    for (query, count, parts) in [
        ("//t['coli']", 0, &["always true"][..]),
        ("t/i", 1, &["`//t`"]),
        ("//t='plain text'", 1, &["true or false"]),
        ("/r/..", 0, &["the document"]),
        ("//parent::t", 2, &["comments"]),
        ("//p/'東京'", 0, &["without spaces"]),
    ] {
        let (found, notes) = count_and_notes(query);
        assert!(
            found == count && parts.iter().all(|part| notes.contains(part)),
            "{query}: {found}, {notes}"
        );
    }
}

#[test]
fn a_refusal_of_xpath_names_the_feature() {
    for (query, feature) in [
        ("//a/text()", "text()"),
        ("//comment()", "comment()"),
        ("//a/node()", "node()"),
        ("//a[contains(., 'x')]", "contains()"),
        ("//a[position() = 2]", "position()"),
        ("count(//a)", "count()"),
        ("//a[@k != 'x']", "`!=`"),
        ("//a[@k >= 2]", "`>=`"),
        ("//a[@k ~= 2]", "numbers"),
        ("//a[//b]", "`[.//b]`"),
        ("//a[c or /b/d]", "`[./b/d]`"),
        ("//a[@k = $v]", "variables"),
        ("//a[@k = @j]", "two paths"),
        ("//a['x' = @k]", "on the left"),
        ("//a[last() - 1]", "arithmetic"),
        ("//a[b mod 2]", "arithmetic"),
        ("//a/@*", "wildcard for attributes"),
        ("//a/@m:*", "wildcard for attributes"),
        ("//a/namespace::m", "namespace axis"),
        ("//a or //b", "`or`"),
        ("//a[@k ~= '']", "`=`"),
        ("//a[.. == 'x']", "parent::*"),
        ("/", "the document"),
    ] {
        let error = query.parse::<Query>().unwrap_err().to_string();
        assert!(error.lines().next().unwrap().contains(feature), "{error}");
    }
}

const TEXTS: [&str; 11] = ["1", "-1", "1.0", "x", "X", "x y", "x, y", " x", "c++", "c", ""];

fn document() -> impl Strategy<Value = String> {
    let text = || select(&TEXTS[..]).prop_map(String::from);
    let content = prop_oneof![9 => text(), 1 => Just("<!--c-->".into())].prop_recursive(
        4,
        30,
        3,
        move |inner| {
            (
                select(&["a", "b", "i"][..]),
                prop::option::of(text()),
                prop::collection::vec(inner, 0..3),
            )
                .prop_map(|(name, k, inner)| {
                    let k = k.map(|k| format!(" k='{k}'")).unwrap_or_default();
                    format!("<{name}{k}>{}</{name}>", inner.concat())
                })
        },
    );
    prop::collection::vec(content, 4..10).prop_map(|content| format!("<r>{}</r>", content.concat()))
}

fn xpath() -> impl Strategy<Value = String> {
    let left = select(&[".", ".", "@k", "@k", "a", "b", ".//i", "*/@k", "..", "//a", "text()"][..]);
    let sign = select(&["=", "=", "=", "==", "==", "!="][..]);
    let test = prop_oneof![
        6 => (left, sign, select(&TEXTS[..])).prop_map(|(left, sign, text)| format!("{left}{sign}'{text}'")),
        2 => select(&["a", "//i", "/r", "@k", "'x'", "1", "last()", "@k=1", ".=-1", "a=1.0", "a|i"][..]).prop_map(String::from),
    ];
    let predicate = (test.clone(), test, 0..8).prop_map(|(one, other, form)| match form {
        0 => format!("[not({one})]"),
        1 => format!("[{one} or {other}]"),
        2..=5 => format!("[{one}]"),
        _ => String::new(),
    });
    let steps = [
        "//a",
        "//a",
        "//b",
        "//*",
        "//*",
        "/*",
        "/..",
        "/following-sibling::*",
        "//parent::a",
        "//.",
        "/ancestor::node()",
    ];
    let step = (select(steps.to_vec()), predicate).prop_map(|(step, predicate)| {
        if step.ends_with('.') { step.into() } else { format!("{step}{predicate}") }
    });
    (select(&["", "", "", "/r", "r", "a"][..]), prop::collection::vec(step, 1..3))
        .prop_map(|(start, steps)| format!("{start}{}", steps.concat()))
}

#[test]
#[ignore = "needs xmllint"]
fn random_queries_give_libxml2s_answer_or_a_note_or_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let [same, noted_and_other, noted_and_same, refused] = [0; 4].map(Cell::new);
    let check = |(text, queries): (String, Vec<String>)| {
        let index = Index::from_texts(&[&text]).unwrap();
        let bench = Workbench::new(&index, None, Options::default());
        let by_xpath = by_xmllint(&text, &queries, folder.path());
        for (query, (count, elements)) in queries.iter().zip(by_xpath) {
            let Ok(parsed) = query.parse::<Query>() else {
                refused.update(|count| count + 1);
                continue;
            };
            let keys = answer(&bench, "auto", &parsed).unwrap();
            assert_eq!(keys, answer(&bench, "navigate", &parsed).unwrap(), "{query} on {text}");
            let own: Vec<u32> =
                keys.iter().map(|&key| index.element_at(index.collection_position(key))).collect();
            let is_same = own == elements && own.len() == count;
            let tally = match (xpath_notes(&parsed, &index).is_empty(), is_same) {
                (true, false) => {
                    panic!("{query} on {text}: {own:?}, and XPath has {count} with {elements:?}")
                }
                (true, true) => &same,
                (false, true) => &noted_and_same,
                (false, false) => &noted_and_other,
            };
            tally.update(|count| count + 1);
        }
        Ok(())
    };
    TestRunner::new(config(100))
        .run(&(document(), prop::collection::vec(xpath(), 100)), check)
        .unwrap();
    println!(
        "{same:?} the same, {noted_and_other:?} and {noted_and_same:?} noted, {refused:?} refused"
    );
    // A note on everything would pass too.
    assert!(same.get() > 2000 && noted_and_other.get() > 100);
}

/// For each query, how many nodes libxml2 finds, and the numbers of those that are elements.
fn by_xmllint(text: &str, queries: &[String], folder: &std::path::Path) -> Vec<(usize, Vec<u32>)> {
    let mut number = 0..;
    let numbered: Vec<String> = (text.split('<').skip(1))
        .map(|part| match part.starts_with(['/', '!']) {
            true => format!("<{part}"),
            false => format!("<{} n='{}'{}", &part[..1], number.next().unwrap(), &part[1..]),
        })
        .collect();
    let ask =
        |query: &String| format!("xpath count({0})\ncat ({0})/@n\n", query.replace("==", "="));
    std::fs::write(folder.join("d.xml"), numbered.concat()).unwrap();
    std::fs::write(folder.join("commands"), queries.iter().map(ask).collect::<String>()).unwrap();
    let mut xmllint = Command::new("xmllint");
    xmllint.args(["--shell", "d.xml"]).current_dir(folder);
    let output =
        xmllint.stdin(std::fs::File::open(folder.join("commands")).unwrap()).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let printed = String::from_utf8(output.stdout).unwrap();
    let answers: Vec<&str> = printed.split("/ > ").skip(1).collect();
    let read = |two: &[&str]| {
        let count = two[0].rsplit(' ').next().unwrap().trim().parse().unwrap();
        (count, two[1].split('"').skip(1).step_by(2).map(|n| n.parse().unwrap()).collect())
    };
    answers[..2 * queries.len()].chunks(2).map(read).collect()
}

#[test]
fn equality_is_exact_where_the_lists_of_words_would_mislead() {
    let text = "<r><a>fo<b>o</b></a><a>foo</a><a>foo<b/></a><c k='the end'>the end</c><c k='The end'>end</c><c k=''/></r>";
    let sources = [corpus::Source::memory("a.xml", text)];
    let with_stop_word =
        corpus::LoadOptions { stop_words: vec!["the".into()], ..Default::default() };
    for (query, count) in [
        ("//a[.='foo']", 3),
        ("//a[.='foo' and .//'foo']", 2),
        ("//c[.='the end']", 1),
        ("//c[@k='the end']", 1),
        ("//c[@k=''][.='']", 1),
        ("//b/parent::*[.='foo']", 2),
        ("/*/*[.='foo']/b", 2),
    ] {
        let query: Query = query.parse().unwrap();
        for options in [&Default::default(), &with_stop_word] {
            let excerpt = Index::load_excerpt(&sources, options, &query.selection().unwrap());
            for index in [Index::load(&sources, options).unwrap(), excerpt.unwrap()] {
                let bench = Workbench::new(&index, None, Options::default());
                assert_eq!(answer(&bench, "auto", &query).unwrap().len(), count, "{query:?}");
            }
        }
    }
}
