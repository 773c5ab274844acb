//! Node tables, as people save them.

use joinlab_corpus::xml::MAX_DEPTH;
use joinlab_corpus::{Index, LoadOptions, Source};

const PLAIN: &str = "id,parent,name,kind,text\n3,2,c,x,café\n1,,a,,\n2,1,b,y,\n4,,a,,two words\n";
const AS_XML: [&str; 2] =
    ["<a id='1'><b id='2' kind='y'><c id='3' kind='x'>café</c></b></a>", "<a id='4'>two words</a>"];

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
        PLAIN.replace("1,,a,,", " 1 ,NULL, a"),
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
    files.push(PLAIN.chars().map(|latin1| latin1 as u8).collect());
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
        ("t.csv", "id,parent,name\n1,1,a", "t.csv:2:1: a cycle"),
        ("t.csv", "id,parent,name,text\n1,,a,\"x\ny\"\n2,1,", "t.csv:4:1: this row has no `name`"),
        ("t.csv", "id,parent,name\n1,,a,b", "t.csv:2:1: this row has 4 cells"),
        ("t.csv", "id,parent,name,text\n1,,a,\"5\n2,1,b,\"x\n", "t.csv:2:1: a quote"),
        ("t.csv", "id,parent,name,k,k\n1,,a", "t.csv:1:1: two columns are called `k`"),
        ("t.csv", "Title\nid,up,name\n1,,a", "t.csv:2:1: a node table needs"),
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
            "t.jsonl:2:1: each line must be one JSON object",
        ),
        (
            "t.jsonl",
            "{\"id\":1,\"name\":\"a\"}\n{\"id\":2,\"up\":1,\"name\":\"a\"}",
            "no row has the key `parent`",
        ),
    ] {
        let error = load(name, text).err().unwrap();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_name_that_is_no_xml_name_is_kept_in_an_attribute() {
    let index = load("t.csv", "id,parent,name,Service Name\n1,,GET /cart,db\n2,1,404,").unwrap();
    assert_eq!(Vec::from_iter(index.element_names()), ["GET__cart", "_404"]);
    assert_eq!(Vec::from_iter(index.attribute_names()), ["id", "name", "Service_Name"]);
    assert_eq!(index.string_values().unwrap().of_attribute(1), "GET /cart");
    assert!(index.notes()[0].contains("`GET /cart` is read as `GET__cart`"));
}

#[test]
fn lone_quotes_lose_no_row_in_silence() {
    let csv = "id,parent,name,text\n1,,s\n2,1,w,\"\n3,1,w,hi\n4,1,w,\"\n";
    assert_eq!(load("t.tsv", csv.replace(',', "\t")).unwrap().stats().elements, 4);
    assert!(
        load("t.csv", csv).unwrap().warnings()[0].starts_with("t.csv:3:1: a quoted cell holds")
    );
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
