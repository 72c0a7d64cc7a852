//! `build` over SOAP.

use std::cell::RefCell;
use std::sync::Arc;

use compact_str::{CompactString, ToCompactString};
use hyper::StatusCode;
use jiff::civil::Date;

use super::login;
use super::message::{self, read_optional, read_trimmed};
use super::operations::{self, Bibliographic};
use super::wsdl::BUILD;
use crate::api::envelope::{Envelope, Fault};
use crate::api::{App, Note, Request, Response};
use crate::catalog::today;
use crate::marc;
use crate::marc::xml::MARCXCHANGE;
use crate::schema::Schema;

#[derive(Default)]
struct Call {
    schema: CompactString,
    sent: Option<Bibliographic>,
    extra: Option<String>,
    tracking_id: Option<String>,
}

pub fn handle(app: &App, request: &Request) -> Response {
    if request.only_reads() {
        return BUILD.describe(app, request);
    }
    let (mut envelope, mut note) =
        (Envelope::of(request), Note { operation: "build", ..Note::default() });
    let answer = read(request, &mut envelope).and_then(|call| {
        note.tracking_id = call.tracking_id;
        let login = login::outside_body(app, request, &envelope)?;
        Ok(
            match operations::build(
                app,
                request,
                login.as_ref(),
                &call.schema,
                call.sent,
                &mut note,
            ) {
                Ok(record) => reply_ok(&envelope, call.extra.as_deref(), |out| {
                    marc::xml::write(out, &record, MARCXCHANGE)
                }),
                Err(failure) => failure.respond(
                    |status| reply(&envelope, status, |_| ()),
                    |code, cause| envelope.fault(Fault::with_status(code, cause)),
                ),
            },
        )
    });
    let response = answer.unwrap_or_else(|fault| {
        let response = envelope.fault(fault);
        if response.status == StatusCode::UNAUTHORIZED { response.challenge() } else { response }
    });
    response.noting(note)
}

/// The commonest call, an empty build, when the login and the number are already in memory.
pub fn shortcut(app: &App, request: &Request) -> Option<Response> {
    if request.only_reads() {
        return None;
    }
    let mut envelope = Envelope::of(request);
    let call = read(request, &mut envelope).ok()?;
    let library = match login::outside_body(app, request, &envelope).ok()? {
        Some(login) => app.auth.recall(&login, request.peer)?.library,
        None => app.catalog.builder_without_login(request.peer)?,
    };
    let schema = app.catalog.schema(&call.schema).ok().filter(|schema| schema.draws_number())?;
    if !matches!(call.sent.map(Bibliographic::into_record), None | Some(Ok(None))) {
        return None;
    }
    let number = app.catalog.draw_reserved(&library)?.to_compact_string();
    let mut response =
        reply_ok(&envelope, call.extra.as_deref(), |out| write_template(out, &schema, &number));
    let (library, schema, number) =
        (Some(library), Some(schema.name.as_str().into()), Some(number));
    response.note = Note {
        operation: "build",
        tracking_id: call.tracking_id,
        library,
        schema,
        number,
        failure: None,
    };
    Some(response)
}

fn read(request: &Request, envelope: &mut Envelope) -> Result<Call, Fault> {
    envelope.read(request, login::is_login_header, |reader, operation| {
        message::check_operation(reader, &BUILD, operation)?;
        let mut call = Call::default();
        let names = ["schemaName", "bibliographicRecord", "trackingId"];
        message::read_request(reader, ["build", "buildRequest"], &names, |reader, name| {
            match name {
                "schemaName" => call.schema = read_trimmed(reader)?,
                "trackingId" => call.tracking_id = read_optional(reader)?,
                _ => {
                    let (sent, extra) = message::read_bibliographic(reader, &BUILD)?;
                    (call.sent, call.extra) = (Some(sent), extra);
                }
            }
            Ok(())
        })?;
        Ok(call)
    })
}

fn reply(envelope: &Envelope, status: &str, rest: impl FnOnce(&mut String)) -> Response {
    envelope.reply("http://oss.dbc.dk/ns/catalogingBuild/BuildResponse", |out| {
        out.extend([
            "<buildResponse xmlns=\"",
            BUILD.namespace,
            "\"><buildResult><buildStatus>",
            status,
            "</buildStatus>",
        ]);
        rest(out);
        out.push_str("</buildResult></buildResponse>");
    })
}

fn reply_ok(
    envelope: &Envelope,
    extra: Option<&str>,
    record: impl FnOnce(&mut String),
) -> Response {
    reply(envelope, "ok", |out| {
        out.extend([
            "<bibliographicRecord><recordSchema>",
            MARCXCHANGE,
            "</recordSchema><recordPacking>xml</recordPacking><recordData>",
        ]);
        record(out);
        out.extend(["</recordData>", extra.unwrap_or_default(), "</bibliographicRecord>"]);
    })
}

/// A schema's template as XML, cut where the number goes.
struct Printed {
    schema: Arc<Schema>,
    /// A MARC 21 template holds the date.
    day: Date,
    pieces: Vec<String>,
}

fn write_template(out: &mut String, schema: &Arc<Schema>, number: &str) {
    const MOST_KEPT: usize = 64;
    /// A private-use character, which no schema has.
    const GAP: &str = "\u{F0000}";
    thread_local!(static PRINTED: RefCell<Vec<Printed>> = const { RefCell::new(Vec::new()) });
    let day = today();
    PRINTED.with_borrow_mut(|kept| {
        let found = kept
            .iter()
            .position(|printed| Arc::ptr_eq(&printed.schema, schema) && printed.day == day);
        let place = found.unwrap_or_else(|| {
            let mut whole = String::new();
            marc::xml::write(&mut whole, &schema.template(Some(GAP), day), MARCXCHANGE);
            kept.truncate(MOST_KEPT - 1);
            kept.insert(
                0,
                Printed {
                    schema: schema.clone(),
                    day,
                    pieces: whole.split(GAP).map(Into::into).collect(),
                },
            );
            0
        });
        for (index, piece) in kept[place].pieces.iter().enumerate() {
            out.extend([if index == 0 { "" } else { number }, piece]);
        }
    });
}
