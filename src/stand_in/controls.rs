//! `/_test/`: the controls of the stand-in. The server has this door only while they are on.

use hyper::{Method, StatusCode, header};
use serde_json::json;

use super::journal::Filter;
use super::{RESET_PATIENCE, StandIn, admit, clock, faults, orders};
use crate::catalog::{self, ResetError};
use crate::http::{App, Door, Request, Response, Route};

pub const DOOR: Door = Door {
    prefixes: &["/_test"],
    routes: &[
        Route::new(&["POST"], "/reset", |app, request| guarded(app, request, reset)),
        Route::new(&["GET", "POST", "DELETE"], "/clock", |app, request| {
            guarded(app, request, time)
        }),
        Route::new(&["GET", "POST", "DELETE"], "/faults", |app, request| {
            guarded(app, request, all_faults)
        }),
        Route::new(&["DELETE"], "/faults/{id}", |app, request| guarded(app, request, one_fault)),
        Route::new(&["GET", "DELETE"], "/requests", |app, request| guarded(app, request, requests)),
    ],
    refuse: |_, _, status, cause| error(status, cause),
};

fn guarded(
    app: &App,
    request: &Request,
    handle: fn(&App, &StandIn, &Request) -> Response,
) -> Response {
    let response = match admit(app, request) {
        Ok(stand_in) => handle(app, stand_in, request),
        Err(barred) if barred.status() == StatusCode::UNAUTHORIZED => {
            error(barred.status(), barred).challenge()
        }
        Err(barred) => error(barred.status(), barred),
    };
    response.with(header::CACHE_CONTROL, "no-store")
}

fn error(status: StatusCode, cause: impl ToString) -> Response {
    Response::json(status, &json!({"error": cause.to_string()})).failed(cause)
}

fn reset(app: &App, stand_in: &StandIn, _: &Request) -> Response {
    match stand_in.reset(app) {
        Some(Ok(())) => Response::json(StatusCode::OK, &json!({"status": "ok"})),
        Some(Err(cause @ ResetError::NotDisposable)) => error(StatusCode::CONFLICT, cause),
        Some(Err(cause)) => error(StatusCode::SERVICE_UNAVAILABLE, cause),
        None => error(
            StatusCode::SERVICE_UNAVAILABLE,
            format!("another call was still at work after {RESET_PATIENCE:?}; try again"),
        ),
    }
}

fn time(_: &App, _: &StandIn, request: &Request) -> Response {
    match request.head.method {
        Method::POST => match clock::read(request) {
            Ok(time) => catalog::clock::pin(Some(time)),
            Err(cause) => return error(StatusCode::BAD_REQUEST, cause),
        },
        Method::DELETE => {
            catalog::clock::pin(None);
            return Response::empty(StatusCode::NO_CONTENT);
        }
        _ => {}
    }
    Response::json(StatusCode::OK, &clock::describe())
}

fn all_faults(_: &App, stand_in: &StandIn, request: &Request) -> Response {
    match request.head.method {
        Method::POST => match orders::read(request, &stand_in.operations)
            .map(|(it, calls)| stand_in.faults.add(it, calls))
        {
            Ok(Some(waiting)) => Response::json(StatusCode::CREATED, &orders::describe(&waiting)),
            Ok(None) => error(
                StatusCode::CONFLICT,
                format!("{} faults are waiting already, which is the limit", faults::MOST_WAITING),
            ),
            Err(cause) => error(StatusCode::BAD_REQUEST, cause),
        },
        Method::DELETE => {
            stand_in.faults.clear();
            Response::empty(StatusCode::NO_CONTENT)
        }
        _ => {
            let waiting = stand_in.faults.waiting();
            Response::json(StatusCode::OK, &waiting.iter().map(orders::describe).collect())
        }
    }
}

fn one_fault(_: &App, stand_in: &StandIn, request: &Request) -> Response {
    if request.captures[0].parse().is_ok_and(|id| stand_in.faults.remove(id)) {
        Response::empty(StatusCode::NO_CONTENT)
    } else {
        error(StatusCode::NOT_FOUND, "no such fault is waiting")
    }
}

fn requests(_: &App, stand_in: &StandIn, request: &Request) -> Response {
    if request.head.method == Method::DELETE {
        stand_in.journal.clear();
        return Response::empty(StatusCode::NO_CONTENT);
    }
    let params = request.query();
    // A misspelt filter would pass everything, and so let a test pass.
    if let Some(name) = params.names().find(|name| !Filter::NAMES.contains(name)) {
        let cause = format!("{name:.40} is not a filter; use {}", Filter::NAMES.join(", "));
        return error(StatusCode::BAD_REQUEST, cause);
    }
    match Filter::from_params(&params) {
        Ok(filter) => Response::json(StatusCode::OK, &json!(stand_in.journal.read(&filter))),
        Err(cause) => error(StatusCode::BAD_REQUEST, cause),
    }
}
