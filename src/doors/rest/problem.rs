//! Koha's error bodies: `error` in words, and `error_code` for programs.

use std::fmt::Display;

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use crate::auth::Denied;
use crate::catalog::Refusal;
use crate::http::access::Forgery;
use crate::http::{Response, status};
use crate::marc::Record;
use crate::schema::Finding;

pub type Answer = Result<Response, Problem>;

/// A reply that refuses.
pub struct Problem(Box<Response>);

impl Problem {
    pub fn new(status: StatusCode, code: &str, cause: impl Display) -> Self {
        Self::with(status, code, cause, json!({}))
    }

    /// With the properties of `more` as well.
    pub fn with(status: StatusCode, code: &str, cause: impl Display, more: Value) -> Self {
        let cause = cause.to_string();
        let mut body = json!({"error": cause, "error_code": code});
        for (name, value) in more.as_object().into_iter().flatten() {
            body[name] = value.clone();
        }
        Response::json(status, &body).failed(cause).into()
    }

    pub fn of_status(status: StatusCode, cause: impl Display) -> Self {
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
        Response::from(Self::of_status(StatusCode::UNAUTHORIZED, cause)).challenge().into()
    }

    pub fn wrong_token() -> Self {
        let cause = "Authentication failure. The token is wrong or has expired.";
        Response::from(Self::new(StatusCode::UNAUTHORIZED, "invalid_token", cause))
            .with(header::WWW_AUTHENTICATE, "Bearer realm=\"marcsmith\", error=\"invalid_token\"")
            .into()
    }

    /// `permission` is Koha's name for it.
    pub fn lacks_permission(permission: &str, cause: impl Display) -> Self {
        let more = json!({
            "required_permissions": {"editcatalogue": permission},
            "detail": cause.to_string(),
        });
        let error = "Authorization failure. Missing required permission(s).";
        Self::with(StatusCode::FORBIDDEN, "forbidden", error, more)
    }

    /// `sent` is the record that the refusal's findings point into.
    pub fn refused(refusal: &Refusal, sent: &Record) -> Self {
        let mut more = json!({});
        let kohas = match refusal {
            Refusal::NotFound(_) => Some("Bibliographic record not found".into()),
            Refusal::NoSuchItem(_) => Some("Item not found".into()),
            Refusal::BarcodeTaken(_) => Some("Duplicate barcode.".into()),
            Refusal::Duplicate(biblionumber) => Some(format!("Duplicate biblio {biblionumber}")),
            _ => None,
        };
        match refusal {
            Refusal::Findings(found) => more["findings"] = findings(found, sent),
            Refusal::Duplicate(biblionumber) | Refusal::AlreadyStored { biblionumber, .. } => {
                more["biblio_id"] = json!(biblionumber)
            }
            Refusal::BarcodeTaken(_) => more["detail"] = refusal.to_string().into(),
            _ => {}
        }
        let error = kohas.unwrap_or_else(|| refusal.to_string());
        status::refused(refusal, |status| {
            Self::with(status, &code(refusal, status), error, more).into()
        })
        .into()
    }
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
        Refusal::Maintenance => "maintenance",
        _ => return name_of(status),
    };
    own.into()
}

/// Such as `not_found`.
fn name_of(status: StatusCode) -> String {
    status.canonical_reason().unwrap_or("error").to_ascii_lowercase().replace(' ', "_")
}

/// Findings, with what an editor needs to mark them in `sent`.
pub fn findings(findings: &[Finding], sent: &Record) -> Value {
    let describe = |finding: &Finding| {
        let field = finding.field.and_then(|at| sent.fields.get(at));
        let subfield = field.zip(finding.subfield).and_then(|(it, at)| it.subfields().get(at));
        json!({
            "severity": finding.severity,
            "code": finding.code,
            "message": finding.message,
            "tag": field.map(|field| &field.tag),
            "subfield": subfield.map(|subfield| &subfield.code),
            "field_position": finding.field,
            "subfield_position": finding.subfield,
            "url": finding.url,
        })
    };
    findings.iter().map(describe).collect()
}

impl From<Response> for Problem {
    fn from(response: Response) -> Self {
        Self(Box::new(response))
    }
}

impl From<Problem> for Response {
    fn from(problem: Problem) -> Self {
        *problem.0
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        Self::refused(&refusal, &Record::default())
    }
}

impl From<Forgery> for Problem {
    fn from(forgery: Forgery) -> Self {
        Self::of_status(StatusCode::FORBIDDEN, forgery)
    }
}

impl From<Denied> for Problem {
    fn from(denied: Denied) -> Self {
        let cause = match denied {
            Denied::Wrong => "Invalid password".into(),
            _ => denied.to_string(),
        };
        status::denied(&denied, StatusCode::FORBIDDEN, |it| Self::of_status(it, cause).into())
            .into()
    }
}
