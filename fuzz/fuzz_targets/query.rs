//! Any text is refused, or is a query on which the engines agree.
#![no_main]

use corpus::Index;
use queries::{Engine, Options, Query, Workbench};
use std::sync::LazyLock;

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let texts = ["<a i='u v'>u<b>v<a><b>u v</b><c/></a></b><b i='u'/></a>", "<b><b>u</b></b>"];
    Index::from_texts(&texts).expect("the documents are well formed")
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(query) = text.parse::<Query>().map_err(|error| error.to_string()) {
        let (bench, joins) = (Workbench::new(&INDEX, None, Options::default()), joins::registry());
        let [expected, others @ ..] =
            ["navigate", "auto", "joins", "structure-index:a1"].map(|name| {
                let engine = Engine::named(name, &joins).expect("the engine is built in");
                bench.plan(&engine, &query).and_then(|mut plan| plan.run()).expect("it answers all")
            });
        assert!(others.iter().all(|keys| *keys == expected));
    }
});
