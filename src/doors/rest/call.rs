//! What every route does before its handler runs: the login, and the check of the parameters.

use std::borrow::Cow;

use hyper::StatusCode;
use serde_json::json;

use super::openapi;
use super::problem::{Answer, Problem};
use crate::auth::{Caller, Denied, Role};
use crate::catalog::{Actor, Outage, Refusal, as_seen_by};
use crate::http::Failure;
use crate::http::access::{self, First, Who};
use crate::http::{App, Note, Params, Request, Response};
use crate::messages::Language;
use crate::stand_in::faults;
use crate::store::records::{Door, Stored};

pub const NO_LOGIN: &str = "Authentication failure.";
const EXPIRED: &str = "Session has been expired.";
const REQUEST_ID: &str = "x-koha-request-id";

pub type Handler = fn(&Call<'_>) -> Answer;

#[derive(Clone, Copy, PartialEq)]
pub enum Open {
    ToLogins,
    /// By the catalogue's rule on public reading.
    ToReaders,
    /// A login that is sent must be right.
    WithOrWithoutLogin,
    /// No login is looked at.
    ToAll,
}

pub struct Call<'a> {
    pub app: &'a App,
    pub request: &'a Request,
    pub params: Params,
    pub caller: Option<Caller>,
    /// The route's path, with its `{name}`s.
    path: &'static str,
    operation: &'static str,
}

pub fn answer(
    app: &App,
    request: &Request,
    path: &'static str,
    methods: &[(&str, Open, Handler)],
) -> Response {
    let method = if request.only_reads() { "GET" } else { request.head.method.as_str() };
    let (_, open, handle) =
        methods.iter().find(|(name, ..)| *name == method).expect("the server checks the method");
    let operation = openapi::operation(path, method);
    let params = request.query();
    let mut call = Call { app, request, params, caller: None, path, operation: &operation.id };
    let answer = call
        .log_in(*open)
        .and_then(|()| call.refuse_unknown(&operation.query_parameters))
        .and_then(|()| call.meet_faults())
        .and_then(|()| handle(&call));
    call.finish(answer.unwrap_or_else(|problem| problem.respond(call.language())))
}

