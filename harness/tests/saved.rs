//! `joinlab index`, and the commands and configs that take its file.

use crate::common::*;
use std::fs;

fn indexed() -> Lab {
    let lab = Lab::new();
    lab.write("xml/a.xml", lab.read("a.xml"));
    lab.write("xml/b.xml", "<r><c>no match</c><a id='Z'>The <b>King</b>'s men</a></r>");
    lab.run("index xml --out all.jlx", 0);
    lab
}

#[test]
fn commands_give_what_they_give_on_the_xml() {
    let lab = indexed();
    for command in [
        "stats",
        "query //a//b",
        "query //a//'king'",
        "query //a/@id",
        "query //@id/'z'",
        "query //a[b]/following::* --engine staircase",
        "query //a/b/'king' --top 1",
        "query //a/bb",
        "query //a[@id='Z'][b='King']",
    ] {
        let [from_xml, from_saved] =
            ["xml", "all.jlx"].map(|path| lab.run(&format!("{command} {path} --format csv"), 0));
        assert_eq!(from_saved, from_xml, "{command}");
    }
    for command in ["join a b", "query //a//b --count", "query //a//b --engine all"] {
        let [from_xml, from_saved] = ["xml", "all.jlx"]
            .map(|path| rows(&lab.run(&format!("{command} {path} --format csv"), 0).0));
        assert_eq!(column(&from_saved, "", "results"), column(&from_xml, "", "results"));
    }
}

#[test]
fn a_one_off_listing_is_that_of_the_whole_index() {
    let lab = indexed();
    for query in ["//a//b", "//'king'", "//a/@id", "//@id/'y'", "//b/..", "//'s'/preceding::*"] {
        let whole = lab.run(&format!("query {query} xml --format csv --engine navigate"), 0);
        assert!(!rows(&whole.0).is_empty(), "{query}");
        assert_eq!(lab.run(&format!("query {query} xml --format csv"), 0), whole, "{query}");
    }
}

#[test]
fn an_experiment_records_the_same_data() {
    let lab = indexed();
    let checksums = ["xml", "all.jlx"].map(|path| {
        let case = "[[case]]\nname = 'c'\njoin = ['a', 'b']\nrivals = ['mpmgjn']";
        lab.write("mine.toml", format!("format = 1\n[data.d]\npath = '{path}'\n{case}"));
        lab.run("mine.toml --scale smoke --counters off", 0);
        let manifest: serde_json::Value =
            serde_json::from_str(&lab.read("out/mine/manifest.json")).unwrap();
        (manifest["datasets"]["d"]["checksum"].as_str().unwrap().to_string(), lab.cells("out/mine"))
    });
    assert_eq!(checksums[0], checksums[1]);
}

#[test]
fn changed_sources_are_refused_and_never_quoted() {
    let lab = indexed();
    // A copy is no change, and the index may move with its XML or without it.
    lab.write("xml/a.xml", lab.read("a.xml"));
    lab.write("elsewhere/all.jlx", fs::read(lab.path("all.jlx")).unwrap());
    for path in ["all.jlx", "elsewhere/all.jlx"] {
        let (listing, warnings) = lab.run(&format!("query //b {path}"), 0);
        assert!(listing.contains("King") && warnings.is_empty(), "{listing}{warnings}");
    }
    fs::rename(lab.path("xml"), lab.path("elsewhere/xml")).unwrap();
    assert_eq!(lab.run("stats elsewhere/all.jlx", 0).1, "");
    lab.refuses("stats all.jlx", 0, "xml/a.xml and 1 more have been moved or removed");

    lab.write("elsewhere/xml/b.xml", "<r><c>no match</c><a id='Z'>The <b>Lord</b>'s men</a></r>");
    lab.write("elsewhere/xml/new.xml", "<b/>");
    let (listing, warnings) = lab.run("query //b elsewhere/all.jlx --allow-stale", 0);
    assert!(listing.ends_with("xml/b.xml  /r/a/b  king\n"), "{listing}");
    assert!(
        warnings.contains("xml/b.xml has changed") && warnings.contains("new.xml has been added")
    );
    lab.refuses("stats elsewhere/all.jlx --cut 10 --allow-stale", 1, "not made with `--cut 10`");
    lab.refuses("query //a[b='Lord'] elsewhere/all.jlx --allow-stale", 1, "`~=` compares");
    let renew = "index elsewhere/all.jlx --out elsewhere/all.jlx";
    lab.refuses("query //b elsewhere/all.jlx --count", 1, renew);
    lab.run(renew, 0);
    assert_eq!(
        lab.run("query //*[.='Lord'] elsewhere/all.jlx", 0),
        ("elsewhere/xml/b.xml  /r/a/b  Lord\n".into(), String::new())
    );
    fs::remove_file(lab.path("elsewhere/xml/new.xml")).unwrap();
    lab.refuses("stats elsewhere/all.jlx", 1, "--allow-stale");
}

