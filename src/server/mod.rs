//! The HTTP server: connections, TLS, limits, routing, the log and a clean stop.

mod access_log;
mod body;
mod connection;
mod dispatch;
mod forwarded;
mod handler;
pub mod log;
mod request_line;
mod socket;
mod threads;
mod tls;

use std::sync::Arc;
use std::time::Duration;

use ipnet::IpNet;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};

use crate::http::App;
use dispatch::Dispatcher;
pub use tls::Tls;

pub struct Options {
    pub limits: Limits,
    pub tls: Option<Arc<Tls>>,
    /// Those whose word on the client's address, scheme and host is believed.
    pub proxies: Vec<IpNet>,
}

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub connections: u32,
    /// Also for a TLS handshake, and for lying idle.
    pub header_timeout: Duration,
    /// Also for a reply of which the client takes nothing.
    pub body_timeout: Duration,
    /// For a search, a list or an export, from when its request has arrived.
    pub search_timeout: Duration,
    /// The bytes that large requests and replies share.
    pub request_memory: usize,
    /// How long a stop waits for the requests in flight.
    pub stop_timeout: Duration,
}

/// Serves until `stop` completes, and then lets the requests in flight finish.
pub async fn serve(
    app: Arc<App>,
    listener: TcpListener,
    options: Options,
    stop: impl Future<Output = ()>,
) {
    let limits = options.limits;
    let dispatcher = Arc::new(Dispatcher::new(app, options));
    let permits = Arc::new(Semaphore::new(limits.connections as usize));
    let (stopping, _) = watch::channel(());
    let accept = async {
        // Past the cap, clients wait in the listener's queue.
        while let Ok(permit) = permits.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((stream, peer)) => {
                    let (dispatcher, stopping) = (dispatcher.clone(), stopping.subscribe());
                    tokio::spawn(async move {
                        connection::serve(&dispatcher, stream, peer, stopping).await;
                        drop(permit);
                    });
                }
                Err(cause) => {
                    tracing::warn!("cannot accept a connection: {cause}");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
    };
    tokio::select! { () = accept => {}, () = stop => {} }
    drop(listener);
    stopping.send_replace(());
    if tokio::time::timeout(limits.stop_timeout, stopping.closed()).await.is_err() {
        tracing::warn!("stopping with {} requests unfinished", stopping.receiver_count());
    }
}
