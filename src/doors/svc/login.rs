//! Koha's two logins, which work side by side: the old one without CSRF tokens, and the new one with.

use std::borrow::Cow;

use hyper::StatusCode;

use super::reply::{self, Reply};
use crate::auth::{Caller, Credentials, Denied, SessionKind, SessionState};
use crate::catalog::Actor;
use crate::http::Failure;
use crate::http::access::{self, First, Forgery, Who};
use crate::http::{App, Note, Params, Request, Response, status};
use crate::messages::Language;
use crate::stand_in::faults;
use crate::store::records::Door;

/// A call whose login has passed.
pub struct Call<'a> {
    pub app: &'a App,
    pub request: &'a Request,
    pub params: Params,
    pub actor: Actor<'a>,
    pub language: Language,
}

/// A schema's name, or Koha's framework code. An empty one asks for the default.
pub fn named_schema(params: &Params) -> Option<Cow<'_, str>> {
    let named = params.get("schema").filter(|name| !name.is_empty());
    named.or_else(|| params.get("frameworkcode")).or_else(|| params.get("schema"))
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
    fn respond(self, language: Language) -> Response {
        match self {
            Self::Forged(forgery) => {
                Response::text(StatusCode::FORBIDDEN, forgery.to_string()).failed(forgery)
            }
            Self::Denied(denied) => status::denied(&denied, StatusCode::FORBIDDEN, |it| {
                reply::failed_in(language, it, &status::why_denied(&denied))
            }),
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
    let named = |user, password| {
        Some(Credentials::from_name(&params.get(user)?, &params.get(password).unwrap_or_default()))
    };
    let mut unless_struck = |standing| unless_struck(app, request, params, note, standing);
    let (login, kind) = match (named("login_userid", "login_password"), named("userid", "password"))
    {
        (Some(login), _) => (login, SessionKind::Guarded),
        (None, Some(login)) => (login, SessionKind::Tokenless),
        (None, None) => {
            return without_login_fields(app, request, params, asks_only).map(unless_struck);
        }
    };
    if kind == SessionKind::Guarded {
        access::check_cookie_write(app, request, params, kind)?;
    }
    let checked = app.auth.check(&login, request.peer).map(|caller| Standing::In(caller, None));
    let caller = match unless_struck(checked.or_else(failed)?) {
        Standing::In(caller, _) => caller,
        out => return Ok(out),
    };
    let session = access::session_id(request).map(|id| app.auth.session(id)).transpose()?;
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
        note.library = Some(caller.library.clone().into());
    }
    match faults::strike(app, request, note, named_schema(params).as_deref()) {
        Ok(()) => standing,
        Err(Failure::ExpiredSession) => Standing::Out("expired"),
        Err(_) => Standing::Out("maintenance"),
    }
}

fn without_login_fields(
    app: &App,
    request: &Request,
    params: &Params,
    asks_only: bool,
) -> Result<Standing, Stop> {
    Ok(match access::identify(app, request, First::Cookie) {
        Ok(Who::InSession(caller, kind)) if !asks_only => {
            access::check_cookie_write(app, request, params, kind)?;
            Standing::In(caller, None)
        }
        Ok(Who::Named(caller) | Who::InSession(caller, _)) => Standing::In(caller, None),
        Ok(Who::Anonymous) => Standing::Out("anon"),
        Ok(Who::Expired) => Standing::Out("expired"),
        Ok(Who::Nobody) => Standing::Out("failed"),
        Err(denied) => failed(denied)?,
    })
}

/// Koha has a word only for a wrong login.
fn failed(denied: Denied) -> Result<Standing, Stop> {
    match denied {
        Denied::Wrong => Ok(Standing::Out("failed")),
        other => Err(Stop::Denied(other)),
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

/// A client that hears `ok` goes on with the cookie alone, also if it came with HTTP Basic. A bearer
/// token gets no session, which would outlive it.
fn with_a_session(app: &App, request: &Request, standing: Standing) -> Result<Standing, Stop> {
    let Standing::In(caller, None) = &standing else { return Ok(standing) };
    let session = access::session_id(request).map(|id| app.auth.session(id)).transpose()?;
    let has_password = access::header_login(app, request).is_some_and(|it| it.token.is_none());
    if matches!(session, Some(SessionState::Live(..))) || !has_password {
        return Ok(standing);
    }
    Ok(Standing::In(caller.clone(), Some(app.auth.start_session(caller, SessionKind::Guarded)?)))
}

pub fn authentication(app: &App, request: &Request) -> Response {
    let mut note = Note { operation: "authentication", ..Note::default() };
    let params = request.form();
    let standing = standing(app, request, &params, true, &mut note)
        .and_then(|standing| with_a_session(app, request, standing));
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
        Err(stop) => return stop.respond(app.language(request, None)).noting(note),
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
            let (actor, language) =
                (Actor::new(&caller, Door::Svc), app.language(request, Some(&caller.library)));
            let response = handle(&Call { app, request, params, actor, language });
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
        Err(stop) => stop.respond(app.language(request, None)),
    };
    response.noting(note)
}
