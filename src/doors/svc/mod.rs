//! Koha's record services.

mod bib;
mod import;
mod login;
mod profile;
mod reply;

use crate::http::{Door, Route};
use crate::limits::Lane;
use login::guarded;

pub const OPERATIONS: &[&str] = &[
    "authentication",
    "bib_profile",
    "bib",
    "new_bib",
    "import_bib",
    "bib_framework",
    "validate_bib",
    "mainpage",
];

pub const DOOR: Door = Door {
    prefixes: &["/svc", "/cgi-bin/koha/svc"],
    routes: &[
        Route::new(&["GET", "POST"], "/authentication", login::authentication)
            .in_lane(|_| Lane::Write),
        Route::new(&["GET", "POST"], "/bib_profile", |app, request| {
            guarded(app, request, "bib_profile", profile::show)
        }),
        Route::new(&["GET", "POST", "DELETE"], "/bib/{number}", |app, request| {
            guarded(app, request, "bib", bib::by_number)
        }),
        Route::new(&["GET", "POST", "DELETE"], "/bib", |app, request| {
            guarded(app, request, "bib", bib::by_number)
        }),
        Route::new(&["GET", "POST", "PUT", "DELETE"], "/new_bib", |app, request| {
            guarded(app, request, "new_bib", bib::create)
        }),
        Route::new(&["GET", "POST", "PUT", "DELETE"], "/import_bib", |app, request| {
            guarded(app, request, "import_bib", import::import)
        })
        .taking_files(),
        Route::new(&["GET"], "/bib_framework/{number}", |app, request| {
            guarded(app, request, "bib_framework", bib::framework)
        }),
        Route::new(&["POST"], "/validate_bib", |app, request| {
            guarded(app, request, "validate_bib", bib::validate)
        }),
        Route::new(&["POST"], "/validate_bib/{number}", |app, request| {
            guarded(app, request, "validate_bib", bib::validate)
        }),
    ],
    refuse: |_, _, status, cause| reply::failed(status, cause),
};

/// Koha's front page, as far as the older Connexion importer uses it.
pub const STAFF_DOOR: Door = Door {
    prefixes: &["/cgi-bin/koha"],
    routes: &[Route::new(&["POST"], "/mainpage.pl", |app, request| {
        guarded(app, request, "mainpage", import::logged_in)
    })],
    refuse: crate::http::refuse_as_text,
};
