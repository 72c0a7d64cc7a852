//! Reads a request's body within the limits.

use std::time::Duration;

use bytes::{Bytes, BytesMut};
use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::{Body, Incoming};
use tokio::sync::{Semaphore, SemaphorePermit};

const MAX_BYTES: usize = 16 << 20;
/// All large bodies together, so that many clients at once cannot use up the memory.
const SHARED_BYTES: usize = 256 << 20;
/// So much of each body is outside the shared limit, so that large ones cannot starve small ones.
const OWN_BYTES: usize = 64 << 10;

pub struct Bodies {
    shared: Semaphore,
    timeout: Duration,
}

/// Counts against the shared limit until it is dropped.
pub type Share<'a> = Option<SemaphorePermit<'a>>;

impl Bodies {
    pub fn new(timeout: Duration) -> Self {
        Self { shared: Semaphore::new(SHARED_BYTES), timeout }
    }

    pub async fn read(&self, body: Incoming) -> Result<(Bytes, Share<'_>), (StatusCode, String)> {
        if body.size_hint().lower() > MAX_BYTES as u64 {
            return Err(too_large());
        }
        let late = |_| {
            Err((
                StatusCode::REQUEST_TIMEOUT,
                format!("the request's body did not arrive within {} s", self.timeout.as_secs()),
            ))
        };
        tokio::time::timeout(self.timeout, self.collect(body)).await.unwrap_or_else(late)
    }

    async fn collect(
        &self,
        mut body: Incoming,
    ) -> Result<(Bytes, Share<'_>), (StatusCode, String)> {
        let (mut whole, mut share) = (BytesMut::new(), Share::None);
        while let Some(frame) = body.frame().await {
            let frame = frame.map_err(|cause| {
                (
                    StatusCode::BAD_REQUEST,
                    format!("the request's body is cut short or faulty: {cause}"),
                )
            })?;
            let Ok(piece) = frame.into_data() else { continue };
            let length = whole.len() + piece.len();
            if length > MAX_BYTES {
                return Err(too_large());
            }
            if length > OWN_BYTES {
                let busy = |_| {
                    (
                        StatusCode::SERVICE_UNAVAILABLE,
                        "the server is busy with other large requests; try again shortly"
                            .to_owned(),
                    )
                };
                let more = self.shared.try_acquire_many(piece.len() as u32).map_err(busy)?;
                match &mut share {
                    Some(share) => share.merge(more),
                    None => share = Some(more),
                }
            }
            if whole.is_empty() && body.is_end_stream() {
                return Ok((piece, share));
            }
            whole.extend_from_slice(&piece);
        }
        Ok((whole.freeze(), share))
    }
}

fn too_large() -> (StatusCode, String) {
    (StatusCode::PAYLOAD_TOO_LARGE, "the request is larger than the limit of 16 MiB".to_owned())
}
