//! libpq's conventions, against the server that `.ci/run` starts on loopback.

mod common;

use common::*;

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
        ("localhost", "sslmode=verify-full&sslrootcert=@/server.crt", "2"),
        ("other.example", "sslmode=verify-full&sslrootcert=@/root.crt", "not valid for name"),
        ("other.example", "sslmode=verify-ca&sslrootcert=@/root.crt", "2"),
        ("localhost", "sslmode=verify-ca&sslrootcert=@/stranger.crt", "invalid peer certificate"),
        ("localhost", "sslmode=require&sslrootcert=@/stranger.crt", "invalid peer certificate"),
        ("localhost", "sslrootcert=system", "invalid peer certificate"),
        ("localhost", "sslmode=verify-full", "root.crt does not exist"),
        ("localhost", "sslmode=require", "2"),
        ("localhost", "sslmode=allow", "2"),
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
