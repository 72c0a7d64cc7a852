//! What a supervisor asks.

use hyper::StatusCode;

use super::{App, Door, Request, Response, Route};

pub const DOOR: Door = Door {
    prefixes: &[""],
    routes: &[Route {
        shortcut: Some(|app, request| Some(alive(app, request))),
        ..Route::new(&["GET"], "/healthz", alive)
    }],
    refuse: super::refuse_as_text,
};

fn alive(_: &App, _: &Request) -> Response {
    Response::text(StatusCode::OK, "ok\n")
}
