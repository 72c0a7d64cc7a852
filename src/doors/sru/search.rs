//! `searchRetrieve`.

use super::call::Call;
use super::echo;
use super::records::{self, RecordSchema};
use super::reply::Reply;
use crate::catalog::{Hits, for_the_public};
use crate::http::App;
use crate::search::{Audience, Diagnostic, Error, Query};

pub const DEFAULT_RECORDS: usize = 0;
pub const MOST_RECORDS: usize = 1000;
/// What a usual record takes as MARCXML.
const RECORD_BYTES: usize = 8 << 10;

pub fn answer(
    app: &App,
    call: &Call,
    audience: Audience,
    reply: &mut Reply<'_>,
) -> Result<(), Error> {
    if call.get("queryType").is_some_and(|name| !name.eq_ignore_ascii_case("cql")) {
        return Err(Error::about(Diagnostic::ParameterValue, "queryType", "must be cql"));
    }
    if call.get("recordXPath").is_some() {
        return Err(Error::about(Diagnostic::XPath, "recordXPath", "is not offered"));
    }
    let cql = call.required("query")?;
    let start = call.number("startRecord", 1)?.unwrap_or(1);
    let wanted = call.number("maximumRecords", 0)?.unwrap_or(DEFAULT_RECORDS);
    let (schema, as_string) =
        (RecordSchema::named(call.get("recordSchema"))?, call.wants_strings()?);
    let query = with_sort_keys(
        Query::parse(cql)?.asked_by(audience),
        call.get("sortKeys").unwrap_or_default(),
    )?;
    let Hits { total, records } =
        app.catalog.search(&query, start - 1, wanted.min(MOST_RECORDS))?;
    let shown = |hit| match schema {
        RecordSchema::DublinCore => app.catalog.as_listed(hit),
        _ => app.catalog.as_seen(hit),
    };
    let records = records.into_iter().map(shown).collect::<Result<Vec<_>, _>>()?;

    reply.number("numberOfRecords", total);
    if !records.is_empty() {
        let next = start + records.len();
        reply.out.reserve(records.len() * RECORD_BYTES);
        reply.element("records", |reply| {
            for (position, stored) in (start..).zip(records) {
                records::write(reply, for_the_public(stored), schema, as_string, position);
            }
        });
        if next <= total {
            reply.number("nextRecordPosition", next);
        }
    }
    echo::write(reply, call, &query);
    if start > total.max(1) {
        let message =
            format!("startRecord is past the end of the result, which has {total} record(s)");
        return Err(Error::new(Diagnostic::FirstRecordPosition, start, message));
    }
    Ok(())
}

/// SRU 1.1's way to sort: `index,schema,ascending` for each key, with spaces between the keys.
fn with_sort_keys(query: Query, keys: &str) -> Result<Query, Error> {
    keys.split_whitespace().try_fold(query, |query, key| {
        let mut parts = key.split(',');
        let index = parts.next().unwrap_or_default().trim_matches('"');
        match parts.nth(1).unwrap_or_default() {
            "" | "1" | "true" => query.sorted_by(index, false),
            "0" | "false" => query.sorted_by(index, true),
            _ => Err(Error::about(
                Diagnostic::ParameterValue,
                "sortKeys",
                "must have 1 or 0 as a key's third part",
            )),
        }
    })
}
