//! The items on a record's page: their table, and the forms that add, change and remove one.

use hyper::StatusCode;
use serde_json::{Value, json};

use super::trouble::{Trouble, is_from_script, sentence};
use super::visit::{Outcome, Visit};
use super::{record, render};
use crate::catalog::{Expect, Refusal, is_public_in_items, place_of_item};
use crate::marc::Subfield;
use crate::store::records::{Item, Stored};

/// The subfields that the form has, each under its code. An item's others are left as they are.
const PARTS: [(&str, &str); 8] = [
    ("p", "Barcode"),
    ("a", "Library"),
    ("c", "Location"),
    ("o", "Call number"),
    ("y", "Type"),
    ("t", "Copy"),
    ("z", "Note"),
    ("x", "Internal note"),
];
/// What the next item of a record is likely to share with the last.
const CARRIED_OVER: &str = "acoy";

/// A form that was sent, and why nothing came of it.
pub struct Refused {
    /// `None` for a new item.
    item: Option<u64>,
    cause: String,
}

fn values<'a>(item: &'a Item, code: &'a str) -> impl Iterator<Item = &'a str> {
    item.subfields.iter().filter(move |it| it.code == code).map(|it| it.value.as_str())
}

/// A table with the columns that any item fills.
pub fn table(stored: &Stored) -> Value {
    let cell = |item: &Item, code: &str| values(item, code).collect::<Vec<_>>().join(", ");
    let is_shown = |(code, _): &(&str, &str)| {
        is_public_in_items(code) && stored.items.iter().any(|item| !cell(item, code).is_empty())
    };
    let (codes, headings): (Vec<_>, Vec<_>) = PARTS.into_iter().filter(is_shown).unzip();
    let rows = stored.items.iter().map(|item| {
        let cells: Vec<_> = codes.iter().map(|code| cell(item, code)).collect();
        json!({ "number": item.itemnumber, "barcode": cell(item, "p"), "cells": cells })
    });
    json!({ "headings": headings, "rows": rows.collect::<Vec<_>>() })
}

/// The form for the item that the address names, or else for a new one.
pub fn form(
    visit: &Visit<'_>,
    stored: &Stored,
    refused: Option<Refused>,
) -> Result<Value, Trouble> {
    let wanted = refused.as_ref().map_or_else(|| visit.optional("item"), |it| Ok(it.item))?;
    let item = wanted.and_then(|number| stored.items.iter().find(|it| it.itemnumber == number));
    let value = |code: &str| match (item, stored.items.last()) {
        _ if refused.is_some() && visit.params.get(code).is_some() => {
            visit.params.get(code).map(Into::into)
        }
        (Some(item), _) => values(item, code).next().map(String::from),
        (None, Some(last)) if CARRIED_OVER.contains(code) => {
            values(last, code).next().map(Into::into)
        }
        (None, None) if code == "a" => Some(stored.library.clone()),
        _ => None,
    };
    let parts =
        PARTS.map(|(code, label)| json!({ "code": code, "label": label, "value": value(code) }));
    Ok(json!({
        "item": item.map(|item| item.itemnumber),
        "parts": parts,
        "cause": refused.as_ref().map(|refused| &refused.cause),
    }))
}

/// Two cataloguers may add items at once, so this expects no version.
pub fn add(visit: &Visit<'_>) -> Outcome {
    let mut subfields = Vec::new();
    fill_in(visit, &mut subfields);
    // The form comes with the library filled in.
    let is_empty = subfields.iter().all(|subfield| subfield.code == "a");
    let added = checked(visit).and_then(|()| match is_empty {
        true => Err(Trouble::bad_request("the item is empty; give it a barcode or a call number")),
        false => Ok(visit.app.catalog.add_item(
            visit.actor()?,
            visit.number()?,
            &Expect::AnyVersion,
            subfields,
        )?),
    });
    answer(visit, None, added, "item-added")
}

pub fn change(visit: &Visit<'_>) -> Outcome {
    let (actor, number, item) = (visit.actor()?, visit.number()?, visit.number_at(1)?);
    let changed = checked(visit).and_then(|()| {
        let change = |subfields: &mut _| fill_in(visit, subfields);
        Ok(visit.app.catalog.change_item(actor, number, item, &as_shown(visit)?, change)?)
    });
    answer(visit, Some(item), changed, "item-changed")
}

