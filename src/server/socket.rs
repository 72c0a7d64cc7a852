//! A client's socket, which can tell that the client has hung up while its request is being worked on.
//!
//! hyper can tell too, but it then drops the request at once. That would leave a script which closes
//! its sending half without an answer, and a save without its line in the log.

use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncRead, Interest, Join, ReadBuf};
use tokio::net::TcpStream;
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio_io_timeout::TimeoutWriter;

pub type Socket = Join<SharedReader, Pin<Box<TimeoutWriter<OwnedWriteHalf>>>>;

#[derive(Clone)]
pub struct SharedReader(Arc<Mutex<OwnedReadHalf>>);

/// Writing fails once the client has taken nothing for `write_timeout`. hyper would wait for ever.
pub fn new(stream: TcpStream, write_timeout: Duration) -> Socket {
    let (reader, writer) = stream.into_split();
    let mut writer = TimeoutWriter::new(writer);
    writer.set_timeout(Some(write_timeout));
    tokio::io::join(SharedReader(Arc::new(reader.into())), Box::pin(writer))
}

impl SharedReader {
    /// Whether the client has closed the connection, or only its sending half: the two look alike.
    pub fn is_closed(&self) -> bool {
        let reader = self.0.lock();
        let readiness = pin!(reader.ready(Interest::READABLE));
        match readiness.poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Ok(ready)) => ready.is_read_closed(),
            Poll::Ready(Err(_)) => true,
            Poll::Pending => false,
        }
    }
}

impl AsyncRead for SharedReader {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.0.lock()).poll_read(context, buffer)
    }
}
