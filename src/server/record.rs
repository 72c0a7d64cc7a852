//! What is noted of every call: its tracking id, and a line in the log.

use std::time::Instant;

use uuid::Uuid;

use crate::api::{Note, Request, Response};

const TRACKING_HEADER: &str = "x-tracking-id";
/// For the parts that a client chooses.
const LONGEST_PART: usize = 256;

pub fn call(request: &Request, mut response: Response, started: Instant) -> Response {
    let Note { operation, tracking_id, library, schema, number, failure } =
        std::mem::take(&mut response.note);
    let mut fresh = Uuid::encode_buffer();
    let tracking_id = match tracking_id.as_deref().or_else(|| request.header(TRACKING_HEADER)) {
        Some(own) => clip(own),
        None => Uuid::new_v4().hyphenated().encode_lower(&mut fresh),
    };
    tracing::info!(
        method = clip(request.head.method.as_str()),
        // Never the query, which may hold a password.
        path = clip(request.head.uri.path()),
        status = response.status.as_u16(),
        micros = started.elapsed().as_micros() as u64,
        peer = %request.peer,
        tracking_id,
        operation = Some(operation).filter(|name| !name.is_empty()),
        library = library.as_deref().filter(|library| !library.is_empty()),
        schema = schema.as_deref().map(clip),
        number = number.as_deref(),
        failure = failure.as_deref().map(|cause| &cause[..cause.floor_char_boundary(4 * LONGEST_PART)]),
    );
    response.with(TRACKING_HEADER, tracking_id)
}

fn clip(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_PART)]
}
