//! One record, raw or merged, and what is known about it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hyper::StatusCode;
use serde::Serialize;
use serde_json::{Value, json};

use super::content_json::ContentJson;
use super::{Answer, Call, Unanswered, id_as_json};
use crate::catalog::{RecordId, View, has_letter};
use crate::http::Response;
use crate::marc::{self, Flavour, Format, Record};
use crate::store::records::Stored;

const MIMETYPE: &str = "text/marcxchange";
const ENRICHMENT_MIMETYPE: &str = "text/enrichment+marcxchange";
const JSON: &str = "application/json";

#[derive(Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    meta: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    content: Option<String>,
    #[serde(rename = "contentJSON", skip_serializing_if = "Option::is_none")]
    content_json: Option<ContentJson<'a>>,
}

pub(super) fn whole(call: &Call<'_>) -> Answer {
    let view = find(call, "raw")?;
    let (record, meta) = (shown(call, &view), describe(call, &view)?);
    let is_wanted = |name: &str| {
        !call
            .params
            .all("exclude-attribute")
            .any(|list| list.split(',').any(|it| it.trim() == name))
    };
    let xml = is_wanted("content").then(|| written(&record, Format::Marcxchange)).transpose()?;
    let content = xml.map(|xml| STANDARD.encode(xml));
    let content_json = is_wanted("contentJSON").then(|| ContentJson::of(&record));
    Ok(Response::new(StatusCode::OK, JSON, as_json(&Whole { meta, content, content_json })?))
}

pub(super) fn content(call: &Call<'_>) -> Answer {
    let name = call.params.get("output-format").unwrap_or("XML".into());
    let (format, media_type) = match name.to_ascii_uppercase().as_str() {
        "XML" => (Some(Format::Marcxchange), "application/xml"),
        "JSON" => (None, JSON),
        "MARC_JSON" => (Some(Format::DbcJson), JSON),
        "LINE" => (Some(Format::Line), "text/plain; charset=utf-8"),
        "ISO" => (Some(Format::Iso2709), "application/octet-stream"),
        _ => return Err(unknown("output-format", &name, "XML, JSON, MARC_JSON, LINE or ISO")),
    };
    let record = shown(call, &find(call, "merged")?);
    let body = match format {
        Some(format) => written(&record, format)?,
        None => as_json(&ContentJson::of(&record))?,
    };
    Ok(Response::new(StatusCode::OK, media_type, body))
}

pub(super) fn meta(call: &Call<'_>) -> Answer {
    Ok(Response::json(StatusCode::OK, &describe(call, &find(call, "raw")?)?))
}

pub(super) fn exists(call: &Call<'_>) -> Answer {
    Ok(Response::json(StatusCode::OK, &json!({"value": raw(call)?.is_some()})))
}

fn raw(call: &Call<'_>) -> Result<Option<Stored>, Unanswered> {
    let stored = call.app.catalog.with_id(&call.id()?)?;
    Ok(stored.filter(|stored| !stored.deleted || call.params.is_on("allow-deleted")))
}

fn find(call: &Call<'_>, default_mode: &str) -> Result<View, Unanswered> {
    let mode = call.params.get("mode").unwrap_or(default_mode.into());
    let found = match mode.to_ascii_lowercase().as_str() {
        "raw" => raw(call)?.map(View::of),
        "merged" => call.app.catalog.view(&call.id()?)?,
        _ => return Err(unknown("mode", &mode, "raw or merged")),
    };
    found.ok_or(Unanswered::NoRecord)
}

fn unknown(name: &str, value: &str, known: &str) -> Unanswered {
    let cause = format!("{name} {value:.40?} is not served here; use {known}");
    Unanswered::Faulty(StatusCode::BAD_REQUEST, cause)
}

fn shown(call: &Call<'_>, view: &View) -> Record {
    let mut record = view.merged();
    if let Some(common) = view.beneath.first().filter(|_| call.params.is_on("use-parent-agency")) {
        record.replace_tagged("001", &common.record);
    }
    if call.params.is_on("exclude-dbc-fields") {
        record.fields.retain(|field| !has_letter(field));
    }
    record
}

/// The reply without its contents. A merged record is as new as the newest of its parts.
fn describe(call: &Call<'_>, view: &View) -> Result<Value, Unanswered> {
    let newest = view.layers().max_by_key(|layer| layer.changed).unwrap_or(&view.top);
    let ids: Vec<_> = view.layers().filter_map(RecordId::of).collect();
    let trail: Vec<_> = ids.iter().map(|id| id.library.trim_start_matches('0')).collect();
    let is_enrichment = view.beneath.is_empty() && call.app.catalog.is_enrichment(&view.top)?;
    Ok(json!({
        "recordId": ids.last().map(id_as_json),
        "deleted": view.top.deleted,
        "mimetype": if is_enrichment { ENRICHMENT_MIMETYPE } else { MIMETYPE },
        "created": view.layers().map(|layer| layer.created).max(),
        "modified": newest.changed,
        "trackingId": newest.tracking_id.as_deref().unwrap_or_default(),
        "enrichmentTrail": trail.join(","),
    }))
}

fn as_json(reply: &impl Serialize) -> Result<Vec<u8>, Unanswered> {
    serde_json::to_vec(reply)
        .map_err(|cause| Unanswered::Faulty(StatusCode::INTERNAL_SERVER_ERROR, cause.to_string()))
}

fn written(record: &Record, format: Format) -> Result<Vec<u8>, Unanswered> {
    marc::to_bytes(record, Flavour::Danmarc2, format).map_err(|cause| {
        Unanswered::Faulty(StatusCode::NOT_ACCEPTABLE, format!("{cause}; choose another format"))
    })
}
