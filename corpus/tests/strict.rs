//! Malformed XML that can be read gives a warning at the fault, and strict reading refuses it.

use joinlab_corpus::{Index, LoadOptions, Rules, Source};
use std::collections::{BTreeMap, HashSet};
use std::{fs, process::Command};

/// The warnings, or else the error.
fn read(text: &str, strict: bool) -> Result<Vec<String>, String> {
    let rules = Rules { strict, ..Rules::default() };
    let sources = [Source::memory("t.xml", text).with_rules(&rules)];
    let index =
        Index::load(&sources, &LoadOptions::default()).map_err(|error| error.to_string())?;
    Ok(index.warnings().to_vec())
}

/// `marked` without its `¦`, and how a message about that place begins.
fn unmarked(marked: &str) -> (String, String) {
    let (before, after) = marked.split_once('¦').unwrap();
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    (format!("{before}{after}"), format!("t.xml:{}:{column}: ", before.matches('\n').count() + 1))
}

#[test]
fn each_flaw_is_a_warning_at_its_place_or_else_an_error() {
    let in_dtd = |declarations: &str| format!("<!DOCTYPE a [\n{declarations}]><a/>");
    let of_dtds = [
        "<!ELEMENT¦a ANY>",
        "<!ELEMENT a¦(b)>",
        "<!ELEMENT a (#PCDATA|¦1b)*>",
        "<!ATTLIST a k CDATA¦'v'>",
        "<!ATTLIST a k CDATA 'v'¦j CDATA 'v'>",
        "<!ATTLIST a k NOTATION¦(n) #IMPLIED>",
        "<!ATTLIST a k CDATA #FIXED¦'v'>",
        "<!ATTLIST b k CDATA 'x¦<'>",
        "<!ATTLIST b k CDATA '¦&later;'><!ENTITY later 'x'>",
        "<!ENTITY e¦'x'>",
        "<!ENTITY e 'x ¦& y'>",
        "<!ENTITY e '5¦%'>",
        "<!ENTITY % p 'x'><!ENTITY e '¦%p;'>",
        "<!ENTITY % p 'ANY'><!ELEMENT a ¦%p;>",
        "<!ENTITY % p SYSTEM 'p' ¦NDATA n>",
        "<!ENTITY e PUBLIC 'p'¦>",
        "<!ENTITY e PUBLIC 'p¦{' 's'>",
        "<!NOTATION n¦>",
        "¦<![INCLUDE[]]>",
        "<!-- a ¦-- b -->",
        "<?¦xml version='1.0'?>",
        "<!-- ¦\u{1} -->",
    ];
    let others = [
        " ¦<?xml version='1.0'?><a/>",
        "<?xml¦ encoding='UTF-8'?><a/>",
        "<?xml version='¦2.0'?><a/>",
        "<?xml version='1.0'¦encoding='UTF-8'?><a/>",
        "<?xml version='1.0' standalone='¦maybe'?><a/>",
        "<?xml version='1.0' standalone='no' ¦encoding='UTF-8'?><a/>",
        "<?xml version='1.0' encoding='¦UTF-16'?><a/>",
        "<?¦XML version='1.0'?><a/>",
        "<a><?p¦=1?></a>",
        "<a><!-- é ¦-- b --></a>",
        "<a><!-- a ¦---></a>",
        "<a><!--¦\u{C}--></a>",
        "<a>\nx ¦]]> y</a>",
        "<a>x¦\u{FFFF}</a>",
        "<a>¦&#xFFFE;</a>",
        "<a k='x¦&#xFFFE;'/>",
        "<a k='1'¦j='2'/>",
        "<a xmlns='x¦&'/>",
        "¦<!doctype a><a/>",
        "<!DOCTYPE a PUBLIC 'p'¦><a/>",
        "<!DOCTYPE a [<!ENTITY e ']]>'>]><a>¦&e;</a>",
        "<!DOCTYPE a [<!ENTITY e '<?xml version=\"1.0\"?>'>]><a>¦&e;</a>",
    ];
    for marked in of_dtds.map(in_dtd).into_iter().chain(others.map(String::from)) {
        let (text, place) = unmarked(&marked);
        let warnings = read(&text, false).unwrap_or_else(|error| panic!("{marked}: {error}"));
        assert!(
            warnings.first().is_some_and(|first| first.starts_with(&place)),
            "{marked}: {warnings:?}"
        );
        assert!(warnings[0].starts_with(&read(&text, true).unwrap_err()), "{marked}");
    }
}

