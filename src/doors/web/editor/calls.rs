//! What the editor's script asks for: a check of the work so far, or a save.

use hyper::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::merge::{Merged, merge};
use super::opening::Opening;
use super::sheet::Sheet;
use super::tidy::tidied;
use crate::catalog::{Expect, Refusal, Save, Target, reserved};
use crate::doors::web::trouble::{Trouble, sentence};
use crate::doors::web::visit::{Outcome, Visit};
use crate::doors::web::{difference, history, labelled, render};
use crate::http::{Note, PAGE_OPERATION, Response};
use crate::marc::{self, Flavour, Format, ReadOptions, Record};
use crate::schema::Schema;
use crate::store::records::Stored;

/// Past this many, more findings help nobody who is typing.
const MOST_FINDINGS: usize = 200;

#[derive(Deserialize)]
struct Call {
    action: Action,
    work: Work,
    schema: String,
    /// The stored version that the work started from, or 0.
    version: u64,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Action {
    Check,
    Save,
    /// A save in spite of cataloguing errors.
    Override,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Work {
    Sheet(Sheet),
    /// In the line format.
    Text(String),
}

pub fn answer(visit: &Visit<'_>, opening: &Opening) -> Outcome {
    let call: Call = serde_json::from_slice(&visit.request.body)
        .map_err(|cause| Trouble::bad_request(format!("the call cannot be read: {cause}")))?;
    let (catalog, flavour) = (&visit.app.catalog, opening.schema.flavour);
    let mut record = match read(call.work, flavour) {
        Ok(record) => record,
        Err(cause) if call.action == Action::Check => {
            return Ok(checked(&json!({ "unreadable": sentence(&cause) })));
        }
        Err(cause) => return Err(Trouble::bad_request(cause)),
    };
    let as_typed = record.clone();
    let notes = reserved::put_back(&mut record, &opening.record, flavour);
    let (schema, stored) = (catalog.schema(&call.schema)?, opening.stored.as_ref());
    let (tidy, origins) = tidied(&record, &schema, stored.map(|stored| &stored.record));
    let save = Save {
        record: tidy,
        target: stored.map_or(Target::New, |stored| Target::EvenDeleted(stored.biblionumber)),
        expect: stored.map_or(Expect::AnyVersion, |_| Expect::OneOf(vec![call.version])),
        schema: Some(call.schema),
        flavour: Some(flavour),
        override_errors: call.action == Action::Override,
        ..Save::default()
    };
    if call.action != Action::Check {
        let number = catalog.save(visit.actor()?, save)?.stored.biblionumber;
        let body = json!({ "address": format!("/records/{number}?done=saved") });
        let mut response = render::json(StatusCode::OK, &body);
        response.note.schema = Some(schema.name.as_str().into());
        return Ok(response);
    }
    let mut findings = match catalog.check(save) {
        Ok(findings) | Err(Refusal::Findings(findings)) => findings,
        Err(other) => return Err(other.into()),
    };
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
    findings.truncate(MOST_FINDINGS);
    findings.iter_mut().for_each(|finding| origins.relocate(finding));
    let newer = stored.filter(|stored| stored.version != call.version);
    let body = json!({
        "findings": findings.iter().chain(&notes).map(|it| labelled::finding(it, visit.language())).collect::<Vec<_>>(),
        "sheet": Sheet::from(&record),
        "text": as_text(&record, flavour),
        "newer": newer.map(|newer| conflict(visit, &schema, call.version, &as_typed, newer)).transpose()?,
    });
    Ok(checked(&body))
}

/// A check follows every pause in typing, so it counts as looking at a page.
fn checked(body: &Value) -> Response {
    render::json(StatusCode::OK, body).noting(Note { operation: PAGE_OPERATION, ..Note::default() })
}

fn read(work: Work, flavour: Flavour) -> Result<Record, String> {
    let options =
        ReadOptions { flavour: Some(flavour), keep_faults: true, ..ReadOptions::default() };
    match work {
        Work::Sheet(sheet) => Ok(sheet.into()),
        Work::Text(text) => {
            // In a file an empty line ends the record. Here it is only room to type in.
            let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
            Ok(marc::read_one(lines.join("\n").as_bytes(), Format::LinePadded, options)?.record)
        }
    }
}

/// `None` if the line format cannot hold the record as it is.
fn as_text(record: &Record, flavour: Flavour) -> Option<String> {
    let mut text = marc::to_bytes(record, flavour, Format::LinePadded).ok()?;
    // The empty line that ends a record in a file.
    text.pop();
    String::from_utf8(text).ok()
}

/// What has been saved since the work started, and the work with that taken in.
fn conflict(
    visit: &Visit<'_>,
    schema: &Schema,
    started_from: u64,
    mine: &Record,
    newer: &Stored,
) -> Result<Value, Refusal> {
    let base = match visit.app.catalog.version(newer.biblionumber, started_from) {
        Err(Refusal::NoSuchVersion { .. }) => Record::default(),
        base => base?.record,
    };
    let Merged { record, clashes } = merge(&base, mine, &newer.record);
    let [before, after] = [base, newer.record.clone()].map(difference::comparable);
    let mut rows = difference::between(schema, &before, &after);
    rows.retain(difference::Row::differs);
    Ok(json!({
        "version": history::version(newer),
        "rows": rows,
        "merged": Sheet::from(&record),
        "clashes": clashes,
    }))
}
