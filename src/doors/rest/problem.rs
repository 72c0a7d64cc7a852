//! Koha's error bodies: `error` in words, and `error_code` for programs.

use std::fmt::Display;

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use crate::auth::Denied;
use crate::catalog::{Outage, Refusal};
use crate::http::access::Forgery;
use crate::http::{Response, status};
use crate::marc::Record;
use crate::messages::{Language, Message};
use crate::schema::Finding;

pub type Answer = Result<Response, Problem>;

/// A reply that refuses. It is worded last, when the caller's language is known.
pub struct Problem(Box<dyn FnOnce(Language) -> Response>);

impl Problem {
    pub fn new(status: StatusCode, code: &str, cause: impl Into<Message>) -> Self {
        Self::with(status, code, cause, json!({}))
    }

    /// With the properties of `more` as well.
    pub fn with(status: StatusCode, code: &str, cause: impl Into<Message>, more: Value) -> Self {
        let (code, cause) = (code.to_owned(), cause.into());
        Self::worded(move |language| {
            reply(status, &code, &cause.word(language), more).failed(cause.english())
        })
    }

    pub fn of_status(status: StatusCode, cause: impl Into<Message>) -> Self {
        Self::new(status, &name_of(status), cause)
    }

    /// A parameter or a part of the body has a wrong value.
    pub fn invalid(place: &str, message: impl Display) -> Self {
        let message = format!("{:.600}", message.to_string());
        let more =
            json!({"errors": [{"path": format!("/{place}"), "message": message}], "status": 400});
        Self::with(StatusCode::BAD_REQUEST, "invalid_value", format!("{place}: {message}"), more)
    }

    pub fn no_login(cause: &str) -> Self {
        Self::of_status(StatusCode::UNAUTHORIZED, cause).amend(Response::challenge)
    }

    pub fn wrong_token() -> Self {
        let cause = "Authentication failure. The token is wrong or has expired.";
        let challenge = "Bearer realm=\"marcsmith\", error=\"invalid_token\"";
        Self::new(StatusCode::UNAUTHORIZED, "invalid_token", cause)
            .amend(|response| response.with(header::WWW_AUTHENTICATE, challenge))
    }

    /// `permission` is Koha's name for it.
    pub fn lacks_permission(permission: &'static str, cause: impl Into<Message>) -> Self {
        let cause = cause.into();
        Self::worded(move |language| {
            let more = json!({
                "required_permissions": {"editcatalogue": permission},
                "detail": cause.word(language),
            });
            let error = "Authorization failure. Missing required permission(s).";
            reply(StatusCode::FORBIDDEN, "forbidden", error, more).failed(error)
        })
    }

    /// `sent` is the record that the refusal's findings point into.
    pub fn refused(refusal: Refusal, sent: &Record) -> Self {
        let sent = sent.clone();
        Self::worded(move |language| refusal_reply(&refusal, &sent, language))
    }

    /// Changes the reply once it is worded, as by adding a header.
    pub fn amend(self, change: impl FnOnce(Response) -> Response + 'static) -> Self {
        Self::worded(|language| change(self.respond(language)))
    }

    pub fn respond(self, language: Language) -> Response {
        self.0(language)
    }

    fn worded(reply: impl FnOnce(Language) -> Response + 'static) -> Self {
        Self(Box::new(reply))
    }
}

fn reply(status: StatusCode, code: &str, error: &str, more: Value) -> Response {
    let mut body = json!({"error": error, "error_code": code});
    if let Value::Object(more) = more {
        more.into_iter().for_each(|(name, value)| body[name] = value);
    }
    Response::json(status, &body)
}

/// Clients match Koha's own sentences, so those stay in `error`, and ours go in `detail`.
fn refusal_reply(refusal: &Refusal, sent: &Record, language: Language) -> Response {
    let ours = refusal.message().word(language);
    let kohas = match refusal {
        Refusal::NotFound(_) => Some("Bibliographic record not found".into()),
        Refusal::NoSuchItem(_) => Some("Item not found".into()),
        Refusal::BarcodeTaken(_) => Some("Duplicate barcode.".into()),
        Refusal::Duplicate(biblionumber) => Some(format!("Duplicate biblio {biblionumber}")),
        _ => None,
    };
    let mut more = match refusal {
        Refusal::Findings(found) => {
            Value::from_iter([("findings", findings(found, sent, language))])
        }
        Refusal::Breach(breach) => json!({"rule": breach.code}),
        Refusal::Duplicate(biblionumber) | Refusal::AlreadyStored { biblionumber, .. } => {
            json!({"biblio_id": biblionumber})
        }
        _ => json!({}),
    };
    let says_more = matches!(refusal, Refusal::BarcodeTaken(_)) || language != Language::English;
    if kohas.is_some() && says_more {
        more["detail"] = ours.as_str().into();
    }
    let error = kohas.unwrap_or(ours);
    status::refused(refusal, |status| reply(status, &code(refusal, status), &error, more))
}

/// The status's own name, unless a client has several causes of it to tell apart.
fn code(refusal: &Refusal, status: StatusCode) -> String {
    let own = match refusal {
        Refusal::Stale { .. } => "stale_version",
        Refusal::Findings(_) => "findings",
        Refusal::AlreadyStored { .. } => "already_stored",
        Refusal::Duplicate(_) => "duplicate",
        Refusal::BarcodeTaken(_) => "duplicate_barcode",
        Refusal::HasItems { .. } => "has_items",
        Refusal::HasChildren { .. } => "has_children",
        Refusal::UnknownSchema(_) => "unknown_schema",
        Refusal::Outage(Outage::Maintenance) => "maintenance",
        Refusal::Outage(Outage::OutcomeUnknown(_)) => "outcome_unknown",
        Refusal::Outage(Outage::Busy) => "busy",
        Refusal::Outage(Outage::Deadline(_)) => "deadline_passed",
        _ => return name_of(status),
    };
    own.into()
}

/// Such as `not_found`.
fn name_of(status: StatusCode) -> String {
    status.canonical_reason().unwrap_or("error").to_ascii_lowercase().replace(' ', "_")
}

/// Findings, with what an editor needs to mark them in `sent`.
pub fn findings(findings: &[Finding], sent: &Record, language: Language) -> Value {
    let describe = |finding: &Finding| {
        let (tag, code) = finding.tag_and_code_in(sent);
        json!({
            "severity": finding.severity,
            "code": finding.code,
            "message": finding.message.word(language),
            "tag": tag,
            "subfield": code,
            "field_position": finding.field,
            "subfield_position": finding.subfield,
            "url": finding.url,
        })
    };
    findings.iter().map(describe).collect()
}

impl From<Response> for Problem {
    fn from(response: Response) -> Self {
        Self::worded(|_| response)
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        Self::refused(refusal, &Record::default())
    }
}

impl From<Forgery> for Problem {
    fn from(forgery: Forgery) -> Self {
        Self::of_status(StatusCode::FORBIDDEN, forgery.to_string())
    }
}

impl From<Denied> for Problem {
    fn from(denied: Denied) -> Self {
        let cause = match denied {
            Denied::Wrong => "Invalid password".into(),
            _ => status::why_denied(&denied),
        };
        Self::worded(move |language| {
            let word = |status| Self::of_status(status, cause).respond(language);
            status::denied(&denied, StatusCode::FORBIDDEN, word)
        })
    }
}
