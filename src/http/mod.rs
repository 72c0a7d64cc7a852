//! What the doors share: the request and its response, logins, ETags and the SOAP envelope.

pub mod access;
pub mod cors;
pub mod envelope;
pub mod etag;
mod fault;
pub mod findings;
pub mod json;
mod metrics;
mod multipart;
pub mod request;
pub mod response;
mod site;
pub mod status;
pub mod tracking;
pub mod unpack;

use std::time::{Duration, SystemTime};

use hyper::StatusCode;
use hyper::http::Extensions;

use crate::auth::Auth;
use crate::catalog::Catalog;
use crate::limits::Lane;
use crate::messages::Language;
pub use fault::{Failure, Fault, MessageEntry, OrderedDouble, OrderedRefusal};
pub use metrics::Metrics;
pub use request::{Params, Request};
pub use response::{Note, Response};
pub use site::Repository;

pub const BUILD_PATH: &str = "/CatalogingBuildServices/OpenBuild";
pub const UPDATE_PATH: &str = "/UpdateService/2.0";

/// The operation of a call that only serves somebody who is looking at a page.
pub const PAGE_OPERATION: &str = "page";
pub const FORM_OPERATION: &str = "form";

/// What `build` may answer, in the contract's order.
pub const BUILD_STATUSES: [&str; 6] = [
    "ok",
    "failed_invalid_schema",
    "failed_invalid_record_schema",
    "failed_invalid_record_packing",
    "failed_update_internal_error",
    "failed_internal_error",
];

/// Everything that a door may use.
pub struct App {
    pub catalog: Catalog,
    pub auth: Auth,
    pub settings: Settings,
    pub metrics: Metrics,
    /// The state of the layers that build on this one, such as the stand-in's.
    pub extensions: Extensions,
}

impl App {
    /// The language of a caller's findings and refusals: the request's, else its library's, else
    /// the server's. Does not block.
    pub fn language(&self, request: &Request, library: Option<&str>) -> Language {
        let asked = request.header(hyper::header::ACCEPT_LANGUAGE).and_then(Language::accepted);
        asked.unwrap_or_else(|| self.catalog.policy().language_of(library))
    }
}

/// A request and its answer.
#[derive(Clone, Copy)]
pub struct Exchange<'a> {
    pub request: &'a Request,
    pub response: &'a Response,
    pub tracking_id: &'a str,
    pub ended: SystemTime,
    pub took: Duration,
    /// The connection is closed in place of the answer.
    pub dropped: bool,
}

#[derive(Default)]
pub struct Settings {
    /// The address that clients use, without a final slash, if it differs from what they send.
    pub public_url: Option<String>,
    /// The description of each code for 942 $c.
    pub item_types: std::collections::BTreeMap<String, String>,
    /// By library number, or by Koha's branch code.
    pub library_names: std::collections::BTreeMap<String, String>,
    pub oai: Repository,
    /// Whether `/_test/` exists.
    pub test_controls: bool,
    /// The sites whose pages may call the services from a browser.
    pub cors_origins: Vec<cors::Origin>,
}

pub struct Door {
    /// Each route is served under each of these.
    pub prefixes: &'static [&'static str],
    pub routes: &'static [Route],
    /// Words a refusal by the server itself, such as of a body that is too large.
    pub refuse: fn(&App, &Request, StatusCode, &str) -> Response,
}

pub struct Route {
    /// With `{name}` for a parameter.
    pub path: &'static str,
    /// The server answers 405 to any other. HEAD goes with GET.
    pub methods: &'static [&'static str],
    /// Runs on a thread that may block.
    pub handle: fn(&App, &Request) -> Response,
    /// Tried first on small requests, on the async worker, so it must not block. If it declines,
    /// it has changed nothing.
    pub shortcut: Option<fn(&App, &Request) -> Option<Response>>,
    pub lane: fn(&Request) -> Lane,
    /// The body may be a file of any size once gzip is undone, since it is read a record at a time.
    pub takes_files: bool,
}

impl Route {
    pub const fn new(
        methods: &'static [&'static str],
        path: &'static str,
        handle: fn(&App, &Request) -> Response,
    ) -> Self {
        let lane = |request: &Request| if request.only_reads() { Lane::Read } else { Lane::Write };
        Self { path, methods, handle, shortcut: None, lane, takes_files: false }
    }

    /// Its GET searches, lists or exports.
    pub const fn searching(self) -> Self {
        self.in_lane(|request| if request.only_reads() { Lane::Search } else { Lane::Write })
    }

    /// Its POST works through a batch, and its GET, if it has one, lists.
    pub const fn importing(self) -> Self {
        self.in_lane(|request| if request.only_reads() { Lane::Search } else { Lane::Import })
    }

    pub const fn in_lane(self, lane: fn(&Request) -> Lane) -> Self {
        Self { lane, ..self }
    }

    pub const fn taking_files(self) -> Self {
        Self { takes_files: true, ..self }
    }
}

/// The plainest way to word a refusal.
pub fn refuse_as_text(_: &App, _: &Request, status: StatusCode, cause: &str) -> Response {
    Response::text(status, format!("{cause}\n"))
}
