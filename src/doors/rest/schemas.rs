//! Schemas, and the templates that are built from them.

use std::sync::Arc;

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use super::call::{Call, NO_LOGIN};
use super::media::{self, WITHOUT_ROW};
use super::problem::{Answer, Problem};
use super::{render, upload};
use crate::http::Response;
use crate::messages::Language;
use crate::schema::{FieldDef, Schema, SubfieldDef};

/// Those that the caller's library is offered.
pub fn list(call: &Call<'_>) -> Answer {
    let (catalog, schemas) = (&call.app.catalog, call.app.catalog.schemas());
    let offered = catalog.offered(&schemas, &call.actor()?.caller.library).into_iter();
    let rows = offered.map(|(name, schema)| summary(name, schema, call.language()));
    Ok(Response::json(StatusCode::OK, &rows.collect()))
}

pub fn get(call: &Call<'_>) -> Answer {
    let schema = in_path(call)?;
    let language = call.language();
    let mut body = summary(&schema.name, &schema, language);
    body["fields"] = schema.fields().map(|def| field(def, language)).collect();
    Ok(Response::json(StatusCode::OK, &body))
}

pub fn avram(call: &Call<'_>) -> Answer {
    Ok(Response::json(StatusCode::OK, &in_path(call)?.to_avram()))
}

/// Everything that can refuse the call comes before the number is drawn.
pub fn build(call: &Call<'_>) -> Answer {
    let Call { app, request, .. } = call;
    let by = match &call.caller {
        Some(caller) => caller.into(),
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
    let built = app.catalog.build(&by, &schema, sent.map(|sent| sent.record))?;
    let mut response = render::unstored(&built, schema.flavour, shape)?;
    let number = built.control("001").or_else(|| built.value("001", "a"));
    response.note.number = number.filter(|_| schema.draws_number()).map(Into::into);
    response.note.schema = Some(schema.name.as_str().into());
    response.note.library = Some(by.library);
    Ok(response.with(header::CACHE_CONTROL, "no-store"))
}

fn in_path(call: &Call<'_>) -> Result<Arc<Schema>, Problem> {
    let schema = call.app.catalog.schema(call.capture("name").unwrap_or_default());
    schema.map_err(|unknown| Problem::of_status(StatusCode::NOT_FOUND, unknown.message()))
}

/// `name` may be an alias.
fn summary(name: &str, schema: &Schema, language: Language) -> Value {
    json!({
        "name": name,
        "description": schema.description(language),
        "flavour": media::flavour_name(schema.flavour),
        "draws_number": schema.draws_number(),
    })
}

fn field(field: &FieldDef, language: Language) -> Value {
    json!({
        "tag": field.tag,
        "label": field.label(language),
        "url": field.url,
        "mandatory": field.mandatory,
        "repeatable": field.repeatable,
        "subfields": field.subfields.iter().map(|def| subfield(def, language)).collect::<Value>(),
    })
}

fn subfield(subfield: &SubfieldDef, language: Language) -> Value {
    json!({
        "code": subfield.code,
        "label": subfield.label(language),
        "mandatory": subfield.mandatory,
        "repeatable": subfield.repeatable,
        "values": subfield.values.as_ref().map(|list| list.labelled(language).collect::<Value>()),
    })
}
