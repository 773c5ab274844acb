//! Where and how to reach PostgreSQL, by libpq's conventions: what the URL or the `key=value` list
//! leaves out comes from the `PG…` variables, and a password from the password file.

use super::tls::{self, Mode};
use percent_encoding::percent_decode_str;
use postgres::config::SslMode;
use postgres::{Client, Config, NoTls};
use std::collections::BTreeMap;
use std::error::Error as _;
use std::path::{Path, PathBuf};

/// The settings that a variable can give.
const VARIABLES: [(&str, &str); 17] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("service", "PGSERVICE"),
];

/// Settings of libpq's that change nothing here. The lab always talks UTF-8, and has no GSSAPI.
const IDLE: [&str; 7] = [
    "client_encoding",
    "fallback_application_name",
    "gssdelegation",
    "gssencmode",
    "gsslib",
    "krbsrvname",
    "sslcompression",
];

type Settings = BTreeMap<String, String>;

#[derive(Clone)]
pub(super) struct Conninfo {
    /// One for each host, to be tried in turn.
    servers: Vec<Config>,
    tls: tls::Settings,
}

pub(super) fn cause(error: &postgres::Error) -> String {
    error.source().map_or_else(|| error.to_string(), |source| format!("{error}: {source}"))
}

impl Conninfo {
    /// No error repeats the password.
    pub fn new(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Conninfo, String> {
        let scheme = ["postgres://", "postgresql://"].iter().find_map(|own| text.strip_prefix(own));
        let mut settings = scheme.map_or_else(|| read_pairs(text), read_url)?;
        settings.retain(|_, value| !value.is_empty());
        // JDBC's way to ask for encryption, which libpq takes too.
        if settings.get("ssl").is_some_and(|value| value == "true") {
            settings.remove("ssl");
            settings.entry("sslmode".into()).or_insert("require".into());
        }
        for (key, name) in VARIABLES {
            if let Some(value) = variable(name).filter(|value| !value.is_empty()) {
                settings.entry(key.into()).or_insert(value);
            }
        }
        if settings.remove("service").is_some() && !settings.contains_key("host") {
            return Err("service files are not read; name the host".into());
        }
        take_idle(&mut settings)?;
        let home = variable("HOME").map(PathBuf::from).unwrap_or_default();
        let tls = tls::Settings::take(&mut settings, &home.join(".postgresql"))?;
        let passfile = settings.remove("passfile").map_or(home.join(".pgpass"), PathBuf::from);
        settings.entry("connect_timeout".into()).or_insert("10".into());
        if let Ok(user) = whoami::username() {
            settings.entry("user".into()).or_insert(user);
        }

        let mut list = |key: &str| -> Vec<String> {
            settings.remove(key).unwrap_or_default().split(',').map(String::from).collect()
        };
        let [hosts, addresses, ports] = ["host", "hostaddr", "port"].map(&mut list);
        let server = |nth: usize| {
            let own = |list: &[String]| list.get(nth).filter(|own| !own.is_empty()).cloned();
            let port = if ports.len() == 1 { Some(ports[0].clone()) } else { own(&ports) };
            let port = port.filter(|port| !port.is_empty()).unwrap_or("5432".into());
            let host = own(&hosts).or(own(&addresses)).unwrap_or_else(|| local_host(&port));
            let mut settings = settings.clone();
            settings.extend(own(&addresses).map(|address| ("hostaddr".into(), address)));
            settings.extend([("host".into(), host), ("port".into(), port)]);
            if !settings.contains_key("password") {
                let password = look_up_password(&passfile, &settings);
                settings.extend(password.map(|password| ("password".into(), password)));
            }
            config_of(&settings)
        };
        let servers =
            (0..hosts.len().max(addresses.len())).map(server).collect::<Result<_, _>>()?;
        Ok(Conninfo { servers, tls })
    }

    /// The first server that takes the connection, or else why the last did not.
    pub fn connect(&self) -> Result<Client, String> {
        let mut why = String::new();
        for server in &self.servers {
            match self.connect_to(server) {
                Ok(client) => return Ok(client),
                Err(cause) => why = cause,
            }
        }
        Err(why)
    }

    fn connect_to(&self, server: &Config) -> Result<Client, String> {
        let plain = || {
            server.clone().ssl_mode(SslMode::Disable).connect(NoTls).map_err(|error| cause(&error))
        };
        let encrypted = |mode: SslMode| {
            server
                .clone()
                .ssl_mode(mode)
                .connect(self.tls.connector()?)
                .map_err(|error| cause(&error))
        };
        let is_socket = !matches!(server.get_hosts(), [postgres::config::Host::Tcp(_)]);
        match self.tls.mode {
            _ if is_socket => plain(),
            Mode::Disable => plain(),
            Mode::Allow => plain().or_else(|why| encrypted(SslMode::Require).map_err(|_| why)),
            Mode::Prefer => encrypted(SslMode::Prefer).or_else(|why| plain().map_err(|_| why)),
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => encrypted(SslMode::Require),
        }
    }
}

fn take_idle(settings: &mut Settings) -> Result<(), String> {
    if settings.get("gssencmode").is_some_and(|mode| mode != "disable" && mode != "prefer") {
        return Err("there is no GSSAPI here, so `gssencmode` is `disable` or `prefer`".into());
    }
    settings.retain(|key, _| !IDLE.contains(&&key[..]));
    Ok(())
}

/// The folder of a local server's socket if there is one, and else `localhost`.
fn local_host(port: &str) -> String {
    let has_socket = |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
    ["/var/run/postgresql", "/tmp"].into_iter().find(has_socket).unwrap_or("localhost").into()
}

fn config_of(settings: &Settings) -> Result<Config, String> {
    let quoted = |value: &str| value.replace('\\', "\\\\").replace('\'', "\\'");
    let pairs: Vec<String> =
        settings.iter().map(|(key, value)| format!("{key}='{}'", quoted(value))).collect();
    pairs.join(" ").parse().map_err(|error| cause(&error))
}

/// `[user[:password]@][host[:port][,…]][/database][?key=value&…]`.
fn read_url(url: &str) -> Result<Settings, String> {
    let mut settings = Settings::new();
    let mut set = |key: &str, value: &str| {
        settings.insert(key.into(), percent_decode_str(value).decode_utf8_lossy().into());
    };
    // An `@` in a setting after the `?` parts nothing off.
    let is_login = |(login, _): &(&str, &str)| {
        !login.split_once('?').is_some_and(|(_, after)| after.contains('='))
    };
    let (login, rest) = url.split_once('@').filter(is_login).unwrap_or(("", url));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    set("user", user);
    set("password", password);

    let (place, others) = rest.split_once('?').unwrap_or((rest, ""));
    let (servers, database) = place.split_once('/').unwrap_or((place, ""));
    set("dbname", database);
    let (hosts, ports): (Vec<&str>, Vec<&str>) = (servers.split(','))
        .map(|server| {
            server.rsplit_once(':').filter(|_| !server.ends_with(']')).unwrap_or((server, ""))
        })
        .map(|(host, port)| (host.trim_matches(['[', ']']), port))
        .unzip();
    set("host", &hosts.join(","));
    if ports.iter().any(|port| !port.is_empty()) {
        set("port", &ports.join(","));
    }
    for pair in others.split('&').filter(|pair| !pair.is_empty()) {
        let (key, value) = pair.split_once('=').ok_or("a setting after `?` lacks its `=`")?;
        set(key, value);
    }
    Ok(settings)
}

/// `host=here password='a \' b'`.
fn read_pairs(text: &str) -> Result<Settings, String> {
    let mut settings = Settings::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let is_key = |(key, _): &(&str, &str)| {
            key.trim().chars().all(|c| c.is_ascii_lowercase() || c == '_')
        };
        let (key, after) =
            rest.split_once('=').filter(is_key).ok_or("nor is it a list of key=value")?;
        let mut chars = after.trim_start().chars();
        let is_quoted = chars.as_str().starts_with('\'') && chars.next().is_some();
        let mut value = String::new();
        loop {
            match chars.next() {
                None if is_quoted => return Err("a quote is never closed".into()),
                Some('\'') if is_quoted => break,
                Some('\\') => value.extend(chars.next()),
                Some(c) if is_quoted || !c.is_whitespace() => value.push(c),
                _ => break,
            }
        }
        settings.insert(key.trim().into(), value);
        rest = chars.as_str().trim_start();
    }
    Ok(settings)
}

