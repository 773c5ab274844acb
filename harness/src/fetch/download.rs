//! Downloads one file over HTTP, going on from what an earlier attempt left.

use crate::console::tell;
use anyhow::anyhow;
use indicatif::ProgressBar;
use queries::sql::redact;
use std::fs::{self, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use ureq::http::{Response, StatusCode, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body};

const ATTEMPTS: usize = 3;

/// The longest that a server may be silent.
const PATIENCE: Duration = Duration::from_secs(60);

/// How often a busy server is waited for, and the longest of those waits.
const MOST_WAITS: u32 = 4;
const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// Why a download failed. The kind decides what is kept for the next one.
pub enum Failure {
    /// The server has no such file.
    Absent(anyhow::Error),
    /// It could not be reached, or refused.
    Refused(anyhow::Error),
    /// The connection was lost on the way.
    Cut(anyhow::Error),
    /// What it sent is not the file.
    Wrong(anyhow::Error),
    /// The file could not be written.
    Disk(anyhow::Error),
}

impl Failure {
    pub fn on_disk(path: &Path) -> impl Fn(io::Error) -> Failure {
        move |error| Failure::Disk(anyhow!("cannot write {}: {error}", path.display()))
    }
}

/// A client that trusts the system's certificates, and follows the usual proxy variables.
pub fn agent() -> Agent {
    let roots = rustls_native_certs::load_native_certs().certs;
    let roots: Vec<_> = roots.iter().map(|root| Certificate::from_der(root).to_owned()).collect();
    #[allow(deprecated, reason = "it lacks post-quantum keys; the other takes minutes to build")]
    let provider = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(provider))
        .root_certs(RootCerts::new_with_certs(&roots));
    Agent::config_builder()
        .tls_config(tls.build())
        .http_status_as_error(false)
        .user_agent(concat!("joinlab/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(PATIENCE))
        .timeout_per_read(Some(PATIENCE))
        .build()
        .new_agent()
}

/// One file to download.
pub struct Download<'a> {
    pub agent: &'a Agent,
    pub url: String,
    /// Where its bytes are gathered.
    pub part: PathBuf,
    /// Its length, if the file never changes.
    pub length: Option<u64>,
    pub progress: &'a ProgressBar,
}

impl Download<'_> {
    /// Makes `part` the whole file.
    pub fn run(&self) -> Result<(), Failure> {
        for _ in 1..ATTEMPTS {
            match self.attempt() {
                Err(Failure::Cut(_)) => {}
                outcome => return outcome,
            }
        }
        self.attempt()
    }

    /// An error about this address, without its password.
    pub fn error(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        let url = if self.url.contains('@') { redact(&self.url) } else { self.url.clone() };
        anyhow!("{url}: {cause}")
    }

    /// Holds the server's name for the version of the file that `part` is the start of.
    fn version_file(&self) -> PathBuf {
        self.part.with_extension("version")
    }

    fn attempt(&self) -> Result<(), Failure> {
        let version = fs::read_to_string(self.version_file()).ok().filter(|name| !name.is_empty());
        // The start of one version must never be joined to the end of another.
        let can_go_on = self.length.is_some() || version.is_some();
        let held = fs::metadata(&self.part).map_or(0, |part| part.len());
        let mut response = self.request(if can_go_on { held } else { 0 }, version.as_deref())?;
        let range = header_of(&response, header::CONTENT_RANGE).unwrap_or_default();
        let goes_on = response.status() == StatusCode::PARTIAL_CONTENT
            && range.starts_with(&format!("bytes {held}-"));
        let is_other_range = [StatusCode::PARTIAL_CONTENT, StatusCode::RANGE_NOT_SATISFIABLE]
            .contains(&response.status());
        if is_other_range && !goes_on {
            response = self.request(0, None)?;
        }
        let status = response.status();
        // Object stores answer 403 for a file that they do not have.
        if [StatusCode::NOT_FOUND, StatusCode::FORBIDDEN].contains(&status) {
            return Err(Failure::Absent(self.error(format!("the server answers {status}"))));
        }
        if status != StatusCode::OK && !goes_on {
            return Err(Failure::Refused(self.error(format!("the server answers {status}"))));
        }
        self.receive(response, if goes_on { held } else { 0 })?;
        let _ = fs::remove_file(self.version_file());
        Ok(())
    }

    /// Asks for the file from byte `start` on, and asks again while the server says that it is busy.
    fn request(&self, start: u64, version: Option<&str>) -> Result<Response<Body>, Failure> {
        for waits in 0..MOST_WAITS {
            let response = self.request_once(start, version)?;
            let Some(wait) = wait_asked_for(&response, waits) else { return Ok(response) };
            let shown = humantime::format_duration(wait);
            let busy = format!("the server answers {}", response.status());
            if wait > LONGEST_WAIT {
                return Err(Failure::Refused(self.error(format!("{busy}; try again in {shown}"))));
            }
            tell(&format!("note: {busy}; waiting {shown}"));
            std::thread::sleep(wait);
        }
        self.request_once(start, version)
    }

    fn request_once(&self, start: u64, version: Option<&str>) -> Result<Response<Body>, Failure> {
        let mut request = self.agent.get(&self.url).header(header::ACCEPT_ENCODING, "identity");
        if start > 0 {
            request = request.header(header::RANGE, format!("bytes={start}-"));
            if let Some(version) = version {
                request = request.header(header::IF_RANGE, version);
            }
        }
        request.call().map_err(|error| {
            let proxy = self.agent.config().proxy();
            let proxy = proxy.map(|proxy| format!(" (the proxy is {})", proxy.host()));
            let is_cut = matches!(&error, ureq::Error::Io(cause) if is_cut(cause));
            let error = self.error(format!("no answer: {error}{}", proxy.unwrap_or_default()));
            if is_cut { Failure::Cut(error) } else { Failure::Refused(error) }
        })
    }

    /// Writes the response's body to `part`, after its first `start` bytes.
    fn receive(&self, response: Response<Body>, start: u64) -> Result<(), Failure> {
        // A weak tag does not promise the same bytes.
        let tag = header_of(&response, header::ETAG).filter(|tag| !tag.starts_with("W/"));
        let version = tag.or(header_of(&response, header::LAST_MODIFIED)).map(String::from);
        let whole = response.body().content_length().map(|rest| start.saturating_add(rest));
        self.progress.set_length(whole.or(self.length).unwrap_or(0));
        let cut = |received: u64, cause: io::Error| {
            Failure::Cut(
                self.error(format!("the connection was cut after {received} bytes: {cause}")),
            )
        };
        let mut body = BufReader::new(response.into_body().into_reader());
        // This comes first, so that such a page does not cost what an earlier attempt got.
        if start == 0 && is_web_page(body.fill_buf().map_err(|cause| cut(start, cause))?) {
            let cause = "the server sent a web page (HTML) in place of the file, perhaps a check for \
                bots or a login. You can download the data in a browser, and name it with --data";
            return Err(Failure::Refused(self.error(cause)));
        }

        let on_disk = Failure::on_disk(&self.part);
        let mut file =
            OpenOptions::new().create(true).append(true).open(&self.part).map_err(&on_disk)?;
        if start == 0 {
            file.set_len(0).map_err(&on_disk)?;
            fs::write(self.version_file(), version.unwrap_or_default()).map_err(&on_disk)?;
        }
        let mut buffer = vec![0; 1 << 16];
        let mut received = start;
        loop {
            self.progress.set_position(received);
            let count = body.read(&mut buffer).map_err(|cause| cut(received, cause))?;
            // Without a stated length, a cut looks like the end.
            if count == 0 && whole.is_none() && self.length.is_some_and(|all| received < all) {
                let place = format!("the connection was cut after {received} bytes");
                return Err(Failure::Cut(self.error(place)));
            }
            if count == 0 {
                return file.sync_all().map_err(&on_disk);
            }
            received += count as u64;
            if let Some(length) = self.length.filter(|&length| received > length) {
                let cause = format!("wrong checksum: the file is longer than its {length} bytes");
                return Err(Failure::Wrong(self.error(cause)));
            }
            file.write_all(&buffer[..count]).map_err(&on_disk)?;
        }
    }
}

fn header_of(response: &Response<Body>, name: header::HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// How long to wait before asking again, if the server is busy. There have been so many `waits`.
fn wait_asked_for(response: &Response<Body>, waits: u32) -> Option<Duration> {
    // `Retry-After` is a number of seconds, or a date.
    let until = |date: SystemTime| {
        date.duration_since(SystemTime::now()).map_or(0, |left| left.as_secs() + 1)
    };
    let seconds =
        |text: &str| text.trim().parse().ok().or(httpdate::parse_http_date(text).ok().map(until));
    let asked = header_of(response, header::RETRY_AFTER).and_then(seconds);
    match response.status() {
        StatusCode::TOO_MANY_REQUESTS => Some(Duration::from_secs(asked.unwrap_or(2 << waits))),
        StatusCode::SERVICE_UNAVAILABLE => asked.map(Duration::from_secs),
        _ => None,
    }
}

fn is_web_page(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&head[..head.len().min(1024)]).to_lowercase();
    ["<!doctype html", "<html"].iter().any(|mark| head.contains(mark))
}

fn is_cut(error: &io::Error) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionReset | UnexpectedEof)
}
