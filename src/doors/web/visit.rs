//! One request for a page: who is asking, and whether they may.

use std::borrow::Cow;
use std::str::FromStr;

use hyper::StatusCode;
use serde_json::{Value, json};

use super::render;
use super::trouble::Trouble;
use crate::auth::{Caller, Role, SessionKind, SessionState};
use crate::catalog::{Actor, Refusal};
use crate::http::access;
use crate::http::{App, FORM_OPERATION, PAGE_OPERATION, Params, Request, Response};
use crate::messages::Language;
use crate::store::records::{Door, Stored};

#[derive(Clone, Copy)]
pub enum Access {
    Anybody,
    /// Whoever the catalogue lets search and read.
    Reading,
    Login,
}

pub type Outcome = Result<Response, Trouble>;

pub struct Visit<'a> {
    pub app: &'a App,
    pub request: &'a Request,
    pub params: Params,
    pub caller: Option<Caller>,
    /// The id of the session, if the caller is known by one.
    pub session: Option<&'a str>,
}

/// Every POST needs the CSRF token of its cookie, whichever door started the session.
pub fn serve(
    app: &App,
    request: &Request,
    access: Access,
    handle: fn(&Visit<'_>) -> Outcome,
) -> Response {
    let mut visit = Visit { app, request, params: request.form(), caller: None, session: None };
    let outcome = visit.identify().and_then(|()| visit.admit(access)).and_then(|()| handle(&visit));
    let mut response = outcome.unwrap_or_else(|trouble| trouble.respond(&visit));
    if response.note.operation.is_empty() {
        response.note.operation =
            if request.only_reads() { PAGE_OPERATION } else { FORM_OPERATION };
    }
    response.note.library = visit.caller.map(|caller| caller.library.into());
    response
}

impl Visit<'_> {
    /// By the session alone. A browser goes on sending an HTTP Basic login after Log out.
    fn identify(&mut self) -> Result<(), Trouble> {
        if let Some(id) = access::session_id(self.request)
            && let SessionState::Live(caller, _) = self.app.auth.session(id)?
        {
            (self.caller, self.session) = (Some(caller), Some(id));
        }
        Ok(())
    }

    fn admit(&self, access: Access) -> Result<(), Trouble> {
        let admitted = match access {
            Access::Anybody => true,
            Access::Reading => self.app.catalog.may_read(self.caller.as_ref()),
            Access::Login => self.caller.is_some(),
        };
        if !admitted {
            return Err(Trouble::NoLogin);
        }
        Ok(access::check_cookie_write(self.app, self.request, &self.params, SessionKind::Guarded)?)
    }

    pub fn language(&self) -> Language {
        self.app.language(self.request, self.caller.as_ref().map(|caller| &*caller.library))
    }

    pub fn actor(&self) -> Result<Actor<'_>, Trouble> {
        Ok(Actor::new(self.caller.as_ref().ok_or(Trouble::NoLogin)?, Door::Web))
    }

    /// The actor, if it may change anything at all just now.
    pub fn writer(&self) -> Result<Actor<'_>, Trouble> {
        let actor = self.actor()?;
        self.app.catalog.admit_writer(actor)?;
        Ok(actor)
    }

    pub fn may_edit(&self, stored: &Stored) -> Result<bool, Refusal> {
        self.actor().map_or(Ok(false), |actor| self.app.catalog.may_edit(actor, stored))
    }

    /// The number in the address.
    pub fn number(&self) -> Result<u64, Trouble> {
        self.number_at(0)
    }

    /// One of several, from 0.
    pub fn number_at(&self, capture: usize) -> Result<u64, Trouble> {
        let text = &self.request.captures[capture];
        text.parse().map_err(|_| Trouble::not_found(format!("\"{text:.40}\" is not a number")))
    }

    /// A parameter, unless it is blank.
    pub fn text(&self, name: &str) -> Option<Cow<'_, str>> {
        self.params.get(name).filter(|value| !value.trim().is_empty())
    }

    pub fn optional<T: FromStr>(&self, name: &str) -> Result<Option<T>, Trouble> {
        let parse = |text: Cow<'_, str>| {
            let unfit = |_| Trouble::bad_request(format!("\"{text:.40}\" is not a valid {name}"));
            text.trim().parse().map_err(unfit)
        };
        self.text(name).map(parse).transpose()
    }

    pub fn required<T: FromStr>(&self, name: &str) -> Result<T, Trouble> {
        self.optional(name)?.ok_or_else(|| Trouble::bad_request(format!("the {name} is missing")))
    }

    /// The path and query that were asked for.
    pub fn address(&self) -> &str {
        self.request.head.uri.path_and_query().map_or("/", |address| address.as_str())
    }

    pub fn page(&self, template: &str, content: Value) -> Outcome {
        Ok(self.page_with_status(StatusCode::OK, template, content))
    }

    pub fn page_with_status(&self, status: StatusCode, template: &str, content: Value) -> Response {
        let viewer = json!({
            "library": self.caller.as_ref().map(|caller| &caller.library),
            "user": self.caller.as_ref().map(|caller| &caller.user),
            "login": self.caller.as_ref().map(Caller::to_string),
            "writes": self.caller.as_ref().is_some_and(|caller| caller.role != Role::Reader),
            "is_admin": self.caller.as_ref().is_some_and(|caller| caller.role == Role::Admin),
            "token": self.session.map(|session| self.app.auth.csrf_token(session)),
            "here": if self.request.only_reads() { self.address() } else { "/" },
        });
        render::page(self.app, status, template, &viewer, &content)
    }
}
