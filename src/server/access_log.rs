//! A request's line in the log.

use std::net::IpAddr;

use crate::http::{Exchange, Note};

/// For the parts that a client chooses.
const LONGEST_PART: usize = 256;
const LONGEST_FAILURE: usize = 1024;

pub fn clip(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_PART)]
}

pub fn write(exchange: &Exchange<'_>) {
    let Exchange { request, response, tracking_id, took, .. } = *exchange;
    let Note { operation, library, schema, number, saves, failure, .. } = &response.note;
    let saves = saves.as_deref();
    tracing::info!(
        method = clip(request.head.method.as_str()),
        // Never the query, which may hold a password.
        path = clip(request.head.uri.path()),
        status = response.status.as_u16(),
        micros = took.as_micros() as u64,
        peer = %request.peer,
        tracking_id,
        operation = filled(Some(operation)),
        library = filled(library.as_deref()),
        schema = filled(schema.as_deref()).map(clip),
        number = filled(number.as_deref()),
        user = saves.map(|it| it.user.as_str()),
        record = saves.map(|it| it.records.as_str()),
        record_id = filled(saves.map(|it| it.ids.as_str())),
        failure = filled(failure.as_deref()).map(|it| &it[..it.floor_char_boundary(LONGEST_FAILURE)]),
    );
}

/// For a request that hyper has refused before any door saw it.
pub fn write_unreadable(peer: IpAddr, cause: &hyper::Error) {
    let failure = format!(
        "the request is not valid HTTP: {cause}; a URL must have its spaces, \", < and > percent-encoded"
    );
    tracing::info!(%peer, failure);
}

/// An empty value is left out of the line.
fn filled(value: Option<&str>) -> Option<&str> {
    value.filter(|value| !value.is_empty())
}
