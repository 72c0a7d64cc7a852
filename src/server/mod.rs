//! The HTTP server: connections, TLS, limits, routing, the log and a clean stop.

mod access_log;
mod body;
mod clerks;
mod connection;
mod dispatch;
mod forwarded;
pub mod log;
mod socket;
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
    /// How many threads work through the queue of requests. With 0, each request gets its own.
    pub clerks: usize,
    pub tls: Option<Arc<Tls>>,
    /// Those whose word on the client's address, scheme and host is believed.
    pub proxies: Vec<IpNet>,
    /// How each request's line in the log is written, if it gets one.
    pub request_log: Option<log::Format>,
}

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub connections: u32,
    /// Also for a TLS handshake, and for lying idle.
    pub header_timeout: Duration,
    /// Also for a reply of which the client takes nothing.
    pub body_timeout: Duration,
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
    let places = Arc::new(Semaphore::new(limits.connections as usize));
    let (stopping, _) = watch::channel(());
    let accept = async {
        // Past the cap, clients wait in the listener's queue.
        while let Ok(place) = places.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((stream, peer)) => {
                    let (dispatcher, stopping) = (dispatcher.clone(), stopping.subscribe());
                    tokio::spawn(async move {
                        connection::serve(&dispatcher, stream, peer, stopping).await;
                        drop(place);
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
