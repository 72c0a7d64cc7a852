//! OAI-PMH 2.0, by which discovery layers and union catalogues follow the catalogue.

mod arguments;
mod records;
mod token;
mod verbs;

use hyper::StatusCode;
use jiff::Timestamp;

use crate::auth::{Caller, Denied};
use crate::catalog::Refusal;
use crate::http::{App, Door, Note, Request, Response, Route, access, refuse_as_text, status};
use crate::limits::Lane;
use crate::xml;
use arguments::{Arguments, Verb};

pub const DOOR: Door = Door {
    prefixes: &[""],
    routes: &[
        Route::new(&["GET", "POST"], "/oai", handle).in_lane(|_| Lane::Search),
        Route::new(&["GET", "POST"], "/cgi-bin/koha/oai.pl", handle).in_lane(|_| Lane::Search),
    ],
    refuse: refuse_as_text,
};

/// The operation of a call whose arguments cannot be read.
const UNREADABLE: &str = "oai";

pub fn operations() -> impl Iterator<Item = &'static str> {
    Verb::ALL.map(Verb::name).into_iter().chain([UNREADABLE])
}

const OPENING: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
    <OAI-PMH xmlns=\"http://www.openarchives.org/OAI/2.0/\" \
    xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" \
    xsi:schemaLocation=\"http://www.openarchives.org/OAI/2.0/ \
    http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd\">";

/// A request from somebody who may read.
struct Call<'a> {
    app: &'a App,
    caller: Option<&'a Caller>,
    base_url: String,
    /// The `responseDate`. A harvest from this time finds whatever this reply does not show.
    time: Timestamp,
}

enum Error {
    /// One of the protocol's codes, and the cause.
    Protocol(&'static str, String),
    Catalogue(Refusal),
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Catalogue(refusal)
    }
}

fn handle(app: &App, request: &Request) -> Response {
    let arguments = Arguments::read(&request.form());
    let operation = arguments.as_ref().map_or(UNREADABLE, |arguments| arguments.verb.name());
    let mut note = Note { operation, ..Note::default() };
    let response = match access::reader(app, request) {
        Ok(caller) => {
            note.library = caller.as_ref().map(|caller| caller.library.clone().into());
            answer(app, request, caller.as_ref(), arguments).unwrap_or_else(|refusal| {
                status::refused(&refusal, |status| Response::text(status, format!("{refusal}\n")))
                    .retry_after(status::A_MOMENT)
            })
        }
        Err(denied) => {
            let cause = match denied {
                Denied::Wrong => {
                    "this catalogue needs a valid login; send it by HTTP Basic, as LIBRARY/USER"
                        .into()
                }
                _ => denied.to_string(),
            };
            let word = |status| refuse_as_text(app, request, status, &cause);
            status::denied(&denied, StatusCode::UNAUTHORIZED, word).failed(&cause)
        }
    };
    response.noting(note)
}

/// The protocol's errors are answers too, with the status 200.
fn answer(
    app: &App,
    request: &Request,
    caller: Option<&Caller>,
    arguments: Result<Arguments, Error>,
) -> Result<Response, Refusal> {
    let base_url = request.base_url(app) + request.head.uri.path();
    let call = Call { app, caller, base_url, time: app.catalog.settled_time()? };
    let mut out = String::from(OPENING);
    xml::push_element(&mut out, "responseDate", &datestamp(call.time));
    out.push_str("<request");
    // Arguments that cannot be read are not echoed, since the schema would not allow them.
    for (name, value) in arguments.iter().flat_map(|arguments| &arguments.given) {
        out.extend([" ", name, "=\""]);
        xml::push_attribute_value(&mut out, value);
        out.push('"');
    }
    out.push('>');
    xml::push_text(&mut out, &call.base_url);
    out.push_str("</request>");
    let (before_answer, mut failure) = (out.len(), None);
    match arguments.and_then(|arguments| verbs::answer(&mut out, &call, &arguments)) {
        Ok(()) => {}
        Err(Error::Catalogue(refusal)) => return Err(refusal),
        Err(Error::Protocol(code, cause)) => {
            out.truncate(before_answer);
            out.extend(["<error code=\"", code, "\">"]);
            xml::push_text(&mut out, &cause);
            out.push_str("</error>");
            // That nothing has changed is the usual answer to a harvester, and no failure.
            failure = (code != verbs::NO_RECORDS).then(|| format!("{code}: {cause}"));
        }
    }
    let response = Response::xml(StatusCode::OK, out + "</OAI-PMH>\n");
    Ok(failure.into_iter().fold(response, Response::failed))
}

fn datestamp(time: Timestamp) -> String {
    format!("{time:.0}")
}
