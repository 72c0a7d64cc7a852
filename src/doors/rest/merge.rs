//! Koha's merge of two records.

use hyper::{StatusCode, header};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::call::Call;
use super::media::Shape;
use super::problem::{Answer, Problem};
use super::render;
use crate::catalog::Save;
use crate::http::etag;
use crate::marc::{self, Format, ReadOptions, Record};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Order<'a> {
    biblio_id_to_merge: Number,
    rules: Option<String>,
    framework_to_use: Option<String>,
    /// In MARC-in-JSON.
    #[serde(borrow)]
    datarecord: Option<&'a RawValue>,
}

/// Koha takes a number in quotation marks too.
#[derive(Deserialize)]
#[serde(try_from = "Box<RawValue>")]
struct Number(u64);

impl TryFrom<Box<RawValue>> for Number {
    type Error = &'static str;

    fn try_from(raw: Box<RawValue>) -> Result<Self, Self::Error> {
        raw.get().trim_matches('"').parse().map(Self).map_err(|_| "expected a biblionumber")
    }
}

pub fn merge(call: &Call<'_>) -> Answer {
    let (actor, into) = (call.writer()?, call.number("biblio_id")?);
    let text = call.request.xml().map_err(|cause| Problem::invalid("body", cause))?;
    let order: Order<'_> =
        serde_json::from_str(&text).map_err(|cause| Problem::invalid("body", cause))?;
    let Number(from) = order.biblio_id_to_merge;
    let schema = order.framework_to_use.filter(|code| !code.is_empty());
    let record = new_fields(order.rules.as_deref(), order.datarecord, schema.is_some())?;
    let override_errors = call.params.is_on("override");
    let save =
        record.clone().map(|record| Save { record, schema, override_errors, ..Save::default() });
    let expect = etag::expected(call.request, into);
    let merged = (call.app.catalog.merge(actor, (into, &expect), from, save))
        .map_err(|refusal| Problem::refused(refusal, &record.unwrap_or_default()))?;
    let response = render::unstored(&merged.record, merged.flavour, Shape::Marc(Format::Json))?;
    Ok(response.with(header::ETAG, &etag::of(&merged)))
}

/// The fields that the merged record is to have, if not its own.
fn new_fields(
    rule: Option<&str>,
    sent: Option<&RawValue>,
    names_framework: bool,
) -> Result<Option<Record>, Problem> {
    // Koha answers these two with 404.
    let misused = |cause| Problem::of_status(StatusCode::NOT_FOUND, cause);
    match (rule.filter(|rule| !rule.is_empty()).unwrap_or("override"), sent) {
        ("override_ext", None) => Err(misused("the rule override_ext needs a datarecord")),
        ("override", _) if names_framework => {
            Err(misused("framework_to_use needs the rule override_ext"))
        }
        ("override", None) => Ok(None),
        ("override", Some(_)) => {
            Err(Problem::invalid("body/datarecord", "it needs the rule override_ext"))
        }
        ("override_ext", Some(sent)) => {
            let options = ReadOptions { keep_faults: true, ..ReadOptions::default() };
            let read = marc::read_one(sent.get().as_bytes(), Format::Json, options);
            Ok(Some(read.map_err(|cause| Problem::invalid("body/datarecord", cause))?.record))
        }
        _ => Err(Problem::invalid("body/rules", "use override or override_ext")),
    }
}
