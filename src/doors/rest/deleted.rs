//! Deleted records, as they were when they went.

use std::sync::LazyLock;

use super::biblio_list::{among, narrowed};
use super::biblio_row::{self, ID, Source};
use super::call::Call;
use super::media::{self, ALL_SHAPES};
use super::paging::Page;
use super::problem::Answer;
use super::property::Property;
use super::query::Query;
use super::render;
use crate::catalog::Refusal;
use crate::store::records::Stored;

/// Koha's name for a deleted record's timestamp.
pub const DELETED_ON: &str = "deleted_on";

static PROPERTIES: LazyLock<Vec<Property<Source>>> = LazyLock::new(|| {
    let all = biblio_row::PROPERTIES.iter().map(|property| Property { ..*property });
    let timestamp = all.clone().find(|property| property.name == "timestamp");
    all.chain(timestamp.map(|timestamp| Property { name: DELETED_ON, ..timestamp })).collect()
});

pub fn list(call: &Call<'_>) -> Answer {
    let catalog = &call.app.catalog;
    let (shape, flavour) = media::negotiate(call.request, &ALL_SHAPES, None)?;
    let (query, page) = (narrowed(Query::of(call, &PROPERTIES)?, flavour), Page::of(call)?);
    let numbers = catalog.deleted_numbers()?;
    let unfiltered = numbers.len() as u64;
    let selection = match query.needs_only(ID) {
        true => query.select_numbers(numbers.into_iter(), &page)?,
        false => among(catalog, records(call, numbers), &query, &page)?,
    };
    let response = render::list(call, records(call, selection.ids), shape)?;
    Ok(page.describe(call, response, selection.total, unfiltered))
}

pub fn get(call: &Call<'_>) -> Answer {
    let number = call.number("biblio_id")?;
    let stored = records(call, vec![number]).next().ok_or(Refusal::NotFound(number))??;
    render::stored(call, &stored, &ALL_SHAPES)
}

/// Those of these records that are deleted. One may have been brought back since it was counted.
fn records(call: &Call<'_>, numbers: Vec<u64>) -> impl Iterator<Item = Result<Stored, Refusal>> {
    let latest = numbers.into_iter().map(|number| call.app.catalog.latest(number));
    latest.filter(|stored| stored.as_ref().map_or(true, |stored| stored.deleted))
}
