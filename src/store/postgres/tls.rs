//! libpq's `sslmode` and its files, which tokio-postgres leaves to its caller.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

#[derive(Default)]
pub struct Options {
    mode: Option<String>,
    roots: Option<String>,
    certificate: Option<String>,
    key: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verify {
    Nothing,
    Issuer,
    IssuerAndName,
}

impl Options {
    /// Where a URL's parameter goes, if it is about TLS.
    pub fn option(&mut self, name: &str) -> Option<&mut Option<String>> {
        match name {
            "sslmode" => Some(&mut self.mode),
            "sslrootcert" => Some(&mut self.roots),
            "sslcert" => Some(&mut self.certificate),
            "sslkey" => Some(&mut self.key),
            _ => None,
        }
    }

    pub fn connector(&self) -> Result<(SslMode, MakeRustlsConnect), String> {
        let (mode, verify) = self.mode()?;
        let provider = crypto::aws_lc_rs::default_provider();
        let trusted = match self.roots.as_deref() {
            _ if verify == Verify::Nothing => Vec::new(),
            None | Some("system") => rustls_native_certs::load_native_certs().certs,
            Some(path) => certificates("sslrootcert", path)?,
        };
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(trusted.iter().cloned());
        let algorithms = provider.signature_verification_algorithms;
        let builder = ClientConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .map_err(|cause| cause.to_string())?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Verifier {
                verify,
                trusted,
                roots,
                algorithms,
            }));
        let mut config = match (&self.certificate, &self.key) {
            (None, None) => builder.with_no_client_auth(),
            (Some(certificate), Some(path)) => {
                let key = PrivateKeyDer::from_pem_file(path)
                    .map_err(|cause| format!("cannot read the sslkey {path}: {cause}"))?;
                builder
                    .with_client_auth_cert(certificates("sslcert", certificate)?, key)
                    .map_err(|cause| format!("cannot use sslcert with sslkey: {cause}"))?
            }
            _ => return Err("sslcert and sslkey must be given together".into()),
        };
        config.alpn_protocols = vec![b"postgresql".to_vec()];
        Ok((mode, MakeRustlsConnect::new(config)))
    }

    fn mode(&self) -> Result<(SslMode, Verify), String> {
        // Whoever names an authority means it to be used, and a public one vouches only for names.
        let implied = match self.roots.as_deref() {
            None => Verify::Nothing,
            Some("system") => Verify::IssuerAndName,
            Some(_) => Verify::Issuer,
        };
        Ok(match self.mode.as_deref() {
            Some("disable") => (SslMode::Disable, Verify::Nothing),
            Some("allow" | "prefer") => (SslMode::Prefer, implied),
            None if self.roots.is_none() => (SslMode::Prefer, implied),
            Some("verify-ca") if self.roots.is_none() => {
                return Err("sslmode=verify-ca needs sslrootcert=FILE".into());
            }
            Some("require" | "verify-ca") => (SslMode::Require, implied),
            None | Some("verify-full") => (SslMode::Require, Verify::IssuerAndName),
            Some(_) => {
                return Err(
                    "sslmode must be disable, prefer, require, verify-ca or verify-full".into()
                );
            }
        })
    }
}

fn certificates(option: &str, path: &str) -> Result<Vec<CertificateDer<'static>>, String> {
    match CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(found) if found.is_empty() => Err(format!("the {option} {path} has no PEM certificate")),
        found => found.map_err(|cause| format!("cannot read the {option} {path}: {cause}")),
    }
}

/// PostgreSQL's manual makes certificates of X.509 version 1, which rustls reads only as authorities.
/// Read as one, a certificate gives the content of its key's DER sequence.
fn public_key(certificate: &CertificateDer<'_>) -> Result<Vec<u8>, Error> {
    let mut store = RootCertStore::empty();
    store.add(certificate.clone())?;
    let content = store.roots[0].subject_public_key_info.as_ref();
    let length: &[u8] = match (content.len() as u16).to_be_bytes() {
        [0, short @ ..0x80] => &[short],
        [0, low] => &[0x81, low],
        [high, low] => &[0x82, high, low],
    };
    Ok([&[0x30], length, content].concat())
}

/// What to add to a failure's message, if it is about such a certificate.
pub fn advice(failure: &str) -> &'static str {
    if !failure.contains("UnsupportedCertVersion") {
        return "";
    }
    "; the database's certificate is of X.509 version 1, which cannot be verified. Sign it again, \
     giving `openssl x509 -req` an -extfile with the line subjectAltName=DNS:HOST"
}

#[derive(Debug)]
struct Verifier {
    verify: Verify,
    trusted: Vec<CertificateDer<'static>>,
    roots: RootCertStore,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.verify == Verify::Nothing {
            return Ok(ServerCertVerified::assertion());
        }
        let parsed = ParsedCertificate::try_from(own)?;
        let (roots, algorithms) = (&self.roots, self.algorithms.all);
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            roots,
            intermediates,
            now,
            algorithms,
        ) {
            // PostgreSQL's manual makes a certificate that is its own authority, which rustls
            // refuses once it has checked the dates.
            Err(Error::InvalidCertificate(CertificateError::Other(_)))
                if self.trusted.contains(own) => {}
            outcome => outcome?,
        }
        if self.verify == Verify::IssuerAndName {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, own, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(own)?.into();
        crypto::verify_tls13_signature_with_raw_key(message, &key, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
