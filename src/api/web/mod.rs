//! The pages.

use hyper::StatusCode;
use tera::{Context, Tera};

use super::{App, BUILD_PATH, Door, Request, Response, Route, UPDATE_PATH};

pub const DOOR: Door = Door {
    prefixes: &[""],
    routes: &[Route::new(&["GET"], "/", home)],
    refuse: super::refuse_as_text,
};

fn home(app: &App, request: &Request) -> Response {
    let mut context = Context::new();
    context.insert("environment", &app.catalog.store().identity().environment);
    context.insert("build", &(request.base_url(app) + BUILD_PATH));
    context.insert("update", &(request.base_url(app) + UPDATE_PATH));
    context.insert("example", include_str!("../../../examples/build.xml"));
    match Tera::one_off(include_str!("../../../templates/home.html"), &context, true) {
        Ok(page) => Response::new(StatusCode::OK, "text/html; charset=utf-8", page),
        Err(cause) => Response::text(StatusCode::INTERNAL_SERVER_ERROR, cause.to_string()),
    }
}