#[test]
fn a_change_that_would_move_a_quotation_is_noticed() {
    let lab = Lab::new();
    lab.write("x.dtd", "<!ENTITY e 'old'>");
    lab.write("x.xml", "<!DOCTYPE r SYSTEM 'x.dtd'><r>&e; <a k='A b'>First</a></r>");
    lab.run("index x.xml --out x.jlx", 0);
    lab.write("x.dtd", "<!ENTITY e 'one two'>");
    let (listing, warnings) = lab.run("query //a x.jlx --allow-stale", 0);
    assert!(
        listing == "x.xml  /r/a  first\n" && warnings.contains("x.dtd has changed"),
        "{listing}{warnings}"
    );
    assert_eq!(lab.run("query //a/@k x.jlx --allow-stale", 0).0, "x.xml  /r/a/@k  a b\n");

    lab.run("index a.xml --out a.jlx", 0);
    let modified = lab.path("a.xml").metadata().unwrap().modified().unwrap();
    lab.write("a.xml", lab.read("a.xml").replace("Cold", "C o "));
    fs::File::options()
        .write(true)
        .open(lab.path("a.xml"))
        .unwrap()
        .set_modified(modified)
        .unwrap();
    lab.refuses("query //b a.jlx", 1, "a.xml has changed");
}

#[test]
fn other_reading_options_are_honoured() {
    let lab = indexed();
    lab.write("stop.txt", "king");
    for options in ["--regroup 10", "--cut 20", "--stop-words stop.txt"] {
        let [from_xml, from_saved] =
            ["xml", "all.jlx"].map(|path| lab.run(&format!("stats {path} {options}"), 0).0);
        assert_eq!(from_saved, from_xml, "{options}");
        assert_ne!(from_saved, lab.run("stats all.jlx", 0).0, "{options}");
    }
    lab.refuses("stats all.jlx --regroup 10", 0, "so its XML is read instead");
}

#[test]
fn nothing_is_lost_or_mixed_up() {
    let lab = indexed();
    let before = fs::read(lab.path("all.jlx")).unwrap();
    lab.refuses("index xml --out a.xml", 1, "a.xml: it exists and is no saved index");
    lab.write("bad.xml", "<r>");
    lab.refuses("index bad.xml --out all.jlx", 1, "bad.xml:1:4");
    assert_eq!(fs::read(lab.path("all.jlx")).unwrap(), before);

    lab.refuses("stats all.jlx a.xml --skip-bad", 1, "must be named alone");
    lab.refuses("index xml --out xml", 2, "the name of a file");
    lab.write("cut.jlx", &before[..before.len() - 1]);
    lab.refuses("query //a cut.jlx", 1, "cut.jlx: the saved index is cut short");
    lab.run("index a.xml --out cut.jlx", 0);
    let hidden = |file: &fs::DirEntry| file.file_name().to_string_lossy().starts_with('.');
    assert!(!lab.path("").read_dir().unwrap().flatten().any(|file| hidden(&file)));
}

#[test]
fn an_index_is_no_more_readable_than_its_sources() {
    use std::os::unix::fs::PermissionsExt;
    let lab = indexed();
    let set = |name: &str, mode| {
        fs::set_permissions(lab.path(name), fs::Permissions::from_mode(mode)).unwrap()
    };
    lab.write("xml/e.dtd", "<!ENTITY s 'secret'>");
    lab.write("xml/e.xml", "<!DOCTYPE r SYSTEM 'e.dtd'><r>&s;</r>");
    for (source, own, before, expected) in [
        ("xml/e.dtd", 0o600, 0o644, 0o600),
        ("xml/e.dtd", 0o644, 0o644, 0o644),
        ("xml/b.xml", 0o640, 0o644, 0o640),
        ("xml/b.xml", 0o600, 0o644, 0o600),
        ("xml/b.xml", 0o644, 0o644, 0o644),
        ("xml", 0o700, 0o644, 0o600),
        ("xml", 0o755, 0o600, 0o600),
    ] {
        set(source, own);
        set("all.jlx", before);
        lab.run("index xml --out all.jlx", 0);
        assert_eq!(
            lab.path("all.jlx").metadata().unwrap().permissions().mode() & 0o777,
            expected,
            "{source} {own:o}"
        );
    }
}

#[test]
fn a_tables_index_keeps_its_options() {
    let lab = Lab::new();
    lab.write("t.csv", "n,up,what\n1,-1,C++\n2,1,b\n");
    lab.run("index t.csv --columns id=n,parent=up,name=what --null -1 --out t.jlx", 0);
    for _ in 0..2 {
        assert!(lab.run("query //*[@name='C++']/b t.jlx", 0).0.contains("/C__/b"));
        lab.run("index t.jlx --out t.jlx", 0);
    }
}

#[test]
fn an_export_is_private_as_its_source_is_and_never_replaces_a_file() {
    use std::os::unix::fs::PermissionsExt;
    let lab = Lab::new();
    lab.write("p.xml", "<a k='v'>secret</a>");
    fs::set_permissions(lab.path("p.xml"), fs::Permissions::from_mode(0o600)).unwrap();
    assert!(lab.run("export p.xml --out p.sqlite", 0).1.contains("attributes"));
    assert!(fs::read(lab.path("p.sqlite")).unwrap().starts_with(b"SQLite format 3"));
    assert_eq!(lab.path("p.sqlite").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    lab.refuses("export p.xml --out p.sqlite", 1, "never replaced");
}
