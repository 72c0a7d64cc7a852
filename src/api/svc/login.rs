//! Koha's two logins, which work side by side: the old one without CSRF tokens, and the new one with.

use std::time::Duration;

use hyper::StatusCode;

use super::reply::{self, Reply};
use crate::api::access::{self, Forgery};
use crate::api::stand_in::faults::{self, Failure};
use crate::api::{App, Note, Params, Request, Response};
use crate::auth::{Caller, Credentials, Denied, SessionKind, SessionState};
use crate::catalog::Actor;
use crate::store::records::Door;

/// A call whose login has passed.
pub struct Call<'a> {
    pub app: &'a App,
    pub request: &'a Request,
    pub params: Params,
    pub actor: Actor<'a>,
}

enum Standing {
    /// With the id of a session that this call started.
    In(Caller, Option<String>),
    /// With Koha's word for why not.
    Out(&'static str),
}

/// Why there is no answer in Koha's words.
enum Stop {
    Forged(Forgery),
    Denied(Denied),
}

impl Stop {
    fn respond(self) -> Response {
        match self {
            Self::Forged(forgery) => {
                Response::text(StatusCode::FORBIDDEN, forgery.to_string()).failed(forgery)
            }
            Self::Denied(busy @ Denied::Busy) => reply::failed(StatusCode::TOO_MANY_REQUESTS, busy)
                .retry_after(Duration::from_secs(1)),
            Self::Denied(cause) => reply::failed(StatusCode::SERVICE_UNAVAILABLE, cause),
        }
    }
}

impl From<Forgery> for Stop {
    fn from(forgery: Forgery) -> Self {
        Self::Forged(forgery)
    }
}

impl From<crate::store::Error> for Stop {
    fn from(cause: crate::store::Error) -> Self {
        Self::Denied(cause.into())
    }
}

/// `asks_only` is for the calls that change nothing, whatever their method.
fn standing(
    app: &App,
    request: &Request,
    params: &Params,
    asks_only: bool,
    note: &mut Note,
) -> Result<Standing, Stop> {
    if app.catalog.policy().maintenance {
        return Ok(Standing::Out("maintenance"));
    }
    // Koha names its changing operations `cud-…`, and holds the method to that.
    if params
        .get("op")
        .is_some_and(|op| !op.is_empty() && op.starts_with("cud-") == request.only_reads())
    {
        return Err(Forgery::Token.into());
    }
    let session = access::session_id(request).map(|id| app.auth.session(id)).transpose()?;
    let named = |user, password| {
        Some(Credentials::from_name(&params.get(user)?, &params.get(password).unwrap_or_default()))
    };
    let mut unless_struck = |standing| unless_struck(app, request, params, note, standing);
    let (login, kind) = match (named("login_userid", "login_password"), named("userid", "password"))
    {
        (Some(login), _) => (login, SessionKind::Guarded),
        (None, Some(login)) => (login, SessionKind::Tokenless),
        (None, None) => {
            return without_login_fields(app, request, params, session, asks_only)
                .map(unless_struck);
        }
    };
    if kind == SessionKind::Guarded && !request.only_reads() {
        access::check_cookie_write(app, request, params, kind)?;
    }
    let caller = match unless_struck(by_password(app, request, &login)?) {
        Standing::In(caller, _) => caller,
        out => return Ok(out),
    };
    let id = match (session, access::session_id(request)) {
        // MarcEdit repeats its login on every call, and should not leave a session behind each time.
        (Some(SessionState::Live(same, SessionKind::Tokenless)), Some(id))
            if kind == SessionKind::Tokenless && same == caller =>
        {
            id.into()
        }
        _ => app.auth.start_session(&caller, kind)?,
    };
    Ok(Standing::In(caller, Some(id)))
}

/// Lets a fault that was ordered through the test controls overrule the standing.
fn unless_struck(
    app: &App,
    request: &Request,
    params: &Params,
    note: &mut Note,
    standing: Standing,
) -> Standing {
    if let Standing::In(caller, _) = &standing {
        note.library = Some(caller.library.clone());
    }
    let schema = params.get("schema").or_else(|| params.get("frameworkcode"));
    match faults::strike(app, request, note, schema.as_deref()) {
        Ok(()) => standing,
        Err(Failure::ExpiredSession) => Standing::Out("expired"),
        Err(_) => Standing::Out("maintenance"),
    }
}

fn without_login_fields(
    app: &App,
    request: &Request,
    params: &Params,
    session: Option<SessionState>,
    asks_only: bool,
) -> Result<Standing, Stop> {
    if let Some(SessionState::Live(caller, kind)) = session {
        if !asks_only && !request.only_reads() {
            access::check_cookie_write(app, request, params, kind)?;
        }
        return Ok(Standing::In(caller, None));
    }
    Ok(match (access::header_login(app, request), session) {
        (Some(login), _) => by_password(app, request, &login)?,
        (None, Some(SessionState::Anonymous)) => Standing::Out("anon"),
        (None, Some(_)) => Standing::Out("expired"),
        (None, None) => Standing::Out("failed"),
    })
}

fn by_password(app: &App, request: &Request, login: &Credentials) -> Result<Standing, Stop> {
    match app.auth.check(login, request.peer) {
        Ok(caller) => Ok(Standing::In(caller, None)),
        Err(Denied::Wrong) => Ok(Standing::Out("failed")),
        Err(other) => Err(Stop::Denied(other)),
    }
}

fn with_cookie_and_token(
    app: &App,
    request: &Request,
    response: Response,
    session: &str,
) -> Response {
    access::with_session(app, request, response, session)
        .with(access::TOKEN_HEADER, &app.auth.csrf_token(session))
}

pub fn authentication(app: &App, request: &Request) -> Response {
    let mut note = Note { operation: "authentication", ..Note::default() };
    let params = request.form();
    let standing = standing(app, request, &params, true, &mut note);
    let (status, session) = match standing {
        Ok(Standing::In(_, started)) => {
            ("ok", started.or_else(|| access::session_id(request).map(Into::into)))
        }
        Ok(Standing::Out(status)) => {
            note.failure = params
                .names()
                .any(|name| name.ends_with("userid"))
                .then(|| format!("login {status}"));
            (status, None)
        }
        Err(stop) => return stop.respond().noting(note),
    };
    let response = Reply::new().leaf("status", status).send(StatusCode::OK);
    with_cookie_and_token(
        app,
        request,
        response,
        &session.unwrap_or_else(|| app.auth.anonymous_session()),
    )
    .noting(note)
}

/// Answers with `handle` if the call has a login, and with 403 if not.
pub fn guarded(
    app: &App,
    request: &Request,
    operation: &'static str,
    handle: fn(&Call<'_>) -> Response,
) -> Response {
    let mut note = Note { operation, ..Note::default() };
    let params = request.form();
    let standing = standing(
        app,
        request,
        &params,
        matches!(operation, "bib_profile" | "validate_bib"),
        &mut note,
    );
    let response = match standing {
        Ok(Standing::In(caller, started)) => {
            let response = handle(&Call {
                app,
                request,
                params,
                actor: Actor { caller: &caller, door: Door::Svc },
            });
            note.schema.clone_from(&response.note.schema);
            match started {
                Some(session) => with_cookie_and_token(app, request, response, &session),
                None => response,
            }
        }
        Ok(Standing::Out(status)) => Reply::new()
            .leaf("auth_status", status)
            .send(StatusCode::FORBIDDEN)
            .failed(format!("login {status}")),
        Err(stop) => stop.respond(),
    };
    response.noting(note)
}
