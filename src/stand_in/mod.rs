//! What the server keeps while it stands in for the real services in somebody's tests: failures on
//! demand, a journal of calls, a clock that can be pinned, and a way back to the start. `production` has none of it.

mod clock;
pub mod controls;
pub mod faults;
pub mod journal;
mod mask;
mod orders;

use std::sync::Arc;
use std::time::Duration;

use hyper::StatusCode;
use parking_lot::{RwLock, RwLockReadGuard};

use crate::auth::{Caller, Denied, Role};
use crate::catalog::ResetError;
use crate::http::access::{self, First, Who};
use crate::http::{App, Request, status};
use crate::store::Environment;
use faults::Faults;
use journal::Journal;

/// How long a reset waits for the calls under way. New ones wait behind it meanwhile.
pub const RESET_PATIENCE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct StandIn {
    pub faults: Faults,
    pub journal: Journal,
    /// The names that a fault can be ordered for.
    operations: Vec<&'static str>,
    /// Shared by the calls under way, and taken whole by a reset.
    gate: RwLock<()>,
}

impl StandIn {
    /// Goes back to the start. `None` if some call would not end in time.
    pub fn reset(&self, app: &App) -> Option<Result<(), ResetError>> {
        let _alone = self.gate.try_write_for(RESET_PATIENCE)?;
        Some(app.catalog.reset().inspect(|()| {
            app.auth.forget_attempts();
            self.faults.clear();
            self.journal.clear();
            crate::catalog::clock::pin(None);
        }))
    }
}

/// Switches the test controls on.
pub fn install(app: &mut App, operations: Vec<&'static str>) {
    app.extensions.insert(Arc::new(StandIn { operations, ..StandIn::default() }));
}

/// Present while the test controls are on.
pub fn of(app: &App) -> Option<&StandIn> {
    app.extensions.get::<Arc<StandIn>>().map(Arc::as_ref)
}

/// Waits for any reset to end, and keeps the next from starting until the guard is dropped.
pub fn hold_off_reset(app: &App) -> Option<RwLockReadGuard<'_, ()>> {
    of(app).map(|stand_in| stand_in.gate.read())
}

/// Why a request may not use the controls.
#[derive(Debug, thiserror::Error)]
pub enum Barred {
    #[error("there is nothing at this address")]
    Absent,
    #[error("the test controls obey no request from another site's page")]
    CrossSite,
    #[error("the test controls need an admin's login")]
    NoLogin,
    #[error("the test controls are for admins, and {0} is not one")]
    NotAdmin(Caller),
    #[error(transparent)]
    Forged(#[from] access::Forgery),
    #[error(transparent)]
    Denied(#[from] Denied),
}

impl Barred {
    pub fn status(&self) -> StatusCode {
        match self {
            Self::Absent => StatusCode::NOT_FOUND,
            Self::CrossSite | Self::NotAdmin(_) | Self::Forged(_) => StatusCode::FORBIDDEN,
            Self::NoLogin => StatusCode::UNAUTHORIZED,
            Self::Denied(denied) => status::of_denial(denied, StatusCode::UNAUTHORIZED),
        }
    }
}

/// Who may use the controls: in `test` anybody, in `staging` an admin, and never a page on another
/// site.
pub fn admit<'a>(app: &'a App, request: &Request) -> Result<&'a StandIn, Barred> {
    if of(app).is_some() && access::is_cross_site(app, request) {
        return Err(Barred::CrossSite);
    }
    admit_caller(app, request)
}

/// The same for the journal's page, which a link on another site may also open. That site cannot
/// read a page that it has only sent the browser to.
pub fn admit_to_page<'a>(app: &'a App, request: &Request) -> Result<&'a StandIn, Barred> {
    let is_or_lacks = |name: &str, value| request.header(name).is_none_or(|sent| sent == value);
    let follows_a_link = is_or_lacks("sec-fetch-mode", "navigate")
        && is_or_lacks("sec-fetch-dest", "document")
        && request.header("origin").is_none();
    if follows_a_link { admit_caller(app, request) } else { admit(app, request) }
}

fn admit_caller<'a>(app: &'a App, request: &Request) -> Result<&'a StandIn, Barred> {
    let stand_in = of(app).ok_or(Barred::Absent)?;
    if app.catalog.store().identity().environment == Environment::Test {
        return Ok(stand_in);
    }
    match caller(app, request)? {
        Caller { role: Role::Admin, .. } => Ok(stand_in),
        other => Err(Barred::NotAdmin(other)),
    }
}

fn caller(app: &App, request: &Request) -> Result<Caller, Barred> {
    match access::identify(app, request, First::Header)? {
        Who::Named(caller) => Ok(caller),
        Who::InSession(caller, kind) => {
            access::check_cookie_write(app, request, &request.form(), kind)?;
            Ok(caller)
        }
        Who::Anonymous | Who::Expired | Who::Nobody => Err(Barred::NoLogin),
    }
}
