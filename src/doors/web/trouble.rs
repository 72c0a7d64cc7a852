//! Why a page cannot be shown, and what to do next.

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use super::render;
use super::visit::Visit;
use crate::catalog::{Outage, Refusal};
use crate::http::access::Forgery;
use crate::http::response::in_url;
use crate::http::status;
use crate::http::{App, Request, Response};
use crate::messages;

const LOOK_FIRST: &str =
    "Open the record or the batch, or search for it, to see whether the change is there.";

#[derive(Debug, thiserror::Error)]
pub enum Trouble {
    #[error("{}", messages::no_session().english())]
    NoLogin,
    #[error(transparent)]
    Forged(#[from] Forgery),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{1}")]
    Other(StatusCode, String),
}

impl From<crate::store::Error> for Trouble {
    fn from(cause: crate::store::Error) -> Self {
        Self::Refused(cause.into())
    }
}

impl Trouble {
    pub fn bad_request(cause: impl Into<String>) -> Self {
        Self::Other(StatusCode::BAD_REQUEST, cause.into())
    }

    pub fn not_found(cause: impl Into<String>) -> Self {
        Self::Other(StatusCode::NOT_FOUND, cause.into())
    }

    pub fn respond(self, visit: &Visit<'_>) -> Response {
        let cause = match &self {
            Self::NoLogin => messages::no_session().word(visit.language()),
            Self::Refused(refusal) => refusal.message().word(visit.language()),
            other => other.to_string(),
        };
        let word = |status, advice: &str| {
            if is_from_script(visit.request) {
                return render::json(status, &json!({ "error": sentence(&cause) }));
            }
            visit.page_with_status(status, "error.html", explanation(status, &cause, advice))
        };
        let response = match &self {
            Self::NoLogin if is_from_script(visit.request) => word(StatusCode::UNAUTHORIZED, ""),
            Self::NoLogin => return to_login(visit),
            Self::Forged(_) => word(
                StatusCode::FORBIDDEN,
                "The form was too old, or came from another site. Go back, reload the page and \
                 send it again. Logging in needs cookies.",
            ),
            Self::Refused(refusal) => {
                let advice = |status| match refusal {
                    Refusal::Outage(Outage::OutcomeUnknown(_)) => LOOK_FIRST,
                    _ => advice(status),
                };
                status::refused(refusal, |status| word(status, advice(status)))
            }
            Self::Other(status, _) => word(*status, advice(*status)),
        };
        response.failed(self)
    }
}

/// The page for a refusal by the server itself. It must not block, so it does not know the login.
pub fn refuse(app: &App, request: &Request, status: StatusCode, cause: &str) -> Response {
    if is_from_script(request) {
        return render::json(status, &json!({ "error": sentence(cause) }));
    }
    render::page(
        app,
        status,
        "error.html",
        &Value::Null,
        &explanation(status, cause, advice(status)),
    )
}

pub fn is_from_script(request: &Request) -> bool {
    request.header(header::ACCEPT) == Some("application/json")
}

/// A form's sender is told that it came to nothing, and comes back to its page after the login.
fn to_login(visit: &Visit<'_>) -> Response {
    let form_page = || {
        let (_, address) = visit.request.header(header::REFERER)?.split_once("://")?;
        address.find('/').map(|path| &address[path..])
    };
    let next = if visit.request.only_reads() { Some(visit.address()) } else { form_page() };
    let unsent = if visit.request.only_reads() { "" } else { "&unsent=1" };
    render::redirect(&format!("/login?next={}{unsent}", in_url(next.unwrap_or("/"))))
}

fn explanation(status: StatusCode, cause: &str, advice: &str) -> Value {
    let heading = match status.as_u16() {
        403 => "Not allowed",
        404 => "Not found",
        409 | 412 | 422 => "Nothing was changed",
        413 => "Too large",
        429 | 503 => "Not just now",
        500.. => "Something went wrong",
        _ => "That did not work",
    };
    json!({ "status": status.as_u16(), "heading": heading, "cause": sentence(cause), "advice": advice })
}

fn advice(status: StatusCode) -> &'static str {
    match status.as_u16() {
        403 => "Log in as somebody who may do this, or ask an admin.",
        404 => "Check the address, or search for the record.",
        405 => "This address belongs to a form. Start again from the page that has it.",
        409 | 412 => "Go back and reload the page to see how things stand now.",
        413 => "Compress the file with gzip, split it, or load it with marcsmith import.",
        429 | 503 => "Wait a little and try again. If it goes on, tell whoever runs this server.",
        500.. => "Try again. If it goes on, tell whoever runs this server.",
        _ => "Go back, put that right, and try again.",
    }
}

/// A cause as the other doors word it, with a capital and a full stop.
pub fn sentence(cause: &str) -> String {
    let mut chars = cause.chars();
    let capital: String = chars.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{capital}{}{}", chars.as_str(), if cause.ends_with(['.', '?']) { "" } else { "." })
}
