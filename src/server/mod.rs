//! The HTTP server: connections, limits, routing and a clean stop.

mod body;
mod dispatch;
mod record;

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};

use crate::api::App;
use dispatch::Dispatcher;

const MAX_HEAD_BYTES: usize = 64 << 10;
/// How long a stop waits for the requests in flight.
const STOP_DEADLINE: Duration = Duration::from_secs(10);
const LINGER: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub connections: u32,
    pub header_timeout: Duration,
    pub body_timeout: Duration,
}

/// The two ends of a connection.
#[derive(Clone, Copy)]
struct Ends {
    peer: SocketAddr,
    local: SocketAddr,
}

/// Serves until `stop` completes, and then lets the requests in flight finish.
pub async fn serve(
    app: Arc<App>,
    listener: TcpListener,
    limits: Limits,
    stop: impl Future<Output = ()>,
) {
    let dispatcher = Arc::new(Dispatcher::new(app, limits));
    let places = Arc::new(Semaphore::new(limits.connections as usize));
    let (stopping, _) = watch::channel(());
    let accept = async {
        // Past the cap, clients wait in the listener's queue.
        while let Ok(place) = places.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((stream, peer)) => {
                    let connection =
                        converse(dispatcher.clone(), stream, peer, limits, stopping.subscribe());
                    tokio::spawn(async move { (connection.await, drop(place)) });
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
    if tokio::time::timeout(STOP_DEADLINE, stopping.closed()).await.is_err() {
        tracing::warn!("stopping with {} requests unfinished", stopping.receiver_count());
    }
}

async fn converse(
    dispatcher: Arc<Dispatcher>,
    mut stream: TcpStream,
    peer: SocketAddr,
    limits: Limits,
    mut stopping: watch::Receiver<()>,
) {
    let Ok(local) = stream.local_addr() else { return };
    stream.set_nodelay(true).ok();
    let dispatcher = &dispatcher;
    let service = service_fn(|request| async move {
        Ok::<_, Infallible>(dispatcher.answer(request, Ends { peer, local }).await)
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(limits.header_timeout)
        .max_header_size(MAX_HEAD_BYTES);
    // Some scripts close their sending half as soon as the request is out.
    http.half_close(true).title_case_headers(true);
    {
        let mut connection =
            std::pin::pin!(http.serve_connection(TokioIo::new(&mut stream), service));
        tokio::select! {
            biased;
            _ = connection.as_mut() => {}
            _ = stopping.changed() => {
                connection.as_mut().graceful_shutdown();
                connection.await.ok();
            }
        }
    }
    drop(stopping);
    tokio::time::timeout(LINGER, linger(stream)).await.ok();
}

/// Closing with input unread resets the connection, and the client would lose our refusal.
async fn linger(mut stream: TcpStream) {
    stream.shutdown().await.ok();
    let mut unread = vec![0; 16 << 10];
    while stream.read(&mut unread).await.is_ok_and(|length| length > 0) {}
}
