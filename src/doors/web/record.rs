//! One record: its page, its downloads, and deleting it.

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use super::trouble::Trouble;
use super::visit::{Outcome, Visit};
use super::{abridge, labelled, render, summary};
use crate::catalog::{Expect, Relation, as_seen_by, for_the_public, with_items};
use crate::http::Response;
use crate::marc::{self, Format};
use crate::store::records::{Item, Stored};

/// The item subfields that have a column of their own.
const ITEM_COLUMNS: [(&str, &str); 6] = [
    ("p", "Barcode"),
    ("a", "Library"),
    ("c", "Location"),
    ("o", "Call number"),
    ("y", "Type"),
    ("z", "Note"),
];

pub fn show(visit: &Visit<'_>) -> Outcome {
    let catalog = &visit.app.catalog;
    let stored =
        for_the_public(as_seen_by(catalog.latest(visit.number()?)?, visit.caller.as_ref())?);
    let may_edit = visit.may_edit(&stored)?;
    if stored.deleted {
        let content = json!({ "number": stored.biblionumber, "may_edit": may_edit });
        let just_now = visit.text("done").is_some();
        let status = if just_now { StatusCode::OK } else { StatusCode::NOT_FOUND };
        return Ok(visit.page_with_status(status, "deleted.html", content));
    }
    let (parent, volumes) = (catalog.parent_of(&stored)?, catalog.children_of(&stored)?);
    let enriched = catalog.related(&stored, Relation::Enriched)?.pop();
    let listed = catalog.as_listed(stored.clone())?;
    let mut stored = catalog.as_seen(stored)?;
    // An enrichment's own schema may not know the common record's fields.
    let schema = match enriched {
        Some(_) => catalog.schemas().general(stored.flavour).clone(),
        None => labelled::schema_of(visit, &stored),
    };
    let mut record = with_items(&stored);
    let abridged = abridge::to_page(&mut record.fields)?;
    if abridged {
        abridge::to_page(&mut stored.record.fields)?;
        abridge::reserve(stored.items.len())?;
    }
    let fields: Vec<_> =
        record.fields.iter().map(|field| labelled::field(&schema, field)).collect();
    let formats =
        Format::ALL.iter().map(|it| json!({ "name": it.name(), "extension": it.extension() }));
    visit.page(
        "record.html",
        json!({
            "record": summary::brief(&listed),
            "enriched": enriched.map(|it| it.biblionumber),
            "details": summary::details(&stored, &schema),
            "version": stored.version,
            "created": stored.created,
            "changed": stored.changed,
            "overridden": stored.overridden,
            "leader": record.leader,
            "fields": fields,
            "abridged": abridged,
            "sign": stored.flavour.subfield_sign(),
            "items": items(&stored),
            "parent": parent.as_ref().map(summary::brief),
            "volumes": volumes.iter().map(summary::brief).collect::<Vec<_>>(),
            "formats": formats.collect::<Vec<_>>(),
            "may_edit": may_edit,
            "done": visit.text("done"),
        }),
    )
}

/// A table with the columns that any item fills.
fn items(stored: &Stored) -> Value {
    let cell = |item: &Item, code: &str| {
        let own = item.subfields.iter().filter(|subfield| subfield.code == code);
        own.map(|subfield| subfield.value.as_str()).collect::<Vec<_>>().join(", ")
    };
    let filled =
        |(code, _): &(&str, &str)| stored.items.iter().any(|it| !cell(it, code).is_empty());
    let (codes, headings): (Vec<_>, Vec<_>) = ITEM_COLUMNS.into_iter().filter(filled).unzip();
    let rows = stored.items.iter().map(|item| {
        let cells: Vec<_> = codes.iter().map(|code| cell(item, code)).collect();
        json!({ "number": item.itemnumber, "cells": cells })
    });
    json!({ "headings": headings, "rows": rows.collect::<Vec<_>>() })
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

pub fn delete(visit: &Visit<'_>) -> Outcome {
    let (number, seen) = (visit.number()?, Expect::OneOf(vec![visit.required("current")?]));
    visit.app.catalog.delete(visit.actor()?, number, &seen)?;
    Ok(render::redirect(&format!("/records/{number}?done=deleted")))
}

/// Clients open Koha's pages to show a record that they have saved.
pub fn from_koha(visit: &Visit<'_>) -> Outcome {
    Ok(render::redirect(&format!("/records/{}", visit.required::<u64>("biblionumber")?)))
}
