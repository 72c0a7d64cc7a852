//! The three operations, apart from how they are written on the wire.

use std::time::Duration;

use compact_str::CompactString;
use hyper::StatusCode;
use uuid::Uuid;

use crate::auth::{Caller, Credentials, Denied};
use crate::catalog::{Actor, Breach, Double, Outage, Refusal, Update, Updated};
use crate::http::Failure;
use crate::http::status::{A_MOMENT, why_denied};
use crate::http::{
    App, BUILD_STATUSES, MessageEntry, Note, OrderedRefusal, Request, Response, findings,
};
use crate::marc::xml::MARCXCHANGE;
use crate::marc::{self, Record};
use crate::messages::{self, Language, Message};
use crate::schema::{Finding, Severity};
use crate::stand_in::faults;
use crate::store::records::Door;

/// A `bibliographicRecord` as it was sent.
#[derive(Default)]
pub struct Bibliographic {
    pub record_schema: String,
    pub packing: CompactString,
    pub payload: Payload,
}

#[derive(Default)]
pub enum Payload {
    #[default]
    Empty,
    Record(Record),
    Unreadable(String),
}

impl Payload {
    /// A record that came as a string, because the client escaped it.
    pub fn from_text(text: &str) -> Self {
        if text.trim().is_empty() {
            return Self::Empty;
        }
        marc::xml::parse_one(text.trim()).map_or_else(
            |cause| Self::Unreadable(format!("in the text of recordData, {cause}")),
            Self::Record,
        )
    }
}

impl Bibliographic {
    pub fn into_record(self) -> Result<Option<Record>, BuildFailure> {
        let Self { record_schema, packing, payload } = self;
        let fail = |status, cause| Err(BuildFailure::Status(status, cause));
        match payload {
            _ if record_schema != MARCXCHANGE => fail(
                INVALID_RECORD_SCHEMA,
                messages::wrong_record_schema(MARCXCHANGE, format!("{record_schema:.80?}")),
            ),
            Payload::Unreadable(cause) => {
                fail(INVALID_RECORD_SCHEMA, messages::record_data_unreadable(cause))
            }
            _ if packing != "xml" => fail(
                INVALID_RECORD_PACKING,
                messages::wrong_record_packing(format!("{packing:.80?}")),
            ),
            Payload::Record(record) => Ok(Some(record)),
            Payload::Empty => Ok(None),
        }
    }
}

const INVALID_SCHEMA: &str = BUILD_STATUSES[1];
const INVALID_RECORD_SCHEMA: &str = BUILD_STATUSES[2];
const INVALID_RECORD_PACKING: &str = BUILD_STATUSES[3];
const NO_NUMBER: &str = BUILD_STATUSES[4];
const INTERNAL_ERROR: &str = BUILD_STATUSES[5];

pub enum BuildFailure {
    /// One of the contract's statuses, and the reason.
    Status(&'static str, Message),
    Login(Message),
    /// With the HTTP status, and how long to wait.
    Later(Message, StatusCode, Duration),
}

impl BuildFailure {
    /// `with_status` words a status of the contract's, and `with_code` a refusal in HTTP.
    pub fn respond(
        self,
        language: Language,
        with_status: impl FnOnce(&str) -> Response,
        with_code: impl FnOnce(StatusCode, &str) -> Response,
    ) -> Response {
        match self {
            Self::Status(status, cause) => {
                // The contract has no room for a reason.
                let reason = cause.word(language);
                with_status(status)
                    .with("x-failure-reason", &reason[..reason.floor_char_boundary(600)])
                    .failed(format!("{status}: {}", cause.english()))
            }
            Self::Login(cause) => {
                let cause = messages::authentication_error_because(cause);
                let response = with_code(StatusCode::UNAUTHORIZED, &cause.word(language));
                response.challenge().failed(cause.english())
            }
            Self::Later(cause, code, wait) => {
                with_code(code, &cause.word(language)).retry_after(wait).failed(cause.english())
            }
        }
    }
}

impl From<Refusal> for BuildFailure {
    fn from(refusal: Refusal) -> Self {
        let cause = refusal.message();
        match refusal {
            Refusal::UnknownSchema(_) => Self::Status(INVALID_SCHEMA, cause),
            Refusal::Findings(findings) => Self::Status(
                INVALID_RECORD_SCHEMA,
                Message::joined(findings.into_iter().map(|it| it.message), " | "),
            ),
            Refusal::DrawLimit(wait) => Self::Later(cause, StatusCode::TOO_MANY_REQUESTS, wait),
            Refusal::Outage(Outage::Busy) => {
                Self::Later(cause, StatusCode::SERVICE_UNAVAILABLE, A_MOMENT)
            }
            Refusal::Outage(Outage::Roll(_) | Outage::Store(_)) => Self::Status(NO_NUMBER, cause),
            _ => Self::Status(INTERNAL_ERROR, cause),
        }
    }
}

impl From<Denied> for BuildFailure {
    fn from(denied: Denied) -> Self {
        let cause = why_denied(&denied);
        match denied {
            Denied::Wrong => Self::Login(cause),
            Denied::Busy => Self::Later(cause, StatusCode::TOO_MANY_REQUESTS, A_MOMENT),
            Denied::Store(_) => Self::Status(NO_NUMBER, cause),
        }
    }
}

impl From<Failure> for BuildFailure {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::BuildStatus(status) => Self::Status(status, failure.to_string().into()),
            Failure::ExpiredSession => Self::Login(messages::session_expired()),
            _ => Refusal::from(Outage::Maintenance).into(),
        }
    }
}

