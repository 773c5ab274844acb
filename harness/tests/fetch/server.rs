//! A mirror on loopback, which can be told to misbehave.

use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

#[derive(Default)]
pub struct State {
    /// It hangs up after so many bytes of a body.
    pub cut_after: Option<usize>,
    pub ignores_ranges: bool,
    pub has_no_tags: bool,
    /// It answers the next requests with these heads, from the last to the first.
    pub answers: Vec<String>,
    /// The head of each request, in lower case.
    pub requests: Vec<String>,
}

pub struct Server {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

fn head(stream: &mut BufReader<impl Read>) -> Option<String> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        (stream.read_line(&mut head).ok()? > 0).then_some(())?;
    }
    Some(head)
}

fn serve(stream: impl Read + Write, folder: &Path, state: &Mutex<State>) -> Option<()> {
    let mut stream = BufReader::new(stream);
    let mut request = head(&mut stream)?;
    // As a proxy, it plays the server at the tunnel's end too.
    if request.starts_with("CONNECT") {
        state.lock().unwrap().requests.push(request.to_lowercase());
        stream.get_mut().write_all(b"HTTP/1.1 200 OK\r\n\r\n").ok()?;
        request = head(&mut stream)?;
    }
    let file = std::fs::read(folder.join(&request.split(' ').nth(1)?[1..]));
    let request = request.to_lowercase();
    let mut state = state.lock().unwrap();
    state.requests.push(request.clone());
    let out = stream.get_mut();
    if let Some(head) = state.answers.pop() {
        return write!(out, "HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n")
            .ok();
    }
    let Ok(bytes) = file else {
        return out
            .write_all(b"HTTP/1.1 404 Not Found\r\nConnection: close\r\nContent-Length: 0\r\n\r\n")
            .ok();
    };

    let tag = format!("\"{:x}\"", xxhash_rust::xxh3::xxh3_64(&bytes));
    let field = |name: &str| request.lines().find_map(|line| line.strip_prefix(name));
    let is_same = field("if-range: ").is_none_or(|theirs| theirs == tag);
    let range = field("range: bytes=").filter(|_| is_same && !state.ignores_ranges);
    let start: usize = range.map_or(0, |range| range.trim_end_matches('-').parse().unwrap());
    let mut head = match start {
        0 => "HTTP/1.1 200 OK\r\n".to_string(),
        _ => format!(
            "HTTP/1.1 206 Partial\r\nContent-Range: bytes {start}-{}/{}\r\n",
            bytes.len() - 1,
            bytes.len()
        ),
    };
    if !state.has_no_tags {
        head += &format!("ETag: {tag}\r\n");
    }
    let body = &bytes[start..];
    write!(out, "{head}Connection: close\r\nContent-Length: {}\r\n\r\n", body.len()).ok()?;
    out.write_all(&body[..state.cut_after.unwrap_or(body.len()).min(body.len())]).ok()?;
    out.flush().ok()
}

fn tls(certificates: &Path) -> Arc<rustls::ServerConfig> {
    let chain = vec![CertificateDer::from_pem_file(certificates.join("server.crt")).unwrap()];
    let key = PrivateKeyDer::from_pem_file(certificates.join("server.key")).unwrap();
    #[allow(deprecated, reason = "it lacks post-quantum keys; the other takes minutes to build")]
    let provider = rustls::crypto::ring::default_provider();
    let builder = rustls::ServerConfig::builder_with_provider(provider.into());
    let builder = builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    builder.with_single_cert(chain, key).unwrap().into()
}

impl Server {
    /// It speaks TLS if it is given the folder of a certificate.
    pub fn new(folder: PathBuf, certificates: Option<&Path>) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Server { port: listener.local_addr().unwrap().port(), state: Arc::default() };
        let state = server.state.clone();
        let tls = certificates.map(tls);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                match tls.clone().map(|config| rustls::ServerConnection::new(config).unwrap()) {
                    Some(session) => {
                        serve(rustls::StreamOwned::new(session, stream), &folder, &state)
                    }
                    None => serve(stream, &folder, &state),
                };
            }
        });
        server
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}
