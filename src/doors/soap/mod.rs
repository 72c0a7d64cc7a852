//! DBC's build and update services, over SOAP and as their JSON twins.

mod build;
mod checks;
mod empty_build;
mod json;
mod login;
mod message;
mod operations;
mod update;
mod wsdl;

use hyper::StatusCode;

use crate::http::envelope::{Envelope, Fault};
use crate::http::{App, BUILD_PATH, Door, Request, Response, Route, UPDATE_PATH};
pub use json::DOOR as JSON_DOOR;

pub const OPERATIONS: &[&str] = &[
    "build",
    "getSchemas",
    "updateRecord",
    checks::DOUBLE_RECORD_CHECK,
    checks::CLASSIFICATION_CHECK,
];

pub const DOOR: Door = Door {
    prefixes: &[""],
    routes: &[
        Route {
            shortcut: Some(empty_build::answer),
            ..Route::new(&["GET", "POST"], BUILD_PATH, build::handle)
        },
        Route::new(&["GET", "POST"], UPDATE_PATH, update::handle),
    ],
    refuse,
};

fn refuse(_: &App, request: &Request, status: StatusCode, cause: &str) -> Response {
    Envelope::of(request).fault(Fault::with_status(status, cause))
}