/// A call that fails before its login has passed is answered as the library that it names would be.
pub fn language(
    app: &App,
    request: &Request,
    login: Option<&Credentials>,
    note: &Note,
) -> Language {
    app.language(request, note.library.as_deref().or_else(|| login?.library.as_deref()))
}

pub fn build(
    app: &App,
    request: &Request,
    login: Option<&Credentials>,
    schema: &str,
    sent: Option<Bibliographic>,
    note: &mut Note,
) -> Result<Record, BuildFailure> {
    let by = match (crate::http::access::page_caller(app, request)?, login) {
        (Some(caller), _) => (&caller).into(),
        (None, Some(login)) => (&app.auth.check(login, request.peer)?).into(),
        (None, None) => app
            .catalog
            .builder_without_login(request.peer)
            .ok_or_else(|| BuildFailure::Login(messages::build_needs_login()))?,
    };
    note.library = Some(by.library.clone());
    faults::strike(app, request, note, Some(schema))?;
    let schema = app.catalog.schema(schema)?;
    note.schema = Some(schema.name.as_str().into());
    let record = sent.map(Bibliographic::into_record).transpose()?.flatten();
    let built = app.catalog.build(&by, &schema, record)?;
    note.number = built
        .control("001")
        .or_else(|| built.value("001", "a"))
        .filter(|_| schema.draws_number())
        .map(Into::into);
    Ok(built)
}

/// What `updateRecord` answers, and `getSchemas` when it fails.
#[derive(Default)]
pub struct Verdict {
    pub ok: bool,
    pub messages: Vec<Finding>,
    /// Messages that are no findings of ours, and are sent as they stand.
    pub verbatim: Vec<MessageEntry>,
    pub double_record_key: Option<Uuid>,
    pub doubles: Vec<Double>,
    /// What the messages are to be worded in.
    pub language: Language,
}

impl Verdict {
    fn failed(severity: Severity, code: &'static str, message: Message) -> Self {
        Self { messages: vec![Finding::new(severity, code, message)], ..Self::default() }
    }

    pub fn no_record(cause: Message) -> Self {
        Self::failed(Severity::Fatal, "no-record", cause)
    }

    fn login_failed(cause: Message) -> Self {
        Self::failed(
            Severity::Error,
            "authentication",
            messages::authentication_error_because(cause),
        )
    }

    /// A refusal that a test has ordered. Its key is real, so that the client can go on with it.
    fn ordered(refusal: &OrderedRefusal, key: Option<Uuid>) -> Self {
        let doubles = refusal.doubles.iter().cloned();
        Self {
            verbatim: refusal.messages.clone(),
            double_record_key: key.filter(|_| !refusal.doubles.is_empty()),
            doubles: doubles.map(|it| Double { pid: it.pid, message: it.message.into() }).collect(),
            ..Self::default()
        }
    }

    /// All the messages, worded.
    pub fn entries(&self) -> Vec<MessageEntry> {
        let entry = |finding: &Finding| MessageEntry {
            severity: finding.severity,
            code: Some(finding.code.into()),
            message: finding.message.word(self.language),
            url: finding.url.clone(),
            field: finding.field,
            subfield: finding.subfield,
            in_subfield: None,
        };
        self.messages.iter().map(entry).chain(self.verbatim.iter().cloned()).collect()
    }

    /// The reason for the log, if it failed.
    pub fn failure(&self) -> Option<String> {
        let blocking = self.messages.iter().find(|finding| finding.severity > Severity::Warning);
        (!self.ok)
            .then(|| blocking.map_or("double record".into(), |finding| finding.message.english()))
    }
}

impl From<Updated> for Verdict {
    fn from(updated: Updated) -> Self {
        match updated {
            Updated::Accepted(messages) => Self { ok: true, messages, ..Self::default() },
            Updated::Doubles { doubles, key, findings } => Self {
                messages: findings,
                double_record_key: Some(key),
                doubles,
                ..Self::default()
            },
        }
    }
}

