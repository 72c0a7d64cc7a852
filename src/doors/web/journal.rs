//! The test controls' journal of requests and replies.

use serde_json::json;

use super::paging::Paging;
use super::trouble::Trouble;
use super::visit::{Outcome, Visit};
use crate::stand_in::journal::{Filter, MOST_ENTRIES};
use crate::stand_in::{self, Barred};

const PAGE: usize = 25;

pub fn show(visit: &Visit<'_>) -> Outcome {
    let stand_in =
        stand_in::admit_to_page(visit.app, visit.request).map_err(|barred| match barred {
            Barred::NoLogin => Trouble::NoLogin,
            other => Trouble::Other(other.status(), other.to_string()),
        })?;
    let filter = Filter::from_params(&visit.params).map_err(Trouble::bad_request)?;
    let (entries, paging) = (stand_in.journal.read(&filter), Paging::of(visit, PAGE)?);
    visit.page(
        "journal.html",
        json!({
            "entries": entries.iter().rev().skip(paging.offset()).take(PAGE).collect::<Vec<_>>(),
            "paging": paging.links(visit, entries.len()),
            "operation": filter.operation,
            "tracking_id": filter.tracking_id,
            "failed": filter.failed == Some(true),
            "most": MOST_ENTRIES,
        }),
    )
}
