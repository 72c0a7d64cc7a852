//! The HTTP status of each way in which a call is turned down. The doors word the bodies.

use std::time::Duration;

use hyper::StatusCode;

use super::Response;
use crate::auth::Denied;
use crate::catalog::{Outage, Refusal};
use crate::messages::{self, Message};

/// What a client is told to wait when the trouble may pass at once.
pub const A_MOMENT: Duration = Duration::from_secs(1);

/// `wrong` is the protocol's status for a wrong login.
pub fn of_denial(denied: &Denied, wrong: StatusCode) -> StatusCode {
    match denied {
        Denied::Wrong => wrong,
        Denied::Busy => StatusCode::TOO_MANY_REQUESTS,
        Denied::Store(_) => StatusCode::SERVICE_UNAVAILABLE,
    }
}

/// What to tell somebody whose login did not pass.
pub fn why_denied(denied: &Denied) -> Message {
    match denied {
        Denied::Wrong => messages::wrong_login(),
        Denied::Busy => messages::too_many_logins(),
        Denied::Store(cause) => Outage::Store(cause.clone()).message(),
    }
}

/// Gives a login that did not pass its HTTP status, and lets the door write the body.
pub fn denied(
    denied: &Denied,
    wrong: StatusCode,
    word: impl FnOnce(StatusCode) -> Response,
) -> Response {
    let response = word(of_denial(denied, wrong));
    match denied {
        Denied::Wrong if wrong == StatusCode::UNAUTHORIZED => response.challenge(),
        Denied::Wrong => response,
        Denied::Busy | Denied::Store(_) => response.retry_after(A_MOMENT),
    }
}

/// Gives a refusal its HTTP status, and lets the door write the body.
pub fn refused(refusal: &Refusal, word: impl FnOnce(StatusCode) -> Response) -> Response {
    let response = word(match refusal {
        Refusal::Forbidden(_) => StatusCode::FORBIDDEN,
        Refusal::Breach(breach) if breach.lacks_right => StatusCode::FORBIDDEN,
        Refusal::NotFound(_)
        | Refusal::NoSuchItem(_)
        | Refusal::NoSuchBatch(_)
        | Refusal::NoSuchVersion { .. } => StatusCode::NOT_FOUND,
        Refusal::Stale { .. } | Refusal::RuledOut { .. } => StatusCode::PRECONDITION_FAILED,
        Refusal::Findings(_) => StatusCode::UNPROCESSABLE_ENTITY,
        Refusal::AlreadyStored { .. }
        | Refusal::BarcodeTaken(_)
        | Refusal::NumberTaken { .. }
        | Refusal::ItemNumberTaken { .. }
        | Refusal::BatchState(_)
        | Refusal::Breach(_)
        | Refusal::HasItems { .. }
        | Refusal::HasChildren { .. } => StatusCode::CONFLICT,
        Refusal::UnknownSchema(_) | Refusal::Duplicate(_) | Refusal::BadImport(_) => {
            StatusCode::BAD_REQUEST
        }
        Refusal::BadMerge(_) => StatusCode::BAD_REQUEST,
        Refusal::DrawLimit(_) => StatusCode::TOO_MANY_REQUESTS,
        Refusal::Outage(_) => StatusCode::SERVICE_UNAVAILABLE,
    });
    match refusal {
        Refusal::DrawLimit(wait) => response.retry_after(*wait).failed(refusal),
        Refusal::Outage(Outage::Busy) => response.retry_after(A_MOMENT).failed(refusal),
        _ => response.failed(refusal),
    }
}
