//! Node tables, as people save them.

use joinlab_corpus::xml::MAX_DEPTH;
use joinlab_corpus::{Index, LoadOptions, Rules, Source, TableRules, Term};

const PLAIN: &str = "id,parent,name,kind,text\n3,2,c,x,café\n1,,a,,\n2,1,b,y,\n4,,a,,two words\n";
const AS_XML: [&str; 2] = [
    "<a id='1' name='a'><b id='2' name='b' kind='y'><c id='3' name='c' kind='x'>café</c></b></a>",
    "<a id='4' name='a'>two words</a>",
];

fn load(name: &str, bytes: impl AsRef<[u8]>) -> Result<Index, String> {
    Index::load(&[Source::memory(name, bytes)], &LoadOptions::default())
        .map_err(|error| error.to_string())
}

#[test]
fn every_way_of_saving_gives_the_same_trees() {
    let expected = Index::from_texts(&AS_XML).unwrap().fingerprint();
    let header = |header: &str| PLAIN.replace("id,parent,name,kind,text", header);
    let utf16 = format!("\u{feff}{}", PLAIN.replace(',', "\t"));
    let texts = [
        PLAIN.into(),
        PLAIN.replace(',', ";"),
        PLAIN.replace(',', "\t"),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', "\n\n,,,,\n"),
        PLAIN.replace('\n', ",\n"),
        PLAIN.replace("1,,a,,", " 1 ,NULL, a,NULL,NULL"), PLAIN.replace("1,,a", "1,1,a").replace("4,,a", "4,0,a"),
        PLAIN.replace("2,1,b", "2,1.0,b"),
        PLAIN.replace("two words", "\"two,\n\"\"words\"\"\""),
        PLAIN.replace("4,,a", "id,parent,name,kind,text\n4,,a"),
        format!("\u{feff}{PLAIN}"),
        format!("Spans, by \"name\n\nsep=,\n{PLAIN}"),
        header("ID,Parent_ID,NAME,kind,Text"),
        header("\"id\",\"parentId\",\"name\",\"kind\",\"text\""),
        "text,name,kind,parent,id\ncafé,c,x,2,3\n,a,,,1\n,b,y,1,2\ntwo words,a,,,4".into(),
        // Quotes that are words, where nothing is quoted.
        PLAIN.replace(',', "\t").replace("a\t\t\n", "a\t\t\"\n").replace("y\t\n", "y\t\"\n"),
        "{\"id\":3,\"parent\":2,\"name\":\"c\",\"kind\":\"x\",\"text\":\"caf\\u00e9\"}\n{\"id\":1,\"name\":\"a\"}\n\n\
         {\"ID\":\"2\",\"parent_id\":1,\"name\":\"b\",\"kind\":\"y\"}\n{\"id\":4,\"parent\":null,\"name\":\"a\",\"text\":\"two words\"}"
            .into(),
    ];
    let mut files: Vec<Vec<u8>> = texts.map(String::into_bytes).into();
    files.push(utf16.encode_utf16().flat_map(u16::to_le_bytes).collect());

    files.push(zstd::encode_all(PLAIN.as_bytes(), 1).unwrap());
    for bytes in files {
        let shown = String::from_utf8_lossy(&bytes);
        assert_eq!(load("t.csv", &bytes).map(|index| index.fingerprint()), Ok(expected), "{shown}");
    }
    assert_eq!(load("standard input", PLAIN).unwrap().fingerprint(), expected);
    // A file of XML was read whatever its name, and still is.
    assert_eq!(load("t.csv", "<a/>").unwrap().stats().elements, 1);
}

