//! Any bytes are indexed or refused, and what is indexed is well numbered.
#![no_main]

use corpus::{Index, LoadOptions, Source, Term};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(index) = Index::load(&[Source::memory("fuzz.xml", bytes)], &LoadOptions::default()) {
        let elements = index.postings(&Term::AnyElement);
        assert!(elements[1..].iter().all(|element| elements[0].contains(element)));
    }
});
