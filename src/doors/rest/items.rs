//! A record's items.

use hyper::{StatusCode, header};
use serde_json::Value;

use super::call::Call;
use super::item_row::{self, Edit, PROPERTIES, PUBLIC_PROPERTIES, Source};
use super::paging::{Page, json_rows};
use super::problem::{Answer, Problem};
use super::property::Property;
use super::query::Query;
use super::render;
use crate::catalog::{Refusal, for_the_public, place_of_item};
use crate::http::{Response, etag};
use crate::marc::Subfield;
use crate::store::records::Stored;

pub fn list(call: &Call<'_>) -> Answer {
    let stored = call.record()?;
    list_of(call, &stored, PROPERTIES, embedded_record(call, &stored)?.as_ref())
}

pub fn list_public(call: &Call<'_>) -> Answer {
    list_of(call, &for_the_public(call.record()?), &PUBLIC_PROPERTIES, None)
}

fn list_of(
    call: &Call<'_>,
    stored: &Stored,
    properties: &'static [Property<Source>],
    record: Option<&Value>,
) -> Answer {
    let (query, page) = (Query::of(call, properties)?, Page::of(call)?);
    let selection = query.select(
        (0..).zip(&stored.items).map(Ok),
        |item, property| item_row::value(stored, item, property),
        &page,
    )?;
    let row = |place: &u64| item_row::of(stored, &stored.items[*place as usize], properties);
    let response = json_rows(selection.ids.iter().map(|place| Ok(embedding(row(place), record))))?;
    Ok(page.describe(call, response, selection.total, stored.items.len() as u64))
}

pub fn get(call: &Call<'_>) -> Answer {
    let (biblionumber, itemnumber) = numbers(call)?;
    let stored = call.seen(call.app.catalog.record(biblionumber)?)?;
    let row = item_row::of(&stored, &stored.items[place_of_item(&stored, itemnumber)?], PROPERTIES);
    let row = embedding(row, embedded_record(call, &stored)?.as_ref());
    Ok(Response::json(StatusCode::OK, &row).with(header::ETAG, &etag::of(&stored)))
}

/// The record's row, if its items are to have it embedded.
pub fn embedded_record(call: &Call<'_>, stored: &Stored) -> Result<Option<Value>, Refusal> {
    call.embeds("biblio").then(|| render::row(&call.app.catalog, stored)).transpose()
}

pub fn embedding(mut item: Value, record: Option<&Value>) -> Value {
    if let Some(record) = record {
        item["biblio"] = record.clone();
    }
    item
}

pub fn add(call: &Call<'_>) -> Answer {
    let (actor, biblionumber) = (call.writer()?, call.number("biblio_id")?);
    let mut subfields = Vec::new();
    edit(call, &subfields)?.apply(&mut subfields);
    let expect = etag::if_match(call.request, biblionumber);
    let stored = call.app.catalog.add_item(actor, biblionumber, &expect, subfields)?;
    let place = stored.items.len() - 1;
    let itemnumber = stored.items[place].itemnumber;
    let location = call.url(format_args!("/biblios/{biblionumber}/items/{itemnumber}"));
    Ok(reply(StatusCode::CREATED, &stored, place).with(header::LOCATION, &location))
}

pub fn change(call: &Call<'_>) -> Answer {
    let (actor, (biblionumber, itemnumber)) = (call.writer()?, numbers(call)?);
    let catalog = &call.app.catalog;
    let before = call.seen(catalog.record(biblionumber)?)?;
    let edit = edit(call, &before.items[place_of_item(&before, itemnumber)?].subfields)?;
    let expect = etag::expected(call.request, biblionumber);
    let stored =
        catalog.change_item(actor, biblionumber, itemnumber, &expect, |it| edit.apply(it))?;
    Ok(reply(StatusCode::OK, &stored, place_of_item(&stored, itemnumber)?))
}

pub fn delete(call: &Call<'_>) -> Answer {
    let (actor, (biblionumber, itemnumber)) = (call.writer()?, numbers(call)?);
    let expect = etag::expected(call.request, biblionumber);
    let stored = call.app.catalog.delete_item(actor, biblionumber, itemnumber, &expect)?;
    Ok(Response::empty(StatusCode::NO_CONTENT).with(header::ETAG, &etag::of(&stored)))
}

/// The biblionumber and the item number, with or without the record in the path.
fn numbers(call: &Call<'_>) -> Result<(u64, u64), Problem> {
    let itemnumber = call.number("item_id")?;
    match call.capture("biblio_id") {
        Some(_) => Ok((call.number("biblio_id")?, itemnumber)),
        None => Ok((call.app.catalog.record_of_item(itemnumber)?, itemnumber)),
    }
}

/// The body is read as JSON whatever its type says, as Koha reads it.
fn edit(call: &Call<'_>, before: &[Subfield]) -> Result<Edit, Problem> {
    let invalid = |cause: String| Problem::invalid("body", cause);
    let text = call.request.xml().map_err(|cause| invalid(cause.to_string()))?;
    match crate::http::json::parse(&text)
        .map_err(|cause| invalid(format!("this is not JSON: {cause}")))?
    {
        Value::Object(sent) => Edit::read(sent, before).map_err(|(name, cause)| {
            Problem::invalid(format!("body/{name}").trim_end_matches('/'), cause)
        }),
        _ => Err(invalid("Expected object.".into())),
    }
}

fn reply(status: StatusCode, stored: &Stored, place: usize) -> Response {
    Response::json(status, &item_row::of(stored, &stored.items[place], PROPERTIES))
        .with(header::ETAG, &etag::of(stored))
}
