//! What a supervisor asks.

use hyper::StatusCode;

use crate::http::{App, Door, Request, Response, Route};
use crate::limits::{self, Lane};

pub const DOOR: Door = Door {
    prefixes: &[""],
    routes: &[
        Route {
            shortcut: Some(|app, request| Some(alive(app, request))),
            ..Route::new(&["GET"], "/healthz", alive)
        },
        Route::new(&["GET"], "/readyz", ready).in_lane(|_| Lane::Probe),
        Route::new(&["GET"], "/metrics", metrics).in_lane(|_| Lane::Write),
    ],
    refuse: crate::http::refuse_as_text,
};

fn alive(_: &App, _: &Request) -> Response {
    Response::text(StatusCode::OK, "ok\n")
}

fn ready(app: &App, request: &Request) -> Response {
    match app.catalog.store().probe() {
        Ok(()) => alive(app, request),
        // Anybody may ask, so only the log gets the details.
        Err(cause) => {
            Response::text(StatusCode::SERVICE_UNAVAILABLE, "the store is failing\n").failed(cause)
        }
    }
}

fn metrics(app: &App, _: &Request) -> Response {
    let catalog = &app.catalog;
    let [memory, searches] = limits::readings().map_or([None; 2], |readings| readings.map(Some));
    let report = app.metrics.report(&[
        ("store_up", "1 while the store works", Some(catalog.store().probe().is_ok().into())),
        ("faust_numbers_left", "Numbers in the range that are unspent", catalog.roll().left().ok()),
        ("index_lag_changes", "Changes that a search does not see yet", catalog.index().lag().ok()),
        ("request_memory_bytes", "What large requests and replies hold of their budget", memory),
        ("searches_running", "Searches, lists and exports that have a thread", searches),
    ]);
    let media_type = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    Response::new(StatusCode::OK, media_type, report)
}
