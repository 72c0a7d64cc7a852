//! A failure that a test has ordered, as the request that it meets carries it to the door.

use std::sync::Arc;
use std::time::Duration;

use hyper::StatusCode;
use serde::{Deserialize, Serialize};

use crate::schema::Severity;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Failure {
    #[error("{0} was ordered through the test controls")]
    BuildStatus(&'static str),
    #[error("a refusal was ordered through the test controls")]
    Update(Arc<OrderedRefusal>),
    #[error("{0}")]
    SoapFault(String),
    #[error("HTTP status {0} was ordered through the test controls")]
    HttpStatus(StatusCode),
    #[error("the session has expired")]
    ExpiredSession,
    #[error("the catalogue is closed for maintenance")]
    Maintenance,
    #[error("the connection was dropped")]
    Drop,
}

/// Which calls are meant, and what is to happen to them.
pub struct Fault {
    pub operation: String,
    pub library: Option<String>,
    pub schema: Option<String>,
    pub tracking_id: Option<String>,
    /// Without one, the call is carried out.
    pub failure: Option<Failure>,
    /// How long the answer is held back.
    pub delay: Duration,
}

/// What `updateRecord` is to answer, with the status `failed`.
#[derive(Debug)]
pub struct OrderedRefusal {
    pub messages: Vec<MessageEntry>,
    pub doubles: Vec<OrderedDouble>,
}

/// One of `updateRecord`'s messages, as it is sent. Its keys are the contract's.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MessageEntry {
    #[serde(rename = "type", default = "an_error", deserialize_with = "in_any_case")]
    pub severity: Severity,
    pub code: Option<String>,
    pub message: String,
    #[serde(rename = "urlForDocumentation")]
    pub url: Option<String>,
    #[serde(rename = "ordinalPositionOfField", alias = "field")]
    pub field: Option<usize>,
    #[serde(rename = "ordinalPositionOfSubfield", alias = "subfield")]
    pub subfield: Option<usize>,
    /// No finding has one, so only an ordered message does.
    #[serde(rename = "ordinalPositionInSubfield")]
    pub in_subfield: Option<usize>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OrderedDouble {
    pub pid: String,
    #[serde(default)]
    pub message: String,
}

fn an_error() -> Severity {
    Severity::Error
}

/// SOAP spells the types in lower case, and its JSON twin in upper case.
fn in_any_case<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Severity, D::Error> {
    let name = String::deserialize(deserializer)?.to_ascii_lowercase();
    Severity::deserialize(serde::de::value::StringDeserializer::new(name))
}
