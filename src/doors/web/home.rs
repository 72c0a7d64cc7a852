//! The services, and how to call them.

use hyper::StatusCode;
use serde_json::json;

use super::render;
use super::trouble::is_from_script;
use super::visit::{Outcome, Visit};
use crate::http::{BUILD_PATH, UPDATE_PATH};

pub fn show(visit: &Visit<'_>) -> Outcome {
    let catalog = &visit.app.catalog;
    let numbers_left = catalog.roll().left()?;
    if is_from_script(visit.request) {
        return Ok(render::json(StatusCode::OK, &json!({ "numbers_left": numbers_left })));
    }
    let schemas = catalog.schemas();
    visit.page(
        "home.html",
        json!({
            "base": visit.request.base_url(visit.app),
            "build_path": BUILD_PATH,
            "update_path": UPDATE_PATH,
            "build_request": include_str!("../../../examples/build.xml").trim_end(),
            "numbers_left": numbers_left,
            "schemas": schemas.iter().map(|schema| &schema.name).collect::<Vec<_>>(),
            "version": env!("CARGO_PKG_VERSION"),
        }),
    )
}