pub fn remove(visit: &Visit<'_>) -> Outcome {
    let (actor, number, item) = (visit.actor()?, visit.number()?, visit.number_at(1)?);
    let removed = visit.app.catalog.delete_item(actor, number, item, &as_shown(visit)?);
    answer(visit, Some(item), removed.map_err(Into::into), "item-removed")
}

/// The version to expect: the latest, if the item is there as it was in the one that the form showed.
fn as_shown(visit: &Visit<'_>) -> Result<Expect, Trouble> {
    let (catalog, number, item) = (&visit.app.catalog, visit.number()?, visit.number_at(1)?);
    let (shown, latest) =
        (catalog.version(number, visit.required("current")?)?, catalog.record(number)?);
    let content = |stored: &Stored| {
        place_of_item(stored, item).ok().map(|at| stored.items[at].subfields.clone())
    };
    let is_untouched = content(&shown) == content(&latest);
    Ok(Expect::OneOf(vec![if is_untouched { latest.version } else { shown.version }]))
}

/// Some scanners send a control character with the barcode.
fn checked(visit: &Visit<'_>) -> Result<(), Trouble> {
    let is_unfit = |code| visit.text(code).is_some_and(|it| it.trim().contains(char::is_control));
    match PARTS.into_iter().find(|(code, _)| is_unfit(code)) {
        Some((_, label)) => Err(Trouble::bad_request(format!(
            "the {} holds a control character",
            label.to_lowercase()
        ))),
        None => Ok(()),
    }
}

/// Sets the first subfield with each of the codes that were sent, or removes it if left empty.
fn fill_in(visit: &Visit<'_>, subfields: &mut Vec<Subfield>) {
    for (code, _) in PARTS {
        let Some(typed) = visit.params.get(code) else { continue };
        match (subfields.iter().position(|subfield| subfield.code == code), typed.trim()) {
            (Some(at), "") => drop(subfields.remove(at)),
            (Some(at), value) => subfields[at].value = value.into(),
            (None, "") => {}
            (None, value) => subfields.push(Subfield::new(code, value)),
        }
    }
}

/// What the cataloguer can put right comes back on the record's page, with the form as it was typed.
fn answer(
    visit: &Visit<'_>,
    item: Option<u64>,
    outcome: Result<Stored, Trouble>,
    done: &str,
) -> Outcome {
    let (status, cause) = match outcome {
        Ok(stored) if is_from_script(visit.request) => {
            return Ok(render::json(StatusCode::OK, &json!({ "version": stored.version })));
        }
        Ok(stored) => {
            return Ok(render::redirect(&format!(
                "/records/{}?done={done}#items",
                stored.biblionumber
            )));
        }
        Err(Trouble::Refused(Refusal::BarcodeTaken(_))) => (StatusCode::CONFLICT, holder(visit)?),
        Err(Trouble::Refused(Refusal::Stale { .. })) => (
            StatusCode::PRECONDITION_FAILED,
            "somebody has changed or removed the item meanwhile; the table shows how it is now"
                .into(),
        ),
        Err(Trouble::Refused(refusal @ Refusal::Findings(_))) => {
            (StatusCode::UNPROCESSABLE_ENTITY, refusal.message().word(visit.language()))
        }
        Err(Trouble::Other(status @ StatusCode::BAD_REQUEST, cause)) => (status, cause),
        Err(other) => return Err(other),
    };
    if is_from_script(visit.request) {
        return Err(Trouble::Other(status, cause));
    }
    Ok(record::page(visit, status, Some(Refused { item, cause: sentence(&cause) }))?.failed(cause))
}

/// Says which item has the barcode that was sent.
fn holder(visit: &Visit<'_>) -> Result<String, Trouble> {
    let barcode = visit.text("p").unwrap_or_default();
    let place = match visit.app.catalog.item_with_barcode(&barcode)? {
        Some((stored, at)) if stored.biblionumber == visit.number()? => {
            format!("item {} of this record", stored.items[at].itemnumber)
        }
        Some((stored, _)) => format!("an item of record {}", stored.biblionumber),
        None => "another item".into(),
    };
    Ok(format!("the barcode {} is already on {place}", crate::marc::quoted(barcode.trim())))
}
