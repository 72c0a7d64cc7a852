//! A list's filter and order, and the choice of one page's rows in a single pass.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde_json::Value;

use super::call::Call;
use super::filter::Filter;
use super::paging::Page;
use super::problem::Problem;
use super::property::{self, Cell, Property};
use crate::catalog::Refusal;
use crate::limits;

const MOST_FILTERS: usize = 10;
const MOST_SORT_KEYS: usize = 4;
/// With the next, this bounds the memory that ordering takes.
const SORTED_BYTES: usize = 100;
const MOST_SORTED: usize = 100_000;

pub struct Query<S: 'static> {
    pub filter: Filter<S>,
    pub order: Vec<SortKey<S>>,
}

pub struct SortKey<S: 'static> {
    pub property: &'static Property<S>,
    pub descending: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Sorted {
    Up(Cell),
    Down(Reverse<Cell>),
}

/// How many rows match, and the ids of those on the page.
pub struct Selection {
    pub total: u64,
    pub ids: Vec<u64>,
}

impl<S> Query<S> {
    /// Properties that are not in `properties` can be neither filtered nor ordered by.
    pub fn of(call: &Call<'_>, properties: &'static [Property<S>]) -> Result<Self, Problem> {
        let mut parts = in_json(call, properties).map_err(|cause| Problem::invalid("q", cause))?;
        parts.extend(in_parameters(call, properties)?);
        let order =
            order(call, properties).map_err(|cause| Problem::invalid("_order_by", cause))?;
        Ok(Self { filter: Filter::All(parts), order })
    }

    /// Whether the rows' ids, which this property holds, are enough to filter and order them.
    pub fn needs_only(&self, id: &str) -> bool {
        self.filter.needs_only(id) && self.order.first().is_none_or(|key| key.property.name == id)
    }

    /// For such a query. The ids come in order, so nothing is sorted and no row is read.
    pub fn select_numbers(
        mut self,
        ids: impl DoubleEndedIterator<Item = u64>,
        page: &Page,
    ) -> Result<Selection, Problem> {
        let descending = self.order.first().is_some_and(|key| key.descending);
        self.order.clear();
        let rows = ids.map(|id| Ok((id, id)));
        if descending {
            self.select(rows.rev(), |id, _| (*id).into(), page)
        } else {
            self.select(rows, |id, _| (*id).into(), page)
        }
    }

    /// `rows` come with their ids, in the order that settles ties.
    pub fn select<R>(
        &self,
        rows: impl Iterator<Item = Result<(u64, R), Refusal>>,
        value_of: impl Fn(&R, &Property<S>) -> Value,
        page: &Page,
    ) -> Result<Selection, Problem> {
        let (mut total, mut ids, mut first) = (0, Vec::new(), BinaryHeap::new());
        let places = page.places();
        for row in rows {
            let (id, row) = row?;
            let value_of = |property: &Property<S>| value_of(&row, property);
            let is_match = self.filter.matches(&value_of);
            limits::check().map_err(Refusal::from)?;
            if !is_match {
                continue;
            }
            if self.order.is_empty() {
                ids.extend(places.contains(&total).then_some(id));
            } else {
                let keys: Vec<_> = self.order.iter().map(|key| key.of(&value_of)).collect();
                first.push((keys, total, id));
                if first.len() as u64 > places.end {
                    first.pop();
                } else if first.len() % 1024 == 0 {
                    let row_bytes = (self.order.len() + 1) * SORTED_BYTES;
                    limits::reserve(1024 * row_bytes).map_err(Refusal::from)?;
                } else if first.len() > MOST_SORTED {
                    let cause = format!(
                        "only the first {MOST_SORTED} rows of this order can be reached; narrow the list"
                    );
                    return Err(Problem::invalid("_page", cause));
                }
            }
            total += 1;
            page.admit(total)?;
        }
        let sorted = first.into_sorted_vec().into_iter().map(|(.., id)| id);
        ids.extend(sorted.skip(places.start as usize));
        Ok(Selection { total, ids })
    }
}

impl<S> SortKey<S> {
    fn of(&self, value_of: &impl Fn(&Property<S>) -> Value) -> Sorted {
        let cell = match self.property.kind.cell(&value_of(self.property)) {
            Some(Cell::Text(text)) => {
                Cell::Text(text[..text.floor_char_boundary(SORTED_BYTES)].into())
            }
            other => other.unwrap_or(Cell::Null),
        };
        if self.descending { Sorted::Down(Reverse(cell)) } else { Sorted::Up(cell) }
    }
}

/// Koha takes `q` in the URL, in a header and as the body, and a row must pass them all.
fn in_json<S>(
    call: &Call<'_>,
    properties: &'static [Property<S>],
) -> Result<Vec<Filter<S>>, String> {
    const LONGEST: usize = 256 << 10;
    let Call { params, request, .. } = call;
    let body =
        request.is_of_type("application/json").then(|| String::from_utf8_lossy(&request.body));
    let texts = params.all("q").chain(params.all("q[]"));
    let texts = texts.chain(request.header("x-koha-query").map(Into::into)).chain(body);
    let texts: Vec<_> = texts.filter(|text| !text.trim().is_empty()).collect();
    if texts.len() > MOST_FILTERS || texts.iter().any(|text| text.len() > LONGEST) {
        return Err(format!("the limit is {MOST_FILTERS} filters of 256 KiB each"));
    }
    let parse = |text: &str| {
        let query =
            crate::http::json::parse(text).map_err(|cause| format!("this is not JSON: {cause}"))?;
        Filter::parse(&query, properties)
    };
    texts.iter().map(|text| parse(text)).collect()
}

/// Such as `title=cats`, which `_match` says how to compare.
fn in_parameters<S>(
    call: &Call<'_>,
    properties: &'static [Property<S>],
) -> Result<Vec<Filter<S>>, Problem> {
    let ends = match call.params.get("_match").as_deref() {
        None | Some("contains") => ("%", "%"),
        Some("starts_with") => ("", "%"),
        Some("ends_with") => ("%", ""),
        Some("exact") => ("", ""),
        Some(_) => {
            return Err(Problem::invalid(
                "_match",
                "use contains, exact, starts_with or ends_with",
            ));
        }
    };
    let condition = |property: &'static Property<S>| {
        let text = call.params.get(property.name)?;
        let filter = match ends {
            ("", "") => Filter::condition(property, "=", &text.into()),
            (before, after) => {
                let literal = text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_");
                Filter::condition(property, "like", &[before, &literal, after].concat().into())
            }
        };
        Some(filter.map_err(|cause| Problem::invalid(property.name, cause)))
    };
    properties.iter().filter_map(condition).collect()
}

fn order<S>(
    call: &Call<'_>,
    properties: &'static [Property<S>],
) -> Result<Vec<SortKey<S>>, String> {
    let mut keys = Vec::new();
    for list in call.params.all("_order_by").chain(call.params.all("_order_by[]")) {
        // A plus that was not escaped has become a space.
        for written in list.split(',').map(str::trim).filter(|written| !written.is_empty()) {
            let name = written.strip_prefix(['+', '-']).unwrap_or(written);
            let property = property::named(properties, name)?;
            keys.push(SortKey { property, descending: written.starts_with('-') });
        }
    }
    if keys.len() > MOST_SORT_KEYS {
        return Err(format!("the limit is {MOST_SORT_KEYS} properties"));
    }
    Ok(keys)
}
