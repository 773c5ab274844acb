//! The bibliography and the Zipfian documents give Zhang et al.'s queries the printed counts.

use corpus::{Index, collect};
use joinlab_generators::{Recipe, Size, Target, ZipfRecipe};

/// A query's terms, and its row of Tables 2 and 4.
struct Query {
    element: &'static str,
    word: &'static str,
    printed: Counts,
}

#[derive(Debug, Default)]
struct Counts {
    elements: usize,
    words: usize,
    results: usize,
    merge_pairs: usize,
    mpmgjn_pairs: usize,
}

const fn query(element: &'static str, word: &'static str, row: [usize; 5]) -> Query {
    let [elements, words, results, merge_pairs, mpmgjn_pairs] = row;
    Query { element, word, printed: Counts { elements, words, results, merge_pairs, mpmgjn_pairs } }
}

const QD1: Query = query("isbn", "qd1word", [654, 55, 13, 555, 503]);
const QD2: Query = query("cdrom", "qd2word", [4188, 712, 672, 1_315_662, 4723]);
const QD3: Query = query("author", "qd3word", [287_513, 6363, 6315, 14_082_080, 263_458]);
const QD4: Query = query("author", "qd4word", [287_513, 3, 3, 4950, 1766]);
const QG1: Query = query("body", "viragin", [50, 1000, 809, 1000, 1000]);
const QG2: Query = query("e6", "xacunun", [134_900, 55_142, 1470, 148_773_116, 103_994]);
const QG3: Query = query("e2", "jabofon", [701_000, 165_424, 21_936, 2_319_244_480, 610_816]);
const QG4: Query = query("head", "qaceken", [50, 82_712, 12, 82_712, 12]);
const QG5: Query = query("e2", "badagan", [701_000, 17, 4, 238_340, 56_084]);

fn load(recipe: Recipe, seed: u64) -> Index {
    let folder = tempfile::tempdir().unwrap();
    recipe.generate(seed, &Target::Folder(folder.path().into())).unwrap();
    Index::load(&collect(&[folder.path().into()]).unwrap(), &Default::default()).unwrap()
}

fn bibliography(bytes: u64, seed: u64) -> Index {
    load(Recipe::Bibliography(Size(bytes)), seed)
}

fn zipf(bytes: u64, seed: u64) -> Index {
    load(Recipe::Zipf(ZipfRecipe { size: Size(bytes), ..Default::default() }), seed)
}

/// What the joins would count, worked out from the two lists.
fn measure(index: &Index, query: &Query) -> Counts {
    let elements = index.postings(&query.element.parse().unwrap());
    let words = index.postings(&format!("'{}'", query.word).parse().unwrap());
    let mut counts = Counts { elements: elements.len(), words: words.len(), ..Default::default() };
    for element in &elements {
        let document_start = words.partition_point(|word| word.doc < element.doc);
        let document_end = words.partition_point(|word| word.doc <= element.doc);
        let element_start = words.partition_point(|word| word.key() < element.key());
        let element_end = words.partition_point(|word| word.key() < element.end_key());
        let results = element_end - element_start;
        counts.results += results;
        counts.merge_pairs += document_end - document_start;
        // Table 4 also counts what is stepped over in the longer list. A longer list of words is
        // joined with one element a document.
        let stepped_over = match words.len() > elements.len() {
            true => element_start - document_start,
            false => usize::from(element_end < document_end),
        };
        counts.mpmgjn_pairs += results + stepped_over;
    }
    counts
}

#[track_caller]
fn near(found: usize, wanted: usize, tolerance: f64) {
    assert!(
        (found as f64 / wanted as f64 - 1.0).abs() <= tolerance,
        "{found} is not within {tolerance} of {wanted}"
    );
}

