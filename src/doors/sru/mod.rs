//! SRU 1.1, 1.2 and 2.0 at `/biblios`, by GET, form POST and SOAP.

mod call;
mod echo;
mod explain;
mod records;
mod reply;
mod scan;
mod search;

use hyper::StatusCode;

use crate::auth::Denied;
use crate::http::Failure;
use crate::http::access;
use crate::http::envelope::{Envelope, Fault};
use crate::http::{App, Door, Note, Request, Response, Route, status};
use crate::limits::Lane;
use crate::search::{Diagnostic, Error};
use crate::stand_in::faults;
use call::{Call, Operation};
use reply::Reply;

const PATH: &str = "/biblios";

pub const OPERATIONS: &[&str] = &["searchRetrieve", "scan", "explain"];

pub const DOOR: Door = Door {
    prefixes: &[""],
    routes: &[Route::new(&["GET", "POST"], PATH, handle).in_lane(|_| Lane::Search)],
    refuse,
};

fn handle(app: &App, request: &Request) -> Response {
    let mut envelope = is_soap(request).then(|| Envelope::of(request));
    let call = match &mut envelope {
        None => Call::from_params(&request.form()),
        Some(envelope) => match envelope.read(request, |_| false, Call::from_xml) {
            Ok(call) => call,
            Err(fault) => return envelope.fault(fault),
        },
    };
    let mut note = Note { operation: call.operation.name(), ..Note::default() };
    let response = match access::reader(app, request) {
        Ok(caller) => {
            let audience = crate::catalog::audience_of(caller.as_ref());
            note.library = caller.map(|caller| caller.library.into());
            let struck = faults::strike(app, request, &note, None);
            if let Err(Failure::ExpiredSession) = struck {
                return turn_away(&call, envelope.as_ref(), Denied::Wrong).noting(note);
            }
            respond(&call, envelope.as_ref(), |reply| {
                struck.map_err(|it| Error::new(Diagnostic::Unavailable, "", it.to_string()))?;
                call.check()?;
                match call.operation {
                    Operation::Search => search::answer(app, &call, audience, reply),
                    Operation::Scan => scan::answer(app, &call, audience, reply),
                    Operation::Explain => explain::answer(app, request, &call, reply),
                }
            })
        }
        Err(denied) => turn_away(&call, envelope.as_ref(), denied),
    };
    response.noting(note)
}

/// By the body, because clients label their requests carelessly.
fn is_soap(request: &Request) -> bool {
    let is_labelled = request.is_of_type("text/xml") || request.is_of_type("application/soap+xml");
    let has_body = !request.body.trim_ascii().is_empty();
    !request.only_reads() && (request.looks_like_xml() || (is_labelled && has_body))
}

fn turn_away(call: &Call, envelope: Option<&Envelope>, denied: Denied) -> Response {
    let error = match denied {
        Denied::Wrong => Error::new(
            Diagnostic::Authentication,
            "",
            "this catalogue needs a valid login; send it by HTTP Basic, as LIBRARY/USER",
        ),
        _ => Error::new(Diagnostic::Unavailable, "", denied.to_string()),
    };
    status::denied(&denied, StatusCode::UNAUTHORIZED, |status| Response {
        status,
        ..respond(call, envelope, |_| Err(error))
    })
}

/// A diagnostic is an answer too, so the status is 200.
fn respond(
    call: &Call,
    envelope: Option<&Envelope>,
    answer: impl FnOnce(&mut Reply<'_>) -> Result<(), Error>,
) -> Response {
    let mut failure = None;
    let response = match envelope {
        Some(envelope) => envelope.reply(call.version.namespace(call.operation), |out| {
            failure = Reply::write(out, call, answer).err();
        }),
        None => {
            let mut out = reply::prolog(call);
            failure = Reply::write(&mut out, call, answer).err();
            Response::xml(StatusCode::OK, out)
        }
    };
    failure.into_iter().fold(response, Response::failed)
}

fn refuse(_: &App, request: &Request, status: StatusCode, cause: &str) -> Response {
    if is_soap(request) {
        return Envelope::of(request).fault(Fault::with_status(status, cause));
    }
    let call = Call::from_params(&request.query());
    Response { status, ..respond(&call, None, |_| Err(Error::new(Diagnostic::General, "", cause))) }
}
