//! Logging in and out, on the sessions that every door shares.

use hyper::{StatusCode, header};
use serde_json::json;

use super::render;
use super::trouble::{Trouble, sentence};
use super::visit::{Outcome, Visit};
use crate::auth::{Credentials, SessionKind};
use crate::http::{Response, access, status};

pub fn form(visit: &Visit<'_>) -> Outcome {
    if visit.request.only_reads() {
        return Ok(show(visit, StatusCode::OK, None));
    }
    match log_in(visit) {
        Ok(session) => Ok(with_cookie(visit, render::redirect(&next(visit)), &session)),
        Err(Trouble::Other(status, cause)) => Ok(show(visit, status, Some(&cause)).failed(cause)),
        Err(other) => Err(other),
    }
}

/// Gives a script a fresh token, and lets the editor log in again without leaving its page.
pub fn for_scripts(visit: &Visit<'_>) -> Outcome {
    let logs_in = !visit.request.only_reads();
    let session = if logs_in { log_in(visit)? } else { cookie_for_form(visit) };
    let body = json!({
        "live": logs_in || visit.session.is_some(),
        "token": visit.app.auth.csrf_token(&session),
    });
    Ok(with_cookie(visit, render::json(StatusCode::OK, &body), &session))
}

pub fn log_out(visit: &Visit<'_>) -> Outcome {
    end_session(visit)?;
    Ok(with_cookie(visit, render::redirect("/"), &visit.app.auth.anonymous_session()))
}

fn show(visit: &Visit<'_>, status: StatusCode, error: Option<&str>) -> Response {
    let session = cookie_for_form(visit);
    let content = json!({
        "token": visit.app.auth.csrf_token(&session),
        "next": next(visit),
        "unsent": visit.params.is_on("unsent"),
        "library": visit.text("library"),
        "user": visit.text("user"),
        "error": error.map(sentence),
    });
    with_cookie(visit, visit.page_with_status(status, "login.html", content), &session)
}

/// A cookie that is there is kept, so that the forms in other tabs stay valid.
fn cookie_for_form(visit: &Visit<'_>) -> String {
    access::session_id(visit.request).map_or_else(|| visit.app.auth.anonymous_session(), Into::into)
}

fn with_cookie(visit: &Visit<'_>, mut response: Response, session: &str) -> Response {
    if access::session_id(visit.request) == Some(session) {
        return response;
    }
    // The cookie brings its own.
    response.headers.remove(header::CACHE_CONTROL);
    access::with_session(visit.app, visit.request, response, session)
}

/// Starts a session under a new id, in place of the one that the browser had.
fn log_in(visit: &Visit<'_>) -> Result<String, Trouble> {
    let field = |name| visit.params.get(name).unwrap_or_default();
    let mut login = Credentials::from_name(&field("user"), &field("password"));
    login.library = login.library.or(visit.text("library").map(|library| library.trim().into()));
    let caller = visit.app.auth.check(&login, visit.request.peer).map_err(|denied| {
        Trouble::Other(status::of_denial(&denied, StatusCode::FORBIDDEN), denied.to_string())
    })?;
    end_session(visit)?;
    Ok(visit.app.auth.start_session(&caller, SessionKind::Guarded)?)
}

fn end_session(visit: &Visit<'_>) -> crate::store::Result<()> {
    visit.session.map_or(Ok(()), |session| visit.app.auth.end_session(session))
}

/// Where to go after the login. Only a path on this server will do.
fn next(visit: &Visit<'_>) -> String {
    let is_local = |path: &str| {
        path.starts_with('/')
            && !path.starts_with("//")
            && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
    };
    visit.text("next").filter(|path| is_local(path)).map_or_else(|| "/".into(), Into::into)
}
