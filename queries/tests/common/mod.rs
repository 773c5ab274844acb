//! Random recursive documents and random queries, over names chosen to trip a careless engine.
#![allow(dead_code, reason = "each test file uses a part")]

use corpus::{Index, Key};
use joinlab_queries::{Engine, Error, Options, Query, Workbench};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const NAMES: &[&str] = &["a", "a", "a", "b", "b", "ab", "A", "a_", "and"];
const WORDS: &[&str] = &["select", "select", "or", "é"];

pub fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

fn words() -> impl Strategy<Value = String> {
    prop::collection::vec(select(WORDS), 1..3).prop_map(|words| words.join(" "))
}

pub fn documents() -> impl Strategy<Value = Vec<String>> {
    let element = |content: BoxedStrategy<Vec<String>>| {
        (select(NAMES), prop::option::weighted(0.3, words()), content).prop_map(
            |(name, id, content)| {
                let id = id.map(|id| format!(" id='{id}'")).unwrap_or_default();
                format!("<{name}{id}>{}</{name}>", content.join(" "))
            },
        )
    };
    let leaf = element(prop::collection::vec(words(), 0..2).boxed());
    let tree = leaf.prop_recursive(6, 80, 4, move |inner| {
        element(prop::collection::vec(prop_oneof![4 => inner, 1 => words()], 1..5).boxed())
    });
    prop::collection::vec(tree, 1..6)
}

fn axis() -> impl Strategy<Value = &'static str> {
    select(&["/", "//"][..])
}

fn name() -> impl Strategy<Value = &'static str> {
    prop_oneof![12 => select(NAMES), 2 => Just("*"), 1 => Just("absent")]
}

pub fn element_path() -> impl Strategy<Value = String> {
    prop::collection::vec((axis(), name()), 1..5)
        .prop_map(|steps| steps.into_iter().flat_map(|(axis, name)| [axis, name]).collect())
}

pub fn simple_path() -> impl Strategy<Value = String> {
    let word = prop::option::of(
        (axis(), select(WORDS)).prop_map(|(axis, word)| format!("{axis}'{word}'")),
    );
    (element_path(), word).prop_map(|(path, word)| path + &word.unwrap_or_default())
}

fn near() -> impl Strategy<Value = String> {
    (select(WORDS), select(WORDS), 0..5).prop_map(|(u, v, k)| format!("distance('{u}','{v}')<={k}"))
}

fn path(predicate: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let filter = prop_oneof![10 => Just(String::new()), 1 => (1..3).prop_map(|n| format!("[{n}]")),
        4 => predicate.prop_map(|inside| format!("[{inside}]"))];
    let step = (axis(), name(), prop::bool::weighted(0.06), filter).prop_map(
        |(axis, name, star, filter)| format!("{axis}{name}{}{filter}", if star { "*" } else { "" }),
    );
    let ending = prop_oneof![
        6 => Just(String::new()),
        3 => (axis(), words()).prop_map(|(axis, words)| format!("{axis}\"{words}\"")),
        1 => words().prop_map(|words| format!("='{words}'")),
        1 => (axis(), select(&["", "='or'", "/'select'", "[not('or')]"][..])).prop_map(|(axis, rest)| format!("{axis}@id{rest}")),
    ];
    (prop::collection::vec(step, 1..4), ending).prop_map(|(steps, ending)| steps.concat() + &ending)
}

pub fn query() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![6 => simple_path(), 1 => near(), 1 => words().prop_map(|w| format!(".='{w}'")), 1 => Just("@id".to_string())];
    let predicate = leaf.prop_recursive(2, 6, 2, |inner| {
        prop_oneof![
            3 => path(inner.clone()),
            1 => inner.clone().prop_map(|inner| format!("not({inner})")),
            2 => (inner.clone(), select(&["and", "or"][..]), inner).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
        ]
    });
    prop_oneof![20 => path(predicate.boxed()), 4 => simple_path(), 1 => near(), 1 => words().prop_map(|w| format!("'{w}'"))]
}

pub fn engine(name: &str) -> Engine {
    Engine::named(name, &joins::registry()).unwrap()
}

pub fn tiny_pages() -> Options {
    let mut options = Options::default();
    (options.pool.page_size, options.pool.frames) = (256, 8);
    options
}

/// `None` if the engine declines.
pub fn answer(bench: &Workbench, name: &str, query: &Query) -> Option<Vec<Key>> {
    match bench.plan(&engine(name), query).and_then(|mut plan| plan.run()) {
        Ok(keys) => Some(keys),
        Err(Error::Declined(_)) => None,
        Err(error) => panic!("{name}: {error}"),
    }
}

pub fn shared(path: &str) -> (std::path::PathBuf, Index) {
    let path = std::path::Path::new(&std::env::var("JOINLAB_TEST_DATA").unwrap()).join(path);
    let index =
        Index::load(&corpus::collect(std::slice::from_ref(&path)).unwrap(), &Default::default());
    (path, index.unwrap())
}
