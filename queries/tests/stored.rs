//! A saved index, and an excerpt of one or of XML, answer as the whole XML does.

use crate::common::*;
use corpus::{Index, Key, LoadOptions, Source};
use joinlab_queries::{Query, Workbench, engines, sql::Database};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use std::{cell::Cell, path::Path};

/// Files, since a listing from a saved index uses an excerpt only if it can quote them.
fn sources_and_saved(folder: &Path, texts: &[String], options: &LoadOptions) -> [Vec<Source>; 2] {
    let paths: Vec<_> = (0..texts.len()).map(|nth| folder.join(format!("{nth}.xml"))).collect();
    paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    let sources = corpus::collect(&paths).unwrap();
    let index = Index::load(&sources, options).unwrap();
    let bytes = index.to_bytes(&sources, options, &folder.join("all.jlx")).unwrap();
    [sources, vec![Source::memory("all.jlx", bytes)]]
}

fn options() -> impl Strategy<Value = LoadOptions> {
    prop::bool::weighted(0.2).prop_map(|stops| LoadOptions {
        stop_words: if stops { vec!["or".into()] } else { Vec::new() },
        ..LoadOptions::default()
    })
}

#[test]
fn every_engine_answers_from_a_saved_index_as_from_the_xml() {
    let folder = tempfile::tempdir().unwrap();
    let answered = vec![Cell::new(0); engines().len()];
    let check = |(documents, options, queries): (Vec<String>, LoadOptions, Vec<String>)| {
        let [xml, saved] = sources_and_saved(folder.path(), &documents, &options);
        let indexes = [Index::load(&xml, &options), Index::load(&saved, &Default::default())];
        let indexes = indexes.map(Result::unwrap);
        assert_eq!(indexes[0].fingerprint(), indexes[1].fingerprint());
        assert_eq!(indexes[0].stats(), indexes[1].stats());
        let databases = [0, 1].map(|_| Database::create(None, folder.path()).unwrap());
        let benches =
            [0, 1].map(|nth| Workbench::new(&indexes[nth], Some(&databases[nth]), tiny_pages()));
        for text in queries {
            let query: Query = text.parse().unwrap();
            for (engine, answered) in engines().iter().zip(&answered) {
                let [from_xml, from_saved] =
                    [0, 1].map(|nth| answer(&benches[nth], engine.name, &query));
                assert_eq!(from_saved, from_xml, "{} on {text}", engine.name);
                answered.update(|count| count + from_xml.map_or(0, |keys| keys.len().min(1)));
            }
        }
        Ok(())
    };
    let queries = vec(prop_oneof![query(), simple_path()], 20);
    TestRunner::new(config(40)).run(&(documents(), options(), queries), check).unwrap();
    assert!(answered.iter().all(|count| count.get() >= 10), "{answered:?}");
}

/// Each match by its document, its path and its place in the file.
fn places(index: &Index, query: &Query, engine: &str) -> Vec<(u32, String, u32)> {
    let keys = answer(&Workbench::new(index, None, tiny_pages()), engine, query).unwrap();
    let values = query.enclosing_values().map(|name| (index.postings(&name), index.owners(&name)));
    let place = |key: Key| {
        let key = match (&values, query.result_term()) {
            (Some((values, owners)), _) => {
                let value = values.partition_point(|value| value.key() < key) - 1;
                index.element_posting(owners[value]).key()
            }
            (None, corpus::Term::Attribute(_)) => Key(key.0 - 1),
            _ => key,
        };
        let path = index.path_of(index.element_at(index.collection_position(key)));
        (key.doc().0, path, index.original_position(key).0)
    };
    keys.into_iter().map(place).collect()
}

#[test]
fn an_excerpt_has_the_matches_and_the_hints_of_the_whole() {
    let folder = tempfile::tempdir().unwrap();
    let smaller = [Cell::new(0), Cell::new(0)];
    let check = |(documents, options, queries): (Vec<String>, LoadOptions, Vec<String>)| {
        let [xml, saved] = sources_and_saved(folder.path(), &documents, &options);
        let whole = Index::load(&xml, &options).unwrap();
        for text in queries {
            let Ok(query) = text.parse::<Query>() else { continue };
            let Some(mut selection) = query.selection() else { continue };
            let expected = places(&whole, &query, "navigate");
            let stored = [(&xml, &options), (&saved, &LoadOptions::default())];
            for ((sources, options), smaller) in stored.into_iter().zip(&smaller) {
                selection.is_for_listing = false;
                let excerpt = Index::load_excerpt(sources, options, &selection).unwrap();
                assert_eq!(places(&excerpt, &query, "auto").len(), expected.len(), "{text}");

                selection.is_for_listing = true;
                let excerpt = Index::load_excerpt(sources, options, &selection).unwrap();
                for engine in ["auto", "navigate"] {
                    assert_eq!(places(&excerpt, &query, engine), expected, "{engine} on {text}");
                }
                for term in query.terms() {
                    assert_eq!(excerpt.hint(term), whole.hint(term), "{text}");
                }
                let is_smaller = excerpt.elements().len() < whole.elements().len();
                smaller.update(|count| count + usize::from(is_smaller && !expected.is_empty()));
            }
        }
        Ok(())
    };
    let queries = vec(prop_oneof![query(), query_on_any_axis()], 40);
    TestRunner::new(config(150)).run(&(documents(), options(), queries), check).unwrap();
    assert!(smaller.iter().all(|count| count.get() > 300), "{smaller:?}");
}

#[test]
fn an_excerpt_holds_only_what_its_query_can_see() {
    let folder = tempfile::tempdir().unwrap();
    let text = "<r><a k='u'><x><b>u v w</b></x><y/></a><y j='v'>w</y></r>".to_string();
    for sources in sources_and_saved(folder.path(), &[text], &LoadOptions::default()) {
        for (query, elements, words, attributes) in [
            ("//b", 4, 0, 0),
            ("/r/*/*/b/..", 4, 0, 0),
            ("//a/*", 6, 0, 0),
            ("//a/*[1]/b", 6, 0, 0),
            ("//@k", 2, 0, 1),
            ("//b~='u v w'", 4, 3, 0),
        ] {
            let selection = query.parse::<Query>().unwrap().selection().unwrap();
            let stats =
                Index::load_excerpt(&sources, &Default::default(), &selection).unwrap().stats();
            // The last word is in `y` too.
            let extra = usize::from(words > 0);
            let expected = (elements + extra, words + extra, attributes);
            assert_eq!((stats.elements, stats.words, stats.attributes), expected, "{query}");
        }
    }
    assert!("//parent::a".parse::<Query>().unwrap().selection().is_none());
}
