//! The list of records. It reads as few of them as its filter and order allow.

use hyper::StatusCode;

use super::biblio_row::{self, ID, PROPERTIES, Source};
use super::call::Call;
use super::filter::Filter;
use super::media::{self, ALL_SHAPES};
use super::paging::Page;
use super::problem::{Answer, Problem};
use super::property;
use super::query::{Query, Selection};
use super::{candidates, render};
use crate::catalog::{Catalog, Refusal};
use crate::marc::Flavour;
use crate::search;
use crate::store::records::Stored;

pub fn list(call: &Call<'_>) -> Answer {
    let catalog = &call.app.catalog;
    let (shape, flavour) = media::negotiate(call.request, &ALL_SHAPES, None)?;
    let (query, page) = (narrowed(Query::of(call, &PROPERTIES)?, flavour), Page::of(call)?);
    let register = catalog.register()?;
    let hits = call.params.get("cql").map(|cql| hits(catalog, &cql, &query)).transpose()?;
    let selection = match (hits, query.needs_only(ID)) {
        (Some(hits), true) => query.select_numbers(hits.into_iter(), &page)?,
        (Some(hits), false) => among(catalog, catalog.records(hits), &query, &page)?,
        (None, only_numbers) => match candidates::of(catalog, &query.filter)? {
            Some(numbers) => among(catalog, catalog.records(numbers), &query, &page)?,
            None if only_numbers => query.select_numbers(register.numbers(), &page)?,
            None => among(catalog, catalog.all_records(), &query, &page)?,
        },
    };
    let response = render::list(call, catalog.records(selection.ids), shape)?;
    Ok(page.describe(call, response, selection.total, register.count()))
}

/// A flavour that the client asks for is one more condition.
pub fn narrowed(mut query: Query<Source>, flavour: Option<Flavour>) -> Query<Source> {
    if let Some(name) = flavour.map(media::flavour_name) {
        let only = property::named(&PROPERTIES, "flavour")
            .and_then(|property| Filter::condition(property, "=", &name.into()))
            .expect("the row has the flavour");
        query.filter = Filter::All(vec![query.filter, only]);
    }
    query
}

/// In the order of the search, unless `_order_by` overrules it.
fn hits(catalog: &Catalog, cql: &str, query: &Query<Source>) -> Result<Vec<u64>, Problem> {
    let found = search::Query::parse(cql).and_then(|search| catalog.all_hits(&search));
    let mut hits = found.map_err(|error| match error.is_unavailable() {
        true => Problem::of_status(StatusCode::SERVICE_UNAVAILABLE, error.to_string()),
        false => Problem::invalid("cql", error),
    })?;
    if !query.order.is_empty() {
        hits.sort_unstable();
    }
    Ok(hits)
}

pub fn among(
    catalog: &Catalog,
    records: impl Iterator<Item = Result<Stored, Refusal>>,
    query: &Query<Source>,
    page: &Page,
) -> Result<Selection, Problem> {
    let rows = records.map(|stored| {
        let listed = catalog.as_listed(stored?)?;
        Ok((listed.biblionumber, listed))
    });
    query.select(
        rows,
        |stored, property| biblio_row::value(stored, catalog.policy(), property),
        page,
    )
}