/// The password of the first line `host:port:database:user:password` that fits. `*` fits anything.
fn look_up_password(file: &Path, settings: &Settings) -> Option<String> {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&file.metadata().ok()?) & 0o077 != 0 {
        eprintln!(
            "warning: {} is not used, since others may read it; chmod it to 600",
            file.display()
        );
        return None;
    }
    let user = settings.get("user")?.as_str();
    let database = settings.get("dbname").map_or(user, String::as_str);
    let host = settings["host"].as_str();
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let fields = fields_of(line);
        let fits = |nth: usize, own: &str| fields[nth] == "*" || fields[nth] == own;
        let is_for_this = fields.len() >= 5
            && (fits(0, host) || (host.starts_with('/') && fits(0, "localhost")))
            && fits(1, &settings["port"])
            && fits(2, database)
            && fits(3, user);
        is_for_this.then(|| fields[4].clone())
    })
}

/// Splits at each colon that no backslash comes before.
fn fields_of(line: &str) -> Vec<String> {
    let mut fields = Vec::new();
    let mut field = String::new();
    let mut chars = line.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => field.extend(chars.next()),
            ':' => fields.push(std::mem::take(&mut field)),
            _ => field.push(c),
        }
    }
    fields.push(field);
    fields
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each server as `user:password@host:port/database`.
    fn servers(text: &str, variables: &[(&str, &str)]) -> Result<Vec<String>, String> {
        let variable =
            |name: &str| variables.iter().find(|own| own.0 == name).map(|own| own.1.into());
        let show = |server: &Config| {
            let password = String::from_utf8_lossy(server.get_password().unwrap_or_default());
            let host = format!("{:?}", server.get_hosts()[0]);
            let host = host.split('"').nth(1).unwrap();
            let database = server.get_dbname().unwrap_or_default();
            format!(
                "{}:{password}@{host}:{}/{database}",
                server.get_user().unwrap(),
                server.get_ports()[0]
            )
        };
        Ok(Conninfo::new(text, variable)?.servers.iter().map(show).collect())
    }

    #[test]
    fn the_text_comes_before_the_variables() {
        let variables = [("PGHOST", "vh"), ("PGPORT", "7"), ("PGUSER", "vu"), ("PGDATABASE", "vd")];
        for (text, expected) in [
            ("postgres://u:p%40'@h:1/d", &["u:p@'@h:1/d"][..]),
            ("postgres://h?gssencmode=disable&client_encoding=LATIN1&ssl=true", &["vu:@h:7/vd"]),
            ("postgresql://", &["vu:@vh:7/vd"]),
            ("postgres://h/d?user=a@b&sslmode=verify-full", &["a@b:@h:7/d"]),
            ("postgres://u@[::1],g:2", &["u:@::1:5432/vd", "u:@g:2/vd"]),
            ("postgres://%2Frun%2Fpg/d", &["vu:@/run/pg:7/d"]),
            (r"host = h password='a \' b' port=3", &["vu:a ' b@h:3/vd"]),
        ] {
            assert_eq!(servers(text, &variables).unwrap(), expected, "{text}");
        }
        for (text, cause) in [
            ("postgres://h?sslmode=maybe", "verify-full"),
            ("postgres://h?colour=red", "colour"),
            ("postgres://h?gssencmode=require", "GSSAPI"),
            ("postgres://h:port", "port"),
            ("mysql://u:p@h/d?a=b", "key=value"),
        ] {
            assert!(servers(text, &[]).unwrap_err().contains(cause), "{text}");
        }
    }

    #[test]
    fn ssl_true_requires_encryption() {
        let conninfo = Conninfo::new("postgres://u@h?ssl=true", |_| None).unwrap();
        assert!(matches!(conninfo.tls.mode, Mode::Require));
    }

    #[test]
    #[cfg(unix)]
    fn the_first_fitting_line_of_a_private_password_file_counts() {
        use std::os::unix::fs::PermissionsExt;
        let home = tempfile::tempdir().unwrap();
        let file = home.path().join(".pgpass");
        std::fs::write(&file, "# h:*:*:*:no\nh:1:*:*:port\nh:*:u:u:a\\:b\n*:*:*:*:any\n").unwrap();
        let variables = [("HOME", home.path().to_str().unwrap())];
        let first = |text: &str| servers(text, &variables).unwrap().remove(0);
        std::fs::set_permissions(&file, PermissionsExt::from_mode(0o644)).unwrap();
        assert_eq!(first("postgres://u@h"), "u:@h:5432/");
        std::fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
        assert_eq!(first("postgres://u@h"), "u:a:b@h:5432/");
        assert_eq!(first("postgres://u@g"), "u:any@g:5432/");
        assert_eq!(first("postgres://u:own@h"), "u:own@h:5432/");
    }
}
