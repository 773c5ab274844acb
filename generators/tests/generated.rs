//! Generated data has the shape asked for, and the same bytes everywhere.

use corpus::{Index, Source, collect};
use joinlab_generators::{DtdRecipe, Recipe, Size, Target, ZipfRecipe, lists, selectivity};
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

fn generate(recipe: &Recipe, seed: u64) -> Result<TempDir, String> {
    let folder = tempfile::tempdir().unwrap();
    recipe
        .generate(seed, &Target::Folder(folder.path().into()))
        .map(|_| folder)
        .map_err(|error| error.to_string())
}

fn load(folder: &TempDir) -> Index {
    Index::load(&collect(&[folder.path().into()]).unwrap(), &Default::default()).unwrap()
}

fn count(index: &Index, term: &str) -> usize {
    index.count(&term.parse().unwrap())
}

#[track_caller]
fn near(found: usize, wanted: usize, tolerance: f64) {
    assert!(
        (found as f64 / wanted as f64 - 1.0).abs() <= tolerance,
        "{found} is not within {tolerance} of {wanted}"
    );
}

fn zipf(bytes: u64, sample: bool) -> Recipe {
    Recipe::Zipf(ZipfRecipe { size: Size(bytes), documents: 4, sample, ..Default::default() })
}

fn of_dtd(file: &Path, bytes: u64) -> Recipe {
    Recipe::Dtd(DtdRecipe {
        file: Some(file.into()),
        size: Size(bytes),
        depth: 9,
        ..Default::default()
    })
}

fn shared(path: &str) -> PathBuf {
    PathBuf::from(
        std::env::var("JOINLAB_TEST_DATA").expect("JOINLAB_TEST_DATA names the data folder"),
    )
    .join(path)
}

