//! How HTTP carries logins, sessions and preconditions, for every door alike.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use hyper::{StatusCode, header};

use super::request::text;
use super::{App, Params, Request, Response};
use crate::auth::{Credentials, SessionKind};
use crate::catalog::{Expect, Refusal};
use crate::store::records::Stored;

const SESSION_COOKIE: &str = "CGISESSID";
pub const TOKEN_HEADER: &str = "csrf-token";

/// The login in the Authorization header: a bearer token, or HTTP Basic.
pub fn header_login(app: &App, request: &Request) -> Option<Credentials> {
    match request.header(header::AUTHORIZATION).and_then(|value| value.split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => {
            Some(Credentials { token: Some(token.trim().into()), ..Credentials::default() })
        }
        _ => basic_login(app, request),
    }
}

/// The HTTP Basic login. One that cannot be read is a wrong one, not a missing one.
pub fn basic_login(app: &App, request: &Request) -> Option<Credentials> {
    let value = request.head.headers.get(header::AUTHORIZATION)?.to_str().unwrap_or_default();
    // A browser adds a login that it has cached to a form from any site, as it would a cookie.
    if !request.only_reads() && is_cross_site(app, request) {
        return None;
    }
    let encoded = value.split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("basic"));
    let decoded = encoded
        .and_then(|(_, encoded)| STANDARD_NO_PAD.decode(encoded.trim().trim_end_matches('=')).ok())
        .unwrap_or_default();
    let decoded = text(&decoded);
    let (name, password) = decoded.split_once(':').unwrap_or_default();
    Some(Credentials::from_name(name, password))
}

pub fn session_id(request: &Request) -> Option<&str> {
    request.cookie(SESSION_COOKIE)
}

pub fn with_session(app: &App, request: &Request, response: Response, session: &str) -> Response {
    let secure = if request.base_url(app).starts_with("https:") { "; Secure" } else { "" };
    let cookie = format!("{SESSION_COOKIE}={session}; path=/; HttpOnly; SameSite=Lax{secure}");
    response.with(header::SET_COOKIE, &cookie).with(header::CACHE_CONTROL, "no-store")
}

/// Whether a browser says that a page from somewhere else made this request.
pub fn is_cross_site(app: &App, request: &Request) -> bool {
    let site = request.header("sec-fetch-site");
    if let Some(site) = site {
        return !matches!(site, "same-origin" | "none");
    }
    let host = |url: &str| url.split('/').nth(2).map(str::to_ascii_lowercase);
    request.header(header::ORIGIN).is_some_and(|origin| {
        let own = [
            host(&request.base_url(app)),
            request.header(header::HOST).map(str::to_ascii_lowercase),
        ];
        host(origin).is_none_or(|origin| !own.contains(&Some(origin)))
    })
}

#[derive(Debug, thiserror::Error)]
pub enum Forgery {
    #[error("Cross-site request refused")]
    CrossSite,
    #[error("Wrong CSRF token")]
    Token,
}

/// What a write must pass when its only login is the session cookie.
pub fn check_cookie_write(
    app: &App,
    request: &Request,
    params: &Params,
    kind: SessionKind,
) -> Result<(), Forgery> {
    if is_cross_site(app, request) {
        return Err(Forgery::CrossSite);
    }
    let token = params
        .get("csrf_token")
        .filter(|token| !token.is_empty())
        .or(request.header(TOKEN_HEADER).map(Into::into));
    let has_token = || {
        session_id(request)
            .zip(token)
            .is_some_and(|(session, token)| app.auth.is_csrf_token(session, &token))
    };
    if kind == SessionKind::Tokenless || has_token() { Ok(()) } else { Err(Forgery::Token) }
}

/// Names one version of one record, in whatever format it is sent.
pub fn etag(stored: &Stored) -> String {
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
    // A compressing proxy weakens a tag, but it still names the same version.
    let version = |tag: &&str| {
        let (number, version) = tag.trim_start_matches("W/").trim_matches('"').split_once('-')?;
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
    current.then(|| Response::empty(StatusCode::NOT_MODIFIED).with(header::ETAG, &etag(stored)))
}

/// Gives a refusal its HTTP status, and lets the door write the body.
pub fn refused(refusal: &Refusal, word: impl FnOnce(StatusCode) -> Response) -> Response {
    let response = word(match refusal {
        Refusal::Forbidden(_) => StatusCode::FORBIDDEN,
        Refusal::NotFound(_)
        | Refusal::NoSuchItem(_)
        | Refusal::NoSuchBatch(_)
        | Refusal::NoSuchVersion { .. } => StatusCode::NOT_FOUND,
        Refusal::Stale { .. } => StatusCode::PRECONDITION_FAILED,
        Refusal::Findings(_) => StatusCode::UNPROCESSABLE_ENTITY,
        Refusal::AlreadyStored { .. }
        | Refusal::BarcodeTaken(_)
        | Refusal::BatchState(_)
        | Refusal::HasItems { .. }
        | Refusal::HasChildren { .. } => StatusCode::CONFLICT,
        Refusal::UnknownSchema(_) | Refusal::Duplicate(_) | Refusal::BadImport(_) => {
            StatusCode::BAD_REQUEST
        }
        Refusal::DrawLimit(_) => StatusCode::TOO_MANY_REQUESTS,
        Refusal::Roll(_) | Refusal::Maintenance | Refusal::Store(_) => {
            StatusCode::SERVICE_UNAVAILABLE
        }
    });
    match refusal {
        Refusal::DrawLimit(wait) => response.retry_after(*wait).failed(refusal),
        _ => response.failed(refusal),
    }
}
