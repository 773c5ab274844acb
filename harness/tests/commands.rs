//! The commands on a user's own XML: their columns, their exit codes and their messages.

use crate::common::*;
use std::io::Write;
use std::process::Stdio;

#[test]
fn stats_join_and_query_keep_their_columns() {
    let lab = Lab::new();
    let stats = lab.run("stats a.xml --format csv", 0).0;
    assert!(
        stats.starts_with("documents,elements,distinct_elements,words,distinct_words,max_depth,")
    );
    assert!(stats.contains("\n1,6,3,5,3,4,1,2,"), "{stats}");

    let usual = joins::registry().iter().filter(|join| !join.is_variant).count();
    let joined = lab.run("join a \"king\" a.xml --format csv", 0).0;
    assert!(joined.starts_with("algorithm,ancestors,descendants,results,pairs_compared,median_ns"));
    assert_eq!(column(&rows(&joined), "ancestors=3 descendants=2", "results"), vec!["3"; usual]);
    assert_eq!(column(&rows(&joined), "algorithm=tuned", "pairs_compared"), [""]);
    let children = rows(
        &lab.run("join a b a.xml --axis child --algorithm sql-cover,bplus --cold --format csv", 0)
            .0,
    );
    assert_eq!(column(&children, "", "results"), ["2", "2"]);

    let counted = lab.run("query //a[b]/@id a.xml --engine all --count --format csv", 0).0;
    assert!(counted.starts_with("engine,results,median_ns"));
    assert_eq!(column(&rows(&counted), "engine=auto", "results"), ["1"]);
    assert_eq!(
        column(&rows(&counted), "engine=4-relation results=", "note"),
        ["does not answer attributes"]
    );
    assert!(
        lab.run("query //b/'king',//a a.xml --top 3 --format csv", 0)
            .0
            .starts_with("rank,document,score,matches,text\n1,a.xml,5,")
    );
}

#[test]
fn matches_show_their_document_path_and_text() {
    let lab = Lab::new();
    assert_eq!(lab.run("query //b a.xml", 0).0, "a.xml  /r/a/b  king\na.xml  /r/a/a/b  King\n");
    assert_eq!(lab.run("query //@id/'y' a.xml", 0).0, "a.xml  /r/a/@id  x y\n");
    assert!(lab.run("query //'1' a.xml --format csv", 0).0.contains(",/r/a,'=1+1\n"));
    assert!(
        lab.run("query /r//b a.xml --engine mixed --explain", 0)
            .0
            .contains("2 rows estimated, 2 actual")
    );
    assert!(
        lab.run("query /r//b a.xml --engine 4-relation --explain", 0)
            .0
            .contains("-- plan of SQLite")
    );
    assert_eq!(
        lab.run("query //B a.xml", 0),
        (String::new(), "note: `B` does not occur; did you mean `b`?\n".into())
    );
}

#[test]
fn mistakes_name_their_cause_and_the_nearest_match() {
    let lab = Lab::new();
    lab.write("folder/good.xml", "<a/>");
    lab.write("folder/bad.xml", "<a>\n</b>");
    for (arguments, code, message) in [
        ("zhang-join", 2, "did you mean `zhang-joins`"),
        ("zhang-joins --data dblpp=a.xml", 2, "did you mean `dblp`"),
        ("zhang-joins --data dblp=gone.xml", 1, "gone.xml: No such file"),
        ("zhang-joins --shard 3/2", 2, "K from 1 to N"),
        ("join a b a.xml --algorithm mpmgj", 2, "did you mean `mpmgjn`"),
        ("join a b a.xml --frames 1", 2, "a pool has 8 to 1048576 frames, not 1"),
        ("query //a a.xml --engine navigat", 2, "did you mean `navigate`"),
        ("query //a[ a.xml", 1, "column 5"),
        ("query //a[b] a.xml --engine unnest", 1, "unnest: does not answer predicates"),
        ("stats folder", 1, "bad.xml:2:1"),
        ("stats folder --skip-bad", 0, "warning: skipped folder/bad.xml:2:1"),
        ("generate zipf --out folder", 1, "holds XML already"),
        ("report folder", 1, "no results here"),
    ] {
        lab.refuses(arguments, code, message);
    }
}

