//! A fault as JSON.

use std::time::Duration;

use hyper::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::faults::{ANY_OPERATION, Waiting};
use crate::auth::is_library_number;
use crate::http::{BUILD_STATUSES, Failure, Fault, Request};

const LONGEST_ORDER: usize = 4096;
const LONGEST_DELAY_MS: u64 = 600_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Order {
    operation: String,
    library: Option<String>,
    schema: Option<String>,
    count: Option<u64>,
    delay_ms: Option<u64>,
    build_status: Option<String>,
    soap_fault: Option<String>,
    http_status: Option<u16>,
    #[serde(default)]
    expired_session: bool,
    #[serde(default)]
    maintenance: bool,
    #[serde(default)]
    drop: bool,
}

/// The fault, and the number of calls that it is for.
pub fn read(request: &Request) -> Result<(Fault, u64), String> {
    if request.body.len() > LONGEST_ORDER {
        return Err(format!("a fault may take up to {LONGEST_ORDER} bytes"));
    }
    let text = request.xml().map_err(|cause| cause.to_string())?;
    let order: Order = serde_json::from_str(&text)
        .map_err(|cause| format!("the fault cannot be read: {cause}"))?;
    let failure = order.failure()?;
    let Order { operation, library, schema, count, delay_ms, .. } = order;
    if operation.is_empty() {
        return Err(format!("operation must be a name such as build, or {ANY_OPERATION} for any"));
    }
    if library.as_deref().is_some_and(|library| !is_library_number(library)) {
        return Err("library must be a library number, such as \"710100\"".into());
    }
    if count == Some(0) {
        return Err("count must be at least 1".into());
    }
    if delay_ms > Some(LONGEST_DELAY_MS) {
        return Err(format!("delayMs may be up to {LONGEST_DELAY_MS}"));
    }
    let delay = Duration::from_millis(delay_ms.unwrap_or(0));
    Ok((Fault { operation, library, schema, failure, delay }, count.unwrap_or(1)))
}

impl Order {
    fn failure(&self) -> Result<Option<Failure>, String> {
        let http_status = |code| {
            let status = StatusCode::from_u16(code).ok().filter(|_| (400..600).contains(&code));
            status.map(Failure::HttpStatus).ok_or("httpStatus must be from 400 to 599")
        };
        let named = [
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
            _ => {
                Err("name one of buildStatus, soapFault, httpStatus, expiredSession, maintenance \
                      and drop, or delayMs with or without one of them"
                    .into())
            }
        }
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

/// As it was ordered, but `count` is the number of calls that are left.
pub fn describe(Waiting { id, calls_left, fault }: &Waiting) -> Value {
    let mut described = json!({
        "id": id,
        "operation": fault.operation,
        "library": fault.library,
        "schema": fault.schema,
        "count": calls_left,
        "delayMs": fault.delay.as_millis() as u64,
    });
    let (key, value) = match &fault.failure {
        None => return described,
        Some(Failure::BuildStatus(status)) => ("buildStatus", json!(status)),
        Some(Failure::SoapFault(cause)) => ("soapFault", json!(cause)),
        Some(Failure::HttpStatus(status)) => ("httpStatus", json!(status.as_u16())),
        Some(Failure::ExpiredSession) => ("expiredSession", json!(true)),
        Some(Failure::Maintenance) => ("maintenance", json!(true)),
        Some(Failure::Drop) => ("drop", json!(true)),
    };
    described[key] = value;
    described
}
