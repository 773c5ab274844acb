//! `data list`, `data get` and `--data real`, against a mirror on loopback.

mod server;

use crate::common::{Lab, column, rows};
use server::Server;
use std::io::Write;
use std::path::PathBuf;

/// Of the shape of DBLP, which has no checksum.
fn archive(word: &str) -> String {
    format!("<dblp>{}</dblp>", format!("<article><title>{word}</title></article>").repeat(100))
}

fn mirrored_from(mut lab: Lab, folder: PathBuf) -> (Lab, Server) {
    let server = Server::new(folder, None);
    lab.set("JOINLAB_MIRROR", format!("http://127.0.0.1:{}/", server.port));
    (lab, server)
}

fn mirrored() -> (Lab, Server) {
    let lab = Lab::new();
    lab.write("mirror/dblp/dblp.xml", archive("old"));
    lab.write("mirror/dblp/dblp.dtd", "<!ELEMENT dblp ANY>");
    let folder = lab.path("mirror");
    mirrored_from(lab, folder)
}

fn state_of(lab: &Lab, name: &str) -> String {
    column(&rows(&lab.run("data list --format csv", 0).0), &format!("name={name}"), "state")[0]
        .into()
}

#[test]
fn what_is_fetched_takes_the_place_of_its_stand_in_only_when_asked() {
    let (lab, server) = mirrored();
    lab.write(
        "t.toml",
        "format = 1\n[[case]]\nname = 'c'\ndata = 'dblp'\nsizes = true\nrivals = ['2-btree']",
    );
    let run = "t.toml --scale smoke --counters off";
    lab.refuses(&format!("{run} --data real"), 1, "joinlab data get");
    lab.refuses("data get dbpl", 2, "dblp");
    assert_eq!(state_of(&lab, "dblp"), "not fetched");
    assert!(server.state().requests.is_empty());

    let (folder, told) = lab.run("data get dblp", 0);
    assert_eq!(PathBuf::from(folder.trim()), lab.path("cache/real/dblp"));
    assert!(
        told.contains("Licence") && lab.read("cache/real/dblp/CREDIT.txt").contains("Dagstuhl")
    );
    let asked = server.state().requests.len();
    lab.run("data get dblp", 0);
    let data_of = |options: &str| {
        lab.run(&format!("{run} {options}"), 0);
        let results = rows(&lab.read("out/t/results.csv"));
        (results[0]["dataset"].clone(), column(&results, "metric=elements", "value")[0].to_string())
    };
    assert_eq!(data_of("").0, "dblp (stand-in)");
    assert_eq!(data_of("--data real"), ("dblp".into(), "201".into()));
    assert_eq!(data_of("--data dblp=a.xml --data real").1, "6");
    assert_eq!(server.state().requests.len(), asked);

    std::fs::remove_file(lab.path("cache/real/dblp/dblp.xml")).unwrap();
    lab.refuses(&format!("{run} --data real"), 1, "has gone or changed");
}

#[test]
fn a_cut_download_is_no_data_set_and_goes_on() {
    for (word, ignores_ranges, has_no_tags) in
        [("old", false, false), ("new", false, false), ("old", true, false), ("new", false, true)]
    {
        let (lab, server) = mirrored();
        server.state().cut_after = Some(500);
        server.state().has_no_tags = has_no_tags;
        lab.refuses("data get dblp", 1, "dblp.xml: the connection was cut after");
        assert!(!lab.path("cache/real/dblp").exists());
        assert_eq!(state_of(&lab, "dblp"), "interrupted");

        lab.write("mirror/dblp/dblp.xml", archive(word));
        *server.state() = server::State { ignores_ranges, has_no_tags, ..Default::default() };
        lab.run("data get dblp", 0);
        assert_eq!(lab.read("cache/real/dblp/dblp.xml"), archive(word));
        let went_on = server.state().requests.iter().any(|own| own.contains("range: bytes=1500-"));
        assert_eq!(went_on, !has_no_tags);
    }
}

#[test]
fn wrong_bytes_are_refused_and_removed() {
    let (lab, _server) = mirrored();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(archive("x").as_bytes()).unwrap();
    let packed = packed.finish().unwrap();
    for (name, file, bytes, message) in [
        ("shakespeare", "a_and_c.xml", &b"<PLAY/>"[..], "a_and_c.xml: wrong checksum"),
        ("shakespeare", "a_and_c.xml", &vec![b' '; 1 << 20], "longer than"),
        ("dblp", "dblp.xml", b"<error>Please log in</error>", "it has no `dblp`"),
        ("dblp", "dblp.xml", b"\n<!DOCTYPE html><title>Are you a bot?</title>", "a web page"),
        ("shakespeare", "a_and_c.xml", b"<html lang='en'>", "a web page"),
        ("dblp", "dblp.xml", b"<dblp><article>", "dblp.xml:1"),
        ("dblp", "dblp.xml.gz", &packed[..packed.len() - 3], "dblp.xml.gz"),
        ("xmark", "other.xml", b"", "404"),
    ] {
        lab.write(&format!("mirror/{name}/{file}"), bytes);
        lab.refuses(&format!("data get {name}"), 1, message);
        assert_eq!(state_of(&lab, name), "not fetched");
    }
    lab.write("mirror/dblp/dblp.xml.gz", &packed);
    lab.run("data get dblp", 0);
}

