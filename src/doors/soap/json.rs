//! The same three operations as JSON, and the routes of the two checks.

use std::fmt;

use hyper::StatusCode;
use serde::de::{DeserializeOwned, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::json;
use serde_json::value::RawValue;

use super::operations::{self, Bibliographic, Payload, UpdateCall, Verdict};
use super::{checks, login};
use crate::auth::Credentials;
use crate::catalog::Double;
use crate::http::{App, Door, Note, Request, Response, Route, access};
use crate::limits::Lane;
use crate::marc;
use crate::marc::xml::MARCXCHANGE;

pub const DOOR: Door = Door {
    prefixes: &["/UpdateService/rest/api"],
    routes: &[
        Route::new(&["POST"], "/v1/openbuildservice", |app, request| {
            handle(app, request, "build", build)
        }),
        Route::new(&["POST"], "/v1/updateservice/getschemas", |app, request| {
            handle(app, request, "getSchemas", get_schemas)
        }),
        Route::new(&["POST"], "/v1/updateservice", |app, request| {
            handle(app, request, "updateRecord", update_record)
        }),
        Route::new(&["POST"], "/v2/doublerecordcheck", checks::doubles).in_lane(|_| Lane::Read),
        Route::new(&["POST"], "/v2/classificationcheck", checks::classification)
            .in_lane(|_| Lane::Read),
    ],
    refuse: |_, _, status, cause| error(status, cause),
};

/// One shape serves all three requests. Java clients send null for whatever they leave out.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Call {
    #[serde(rename = "authenticationDTO")]
    authentication: Option<Authentication>,
    schema_name: Option<String>,
    #[serde(rename = "bibliographicRecordDTO")]
    bibliographic: Option<BibliographicDto>,
    #[serde(rename = "optionsDTO")]
    options: Option<Options>,
    double_record_key: Option<String>,
    tracking_id: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Authentication {
    group_id: Option<String>,
    user_id: Option<String>,
    password: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct BibliographicDto {
    record_schema: Option<String>,
    record_packing: Option<String>,
    #[serde(rename = "recordDataDTO")]
    data: Option<Data>,
    #[serde(rename = "extraRecordDataDTO")]
    extra: Option<Box<RawValue>>,
}

impl BibliographicDto {
    /// The record, which comes as XML in a string.
    pub fn text(&self) -> &str {
        self.data.as_ref().and_then(|data| data.content.as_ref()).map_or("", |joined| &joined.0)
    }
}

#[derive(Deserialize)]
struct Data {
    content: Option<Joined>,
}

/// A list of texts, joined as it is read, so that many short ones take no more room than one.
struct Joined(String);

impl<'de> Deserialize<'de> for Joined {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(String::new()))
    }
}

impl<'de> Visitor<'de> for Joined {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list of texts")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut parts: A) -> Result<Self, A::Error> {
        while let Some(part) = parts.next_element::<String>()? {
            self.0.push_str(&part);
        }
        Ok(self)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Options {
    option: Option<Vec<UpdateOption>>,
}

#[derive(Deserialize)]
enum UpdateOption {
    #[serde(rename = "VALIDATE_ONLY", alias = "validate_only")]
    ValidateOnly,
}

impl Call {
    fn login(&self, app: &App, request: &Request) -> Option<Credentials> {
        let part = |part: &Option<String>| part.clone().unwrap_or_default();
        let block = self.authentication.as_ref().map(|it| {
            login::from_parts(&part(&it.group_id), &part(&it.user_id), &part(&it.password))
        });
        block
            .clone()
            .filter(login::is_filled)
            .or_else(|| access::header_login(app, request))
            .or(block)
    }

    fn schema(&self) -> &str {
        self.schema_name.as_deref().unwrap_or_default().trim()
    }

