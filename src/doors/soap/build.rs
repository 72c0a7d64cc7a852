//! `build` over SOAP.

use compact_str::CompactString;
use hyper::StatusCode;

use super::login;
use super::message::{self, read_optional, read_trimmed};
use super::operations::{self, Bibliographic};
use super::wsdl::BUILD;
use crate::http::envelope::{Envelope, Fault};
use crate::http::{App, Note, Request, Response};
use crate::marc;
use crate::marc::xml::MARCXCHANGE;

#[derive(Default)]
pub struct Call {
    pub schema: CompactString,
    pub sent: Option<Bibliographic>,
    pub extra: Option<String>,
    pub tracking_id: Option<String>,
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
                    operations::language(app, request, login.as_ref(), &note),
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

pub fn read(request: &Request, envelope: &mut Envelope) -> Result<Call, Fault> {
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

pub fn reply_ok(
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
