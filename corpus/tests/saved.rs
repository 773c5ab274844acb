//! A saved index that is cut, damaged or newer is refused by name, and never misread.

use joinlab_corpus::{Index, LoadOptions, Selection, Source, Term};
use std::path::Path;
use xxhash_rust::xxh3::xxh3_64;

const BOOKS: &str = include_str!("books.xml");

fn saved(texts: &[&str], options: &LoadOptions) -> Vec<u8> {
    let rules = joinlab_corpus::Rules { skip_bad: true, ..Default::default() };
    let sources: Vec<Source> =
        texts.iter().map(|text| Source::memory("a.xml", text).with_rules(&rules)).collect();
    Index::load(&sources, options).unwrap().to_bytes(&sources, options, Path::new("a.jlx")).unwrap()
}

fn load(bytes: &[u8]) -> Result<Index, String> {
    let sources = [Source::memory("a.jlx", bytes)];
    Index::load(&sources, &LoadOptions::default()).map_err(|error| error.to_string())
}

fn excerpt(bytes: &[u8], terms: &[&str]) -> Result<Index, String> {
    let mut selection = Selection::default();
    selection.terms.extend(terms.iter().map(|term| term.parse::<Term>().unwrap()));
    selection.terms.push(Term::ValueWord("v".into()));
    let sources = [Source::memory("a.jlx", bytes)];
    Index::load_excerpt(&sources, &LoadOptions::default(), &selection).map_err(|e| e.to_string())
}

/// Makes the checksums of a file of one page right again.
fn reseal(bytes: &mut [u8]) {
    let end = bytes.len() - 8;
    let page = xxh3_64(&bytes[56..end]).to_le_bytes();
    bytes[end..].copy_from_slice(&page);
    bytes[40..48].copy_from_slice(&xxh3_64(&page).to_le_bytes());
    let header = xxh3_64(&bytes[..48]);
    bytes[48..56].copy_from_slice(&header.to_le_bytes());
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let bytes = saved(&[BOOKS], &LoadOptions::default());
    assert_eq!(load(&bytes).unwrap().stats(), Index::from_texts(&[BOOKS]).unwrap().stats());
    for at in 1..bytes.len() {
        let error = load(&bytes[..at]).err().unwrap();
        assert!(error.starts_with("a.jlx: the saved index is cut short"), "{at}: {error}");
    }
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        let error = load(&changed).err().unwrap();
        assert!(error.starts_with("a.jlx: the saved index is damaged"), "{at}: {error}");
    }
    assert!(load(&[&bytes[..], b"\n"].concat()).err().unwrap().contains("bytes follow its end"));
}

#[test]
fn a_later_format_is_refused() {
    let mut bytes = saved(&[BOOKS], &LoadOptions::default());
    bytes[16] += 1;
    reseal(&mut bytes);
    assert!(load(&bytes).err().unwrap().contains("has format 2, and this joinlab reads up to 1"));
}

#[test]
fn forged_checksums_give_an_error_or_a_well_formed_index() {
    let options = LoadOptions { stop_words: vec!["w".into()], ..LoadOptions::default() };
    let bytes = saved(&["<r k='v w'><a>x w<a k='u v'/></a>x</r>", "<a>w x</a>"], &options);
    let mut refused = 0;
    for at in 56..bytes.len() - 8 {
        for change in [1, 2, 0x80] {
            let mut changed = bytes.clone();
            changed[at] ^= change;
            reseal(&mut changed);
            for index in [load(&changed), excerpt(&changed, &["a", "@k", "'x'", "absent"])] {
                let Ok(index) = index else {
                    refused += 1;
                    continue;
                };
                let postings = index.postings(&Term::AnyElement);
                for (element, posting) in index.elements().iter().zip(&postings) {
                    let parent = postings.get(element.parent as usize);
                    assert!(parent.is_none_or(|parent| parent.contains(posting)), "{at}");
                    assert!(posting.begin < posting.end, "{at}");
                }
            }
        }
    }
    assert!(refused > 1000, "{refused}");
}

#[test]
fn an_excerpt_reads_only_its_pages_and_the_whole_reads_all() {
    let words: String = (0..200_000).map(|nth| format!(" w{}", nth % 1000)).collect();
    let mut bytes = saved(&[&format!("<r><a k='v'/><b>{words}</b></r>")], &LoadOptions::default());
    // The words' positions take most of the file.
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    assert_eq!(excerpt(&bytes, &["a"]).unwrap().stats().elements, 2);
    assert!(load(&bytes).err().unwrap().contains("a page fails its checksum"));
    let all: Vec<String> = (0..1000).map(|nth| format!("'w{nth}'")).collect();
    let all: Vec<&str> = all.iter().map(String::as_str).collect();
    assert!(excerpt(&bytes, &all).err().unwrap().contains("a page fails its checksum"));
}

#[test]
fn it_keeps_what_reading_the_xml_had_to_say() {
    let options = LoadOptions { regroup: Some(10), ..LoadOptions::default() };
    let texts = [" <?xml version='1.0'?><r><a>one</a><a>two</a></r>", "<r>\n<a></r>"];
    let index = load(&saved(&texts, &options)).unwrap();
    assert_eq!(index.stats().documents, 2);
    assert!(index.warnings()[0].contains("blank space before"));
    assert!(index.skipped()[0].to_string().starts_with("a.xml:2:4: "));
}