#[test]
fn an_error_is_at_the_fault_and_not_at_its_tag() {
    for marked in [
        "<a j='é' k='press ¦&#x0E; now'/>",
        "<a k='x ¦\u{E}'/>",
        "<a\n k='&amp; ¦&nbsp;'/>",
        "<a k='1' j¦?='2'/>",
        "<a><b¦?c/></a>",
        "<a><![CDATA[x¦\u{E}]]></a>",
        "<!DOCTYPE a [<!ENTITY e 'x ¦&#0;'>]><a/>",
    ] {
        let (text, place) = unmarked(marked);
        let error = read(&text, false).unwrap_err();
        assert!(error.starts_with(&place), "{marked}: {error}");
    }
}

#[test]
fn a_file_gets_a_few_warnings_and_a_count() {
    let warnings = read(&format!("<a>{}</a>", "<!-- -- -->".repeat(500)), false).unwrap();
    assert!(warnings.len() == 4 && warnings[3].contains("497 more"), "{warnings:?}");
}

const VALID: [&str; 4] = [
    "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone='yes'?>\n<!-- c - d --><?pi da ta?>\n\
     <r a=\"1\" b='é &amp; &#x41;'>t &lt; &#65;<e/><![CDATA[ <]] ]]><f g=\"\" >x ] ></f ><?q?></r>\n<!---->",
    "<!DOCTYPE r [\n<!ELEMENT r (#PCDATA|e|f)*>\n<!ELEMENT e EMPTY>\n<!ELEMENT f ((e,r?)|(f+ , e*))>\n\
     <!ELEMENT g (#PCDATA)>\n<!ATTLIST e k CDATA #IMPLIED j (u|v) 'u' i ID #REQUIRED h NMTOKENS #FIXED \"1 2\">\n\
     <!-- c --><?pi x?>]>\n<r><e i='x'/></r>",
    "<!DOCTYPE r [<!ENTITY a \"x &#38;amp; y\"><!ENTITY b '<e k=\"&a;\">&a;</e>'>\n\
     <!NOTATION n PUBLIC '-//n//EN'><!NOTATION m SYSTEM \"m\"><!ENTITY u SYSTEM 'u.gif' NDATA n>\n\
     <!ENTITY p PUBLIC \"-//p\" 'p.xml'><!ATTLIST r t NOTATION (n|m) #IMPLIED d CDATA '&a;'>]><r k='&a;'>&b;&a;</r>",
    "<?xml version='1.0'?><!DOCTYPE r PUBLIC \"-//r//EN\" 'absent.dtd' [<!ENTITY % d '<!ELEMENT r ANY>'> %d; ]><r/>",
];

const SNIPPETS: [&str; 40] = [
    "<",
    ">",
    "&",
    ";",
    "'",
    "\"",
    "=",
    "/",
    "?",
    "!",
    "-",
    "--",
    "[",
    "]",
    "]]>",
    "%",
    "#",
    " ",
    "\n",
    "(",
    ")",
    "|",
    ",",
    "*",
    "+",
    "x",
    "X",
    "1",
    ".",
    "\u{1}",
    "\u{FFFE}",
    "\u{A0}",
    "·",
    "&#0;",
    "&a;",
    "%d;",
    "<e>",
    "</e>",
    "<?xml version='1.0'?>",
    "<!-- c -->",
];