    fn sent(&self) -> Option<Bibliographic> {
        let dto = self.bibliographic.as_ref()?;
        let text = dto.text();
        let [record_schema, packing] = [&dto.record_schema, &dto.record_packing]
            .map(|part| part.as_deref().unwrap_or_default().trim());
        let blank = [record_schema, packing, text.trim()].iter().all(|part| part.is_empty());
        (!blank).then(|| Bibliographic {
            record_schema: record_schema.into(),
            packing: packing.into(),
            payload: Payload::from_text(text),
        })
    }
}

fn handle(
    app: &App,
    request: &Request,
    operation: &'static str,
    answer: fn(&App, &Request, &Call, &mut Note) -> Response,
) -> Response {
    let mut note = Note { operation, ..Note::default() };
    let response = match read::<Call>(request) {
        Ok(call) => {
            note.tracking_id = call.tracking_id.clone().filter(|id| !id.trim().is_empty());
            answer(app, request, &call, &mut note)
        }
        Err(cause) => error(StatusCode::BAD_REQUEST, &cause),
    };
    response.noting(note)
}

pub fn read<T: DeserializeOwned>(request: &Request) -> Result<T, String> {
    let call = request.xml().map_err(|cause| cause.to_string()).and_then(|text| {
        // serde quotes a value of the wrong type, and that value may be a password.
        serde_json::from_str(&text).map_err(|cause| match cause.to_string() {
            quoting if quoting.starts_with("invalid type") => format!(
                "line {}, column {}: a value has the wrong type",
                cause.line(),
                cause.column()
            ),
            plain => format!("{plain:.400}"),
        })
    });
    call.map_err(|cause| format!("the request is not the JSON that this route takes: {cause}"))
}

pub fn error(status: StatusCode, cause: &str) -> Response {
    Response::json(status, &json!({"error": true, "errorMessage": cause})).failed(cause)
}

fn build(app: &App, request: &Request, call: &Call, note: &mut Note) -> Response {
    let with_status = |status: &str| {
        Response::json(StatusCode::OK, &json!({"buildStatusEnumDTO": status.to_ascii_uppercase()}))
    };
    let login = call.login(app, request);
    let record =
        match operations::build(app, request, login.as_ref(), call.schema(), call.sent(), note) {
            Ok(record) => record,
            Err(failure) => {
                let language = operations::language(app, request, login.as_ref(), note);
                return failure.respond(language, with_status, error);
            }
        };
    let mut content = String::new();
    marc::xml::write(&mut content, &record, MARCXCHANGE);
    // Spliced in as text, so that it comes back to the letter.
    let extra = call
        .bibliographic
        .as_ref()
        .and_then(|dto| dto.extra.as_ref())
        .map(|extra| format!(",\"extraRecordDataDTO\":{extra}"));
    let body = format!(
        r#"{{"buildStatusEnumDTO":"OK","bibliographicRecordDTO":{{"recordSchema":"{MARCXCHANGE}","recordPacking":"xml","recordDataDTO":{}{}}}}}"#,
        json!({"content": [content]}),
        extra.unwrap_or_default()
    );
    Response::new(StatusCode::OK, "application/json", body)
}

fn get_schemas(app: &App, request: &Request, call: &Call, note: &mut Note) -> Response {
    let answer = match operations::get_schemas(
        app,
        request,
        call.login(app, request).as_ref(),
        note,
    ) {
        Ok(schemas) => {
            let list: Vec<_> = schemas
                .iter()
                .map(|(name, info)| json!({"schemaName": name, "schemaInfo": info}))
                .collect();
            json!({"updateStatusEnumDTO": "OK", "schemaDTOList": list, "error": false, "errorMessage": null})
        }
        Err(verdict) => {
            note.failure = verdict.failure();
            let cause = verdict.messages.first().map(|it| it.message.word(verdict.language));
            json!({"updateStatusEnumDTO": "FAILED", "schemaDTOList": [], "error": true, "errorMessage": cause})
        }
    };
    Response::json(StatusCode::OK, &answer)
}

fn update_record(app: &App, request: &Request, call: &Call, note: &mut Note) -> Response {
    let update = UpdateCall {
        login: call.login(app, request),
        schema: call.schema().into(),
        sent: call.sent(),
        validate_only: call
            .options
            .iter()
            .flat_map(|options| &options.option)
            .any(|options| !options.is_empty()),
        double_record_key: call
            .double_record_key
            .as_deref()
            .map(str::trim)
            .filter(|key| !key.is_empty())
            .map(Into::into),
    };
    reply(&operations::update_record(app, request, update, note))
}

pub fn reply(verdict: &Verdict) -> Response {
    let messages = verdict.entries().into_iter().map(|finding| {
        json!({
            "type": finding.severity.name().to_ascii_uppercase(),
            "code": finding.code,
            "urlForDocumentation": finding.url,
            "ordinalPositionOfField": finding.field,
            "ordinalPositionOfSubfield": finding.subfield,
            "ordinalPositionInSubfield": finding.in_subfield,
            "message": finding.message,
        })
    });
    let double = |it: &Double| json!({"pid": it.pid, "message": it.message.word(verdict.language)});
    let body = json!({
        "updateStatusEnumDTO": if verdict.ok { "OK" } else { "FAILED" },
        "messageEntryDTOS": Vec::from_iter(messages),
        "doubleRecordKey": verdict.double_record_key.map(|key| key.to_string()),
        "doubleRecordFrontendDTOS": Vec::from_iter(verdict.doubles.iter().map(double)),
    });
    Response::json(StatusCode::OK, &body)
}
