//! The pages, for cataloguers and integrators. Their templates, styles and scripts are in `templates/`.

mod abridge;
mod assets;
mod batch_tiles;
mod batches;
mod difference;
mod editor;
mod family;
mod history;
mod home;
mod items;
mod journal;
mod labelled;
mod login;
mod paging;
mod record;
mod render;
mod schemas;
mod search;
mod summary;
mod trouble;
mod visit;

use crate::http::{Door, Route};
use crate::limits::Lane;
pub use trouble::refuse;
use visit::Access::{Anybody, Login, Reading};

macro_rules! page {
    ($($method:literal)|+, $path:literal, $access:expr, $handle:path) => {
        bounded(Route::new(&[$($method),+], $path, |app, request| {
            visit::serve(app, request, $access, $handle)
        }))
    };
}

/// Marks the pages whose cost grows with the catalogue or with a file, and those for logging in.
const fn bounded(route: Route) -> Route {
    match route.path.as_bytes() {
        b"/batches" => route.importing().taking_files(),
        b"/batches/{number}/commit" | b"/batches/{number}/revert" => route.importing(),
        b"/search" | b"/heads" | b"/batches/{number}" | b"/records/{number}/history" => {
            route.searching()
        }
        b"/login" | b"/session" | b"/new/{schema}" => route.in_lane(|_| Lane::Write),
        _ => route,
    }
}

pub const DOOR: Door = Door {
    prefixes: &[""],
    routes: &[
        Route {
            shortcut: Some(|app, request| Some(assets::send(app, request))),
            ..Route::new(&["GET"], "/assets/{*path}", assets::send)
        },
        page!("GET", "/", Anybody, home::show),
        page!("GET" | "POST", "/login", Anybody, login::form),
        page!("POST", "/logout", Anybody, login::log_out),
        page!("GET" | "POST", "/session", Anybody, login::for_scripts),
        page!("GET", "/schemas", Anybody, schemas::list),
        page!("GET", "/schemas/{name}", Anybody, schemas::show),
        page!("GET", "/schemas/{name}/definition", Anybody, schemas::for_scripts),
        page!("GET", "/search", Reading, search::show),
        page!("GET", "/records/{number}", Reading, record::show),
        page!("GET", "/records/{number}/download/{format}", Reading, record::download),
        page!("POST", "/records/{number}/delete", Login, record::delete),
        page!("POST", "/records/{number}/items", Login, items::add),
        page!("POST", "/records/{number}/items/{item}", Login, items::change),
        page!("POST", "/records/{number}/items/{item}/delete", Login, items::remove),
        page!("GET", "/heads", Login, family::heads),
        page!("GET", "/records/{number}/history", Login, history::show),
        page!("POST", "/records/{number}/restore", Login, history::restore),
        page!("GET" | "POST", "/records/{number}/edit", Login, editor::stored),
        page!("GET" | "POST", "/new", Login, editor::start),
        page!("GET" | "POST", "/new/{schema}", Login, editor::draft),
        page!("GET" | "POST", "/batches", Login, batches::list_or_upload),
        page!("GET", "/batches/{number}", Login, batches::show),
        page!("POST", "/batches/{number}/commit", Login, batches::commit),
        page!("POST", "/batches/{number}/revert", Login, batches::revert),
        page!("GET", "/requests", Anybody, journal::show),
        page!("GET", "/cgi-bin/koha/catalogue/MARCdetail.pl", Anybody, record::from_koha),
        page!("GET", "/cgi-bin/koha/catalogue/detail.pl", Anybody, record::from_koha),
        page!("GET", "/cgi-bin/koha/opac-MARCdetail.pl", Anybody, record::from_koha),
        page!("GET", "/cgi-bin/koha/opac-detail.pl", Anybody, record::from_koha),
    ],
    refuse,
};
