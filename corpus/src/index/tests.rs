//! A file that is read in pieces gives what it gives when read whole, wherever the cuts fall.

use super::load::{Job, Loaded};
use super::pieces;
use crate::{Index, LoadOptions, Selection, Source, Term};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;

const PROLOGS: [&str; 4] = [
    "",
    "\u{FEFF}<?xml version='1.0'?>\n<!-- <r> -->",
    "<!DOCTYPE r [<!ENTITY e 'x <b>y</b>'><!ATTLIST b k CDATA 'x'>]>",
    "<?xml version='1.0' encoding='latin1'?><!-- é -->",
];

/// Well formed, except where it is not meant to be.
fn document() -> impl Strategy<Value = String> {
    let leaves = ["x", " y ", "é", "<b/>", "<a k='y x'/>", "&amp;", "<![CDATA[x]]>"];
    let traps = ["<!-- <a> -->", "<![CDATA[<a>]]>", "<?p <a>?>", "&e;", "</a>", "<a>", "</r><r>"];
    let leaf = prop_oneof![
        40 => prop::sample::select(leaves.to_vec()),
        1 => prop::sample::select(traps.to_vec()),
    ];
    let content = leaf.prop_map(String::from).prop_recursive(5, 60, 5, |inner| {
        (prop::sample::select(&["a", "b", "c"][..]), prop::collection::vec(inner, 0..5))
            .prop_map(|(name, inner)| format!("<{name}>{}</{name}>", inner.concat()))
    });
    let tails = ["", "\n", "\n", "<!-- c -->\n", ".", "<a/>", "&amp;", "<![CDATA[]]>", "</r>"];
    let tail = prop::sample::select(tails.to_vec());
    (prop::sample::select(&PROLOGS[..]), prop::collection::vec(content, 1..6), tail)
        .prop_map(|(prolog, content, tail)| format!("{prolog}<r>{}</r>{tail}", content.concat()))
}

/// All that an index holds.
fn contents(index: &Index) -> String {
    let nodes = format!("{:?} {:?}", index.elements(), index.attributes());
    format!("{nodes} {} {:?} {:?}", index.fingerprint(), index.stats(), index.warnings())
}

/// The selected postings, at their places in the document.
fn selected(index: &Index, selection: &Selection) -> Vec<(u32, u32, u32)> {
    let postings = selection.terms.iter().flat_map(|term| index.postings(term));
    let place = |key| index.original_position(key).0;
    postings
        .map(|posting| (place(posting.key()), place(posting.end_key()), posting.level))
        .collect()
}

#[test]
fn pieces_give_the_whole_or_give_way() {
    let options = LoadOptions::default();
    let terms = vec![Term::Element("b".into()), Term::Word("x".into())];
    let selection = Selection { needs_text: false, terms, distance: 0, is_for_listing: true };
    let joined = Cell::new(0);
    let malformed = Cell::new(0);
    let check = |(text, count): (String, u64)| {
        let source = Source::memory("test.xml", &text);
        let in_pieces = |selection: Option<&Selection>| {
            let (trees, remarks) =
                pieces::read(&source, Job { options: &options, selection }, count)?;
            Some(Index::inverted(Loaded { trees, remarks, ..Loaded::default() }))
        };
        match (Index::load(std::slice::from_ref(&source), &options), in_pieces(None)) {
            (Ok(whole), Some(index)) => {
                assert_eq!(contents(&index), contents(&whole), "{text}");
                let excerpt = in_pieces(Some(&selection)).unwrap();
                assert_eq!(selected(&excerpt, &selection), selected(&whole, &selection), "{text}");
                joined.update(|count| count + 1);
            }
            (Ok(_), None) => {}
            (Err(error), index) => {
                assert!(
                    index.is_none() && in_pieces(Some(&selection)).is_none(),
                    "{error}: {text}"
                );
                malformed.update(|count| count + 1);
            }
        }
        Ok(())
    };
    let rng_seed = RngSeed::Fixed(2001);
    let config = Config { cases: 2000, rng_seed, failure_persistence: None, ..Config::default() };
    TestRunner::new(config).run(&(document(), 2..9u64), check).unwrap();
    assert!(joined.get() > 400 && malformed.get() > 400, "{joined:?} {malformed:?}");
}

#[test]
fn what_cannot_be_cut_is_not() {
    let text = format!("<r>{}</r>", "<a>x</a>".repeat(50));
    let options = LoadOptions::default();
    let is_cut = |bytes: &[u8]| {
        let job = Job { options: &options, selection: None };
        pieces::read(&Source::memory("test.xml", bytes), job, 3).is_some()
    };
    assert!(is_cut(text.as_bytes()));
    assert!(!is_cut(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()));
    assert!(!is_cut(format!("<?xml version='1.0' encoding='Shift_JIS'?>{text}").as_bytes()));
    let depth = crate::xml::MAX_DEPTH + 1;
    assert!(!is_cut(("<a>".repeat(depth) + &"</a>".repeat(depth)).as_bytes()));
}