impl From<Refusal> for Verdict {
    fn from(refusal: Refusal) -> Self {
        let (severity, code) = match refusal {
            Refusal::Findings(messages) => return Self { messages, ..Self::default() },
            Refusal::Breach(Breach { code, messages, .. }) => {
                let error = |message| Finding::new(Severity::Error, code, message);
                return Self {
                    messages: messages.into_iter().map(error).collect(),
                    ..Self::default()
                };
            }
            Refusal::Forbidden(_) => (Severity::Error, "forbidden"),
            Refusal::UnknownSchema(_) => (Severity::Error, "unknown-schema"),
            Refusal::Outage(Outage::Maintenance) => (Severity::Fatal, "maintenance"),
            Refusal::Outage(Outage::OutcomeUnknown(_)) => (Severity::Fatal, "outcome-unknown"),
            Refusal::Outage(_) => (Severity::Fatal, "unavailable"),
            _ => (Severity::Error, "conflict"),
        };
        Self::failed(severity, code, refusal.message())
    }
}

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::ExpiredSession => Self::login_failed(messages::session_expired()),
            _ => Refusal::from(Outage::Maintenance).into(),
        }
    }
}

fn log_in(
    app: &App,
    request: &Request,
    login: Option<&Credentials>,
    note: &mut Note,
) -> Result<Caller, Verdict> {
    let login =
        login.ok_or_else(|| Verdict::login_failed(messages::authentication_block_missing()))?;
    let parts = [
        (login.library.as_deref(), "groupIdAut"),
        (Some(&login.user), "userIdAut"),
        (Some(&login.password), "passwordAut"),
    ];
    if let Some((_, part)) = parts.iter().find(|(value, _)| *value == Some(""))
        && login.token.is_none()
    {
        return Err(Verdict::login_failed(messages::login_part_missing(part)));
    }
    let caller = app.auth.check(login, request.peer).map_err(|denied| match denied {
        Denied::Wrong => {
            Verdict::failed(Severity::Error, "authentication", messages::authentication_error())
        }
        Denied::Busy => Verdict::login_failed(why_denied(&denied)),
        Denied::Store(cause) => Refusal::from(Outage::Store(cause)).into(),
    })?;
    note.library = Some(caller.library.clone().into());
    Ok(caller)
}

/// Each schema's name and description.
pub fn get_schemas(
    app: &App,
    request: &Request,
    login: Option<&Credentials>,
    note: &mut Note,
) -> Result<Vec<(String, String)>, Verdict> {
    let offered = offered_schemas(app, request, login, note);
    offered.map_err(|verdict| Verdict { language: language(app, request, login, note), ..verdict })
}

fn offered_schemas(
    app: &App,
    request: &Request,
    login: Option<&Credentials>,
    note: &mut Note,
) -> Result<Vec<(String, String)>, Verdict> {
    let library = log_in(app, request, login, note)?.library;
    faults::strike(app, request, note, None)?;
    let schemas = app.catalog.schemas_for(&library, app.language(request, Some(&library)));
    if schemas.is_empty() {
        return Err(Verdict::failed(Severity::Error, "no-schemas", messages::no_schemas(library)));
    }
    Ok(schemas)
}

#[derive(Default)]
pub struct UpdateCall {
    pub login: Option<Credentials>,
    pub schema: CompactString,
    pub sent: Option<Bibliographic>,
    pub validate_only: bool,
    pub double_record_key: Option<String>,
}

pub fn update_record(app: &App, request: &Request, call: UpdateCall, note: &mut Note) -> Verdict {
    let attempt = |note: &mut Note| {
        let record = match call.sent.map(Bibliographic::into_record) {
            Some(Ok(Some(record))) => record,
            Some(Err(BuildFailure::Status(_, cause))) => return Err(Verdict::no_record(cause)),
            _ => return Err(Verdict::no_record(messages::no_record_sent())),
        };
        let update = Update {
            record,
            schema: call.schema.to_string(),
            validate_only: call.validate_only,
            double_record_key: call.double_record_key,
        };
        app.catalog.check_sanity(&update)?;
        let caller = log_in(app, request, call.login.as_ref(), note)?;
        note.schema = Some(call.schema);
        faults::strike(app, request, note, note.schema.as_deref()).map_err(|it| match it {
            Failure::Update(refusal) => Verdict::ordered(
                &refusal,
                app.catalog.double_record_key(&caller.library, &update.record),
            ),
            other => other.into(),
        })?;
        let actor = Actor::new(&caller, Door::Soap).tracked(note.tracking_id.as_deref());
        Ok(app.catalog.update(actor, update)?.into())
    };
    let mut verdict = attempt(note).unwrap_or_else(|verdict| verdict);
    findings::link(app, request, &mut verdict.messages);
    app.catalog.name_records_by_id(&mut verdict.messages);
    verdict.language = language(app, request, call.login.as_ref(), note);
    note.failure = verdict.failure();
    verdict
}
