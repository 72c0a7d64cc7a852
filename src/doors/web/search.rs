//! Finding records by words or CQL.

use hyper::StatusCode;
use serde_json::json;

use super::paging::Paging;
use super::summary;
use super::trouble::{Trouble, sentence};
use super::visit::{Outcome, Visit};
use crate::catalog::Hits;
use crate::marc::Flavour;
use crate::search::{self, Query};

const PAGE: usize = 20;
/// Each is a parameter and an index.
const FILTERS: [&str; 3] = ["library", "schema", "flavour"];
const CQL_WORDS: [&str; 8] = ["and", "or", "not", "all", "any", "adj", "exact", "sortby"];
/// The index of each order, what it is called, and whether it descends. The first is the default.
const ORDERS: [(&str, &str, bool); 5] = [
    ("changed", "Last changed", true),
    ("title", "Title", false),
    ("author", "Author", false),
    ("date", "Year, newest first", true),
    ("rec.id", "Record number", false),
];

pub fn show(visit: &Visit<'_>) -> Outcome {
    let (catalog, paging) = (&visit.app.catalog, Paging::of(visit, PAGE)?);
    let typed = visit.params.get("q").unwrap_or_default();
    let find =
        |query: Result<Query, _>| catalog.search(&narrowed(visit, query?)?, paging.offset(), PAGE);
    let (query, mut is_cql) = read(&typed);
    let mut found = find(query);
    // A title such as "E = mc2" or "All or nothing" only looks like CQL.
    if is_cql
        && !found.as_ref().is_ok_and(|hits| hits.total > 0)
        && let Ok(hits @ Hits { total: 1.., .. }) = find(Query::words(&typed))
    {
        (found, is_cql) = (Ok(hits), false);
    }
    let (status, Hits { total, records }, complaint) = match found {
        Ok(hits) => (StatusCode::OK, hits, None),
        Err(cause) if cause.is_unavailable() => {
            return Err(Trouble::Other(StatusCode::SERVICE_UNAVAILABLE, cause.message));
        }
        Err(cause) => (
            StatusCode::BAD_REQUEST,
            Hits { total: 0, records: Vec::new() },
            Some(sentence(&cause.message)),
        ),
    };
    let records = records.into_iter().map(|hit| catalog.as_listed(hit));
    let records = records.collect::<Result<Vec<_>, _>>()?;
    let schemas = catalog.schemas();
    let content = json!({
        "q": typed,
        "is_cql": is_cql,
        "library": visit.text("library"),
        "schema": visit.text("schema"),
        "flavour": visit.text("flavour"),
        "sort": visit.text("sort"),
        "schemas": schemas.iter().map(|schema| [&schema.name; 2]).collect::<Vec<_>>(),
        "flavours": Flavour::ALL.map(|flavour| (flavour.name(), flavour.to_string())),
        "orders": ORDERS,
        "complaint": complaint,
        "records": records.iter().map(summary::brief).collect::<Vec<_>>(),
        "paging": paging.links(visit, total),
    });
    Ok(visit.page_with_status(status, "search.html", content))
}

/// Also says whether it was read as CQL.
fn read(typed: &str) -> (Result<Query, search::Error>, bool) {
    if typed.contains(['=', '<', '>']) {
        return (Query::parse(typed), true);
    }
    let is_cql_word = |word: &str| CQL_WORDS.iter().any(|known| known.eq_ignore_ascii_case(word));
    match typed.split_whitespace().any(is_cql_word).then(|| Query::parse(typed)) {
        Some(Ok(query)) => (Ok(query), true),
        _ => (Query::words(typed), false),
    }
}

fn narrowed(visit: &Visit<'_>, mut query: Query) -> Result<Query, search::Error> {
    for index in FILTERS {
        if let Some(value) = visit.text(index) {
            query = query.and(index, value.trim())?;
        }
    }
    let chosen =
        ORDERS.into_iter().find(|(index, ..)| visit.text("sort").as_deref() == Some(index));
    let (index, _, descending) = chosen.unwrap_or(ORDERS[0]);
    // The query's own sort keys come first, and may leave no room for another.
    Ok(query.clone().sorted_by(index, descending).unwrap_or(query))
}
