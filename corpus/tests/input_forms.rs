//! XML as people save it indexes like its clean twin, and the rest is refused with a place.

use joinlab_corpus::{Index, LoadOptions, Posting, Source, Term, collect, xml};
use std::{fs, io::Write};

const CLEAN: &str = "<é a=\"Zoë\">\n<b>Müller café</b>\n<b>x</b></é>";

fn load(bytes: impl AsRef<[u8]>) -> Result<Index, String> {
    Index::load(&[Source::memory("t.xml", bytes)], &LoadOptions::default())
        .map_err(|error| error.to_string())
}

fn lists(index: &Index) -> Vec<(Term, Vec<Posting>)> {
    let elements = index.element_names().map(|name| Term::Element(name.into()));
    let attributes = index.attribute_names().map(|name| Term::Attribute(name.into()));
    let words = index.words().map(|word| Term::Word(word.into()));
    let values = index.value_words().map(|word| Term::ValueWord(word.into()));
    elements
        .chain(attributes)
        .chain(words)
        .chain(values)
        .map(|term| (term.clone(), index.postings(&term)))
        .collect()
}

#[track_caller]
fn twins(variant: impl AsRef<[u8]>, clean: &str) {
    assert_eq!(lists(&load(variant).unwrap()), lists(&load(clean).unwrap()));
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn declared(encoding: &str, text: &str) -> Vec<u8> {
    let text = format!("<?xml version='1.0' encoding='{encoding}'?>{text}");
    encoding_rs::Encoding::for_label(encoding.as_bytes()).unwrap().encode(&text).0.into()
}

#[test]
fn encodings() {
    assert_eq!(load(CLEAN).unwrap().words().collect::<Vec<_>>(), ["müller", "café", "x"]);
    twins(format!("\u{FEFF}{CLEAN}"), CLEAN);
    for text in [format!("\u{FEFF}{CLEAN}"), CLEAN.into()] {
        twins(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), CLEAN);
        twins(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), CLEAN);
    }
    twins(declared("ISO-8859-1", CLEAN), CLEAN);
    twins(declared("windows-1252", "<a>Œuvre “x”</a>"), "<a>Œuvre “x”</a>");
    let long = format!("<本>{}</本>", "日本語 ".repeat(9000));
    twins(declared("Shift_JIS", &long), &long);
    twins(CLEAN.replace('\n', "\r\n"), CLEAN);
    twins(CLEAN.replace('é', "e\u{301}").replace('ü', "u\u{308}").replace('ë', "e\u{308}"), CLEAN);
}

#[test]
fn doubtful_declarations_are_read_with_a_warning() {
    for (text, warning) in [
        ("\n<?xml version='1.0'?><a/>", "blank space"),
        ("<?xml version='1.0' encoding='UTF-16'?><a/>", "read as UTF-8"),
        ("<?xml version='1.0' encoding='latin1'?><a>é and more</a>", "look like UTF-8"),
    ] {
        assert!(load(text).unwrap().warnings()[0].contains(warning), "{text}");
    }
    assert!(load("<?xml version='1.0'?><a/>").unwrap().warnings().is_empty());
}

#[test]
fn gzip_and_folders() {
    let (front, back) = CLEAN.as_bytes().split_at(9);
    twins([gzip(front), gzip(back)].concat(), CLEAN);
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("mes pièces");
    fs::create_dir_all(folder.join("sub")).unwrap();
    assert!(collect(std::slice::from_ref(&folder)).unwrap_err().cause.contains("no .xml"));
    fs::write(folder.join("sub/B.XML.GZ"), gzip(b"<b/>")).unwrap();
    fs::write(folder.join("A.XML"), "<a/>").unwrap();
    fs::write(folder.join("notes.txt"), "not XML").unwrap();
    let index = Index::load(&collect(&[folder]).unwrap(), &LoadOptions::default()).unwrap();
    assert_eq!(index.element_names().collect::<Vec<_>>(), ["a", "b"]);
}

#[test]
fn entities_and_defaults() {
    let dtd = r#"<!DOCTYPE a [
        <!-- it's ] > here -->
        <!ENTITY uuml "&#252;"> <!ENTITY name "M&uuml;ller"> <!ENTITY odd "x > y ] z">
        <!ENTITY marked "<b k='&name;'>&name;</b>">
        <!ENTITY % declare "<!ENTITY late 'ly'>"> %declare;
        <!ATTLIST b lang CDATA "en &uuml;" k CDATA "unused">
    ]>"#;
    twins(
        format!("{dtd}<a>M&uuml;ller &marked; &odd; late&late; &#x41;&amp;B</a>"),
        "<a>Müller <b k='Müller' lang='en ü'>Müller</b> x y z lately a b</a>",
    );
    let many = format!("<!DOCTYPE a [<!ENTITY u 'ü'>]><a>{}</a>", "&u; ".repeat(2_000_000));
    assert_eq!(load(many).unwrap().stats().words, 2_000_000);
}

#[test]
fn markup_inside_text() {
    twins(
        "<a>fo<![CDATA[o &amp; <b>]]>ba<!-- no words -->r<?pi none?> x<i>y</i>z</a>",
        "<a>foo amp b bar x <i>y</i> z</a>",
    );
    let deep = load(format!("{}x{}", "<a>".repeat(5000), "</a>".repeat(5000))).unwrap();
    assert_eq!(deep.stats().max_depth, 5000);
}