#[track_caller]
fn assert_valid(folder: &TempDir, dtd: &Path) {
    let output = Command::new("xmllint")
        .args(["--noout", "--dtdvalid"])
        .arg(dtd)
        .arg(folder.path().join("000001.xml"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{dtd:?}: {:.600}", String::from_utf8_lossy(&output.stderr));
}

/// A change here changes users' data: raise `VERSION` with it.
#[test]
fn a_seed_fixes_the_bytes() {
    let size = Size(100_000);
    let recipes = [
        zipf(size.0, false),
        zipf(size.0, true),
        Recipe::Dtd(DtdRecipe { size, ..Default::default() }),
        Recipe::Xmark(size),
        Recipe::Plays(size),
        Recipe::Bibliography(size),
        Recipe::Halverson(vec![[2, 2]]),
    ];
    let checksum = |recipe, seed| {
        Source::checksum(&collect(&[generate(recipe, seed).unwrap().path().into()]).unwrap())
            .unwrap()
    };
    let checksums: Vec<String> = recipes.iter().map(|recipe| checksum(recipe, 1)).collect();
    assert_eq!(
        checksums.join(" "),
        "xxh3:76d0bfef5d92b3e3 xxh3:99d02e262d9aa073 xxh3:c1432b4227fe00b1 xxh3:3dedb3590ba7cc3c \
         xxh3:c42c7b3d1a8b9f68 xxh3:3fdd90e1869cc5d6 xxh3:e60fd48de5ada4fd"
    );
    assert_ne!(checksum(&recipes[0], 2), checksums[0]);
}

#[test]
fn zipf_meets_its_quotas_exactly_and_samples_near_them() {
    for (sample, tolerance) in [(false, 0.001), (true, 0.06)] {
        let index = load(&generate(&zipf(2_000_000, sample), 3).unwrap());
        assert_eq!(
            (index.stats().documents, index.stats().words, count(&index, "foot")),
            (4, 200_000, 4)
        );
        near(index.stats().bytes as usize, 2_000_000, 0.1);
        near(count(&index, "e1"), 8 * count(&index, "e4"), tolerance + 0.002);
        let mut words: Vec<usize> =
            index.words().map(|word| count(&index, &format!("'{word}'"))).collect();
        words.sort_by(|a, b| b.cmp(a));
        // 200,000 words ÷ (H(100,000) × rank 10).
        near(words[9], 1654, tolerance);
    }
}

#[test]
fn stand_ins_are_shaped_after_their_tables() {
    let plays = load(&generate(&Recipe::Plays(Size(8_000_000)), 1).unwrap());
    near(plays.stats().elements, 179_726, 0.1);
    near(plays.stats().words, 474_057, 0.1);
    near(count(&plays, "LINE"), 107_833, 0.1);
    assert_eq!((plays.stats().documents, count(&plays, "'embrasures'")), (37, 1));
    assert_eq!(count(&plays, "'mutation'"), 1);
    let bibliography = load(&generate(&Recipe::Bibliography(Size(5_300_000)), 1).unwrap());
    near(bibliography.stats().elements, 159_501, 0.1);
    near(bibliography.stats().words, 365_515, 0.1);
    near(count(&bibliography, "author"), 28_751, 0.1);
    near(
        load(&generate(&Recipe::Halverson(vec![[40, 1]]), 1).unwrap()).stats().elements,
        21_935,
        0.1,
    );
    for recipe in [Recipe::Companies, Recipe::Cars, Recipe::Astronomy, Recipe::Xmark] {
        near(
            load(&generate(&recipe(Size(3_000_000)), 1).unwrap()).stats().bytes as usize,
            3_000_000,
            0.1,
        );
    }
}

#[test]
fn the_treebanks_are_recursive_and_chains_are_as_deep_as_asked() {
    let index_of = |recipe: Recipe| {
        let folder = tempfile::tempdir().unwrap();
        recipe.generate(1, &Target::Folder(folder.path().into())).unwrap();
        load(&folder)
    };
    let size = Size(1_500_000);
    for (recipe, name) in [(Recipe::Treebank(size), "NP"), (Recipe::Greek(size), "Node")] {
        assert!(recipe.is_stand_in());
        let index = index_of(recipe);
        near(index.stats().bytes as usize, 1_500_000, 0.1);
        // The real ones are 33 and 36 deep.
        assert!((28..45).contains(&index.stats().max_depth), "{name}");
        let list = index.postings(&name.parse().unwrap());
        let nested = list.windows(2).filter(|pair| pair[0].contains(&pair[1])).count();
        assert!(nested * 5 > list.len(), "{name}");
    }
    let chains = index_of(Recipe::Nested([3, 50]));
    assert_eq!((count(&chains, "a"), chains.stats().max_depth), (150, 53));
}

fn with_dtd<T>(text: &str, work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.dtd"), text).unwrap();
    work(&folder.path().join("t.dtd"))
}

const AWKWARD: [&str; 5] = [
    "<!ELEMENT a (#PCDATA)>",
    "<!ELEMENT r ANY><!ELEMENT b (b?, c)><!ELEMENT c EMPTY>",
    "<!ELEMENT r (a, a)><!ELEMENT a (a?, (b | gone))><!ELEMENT b (#PCDATA)>",
    "<!ELEMENT r (ref+, (x | target)?)><!ELEMENT ref EMPTY><!ELEMENT x EMPTY><!ELEMENT target EMPTY><!ATTLIST ref to IDREFS #REQUIRED><!ATTLIST target id ID #IMPLIED>",
    "<!ELEMENT e ((e, e) | (n?)*)><!ELEMENT n EMPTY><!ATTLIST n k (x|y) 'x' t NMTOKEN #REQUIRED>",
];

#[test]
fn awkward_dtds_end_at_their_size_and_depth() {
    for text in AWKWARD {
        let stats =
            with_dtd(text, |file| load(&generate(&of_dtd(file, 50_000), 1).unwrap()).stats());
        near(stats.bytes as usize, 50_000, 0.1);
        assert!(stats.max_depth <= 9, "{text}");
    }
}

#[test]
fn unsatisfiable_dtds_get_place_and_cause() {
    let chain: String = (0..12).map(|n| format!("<!ELEMENT e{n} (e{})>", n + 1)).collect();
    for (text, message) in [
        (
            "<!ELEMENT r (a)>\n<!ELEMENT a (a+)>",
            "t.dtd:2:11: no document satisfies the DTD: `a` must contain itself",
        ),
        (
            "<!ELEMENT r (gone)>",
            "t.dtd:1:11: no document satisfies the DTD: `r` needs an element that is not declared",
        ),
        ("<!ELEMENT r EMPTY><!ATTLIST r to IDREF #REQUIRED>", "t.dtd:1:11: an IDREF is required"),
        (&(chain + "<!ELEMENT e12 EMPTY>"), "needs a depth of 13"),
        ("<!-- nothing -->", "declares no element"),
    ] {
        let error = with_dtd(text, |file| generate(&of_dtd(file, 1000), 1).unwrap_err());
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn thinning_reaches_the_shares_asked_for() {
    let index = load(
        &generate(
            &Recipe::Dtd(DtdRecipe { size: Size(3_000_000), depth: 5, ..Default::default() }),
            1,
        )
        .unwrap(),
    );
    let [employees, names] =
        ["employee", "name"].map(|term| index.postings(&term.parse().unwrap()));
    for wanted in [[0.9, 0.9], [0.15, 0.9], [0.85, 0.1], [0.05, 0.4]] {
        let [ancestors, descendants] = selectivity::thin(&employees, &names, wanted, 1);
        for (reached, wanted) in
            selectivity::reached(&ancestors, &descendants).into_iter().zip(wanted)
        {
            assert!((reached.unwrap() / wanted - 1.0).abs() < 0.1, "{reached:?} for {wanted}");
        }
    }
}

#[test]
fn flat_lists_and_their_shares_agree_with_brute_force() {
    let [ancestors, descendants] = lists::flat(300, 500, 0.2, 1);
    let joined = ancestors.iter().filter(|a| descendants.iter().any(|d| a.contains(d))).count();
    assert_eq!(descendants.iter().filter(|d| ancestors.iter().any(|a| a.contains(d))).count(), 100);
    assert_eq!(
        selectivity::reached(&ancestors, &descendants),
        [Some(joined as f64 / 300.0), Some(0.2)]
    );
}

#[test]
#[ignore = "needs xmllint and JOINLAB_TEST_DATA"]
fn documents_from_dtds_are_valid_and_of_their_size() {
    let check = |dtd: &Path| {
        for (seed, bytes) in [(1, 60_000), (2, 2_000_000)] {
            let folder = generate(&of_dtd(dtd, bytes), seed).unwrap();
            assert_valid(&folder, dtd);
            near(load(&folder).stats().bytes as usize, bytes as usize, 0.1);
        }
    };
    [
        PathBuf::from("tests/department.dtd"),
        shared("dtd/play.dtd"),
        shared("dtd/auction.dtd"),
        shared("dblp/dblp.dtd"),
    ]
    .iter()
    .for_each(|dtd| check(dtd));
    AWKWARD.iter().for_each(|text| with_dtd(text, check));
}

#[test]
#[ignore = "needs xmllint and JOINLAB_TEST_DATA"]
fn auction_data_is_valid_and_has_xmarks_counts() {
    assert_valid(&generate(&Recipe::Xmark(Size(10_000)), 1).unwrap(), &shared("dtd/auction.dtd"));
    let folder = generate(&Recipe::Xmark(Size(117_000_000)), 1).unwrap();
    assert_valid(&folder, &shared("dtd/auction.dtd"));
    let index = load(&folder);
    near(index.stats().bytes as usize, 117_000_000, 0.1);
    for (name, wanted) in [
        ("item", 21_750),
        ("person", 25_500),
        ("open_auction", 12_000),
        ("keyword", 69_969),
        ("listitem", 60_481),
        ("parlist", 20_813),
        ("text", 105_114),
    ] {
        near(count(&index, name), wanted, 0.1);
    }
}

#[test]
#[ignore = "needs xmllint and the W3C's DTDs"]
fn documents_from_dtds_declare_their_prefixes() {
    let check = |dtd: &Path| {
        for seed in 1..4 {
            let entities = vec!["/usr/share/xml".into()];
            let recipe = DtdRecipe {
                file: Some(dtd.into()),
                entities,
                size: Size(30_000),
                ..Default::default()
            };
            let folder = generate(&Recipe::Dtd(recipe), seed).unwrap();
            assert_valid(&folder, dtd);
            // An undeclared prefix gives a message, and no failure.
            let file = folder.path().join("000001.xml");
            let output = Command::new("xmllint").arg("--noout").arg(&file).output().unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{dtd:?}");
            assert!(std::fs::read_to_string(file).unwrap().contains("xmlns"), "{dtd:?}");
        }
    };
    for text in [
        "<!ELEMENT d (l+)> <!ATTLIST d xmlns:x CDATA #FIXED 'urn:x'> <!ELEMENT l EMPTY>
         <!ATTLIST l xmlns:x CDATA #IMPLIED x:href CDATA #REQUIRED>",
        "<!ELEMENT d (m:e | never:e)*> <!ELEMENT m:e (#PCDATA)> <!ELEMENT never:e EMPTY>
         <!ATTLIST m:e xmlns:m CDATA #REQUIRED other:k CDATA #IMPLIED xmlns CDATA #REQUIRED>",
    ] {
        with_dtd(text, check);
    }
    let w3c = Path::new("/usr/share/xml/w3c-sgml-lib/schema/dtd");
    ["REC-SVG11-20110816/svg11.dtd", "REC-MathML3-20101021/mathml3.dtd"]
        .iter()
        .for_each(|dtd| check(&w3c.join(dtd)));
    with_dtd("<!ELEMENT m:d EMPTY>", |dtd: &Path| {
        let error = generate(&of_dtd(dtd, 100), 1).err().unwrap().to_string();
        assert!(error.contains("needs the prefix `m`"), "{error}");
    });
}
