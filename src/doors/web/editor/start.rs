//! Starting a new record: from a template, as a copy, as a volume, or as an enrichment.

use super::copying::Choices;
use crate::doors::web::trouble::Trouble;
use crate::doors::web::visit::{Outcome, Visit};
use crate::doors::web::{labelled, render, schemas};
use crate::http::response::in_url;

/// The parameters that say what a draft starts from. They go on into the editor's address.
const ORIGIN: [&str; 5] = ["copy", "unlisted", "head", "volume_of", "enrich"];

/// Offers the materials. Choosing one draws a number, which goes into the editor's address, so
/// that a reload draws no other.
pub fn start(visit: &Visit<'_>) -> Outcome {
    let (catalog, actor) = (&visit.app.catalog, visit.writer()?);
    let library = &actor.caller.library;
    if visit.request.only_reads() {
        let schemas = catalog.schemas();
        let groups = schemas::by_flavour(&catalog.offered(&schemas, library));
        return visit.page("new.html", serde_json::json!({ "groups": groups }));
    }
    let named =
        |name| Ok::<_, Trouble>(visit.optional(name)?.map(|it| catalog.record(it)).transpose()?);
    let schema = if let Some(original) = named("copy")? {
        let schema = labelled::schema_of(visit, &original);
        if let Some(question) = Choices::ask(visit, &schema, &original)? {
            return Ok(question);
        }
        schema
    } else if let Some(head) = named("volume_of")? {
        let unfit = || Trouble::bad_request("your library cannot add a volume to that record");
        catalog.volume_schema(actor, &head).ok_or_else(unfit)?
    } else if let Some(common) = named("enrich")? {
        let unfit = || Trouble::bad_request("your library cannot add its own data to that record");
        catalog.schema_to_enrich(library, &common).ok_or_else(unfit)?
    } else {
        catalog.schema(&visit.required::<String>("schema")?)?
    };
    let draws = schema.draws_number() && visit.text("enrich").is_none();
    let number = draws.then(|| catalog.draw(&actor.caller.into(), &schema)).transpose()?;
    let origin =
        ORIGIN.iter().filter_map(|name| Some(format!("{name}={}", in_url(&visit.text(name)?))));
    let query: Vec<_> =
        number.map(|number| format!("number={number}")).into_iter().chain(origin).collect();
    let address = format!("/new/{}?{}", in_url(&schema.name), query.join("&"));
    let mut response = render::redirect(address.trim_end_matches('?'));
    response.note.schema = Some(schema.name.as_str().into());
    response.note.number = number.map(|number| number.to_string().into());
    Ok(response)
}
