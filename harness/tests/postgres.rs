//! libpq's conventions, against the server that `.ci/run` starts on loopback.

use crate::common::*;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

/// The URL's user, password, host and port.
fn server() -> [String; 4] {
    let url = std::env::var("JOINLAB_TEST_POSTGRES").unwrap();
    let parts: Vec<String> =
        url["postgres://".len()..].split([':', '@', '/']).map(String::from).collect();
    parts[..4].to_vec().try_into().unwrap()
}

/// The number of matches, or else the error.
fn query(lab: &Lab, query: &str, url: &str, variables: &[(&str, &str)]) -> String {
    let mut command = lab.command(&format!("query {query} --count --format csv --db {url}"));
    let output =
        command.env("HOME", lab.path("")).envs(variables.iter().copied()).output().unwrap();
    match output.status.success() {
        true => column(&rows(&String::from_utf8(output.stdout).unwrap()), "", "results").join(" "),
        false => String::from_utf8(output.stderr).unwrap(),
    }
}

const KINGS: &str = "//a//'king' a.xml --engine 2-relation";

#[test]
#[ignore = "needs JOINLAB_TEST_POSTGRES"]
fn variables_and_the_password_file_fill_in_what_the_url_leaves_out() {
    let lab = Lab::new();
    let [user, password, host, port] = server();
    let variables =
        [("PGHOST", &host[..]), ("PGPORT", &port), ("PGUSER", &user), ("PGDATABASE", "postgres")];
    assert!(query(&lab, KINGS, "postgres://", &variables).contains("password"));
    lab.write(".pgpass", format!("{host}:1:*:*:wrong\n{host}:{port}:postgres:{user}:{password}\n"));
    std::fs::set_permissions(
        lab.path(".pgpass"),
        std::os::unix::fs::PermissionsExt::from_mode(0o600),
    )
    .unwrap();
    assert_eq!(query(&lab, KINGS, "postgres://", &variables), "2");
    assert_eq!(query(&lab, KINGS, &format!("host={host}"), &variables[1..]), "2");
}

#[test]
#[ignore = "needs JOINLAB_TEST_POSTGRES and JOINLAB_TEST_CERTIFICATES"]
fn each_sslmode_checks_what_it_says() {
    let lab = Lab::new();
    let [user, password, address, port] = server();
    let folder = std::env::var("JOINLAB_TEST_CERTIFICATES").unwrap();
    // The certificate is for `localhost`, and the database `secure` takes only TLS.
    for (host, settings, expected) in [
        ("localhost", "sslmode=verify-full&sslrootcert=@/root.crt", "2"),
        ("other.example", "sslmode=verify-full&sslrootcert=@/root.crt", "does not match host name"),
        ("other.example", "sslmode=verify-ca&sslrootcert=@/root.crt", "2"),
        ("localhost", "sslmode=verify-ca&sslrootcert=@/stranger.crt", "certificate verify failed"),
        ("localhost", "sslmode=require&sslrootcert=@/stranger.crt", "certificate verify failed"),
        ("localhost", "sslmode=verify-full", "does not exist"),
        ("localhost", "sslmode=require", "2"),
        ("localhost", "sslmode=allow", "2"),
        ("localhost", "keepalives_count=3", "2"),
        ("localhost", "", "2"),
        ("localhost", "sslmode=disable", "no encryption"),
    ] {
        let settings = settings.replace('@', &folder);
        let url = format!(
            "postgres://{user}:{password}@{host}:{port}/secure?hostaddr={address}&{settings}"
        );
        let printed = query(&lab, KINGS, &url, &[]);
        let is_right = if expected == "2" { printed == "2" } else { printed.contains(expected) };
        assert!(is_right && !printed.contains(&password), "{settings}: {printed}");
    }
}

#[test]
#[ignore = "needs JOINLAB_TEST_POSTGRES"]
fn a_word_too_long_for_an_index_row_is_found() {
    let lab = Lab::new();
    let letters =
        (0..9000u64).map(|nth| b'a' + (xxhash_rust::xxh3::xxh3_64(&nth.to_le_bytes()) % 26) as u8);
    let word = String::from_utf8(letters.collect()).unwrap();
    lab.write("protein.xml", format!("<r><s>{word}</s><s>{word}x</s></r>"));
    let url = std::env::var("JOINLAB_TEST_POSTGRES").unwrap();
    let arguments = format!("//s/'{word}' protein.xml --engine 2-relation,4-relation");
    assert_eq!(query(&lab, &arguments, &url, &[]), "1 1");

    lab.write("names.xml", format!("<r><{word}/></r>"));
    assert_eq!(
        query(&lab, &format!("/r/{word} names.xml --engine 2-relation,4-relation"), &url, &[]),
        "1 "
    );
}

/// A server on loopback that has no TLS, and asks for the password in the clear. It keeps all that it hears.
fn eavesdropper() -> (u16, Arc<Mutex<Vec<u8>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let mut message = [0; 1024];
            while let Ok(length @ 1..) = client.read(&mut message) {
                log.lock().unwrap().extend(&message[..length]);
                let reply: &[u8] = match message[..length] {
                    [b'p', ..] => break,
                    [0, 0, 0, 8, ..] => b"N",
                    _ => b"R\0\0\0\x08\0\0\0\x03",
                };
                let _ = client.write_all(reply);
            }
        }
    });
    (port, heard)
}

#[test]
#[ignore = "needs libpq"]
fn no_password_goes_to_another_host_in_the_clear_unless_an_sslmode_allows_it() {
    let lab = Lab::new();
    lab.write(".pgpass", "*:*:*:*:secret\n");
    let private = std::os::unix::fs::PermissionsExt::from_mode(0o600);
    std::fs::set_permissions(lab.path(".pgpass"), private).unwrap();
    // `127.1` reaches the loopback interface, but the lab takes it for the name of another host.
    for (url, variables, is_sent) in [
        ("me:secret@127.1:PORT/db", &[][..], false),
        ("me@127.1:PORT/db", &[("PGPASSWORD", "secret")], false),
        ("me@127.1:PORT/db", &[], false),
        ("me@:PORT/db", &[("PGHOST", "127.1")], false),
        ("me:secret@127.0.0.1:PORT/db", &[("PGREQUIRESSL", "1")], false),
        ("me:secret@127.0.0.1:PORT/db", &[], true),
        ("me:secret@127.1:PORT/db?sslmode=prefer", &[], true),
        ("me@127.1:PORT/db", &[("PGSSLMODE", "disable")], true),
    ] {
        let (port, heard) = eavesdropper();
        let url = format!("postgres://{}", url.replace("PORT", &port.to_string()));
        let error = query(&lab, KINGS, &url, variables);
        let heard = String::from_utf8_lossy(&heard.lock().unwrap()).into_owned();
        assert!(!heard.is_empty() && !error.contains("secret"), "{url}: {error}");
        assert_eq!(heard.contains("secret"), is_sent, "{url} {variables:?}: {error}");
    }
}

#[test]
#[ignore = "needs JOINLAB_TEST_POSTGRES"]
fn another_hosts_refusal_is_told_as_it_is() {
    let lab = Lab::new();
    let url = std::env::var("JOINLAB_TEST_POSTGRES").unwrap().replace("127.0.0.1", "127.1");
    for (url, cause) in [
        (url.clone() + "-none", "\"postgres-none\" does not exist"),
        (url.replace('@', "0@"), "password authentication failed"),
    ] {
        let error = query(&lab, KINGS, &url, &[]);
        assert!(error.contains(cause) && !error.contains("Without TLS"), "{error}");
    }
}
