//! The records that a danMARC2 record belongs with: its head, its volumes, and our enrichment of it.

use hyper::StatusCode;
use serde_json::{Value, json};

use super::trouble::Trouble;
use super::visit::{Outcome, Visit};
use super::{abridge, render, summary};
use crate::catalog::{Refusal, enrichment_draft, is_head};
use crate::search;
use crate::store::records::Stored;

/// A look-up reads this many hits to find the heads among them, and offers at most so many.
const HITS_READ: usize = 500;
const HEADS_OFFERED: usize = 20;

/// What the record's page shows of them.
pub fn of(visit: &Visit<'_>, stored: &Stored) -> Result<Value, Trouble> {
    let catalog = &visit.app.catalog;
    let briefs = |records: &[Stored]| json!(records.iter().map(summary::brief).collect::<Vec<_>>());
    let parent = catalog.parent_of(stored)?;
    let siblings = parent.as_ref().map(|parent| catalog.volumes_of(parent)).transpose()?;
    let (siblings, volumes) = (siblings.unwrap_or_default(), catalog.volumes_of(stored)?);
    abridge::reserve(siblings.len() + volumes.len())?;
    let writer = visit.writer().ok();
    Ok(json!({
        "parent": parent.as_ref().map(summary::brief),
        "siblings": briefs(&siblings),
        "volumes": briefs(&volumes),
        "deleted_with": briefs(&deleted_with(visit, stored)?),
        "takes_volumes": writer.and_then(|actor| catalog.volume_schema(actor, stored)).is_some(),
        "enrichment": writer.map(|actor| enrichment(visit, &actor.caller.library, stored)).transpose()?,
    }))
}

/// The section and head that would go too, if the visitor deleted this record.
pub fn deleted_with(visit: &Visit<'_>, stored: &Stored) -> Result<Vec<Stored>, Refusal> {
    visit.actor().map_or(Ok(Vec::new()), |actor| visit.app.catalog.heads_deleted_by(actor, stored))
}

/// Null if the library cannot have one, and without a number if it has none yet.
fn enrichment(visit: &Visit<'_>, library: &str, common: &Stored) -> Result<Value, Trouble> {
    let catalog = &visit.app.catalog;
    let Some(schema) = catalog.schema_to_enrich(library, common) else { return Ok(Value::Null) };
    let own =
        catalog.with_same_control_number(&enrichment_draft(library, &schema, &common.record))?;
    // The owner's additions belong in the common record itself.
    if own.is_none() && common.library == library {
        return Ok(Value::Null);
    }
    Ok(json!({ "number": own.map(|own| own.biblionumber) }))
}

/// The editor's look-up for 014: the heads and sections with this 001 *b, by their id or by words.
pub fn heads(visit: &Visit<'_>) -> Outcome {
    let (catalog, library) = (&visit.app.catalog, visit.required::<String>("library")?);
    let mut heads = Vec::new();
    if let Some(id) = visit.text("id").or(visit.text("q")) {
        heads.extend(catalog.head_with_id(&library, &id)?);
    }
    if heads.is_empty() && visit.text("id").is_none() {
        let is_wanted =
            |stored: &Stored| is_head(stored) && stored.record.value("001", "b") == Some(&library);
        heads.extend(hits(visit)?.into_iter().filter(is_wanted).take(HEADS_OFFERED));
    }
    let row = |head: &Stored| json!({ "id": head.record.value("001", "a"), "record": summary::brief(head) });
    Ok(render::json(StatusCode::OK, &json!({ "heads": heads.iter().map(row).collect::<Vec<_>>() })))
}

/// The latest first. The last word may be unfinished.
fn hits(visit: &Visit<'_>) -> Result<Vec<Stored>, Trouble> {
    let typed = visit.text("q").unwrap_or_default();
    let is_unfinished = typed.rsplit(' ').next().is_some_and(|word| word.len() > 2)
        && typed.ends_with(char::is_alphanumeric);
    let find = || {
        let mut readings =
            search::readings(&format!("{typed}{}", if is_unfinished { "*" } else { "" }));
        let query =
            readings.remove(0).query?.and("flavour", "danmarc2")?.sorted_by("changed", true)?;
        visit.app.catalog.search(&query, 0, HITS_READ)
    };
    find().map(|hits| hits.records).map_err(|cause: search::Error| {
        let is_ours = cause.is_unavailable();
        Trouble::Other(
            if is_ours { StatusCode::SERVICE_UNAVAILABLE } else { StatusCode::BAD_REQUEST },
            cause.message,
        )
    })
}
