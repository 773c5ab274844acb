//! Any bytes are read as a well-formed index or refused, whole and in part. Under the fuzzer the
//! reader ignores checksums, so that changes get past them. A forged file may then give an
//! excerpt that differs from its whole, so each is only checked in itself. Start from a saved index.
#![no_main]

use corpus::{Index, LoadOptions, Source, Term};
use queries::{Engine, Options, Query, Workbench};

const QUERIES: [&str; 3] = [
    "//book[@year]//title/'les'",
    "//@year/'1862'",
    "//book[distance('les','hugo')<=9]/following::*",
];

fn check(index: &Index, query: &Query) {
    let postings = index.postings(&Term::AnyElement);
    for (element, posting) in index.elements().iter().zip(&postings) {
        assert!(
            postings.get(element.parent as usize).is_none_or(|parent| parent.contains(posting))
        );
        index.original_position(posting.key());
    }
    let bench = Workbench::new(index, None, Options::default());
    let [first, second] = ["navigate", "auto"].map(|name| {
        let engine = Engine::named(name, &joins::registry()).unwrap();
        bench.plan(&engine, query).unwrap().run().unwrap()
    });
    assert_eq!(first, second);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sources = [Source::memory("fuzz.jlx", bytes)];
    let options = LoadOptions::default();
    let whole = Index::load(&sources, &options);
    for text in QUERIES {
        let query: Query = text.parse().unwrap();
        let excerpt = Index::load_excerpt(&sources, &options, &query.selection().unwrap());
        whole.iter().chain(&excerpt).for_each(|index| check(index, &query));
    }
});
