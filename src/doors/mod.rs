//! The doors. Each parses its protocol, calls the catalogue, and words the answer. No door knows
//! another.

mod health;
mod oai;
mod record_service;
mod rest;
mod soap;
mod sru;
mod svc;
mod web;

use hyper::StatusCode;

use crate::catalog;
use crate::http::{App, Door, Exchange, Request, Response, Route, refuse_as_text};
use crate::stand_in::{self, controls, faults};

const DOORS: &[Door] = &[
    soap::DOOR,
    soap::JSON_DOOR,
    svc::DOOR,
    sru::DOOR,
    oai::DOOR,
    svc::STAFF_DOOR,
    record_service::DOOR,
    rest::DOOR,
    web::DOOR,
    health::DOOR,
];

/// The doors that this server has.
pub fn all(app: &App) -> impl Iterator<Item = &'static Door> {
    DOORS.iter().chain(stand_in::of(app).map(|_| &controls::DOOR))
}

/// The names that the services' calls have in the log, the journal and ordered faults.
pub fn operations() -> Vec<&'static str> {
    let listed = [soap::OPERATIONS, svc::OPERATIONS, sru::OPERATIONS, record_service::OPERATIONS];
    listed.concat().into_iter().chain(rest::operations()).chain(oai::operations()).collect()
}

/// Lets a route answer, as the test controls allow. It blocks.
pub fn answer(app: &App, door: &Door, route: &Route, request: &Request) -> Response {
    let _no_reset = (!is_about_the_server(request)).then(|| stand_in::hold_off_reset(app));
    let (mut response, saves) = catalog::noting_saves(|| (route.handle)(app, request));
    // The transaction of a call that failed was dropped.
    response.note.saves = saves.filter(|_| response.note.failure.is_none());
    faults::conclude(app, door, request, response)
}

/// Tells the metrics and the journal of a finished call.
pub fn note(app: &App, exchange: &Exchange<'_>) {
    app.metrics.count(exchange);
    if let Some(stand_in) = stand_in::of(app)
        && !is_about_the_server(exchange.request)
    {
        stand_in.journal.note(exchange);
    }
}

/// Whether the request only watches or steers the server.
fn is_about_the_server(request: &Request) -> bool {
    let path = request.head.uri.path();
    controls::DOOR.prefixes.iter().any(|prefix| path.starts_with(prefix))
        || health::DOOR.routes.iter().any(|route| route.path == path)
}

/// Words a refusal at an address that belongs to no door: as a page for a browser, else as text.
pub fn refuse_stray(app: &App, request: &Request, status: StatusCode, cause: &str) -> Response {
    let in_browser = request.header("accept").is_some_and(|types| types.contains("text/html"));
    if in_browser {
        web::refuse(app, request, status, cause)
    } else {
        refuse_as_text(app, request, status, cause)
    }
}
