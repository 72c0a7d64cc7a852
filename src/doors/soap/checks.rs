//! DBC's two checking routes. Each takes a record alone, and answers in the form of `updateRecord`.

use hyper::StatusCode;

use super::json::{self, BibliographicDto};
use super::operations::{Payload, Verdict};
use crate::catalog::Refusal;
use crate::http::status::{self, why_denied};
use crate::http::{App, Note, Request, Response, access};
use crate::marc::Record;
use crate::messages;
use crate::stand_in::faults;

pub const DOUBLE_RECORD_CHECK: &str = "doubleRecordCheck";
pub const CLASSIFICATION_CHECK: &str = "classificationCheck";

pub fn doubles(app: &App, request: &Request) -> Response {
    answer(app, request, DOUBLE_RECORD_CHECK, |library, record| {
        Ok(app.catalog.check_for_doubles(library, record)?.into())
    })
}

pub fn classification(app: &App, request: &Request) -> Response {
    answer(app, request, CLASSIFICATION_CHECK, |_, record| {
        let messages = app.catalog.check_classification(record)?;
        Ok(Verdict { ok: messages.is_empty(), messages, ..Verdict::default() })
    })
}

/// `check` gets the caller's library, if there is a login.
fn answer(
    app: &App,
    request: &Request,
    operation: &'static str,
    check: impl FnOnce(Option<&str>, &Record) -> Result<Verdict, Refusal>,
) -> Response {
    let mut note = Note { operation, ..Note::default() };
    match access::reader(app, request) {
        Ok(caller) => note.library = caller.map(|caller| caller.library.into()),
        Err(denied) => {
            let cause = why_denied(&denied).word(app.language(request, None));
            let refusal = |status| json::error(status, &cause);
            return status::denied(&denied, StatusCode::UNAUTHORIZED, refusal).noting(note);
        }
    }
    let sent: BibliographicDto = match json::read(request) {
        Ok(sent) => sent,
        Err(cause) => return json::error(StatusCode::BAD_REQUEST, &cause).noting(note),
    };
    let library = note.library.as_deref();
    let outcome = faults::strike(app, request, &note, None).map_err(Verdict::from).and_then(|()| {
        // As at DBC, `recordSchema` and `recordPacking` are not looked at.
        match Payload::from_text(sent.text()) {
            Payload::Record(record) => Ok(check(library, &record)?),
            Payload::Empty => Err(Verdict::no_record(messages::no_record_sent())),
            Payload::Unreadable(cause) => {
                Err(Verdict::no_record(messages::record_data_unreadable(cause)))
            }
        }
    });
    let language = app.language(request, library);
    // A check that finds something has done its job, so only a refusal is a failed call.
    note.failure = outcome.as_ref().err().and_then(Verdict::failure);
    let (Ok(verdict) | Err(verdict)) = outcome;
    json::reply(&Verdict { language, ..verdict }).noting(note)
}
