//! Reads a request's body, and hands out a reply's, within the limits.

use std::sync::Arc;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::{Body, Incoming};

use crate::http::unpack::{MAX_BODY_BYTES, Rejection};
use crate::limits::Allowance;

pub async fn read(
    body: Incoming,
    allowance: &Allowance,
    timeout: Duration,
) -> Result<Bytes, Rejection> {
    if body.size_hint().lower() > MAX_BODY_BYTES as u64 {
        return Err(Rejection::too_large());
    }
    let late = |_| {
        let cause = format!("the request's body did not arrive within {} s", timeout.as_secs());
        Err(Rejection::Status(StatusCode::REQUEST_TIMEOUT, cause))
    };
    tokio::time::timeout(timeout, collect(body, allowance)).await.unwrap_or_else(late)
}

async fn collect(mut body: Incoming, allowance: &Allowance) -> Result<Bytes, Rejection> {
    let mut whole = BytesMut::new();
    while let Some(frame) = body.frame().await {
        let frame = frame.map_err(|cause| {
            let cause = format!("the request's body is cut short or faulty: {cause}");
            Rejection::Status(StatusCode::BAD_REQUEST, cause)
        })?;
        let Ok(piece) = frame.into_data() else { continue };
        let length = whole.len() + piece.len();
        if length > MAX_BODY_BYTES {
            return Err(Rejection::too_large());
        }
        allowance.receive(length)?;
        if whole.is_empty() && body.is_end_stream() {
            return Ok(piece);
        }
        whole.extend_from_slice(&piece);
    }
    Ok(whole.freeze())
}

/// A reply's body that stays charged to its request until hyper has written the last of it.
pub fn charged(body: Bytes, allowance: Arc<Allowance>) -> Bytes {
    struct Charged {
        body: Bytes,
        _allowance: Arc<Allowance>,
    }
    impl AsRef<[u8]> for Charged {
        fn as_ref(&self) -> &[u8] {
            &self.body
        }
    }
    Bytes::from_owner(Charged { body, _allowance: allowance })
}
