//! The codes that items are described with: libraries, and item types.

use hyper::StatusCode;
use serde_json::Value;

use super::call::Call;
use super::paging::Page;
use super::problem::{Answer, Problem};
use super::property::{Kind, Property};
use super::query::Query;
use crate::http::Response;

/// A code and its text. A property's source is its place among the two.
type Row<'a> = [&'a str; 2];

const fn properties(code: &'static str, text: &'static str) -> [Property<usize>; 2] {
    let kind = Kind::Text;
    [Property { name: code, kind, source: 0 }, Property { name: text, kind, source: 1 }]
}

static LIBRARY: [Property<usize>; 2] = properties("library_id", "name");
static ITEM_TYPE: [Property<usize>; 2] = properties("item_type_id", "description");

pub fn list(call: &Call<'_>) -> Answer {
    let libraries = call.app.libraries()?;
    list_of(call, libraries.iter().map(|(id, name)| [id.as_str(), name]).collect(), &LIBRARY)
}

pub fn get(call: &Call<'_>) -> Answer {
    let (libraries, id) = (call.app.libraries()?, call.capture("library_id").unwrap_or_default());
    let unknown = || Problem::of_status(StatusCode::NOT_FOUND, "Library not found");
    let name = libraries.get(id).ok_or_else(unknown)?;
    Ok(Response::json(StatusCode::OK, &describe([id, name], &LIBRARY)))
}

pub fn item_types(call: &Call<'_>) -> Answer {
    let schemas = call.app.catalog.schemas();
    let types = call.app.item_types(schemas.koha_default());
    list_of(call, types.into_iter().map(Row::from).collect(), &ITEM_TYPE)
}

fn list_of(call: &Call<'_>, rows: Vec<Row<'_>>, properties: &'static [Property<usize>]) -> Answer {
    let (query, page) = (Query::of(call, properties)?, Page::of(call)?);
    let selection =
        query.select((0..).zip(&rows).map(Ok), |row, it| row[it.source].into(), &page)?;
    let shown = selection.ids.iter().map(|place| describe(rows[*place as usize], properties));
    let response = Response::json(StatusCode::OK, &shown.collect());
    Ok(page.describe(call, response, selection.total, rows.len() as u64))
}

fn describe(row: Row<'_>, properties: &[Property<usize>]) -> Value {
    properties.iter().map(|property| (property.name, row[property.source])).collect()
}
