//! DBC's record service, through which a client reads back what it has saved.

mod content_json;
mod records;
mod relations;

use hyper::StatusCode;
use serde_json::{Value, json};

use crate::auth::Denied;
use crate::catalog::{RecordId, Refusal, Relation};
use crate::http::{App, Door, Note, Params, Request, Response, Route, access, status};
use crate::limits::Lane;

/// For each path: its lane, its operation's name in the log and the journal, and its handler.
macro_rules! routes {
    ($($path:literal $lane:ident $operation:literal $handle:expr;)+) => {
        pub const OPERATIONS: &[&str] = &[$($operation),+];
        const ROUTES: &[Route] = &[$(Route::new(&["GET"], $path, |app, request| {
            answer(app, request, $operation, $handle)
        }).in_lane(|_| Lane::$lane)),+];
    };
}

routes! {
    "/{library}/{id}" Read "getRecord" records::whole;
    "/{library}/{id}/content" Read "getRecordContent" records::content;
    "/{library}/{id}/meta" Read "getRecordMeta" records::meta;
    "/{library}/{id}/exists" Read "recordExists" records::exists;
    "/{library}/{id}/children" Search "getChildren" |call| relations::list(call, Relation::Children);
    "/{library}/{id}/parents" Read "getParents" |call| relations::list(call, Relation::Parent);
    "/{library}/{id}/siblings-to" Search "getSiblingsTo" |call| relations::list(call, Relation::Enrichments);
    "/{library}/{id}/siblings-from" Read "getSiblingsFrom" |call| relations::list(call, Relation::Enriched);
    "/{id}/all-agencies-for" Search "getAllAgenciesFor" relations::libraries;
}

pub const DOOR: Door = Door {
    prefixes: &["/api/v1/record"],
    routes: ROUTES,
    refuse: |_, _, status, cause| error(status, cause),
};

struct Call<'a> {
    app: &'a App,
    request: &'a Request,
    params: Params,
}

/// Why a call gets no content.
enum Unanswered {
    NoRecord,
    Faulty(StatusCode, String),
    Refused(Refusal),
}

impl From<Refusal> for Unanswered {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

type Answer = Result<Response, Unanswered>;

fn answer(
    app: &App,
    request: &Request,
    operation: &'static str,
    handle: fn(&Call<'_>) -> Answer,
) -> Response {
    let mut note = Note { operation, ..Note::default() };
    match access::reader(app, request) {
        Ok(caller) => note.library = caller.map(|caller| caller.library.into()),
        Err(denied) => return turn_away(&denied).noting(note),
    }
    let response = match handle(&Call { app, request, params: request.query() }) {
        Ok(response) => response,
        Err(Unanswered::NoRecord) => Response::empty(StatusCode::NO_CONTENT),
        Err(Unanswered::Faulty(status, cause)) => error(status, cause),
        Err(Unanswered::Refused(refusal)) => {
            status::refused(&refusal, |status| error(status, &refusal))
        }
    };
    response.noting(note)
}

fn turn_away(denied: &Denied) -> Response {
    status::denied(denied, StatusCode::UNAUTHORIZED, |status| match denied {
        Denied::Wrong => error(status, "this catalogue needs a valid login, or a bearer token"),
        other => error(status, other),
    })
}

fn error(status: StatusCode, cause: impl ToString) -> Response {
    Response::json(status, &json!({"error": cause.to_string()})).failed(cause)
}

impl Call<'_> {
    /// The library and id in the path.
    fn id(&self) -> Result<RecordId, Unanswered> {
        let [library, id] = [0, 1].map(|place| self.request.captures[place].as_str());
        if library.is_empty() || !library.bytes().all(|byte| byte.is_ascii_digit()) {
            let cause = format!("{library:.40?} is not a library number");
            return Err(Unanswered::Faulty(StatusCode::NOT_FOUND, cause));
        }
        // DBC's clients hold the library as an integer, so 010100 comes as 10100.
        let (as_sent, padded) = (RecordId::new(library, id), format!("{library:0>6}"));
        if padded == library || self.app.catalog.with_id(&as_sent)?.is_some() {
            return Ok(as_sent);
        }
        Ok(RecordId::new(&padded, id))
    }
}

fn library_as_json(library: &str) -> Value {
    library.parse::<u64>().ok().into()
}

fn id_as_json(id: &RecordId) -> Value {
    json!({"bibliographicRecordId": id.id, "agencyId": library_as_json(&id.library)})
}
