//! What the editor's script asks for: a check of the work so far, or a save.

use hyper::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::opening::Opening;
use super::sheet::Sheet;
use super::tidy::tidied;
use super::{conflict, text};
use crate::catalog::{Expect, Refusal, Save, Target, reserved};
use crate::doors::web::trouble::{Trouble, sentence};
use crate::doors::web::visit::{Outcome, Visit};
use crate::doors::web::{abridge, family, labelled, render};
use crate::http::{Note, PAGE_OPERATION, Response};
use crate::limits;
use crate::marc::{Flavour, Record};
use crate::schema::Finding;

/// Past this many, more findings help nobody who is typing.
const MOST_FINDINGS: usize = 200;
const MOST_ATTEMPTS: usize = 50;
/// How many times its own size a call may take in memory, once it is parsed.
const CALL_GROWTH: usize = 16;

#[derive(Deserialize)]
struct Call {
    action: Action,
    work: Work,
    schema: String,
    /// The stored version that the work started from, or 0.
    version: u64,
    /// The idempotency key of a save. In a check, those of the saves that got no answer.
    #[serde(default)]
    attempts: Vec<String>,
    /// The clashes with a newer version that are settled in its favour.
    #[serde(default)]
    theirs: Vec<String>,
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
    limits::reserve(visit.request.body.len().saturating_mul(CALL_GROWTH)).map_err(Refusal::from)?;
    let mut call: Call = serde_json::from_slice(&visit.request.body)
        .map_err(|cause| Trouble::bad_request(format!("the call cannot be read: {cause}")))?;
    call.attempts.truncate(MOST_ATTEMPTS);
    let (catalog, flavour) = (&visit.app.catalog, opening.schema.flavour);
    if call.action == Action::Check
        && let Some(saved) = landed(visit, &call.attempts)?
    {
        return Ok(checked(&json!({ "saved": saved })));
    }
    let mut record = match call.work {
        Work::Sheet(sheet) => sheet.into(),
        Work::Text(typed) => match text::read(&typed, flavour, &opening.record) {
            Ok(record) => record,
            Err(cause) if call.action == Action::Check => {
                return Ok(checked(&json!({ "unreadable": sentence(&cause) })));
            }
            Err(cause) => return Err(Trouble::bad_request(cause)),
        },
    };
    abridge::admit_to_editor(&record.fields)?;
    let as_typed = record.clone();
    let undone = put_back(visit, &mut record, opening, call.version)?;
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
        let first_save = opening.draft.as_ref().filter(|_| stored.is_none());
        call.attempts.extend(first_save.and_then(|draft| draft.key.clone()));
        let number = catalog.save_once(visit.actor()?, save, &call.attempts)?.stored.biblionumber;
        let body = json!({ "address": page_of(number) });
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
    let newer = stored.filter(|stored| stored.version != call.version).map(|newer| {
        conflict::describe(visit, opening, newer, call.version, (&as_typed, &schema), &call.theirs)
    });
    let language = visit.language();
    let body = json!({
        "findings": findings.iter().chain(&undone).map(|it| labelled::finding(it, language)).collect::<Vec<_>>(),
        "sheet": Sheet::from(&record),
        "text": text::write(&record, flavour, &opening.record),
        "newer": newer.transpose()?,
        "deletes": deletion(visit, opening, &record)?,
    });
    Ok(checked(&body))
}

fn page_of(biblionumber: u64) -> String {
    format!("/records/{biblionumber}?done=saved")
}

/// The one of these attempts that was stored, if any was.
fn landed(visit: &Visit<'_>, attempts: &[String]) -> Result<Option<Value>, Trouble> {
    for attempt in attempts {
        if let Some((number, version)) = visit.app.catalog.saved_under(visit.actor()?, attempt)? {
            return Ok(Some(
                json!({ "attempt": attempt, "version": version, "address": page_of(number) }),
            ));
        }
    }
    Ok(None)
}

/// Undoes any change to what is reserved, and reports those that the cataloguer made. What a draft
/// lacks only because its first save has added it is not one of them, nor is a colleague's change.
fn put_back(
    visit: &Visit<'_>,
    record: &mut Record,
    opening: &Opening,
    version: u64,
) -> Result<Vec<Finding>, Refusal> {
    let flavour = opening.schema.flavour;
    let is_as_drafted = opening.draft.as_ref().is_some_and(|draft| {
        let has_same_id = record.value("001", "a") == draft.record.value("001", "a");
        has_same_id && reserved::put_back(&mut record.clone(), &draft.record, flavour).is_empty()
    });
    let is_behind = opening.stored.as_ref().is_some_and(|stored| stored.version != version);
    let earlier = is_behind.then(|| opening.as_of(visit, version)).transpose()?;
    let own = earlier.map(|(base, _)| reserved::put_back(&mut record.clone(), &base, flavour));
    let undone = reserved::put_back(record, &opening.record, flavour);
    Ok(if is_as_drafted { Vec::new() } else { own.unwrap_or(undone) })
}

/// If the record is marked so that saving deletes it: the heads that would go with it.
fn deletion(
    visit: &Visit<'_>,
    opening: &Opening,
    record: &Record,
) -> Result<Option<Vec<u64>>, Refusal> {
    let is_marked = opening.schema.flavour == Flavour::Danmarc2 && record.is_marked_deleted();
    let Some(stored) = opening.stored.as_ref().filter(|_| is_marked) else { return Ok(None) };
    let heads = family::deleted_with(visit, stored)?;
    Ok(Some(heads.iter().map(|head| head.biblionumber).collect()))
}

/// A check follows every pause in typing, so it counts as looking at a page.
fn checked(body: &Value) -> Response {
    render::json(StatusCode::OK, body).noting(Note { operation: PAGE_OPERATION, ..Note::default() })
}
