//! `scan`.

use super::call::Call;
use super::reply::Reply;
use crate::http::App;
use crate::search::{Audience, Diagnostic, Error, Scan};

pub const DEFAULT_TERMS: usize = 20;
pub const MOST_TERMS: usize = 1000;

pub fn answer(
    app: &App,
    call: &Call,
    audience: Audience,
    reply: &mut Reply<'_>,
) -> Result<(), Error> {
    let scan = Scan::parse(call.required("scanClause")?, audience)?;
    let count = call.number("maximumTerms", 1)?.unwrap_or(DEFAULT_TERMS);
    let position = call.number("responsePosition", 0)?.unwrap_or(1);
    if count > MOST_TERMS {
        let message = format!("maximumTerms is above the limit of {MOST_TERMS}");
        return Err(Error::new(Diagnostic::TooManyScanTerms, MOST_TERMS, message));
    }
    if position > count + 1 {
        let message = "responsePosition may be at most one more than maximumTerms";
        return Err(Error::new(Diagnostic::ResponsePosition, position, message));
    }
    let terms = app.catalog.index().scan(&scan, position, count)?;
    if !terms.is_empty() {
        reply.element("terms", |reply| {
            for term in terms {
                reply.element("term", |reply| {
                    reply.text("value", &term.value);
                    reply.number("numberOfRecords", term.records);
                    reply.text("displayTerm", &term.display);
                });
            }
        });
    }
    Ok(())
}
