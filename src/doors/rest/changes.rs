//! The changes to all records, in order.

use std::ops::ControlFlow;

use hyper::{StatusCode, header};
use serde_json::Value;

use super::call::Call;
use super::paging::MOST_ROWS;
use super::problem::{Answer, Problem};
use super::versions;
use crate::catalog::{ChangeFilter, RecordId, clock};
use crate::http::Response;
use crate::limits;
use crate::store::records::Stored;

const DEFAULT_ROWS: u64 = 100;
/// What a row takes in memory before it is written.
const ROW_BYTES: usize = 3 << 10;

pub fn list(call: &Call<'_>) -> Answer {
    let whole_number = |name| {
        let parse = |text: &str| {
            text.parse().map_err(|_| Problem::invalid(name, "Expected a whole number."))
        };
        call.params.get(name).as_deref().map(parse).transpose()
    };
    // An offset's plus sign that was not percent-encoded arrives as a space.
    let time = |name| {
        let parse = |text: &str| {
            let mended = || clock::parse(&text.replace(' ', "+"));
            clock::parse(text)
                .or_else(|_| mended())
                .map_err(|hint| Problem::invalid(name, format!("Expected a time; {hint}.")))
        };
        call.params.get(name).as_deref().map(parse).transpose()
    };
    let filter = ChangeFilter {
        after: whole_number("after")?.unwrap_or(0),
        library: call.params.get("library_id").map(Into::into),
        since: time("since")?,
        before: time("before")?,
    };
    let most: u64 = whole_number("_per_page")?.unwrap_or(DEFAULT_ROWS);
    if !(1..=MOST_ROWS).contains(&most) {
        return Err(Problem::invalid("_per_page", format!("Expected 1 to {MOST_ROWS}.")));
    }
    let (mut rows, mut last, mut has_more) = (Vec::new(), filter.after, false);
    call.app.catalog.changes(&filter, |position, stored| {
        has_more = rows.len() as u64 == most;
        // If the memory is refused, the server sends its refusal in place of this page.
        if has_more || limits::reserve(ROW_BYTES).is_err() {
            return ControlFlow::Break(());
        }
        rows.push(row(position, stored));
        last = position;
        ControlFlow::Continue(())
    })?;
    let response = Response::json(StatusCode::OK, &rows.into());
    Ok(if has_more { response.with(header::LINK, &link_after(call, last)) } else { response })
}

fn row(position: u64, stored: &Stored) -> Value {
    let (mut row, id) = (versions::row(stored), RecordId::of(stored));
    row["position"] = position.into();
    row["record_id"] = id.map(|id| format!("{}:{}", id.library, id.id)).into();
    row
}

fn link_after(call: &Call<'_>, position: u64) -> String {
    let query = call.request.head.uri.query().unwrap_or_default();
    let others = form_urlencoded::parse(query.as_bytes()).filter(|(name, _)| name != "after");
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(others)
        .append_pair("after", &position.to_string())
        .finish();
    format!("<{}>; rel=\"next\"", call.url(format_args!("/changes?{query}")))
}
