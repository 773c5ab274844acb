//! Thousands of seeded random queries over all axes give the same elements as libxml2.
//!
//! Each element gets its number as an attribute, which is how xmllint says what it found.

use crate::common::*;
use corpus::Index;
use joinlab_queries::{Options, Workbench};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

/// `text`, with each element's number in `n`, and that modulo `classes` in `m`.
fn numbered(text: &str, classes: usize) -> String {
    let mut parts = text.split('<');
    let mut out = parts.next().unwrap().to_string();
    let mut number = 0;
    for part in parts {
        out.push('<');
        if part.starts_with(['/', '?', '!']) {
            out += part;
            continue;
        }
        let (name, rest) = part.split_at(part.find([' ', '\n', '/', '>']).unwrap());
        out += &format!("{name} n=\"{number}\" m=\"{}\"{rest}", number % classes);
        number += 1;
    }
    out
}

/// The numbers of the elements that xmllint finds for each query.
fn by_xmllint(text: &str, queries: &[String]) -> Vec<Vec<u32>> {
    let folder = tempfile::tempdir().unwrap();
    let [document, commands] = ["document.xml", "commands"].map(|name| folder.path().join(name));
    fs::write(&document, text).unwrap();
    fs::write(
        &commands,
        queries.iter().map(|query| format!("cat ({query})/@n\n")).collect::<String>(),
    )
    .unwrap();
    let mut xmllint = Command::new("xmllint");
    xmllint.args(["--nonet", "--shell"]).arg(&document).stdin(File::open(&commands).unwrap());
    let output = xmllint.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let printed = String::from_utf8(output.stdout).unwrap();
    let numbers =
        |answer: &str| answer.split('"').skip(1).step_by(2).map(|n| n.parse().unwrap()).collect();
    let answers: Vec<Vec<u32>> =
        printed.split("/ > ").skip(1).take(queries.len()).map(numbers).collect();
    assert_eq!(answers.len(), queries.len());
    answers
}

/// Draws queries a step at a time, with names that the steps so far make likely.
struct Drawer<'a> {
    bench: &'a Workbench<'a>,
    runner: &'a mut TestRunner,
    classes: usize,
    /// The slashes before an axis. `//` there takes in texts, and ours are only those with words.
    slashes: &'a [&'a str],
}

impl Drawer<'_> {
    /// libxml2 takes minutes to merge long axes from more nodes than this.
    const FEW: usize = 6;

    fn below(&mut self, bound: usize) -> usize {
        (0..bound).new_tree(self.runner).unwrap().current()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn elements(&self, name: &str, query: &str) -> Vec<u32> {
        let index = self.bench.index();
        let keys = answer(self.bench, name, &query.parse().unwrap()).unwrap();
        keys.into_iter().map(|key| index.element_at(index.collection_position(key))).collect()
    }

    /// A step that may follow `path`, without predicates.
    fn bare_step(&mut self, path: &str) -> String {
        let is_small = self.elements("staircase", path).len() <= Self::FEW;
        let axis =
            self.pick(if is_small { &AXES[..] } else { &["child", "self", "parent", "ancestor"] });
        let slashes = self.pick(self.slashes);
        let reached = self.elements("staircase", &format!("{path}{slashes}{axis}::*"));
        let is_huge = reached.len() > 1500;
        let test = if reached.is_empty() || (!is_huge && self.below(3) == 0) {
            "*"
        } else {
            let index = self.bench.index();
            index.element_name(index.elements()[self.pick(&reached) as usize].name)
        };
        match (axis, self.below(2)) {
            ("parent", 0) => format!("{slashes}../self::*"),
            ("self", 0) => format!("/./self::{test}"),
            ("child", 0) => format!("/{test}"),
            ("descendant", 0) => format!("//{test}"),
            _ => format!("{slashes}{axis}::{test}"),
        }
    }

    /// One to `most` steps that follow `start`. Predicates nest `depth` deep in them.
    fn steps(&mut self, start: &str, most: usize, depth: usize) -> String {
        let mut path = start.to_string();
        for _ in 0..=self.below(most) {
            path += &self.bare_step(&path);
            for _ in 0..self.pick(&[0, 0, 1, 1, 2]) {
                path += &self.filter(&path, depth);
            }
        }
        path.split_off(start.len())
    }

    fn filter(&mut self, path: &str, depth: usize) -> String {
        if depth == 0 || self.below(2) == 0 {
            return self.pick(&["[1]", "[1]", "[2]", "[3]", "[last()]", "[last()]"]).into();
        }
        let first = self.steps(path, 2, depth - 1);
        match self.pick(&["", "", "not", "and", "or", "|"]) {
            "" => format!("[.{first}]"),
            "not" => format!("[not(.{first})]"),
            operator => format!("[.{first} {operator} .{}]", self.steps(path, 1, depth - 1)),
        }
    }

    fn path(&mut self) -> String {
        let start = format!("//*[@m=\"{}\"]", self.below(self.classes));
        let steps = self.steps(&start, 3, 2);
        start + &steps
    }

    fn query(&mut self) -> String {
        loop {
            let query =
                if self.below(6) == 0 { self.path() + " | " + &self.path() } else { self.path() };
            // xmllint's shell cuts longer lines.
            if query.len() < 380 {
                return query;
            }
        }
    }
}

