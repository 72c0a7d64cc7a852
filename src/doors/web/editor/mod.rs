//! The editor. A GET of its address gives the page, and the page's script POSTs to the same address.

mod calls;
mod merge;
mod opening;
mod sheet;
mod tidy;

use serde_json::json;

use super::render;
use super::visit::{Outcome, Visit};
use super::{labelled, schemas, summary};
use crate::catalog::{Refusal, reserved};
use crate::http::response::in_url;
use crate::marc::Flavour;
use crate::messages;
use opening::Opening;
use sheet::Sheet;
pub use sheet::SheetField;

/// Offers the materials. Choosing one draws a number, which goes into the editor's address, so
/// that a reload draws no other.
pub fn start(visit: &Visit<'_>) -> Outcome {
    let (catalog, caller) = (&visit.app.catalog, visit.writer()?.caller);
    if visit.request.only_reads() {
        let schemas = catalog.schemas();
        let groups = schemas::by_flavour(&catalog.offered(&schemas, &caller.library));
        return visit.page("new.html", json!({ "groups": groups }));
    }
    let original = visit.optional("copy")?.map(|number| catalog.record(number)).transpose()?;
    let schema = match &original {
        Some(original) => labelled::schema_of(visit, original),
        None => catalog.schema(&visit.required::<String>("schema")?)?,
    };
    let number =
        schema.draws_number().then(|| catalog.draw(&caller.into(), &schema)).transpose()?;
    let query = [
        number.map(|number| format!("number={number}")),
        original.map(|original| format!("copy={}", original.biblionumber)),
    ];
    let query = query.into_iter().flatten().collect::<Vec<_>>().join("&");
    let address = format!("/new/{}?{query}", in_url(&schema.name));
    let mut response = render::redirect(address.trim_end_matches('?'));
    response.note.schema = Some(schema.name.as_str().into());
    response.note.number = number.map(|number| number.to_string().into());
    Ok(response)
}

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
    let Opening { schema, record, stored } = opening;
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
            "library": actor.caller.library,
            "user": actor.caller.user,
        }),
    )
}
