//! What the signals do. Each is caught from the moment that its function returns, so one that
//! comes during the start does not kill the server.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::http::App;
use crate::schema::Schemas;
use crate::server::Tls;

/// Completes at SIGTERM or SIGINT.
pub fn stop() -> Result<impl Future<Output = ()>> {
    const FILE_TOO_LARGE: i32 = 25;
    // Caught, so that a write past `ulimit -f` fails as on a full disk, and does not kill the server.
    drop(signal(SignalKind::from_raw(FILE_TOO_LARGE))?);
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

pub struct Hangups(Signal);

impl Hangups {
    pub fn catch() -> Result<Self> {
        Ok(Self(signal(SignalKind::hangup())?))
    }

    /// Reads the schemas and the certificate again at each SIGHUP. A fault in one does not hold
    /// back the other.
    pub async fn reload(mut self, app: Arc<App>, folders: Vec<PathBuf>, tls: Option<Arc<Tls>>) {
        while self.0.recv().await.is_some() {
            tokio::task::block_in_place(|| {
                report("schemas", reload_schemas(&app, &folders));
                tls.iter().for_each(|tls| report("certificate", tls.reload()));
            });
        }
    }
}

fn reload_schemas(app: &App, folders: &[PathBuf]) -> Result<()> {
    app.catalog.replace_schemas(Schemas::load(folders)?).map_err(anyhow::Error::msg)
}

fn report(what: &str, outcome: Result<()>) {
    match outcome {
        Ok(()) => tracing::info!("reloaded the {what}"),
        Err(cause) => tracing::error!("kept the old {what}: {cause:#}"),
    }
}
