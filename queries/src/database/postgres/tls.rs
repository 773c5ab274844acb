//! libpq's `sslmode`s and certificate files, on rustls.

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{
    WebPkiSupportedAlgorithms, ring, verify_tls12_signature, verify_tls13_signature,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tokio_postgres_rustls::MakeRustlsConnect;

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

const MODES: [(&str, Mode); 6] = [
    ("disable", Mode::Disable),
    ("allow", Mode::Allow),
    ("prefer", Mode::Prefer),
    ("require", Mode::Require),
    ("verify-ca", Mode::VerifyCa),
    ("verify-full", Mode::VerifyFull),
];

/// As `sslrootcert`, it means the authorities that the operating system trusts.
const SYSTEM: &str = "system";

#[derive(Clone)]
pub(super) struct Settings {
    pub mode: Mode,
    roots: PathBuf,
    certificate: PathBuf,
    key: PathBuf,
}

impl Settings {
    /// Takes its own out of `settings`. The files that they do not name are looked for in `folder`.
    pub fn take(
        settings: &mut BTreeMap<String, String>,
        folder: &Path,
    ) -> Result<Settings, String> {
        let mut file =
            |key: &str, name: &str| settings.remove(key).map_or(folder.join(name), PathBuf::from);
        let roots = file("sslrootcert", "root.crt");
        let certificate = file("sslcert", "postgresql.crt");
        let key = file("sslkey", "postgresql.key");
        let trusts_system = roots == Path::new(SYSTEM);
        let mode = match settings.remove("sslmode") {
            None if trusts_system => Mode::VerifyFull,
            None => Mode::Prefer,
            Some(name) => MODES
                .iter()
                .find(|(own, _)| *own == name)
                .map(|(_, mode)| *mode)
                .ok_or("sslmode is disable, allow, prefer, require, verify-ca or verify-full")?,
        };
        if trusts_system && mode != Mode::VerifyFull {
            return Err("sslrootcert=system needs sslmode=verify-full".into());
        }
        Ok(Settings { mode, roots, certificate, key })
    }

    pub fn connector(&self) -> Result<MakeRustlsConnect, String> {
        #[allow(
            deprecated,
            reason = "it lacks post-quantum keys; the other takes minutes to build"
        )]
        let provider = ring::default_provider();
        let verifier = Verifier {
            roots: self.roots()?,
            checks_name: self.mode == Mode::VerifyFull,
            algorithms: provider.signature_verification_algorithms,
        };
        let builder = ClientConfig::builder_with_provider(Arc::new(provider));
        let builder =
            builder.with_safe_default_protocol_versions().map_err(|error| error.to_string())?;
        let builder = builder.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
        if !self.certificate.exists() {
            return Ok(MakeRustlsConnect::new(builder.with_no_client_auth()));
        }
        let of_key = |error: &dyn std::fmt::Display| format!("{}: {error}", self.key.display());
        let key = PrivateKeyDer::from_pem_file(&self.key).map_err(|error| of_key(&error))?;
        let config = builder.with_client_auth_cert(certificates_in(&self.certificate)?, key);
        Ok(MakeRustlsConnect::new(config.map_err(|error| of_key(&error))?))
    }

    /// What the server's certificate must lead to. As in libpq, a weaker mode checks that too if
    /// the file is there.
    fn roots(&self) -> Result<Option<Vec<CertificateDer<'static>>>, String> {
        if self.roots == Path::new(SYSTEM) {
            return Ok(Some(rustls_native_certs::load_native_certs().certs));
        }
        if self.roots.exists() {
            return certificates_in(&self.roots).map(Some);
        }
        if self.mode < Mode::VerifyCa {
            return Ok(None);
        }
        Err(format!(
            "the root certificate {} does not exist; name it with sslrootcert=FILE, or write sslrootcert=system",
            self.roots.display()
        ))
    }
}

fn certificates_in(file: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let certificates = CertificateDer::pem_file_iter(file).and_then(Iterator::collect);
    certificates.map_err(|error| format!("{}: {error}", file.display()))
}

#[derive(Debug)]
struct Verifier {
    /// Without any, the connection is encrypted and the server's identity is not checked.
    roots: Option<Vec<CertificateDer<'static>>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let Some(roots) = &self.roots else { return Ok(ServerCertVerified::assertion()) };
        let parsed = ParsedCertificate::try_from(own)?;
        // A self-signed certificate is trusted by being named as a root, and leads to nothing else.
        if !roots.iter().any(|root| root == own) {
            let mut store = RootCertStore::empty();
            store.add_parsable_certificates(roots.iter().cloned());
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &store,
                intermediates,
                now,
                self.algorithms.all,
            )?;
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
