//! Input that is easy to misread gives the right answer, or says why it may not be the one expected.

#[allow(dead_code, reason = "only its check of the system is tested")]
#[path = "../build.rs"]
mod build;

use crate::common::*;
use std::io::Write;
use std::os::unix::fs::symlink;

const SHOP: &str = "<shop><aisle><tin/></aisle><till/></shop>";
const SPANS: &str = "id,parent,name,service,text\nS-3,s2,query,db,select orders\ns1,,request,gateway,\n\
    s2,s1,handler,orders,\ns4,s1,handler,billing,\ns5,,request,gateway,\ns6,s5,query,db,select users\n";

fn first(lab: &Lab, arguments: &str, name: &str) -> (String, String) {
    let (out, told) = lab.run(&format!("{arguments} --format csv"), 0);
    (rows(&out)[0][name].clone(), told)
}

#[track_caller]
fn documents(lab: &Lab, paths: &str, expected: &str, message: &str) {
    let (found, told) = first(lab, &format!("stats {paths}"), "documents");
    assert!(found == expected && told.contains(message), "{paths}: {found}, {told}");
    assert_eq!(told.is_empty(), message.is_empty(), "{told}");
}

/// The count and the note are the same from the XML and from its saved index.
#[track_caller]
fn counts_with_note(xml: &str, query: &str, expected: &str, note: &str) {
    let lab = Lab::new();
    lab.write("in.xml", xml);
    lab.run("index in.xml --out in.jlx", 0);
    for input in ["in.xml", "in.jlx", "in.xml --engine navigate"] {
        let (found, told) = first(&lab, &format!("query {query} {input} --count"), "results");
        assert!(found == expected && told.contains(note), "{query} {input}: {found}, {told}");
        assert_eq!(told.contains("note"), !note.is_empty(), "{told}");
    }
}

#[test]
fn a_table_goes_wherever_a_path_does_and_listings_show_its_ids() {
    let lab = Lab::new();
    lab.write("in/spans.csv", SPANS);
    lab.run("index in/spans.csv --out spans.jlx", 0);
    for input in ["in/spans.csv", "spans.jlx", "in --include *.csv"] {
        documents(&lab, input, "2", "");
        assert_eq!(first(&lab, &format!("stats {input}"), "elements").0, "6");
        assert_eq!(first(&lab, &format!("query //request[not(handler)] {input}"), "id").0, "s5");
        let (listing, _) = lab.run(&format!("query //query/'orders' {input}"), 0);
        assert!(listing.ends_with("  S-3  /request/handler/query  select orders\n"), "{listing}");
        let pairs =
            rows(&lab.run(&format!("join request query {input} --pairs --format csv"), 0).0);
        assert_eq!(column(&pairs, "", "ancestor_id"), ["s1", "s5"]);
        assert_eq!(column(&pairs, "", "descendant_id"), ["S-3", "s6"]);
    }
    lab.write("e.toml", "data.d.path = 'in/spans.csv'\n[[case]]\nname = 'c'\nquery = '//handler//query'\nrivals = ['joins']");
    lab.run("e.toml --scale smoke --counters off", 0);
    assert_eq!(
        column(&rows(&lab.read("out/e/results.csv")), "algorithm=joins metric=results", "value"),
        ["1"]
    );

    lab.write("in/shop.xml", SHOP);
    documents(&lab, "in", "1", "--include '*.csv'");
    assert!(
        lab.run("query //tin in --format csv", 0).0.starts_with("document,position,path,text\n")
    );
}

#[test]
fn a_file_that_is_reached_twice_is_read_once() {
    let lab = Lab::new();
    lab.write("in/sub/shop.xml", SHOP);
    documents(&lab, "in in/sub", "1", "reached twice");
    symlink("sub", lab.path("in/link")).unwrap();
    symlink("..", lab.path("in/sub/up")).unwrap();
    documents(&lab, "in", "1", "reached twice");
    lab.run("index in --out in.jlx", 0);
    assert!(!lab.run("stats in.jlx", 0).1.contains("added"));

    lab.write("twice/shop.xml", SHOP);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(SHOP.as_bytes()).unwrap();
    lab.write("twice/shop.xml.gz", packed.finish().unwrap());
    documents(&lab, "twice", "1", "twice/shop.xml.gz is reached twice");
    let packing = std::process::Command::new("tar")
        .args(["cf", "twice.tar", "twice"])
        .current_dir(lab.path("."))
        .status();
    assert!(packing.unwrap().success());
    documents(&lab, "twice.tar", "1", "a copy of another file");
}

#[test]
fn a_dangling_link_does_not_stop_a_folder() {
    let lab = Lab::new();
    lab.write("in/a.xml", SHOP);
    symlink("gone", lab.path("in/notes.pdf")).unwrap();
    documents(&lab, "in", "1", "");
    symlink("gone", lab.path("in/b.xml")).unwrap();
    documents(&lab, "in", "1", "b.xml is not read: it is a link to nothing");
}

#[test]
fn a_reference_after_the_internal_subset_is_a_flaw() {
    let lab = Lab::new();
    lab.write("in.xml", "<!DOCTYPE r [<!ENTITY % p ''>] %p; ><r/>");
    lab.refuses("stats in.xml --strict", 1, "in.xml:1:31: a parameter entity may stand only");
    documents(&lab, "in.xml", "1", "--strict refuses this");
}

