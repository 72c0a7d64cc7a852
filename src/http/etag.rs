//! Entity tags, and the preconditions that name them.

use hyper::{StatusCode, header};

use super::{Request, Response};
use crate::catalog::Expect;
use crate::store::records::Stored;

/// Names one version of one record, however it is shown. A save answers with it.
pub fn of(stored: &Stored) -> String {
    format!("\"{}-{}\"", stored.biblionumber, stored.version)
}

/// Names one way of showing a version, such as `marcxml.items`. An empty one is the plain tag.
pub fn of_variant(stored: &Stored, variant: &str) -> String {
    match variant {
        "" => of(stored),
        _ => format!("\"{}-{}-{variant}\"", stored.biblionumber, stored.version),
    }
}

/// What a header's entity tags say of one record.
enum Tags<'a> {
    Absent,
    Any,
    /// Each version, with its variant.
    Listed(Vec<(u64, &'a str)>),
}

fn tags_in(request: &Request, name: header::HeaderName, biblionumber: u64) -> Tags<'_> {
    let lines = request.head.headers.get_all(name).into_iter();
    let lines = lines.map(|line| line.to_str().unwrap_or_default());
    let tags: Vec<_> = lines.flat_map(|line| line.split(',')).map(str::trim).collect();
    match tags[..] {
        [] => Tags::Absent,
        _ if tags.contains(&"*") => Tags::Any,
        _ => Tags::Listed(tags.iter().filter_map(|tag| read(tag, biblionumber)).collect()),
    }
}

/// A compressing proxy weakens a tag or adds its coding, but the tag still names the same thing.
fn read(tag: &str, biblionumber: u64) -> Option<(u64, &str)> {
    let tag = tag.trim_start_matches("W/").trim_matches('"');
    let mut codings = ["-gzip", "-br", "-zstd", "-deflate"].into_iter();
    let mut parts = codings.find_map(|it| tag.strip_suffix(it)).unwrap_or(tag).splitn(3, '-');
    let (number, version) = (parts.next()?, parts.next()?.parse().ok()?);
    (number.parse() == Ok(biblionumber)).then(|| (version, parts.next().unwrap_or_default()))
}

fn versions(tags: Vec<(u64, &str)>) -> Vec<u64> {
    tags.into_iter().map(|(version, _)| version).collect()
}

/// What `If-Match` expects of the stored record. Any variant's tag names its version.
pub fn if_match(request: &Request, biblionumber: u64) -> Expect {
    match tags_in(request, header::IF_MATCH, biblionumber) {
        Tags::Absent | Tags::Any => Expect::AnyVersion,
        Tags::Listed(tags) => Expect::OneOf(versions(tags)),
    }
}

/// What `If-Match` and `If-None-Match` together expect of a record that is to be changed.
pub fn expected(request: &Request, biblionumber: u64) -> Expect {
    match (if_match(request, biblionumber), tags_in(request, header::IF_NONE_MATCH, biblionumber)) {
        (expect, Tags::Absent) => expect,
        (_, Tags::Any) => Expect::NoRecord,
        (Expect::OneOf(mut wanted), Tags::Listed(tags)) => {
            wanted.retain(|version| tags.iter().all(|(unwanted, _)| unwanted != version));
            Expect::OneOf(wanted)
        }
        (_, Tags::Listed(tags)) => Expect::NoneOf(versions(tags)),
    }
}

/// 304, if `If-None-Match` shows that the client has this variant of this version already. The
/// plain tag passes for every variant, since clients hold it for records in any format.
pub fn not_modified(request: &Request, stored: &Stored, variant: &str) -> Option<Response> {
    let is_current = match tags_in(request, header::IF_NONE_MATCH, stored.biblionumber) {
        Tags::Absent => false,
        Tags::Any => true,
        Tags::Listed(tags) => ["", variant].iter().any(|it| tags.contains(&(stored.version, it))),
    };
    let tag = of_variant(stored, variant);
    is_current.then(|| Response::empty(StatusCode::NOT_MODIFIED).with(header::ETAG, &tag))
}
