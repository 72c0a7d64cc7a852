//! `bib`, `new_bib`, `bib_framework` and `validate_bib`.

use hyper::{Method, StatusCode, header};

use super::login::{Call, named_schema};
use super::reply::{self, Reply};
use crate::catalog::{Refusal, Save, Saved, Target, as_seen_by, with_items};
use crate::http::{Response, etag, findings};
use crate::marc::{self, Record};
use crate::messages;
use crate::store::records::Stored;

pub fn by_number(call: &Call<'_>) -> Response {
    with_number(call, |number| match call.request.head.method {
        Method::POST => save(call, Target::Record(number)),
        Method::DELETE => delete(call, number).unwrap_or_else(|it| refused(call, &it)),
        _ => fetch(call, number).unwrap_or_else(|it| refused(call, &it)),
    })
}

pub fn create(call: &Call<'_>) -> Response {
    match call.request.head.method {
        Method::POST => save(call, Target::New),
        _ => reply::failed(StatusCode::BAD_REQUEST, "new_bib takes the record in a POST"),
    }
}

pub fn framework(call: &Call<'_>) -> Response {
    with_number(call, |number| match call.app.catalog.record(number) {
        Ok(stored) => Reply::new()
            .leaf("frameworkcode", call.app.catalog.policy().framework_code(&stored.schema))
            .send(StatusCode::OK),
        Err(refusal) => refused(call, &refusal),
    })
}

/// Answers as a save would, but stores nothing and asks nothing about the owner.
pub fn validate(call: &Call<'_>) -> Response {
    let check = |target| {
        with_record(call, target, |save, sent| {
            let findings = findings::linked(call.app, call.request, call.app.catalog.check(save))?;
            Ok(Reply::new()
                .findings(&findings, sent, call.language)
                .leaf("status", "ok")
                .send(StatusCode::OK))
        })
    };
    if call.request.captures.is_empty() {
        check(Target::New)
    } else {
        with_number(call, |number| check(Target::Record(number)))
    }
}

fn refused(call: &Call<'_>, refusal: &Refusal) -> Response {
    reply::refused(refusal, &Record::default(), call.language)
}

fn with_number(call: &Call<'_>, then: impl FnOnce(u64) -> Response) -> Response {
    let text = call.request.captures.first().map_or("", String::as_str);
    match text.parse() {
        _ if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) => reply::failed(
            StatusCode::BAD_REQUEST,
            format!("the address must end in a biblionumber, not in {:?}", format!("{text:.40}")),
        ),
        Ok(number) => then(number),
        Err(_) => reply::failed(StatusCode::NOT_FOUND, "there is no record with so high a number"),
    }
}

fn fetch(call: &Call<'_>, number: u64) -> Result<Response, Refusal> {
    let stored = as_seen_by(call.app.catalog.record(number)?, Some(call.actor.caller))?;
    Ok(etag::not_modified(call.request, &stored, "").unwrap_or_else(|| {
        let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        write(&mut out, call, &stored);
        Response::xml(StatusCode::OK, out + "\n")
            .with(header::ETAG, &etag::of(&stored))
            .with("invalid-metadata", "0")
    }))
}

fn delete(call: &Call<'_>, number: u64) -> Result<Response, Refusal> {
    call.app.catalog.delete(call.actor, number, &etag::expected(call.request, number))?;
    Ok(Reply::new().leaf("status", "OK, biblio deleted").send(StatusCode::OK))
}

fn save(call: &Call<'_>, target: Target) -> Response {
    if let Err(refusal) = call.app.catalog.admit_writer(call.actor) {
        return refused(call, &refusal);
    }
    with_record(call, target, |save, sent| {
        let saved = call.app.catalog.save(call.actor, save);
        let Saved { stored, findings } = findings::linked(call.app, call.request, saved)?;
        let stored = as_seen_by(stored, Some(call.actor.caller))?;
        let mut reply = Reply::new();
        reply.leaf("biblionumber", stored.biblionumber).findings(&findings, sent, call.language);
        reply.raw("marcxml", |out| write(out, call, &stored)).leaf("status", "ok");
        let mut response = reply.send(StatusCode::OK).with(header::ETAG, &etag::of(&stored));
        response.note.schema = Some(stored.schema.into());
        Ok(response)
    })
}

/// Reads the posted record and its options. `then` also gets the record as sent, for its findings.
fn with_record(
    call: &Call<'_>,
    target: Target,
    then: impl FnOnce(Save, &Record) -> Result<Response, Refusal>,
) -> Response {
    let sent = match call.request.xml().and_then(|text| marc::xml::parse_one(&text)) {
        Ok(record) => record,
        Err(cause) => {
            return reply::failed_in(
                call.language,
                StatusCode::OK,
                &messages::unreadable_record(cause),
            );
        }
    };
    let Call { params, request, .. } = call;
    let save = Save {
        record: sent.clone(),
        target,
        expect: if let Target::Record(number) = target {
            etag::expected(request, number)
        } else {
            Default::default()
        },
        schema: named_schema(params).map(Into::into),
        items: params.is_on("items"),
        override_errors: params.is_on("override"),
        ..Save::default()
    };
    then(save, &sent).unwrap_or_else(|refusal| reply::refused(&refusal, &sent, call.language))
}

fn write(out: &mut String, call: &Call<'_>, stored: &Stored) {
    let with_items = call.params.is_on("items").then(|| with_items(stored));
    marc::xml::write(
        out,
        with_items.as_ref().unwrap_or(&stored.record),
        marc::xml::namespace_for(stored.flavour),
    );
}