#[test]
fn configs_are_read_as_saved_and_refused_with_a_place() {
    let lab = Lab::new();
    let good = "[data.mine]\npath = '../a.xml'\ncut = '1.5 GB'\n[[case]]\nname = '<{n}>'\njoin = ['a', '{n}']\nrivals = ['merge']\nsweep.n = ['a', 'b']\n";
    lab.write("sub/mine.toml", format!("\u{feff}{}", good.replace('\n', "\r\n")));
    lab.run("sub/mine.toml --scale smoke", 0);
    assert_eq!(
        column(&rows(&lab.read("out/mine/results.csv")), "algorithm=merge metric=results", "value"),
        ["1", "3"]
    );
    for (from, to, message) in [
        ("rivals", "rival", "mine.toml:7:1: unknown key `rival`; did you mean `rivals`?"),
        (
            "'merge'",
            "'merg'",
            "mine.toml:4:1: case `<a>`: unknown algorithm `merg`; did you mean `merge`?",
        ),
        ("'1.5 GB'", "{ smoke = '1MB' }", "mine.toml:3:7: there is no value for the scale `quick`"),
        (
            "[data.mine]",
            "format = 3\n[data.mine]",
            "mine.toml:1:10: this joinlab reads only up to `format = 2`",
        ),
        (
            "'b']",
            "'b']\n[[claim]]\ntext = ''\nvalue = 'merge.tim'\nat_most = 1",
            "mine.toml:11:10: unknown metric `tim`; did you mean `time`?",
        ),
    ] {
        lab.write("sub/mine.toml", good.replace(from, to));
        lab.refuses("sub/mine.toml", 1, message);
    }
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_is_quiet() {
    let lab = Lab::new();
    let mut child = lab
        .command("query //a -")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(lab.read("a.xml").as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn generate_writes_a_file_or_a_folder() {
    let lab = Lab::new();
    for (arguments, out, documents) in [
        ("zipf", "z.xml", "1"),
        ("zipf", "z", "50"),
        ("dtd --documents 3", "d", "3"),
        ("xmark", "x", "1"),
    ] {
        lab.run(&format!("generate {arguments} --size 300kb --out {out}"), 0);
        assert_eq!(
            column(&rows(&lab.run(&format!("stats {out} --format csv"), 0).0), "", "documents"),
            [documents]
        );
    }
}

#[test]
fn an_unreachable_database_is_named_without_its_password() {
    let lab = Lab::new();
    // A socket in a folder where no server is.
    let folder = lab.path("").display().to_string().replace('/', "%2F");
    let (_, error) = lab.run(&format!("seo-methods --db postgres://me:secret@{folder}/db"), 1);
    assert!(
        error.contains("cannot use the database at postgres://me:***@")
            && !error.contains("secret"),
        "{error}"
    );
}

#[test]
fn the_price_of_an_index_stands_beside_its_time() {
    let lab = Lab::new();
    let joined =
        rows(&lab.run("join a b a.xml --algorithm mpmgjn,bplus,sql-cover --format csv", 0).0);
    assert_eq!(column(&joined, "algorithm=mpmgjn", "index_bytes"), ["0"]);
    assert_eq!(column(&joined, "algorithm=bplus", "index_bytes"), ["16384"]);
    let queried =
        rows(&lab.run("query //a//b a.xml --engine joins:bplus,auto,2-btree --format csv", 0).0);
    assert_eq!(column(&queried, "engine=joins:bplus", "page_reads"), ["2"]);
    for row in joined[1..].iter().chain(&queried) {
        assert!(row["build_time"].parse::<u64>().unwrap() > 0, "{row:?}");
        assert!(row["index_bytes"].parse::<u64>().unwrap() > 0, "{row:?}");
    }
}

#[test]
fn a_key_without_effect_is_named_and_the_run_goes_on() {
    let lab = Lab::new();
    let warnings = |more: &str| {
        let start = "[data.mine]\npath = 'a.xml'\n[[case]]\nname = 'c'\n";
        lab.write("mine.toml", format!("{start}{more}\n"));
        let told = lab.run("mine.toml --scale smoke --counters off", 0).1;
        let about_keys = told.lines().filter(|line| line.contains("no effect"));
        about_keys.map(String::from).collect::<Vec<_>>()
    };
    let join = "join = ['a', 'b']\nrivals = ['merge']\n";
    assert_eq!(
        warnings(&format!("{join}merging = 'max'")),
        ["warning: mine.toml:7:1: `merging` has no effect on case `c`"]
    );
    for (case, key) in [
        (format!("{join}frames = 9"), "frames"),
        (format!("{join}threads = 2"), "threads"),
        ("query = '//a'\nrivals = ['auto']\ncold = true".into(), "cold"),
        ("query = '//a'\nrivals = ['auto']\nranking = 'log'".into(), "ranking"),
        ("query = '//a'\ntop = 1\npage_size = 512".into(), "page_size"),
        ("join = ['a', 'b']\nupdates = 1\naxis = 'child'".into(), "axis"),
        (format!("{join}data = 'mine'\n[data.other]\npath = 'a.xml'"), "data.other"),
    ] {
        let told = warnings(&case);
        assert!(told.len() == 1 && told[0].contains(&format!("`{key}`")), "{case}: {told:?}");
    }
    // A default is idle only if no case uses it.
    let other = "[[case]]\nname = 'd'\njoin = ['a', 'b']\nrivals = ['bplus']\n";
    assert_eq!(warnings(&format!("{join}{other}[defaults]\nframes = 9")), [""; 0]);
    assert_eq!(warnings(&format!("{join}[defaults]\nframes = 9")).len(), 1);
    lab.refuses(
        "join a b a.xml --algorithm merge --page-size 512",
        0,
        "--page-size has no effect on merge",
    );
    assert_eq!(warnings(&format!("{join}direct = false")), [""; 0]);
    lab.refuses("mine.toml --scale smoke --counters off --threads 2", 0, "--threads has no effect");
}

#[test]
fn mistakes_in_cases_and_claims_are_named() {
    let lab = Lab::new();
    let start = "[data.mine]\npath = 'a.xml'\n[[case]]\nname = 'c'\njoin = ['a', 'b']\n";
    let claim = "rivals = ['merge']\n[[claim]]\ntext = 't'\nvalue = 'merge.time'\nabove = 0\n";
    let open = "[[claim.open]]\nparameter = 'p'\nsettings = ['merge', 'hash']\n";
    for (more, message) in [
        ("axis = false".into(), "mine.toml:6:8"),
        ("updates = 5\nrivals = ['merge']".into(), "join that takes updates"),
        (format!("{claim}kind = 'mine'"), "calibration"),
        (format!("{claim}size = 'merge.time'"), "needs `printed`"),
        (format!("{claim}printed = 'paper:merge.tiem'"), "tiem"),
        (format!("{claim}{open}"), "`{setting}`"),
        (format!("{claim}{open}value = '{{setting}}.time'"), "hash"),
    ] {
        lab.write("mine.toml", format!("{start}{more}\n"));
        lab.refuses("mine.toml --scale smoke --counters off", 1, message);
    }
}
