//! One record: get, create, replace, delete, and a check that stores nothing.

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use super::call::Call;
use super::media::{ALL_SHAPES, WITHOUT_ROW};
use super::problem::{self, Answer, Problem};
use super::render;
use super::upload::{self, Upload};
use crate::catalog::{Expect, Refusal, Save, Saved, Target, for_the_public};
use crate::http::{Response, etag, findings};
use crate::marc::Record;
use crate::schema::Finding;

pub fn get(call: &Call<'_>) -> Answer {
    render::stored(call, &call.record()?, &ALL_SHAPES)
}

pub fn get_public(call: &Call<'_>) -> Answer {
    let stored = for_the_public(call.record()?);
    render::stored(call, &stored, WITHOUT_ROW)
}

pub fn create(call: &Call<'_>) -> Answer {
    let (actor, catalog) = (call.writer()?, &call.app.catalog);
    let (save, sent) = read_save(call, None)?;
    let confirmed = call.request.header("x-confirm-not-duplicate");
    let saved = match confirmed {
        None | Some("" | "0") => catalog.save_unless_duplicate(actor, save),
        Some(_) => catalog.save(actor, save),
    };
    let saved = findings::linked(call.app, call.request, saved)
        .map_err(|refusal| Problem::refused(refusal, &sent.record))?;
    let location = call.url(format_args!("/biblios/{}", saved.stored.biblionumber));
    Ok(reply(call, saved, &sent.record, &sent.repairs).with(header::LOCATION, &location))
}

pub fn replace(call: &Call<'_>) -> Answer {
    let (actor, biblionumber) = (call.writer()?, call.number("biblio_id")?);
    // As in Koha, 404 comes before any fault of the body.
    call.app.catalog.record(biblionumber)?;
    let (save, sent) = read_save(call, Some(biblionumber))?;
    let saved = call.app.catalog.save(actor, save);
    let saved = findings::linked(call.app, call.request, saved)
        .map_err(|refusal| Problem::refused(refusal, &sent.record))?;
    Ok(reply(call, saved, &sent.record, &sent.repairs))
}

pub fn delete(call: &Call<'_>) -> Answer {
    let (actor, biblionumber) = (call.writer()?, call.number("biblio_id")?);
    call.app.catalog.delete(actor, biblionumber, &etag::expected(call.request, biblionumber))?;
    Ok(Response::empty(StatusCode::NO_CONTENT))
}

/// Findings are the answer here, so they are no refusal.
pub fn validate(call: &Call<'_>) -> Answer {
    let replaces = call.params.get("biblio_id").map(|_| call.number("biblio_id")).transpose()?;
    let (save, sent) = read_save(call, replaces)?;
    let (valid, findings) =
        match findings::linked(call.app, call.request, call.app.catalog.check(save)) {
            Ok(findings) => (true, findings),
            Err(Refusal::Findings(findings)) => (false, findings),
            Err(other) => return Err(other.into()),
        };
    let body = json!({"valid": valid, "findings": []});
    Ok(Response::json(
        StatusCode::OK,
        &with_remarks(call, body, &findings, &sent.record, &sent.repairs),
    ))
}

/// `sent` is the record that the findings point into.
pub fn reply(
    call: &Call<'_>,
    Saved { stored, findings }: Saved,
    sent: &Record,
    repairs: &[String],
) -> Response {
    let body = with_remarks(call, json!({"id": stored.biblionumber}), &findings, sent, repairs);
    let mut response = Response::json(StatusCode::OK, &body).with(header::ETAG, &etag::of(&stored));
    response.note.schema = Some(stored.schema.into());
    response
}

fn with_remarks(
    call: &Call<'_>,
    mut body: Value,
    findings: &[Finding],
    sent: &Record,
    repairs: &[String],
) -> Value {
    if !findings.is_empty() {
        body["findings"] = problem::findings(findings, sent, call.language());
    }
    if !repairs.is_empty() {
        body["repairs"] = repairs.into();
    }
    body
}

fn read_save(call: &Call<'_>, replaces: Option<u64>) -> Result<(Save, Upload), Problem> {
    let Call { request, params, .. } = call;
    if request.header("x-record-source-id").is_some_and(|source| !source.is_empty()) {
        let cause = "this catalogue has no record sources; leave x-record-source-id out";
        return Err(Problem::lacks_permission("set_record_sources", cause));
    }
    let sent = upload::read(request)?;
    let save = Save {
        record: sent.record.clone(),
        target: replaces.map_or(Target::New, Target::Record),
        expect: replaces.map_or(Expect::AnyVersion, |number| etag::expected(request, number)),
        schema: call.named_schema().map(Into::into),
        flavour: sent.flavour,
        items: params.is_on("items"),
        override_errors: params.is_on("override"),
        ..Save::default()
    };
    Ok((save, sent))
}
