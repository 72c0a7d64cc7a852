//! The records that a record is linked to.

use hyper::StatusCode;
use serde_json::json;

use super::{Answer, Call, Unanswered, id_as_json, library_as_json};
use crate::catalog::{RecordId, Relation};
use crate::http::Response;

pub(super) fn list(call: &Call<'_>, relation: Relation) -> Answer {
    let catalog = &call.app.catalog;
    let related = match catalog.with_id(&call.id()?)? {
        Some(stored) => catalog.related(&stored, relation)?,
        None if relation == Relation::Children => Vec::new(),
        None => return Err(Unanswered::NoRecord),
    };
    let ids: Vec<_> = related.iter().filter_map(RecordId::of).map(|id| id_as_json(&id)).collect();
    Ok(Response::json(StatusCode::OK, &json!({"recordIds": ids})))
}

pub(super) fn libraries(call: &Call<'_>) -> Answer {
    let libraries = call.app.catalog.libraries_with(&call.request.captures[0])?;
    let numbers: Vec<_> = libraries.iter().map(|library| library_as_json(library)).collect();
    Ok(Response::json(StatusCode::OK, &json!({"agencies": numbers})))
}
