//! The certificate and its key, which can be replaced while the server runs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use parking_lot::RwLock;
use rustls::ServerConfig;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

pub struct Tls {
    certificate: PathBuf,
    key: PathBuf,
    current: RwLock<TlsAcceptor>,
}

impl Tls {
    pub fn load(certificate: &Path, key: &Path) -> Result<Self> {
        let current = RwLock::new(acceptor(certificate, key)?);
        Ok(Self { certificate: certificate.into(), key: key.into(), current })
    }

    /// Reads the files again, for the connections to come. If they are faulty, nothing changes.
    pub fn reload(&self) -> Result<()> {
        let fresh = acceptor(&self.certificate, &self.key)?;
        *self.current.write() = fresh;
        Ok(())
    }

    pub(super) fn acceptor(&self) -> TlsAcceptor {
        self.current.read().clone()
    }
}

fn acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor> {
    let chain = read(certificate, "certificate", |text| {
        let chain = CertificateDer::pem_slice_iter(text).collect::<Result<Vec<_>, _>>()?;
        if chain.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(chain) }
    })?;
    let private = read(key, "unencrypted private key", PrivateKeyDer::from_pem_slice)?;
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let builder =
        ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let (certificate, key) = (certificate.display(), key.display());
    let mut config = match builder.with_no_client_auth().with_single_cert(chain, private) {
        Ok(config) => config,
        Err(rustls::Error::InconsistentKeys(_)) => {
            bail!("the key in {key} does not belong to the first certificate in {certificate}")
        }
        Err(cause) => bail!("cannot use the certificate {certificate} with the key {key}: {cause}"),
    };
    config.alpn_protocols = vec![b"http/1.1".to_vec(), b"http/1.0".to_vec()];
    Ok(Arc::new(config).into())
}

fn read<T>(path: &Path, what: &str, parse: impl Fn(&[u8]) -> Result<T, pem::Error>) -> Result<T> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    // The parser's own message may quote a line of the key.
    let text = crate::xml::decode(&bytes, None).ok();
    text.and_then(|text| parse(text.as_bytes()).ok())
        .ok_or_else(|| anyhow!("{} holds no whole {what} in PEM", path.display()))
}