#[test]
fn a_snapshot_is_held_to_its_md5_and_finds_its_dated_dtd() {
    use md5::Digest;
    let lab = Lab::new();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    write!(packed, "<!DOCTYPE dblp SYSTEM 'dblp-2023-06-28.dtd'>{}", archive("&uuml;")).unwrap();
    let packed = packed.finish().unwrap();
    lab.write("mirror/dblp/dblp-2026-10-03.xml.gz", &packed);
    lab.write("mirror/dblp/dblp-2023-06-28.dtd", "<!ENTITY uuml '&#252;'>");
    let folder = lab.path("mirror");
    let (lab, _server) = mirrored_from(lab, folder);
    let publish = |bytes: &[u8]| {
        let sum: String =
            md5::Md5::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        lab.write(
            "mirror/dblp/dblp-2026-10-03.xml.gz.md5",
            format!("{sum}  dblp-2026-10-03.xml.gz\n"),
        );
    };
    publish(b"another file");
    lab.refuses("data get dblp", 1, "wrong checksum: MD5");
    publish(&packed);
    lab.run("data get dblp", 0);
    assert_eq!(lab.run("query //title/'ü' cache/real/dblp", 0).0.lines().count(), 100);
}

#[test]
fn a_busy_server_is_waited_for_as_long_as_it_asks() {
    let (lab, server) = mirrored();
    let busy = |wait: &str| format!("429 Too Many Requests\r\nRetry-After: {wait}");
    server.state().answers = vec![busy("3600")];
    lab.refuses("data get dblp", 1, "try again in 1h");
    server.state().answers = vec![busy("0"); 5];
    lab.refuses("data get dblp", 1, "the server answers 429");
    server.state().answers = vec![busy("Sun, 06 Nov 1994 08:49:37 GMT"), busy("1")];
    let start = std::time::Instant::now();
    lab.refuses("data get dblp", 0, "waiting 1s");
    assert!(start.elapsed().as_secs() >= 1);
}

#[test]
#[cfg(unix)]
fn a_file_that_cannot_be_written_leaves_nothing() {
    let (lab, _server) = mirrored();
    let joinlab = lab.command("");
    let output = std::process::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" data get dblp"])
        .arg(joinlab.get_program())
        .env_clear()
        .envs(joinlab.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .output()
        .unwrap();
    let told = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && told.contains("cannot write"), "{told}");
    assert_eq!(state_of(&lab, "dblp"), "not fetched");
}

#[test]
fn a_proxy_is_used_and_a_password_is_not_shown() {
    let (mut lab, server) = mirrored();
    lab.set("JOINLAB_MIRROR", "http://me:secret@127.0.0.1:1");
    let (_, told) = lab.run("data get dblp", 1);
    assert!(told.contains("no answer") && !told.contains("secret"), "{told}");
    lab.set("ALL_PROXY", format!("http://127.0.0.1:{}", server.port));
    lab.run("data get dblp", 0);
    assert!(server.state().requests[0].starts_with("connect 127.0.0.1:1 "));
}

#[test]
#[ignore = "needs JOINLAB_TEST_CERTIFICATES"]
fn a_server_must_have_a_certificate_that_is_trusted() {
    let certificates = PathBuf::from(std::env::var_os("JOINLAB_TEST_CERTIFICATES").unwrap());
    let (mut lab, _) = mirrored();
    let server = Server::new(lab.path("mirror"), Some(&certificates));
    lab.set("JOINLAB_MIRROR", format!("https://localhost:{}", server.port));
    lab.set("SSL_CERT_FILE", certificates.join("stranger.crt"));
    lab.refuses("data get dblp", 1, "certificate");
    lab.set("SSL_CERT_FILE", certificates.join("root.crt"));
    lab.run("data get dblp", 0);
}

#[test]
#[ignore = "needs JOINLAB_TEST_DATA"]
fn the_fetched_plays_give_table_4() {
    let (lab, server) =
        mirrored_from(Lab::new(), std::env::var_os("JOINLAB_TEST_DATA").unwrap().into());
    server.state().cut_after = Some(150_000);
    lab.run("data get shakespeare", 0);
    let (printed, _) = lab.run("zhang-joins --data real --scale smoke --counters off", 0);
    let results = rows(&lab.read("out/zhang-joins/results.csv"));
    let pairs = |rival: &str| {
        column(
            &results,
            &format!("dataset=shakespeare algorithm={rival} metric=pairs_compared source=count"),
            "value",
        )
    };
    assert_eq!(pairs("mpmgjn:redb"), ["5", "7131", "89716", "2366"]);
    assert_eq!(pairs("merge")[..3], ["1653", "984948", "10175904"]);
    assert!(!printed.contains("get shakespeare"), "{printed}");

    server.state().cut_after = None;
    let (folders, _) = lab.run("data get treebank greek xmark dblp nasa", 0);
    let documents = |folder: &str| {
        rows(&lab.run(&format!("stats {folder} --format csv"), 0).0)[0]["documents"].clone()
    };
    assert_eq!(folders.lines().map(documents).collect::<Vec<_>>(), ["63", "3", "1", "1", "1"]);
    lab.write("cache/real/xmark/XMarkAuction.xml", "<site/>");
    lab.refuses("data get xmark", 1, "has gone or changed");
}