/// One or two deletions, insertions, replacements, swaps or repetitions.
fn mutated(text: &str, state: &mut u64) -> String {
    let mut below = |bound: usize| {
        *state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (*state >> 33) as usize % bound
    };
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..1 + below(4) / 3 {
        let at = below(chars.len() - 1);
        let stretch = at..chars.len().min(at + 1 + below(12));
        let snippet = SNIPPETS[below(SNIPPETS.len())].chars();
        match below(8) {
            0 => _ = chars.remove(at),
            1 => _ = chars.drain(stretch),
            2 => chars.swap(at, at + 1),
            3 => _ = chars.splice(at..at, chars[stretch].to_vec()),
            4 | 5 => _ = chars.splice(at..at, snippet),
            _ => _ = chars.splice(at..=at, snippet),
        }
    }
    chars.into_iter().collect()
}

/// Parts of our message, or of libxml2's, for the known differences. We refuse the first six as XML 1.0
/// asks, an entity that only an unread DTD might declare, and an encoding that the WHATWG does not list.
const ONLY_WE_REFUSE: [&str; 8] = [
    "a DOCTYPE begins with",
    "a space is needed before `standalone`",
    "the version of XML",
    "expected a name, found `>`",
    "text outside the root element: `[`",
    "`]]>` in text",
    "is not declared",
    "the declared encoding",
];
const ONLY_LIBXML2_REFUSES: [&str; 2] = ["Fragment not allowed", "Redefinition of element"];

#[test]
#[ignore = "needs xmllint"]
fn strict_reading_agrees_with_xmllint_on_mutations() {
    let is_of_a_dtd = |warning: &String| warning.contains("`absent.dtd`, which was not found");
    assert!(
        VALID
            .iter()
            .all(|text| read(text, true).is_ok_and(|warnings| warnings.iter().all(is_of_a_dtd)))
    );
    let mut state = 2001;
    let texts: HashSet<String> =
        (0..48_000).map(|nth| mutated(VALID[nth % VALID.len()], &mut state)).collect();
    let texts: Vec<String> = texts.into_iter().collect();
    let folder = tempfile::tempdir().unwrap();
    let mut outcomes = BTreeMap::<&str, usize>::new();
    let mut unexplained = Vec::new();
    for texts in texts.chunks(2000) {
        let names: Vec<String> = (0..texts.len()).map(|nth| format!("{nth}.xml")).collect();
        names
            .iter()
            .zip(texts)
            .for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        // With `--timing`, xmllint ends the messages of each file that it reads with a line of its own.
        // Its complaint of an absent file parts one file's messages from the next one's.
        let files = names.iter().flat_map(|name| [name, "absent.xml"]);
        let mut xmllint = Command::new("xmllint");
        xmllint.args(["--noout", "--nonet", "--timing"]).args(files).current_dir(folder.path());
        let printed = String::from_utf8_lossy(&xmllint.output().unwrap().stderr).into_owned();
        let reports: Vec<&str> = printed.split("absent.xml").collect();
        assert_eq!(reports.len(), texts.len() + 1);
        for (text, messages) in texts.iter().zip(reports) {
            let explained = |kinds: &[&'static str], message: &str| {
                kinds.iter().copied().find(|kind| message.contains(kind))
            };
            let outcome = match (read(text, true), messages.contains("Parsing took")) {
                (Ok(_), true) => Some("both read it"),
                (Err(_), false) => Some("both refuse it"),
                (Err(error), true) => explained(&ONLY_WE_REFUSE, &error),
                (Ok(_), false) => explained(&ONLY_LIBXML2_REFUSES, messages),
            };
            match outcome {
                Some(outcome) => *outcomes.entry(outcome).or_default() += 1,
                None => unexplained.push(format!(
                    "{:?} / {:?}\n    {text:?}",
                    read(text, true),
                    messages.lines().find(|line| line.contains("error"))
                )),
            }
        }
    }
    println!("{outcomes:#?}");
    assert!(unexplained.is_empty(), "{}", unexplained.join("\n"));
    let agreed = outcomes["both read it"] + outcomes["both refuse it"];
    assert!(outcomes.values().sum::<usize>() - agreed < 100, "{outcomes:?}");
    assert!(outcomes["both read it"] > 2500 && outcomes["both refuse it"] > 20_000, "{outcomes:?}");
}
