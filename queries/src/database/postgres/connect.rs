//! Connects as libpq does, but keeps a password from crossing the network in the clear.
//!
//! Left to itself, libpq tries TLS and then goes on without, and sends the password if the server asks.

use super::libpq::{Connection, Failure, Settings, settings_of};
use crate::database::redact;
use std::{env, net::IpAddr};

const KEPT_BACK: &str =
    "Without TLS no password is sent to another host, unless you set an `sslmode` that allows it";

/// No error repeats the password.
pub(super) fn connect(url: &str) -> Result<Connection, String> {
    open(url).map_err(|why| without_secrets(&why.to_string(), url))
}

fn open(url: &str) -> Result<Connection, Failure> {
    let [written, mut settings] = settings_of(url)?;
    settings.entry("connect_timeout".into()).or_insert("10".into());
    settings.insert("client_encoding".into(), "UTF8".into());
    let open_with = |changes: &[(&str, &str)]| {
        let mut settings = settings.clone();
        settings.extend(changes.iter().map(|&(key, value)| (key.into(), value.into())));
        Connection::open(&settings)
    };
    let has_own_mode = written.contains_key("sslmode")
        || env::var_os("PGSSLMODE").is_some()
        || settings["sslmode"] != "prefer";
    if has_own_mode || stays_on_this_host(&settings) {
        return open_with(&[]);
    }
    let why_not_encrypted = match open_with(&[("sslmode", "require")]) {
        Err(Failure::Other(why)) => why,
        encrypted => return encrypted,
    };
    // A server may need no password. This path can be no file, so none is looked up.
    match open_with(&[("password", ""), ("passfile", "/dev/null/none")]) {
        Err(Failure::AfterPassword(_)) => {
            Err(Failure::Other(format!("{why_not_encrypted}. {KEPT_BACK}")))
        }
        other => other,
    }
}

/// Whether each server of the list is behind a local socket, or on the loopback interface.
fn stays_on_this_host(settings: &Settings) -> bool {
    let [hosts, addresses] = ["host", "hostaddr"]
        .map(|key| Vec::from_iter(settings.get(key).map_or("", String::as_str).split(',')));
    (0..hosts.len().max(addresses.len())).all(|nth| {
        let address = addresses.get(nth).filter(|address| !address.is_empty());
        let place = *address.or(hosts.get(nth)).unwrap_or(&"");
        let is_socket = place.is_empty() || place.starts_with(['/', '@']);
        is_socket
            || place == "localhost"
            || place.parse().is_ok_and(|own: IpAddr| own.is_loopback())
    })
}

/// libpq quotes what it cannot use. In a URL that is badly written, that may be a part of the password.
fn without_secrets(message: &str, url: &str) -> String {
    let shown = redact(url);
    let is_secret = |quoted: &str| url.contains(quoted) && !shown.contains(quoted);
    let pieces = message.split('"').map(|piece| if is_secret(piece) { "***" } else { piece });
    Vec::from_iter(pieces).join("\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_other_host_in_the_list_is_enough_to_guard_the_password() {
        let stays = |host: &str, address: &str| {
            stays_on_this_host(
                &[("host".into(), host.into()), ("hostaddr".into(), address.into())].into(),
            )
        };
        for (host, address) in
            [("", ""), ("/run/pg,localhost,::1", ""), ("db.example", "127.0.0.2")]
        {
            assert!(stays(host, address), "{host} {address}");
        }
        for (host, address) in [
            ("localhost,db.example", ""),
            ("localhost", "192.0.2.1"),
            ("", ",192.0.2.1"),
            ("localhost.example", ""),
        ] {
            assert!(!stays(host, address), "{host} {address}");
        }
    }

    #[test]
    fn a_message_keeps_all_but_the_pieces_of_a_password() {
        let message = r#"no host "cret@db" for "me""#;
        assert_eq!(
            without_secrets(message, "postgres://me:se@cret@db/x"),
            r#"no host "***" for "me""#
        );
    }
}
