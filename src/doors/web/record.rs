//! One record: its page, its downloads, and deleting it.

use hyper::{StatusCode, header};
use serde_json::json;

use super::trouble::Trouble;
use super::visit::{Outcome, Visit};
use super::{abridge, family, items, labelled, render, summary};
use crate::catalog::{Expect, Relation, as_seen_by, for_the_public, with_items};
use crate::http::Response;
use crate::marc::{self, Format};
use crate::store::records::Stored;

pub fn show(visit: &Visit<'_>) -> Outcome {
    page(visit, StatusCode::OK, None)
}

/// `refused` is an item's form that must be filled in again.
pub fn page(visit: &Visit<'_>, status: StatusCode, refused: Option<items::Refused>) -> Outcome {
    let catalog = &visit.app.catalog;
    let whole = as_seen_by(catalog.latest(visit.number()?)?, visit.caller.as_ref())?;
    let may_edit = visit.may_edit(&whole)?;
    if whole.deleted {
        return deleted(visit, &whole, may_edit);
    }
    let has_own_items = visit.writer().is_ok_and(|actor| actor.may_write_for(&whole.library));
    let item_form = has_own_items.then(|| items::form(visit, &whole, refused)).transpose()?;
    let stored = for_the_public(whole);
    let family = family::of(visit, &stored)?;
    let enriched = catalog.related(&stored, Relation::Enriched)?.pop();
    let listed = catalog.as_listed(stored.clone())?;
    let mut stored = catalog.as_seen(stored)?;
    // An enrichment's own schema may not know the common record's fields.
    let schema = match enriched {
        Some(_) => catalog.schemas().general(stored.flavour).clone(),
        None => labelled::schema_of(visit, &stored),
    };
    let mut record = with_items(&stored);
    let item_count = stored.items.len();
    let abridged = abridge::to_page(&mut record.fields)?;
    if abridged {
        abridge::to_page(&mut stored.record.fields)?;
        stored.items.truncate(record.fields.len().saturating_sub(stored.record.fields.len()));
        abridge::reserve(stored.items.len())?;
    }
    let fields: Vec<_> =
        record.fields.iter().map(|field| labelled::field(&schema, field)).collect();
    let formats =
        Format::ALL.iter().map(|it| json!({ "name": it.name(), "extension": it.extension() }));
    let content = json!({
        "record": summary::brief(&listed),
        "enriched": enriched.map(|it| it.biblionumber),
        "abridged": abridged,
        "details": summary::details(&stored, &schema),
        "version": stored.version,
        "created": stored.created,
        "changed": stored.changed,
        "overridden": stored.overridden,
        "leader": record.leader,
        "fields": fields,
        "sign": stored.flavour.subfield_sign(),
        "items": items::table(&stored),
        "item_count": item_count,
        "item_form": item_form,
        "family": family,
        "formats": formats.collect::<Vec<_>>(),
        "may_edit": may_edit,
        "done": visit.text("done"),
    });
    Ok(visit.page_with_status(status, "record.html", content))
}

fn deleted(visit: &Visit<'_>, stored: &Stored, may_edit: bool) -> Outcome {
    let content = json!({
        "number": stored.biblionumber,
        "may_edit": may_edit,
        "heads": numbers(visit, "with"),
    });
    let just_now = visit.text("done").is_some();
    let status = if just_now { StatusCode::OK } else { StatusCode::NOT_FOUND };
    Ok(visit.page_with_status(status, "deleted.html", content))
}

/// The record numbers in a parameter that may be repeated.
fn numbers(visit: &Visit<'_>, name: &str) -> Vec<u64> {
    visit.params.all(name).filter_map(|number| number.parse().ok()).collect()
}

pub fn download(visit: &Visit<'_>) -> Outcome {
    let format: Format = visit.request.captures[1].parse().map_err(Trouble::not_found)?;
    let stored = visit.app.catalog.record(visit.number()?)?;
    let stored = for_the_public(as_seen_by(stored, visit.caller.as_ref())?);
    let bytes = marc::to_bytes(&with_items(&stored), stored.flavour, format).map_err(|cause| {
        Trouble::Other(StatusCode::NOT_ACCEPTABLE, format!("{cause}; choose another format"))
    })?;
    let name =
        format!("attachment; filename=\"record-{}.{}\"", stored.biblionumber, format.extension());
    let file = Response::new(StatusCode::OK, format.media_type(), bytes);
    Ok(render::private(file).with(header::CONTENT_DISPOSITION, &name))
}

/// The form names the heads that it announced would go too.
pub fn delete(visit: &Visit<'_>) -> Outcome {
    let (number, seen) = (visit.number()?, Expect::OneOf(vec![visit.required("current")?]));
    let (catalog, announced) = (&visit.app.catalog, numbers(visit, "with"));
    let stored = catalog.record(number)?;
    let heads: Vec<_> =
        family::deleted_with(visit, &stored)?.iter().map(|it| it.biblionumber).collect();
    if visit.may_edit(&stored)?
        && let Some(head) = heads.iter().find(|head| !announced.contains(head))
    {
        let cause =
            format!("this is now the last volume of record {head}, which would be deleted with it");
        return Err(Trouble::Other(StatusCode::CONFLICT, cause));
    }
    catalog.delete(visit.actor()?, number, &seen)?;
    let with: String = heads.iter().map(|head| format!("&with={head}")).collect();
    Ok(render::redirect(&format!("/records/{number}?done=deleted{with}")))
}

/// Clients open Koha's pages to show a record that they have saved.
pub fn from_koha(visit: &Visit<'_>) -> Outcome {
    Ok(render::redirect(&format!("/records/{}", visit.required::<u64>("biblionumber")?)))
}
