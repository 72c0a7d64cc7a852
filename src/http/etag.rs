//! Entity tags, and the preconditions that name them.

use hyper::{StatusCode, header};

use super::{Request, Response};
use crate::catalog::Expect;
use crate::store::records::Stored;

/// Names one version of one record, in whatever format it is sent.
pub fn of(stored: &Stored) -> String {
    format!("\"{}-{}\"", stored.biblionumber, stored.version)
}

/// The versions of this record that a header's entity tags name. `None` is any version.
fn versions_in(request: &Request, name: header::HeaderName, biblionumber: u64) -> Option<Vec<u64>> {
    let lines = request
        .head
        .headers
        .get_all(name)
        .into_iter()
        .map(|line| line.to_str().unwrap_or_default());
    let tags: Vec<_> = lines.flat_map(|line| line.split(',')).map(str::trim).collect();
    // A compressing proxy weakens a tag or adds `-gzip`, but it still names the same version.
    let version = |tag: &&str| {
        let mut parts = tag.trim_start_matches("W/").trim_matches('"').split('-');
        let (number, version) = (parts.next()?, parts.next()?);
        version.parse().ok().filter(|_| number.parse() == Ok(biblionumber))
    };
    (!tags.contains(&"*")).then(|| tags.iter().filter_map(version).collect())
}

/// What `If-Match` expects of the stored record.
pub fn expected(request: &Request, biblionumber: u64) -> Expect {
    let versions = versions_in(request, header::IF_MATCH, biblionumber)
        .filter(|_| request.head.headers.contains_key(header::IF_MATCH));
    versions.map_or(Expect::AnyVersion, Expect::OneOf)
}

/// 304, if `If-None-Match` shows that the client has this version already.
pub fn not_modified(request: &Request, stored: &Stored) -> Option<Response> {
    let current = versions_in(request, header::IF_NONE_MATCH, stored.biblionumber)
        .is_none_or(|versions| versions.contains(&stored.version));
    current.then(|| Response::empty(StatusCode::NOT_MODIFIED).with(header::ETAG, &of(stored)))
}