#[test]
fn a_fault_is_refused_with_its_row() {
    for (name, text, message) in [
        (
            "t.csv",
            "id,parent,name\r\n1,,a\r\n\r\n2,9,b\r\n",
            "t.csv:4:1: the parent `9` of `2` is missing",
        ),
        (
            "t.csv",
            "Title\nid,parent,name\n1,,a\n1,,b",
            "t.csv:4:1: the id `1` comes twice, first on line 3",
        ),
        ("t.csv", "id,parent,name\n1,,a\n5,2,c\n2,3,a\n3,2,b", "t.csv:4:1: a cycle: `2`"),
        ("t.csv", "id,parent,name,text\n1,,a,\"x\ny\"\n2,1,,", "t.csv:4:1: this row has no `name`"),
        ("t.csv", "id,parent,name\n1,,a,b", "t.csv:2:1: this row has 4 cells"),
        ("t.csv", "id,parent,name,text\n1,,a,\"5\n2,1,b,\"x\n", "t.csv:2:1: a quote"),
        ("t.csv", "id,parent,name,k,k\n1,,a", "t.csv:1:1: the columns `k` and `k`"),
        ("t.csv", "Title\nid,up,name\n1,,a", "t.csv:2:1: this is not XML"),
        ("t.csv", "id,parent,name\n", "has no rows"),
        ("t.csv", "id,parent,name,text\n1,,a,\"cut sho", "t.csv:2:1: a quote"),
        (
            "t.jsonl",
            "{\"id\":18446744073709551617,\"name\":\"a\",\"parent\":18446744073709551618}",
            "is missing",
        ),
        (
            "t.jsonl",
            "{\"id\":1,\"name\":\"a\"}\n[1]",
            "t.jsonl:2:1: each row must be a JSON object",
        ),
        (
            "t.jsonl",
            "{\"id\":1,\"name\":\"a\"}\n{\"id\":2,\"up\":1,\"name\":\"a\"}",
            "with --columns parent=HEADING",
        ),
    ] {
        let error = load(name, text).err().unwrap();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_chain_is_read_up_to_the_limit_of_depth() {
    let chain = |length: usize| {
        let rows = (1..length).rev().map(|nth| format!("{nth},{},a\n", nth - 1));
        format!("id,parent,name\n{}0,,a\n", rows.collect::<String>())
    };
    assert_eq!(load("t.csv", chain(MAX_DEPTH)).unwrap().max_depth(), MAX_DEPTH);
    let error = load("t.csv", chain(MAX_DEPTH + 1)).err().unwrap();
    assert!(error.starts_with("t.csv:2:1: nodes nest deeper"), "{error}");
}

/// `text` with each separator and line end, and with its headings in capitals.
fn ways_to_save(text: &str) -> Vec<String> {
    let mut ways = Vec::new();
    for separator in [",", ";", "\t", "|"] {
        for end in ["\n", "\r\n", "\r"] {
            ways.push(text.replace(',', separator).replace('\n', end));
        }
    }
    ways.push(text.replace("id,", "ID,").replace("name", "Name"));
    ways
}

fn load_by(rules: &Rules, text: impl AsRef<[u8]>) -> Result<Index, String> {
    let sources = [Source::memory("t", text).with_rules(rules)];
    Index::load(&sources, &LoadOptions::default()).map_err(|error| error.to_string())
}

fn with_columns(columns: &str, null: &str) -> Rules {
    let table =
        TableRules { columns: columns.parse().unwrap(), nulls: vec![null.into()], encoding: None };
    Rules { table, ..Rules::default() }
}

fn size(index: Result<Index, String>) -> [usize; 2] {
    let stats = index.unwrap().stats();
    [stats.documents, stats.elements]
}

fn values(index: &Index, name: &str) -> Vec<String> {
    let wanted = index.number(&Term::Attribute(name.into()));
    let own = index.attributes().iter().zip(0..).filter(|(own, _)| Some(own.name) == wanted);
    own.map(|(_, number)| index.string_values().unwrap().of_attribute(number).into()).collect()
}

const SPANS: &str =
    "Trace,Span,Caller,Operation\nx,1,top,buy\nx,2,1,bill\ny,1,top,look\ny,2,1,find\ny,3,2,sort\n";

#[test]
fn what_has_two_readings_is_refused_however_it_is_saved() {
    for (text, line, parts) in [
        (SPANS, 1, &["`Trace`, `Span`, `Caller`", "--columns id=HEADING,parent=HEADING,name="][..]),
        ("id,name,parent\n1,a,\n2,b\n3,b,1\n", 3, &["has 2 cells"]),
        ("7,lost\nid,name,parent\n1,a,\n", 1, &["above the headings"]),
        ("id,parent,name,text\n1,,a,\"5 inch\n2,9,b,7 inch\"\n", 2, &["further rows"]),
        ("9,1,early\nid,parent,name\n1,,a\n", 1, &["above the headings"]),
        ("id,parent_id,parent,name\n1,,,a\n2,1,a,b\n", 1, &["`parent`", "--columns parent="]),
        ("id,parent,name,text\n1,,a,\"2 ft\n2,1,b,\n3,1,c,3 ft\"\n", 2, &["further rows"]),
        (
            "id,parent,name\n9007199254740992,,a\n9007199254740993,,b\n5,9007199254740992.0,c\n",
            4,
            &["lost digits"],
        ),
        ("id,parent,name\nNA,NA,america\nEU,NA,europe\n", 2, &["also means an empty cell"]),
        ("id,parent,name\n1,,a\n2,1,b\n1,,c\n", 4, &["--columns document="]),
        ("id,parent,name\n1,-1,a\n", 2, &["--null"]),
    ] {
        for saved in ways_to_save(text) {
            let error = load("t", &saved).err().expect(&saved);
            let has_all = parts.iter().all(|part| error.contains(part));
            assert!(error.starts_with(&format!("t:{line}:")) && has_all, "{saved}\n{error}");
        }
    }
    assert!(
        load("t", "{\"id\":1,\"name\":\"a\",\"name\":\"b\"}")
            .err()
            .unwrap()
            .contains("comes twice")
    );
    assert!(
        load("t", "id,parent,name,text\n1,,a,\"so\" he said\n").err().unwrap().contains("a quote")
    );
}

#[test]
fn options_settle_it() {
    let spans = with_columns("document=Trace,id=Span,parent=Caller,name=operation", "top");
    for saved in ways_to_save(SPANS) {
        assert_eq!(size(load_by(&spans, &saved)), [2, 5]);
        assert_eq!(values(&load_by(&spans, &saved).unwrap(), "Trace"), ["x", "x", "y", "y", "y"]);
    }
    let classes = load_by(
        &with_columns("id=class,name=class,parent=base", "-"),
        "class,base,name\nA,-,x\nB,A,y\n",
    );
    assert_eq!(values(&classes.unwrap(), "name_"), ["x", "y"]);
    assert!("ids=a".parse::<joinlab_corpus::Headings>().unwrap_err().contains("did you mean `id`"));

    let latin2 = b"id,parent,name,k\n1,,town,\xA3\xF3d\xBC\n";
    let error = load("t", latin2).err().unwrap();
    assert!(error.starts_with("t:2:9:") && error.contains("--encoding"), "{error}");
    let table = TableRules { encoding: Some("iso-8859-2".into()), ..TableRules::default() };
    assert_eq!(
        values(&load_by(&Rules { table, ..Rules::default() }, latin2).unwrap(), "k"),
        ["Łódź"]
    );
}

#[test]
fn a_roots_null_is_missing_in_every_column_but_the_name() {
    for null in ["\\N", "NULL", "NA", "nan"] {
        let text = "id,parent,name,k\n1,?,?,?\n2,1.0,b,5.0\n".replace('?', null);
        let index = load("t", &text).unwrap();
        assert_eq!([values(&index, "k"), values(&index, "name")], [vec!["5.0"], vec![null, "b"]]);
        let other_root = load("t", text.replacen(null, "", 1)).unwrap();
        assert_eq!(values(&other_root, "k"), [null, "5.0"]);
    }
    assert_eq!(size(load("t", "id,parent,name\n0,,a\n1,0,b\n")), [1, 2]);
}

#[test]
fn an_orphan_costs_its_document() {
    let skipping = |rules: Rules| Rules { skip_bad: true, ..rules };
    let index = load_by(&skipping(Rules::default()), "id,parent,name\n1,,a\n2,9,b\n3,2,c\n4,1,d\n")
        .unwrap();
    assert_eq!(values(&index, "name"), ["a", "d"]);
    assert!(index.skipped()[0].to_string().starts_with("t:3:1: the parent `9`"));
    let spans =
        skipping(with_columns("document=Trace,id=Span,parent=Caller,name=Operation", "top"));
    assert_eq!(size(load_by(&spans, SPANS.replace("y,3,2", "y,3,7"))), [1, 2]);
}

#[test]
fn two_names_never_merge_even_across_files() {
    let files = ["1,,C++\n2,1,GET /cart", "1,,C##\n2,1,a_b\n3,1,a b"];
    let sources = files.map(|rows| Source::memory("t", format!("id,parent,name\n{rows}")));
    let index = Index::load(&sources, &LoadOptions::default()).unwrap();
    assert_eq!(
        Vec::from_iter(index.element_names()),
        ["C___2", "GET__cart", "C___1", "a_b", "a_b_1"]
    );
    assert_eq!(values(&index, "name"), ["C++", "GET /cart", "C##", "a_b", "a b"]);
}

#[test]
fn json_may_be_an_array_and_may_come_from_python() {
    let array = "[\n {\"id\": 1, \"name\": \"a\", \"took\": NaN, \"most\": -Infinity},\n\
                 {\"id\": 2, \"parent\": 1, \"name\": \"NaN\", \"args\": {\"k\": \"one\\ntwo\"}}\n]";
    let index = load("t.json", array).unwrap();
    assert_eq!(
        ["took", "most", "name"].map(|name| values(&index, name).join(" ")),
        ["", "-Infinity", "a NaN"]
    );
    assert_eq!(index.count(&Term::ValueWord("two".into())), 1);
    assert!(
        load("t.json", array.replace("\"parent\": 1", "\"parent\": 7"))
            .err()
            .unwrap()
            .starts_with("t.json:3:")
    );
}

#[test]
fn quotes_that_hide_no_row_are_text() {
    let tsv = "id\tparent\tname\ttext\n1\t\ts\t\n2\t1\tw\t\"\n3\t1\tw\thi\n4\t1\tw\t\"\n";
    assert_eq!(size(load("t", tsv)), [1, 4]);
    assert_eq!(
        size(load("t", "id,parent,name,text\n1,,a,\"We saw\nred, green, blue, and grey\"\n")),
        [1, 1]
    );
}
