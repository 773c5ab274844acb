//! Counts on real XML equal those of an independent parser with the word rule spelt out again.

use joinlab_corpus::{Index, LoadOptions, collect};
use std::path::{Path, PathBuf};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

fn words(text: &str) -> usize {
    let in_word = |c: char| {
        c.is_numeric()
            || is_combining_mark(c)
            || c.general_category_group() == GeneralCategoryGroup::Letter
    };
    text.nfc().collect::<String>().split(|c| !in_word(c)).filter(|word| !word.is_empty()).count()
}

/// Elements and words by libxml2, which resolves the DTD, and then roxmltree. None if it refuses.
fn independent_counts(file: &Path) -> Option<(usize, usize)> {
    let mut xmllint = std::process::Command::new("xmllint");
    let output = xmllint
        .args(["--nonet", "--noent", "--loaddtd", "--dropdtd", "--encode", "UTF-8"])
        .arg(file)
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).ok().filter(|_| output.status.success())?;
    let document = roxmltree::Document::parse(&text).unwrap();
    let own_words = |element: roxmltree::Node| {
        let children = element.children().filter(|child| child.is_element() || child.is_text());
        words(
            &children
                .map(|child| if child.is_text() { child.text().unwrap() } else { " " })
                .collect::<String>(),
        )
    };
    let elements = || document.descendants().filter(roxmltree::Node::is_element);
    Some((elements().count(), elements().map(own_words).sum()))
}

#[test]
#[ignore = "needs xmllint, JOINLAB_TEST_DATA, and Debian's shared-mime-info, iso-codes and unicode-cldr-core"]
fn counts_agree_with_an_independent_parser() {
    let shared = std::env::var("JOINLAB_TEST_DATA").unwrap();
    for folder in [
        &shared,
        "/usr/share/mime/packages",
        "/usr/share/xml/iso-codes",
        "/usr/share/unicode/cldr/common",
    ] {
        let sources = collect(&[PathBuf::from(folder)]).unwrap();
        let mut agreed = 0;
        // CLDR has two thousand files, in every script.
        for source in sources.iter().step_by(sources.len() / 300 + 1) {
            let ours = Index::load(std::slice::from_ref(source), &LoadOptions::default());
            let ours = ours.map(|index| (index.stats().elements, index.stats().words));
            assert_eq!(
                ours.as_ref().ok(),
                independent_counts(Path::new(source.name())).as_ref(),
                "{}: {ours:?}",
                source.name()
            );
            agreed += usize::from(ours.is_ok());
        }
        assert!(agreed > 0, "{folder}");
    }
}
