//! A failure that a test has ordered, as the request that it meets carries it to the door.

use std::time::Duration;

use hyper::StatusCode;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Failure {
    #[error("{0} was ordered through the test controls")]
    BuildStatus(&'static str),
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
    /// Without one, the call is carried out.
    pub failure: Option<Failure>,
    /// How long the answer is held back.
    pub delay: Duration,
}
