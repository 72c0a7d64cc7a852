//! Schemas, and the templates that are built from them.

use std::sync::Arc;

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use super::call::{Call, NO_LOGIN};
use super::media::{self, WITHOUT_ROW};
use super::problem::{Answer, Problem};
use super::{render, upload};
use crate::http::Response;
use crate::schema::{FieldDef, Schema, SubfieldDef};

/// Those that the caller's library is offered.
pub fn list(call: &Call<'_>) -> Answer {
    let catalog = &call.app.catalog;
    let offered = catalog.schemas_for(&call.actor()?.caller.library);
    let rows = offered.iter().map(|(name, _)| Ok(summary(name, &*catalog.schema(name)?)));
    Ok(Response::json(StatusCode::OK, &rows.collect::<Result<_, Problem>>()?))
}

pub fn get(call: &Call<'_>) -> Answer {
    let schema = in_path(call)?;
    let mut body = summary(&schema.name, &schema);
    body["fields"] = schema.fields().map(field).collect();
    Ok(Response::json(StatusCode::OK, &body))
}

pub fn avram(call: &Call<'_>) -> Answer {
    Ok(Response::json(StatusCode::OK, &in_path(call)?.to_avram()))
}

/// Everything that can refuse the call comes before the number is drawn.
pub fn build(call: &Call<'_>) -> Answer {
    let Call { app, request, .. } = call;
    let library = match &call.caller {
        Some(caller) => caller.library.clone(),
        None => (app.catalog.builder_without_login(request.peer))
            .ok_or_else(|| Problem::no_login(NO_LOGIN))?,
    };
    let schema = app.catalog.schema(&call.required("schema")?)?;
    let (shape, _) = media::negotiate(request, WITHOUT_ROW, Some(schema.flavour))?;
    let sent = (!request.body.is_empty()).then(|| upload::read(request)).transpose()?;
    if let Some(sent) = &sent {
        if let Some(stated) = sent.flavour.filter(|stated| *stated != schema.flavour) {
            let cause = format!("the record is {stated}, but the schema is for {}", schema.flavour);
            return Err(Problem::of_status(StatusCode::UNSUPPORTED_MEDIA_TYPE, cause));
        }
        render::unstored(&sent.record, schema.flavour, shape)?;
    }
    let built = app.catalog.build(&library, &schema, sent.map(|sent| sent.record))?;
    let mut response = render::unstored(&built, schema.flavour, shape)?;
    let number = built.control("001").or_else(|| built.value("001", "a"));
    response.note.number = number.filter(|_| schema.draws_number()).map(Into::into);
    response.note.schema = Some(schema.name.as_str().into());
    response.note.library = Some(library);
    Ok(response.with(header::CACHE_CONTROL, "no-store"))
}

fn in_path(call: &Call<'_>) -> Result<Arc<Schema>, Problem> {
    let schema = call.app.catalog.schema(call.capture("name").unwrap_or_default());
    schema.map_err(|unknown| Problem::of_status(StatusCode::NOT_FOUND, unknown.message()))
}

/// `name` may be an alias.
fn summary(name: &str, schema: &Schema) -> Value {
    json!({
        "name": name,
        "description": schema.description,
        "flavour": media::flavour_name(schema.flavour),
        "draws_number": schema.draws_number(),
    })
}

fn field(field: &FieldDef) -> Value {
    json!({
        "tag": field.tag,
        "label": field.label,
        "url": field.url,
        "mandatory": field.mandatory,
        "repeatable": field.repeatable,
        "subfields": field.subfields.iter().map(subfield).collect::<Value>(),
    })
}

fn subfield(subfield: &SubfieldDef) -> Value {
    json!({
        "code": subfield.code,
        "label": subfield.label,
        "mandatory": subfield.mandatory,
        "repeatable": subfield.repeatable,
        "values": subfield.values.as_ref().map(|list| list.iter().collect::<Value>()),
    })
}
