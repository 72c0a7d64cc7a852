//! The list of all items. It reads as few records as its filter and order allow.

use hyper::StatusCode;
use serde_json::Value;

use super::call::Call;
use super::filter::Filter;
use super::item_row::{self, PROPERTIES, Source};
use super::items::with_embeds;
use super::paging::Page;
use super::problem::{Answer, Problem};
use super::property::{self, Cell};
use super::query::{Query, Selection, SortKey};
use crate::catalog::{Refusal, place_of_item};
use crate::http::Response;
use crate::store::records::{Item, Stored};

const ID: &str = "item_id";

pub fn list(call: &Call<'_>) -> Answer {
    let catalog = &call.app.catalog;
    let (mut query, page) = (Query::of(call, PROPERTIES)?, Page::of(call)?);
    let register = catalog.item_register()?;
    let selection = if let Some(barcode) = whole_barcode(call, &mut query.filter) {
        let found = catalog.item_with_barcode(&barcode)?.map(|(stored, place)| {
            Ok(Stored { items: vec![stored.items[place].clone()], ..stored })
        });
        among(call, found.into_iter(), query, &page)?
    } else if let Some(cells) = query.filter.demands("biblio_id") {
        let numbers: Vec<_> = cells.iter().filter_map(Cell::whole_number).collect();
        among(call, catalog.records(numbers), query, &page)?
    } else if query.needs_only(ID) {
        query.select_numbers(register.numbers(), &page)?
    } else {
        among(call, catalog.all_records(), query, &page)?
    };
    let response = Response::json(StatusCode::OK, &rows(call, &selection.ids)?.into());
    Ok(page.describe(call, response, selection.total, register.count()))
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

/// An item that has gone since it was counted is left out.
fn rows(call: &Call<'_>, itemnumbers: &[u64]) -> Result<Vec<Value>, Refusal> {
    let catalog = &call.app.catalog;
    let (mut rows, mut last) = (Vec::new(), None::<Stored>);
    for &itemnumber in itemnumbers {
        // Neighbours are often on the same record, which is then read once.
        if last.as_ref().is_none_or(|stored| place_of_item(stored, itemnumber).is_err()) {
            last = match catalog.record_of_item(itemnumber).and_then(|it| catalog.record(it)) {
                Err(Refusal::NoSuchItem(_) | Refusal::NotFound(_)) => continue,
                stored => Some(call.seen(stored?)?),
            };
        }
        let Some(stored) = &last else { continue };
        let is_it = |item: &&Item| item.itemnumber == itemnumber;
        rows.extend(stored.items.iter().find(is_it).map(|item| with_embeds(call, stored, item)));
    }
    Ok(rows)
}
