//! Collections as they are published: compressed, in archives, under other names, or in one file.

use joinlab_corpus::{DocId, Index, LoadOptions, Position, Rules, Source, Wanted};
use std::collections::HashMap;
use std::{fs, io::Write};

const FIRST: &[u8] = b"<?xml version='1.0'?><a>One <b>two</b></a>";
const SECOND: &[u8] = b"<?xml version='1.0'?><c k='v'>Three</c>";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 1).unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

type Compress = fn(&[u8]) -> Vec<u8>;

const COMPRESSORS: [(&str, Compress); 4] =
    [("gzip", gzip), ("bzip2", bzip2), ("xz", xz), ("zstd", zstd)];

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let methods = [zip::CompressionMethod::Stored, zip::CompressionMethod::Deflated];
    for ((name, bytes), method) in files.iter().zip(methods.into_iter().cycle()) {
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        writer.start_file(*name, options).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn load_with(bytes: &[u8], rules: &Rules, skip_bad: bool) -> Result<Index, String> {
    let sources = [Source::memory("in", bytes).with_rules(&Rules { skip_bad, ..rules.clone() })];
    Index::load(&sources, &LoadOptions::default()).map_err(|error| error.to_string())
}

fn load(bytes: &[u8]) -> Result<Index, String> {
    load_with(bytes, &Rules::default(), false)
}

fn names(index: &Index) -> Vec<&str> {
    (1..=index.stats().documents).map(|doc| index.document_name(DocId(doc as u32))).collect()
}

fn including(pattern: &str) -> Rules {
    let mut rules = Rules::default();
    rules.include.push(pattern.into());
    rules
}

#[test]
fn every_compression_is_read_in_one_stream_or_several_and_never_in_part() {
    let expected = load(FIRST).unwrap().fingerprint();
    for (name, compress) in COMPRESSORS {
        let streams = [compress(&FIRST[..25]), compress(&FIRST[25..])].concat();
        for bytes in [&compress(FIRST), &streams] {
            assert_eq!(load(bytes).unwrap().fingerprint(), expected, "{name}");
            let error = load(&bytes[..bytes.len() - 3]).err().unwrap();
            assert!(error.contains(&format!("the {name} data is truncated")), "{error}");
        }
    }
}

#[test]
fn archives_give_their_xml_and_tell_of_the_rest() {
    let inner = gzip(SECOND);
    let files: [(&str, &[u8]); 5] = [
        ("d/a.xml", FIRST),
        ("b.XML.gz", &inner),
        ("c.nxml", FIRST),
        ("d/._a.xml", b"x"),
        ("notes.txt", b"x"),
    ];
    let expected =
        Index::from_texts(&[FIRST, SECOND].map(String::from_utf8_lossy)).unwrap().fingerprint();
    let mut archives = vec![zip(&files), tar(&files)];
    archives.extend(COMPRESSORS.map(|(_, compress)| compress(&tar(&files))));
    for bytes in archives {
        let index = load(&bytes).unwrap();
        assert_eq!(
            (names(&index), index.fingerprint()),
            (vec!["in/d/a.xml", "in/b.XML.gz"], expected)
        );
        assert!(
            matches!(index.notes(), [note] if note.contains("1 file") && note.contains("--include '*.nxml'"))
        );
        let index = load_with(&bytes, &including("*.nxml"), false).unwrap();
        assert!(index.stats().documents == 3 && index.notes().is_empty());

        let wanted = [Wanted::Attribute(Position(1), "k".into())];
        let wanted = HashMap::from([("in/b.XML.gz", &wanted[..]), ("in/absent.xml", &wanted[..])]);
        let source = Source::memory("in", &bytes);
        let found = joinlab_corpus::snippets(&source, &Default::default(), &wanted);
        assert_eq!(
            found.unwrap(),
            HashMap::from([("in/b.XML.gz".to_string(), vec!["v".to_string()])])
        );
    }
}

#[test]
fn odd_archives() {
    let only_others = load(&tar(&[("a.nxml", FIRST), ("b.txt", b"x")])).unwrap();
    assert!(
        names(&only_others) == ["in/a.nxml"] && only_others.notes()[0].contains("*.nxml is read")
    );
    let joined = [tar(&[("a.xml", FIRST)]), tar(&[("a.xml", SECOND)])].concat();
    assert_eq!(names(&load(&joined).unwrap()), ["in/a.xml", "in/a.xml (2)"]);

    let mut with_link = tar::Builder::new(tar(&[("r.dtd", b""), ("a.xml", FIRST), ("b.zip", b"")]));
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(tar::EntryType::Symlink);
    header.set_size(0);
    with_link.append_link(&mut header, "c.xml", "a.xml").unwrap();
    let notes = load(&with_link.into_inner().unwrap()).unwrap().notes().concat();
    assert!(
        ["r.dtd", "b.zip", "c.xml"]
            .iter()
            .all(|name| notes.contains(&format!("{name} is not read"))),
        "{notes}"
    );

    let with_a_bad_one = zip(&[("a.xml", b"<a>\n<b></a>"), ("b.xml", FIRST)]);
    let index = load_with(&with_a_bad_one, &Rules::default(), true).unwrap();
    assert!(names(&index) == ["in/b.xml"] && index.skipped().len() == 1);
    let mut flipped = zip(&[("a.xml", FIRST)]);
    let at = flipped.windows(3).position(|three| three == b"One").unwrap();
    flipped[at] = b'X';
    for (bytes, message) in [
        (with_a_bad_one, "in/a.xml:2:4: "),
        (flipped, "a wrong checksum"),
        (zip(&[("a.xml", FIRST)])[..90].to_vec(), "in: the archive is truncated"),
        (tar(&[("a.xml", FIRST)])[..530].to_vec(), "it ends within a.xml"),
        (zip(&[("a.txt", b"x")]), "in: the archive holds no XML"),
        (gzip(&zip(&[("a.xml", FIRST)])), "a zip file within another"),
        (b"7z\xBC\xAF\x27\x1C\0\x04".to_vec(), "in: this is a 7z file"),
        (b"Rar!\x1A\x07\x01\0".to_vec(), "in: this is a RAR file"),
    ] {
        let error = load(&bytes).err().unwrap();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_large_file_in_a_tar_archive_is_streamed_and_its_faults_have_places() {
    let large = format!("<a>{}\n<b></a>", " ".repeat(17 << 20));
    let error = load(&zstd(&tar(&[("a.xml", FIRST), ("b.xml", large.as_bytes())]))).err().unwrap();
    assert!(error.starts_with("in/b.xml:2:4: "), "{error}");
}

#[test]
fn too_much_expansion_is_refused_in_any_form_and_can_be_allowed() {
    let spaces = zstd(&[b' '; 1 << 20]);
    let document =
        |megabytes: usize| [zstd(b"<a>"), spaces.repeat(megabytes), zstd(b"</a>")].concat();
    let names: Vec<String> = (0..9).map(|nth| format!("{nth}.xml.zst")).collect();
    let small = document(8);
    let many: Vec<(&str, &[u8])> = names.iter().map(|name| (&name[..], &small[..])).collect();
    let generous = Rules { max_expansion: 1_000_000, ..Rules::default() };
    let noise: String = (0..60_000u64)
        .map(|nth| format!(" {:x}", xxhash_rust::xxh3::xxh3_64(&nth.to_le_bytes())))
        .collect();
    let after_noise = [zstd(format!("<!--{noise}-->").as_bytes()), document(60)].concat();
    let files = vec![Source::memory("in", &small); 9];
    let sequential = LoadOptions { sequential: true, ..LoadOptions::default() };
    assert!(
        Index::load(&files, &sequential).is_err_and(|error| error.cause.contains("expands past"))
    );
    for bytes in [document(40), after_noise, zip(&many), tar(&many)] {
        let error = load_with(&bytes, &Rules::default(), true).err().unwrap();
        assert!(
            error.contains("expands past the limit") && error.contains("--max-expansion"),
            "{error}"
        );
        assert!(load_with(&bytes, &generous, false).is_ok());
    }
}

#[test]
fn documents_that_follow_each_other_are_read_apart() {
    let with_entity = "<!DOCTYPE c [<!ENTITY e 'Three'>]><c k='v'>&e;</c>";
    let bytes = [FIRST, b"\n\xEF\xBB\xBF", SECOND, b"\n", with_entity.as_bytes()].concat();
    let index = load(&bytes).unwrap();
    let apart = Index::from_texts(&[FIRST, SECOND, SECOND].map(String::from_utf8_lossy)).unwrap();
    assert_eq!(
        (names(&index), index.fingerprint()),
        (vec!["in", "in[2]", "in[3]"], apart.fingerprint())
    );
    assert!(index.notes()[0].contains("3 documents") && index.warnings().is_empty());

    let wanted = [Wanted::Text(Position(1))];
    let wanted = HashMap::from([("in", &wanted[..]), ("in[3]", &wanted[..])]);
    let found =
        joinlab_corpus::snippets(&Source::memory("in", &bytes), &Default::default(), &wanted);
    assert!(found.is_ok_and(|found| found["in"] == ["One two"] && found["in[3]"] == ["Three"]));
    for (after, message) in [
        ("<?xml version='1.0'?><a>&e;</a>", "`&e;` is not declared"),
        ("<?xml version='1.0' encoding='latin1'?><a/>", "the file's first does not"),
        ("<?xml version='1.0'?>", "no root"),
        ("\n<!DOCTYPE a [\n <!ELEMENT>]><a/>", "in:3:11: "),
        ("<a/>", "begin each document with an XML declaration"),
    ] {
        let error = load(format!("{with_entity}{after}").as_bytes()).err().unwrap();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_folder_tells_of_what_it_passes_over() {
    let folder = tempfile::tempdir().unwrap();
    let utf16: Vec<u8> = "\u{FEFF}<a/>".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [
        ("a.xml", FIRST),
        ("b.xml.bz2", &bzip2(FIRST)),
        ("c.nxml.gz", &gzip(FIRST)),
        ("d.tei", &utf16),
        ("e.zip", &zip(&[("a.xml", FIRST)])),
        ("f.dtd", b"<!ELEMENT a ANY>"),
        ("g.txt", b"1 < 2"),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let read = |rules: &Rules| {
        let index =
            Index::load(&rules.collect(&[folder.path().into()]).unwrap(), &Default::default())
                .unwrap();
        (index.stats().documents, index.notes().concat())
    };
    let (documents, note) = read(&Rules::default());
    assert_eq!(documents, 2);
    assert!(
        note.contains("3 files")
            && note.ends_with("--include '*.nxml' --include '*.tei' --include '*.zip'"),
        "{note}"
    );
    assert_eq!(read(&including("*.{nxml,tei,zip}")), (5, String::new()));
    fs::write(folder.path().join("a.xml.xz"), xz(FIRST)).unwrap();
    let (documents, note) = read(&Rules::default());
    assert!(documents == 2 && note.contains("a.xml.xz is reached twice"), "{note}");
    assert!(including("[").collect(&[]).is_err());
}

#[test]
fn padding_an_old_tar_and_a_long_window_are_no_damage() {
    let mut files = Vec::new();
    for (_, compress) in COMPRESSORS {
        files.push([compress(FIRST), vec![0; 2000]].concat());
    }
    let mut builder = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_old();
    header.set_size(FIRST.len() as u64);
    builder.append_data(&mut header, "a.xml", FIRST).unwrap();
    files.push(builder.into_inner().unwrap());
    // A frame that asks for a window of 2 GiB, with one block that is not compressed.
    let block = ((FIRST.len() as u32) << 3 | 1).to_le_bytes();
    files.push([&[0x28, 0xB5, 0x2F, 0xFD, 0, 0xA8], &block[..3], FIRST].concat());
    for (nth, bytes) in files.iter().enumerate() {
        assert_eq!(load(bytes).map(|index| index.stats().elements), Ok(2), "file {nth}");
    }
    let with_rubbish = [gzip(FIRST), vec![0; 20], b"not a gzip header".into()].concat();
    assert!(load(&with_rubbish).err().unwrap().contains("damaged"));
}

#[test]
fn a_file_that_has_been_edited_is_not_quoted() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.xml");
    fs::write(&path, FIRST).unwrap();
    let source = joinlab_corpus::collect(std::slice::from_ref(&path)).unwrap().remove(0);
    let wanted = [Wanted::Text(Position(1))];
    let wanted = HashMap::from([(source.name(), &wanted[..])]);
    let quote = || joinlab_corpus::snippets(&source, &Default::default(), &wanted);
    assert_eq!(quote().unwrap()[source.name()], ["One two"]);
    fs::write(&path, SECOND).unwrap();
    assert!(quote().unwrap_err().cause.contains("has changed"));
}