impl Call<'_> {
    fn log_in(&mut self, open: Open) -> Result<(), Problem> {
        if open == Open::ToAll {
            return Ok(());
        }
        let Self { app, request, .. } = *self;
        let has_token = || access::header_login(app, request).is_some_and(|it| it.token.is_some());
        let who = access::identify(app, request, First::Header).map_err(|denied| match denied {
            Denied::Wrong if has_token() => Problem::wrong_token(),
            other => other.into(),
        })?;
        let missing = if matches!(who, Who::Expired) { EXPIRED } else { NO_LOGIN };
        self.caller = match who {
            Who::Named(caller) => Some(caller),
            Who::InSession(caller, kind) => {
                access::check_cookie_write(app, request, &self.params, kind)?;
                Some(caller)
            }
            Who::Anonymous | Who::Expired | Who::Nobody => None,
        };
        let needs_login = match open {
            Open::ToLogins => true,
            Open::ToReaders => !app.catalog.may_read(None),
            Open::WithOrWithoutLogin | Open::ToAll => false,
        };
        match self.caller {
            None if access::is_foreign_write(app, request) => {
                Err(access::Forgery::CrossSite.into())
            }
            None if needs_login => Err(Problem::no_login(missing)),
            _ => Ok(()),
        }
    }

    /// A misspelt filter would otherwise pass for a list of everything.
    fn refuse_unknown(&self, known: &[String]) -> Result<(), Problem> {
        let unknown = self.params.names().filter(|name| !known.iter().any(|known| known == name));
        let faults: Vec<_> = unknown
            .map(|name| json!({"path": format!("/query/{name}"), "message": "Malformed query string"}))
            .collect();
        if faults.is_empty() {
            return Ok(());
        }
        Err(Response::json(StatusCode::BAD_REQUEST, &faults.into())
            .failed("an unknown query parameter")
            .into())
    }

    /// Stops the call if the test controls have ordered a failure for it.
    fn meet_faults(&self) -> Result<(), Problem> {
        let note = self.noted(Note::default());
        let struck = faults::strike(self.app, self.request, &note, self.named_schema().as_deref());
        struck.map_err(|failure| match failure {
            Failure::ExpiredSession => Problem::no_login(EXPIRED),
            Failure::Maintenance => Refusal::from(Outage::Maintenance).into(),
            other => Problem::of_status(StatusCode::SERVICE_UNAVAILABLE, other.to_string()),
        })
    }

    fn noted(&self, note: Note) -> Note {
        let library = self.caller.as_ref().map(|caller| caller.library.clone().into());
        Note { operation: self.operation, library: library.or(note.library), ..note }
    }

    fn finish(&self, response: Response) -> Response {
        let response = Response { note: self.noted(response.note), ..response };
        match self.request.header(REQUEST_ID) {
            Some(id) => response.with(REQUEST_ID, id),
            None => response,
        }
    }

    /// The handler goes on, and what it returns is dropped.
    pub fn answer_early(&self, response: Response) {
        self.request.answer_early(self.finish(response));
    }

    /// A schema's name, or one of Koha's framework codes.
    pub fn named_schema(&self) -> Option<Cow<'_, str>> {
        self.params.get("schema").or(self.request.header("x-framework-id").map(Into::into))
    }

    pub fn language(&self) -> Language {
        self.app.language(self.request, self.caller.as_ref().map(|caller| &*caller.library))
    }

    /// The record as this caller may see it.
    pub fn seen(&self, stored: Stored) -> Result<Stored, Refusal> {
        as_seen_by(stored, self.caller.as_ref())
    }

    /// The record that the path names, as this caller may see it.
    pub fn record(&self) -> Result<Stored, Problem> {
        Ok(self.seen(self.app.catalog.record(self.number("biblio_id")?)?)?)
    }

    /// Whether `x-koha-embed` asks for this related thing.
    pub fn embeds(&self, name: &str) -> bool {
        // `items.biblio` and `items+strings` ask for the items too.
        let names_it = |it: &str| it.split(['.', '+']).next() == Some(name);
        self.embedded().any(|it| names_it(it) && it.strip_suffix("+count") != Some(name))
    }

    /// Whether it asks how many of them there are.
    pub fn embeds_count(&self, name: &str) -> bool {
        self.embedded().any(|it| it.strip_suffix("+count") == Some(name))
    }

    fn embedded(&self) -> impl Iterator<Item = &str> {
        let lines = self.request.head.headers.get_all("x-koha-embed").into_iter();
        lines.flat_map(|line| line.to_str().unwrap_or_default().split(',')).map(str::trim)
    }

    pub fn actor(&self) -> Result<Actor<'_>, Problem> {
        let caller = self.caller.as_ref();
        let caller = caller.ok_or_else(|| Problem::no_login(NO_LOGIN))?;
        Ok(Actor::new(caller, Door::Rest))
    }

    /// The caller, if it may change anything at all. Asked before the body is read, so that a
    /// reader hears 403 whatever else is wrong.
    pub fn writer(&self) -> Result<Actor<'_>, Problem> {
        let actor = self.actor()?;
        match self.app.catalog.admit_writer(actor) {
            Ok(()) => Ok(actor),
            Err(refusal) if actor.caller.role == Role::Reader => {
                Err(Problem::lacks_permission("edit_catalogue", refusal.message()))
            }
            Err(refusal) => Err(refusal.into()),
        }
    }

    /// The part of the path that stands for `{name}`.
    pub fn capture(&self, name: &str) -> Option<&str> {
        let mut names = self.path.split('/').filter_map(|part| part.strip_prefix('{'));
        let place = names.position(|other| other.strip_suffix('}') == Some(name))?;
        self.request.captures.get(place).map(String::as_str)
    }

    /// The number in the path or the query. One that nothing can have, such as -1, comes as 0.
    pub fn number(&self, name: &str) -> Result<u64, Problem> {
        let text = self.capture(name).map(Cow::from).or_else(|| self.params.get(name));
        let text = text.unwrap_or_default();
        let digits = text.strip_prefix('-').unwrap_or(&text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Problem::invalid(name, "Expected integer - got string."));
        }
        Ok(text.parse().unwrap_or(0))
    }

    pub fn required(&self, name: &str) -> Result<Cow<'_, str>, Problem> {
        self.params.get(name).ok_or_else(|| Problem::invalid(name, "Missing property."))
    }

    /// The whole address of a path under the API.
    pub fn url(&self, path: std::fmt::Arguments<'_>) -> String {
        format!("{}{}{path}", self.request.base_url(self.app), super::PREFIX)
    }
}
