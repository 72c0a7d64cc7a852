//! One connection, from the TLS handshake to the close.

use std::net::SocketAddr;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::timeout;
use tokio_rustls::server::TlsStream;

use super::dispatch::Dispatcher;
use super::socket::Socket;
use super::{Options, Tls};

const MAX_HEAD_BYTES: usize = 64 << 10;
const LINGER: Duration = Duration::from_secs(2);
const NOT_TLS: &[u8] = b"HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain\r\n\
    Content-Length: 35\r\nConnection: close\r\n\r\nthis port speaks TLS; use https://\n";

/// The two ends of a connection.
#[derive(Clone, Copy)]
pub struct Ends {
    pub peer: SocketAddr,
    pub local: SocketAddr,
}

pub async fn serve(
    dispatcher: &Dispatcher,
    stream: TcpStream,
    peer: SocketAddr,
    mut stopping: watch::Receiver<()>,
) {
    let Ok(local) = stream.local_addr() else { return };
    let (ends, options) = (Ends { peer, local }, &dispatcher.options);
    stream.set_nodelay(true).ok();
    let Some(tls) = &options.tls else {
        let socket = Socket::new(stream, options.limits.body_timeout);
        return converse(dispatcher, socket, ends, stopping).await;
    };
    // Boxed, so that a plain connection does not carry the room that TLS needs.
    Box::pin(async move {
        let handshake = timeout(options.limits.header_timeout, shake_hands(tls, options, stream));
        let secured = tokio::select! {
            secured = handshake => secured.ok().flatten(),
            _ = stopping.changed() => None,
        };
        if let Some(stream) = secured {
            converse(dispatcher, stream, ends, stopping).await;
        }
    })
    .await;
}

async fn shake_hands(
    tls: &Tls,
    options: &Options,
    mut stream: TcpStream,
) -> Option<TlsStream<Socket>> {
    let mut first = [0];
    stream.peek(&mut first).await.ok()?;
    if first[0].is_ascii_uppercase() {
        stream.write_all(NOT_TLS).await.ok()?;
        linger(stream).await;
        return None;
    }
    tls.acceptor().accept(Socket::new(stream, options.limits.body_timeout)).await.ok()
}

async fn converse(
    dispatcher: &Dispatcher,
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    ends: Ends,
    mut stopping: watch::Receiver<()>,
) {
    let service = service_fn(|request| dispatcher.answer(request, ends));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(dispatcher.options.limits.header_timeout)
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
    linger(stream).await;
}

/// Closing with input unread resets the connection, and the client would lose our refusal.
async fn linger(mut stream: impl AsyncRead + AsyncWrite + Unpin) {
    let drain = async {
        stream.shutdown().await.ok();
        let mut unread = vec![0; 16 << 10];
        while stream.read(&mut unread).await.is_ok_and(|length| length > 0) {}
    };
    timeout(LINGER, drain).await.ok();
}
