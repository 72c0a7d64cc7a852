//! A record's versions, and restoring one.

use serde_json::{Value, json};

use super::call::Call;
use super::media::ALL_SHAPES;
use super::paging::{Page, json_rows};
use super::problem::{Answer, Problem};
use super::{biblios, property, render};
use crate::http::{etag, findings};
use crate::store::records::Stored;

/// Oldest first. A deleted record has its history too.
pub fn list(call: &Call<'_>) -> Answer {
    let (catalog, biblionumber) = (&call.app.catalog, call.number("biblio_id")?);
    let (page, total) = (Page::of(call)?, catalog.latest(biblionumber)?.version);
    let describe = |place: u64| Ok(row(&catalog.version(biblionumber, place + 1)?));
    let response = json_rows(page.places_among(total)?.map(describe))?;
    Ok(page.describe(call, response, total, total))
}

pub fn row(stored: &Stored) -> Value {
    json!({
        "biblio_id": stored.biblionumber,
        "version": stored.version,
        "timestamp": property::time(stored.changed),
        "by": stored.by,
        "door": stored.door,
        "library_id": stored.library,
        "schema": stored.schema,
        "deleted": stored.deleted,
        "overridden": stored.overridden,
        "batch_id": stored.batch,
        "restores": stored.restores,
        "rights": stored.rights,
        "items_count": stored.items.len(),
    })
}

pub fn get(call: &Call<'_>) -> Answer {
    let stored = call.app.catalog.version(call.number("biblio_id")?, call.number("version")?)?;
    render::stored(call, &call.seen(stored)?, &ALL_SHAPES)
}

pub fn restore(call: &Call<'_>) -> Answer {
    let (actor, catalog) = (call.writer()?, &call.app.catalog);
    let (biblionumber, version) = (call.number("biblio_id")?, call.number("version")?);
    let earlier = catalog.version(biblionumber, version)?.record;
    let expect = etag::expected(call.request, biblionumber);
    let saved =
        catalog.restore(actor, biblionumber, version, expect, call.params.is_on("override"));
    let saved = findings::linked(call.app, call.request, saved)
        .map_err(|refusal| Problem::refused(refusal, &earlier))?;
    Ok(biblios::reply(call, saved, &earlier, &[]))
}
