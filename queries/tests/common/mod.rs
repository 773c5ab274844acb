//! Random recursive documents and random queries, over names chosen to trip a careless engine.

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

/// `path` as a predicate writes it.
fn relative(path: String) -> String {
    if path.starts_with('/') { format!(".{path}") } else { path }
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
        1 => words().prop_map(|words| format!("~='{words}'")),
        1 => (axis(), select(&["", "~='or'", "='or'", "/'select'", "[not('or')]"][..])).prop_map(|(axis, rest)| format!("{axis}@id{rest}")),
    ];
    (prop::collection::vec(step, 1..4), ending).prop_map(|(steps, ending)| steps.concat() + &ending)
}

pub fn query() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![6 => simple_path().prop_map(relative), 1 => near(), 1 => words().prop_map(|w| format!(".~='{w}'")), 1 => words().prop_map(|w| format!(".='{w}'")), 1 => Just("@id".to_string())];
    let predicate = leaf.prop_recursive(2, 6, 2, |inner| {
        prop_oneof![
            3 => path(inner.clone()).prop_map(relative),
            1 => inner.clone().prop_map(|inner| format!("not({inner})")),
            2 => (inner.clone(), select(&["and", "or"][..]), inner).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
        ]
    });
    prop_oneof![20 => path(predicate.boxed()), 4 => simple_path(), 1 => near(), 1 => words().prop_map(|w| format!("'{w}'"))]
}

pub const AXES: [&str; 11] = [
    "child",
    "descendant",
    "descendant-or-self",
    "self",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "following",
    "preceding",
    "following-sibling",
    "preceding-sibling",
];

fn path_on_any_axis(predicate: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let filter = prop_oneof![2 => (1..4).prop_map(|n| format!("[{n}]")), 1 => Just("[last()]".into()),
        2 => predicate.prop_map(|inside| format!("[{inside}]"))];
    let filters = prop_oneof![3 => Just(Vec::new()), 2 => prop::collection::vec(filter, 1..3)];
    let test = select(&["*", "*", "*", "a", "a", "b"][..]);
    let fixed = [
        "..",
        "..",
        ".",
        "a*",
        "**",
        "ancestor::node()",
        "descendant-or-self::node()",
        "@id/..",
        "@id[../*]/ancestor::*",
        "'select'/..",
        "'or'/following::*",
        "'select'/preceding::*",
        "'select'/following-sibling::*",
        "'select or'/preceding-sibling::*",
    ];
    let bare = prop_oneof![
        10 => (select(&AXES[..]), test.clone()).prop_map(|(axis, test)| format!("{axis}::{test}")),
        2 => test.prop_map(String::from),
        4 => select(fixed.to_vec()).prop_map(String::from),
    ];
    let step = (select(&["/", "/", "/", "//"][..]), bare, filters)
        .prop_map(|(slashes, bare, filters)| format!("{slashes}{bare}{}", filters.concat()));
    prop::collection::vec(step, 1..4).prop_map(|steps| steps.concat())
}

pub fn query_on_any_axis() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![4 => element_path().prop_map(relative), 1 => near(), 1 => select(&[".~='select'", "self::*[.='select']"][..]).prop_map(String::from)];
    let predicate = leaf.prop_recursive(2, 4, 2, |inner| {
        let path = || path_on_any_axis(inner.clone()).prop_map(|path| format!(".{path}"));
        prop_oneof![
            5 => path(),
            2 => path().prop_map(|path| format!("not({path})")),
            2 => (path(), select(&["and", "or", "|"][..]), path()).prop_map(|(a, op, b)| format!("{a} {op} {b}")),
        ]
    });
    let start = select(&["//*", "//*", "//a", "//b", "/*", ""][..]);
    let path = (start, path_on_any_axis(predicate.boxed()))
        .prop_map(|(start, path)| format!("{start}{path}"))
        .boxed();
    let ending = select(&["", "", "", "", "", "//'or'", "/@id", "//@id/'select'"][..]);
    prop_oneof![
        6 => (path.clone(), ending).prop_map(|(path, ending)| path + ending),
        1 => (path.clone(), path).prop_map(|(a, b)| format!("{a} | {b}")),
    ]
}

/// A figure that an engine gives about its plan.
pub fn fact_of(index: &Index, name: &str, query: &str, metric: &str) -> f64 {
    let bench = Workbench::new(index, None, tiny_pages());
    let facts = bench.plan(&engine(name), &query.parse().unwrap()).unwrap().facts().unwrap();
    facts.into_iter().find(|fact| fact.0 == metric).unwrap().1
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
