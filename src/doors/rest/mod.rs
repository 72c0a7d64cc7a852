//! The REST API, as Koha's clients expect it. `openapi.toml` describes every route.

mod batches;
mod biblio_list;
mod biblio_row;
mod biblios;
mod call;
mod candidates;
mod changes;
mod deleted;
mod filter;
mod item_list;
mod item_row;
mod items;
mod libraries;
mod media;
mod merge;
mod oauth;
mod openapi;
mod paging;
mod problem;
mod property;
mod query;
mod render;
mod schemas;
mod upload;
mod versions;

use crate::http::{Door, Route};
use call::Open;
pub use openapi::operations;
use problem::Problem;

const PREFIX: &str = "/api/v1";

/// For each path, each method with whom it is open to and its handler.
macro_rules! routes {
    ($($path:literal { $($method:ident $open:ident $handle:path),+ })+) => {
        &[$(bounded(Route::new(&[$(stringify!($method)),+], $path, |app, request| {
            let methods = [$((stringify!($method), Open::$open, $handle as call::Handler)),+];
            call::answer(app, request, $path, &methods)
        }))),+]
    };
}

/// Marks the routes whose cost grows with the catalogue, or with a file.
const fn bounded(route: Route) -> Route {
    match route.path.as_bytes() {
        b"/batches" => route.importing().taking_files(),
        b"/batches/{batch_id}/commit" | b"/batches/{batch_id}/revert" => route.importing(),
        b"/biblios"
        | b"/items"
        | b"/changes"
        | b"/deleted/biblios"
        | b"/biblios/{biblio_id}/items"
        | b"/public/biblios/{biblio_id}/items"
        | b"/biblios/{biblio_id}/versions"
        | b"/batches/{batch_id}/records" => route.searching(),
        _ => route,
    }
}

pub const DOOR: Door = Door {
    prefixes: &[PREFIX],
    routes: routes! {
        "/biblios" { GET ToLogins biblio_list::list, POST ToLogins biblios::create }
        "/biblios/{biblio_id}" {
            GET ToLogins biblios::get,
            PUT ToLogins biblios::replace,
            DELETE ToLogins biblios::delete
        }
        "/biblios/{biblio_id}/items" { GET ToLogins items::list, POST ToLogins items::add }
        "/biblios/{biblio_id}/items/{item_id}" {
            GET ToLogins items::get,
            PUT ToLogins items::change,
            DELETE ToLogins items::delete
        }
        "/biblios/{biblio_id}/merge" { POST ToLogins merge::merge }
        "/biblios/{biblio_id}/versions" { GET ToLogins versions::list }
        "/biblios/{biblio_id}/versions/{version}" { GET ToLogins versions::get }
        "/biblios/{biblio_id}/versions/{version}/restore" { POST ToLogins versions::restore }
        "/changes" { GET ToLogins changes::list }
        "/items" { GET ToLogins item_list::list }
        "/items/{item_id}" { GET ToLogins items::get, DELETE ToLogins items::delete }
        "/deleted/biblios" { GET ToLogins deleted::list }
        "/deleted/biblios/{biblio_id}" { GET ToLogins deleted::get }
        "/libraries" { GET ToLogins libraries::list }
        "/libraries/{library_id}" { GET ToLogins libraries::get }
        "/item_types" { GET ToLogins libraries::item_types }
        "/public/biblios/{biblio_id}" { GET ToReaders biblios::get_public }
        "/public/biblios/{biblio_id}/items" { GET ToReaders items::list_public }
        "/schemas" { GET ToLogins schemas::list }
        "/schemas/{name}" { GET ToLogins schemas::get }
        "/schemas/{name}/avram" { GET ToLogins schemas::avram }
        "/build" { POST WithOrWithoutLogin schemas::build }
        "/validate" { POST ToLogins biblios::validate }
        "/batches" { GET ToLogins batches::list, POST ToLogins batches::create }
        "/batches/{batch_id}" { GET ToLogins batches::get }
        "/batches/{batch_id}/records" { GET ToLogins batches::entries }
        "/batches/{batch_id}/commit" { POST ToLogins batches::commit }
        "/batches/{batch_id}/revert" { POST ToLogins batches::revert }
        "/oauth/token" { POST ToAll oauth::token }
        "/openapi.json" { GET ToAll openapi::serve }
    },
    refuse: |app, request, status, cause| {
        Problem::of_status(status, cause).respond(app.language(request, None))
    },
};
