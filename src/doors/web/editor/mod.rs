//! The editor. A GET of its address gives the page, and the page's script POSTs to the same address.

mod calls;
mod conflict;
mod copying;
mod merge;
mod opening;
mod sheet;
mod start;
mod text;
mod tidy;

use serde_json::json;

use super::summary;
use super::visit::{Outcome, Visit};
use crate::catalog::{Refusal, reserved};
use crate::marc::Flavour;
use crate::messages;
use opening::Opening;
use sheet::Sheet;
pub use sheet::SheetField;
pub use start::start;

pub fn draft(visit: &Visit<'_>) -> Outcome {
    serve(visit, &Opening::draft(visit)?)
}

pub fn stored(visit: &Visit<'_>) -> Outcome {
    serve(visit, &Opening::stored(visit)?)
}

fn serve(visit: &Visit<'_>, opening: &Opening) -> Outcome {
    super::abridge::admit_to_editor(&opening.record.fields)?;
    if !visit.request.only_reads() {
        return calls::answer(visit, opening);
    }
    let (catalog, actor) = (&visit.app.catalog, visit.writer()?);
    let Opening { schema, record, stored, .. } = opening;
    if let Some(stored) = stored
        && !visit.may_edit(stored)?
    {
        let cause = messages::copy_to_edit(stored.biblionumber, &stored.library);
        return Err(Refusal::Forbidden(cause).into());
    }
    let schemas = catalog.schemas();
    let offered = catalog.offered(&schemas, &actor.caller.library);
    let alike = offered.iter().filter(|(_, other)| other.flavour == schema.flavour);
    let mut materials: Vec<_> = alike.map(|(_, other)| &other.name).chain([&schema.name]).collect();
    materials.sort();
    materials.dedup();
    let start = json!({
        "sheet": Sheet::from(record),
        "schema": schema.name,
        "version": stored.as_ref().map_or(0, |stored| stored.version),
        "reserved": reserved::places(schema.flavour, record),
        "danmarc": schema.flavour == Flavour::Danmarc2,
        "login": actor.caller.to_string(),
    });
    visit.page(
        "editor.html",
        json!({
            "start": start.to_string(),
            "schema": schema.name,
            "description": schema.description(visit.language()),
            "flavour": schema.flavour.to_string(),
            "materials": materials,
            "record": stored.as_ref().map(summary::brief),
            "deleted": stored.as_ref().is_some_and(|stored| stored.deleted),
            "number": visit.text("number"),
            "copy": visit.text("copy"),
            "volume_of": visit.text("volume_of"),
            "enrich": visit.text("enrich"),
        }),
    )
}
