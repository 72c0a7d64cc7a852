//! How HTTP carries logins and sessions, for every door alike.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use hyper::header;

use super::request::text;
use super::{App, Params, Request, Response, cors};
use crate::auth::{Caller, Credentials, Denied, SessionKind, SessionState};

const SESSION_COOKIE: &str = "CGISESSID";
pub const TOKEN_HEADER: &str = "csrf-token";

/// What counts when a request has both a login header and a live session. Koha's REST API goes by
/// the header, and its older services by the cookie.
#[derive(Clone, Copy, PartialEq)]
pub enum First {
    Header,
    Cookie,
}

pub enum Who {
    /// Known by the Authorization header.
    Named(Caller),
    /// Known by the cookie alone, so a write must also pass [`check_cookie_write`].
    InSession(Caller, SessionKind),
    /// Has a cookie that no login has used yet.
    Anonymous,
    Expired,
    Nobody,
}

/// Who sent the request, by its Authorization header or its cookie.
pub fn identify(app: &App, request: &Request, first: First) -> Result<Who, Denied> {
    let login = header_login(app, request);
    let id = session_id(request).filter(|_| first == First::Cookie || login.is_none());
    Ok(match (id.map(|id| app.auth.session(id)).transpose()?, login) {
        (Some(SessionState::Live(caller, kind)), _) => Who::InSession(caller, kind),
        (_, Some(login)) => Who::Named(app.auth.check(&login, request.peer)?),
        (Some(SessionState::Anonymous), None) => Who::Anonymous,
        (Some(SessionState::Expired), None) => Who::Expired,
        (None, None) => Who::Nobody,
    })
}

/// Who is searching or harvesting, if anybody. Where anybody may read, a wrong login counts as none.
pub fn reader(app: &App, request: &Request) -> Result<Option<Caller>, Denied> {
    match identify(app, request, First::Cookie) {
        Ok(Who::Named(caller) | Who::InSession(caller, _)) => Ok(Some(caller)),
        Ok(_) | Err(Denied::Wrong) if app.catalog.may_read(None) => Ok(None),
        Ok(_) => Err(Denied::Wrong),
        Err(denied) => Err(denied),
    }
}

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
    if is_foreign_write(app, request) {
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

/// Whether a page on a site that the operator has not named is trying to change something.
pub fn is_foreign_write(app: &App, request: &Request) -> bool {
    !request.only_reads()
        && is_cross_site(app, request)
        && !cors::is_from_named_origin(app, request)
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

/// What a request must pass when its only login is the session cookie. One that only reads does.
pub fn check_cookie_write(
    app: &App,
    request: &Request,
    params: &Params,
    kind: SessionKind,
) -> Result<(), Forgery> {
    if request.only_reads() {
        return Ok(());
    }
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

/// The caller of a request that one of the pages' scripts sends to a service: it has the cookie of
/// a live session, and that session's token.
pub fn page_caller(app: &App, request: &Request) -> Result<Option<Caller>, Denied> {
    let sent = request.header(TOKEN_HEADER).and_then(|token| Some((session_id(request)?, token)));
    let is_own = |&(id, token): &(&str, &str)| {
        app.auth.is_csrf_token(id, token) && !is_cross_site(app, request)
    };
    Ok(match sent.filter(is_own).map(|(id, _)| app.auth.session(id)).transpose()? {
        Some(SessionState::Live(caller, _)) => Some(caller),
        _ => None,
    })
}