/// Compares `count` queries on one document, and returns how many of them found something.
fn compare(text: &str, count: usize, slashes: &[&str], runner: &mut TestRunner) -> usize {
    // A query starts from about four elements.
    let classes = Index::from_texts(&[text]).unwrap().elements().len().div_ceil(4);
    let text = numbered(text, classes);
    let index = Index::from_texts(&[&text]).unwrap();
    let bench = Workbench::new(&index, None, Options::default());
    let mut drawer = Drawer { bench: &bench, runner, classes, slashes };
    let queries: Vec<String> = (0..count).map(|_| drawer.query()).collect();
    let answers = by_xmllint(&text, &queries);
    for (query, expected) in queries.iter().zip(&answers) {
        for name in ["navigate", "staircase", "auto"] {
            assert_eq!(&drawer.elements(name, query), expected, "{name} on {query}");
        }
    }
    answers.iter().filter(|answer| !answer.is_empty()).count()
}

fn data(path: &str) -> std::path::PathBuf {
    Path::new(&std::env::var("JOINLAB_TEST_DATA").unwrap()).join(path)
}

#[test]
#[ignore = "needs xmllint and JOINLAB_TEST_DATA"]
fn on_the_treebank() {
    let mut runner = TestRunner::new(config(1));
    let files = corpus::collect(&[data("treebank")]).unwrap();
    let mut found = 0;
    for file in &files {
        found += compare(&fs::read_to_string(file.name()).unwrap(), 50, &["/"], &mut runner);
    }
    assert!(files.len() >= 60 && found > 1000, "{found}");
}

#[test]
#[ignore = "needs xmllint and JOINLAB_TEST_DATA"]
fn on_the_auction_document() {
    let text = fs::read_to_string(data("xmark/XMarkAuction.xml")).unwrap();
    let half = |seed: u64| {
        let config = Config { rng_seed: RngSeed::Fixed(seed), ..config(1) };
        let found = compare(&text, 500, &["/"], &mut TestRunner::new(config));
        assert!(found > 150, "{found}");
    };
    std::thread::scope(|threads| {
        threads.spawn(|| half(1));
        half(2);
    });
}

#[test]
#[ignore = "needs xmllint"]
fn with_texts_as_context_nodes() {
    let mut runner = TestRunner::new(config(1));
    let mut found = 0;
    for _ in 0..30 {
        for text in documents().new_tree(&mut runner).unwrap().current() {
            found += compare(&text.replace("> <", "><"), 30, &["/", "//"], &mut runner);
        }
    }
    assert!(found > 500, "{found}");
}

#[test]
#[ignore = "needs xmllint and JOINLAB_TEST_DATA"]
fn equality_on_real_text_is_libxml2s() {
    let mut runner = TestRunner::new(config(1));
    for file in ["xmark/XMarkAuction.xml", "treebank/GUM_academic_census.xml"] {
        let text = numbered(&fs::read_to_string(data(file)).unwrap(), 7);
        let index = Index::from_texts(&[&text]).unwrap();
        let strings = index.string_values().unwrap();
        let bench = Workbench::new(&index, None, Options::default());
        let mut drawer = Drawer { bench: &bench, runner: &mut runner, classes: 7, slashes: &[] };
        let mut queries = Vec::new();
        while queries.len() < 100 {
            let element = drawer.below(index.elements().len());
            let name = index.element_name(index.elements()[element].name);
            let value = strings.of_element(element as u32);
            let lower = value.to_lowercase();
            let value = drawer.pick(&[value, value, value.trim(), &lower]);
            if value.len() < 200 && !value.contains(['"', '\n']) {
                let is_number = value.parse::<f64>().is_ok();
                let literal = if is_number { value.into() } else { format!("\"{value}\"") };
                let form = drawer.pick(&["//N[.=V]", "//*[N=V]", "//N[.=V and @m=3]"]);
                queries.push(form.replace('V', "\0").replace('N', name).replace('\0', &literal));
            }
        }
        let answers = by_xmllint(&text, &queries);
        for (query, expected) in queries.iter().zip(&answers) {
            assert_eq!(&drawer.elements("auto", query), expected, "{query}");
        }
        assert!(answers.iter().filter(|answer| !answer.is_empty()).count() > 40);
    }
}
