//! A fault as JSON.

use std::sync::Arc;
use std::time::Duration;

use hyper::StatusCode;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::faults::{ANY_OPERATION, Calls, Waiting};
use crate::auth::LibraryNumber;
use crate::http::{
    BUILD_STATUSES, Failure, Fault, MessageEntry, OrderedDouble, OrderedRefusal, Request,
};

const LONGEST_ORDER: usize = 16 << 10;
const LONGEST_DELAY_MS: u64 = 600_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Order {
    operation: String,
    library: Option<String>,
    schema: Option<String>,
    tracking_id: Option<String>,
    skip: Option<u64>,
    count: Option<u64>,
    delay_ms: Option<u64>,
    build_status: Option<String>,
    update_status: Option<String>,
    #[serde(default)]
    messages: Vec<MessageEntry>,
    #[serde(default)]
    double_record_entries: Vec<OrderedDouble>,
    soap_fault: Option<String>,
    http_status: Option<u16>,
    #[serde(default)]
    expired_session: bool,
    #[serde(default)]
    maintenance: bool,
    #[serde(default)]
    drop: bool,
}

/// The JSON of an order to the controls. `what` names it in a refusal.
pub fn parse<T: DeserializeOwned>(request: &Request, what: &str) -> Result<T, String> {
    if request.body.len() > LONGEST_ORDER {
        return Err(format!("{what} may take up to {LONGEST_ORDER} bytes"));
    }
    let text = request.xml().map_err(|cause| cause.to_string())?;
    serde_json::from_str(&text).map_err(|cause| format!("{what} cannot be read: {cause}"))
}

/// The fault, and the calls that it is for.
pub fn read(request: &Request, operations: &[&str]) -> Result<(Fault, Calls), String> {
    let order: Order = parse(request, "the fault")?;
    check_operation(&order.operation, operations)?;
    let failure = order.failure()?;
    let Order { operation, library, schema, tracking_id, skip, count, delay_ms, .. } = order;
    if tracking_id.as_deref().is_some_and(|id| id.trim().is_empty()) {
        return Err("trackingId is empty, so no call would have it".into());
    }
    if library.as_deref().is_some_and(|library| !LibraryNumber::is_valid(library)) {
        return Err("library must be a library number, such as \"710100\"".into());
    }
    if count == Some(0) {
        return Err("count must be at least 1".into());
    }
    if delay_ms > Some(LONGEST_DELAY_MS) {
        return Err(format!("delayMs may be up to {LONGEST_DELAY_MS}"));
    }
    let delay = Duration::from_millis(delay_ms.unwrap_or(0));
    let calls = Calls { skip: skip.unwrap_or(0), count: count.unwrap_or(1) };
    Ok((Fault { operation, library, schema, tracking_id, failure, delay }, calls))
}

/// A fault for an operation that no call has would wait for ever, and the test would pass unnoticed.
fn check_operation(name: &str, operations: &[&str]) -> Result<(), String> {
    if name == ANY_OPERATION || operations.iter().any(|known| known.eq_ignore_ascii_case(name)) {
        return Ok(());
    }
    let typed = format!("{name:.60}").to_lowercase();
    let distance = |known: &&&str| strsim::osa_distance(&typed, &known.to_lowercase());
    let nearest = operations.iter().min_by_key(distance).unwrap_or(&ANY_OPERATION);
    Err(format!(
        "there is no operation {name:.60?}; the nearest is {nearest}, and {ANY_OPERATION} means any"
    ))
}

impl Order {
    fn failure(&self) -> Result<Option<Failure>, String> {
        let http_status = |code| {
            let status = StatusCode::from_u16(code).ok().filter(|_| (400..600).contains(&code));
            status.map(Failure::HttpStatus).ok_or("httpStatus must be from 400 to 599")
        };
        let named = [
            self.refusal()?,
            self.build_status.as_deref().map(|status| self.build_status(status)).transpose()?,
            self.soap_fault.clone().map(Failure::SoapFault),
            self.http_status.map(http_status).transpose()?,
            self.expired_session.then_some(Failure::ExpiredSession),
            self.maintenance.then_some(Failure::Maintenance),
            self.drop.then_some(Failure::Drop),
        ];
        let mut named = named.into_iter().flatten();
        match (named.next(), named.next()) {
            // A build that goes well is one that is let through.
            (Some(Failure::BuildStatus("ok")), None) => Ok(None),
            (one, None) if one.is_some() || self.delay_ms.is_some() => Ok(one),
            _ => Err(
                "name one of buildStatus, updateStatus, soapFault, httpStatus, expiredSession, \
                      maintenance and drop, or delayMs with or without one of them"
                    .into(),
            ),
        }
    }

    fn refusal(&self) -> Result<Option<Failure>, String> {
        let (messages, doubles) = (self.messages.clone(), self.double_record_entries.clone());
        if self.update_status.is_none() && messages.is_empty() && doubles.is_empty() {
            return Ok(None);
        }
        if !self.operation.eq_ignore_ascii_case("updateRecord") {
            return Err("updateStatus, messages and doubleRecordEntries are only for the operation updateRecord".into());
        }
        if self.update_status.as_deref().is_some_and(|it| !it.eq_ignore_ascii_case("failed")) {
            return Err(
                "updateStatus must be failed; to let some calls pass first, use skip".into()
            );
        }
        let mut positions =
            messages.iter().flat_map(|it| [it.field, it.subfield, it.in_subfield]).flatten();
        if positions.any(|position| i32::try_from(position).is_err()) {
            return Err("a position must fit the contract's xs:int".into());
        }
        Ok(Some(Failure::Update(Arc::new(OrderedRefusal { messages, doubles }))))
    }

    fn build_status(&self, name: &str) -> Result<Failure, String> {
        if !self.operation.eq_ignore_ascii_case("build") {
            return Err("buildStatus is only for the operation build".into());
        }
        let status = BUILD_STATUSES.into_iter().find(|status| status.eq_ignore_ascii_case(name));
        let unknown = || format!("buildStatus must be one of {}", BUILD_STATUSES.join(", "));
        status.map(Failure::BuildStatus).ok_or_else(unknown)
    }
}

/// As it was ordered, but `skip` and `count` are the numbers of calls that are left.
pub fn describe(Waiting { id, calls_left, fault }: &Waiting) -> Value {
    let mut described = json!({
        "id": id,
        "operation": fault.operation,
        "library": fault.library,
        "schema": fault.schema,
        "trackingId": fault.tracking_id,
        "skip": calls_left.skip,
        "count": calls_left.count,
        "delayMs": fault.delay.as_millis() as u64,
    });
    let (key, value) = match &fault.failure {
        None => return described,
        Some(Failure::BuildStatus(status)) => ("buildStatus", json!(status)),
        Some(Failure::Update(refusal)) => {
            described["messages"] = json!(refusal.messages);
            described["doubleRecordEntries"] = json!(refusal.doubles);
            ("updateStatus", json!("failed"))
        }
        Some(Failure::SoapFault(cause)) => ("soapFault", json!(cause)),
        Some(Failure::HttpStatus(status)) => ("httpStatus", json!(status.as_u16())),
        Some(Failure::ExpiredSession) => ("expiredSession", json!(true)),
        Some(Failure::Maintenance) => ("maintenance", json!(true)),
        Some(Failure::Drop) => ("drop", json!(true)),
    };
    described[key] = value;
    described
}