#[test]
fn what_is_matched_as_written_gets_a_note() {
    let include = "<m xmlns:x='http://www.w3.org/2001/XInclude'><p/><x:include href='p.xml'/></m>";
    counts_with_note(include, "//p", "1", "XInclude is not followed");
    counts_with_note("<m><p/><include href='p.xml'/></m>", "//p", "1", "");
    let prefixes = "<r xmlns:a='urn:x' xmlns:b='urn:x' xmlns:c='urn:y'><a:w/><b:w/><c:w/></r>";
    counts_with_note(prefixes, "//a:w", "1", "`b` names the same namespace as `a`");
    counts_with_note(prefixes, "//c:w", "1", "");
    counts_with_note("<r xmlns='u' xmlns:b='u'><w/><b:w/></r>", "//w", "1", "does not match `b:w`");
    let words = "<r><w>İzmir</w><w>izmir</w><w>ink</w><w>کتاب\u{200c}ها</w><w>کتاب</w></r>";
    counts_with_note(words, "//w/'izmir'", "1", "does not match \"İzmir\"");
    counts_with_note(words, "//w/'İzmir'", "1", "does not match \"izmir\"");
    counts_with_note(words, "//w/'ink'", "1", "");
    counts_with_note(words, "//w/'کتاب'", "2", "zero-width non-joiner");
}

#[test]
fn a_dtd_that_comes_later_makes_the_index_stale() {
    let lab = Lab::new();
    lab.write("in/d.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r><a>x</a></r>");
    lab.run("index in/d.xml --out d.jlx", 0);
    assert_eq!(lab.run("query //a[not(@k)] d.jlx", 0).1.matches("warning").count(), 1);
    lab.write("in/r.dtd", "<!ATTLIST a k CDATA 'v'>");
    lab.refuses("query //a[not(@k)] d.jlx", 1, "r.dtd has been added since it was made");
}

#[test]
fn a_config_is_refused_before_the_run_and_with_the_remedy() {
    let lab = Lab::new();
    for path in [r"C:\Users\me\shop.xml", r"C:\data\shop.xml", r"C:\temp\new.xml"] {
        lab.write("e.toml", format!("format = 1\ndata.shop.path = \"{path}\"\n"));
        lab.refuses("e.toml", 1, "e.toml:2:");
        lab.refuses("e.toml", 1, "single quotes");
    }
    let with_figure = |letters: usize| {
        let name = "x".repeat(letters);
        let case =
            "data.d.path = 'a.xml'\n[[case]]\nname = 'c'\njoin = ['a', 'b']\nrivals = ['mpmgjn']";
        let figure = "title = 'T'\nvalue = '$.time'\nx_label = ''\ny_label = ''";
        lab.write("e.toml", format!("{case}\n[[figure]]\nname = '{name}'\n{figure}"));
    };
    with_figure(241);
    lab.refuses("e.toml --counters off", 1, "e.toml:7:9: this name is too long");
    assert!(!lab.path("out").exists());
    with_figure(240);
    lab.run("e.toml --counters off", 0);
}

#[test]
fn a_zero_is_off_a_log_axis_and_accents_reach_latex() {
    let lab = Lab::new();
    let config = "data.d.path = 'a.xml'\ndefaults.rivals = ['mpmgjn']\ncase = [\n\
        { name = 'Plzeň, Łódź, Győr', join = ['a', 'b'], x = 0 },\n\
        { name = 'empty', join = ['b', 'a'], x = 1 }, { name = 'full', join = ['a', 'b'], x = 10 }]\n\
        [[figure]]\nname = 'f'\ntitle = 'T'\nkind = 'lines'\nvalue = '$.results'\nx = 'input.x'\n\
        x_label = 'x'\ny_label = 'y'\nlog = true\nlog_x = true";
    lab.write("e.toml", config);
    lab.run("e.toml --counters off", 0);
    let caption = lab.read("out/e/f.figure.tex");
    assert!(caption.contains("Left out") && caption.contains("off the log scale"), "{caption}");
    // One marker is the legend's, and one that of `full`.
    assert_eq!(lab.read("out/e/f.svg").matches("<polygon").count(), 2);
    let table = lab.read("out/e/overview.tex");
    assert!(table.contains(r"Plze\v{n}, {\L}ód\'{z}, Gy\H{o}r"), "{table}");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs `script`, for a terminal"]
fn a_terminal_without_a_width_gets_whole_words() {
    let lab = Lab::new();
    let command = format!("stty cols 0 rows 0; '{}' list", env!("CARGO_BIN_EXE_joinlab"));
    let mut script = std::process::Command::new("script");
    script.args(["-qec", &command, "/dev/null"]).current_dir(lab.path("")).env_remove("COLUMNS");
    let printed = script.env("TERM", "unknown").output().unwrap().stdout;
    assert!(String::from_utf8_lossy(&printed).contains("zhang-joins"));
}

#[test]
fn other_systems_are_told_which_are_supported() {
    assert_eq!(build::check_system("unix", "64"), Ok(()));
    for (family, bits) in [("windows", "64"), ("unix", "32"), ("wasm", "32")] {
        assert!(build::check_system(family, bits).unwrap_err().contains("64-bit Linux"));
    }
}
