//! The doors. Each parses its protocol, calls the catalogue, and words the answer. What they share
//! is in the files beside this one; no door knows another.

mod access;
mod envelope;
mod health;
mod request;
mod response;
mod soap;
mod svc;
mod web;

use hyper::StatusCode;

use crate::auth::Auth;
use crate::catalog::Catalog;
pub use request::{Params, Request};
pub use response::{Note, Response};

pub const BUILD_PATH: &str = "/CatalogingBuildServices/OpenBuild";
pub const UPDATE_PATH: &str = "/UpdateService/2.0";

pub const DOORS: &[Door] = &[soap::DOOR, soap::JSON_DOOR, svc::DOOR, web::DOOR, health::DOOR];

/// Everything that a door may use.
pub struct App {
    pub catalog: Catalog,
    pub auth: Auth,
    pub settings: Settings,
}

#[derive(Default)]
pub struct Settings {
    /// The address that clients use, without a final slash, if it differs from what they send.
    pub public_url: Option<String>,
    /// The description of each code for 942 $c.
    pub item_types: std::collections::BTreeMap<String, String>,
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
}

impl Route {
    const fn new(
        methods: &'static [&'static str],
        path: &'static str,
        handle: fn(&App, &Request) -> Response,
    ) -> Self {
        Self { path, methods, handle, shortcut: None }
    }
}

/// The plainest way to word a refusal, for addresses that belong to no door.
pub fn refuse_as_text(_: &App, _: &Request, status: StatusCode, cause: &str) -> Response {
    Response::text(status, format!("{cause}\n"))
}
