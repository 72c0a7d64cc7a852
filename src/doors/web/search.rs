//! Finding records by words or CQL.

use hyper::StatusCode;
use serde_json::{Value, json};

use super::paging::Paging;
use super::summary;
use super::trouble::{Trouble, sentence};
use super::visit::{Outcome, Visit};
use crate::catalog::{Hits, audience_of};
use crate::marc::Flavour;
use crate::search::{self, Query, Reading};

const PAGE: usize = 20;
/// Each is a parameter and an index.
const FILTERS: [&str; 3] = ["library", "schema", "flavour"];
/// The index of each order, what it is called, and whether it descends. The first is the default.
const ORDERS: [(&str, &str, bool); 6] = [
    ("relevance", "Best match", true),
    ("changed", "Last changed", true),
    ("title", "Title", false),
    ("author", "Author", false),
    ("date", "Year, newest first", true),
    ("rec.id", "Record number", false),
];

pub fn show(visit: &Visit<'_>) -> Outcome {
    let (catalog, paging) = (&visit.app.catalog, Paging::of(visit, PAGE)?);
    let typed = visit.params.get("q").unwrap_or_default();
    let (found, is_cql) = find(visit, &typed, paging.offset(), PAGE);
    let suggestion = match &found {
        Ok(Hits { total: 0, .. }) => suggestion(visit, &typed),
        _ => None,
    };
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
        "suggestion": suggestion,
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

/// The hits of the first reading of the text that has any, and whether that reading is CQL.
fn find(
    visit: &Visit<'_>,
    typed: &str,
    offset: usize,
    limit: usize,
) -> (Result<Hits, search::Error>, bool) {
    let mut outcome = (Ok(Hits { total: 0, records: Vec::new() }), false);
    for Reading { query, is_cql, is_likeliest } in search::readings(typed) {
        let query = query.and_then(|query| narrowed(visit, query));
        let found = query.and_then(|query| visit.app.catalog.search(&query, offset, limit));
        if found.as_ref().map_or_else(search::Error::is_unavailable, |hits| hits.total > 0) {
            return (found, is_cql);
        }
        if is_likeliest {
            outcome = (found, is_cql);
        }
    }
    outcome
}

/// A nearby spelling that finds something, and the address of its search with the same filters.
fn suggestion(visit: &Visit<'_>, typed: &str) -> Option<Value> {
    let scope = narrowed(visit, Query::everything()).ok()?;
    let text = visit.app.catalog.index().suggestion(typed, &scope).ok()??;
    find(visit, &text, 0, 0).0.ok().filter(|hits| hits.total > 0)?;
    let kept = FILTERS.iter().chain(&["sort"]).filter_map(|name| Some((name, visit.text(name)?)));
    let mut address = form_urlencoded::Serializer::new(String::new());
    let address = address.append_pair("q", &text).extend_pairs(kept).finish();
    Some(json!({ "text": text, "query": address }))
}

fn narrowed(visit: &Visit<'_>, query: Query) -> Result<Query, search::Error> {
    let mut query = query.asked_by(audience_of(visit.caller.as_ref()));
    for index in FILTERS {
        if let Some(value) = visit.text(index) {
            query = query.and(index, value.trim())?;
        }
    }
    let chosen =
        ORDERS.into_iter().find(|(index, ..)| visit.text("sort").as_deref() == Some(index));
    let (index, _, descending) = match chosen.unwrap_or(ORDERS[0]) {
        // Without words, no hit is a better match than another, and the latest are of most use.
        order if order == ORDERS[0] && !query.can_be_ranked() => ORDERS[1],
        order => order,
    };
    // The query's own sort keys come first, and may leave no room for another.
    Ok(query.clone().sorted_by(index, descending).unwrap_or(query))
}
