//! The only records that can pass a filter, as far as keys and the search index can tell. The filter
//! itself still decides, so the answer is the same as after reading every record.

use std::cmp::Ordering;

use jiff::{SignedDuration, Timestamp};

use super::biblio_row::{ID, Source};
use super::filter::{Filter, Test};
use super::property::{Cell, Property};
use crate::catalog::{Catalog, Refusal};
use crate::search::Query;
use crate::search::masks::Piece;

/// A longer list of texts costs more to look up than it saves.
const MOST_TEXTS: usize = 100;

type Found = Result<Option<Vec<u64>>, Refusal>;

/// In rising order. `None` if any record may pass.
pub fn of(catalog: &Catalog, filter: &Filter<Source>) -> Found {
    let mut numbers = by_filter(catalog, filter)?;
    if let Some(numbers) = &mut numbers {
        numbers.sort_unstable();
        numbers.dedup();
    }
    Ok(numbers)
}

fn by_filter(catalog: &Catalog, filter: &Filter<Source>) -> Found {
    let mut conditions = filter.conjuncts();
    // Keys need no wait for the index.
    conditions
        .sort_by_key(|it| !matches!(it, Filter::Holds(by, _) if [ID, "isbn"].contains(&by.name)));
    for condition in &conditions {
        let found = match condition {
            Filter::Any(parts) => union(parts.iter().map(|part| by_filter(catalog, part)))?,
            Filter::Holds(property, test) => by_test(catalog, property, test)?,
            Filter::All(_) | Filter::Not(_) => None,
        };
        if found.is_some() {
            return Ok(found);
        }
    }
    by_time(catalog, &conditions)
}

fn union(parts: impl Iterator<Item = Found>) -> Found {
    let mut all = Vec::new();
    for part in parts {
        let Some(numbers) = part? else { return Ok(None) };
        crate::limits::reserve(size_of_val(&numbers[..]))?;
        all.extend(numbers);
    }
    Ok(Some(all))
}

fn by_test(catalog: &Catalog, property: &Property<Source>, test: &Test) -> Found {
    let by_index = |pattern: Vec<Piece>| {
        let query = property.source.index().and_then(|index| Query::containing(index, pattern));
        query.map_or(Ok(None), |query| catalog.current_hits(&query))
    };
    match test {
        Test::OneOf(cells) if property.name == ID => {
            Ok(Some(cells.iter().filter_map(Cell::whole_number).collect()))
        }
        Test::OneOf(cells) => {
            let texts: Option<Vec<_>> = cells.iter().map(Cell::text).collect();
            let Some(texts) = texts else { return Ok(None) };
            let by_key = if property.name == "isbn" { catalog.with_isbns(&texts)? } else { None };
            if by_key.is_some() || texts.len() > MOST_TEXTS {
                return Ok(by_key);
            }
            union(texts.iter().map(|text| by_index(text.chars().map(Piece::Exactly).collect())))
        }
        Test::Like { pattern, wanted: true } => by_index(pattern.clone()),
        _ => Ok(None),
    }
}

fn by_time(catalog: &Catalog, conditions: &[&Filter<Source>]) -> Found {
    let time = |cell: Option<&Cell>| cell?.text()?.parse::<Timestamp>().ok();
    let (mut firsts, mut lasts) = (Vec::new(), Vec::new());
    for condition in conditions {
        match condition {
            Filter::Holds(property, _) if property.name != "timestamp" => {}
            Filter::Holds(_, Test::Compare(ways, cell)) if ways.contains(&Ordering::Greater) => {
                firsts.extend(time(Some(cell)))
            }
            Filter::Holds(_, Test::Compare(_, cell)) => lasts.extend(time(Some(cell))),
            Filter::Holds(_, Test::OneOf(cells)) => {
                firsts.extend(time(cells.first()));
                lasts.extend(time(cells.last()));
            }
            _ => {}
        }
    }
    // A row's timestamp is in whole seconds.
    let end = |last: Timestamp| last.checked_add(SignedDuration::from_secs(1)).ok();
    let (from, before) = (firsts.into_iter().max(), lasts.into_iter().min().and_then(end));
    from.or(before).map(|_| catalog.changed_in(from, before)).transpose()
}
