//! One connection, from the TLS handshake to the close.

use std::io::Cursor;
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
use super::socket::{self, SharedReader, Socket};
use super::{Tls, access_log, request_line};

const MAX_HEAD_BYTES: usize = 64 << 10;
/// As much of a request line as proxies commonly pass on.
const OPENING_BYTES: usize = 8 << 10;
const LINGER: Duration = Duration::from_secs(2);
const NOT_TLS: &[u8] = b"HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain\r\n\
    Content-Length: 35\r\nConnection: close\r\n\r\nthis port speaks TLS; use https://\n";

pub struct Client {
    pub peer: SocketAddr,
    /// The address that it has connected to.
    pub local: SocketAddr,
    pub reader: SharedReader,
}

pub async fn serve(
    dispatcher: &Dispatcher,
    stream: TcpStream,
    peer: SocketAddr,
    mut stopping: watch::Receiver<()>,
) {
    let (options, limits) = (&dispatcher.options, dispatcher.options.limits);
    let Ok(local) = stream.local_addr() else { return };
    stream.set_nodelay(true).ok();
    let client = |socket: &Socket| Client { peer, local, reader: socket.reader().clone() };
    let Some(tls) = &options.tls else {
        let socket = socket::new(stream, limits.body_timeout);
        let client = client(&socket);
        return serve_http(dispatcher, socket, client, stopping).await;
    };
    // Boxed, so that a plain connection does not carry the room that TLS needs.
    Box::pin(async move {
        let handshake = handshake(tls, stream, limits.body_timeout);
        let secured = tokio::select! {
            secured = timeout(limits.header_timeout, handshake) => secured.ok().flatten(),
            _ = stopping.changed() => None,
        };
        if let Some(stream) = secured {
            let client = client(stream.get_ref().0);
            serve_http(dispatcher, stream, client, stopping).await;
        }
    })
    .await;
}

async fn handshake(
    tls: &Tls,
    mut stream: TcpStream,
    write_timeout: Duration,
) -> Option<TlsStream<Socket>> {
    let mut first = [0];
    stream.peek(&mut first).await.ok()?;
    if first[0].is_ascii_uppercase() {
        stream.write_all(NOT_TLS).await.ok()?;
        linger(stream).await;
        return None;
    }
    tls.acceptor().accept(socket::new(stream, write_timeout)).await.ok()
}

async fn serve_http(
    dispatcher: &Dispatcher,
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    client: Client,
    mut stopping: watch::Receiver<()>,
) {
    let header_timeout = dispatcher.options.limits.header_timeout;
    let mut opening = Vec::with_capacity(OPENING_BYTES);
    let has_spoken = tokio::select! {
        biased;
        read = timeout(header_timeout, stream.read_buf(&mut opening)) => matches!(read, Ok(Ok(1..))),
        _ = stopping.changed() => false,
    };
    if !has_spoken {
        return;
    }
    let mended = request_line::escaped(&opening);
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(header_timeout);
    http.max_header_size(MAX_HEAD_BYTES).title_case_headers(true);
    // The read buffer is outside the memory budget, and an idle connection keeps it.
    http.max_buf_size(MAX_HEAD_BYTES);
    // A client that has needed mending must reconnect, so that its next request is a first one too.
    http.keep_alive(mended.is_none());
    // Some scripts close their sending half as soon as the request is out.
    http.half_close(true);
    // Otherwise hyper may copy a reply into a buffer that the memory budget does not know of.
    http.writev(true);
    let (reader, writer) = tokio::io::split(stream);
    let mut stream = tokio::io::join(Cursor::new(mended.unwrap_or(opening)).chain(reader), writer);
    let ended = {
        let service = service_fn(|request| dispatcher.answer(request, &client));
        let mut connection =
            std::pin::pin!(http.serve_connection(TokioIo::new(&mut stream), service));
        tokio::select! {
            biased;
            ended = connection.as_mut() => ended,
            _ = stopping.changed() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    if let Some(cause) = ended.err().filter(hyper::Error::is_parse) {
        access_log::write_unreadable(client.peer.ip().to_canonical(), &cause);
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
