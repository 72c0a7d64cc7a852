//! The list of all items. It reads as few records as its filter and order allow.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use super::call::Call;
use super::filter::Filter;
use super::item_row::{self, PROPERTIES, Source};
use super::items::{embedded_record, embedding};
use super::paging::{Page, json_rows};
use super::problem::{Answer, Problem};
use super::property::{self, Cell};
use super::query::{Query, Selection, SortKey};
use crate::catalog::{Catalog, Refusal};
use crate::search;
use crate::store::records::Stored;

const ID: &str = "item_id";
/// A longer list costs more to look up than it saves.
const MOST_BARCODES: usize = 100;

pub fn list(call: &Call<'_>) -> Answer {
    let catalog = &call.app.catalog;
    let (mut query, page) = (Query::of(call, PROPERTIES)?, Page::of(call)?);
    let register = catalog.item_register()?;
    let selection = if let Some(barcode) = whole_barcode(call, &mut query.filter) {
        let found = catalog.item_with_barcode(&barcode)?.map(|(stored, place)| {
            Ok(Stored { items: vec![stored.items[place].clone()], ..stored })
        });
        among(call, found.into_iter(), query, &page)?
    } else if query.needs_only(ID) {
        query.select_numbers(register.numbers(), &page)?
    } else if let Some(numbers) = candidates(catalog, &query.filter)? {
        among(call, catalog.records(numbers), query, &page)?
    } else {
        among(call, catalog.all_records(), query, &page)?
    };
    let mut last = None;
    let rows = selection.ids.iter().filter_map(|id| row(call, &mut last, *id).transpose());
    let response = json_rows(rows.map(|row| Ok(row?)))?;
    Ok(page.describe(call, response, selection.total, register.count()))
}

/// The only records whose items can pass the filter, if it names their numbers or barcodes.
fn candidates(
    catalog: &Catalog,
    filter: &Filter<Source>,
) -> Result<Option<BTreeSet<u64>>, Refusal> {
    if let Some(cells) = filter.demands("biblio_id") {
        return Ok(Some(cells.iter().filter_map(Cell::whole_number).collect()));
    }
    let mut found = BTreeSet::new();
    if let Some(cells) = filter.demands(ID) {
        for itemnumber in cells.iter().filter_map(Cell::whole_number) {
            found.extend(unless_gone(catalog.record_of_item(itemnumber))?);
        }
        return Ok(Some(found));
    }
    let Some(cells) = filter.demands("external_id").filter(|it| it.len() <= MOST_BARCODES) else {
        return Ok(None);
    };
    // A filter ignores case, as the search index does and the store's key for a barcode does not.
    for cell in cells {
        let search = cell.text().and_then(search_for_barcode);
        let Some(hits) = search.map_or(Ok(None), |search| catalog.current_hits(&search))? else {
            return Ok(None);
        };
        found.extend(hits);
    }
    Ok(Some(found))
}

/// `None` for a barcode with signs that mean something in a search.
fn search_for_barcode(barcode: &str) -> Option<search::Query> {
    let is_plain = barcode.starts_with(|sign: char| sign.is_ascii_alphanumeric())
        && barcode.chars().all(|sign| sign.is_ascii_alphanumeric() || "-_./".contains(sign));
    search::Query::parse(&format!("barcode = \"{barcode}\"")).ok().filter(|_| is_plain)
}

/// The barcode in `external_id`, unless `_match` says that it is only part of one. It is looked up
/// by its key, so its condition, which is the filter's last, is taken out.
fn whole_barcode(call: &Call<'_>, filter: &mut Filter<Source>) -> Option<String> {
    let barcode = call.params.get("external_id")?;
    let is_whole = call.params.get("_match").is_none_or(|way| way == "exact");
    match filter {
        Filter::All(parts) if is_whole => parts.pop().map(|_| barcode.into()),
        _ => None,
    }
}

/// A filter sees only what the caller may see, or it would give purchase data away.
fn among(
    call: &Call<'_>,
    records: impl Iterator<Item = Result<Stored, Refusal>>,
    mut query: Query<Source>,
    page: &Page,
) -> Result<Selection, Problem> {
    let by_number = property::named(PROPERTIES, ID).expect("an item has its number");
    query.order.push(SortKey { property: by_number, descending: false });
    let rows = records.flat_map(|stored| match stored.and_then(|stored| call.seen(stored)) {
        Ok(stored) => {
            let stored = std::rc::Rc::new(stored);
            let places = stored.items.iter().enumerate();
            places.map(|(place, item)| Ok((item.itemnumber, (stored.clone(), place)))).collect()
        }
        Err(refusal) => vec![Err(refusal)],
    });
    query.select(
        rows,
        |(stored, place), it| item_row::value(stored, &stored.items[*place], it),
        page,
    )
}

/// A record, made ready for the rows of its items.
struct Holder {
    stored: Stored,
    places: HashMap<u64, usize>,
    embedded: Option<Value>,
}

impl Holder {
    fn of_item(call: &Call<'_>, itemnumber: u64) -> Result<Self, Refusal> {
        let catalog = &call.app.catalog;
        let stored = call.seen(catalog.record(catalog.record_of_item(itemnumber)?)?)?;
        let places = stored.items.iter().map(|item| item.itemnumber).zip(0..).collect();
        Ok(Self { embedded: embedded_record(call, &stored)?, places, stored })
    }
}

/// `None` if the item has gone since it was counted. Neighbours are often on the same record, so
/// `last` keeps the one that was read for the row before.
fn row(
    call: &Call<'_>,
    last: &mut Option<Holder>,
    itemnumber: u64,
) -> Result<Option<Value>, Refusal> {
    if last.as_ref().is_none_or(|holder| !holder.places.contains_key(&itemnumber)) {
        *last = unless_gone(Holder::of_item(call, itemnumber))?;
    }
    Ok(last.as_ref().and_then(|Holder { stored, places, embedded }| {
        let item = &stored.items[*places.get(&itemnumber)?];
        Some(embedding(item_row::of(stored, item, PROPERTIES), embedded.as_ref()))
    }))
}

fn unless_gone<T>(found: Result<T, Refusal>) -> Result<Option<T>, Refusal> {
    match found {
        Err(Refusal::NoSuchItem(_) | Refusal::NotFound(_)) => Ok(None),
        found => found.map(Some),
    }
}
