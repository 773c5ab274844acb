//! Indexing a document with all its words, against merely scanning it with quick-xml.

mod common;

use quick_xml::{Reader, events::Event};
use std::{fs::File, io::BufReader};

fn main() {
    let (file, mut criterion) = (common::auction(), common::criterion());
    let mut group = criterion.benchmark_group("index");
    group.bench_function("quick-xml", |bencher| {
        bencher.iter(|| {
            let source =
                BufReader::with_capacity(1 << 16, File::open(&file).expect("the file opens"));
            let (mut reader, mut buffer, mut events) =
                (Reader::from_reader(source), Vec::new(), 0u64);
            while reader.read_event_into(&mut buffer).expect("the file is XML") != Event::Eof {
                buffer.clear();
                events += 1;
            }
            events
        });
    });
    let sources = corpus::collect(std::slice::from_ref(&file)).expect("the file opens");
    let options = corpus::LoadOptions { sequential: true, ..Default::default() };
    group.bench_function("joinlab", |bencher| {
        bencher.iter(|| corpus::Index::load(&sources, &options).expect("the file is XML"))
    });
    group.finish();
    criterion.final_summary();
}