#[test]
fn a_tenth_of_the_bibliography_has_a_tenth_of_the_counts() {
    for seed in 1..=2 {
        let index = bibliography(5_300_000, seed);
        for query in [QD2, QD3] {
            let found = measure(&index, &query);
            near(10 * found.elements, query.printed.elements, 0.05);
            near(10 * found.words, query.printed.words, 0.15);
            near(10 * found.results, query.printed.results, 0.15);
            near(10 * found.mpmgjn_pairs, query.printed.mpmgjn_pairs, 0.1);
        }
        // Documents of equal size would give under a quarter of this.
        near(10 * measure(&index, &QD3).merge_pairs, QD3.printed.merge_pairs, 0.25);

        // QD2's terms share one document.
        let found = measure(&index, &QD2);
        near(found.merge_pairs, found.elements * found.results, 0.1);

        let found = measure(&index, &QD1);
        near(10 * found.elements, QD1.printed.elements, 0.05);
        near(10 * found.merge_pairs, QD1.printed.merge_pairs, 0.05);
        near(10 * found.mpmgjn_pairs, QD1.printed.mpmgjn_pairs, 0.05);

        // One of QD4's three words is left.
        let found = measure(&index, &QD4);
        assert_eq!(found.results, 1);
        near(3 * found.merge_pairs, QD4.printed.merge_pairs, 0.2);
        near(3 * found.mpmgjn_pairs, QD4.printed.mpmgjn_pairs, 0.2);
    }
}

#[test]
fn a_tenth_of_the_zipfian_collection_has_a_tenth_of_the_counts() {
    let index = zipf(20_000_000, 1);
    for query in [QG2, QG3] {
        let found = measure(&index, &query);
        near(10 * found.elements, query.printed.elements, 0.02);
        near(10 * found.words, query.printed.words, 0.01);
        near(10 * found.results, query.printed.results, 0.15);
        near(10 * found.mpmgjn_pairs, query.printed.mpmgjn_pairs, 0.05);
        // There are still 50 documents, so both factors of the product shrink.
        near(100 * found.merge_pairs, query.printed.merge_pairs, 0.02);
    }
    near(10 * measure(&index, &QG1).results, QG1.printed.results, 0.1);

    let found = measure(&index, &QG4);
    assert_eq!((found.words, found.results, found.mpmgjn_pairs), (8271, 1, 1));

    // One document has QG5's word, once in an `e2` and once after them all.
    let found = measure(&index, &QG5);
    assert_eq!((found.words, found.results), (2, 1));
    assert_eq!(found.mpmgjn_pairs, found.elements / 50 + 1);
}

#[test]
fn every_query_has_an_answer_in_a_small_collection() {
    for seed in 1..=5 {
        let index = bibliography(500_000, seed);
        for query in [QD1, QD2, QD3, QD4] {
            assert!(measure(&index, &query).results > 0, "{}, seed {seed}", query.word);
        }
        let index = zipf(1_000_000, seed);
        for query in [QG1, QG2, QG3, QG4, QG5] {
            assert!(measure(&index, &query).results > 0, "{}, seed {seed}", query.word);
        }
    }
}

#[test]
fn placing_the_query_words_keeps_the_total_with_other_parameters() {
    let paper = ZipfRecipe { size: Size(200_000), ..Default::default() };
    for recipe in [
        ZipfRecipe { documents: 1, ..paper },
        ZipfRecipe { documents: 333, ..paper },
        ZipfRecipe { names: 4, ..paper },
        ZipfRecipe { names: 5, element_skew: 0.0, ..paper },
        ZipfRecipe { vocabulary: 1, ..paper },
        ZipfRecipe { word_skew: 10.0, ..paper },
    ] {
        assert_eq!(load(Recipe::Zipf(recipe.clone()), 1).stats().words, 20_000, "{recipe:?}");
    }
}

#[test]
#[ignore = "writes 253 MB"]
fn the_full_collections_have_the_printed_counts() {
    let check = |index: &Index, query: &Query, list_tolerance: f64| {
        let found = measure(index, query);
        near(found.elements, query.printed.elements, list_tolerance);
        near(found.words, query.printed.words, list_tolerance);
        near(found.results, query.printed.results, 0.1);
        near(found.merge_pairs, query.printed.merge_pairs, 0.1);
        // QG1's 1,000 needs every word outside a `body` to come before it. Most of ours come after.
        let tolerance = if query.element == QG1.element { 0.2 } else { 0.15 };
        near(found.mpmgjn_pairs, query.printed.mpmgjn_pairs, tolerance);
    };
    let index = bibliography(53_000_000, 1);
    for query in [QD1, QD2, QD3, QD4] {
        check(&index, &query, 0.05);
    }
    let index = zipf(200_000_000, 1);
    for query in [QG1, QG2, QG3, QG4, QG5] {
        check(&index, &query, 0.01);
    }
}
