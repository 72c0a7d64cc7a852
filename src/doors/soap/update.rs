//! `getSchemas` and `updateRecord` over SOAP.

use super::login;
use super::message::{self, read_optional, read_trimmed};
use super::operations::{self, UpdateCall, Verdict};
use super::wsdl::UPDATE;
use crate::http::envelope::{Envelope, Fault};
use crate::http::{App, Note, Request, Response};
use crate::xml::{self, Reader, push_element};

pub fn handle(app: &App, request: &Request) -> Response {
    if request.only_reads() {
        return UPDATE.describe(app, request);
    }
    let (mut envelope, mut note) = (Envelope::of(request), Note::default());
    answer(app, request, &mut envelope, &mut note)
        .unwrap_or_else(|fault| envelope.fault(fault))
        .noting(note)
}

fn answer(
    app: &App,
    request: &Request,
    envelope: &mut Envelope,
    note: &mut Note,
) -> Result<Response, Fault> {
    let mut call = envelope.read(request, login::is_login_header, |reader, operation| {
        message::check_operation(reader, &UPDATE, operation)?;
        note.operation = if operation.name == "getSchemas" { "getSchemas" } else { "updateRecord" };
        read(reader, note)
    })?;
    if !call.login.as_ref().is_some_and(login::is_filled) {
        call.login = login::outside_body(app, request, envelope)?.or(call.login);
    }
    if note.operation == "updateRecord" {
        let verdict = operations::update_record(app, request, call, note);
        return Ok(reply(envelope, "updateRecord", "UpdateRecord", |out| {
            write_verdict(out, &verdict)
        }));
    }
    let schemas = operations::get_schemas(app, request, call.login.as_ref(), note);
    note.failure = schemas.as_ref().err().and_then(Verdict::failure);
    Ok(reply(envelope, "getSchemas", "GetSchemas", |out| match &schemas {
        Ok(schemas) => write_schemas(out, schemas),
        Err(verdict) => write_verdict(out, verdict),
    }))
}

fn read(reader: &mut Reader<'_>, note: &mut Note) -> Result<UpdateCall, xml::Error> {
    const NAMES: [&str; 6] = [
        "authentication",
        "trackingId",
        "schemaName",
        "bibliographicRecord",
        "options",
        "doubleRecordKey",
    ];
    let (wrapper, names) = match note.operation {
        "getSchemas" => ("getSchemasRequest", &NAMES[..2]),
        _ => ("updateRecordRequest", &NAMES[..]),
    };
    let mut call = UpdateCall::default();
    message::read_request(reader, [note.operation, wrapper], names, |reader, name| {
        match name {
            "authentication" => call.login = Some(message::read_authentication(reader)?),
            "trackingId" => note.tracking_id = read_optional(reader)?,
            "schemaName" => call.schema = read_trimmed(reader)?,
            "bibliographicRecord" => {
                call.sent = Some(message::read_bibliographic(reader, &UPDATE)?.0)
            }
            "options" => call.validate_only = read_options(reader)?,
            _ => call.double_record_key = read_optional(reader)?,
        }
        Ok(())
    })?;
    Ok(call)
}

/// Whether the options ask for `validate_only`. A misspelt one must not turn a check into a save.
fn read_options(reader: &mut Reader<'_>) -> Result<bool, xml::Error> {
    let mut validate_only = false;
    while let Some(option) = reader.child()? {
        match (option.name, read_trimmed(reader)?.as_str()) {
            ("option", "validate_only") => validate_only = true,
            ("option", "") => {}
            (name, value) => {
                return Err(reader.error(format!(
                    "<{name}>{value}</{name}> is unknown; the only option is validate_only"
                )));
            }
        }
    }
    Ok(validate_only)
}

fn reply(
    envelope: &Envelope,
    operation: &str,
    action: &str,
    result: impl FnOnce(&mut String),
) -> Response {
    envelope.reply(&format!("{}/{action}Response", UPDATE.namespace), |out| {
        out.extend([
            "<",
            operation,
            "Response xmlns=\"",
            UPDATE.namespace,
            "\"><",
            operation,
            "Result>",
        ]);
        result(out);
        out.extend(["</", operation, "Result></", operation, "Response>"]);
    })
}

fn write_schemas(out: &mut String, schemas: &[(String, String)]) {
    push_element(out, "updateStatus", "ok");
    for (name, description) in schemas {
        out.push_str("<schema>");
        push_element(out, "schemaName", name);
        push_element(out, "schemaInfo", description);
        out.push_str("</schema>");
    }
}

fn write_verdict(out: &mut String, verdict: &Verdict) {
    push_element(out, "updateStatus", if verdict.ok { "ok" } else { "failed" });
    if let Some(key) = verdict.double_record_key {
        push_element(out, "doubleRecordKey", &key.to_string());
    }
    write_list(out, ["messages", "messageEntry"], &verdict.entries(), |out, finding| {
        push_element(out, "type", finding.severity.name());
        finding.code.iter().for_each(|code| push_element(out, "code", code));
        finding.url.iter().for_each(|url| push_element(out, "urlForDocumentation", url));
        for (name, position) in [
            ("ordinalPositionOfField", finding.field),
            ("ordinalPositionOfSubfield", finding.subfield),
            ("ordinalPositionInSubfield", finding.in_subfield),
        ] {
            position.iter().for_each(|at| push_element(out, name, &at.to_string()));
        }
        push_element(out, "message", &finding.message);
    });
    write_list(
        out,
        ["doubleRecordEntries", "doubleRecordEntry"],
        &verdict.doubles,
        |out, double| {
            push_element(out, "pid", &double.pid);
            push_element(out, "message", &double.message.word(verdict.language));
        },
    );
}

fn write_list<T>(
    out: &mut String,
    [list, entry]: [&str; 2],
    entries: &[T],
    write: impl Fn(&mut String, &T),
) {
    if entries.is_empty() {
        return;
    }
    out.extend(["<", list, ">"]);
    for value in entries {
        out.extend(["<", entry, ">"]);
        write(out, value);
        out.extend(["</", entry, ">"]);
    }
    out.extend(["</", list, ">"]);
}
