use std::time::Duration;

use bytes::Bytes;
use compact_str::CompactString;
use hyper::StatusCode;
use hyper::header::{self, HeaderMap, HeaderValue, IntoHeaderName};
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{FORM_OPERATION, PAGE_OPERATION};

pub struct Response {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Bytes,
    pub note: Note,
}

/// What a door tells the server about a call, for the log. Nothing secret goes here.
#[derive(Debug, Clone, Default)]
pub struct Note {
    pub operation: &'static str,
    /// The caller's own. Without one, the server makes one.
    pub tracking_id: Option<String>,
    pub library: Option<CompactString>,
    pub schema: Option<CompactString>,
    /// The FAUST number that was issued.
    pub number: Option<CompactString>,
    /// The records that it changed. No door fills this in.
    pub saves: Option<Box<crate::catalog::Saves>>,
    /// Why the call failed. Several protocols answer a failure with HTTP 200.
    pub failure: Option<String>,
}

impl Note {
    /// Whether it is a call to one of the services, which a page or a WSDL is not.
    pub fn is_of_a_service(&self) -> bool {
        !["", PAGE_OPERATION, FORM_OPERATION].contains(&self.operation)
    }
}

impl Response {
    pub fn empty(status: StatusCode) -> Self {
        Self { status, headers: HeaderMap::new(), body: Bytes::new(), note: Note::default() }
    }

    pub fn new(status: StatusCode, media_type: &'static str, body: impl Into<Bytes>) -> Self {
        let mut response = Self { body: body.into(), ..Self::empty(status) };
        response.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
        response
    }

    pub fn text(status: StatusCode, body: impl Into<Bytes>) -> Self {
        Self::new(status, "text/plain; charset=utf-8", body)
    }

    pub fn xml(status: StatusCode, body: impl Into<Bytes>) -> Self {
        Self::new(status, "text/xml; charset=utf-8", body)
    }

    pub fn json(status: StatusCode, body: &serde_json::Value) -> Self {
        Self::new(status, "application/json", body.to_string())
    }

    /// Adds a header. Whatever a header cannot carry is percent-encoded.
    pub fn with(mut self, name: impl IntoHeaderName, value: &str) -> Self {
        const UNFIT: &AsciiSet = CONTROLS;
        let value: std::borrow::Cow<'_, str> = utf8_percent_encode(value, UNFIT).into();
        if let Ok(value) = HeaderValue::from_str(&value) {
            self.headers.append(name, value);
        }
        self
    }

    pub fn retry_after(self, wait: Duration) -> Self {
        self.with(header::RETRY_AFTER, &wait.as_secs().to_string())
    }

    /// Asks for an HTTP Basic login.
    pub fn challenge(self) -> Self {
        self.with(header::WWW_AUTHENTICATE, "Basic realm=\"marcsmith\", charset=\"UTF-8\"")
    }

    /// Notes for the log why the call failed.
    pub fn failed(mut self, cause: impl ToString) -> Self {
        self.note.failure = Some(cause.to_string());
        self
    }

    /// Adds what the door knew before it had an answer. A failure that is already noted stays.
    pub fn noting(mut self, note: Note) -> Self {
        self.note = Note { failure: self.note.failure.or(note.failure), ..note };
        self
    }
}

/// Text as a path segment or a query value.
pub fn in_url(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, RESERVED).to_string()
}
