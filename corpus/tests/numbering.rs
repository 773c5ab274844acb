//! Positions, levels and lists, against Figure 3 of Seo et al.

use joinlab_corpus::{Index, LoadOptions, Position, Posting, Source, Wanted, snippets};

const BOOKS: &str = include_str!("books.xml");

fn list(index: &Index, term: &str) -> Vec<[u32; 4]> {
    let postings = index.postings(&term.parse().unwrap());
    postings.iter().map(|p: &Posting| [p.doc.0, p.begin.0, p.end.0, p.level]).collect()
}

#[test]
fn seo_figure_3() {
    let stop_words = ["on", "the", "this", "mainly", "and"].map(String::from).to_vec();
    let index = Index::load(
        &[Source::memory("books", BOOKS)],
        &LoadOptions { stop_words, ..Default::default() },
    )
    .unwrap();
    let elements: [(&str, &[[u32; 4]]); 8] = [
        ("books", &[[1, 1, 44, 0]]),
        ("book", &[[1, 2, 43, 1]]),
        ("title", &[[1, 3, 8, 2]]),
        ("author", &[[1, 9, 28, 2]]),
        ("family", &[[1, 10, 12, 3], [1, 16, 18, 3], [1, 22, 24, 3]]),
        ("given", &[[1, 13, 15, 3], [1, 19, 21, 3], [1, 25, 27, 3]]),
        ("summary", &[[1, 29, 42, 2]]),
        ("keyword", &[[1, 34, 37, 3], [1, 39, 41, 3]]),
    ];
    for (name, expected) in elements {
        assert_eq!(list(&index, name), expected, "{name}");
    }
    let words: Vec<String> = index
        .words()
        .flat_map(|word| {
            list(&index, &format!("'{word}'"))
                .into_iter()
                .map(move |[_, at, _, level]| format!("{word},{at},{level}"))
        })
        .collect();
    assert_eq!(
        words.join(" "),
        "data,4,3 data,36,4 web,7,3 abiteboul,11,4 serge,14,4 buneman,17,4 peter,20,4 suciu,23,4 dan,26,4 \
         book,31,3 mentions,33,3 semistructured,35,4 xml,40,4"
    );
    assert_eq!((index.stats().elements, index.stats().max_depth), (13, 4));
}

#[test]
fn attributes_take_no_positions_and_keep_their_words_apart() {
    let index = Index::from_texts(&["<a xmlns='u' xmlns:p='v' k='x y'>x<p:b k=''/></a>"]).unwrap();
    assert_eq!(list(&index, "'x'"), [[1, 2, 2, 1]]);
    assert_eq!(list(&index, "p:b"), [[1, 3, 4, 1]]);
    assert_eq!(list(&index, "@k"), [[1, 2, 2, 1], [1, 4, 4, 2]]);
    let stats = index.stats();
    assert_eq!((stats.words, stats.attributes, stats.attribute_words), (1, 2, 2));
}

#[test]
fn regrouping_and_cutting_fall_between_the_roots_children() {
    let source = [Source::memory("big", format!("<r>{}</r>", "<e>word</e>".repeat(10)))];
    let index =
        Index::load(&source, &LoadOptions { regroup: Some(30), ..Default::default() }).unwrap();
    assert_eq!(list(&index, "r"), [[1, 1, 11, 0], [2, 1, 11, 0], [3, 1, 11, 0], [4, 1, 5, 0]]);
    let index = Index::load(&source, &LoadOptions { cut: Some(40), ..Default::default() }).unwrap();
    assert_eq!(list(&index, "r"), [[1, 1, 14, 0]]);
}

#[test]
fn parallel_loading_with_a_bad_file_equals_loading_the_good_ones_in_order() {
    let good: Vec<String> =
        (0..9).map(|n| format!("<r n='v{n}'><e{}>w{n} w</e{0}></r>", n % 3)).collect();
    let mut sources: Vec<Source> = good.iter().map(|text| Source::memory("good", text)).collect();
    sources.insert(6, Source::memory("bad", "<r n='gone'><lost>gone</r>"));
    let rules = joinlab_corpus::Rules { skip_bad: true, ..Default::default() };
    sources[6] = sources[6].clone().with_rules(&rules);
    let parallel = Index::load(&sources, &LoadOptions::default()).unwrap();
    let plain = Index::from_texts(&good).unwrap();
    assert_eq!(parallel.stats(), plain.stats());
    assert_eq!(parallel.skipped()[0].file, "bad");
    for term in ["*", "e2", "@n", "'w'", "'w8'", "'gone'"] {
        assert_eq!(list(&parallel, term), list(&plain, term), "{term}");
    }
}

#[test]
fn a_missing_term_gets_a_hint() {
    let index = Index::from_texts(&["<LINE>king</LINE>"]).unwrap();
    let hint = |term: &str| index.hint(&term.parse().unwrap());
    assert_eq!(hint("line").unwrap(), "`line` does not occur; did you mean `LINE`?");
    assert!(hint("king").unwrap().contains("`\"king\"`"));
    assert_eq!(hint("LINE"), None);
}

#[test]
fn snippets_show_the_text_as_written() {
    let wanted = [Wanted::Text(Position(3)), Wanted::Text(Position(20))];
    let wanted = [("books", &wanted[..])].into();
    let found = snippets(&Source::memory("books", BOOKS), &Default::default(), &wanted).unwrap();
    assert_eq!(found["books"], ["Data on the Web", "Peter"]);
}