#[test]
#[ignore = "large"]
fn a_text_node_of_100_mb() {
    assert_eq!(
        load(format!("<a>{}</a>", "something ".repeat(10_000_000))).unwrap().stats().words,
        10_000_000
    );
}

#[test]
fn external_files_are_read_only_where_permitted() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("documents");
    fs::create_dir(&folder).unwrap();
    fs::write(root.path().join("outside.dtd"), "<!ENTITY e 'outside'>").unwrap();
    fs::write(root.path().join("outside.txt"), "private").unwrap();
    fs::write(folder.join("inside.dtd"), "<!ENTITY e SYSTEM 'part.ent'>").unwrap();
    fs::write(folder.join("part.ent"), "<?xml version='1.0' encoding='UTF-8'?><p>inside</p>")
        .unwrap();
    let read = |doctype: &str, body: &str, xml: xml::Options| {
        fs::write(folder.join("d.xml"), format!("<!DOCTYPE a {doctype}><a>{body}</a>")).unwrap();
        let index = Index::load(
            &collect(&[folder.join("d.xml")]).unwrap(),
            &LoadOptions { xml, ..Default::default() },
        );
        index.map_or_else(|error| error.cause, |index| index.words().collect())
    };
    let plain = xml::Options::default;
    assert_eq!(read("SYSTEM 'inside.dtd'", "&e;", plain()), "inside");
    assert_eq!(read("SYSTEM 'http://example.invalid/a.dtd'", "fine", plain()), "fine");
    let refused = read("SYSTEM 'http://example.invalid/a.dtd'", "&e;", plain());
    assert!(
        ["`&e;`", "a.dtd", "remote", "--dtd FILE"].iter().all(|part| refused.contains(part)),
        "{refused}"
    );
    assert!(
        read("SYSTEM '../outside.dtd'", "&e;", plain()).contains("outside the document's folder")
    );
    assert!(
        read("[<!ENTITY e SYSTEM '../outside.txt'>]", "&e;", plain())
            .contains("outside the document's folder")
    );
    assert_eq!(
        read(
            "SYSTEM 'missing.dtd'",
            "&e;",
            xml::Options { dtd: Some(root.path().join("outside.dtd")), ..plain() }
        ),
        "outside"
    );
    assert_eq!(
        read(
            "SYSTEM '../outside.dtd'",
            "&e;",
            xml::Options { entity_folders: vec![root.path().into()], ..plain() }
        ),
        "outside"
    );
}

#[test]
fn malformed_input_gets_line_column_and_cause() {
    let whole = gzip(CLEAN.as_bytes());
    let cases: [(&[u8], &str, &str); 19] = [
        (b"", "1:1", "empty"),
        (b"<!-- c -->", "1:11", "no root"),
        (b"<a>\n<b>x", "2:5", "truncated"),
        (b"<a>\n<b x='1", "2:1", "not closed"),
        (&whole[..whole.len() - 4], "3:13", "gzip"),
        (b"<a/>\n<b/>", "2:1", "second root"),
        (b"<a/>\n  tail", "2:3", "outside the root"),
        (b"<a>\n <b></c></a>", "2:5", "`</c>`"),
        (b"<a><1b/></a>", "1:5", "element name"),
        (b"<a x='1' x='2'/>", "1:10", "duplicate attribute `x`"),
        (b"<a x=1/>", "1:6", "quotes"),
        (b"<a x='<'/>", "1:7", "bare `<`"),
        (b"<a>\ncaf\xE9 x</a>", "2:4", "not valid UTF-8"),
        (b"<?xml version='1.0' encoding='Shift_JIS'?>\n<a>\x81 </a>", "2:4", "Shift_JIS"),
        (b"<?xml version='1.0' encoding='klingon'?><a/>", "1:1", "klingon"),
        (b"<a>x\x01</a>", "1:5", "U+0001"),
        (b"<a>&nbsp;</a>", "1:4", "`&nbsp;` is not declared"),
        (b"<!DOCTYPE a [\n<!ELEMENT a (b,c|d)>]><a/>", "2:18", "mixes"),
        (b"<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>", "2:4", "does not close"),
    ];
    for (bytes, place, cause) in cases {
        let message = load(bytes).err().unwrap();
        assert!(
            message.starts_with(&format!("t.xml:{place}: ")) && message.contains(cause),
            "{place} {cause}: {message}"
        );
    }
}

#[test]
fn limits_are_enforced() {
    let levels = |mark: &str, use_of: &str| -> String {
        (1..12)
            .map(|n| {
                format!("<!ENTITY {mark} e{n} '{}'>", format!("{use_of}e{};", n - 1).repeat(10))
            })
            .collect()
    };
    let general = format!("<!DOCTYPE a [<!ENTITY e0 'ha'>{}]>", levels("", "&"));
    for (text, cause) in [
        (format!("{general}<a>&e11;</a>"), "limit"),
        (format!("{general}<a k='&e11;'/>"), "limit"),
        (format!("<!DOCTYPE a [<!ENTITY % e0 'ha'>{}]><a/>", levels("%", "%")), "limit"),
        ("<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>&e;</a>".into(), "refers to itself"),
        ("<a>".repeat(xml::MAX_DEPTH + 1), "limit"),
        (format!("<!DOCTYPE a [<!ELEMENT a {}>]><a/>", "(".repeat(9999)), "limit"),
    ] {
        assert!(load(&text).err().unwrap().contains(cause), "{cause}");
    }
}
