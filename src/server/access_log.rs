//! A request's line in the log. It looks like the lines that `tracing` writes, but is written
//! directly, because formatting through `tracing` takes longer than building a template.

use std::cell::RefCell;
use std::io::Write;
use std::net::IpAddr;
use std::time::{SystemTime, UNIX_EPOCH};

use jiff::Timestamp;

use super::log::{self, Format};
use crate::http::{Exchange, Note};

/// For the parts that a client chooses.
const LONGEST_PART: usize = 256;

pub fn clip(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_PART)]
}

pub fn write(format: Format, exchange: &Exchange<'_>) {
    thread_local!(static LINE: RefCell<Line> = RefCell::default());
    let Exchange { request, response, tracking_id, ended, took, .. } = *exchange;
    let Note { operation, library, schema, number, failure, .. } = &response.note;
    LINE.with_borrow_mut(|line| {
        line.start(format, ended);
        line.text("method", clip(request.head.method.as_str()));
        // Never the query, which may hold a password.
        line.text("path", clip(request.head.uri.path()));
        line.number("status", response.status.as_u16().into());
        line.number("micros", took.as_micros() as u64);
        line.address("peer", request.peer);
        line.text("tracking_id", tracking_id);
        line.text("operation", operation);
        line.text("library", library.as_deref().unwrap_or_default());
        line.text("schema", clip(schema.as_deref().unwrap_or_default()));
        line.text("number", number.as_deref().unwrap_or_default());
        let failure = failure.as_deref().unwrap_or_default();
        line.text("failure", &failure[..failure.floor_char_boundary(4 * LONGEST_PART)]);
        line.push(if line.json { "}\n" } else { "\n" });
        log::queue(&line.bytes);
    });
}

#[derive(Default)]
struct Line {
    bytes: Vec<u8>,
    json: bool,
    /// The latest second and the latest address, with their text.
    second: (u64, String),
    address: (Option<IpAddr>, String),
}

impl Line {
    fn start(&mut self, format: Format, time: SystemTime) {
        self.bytes.clear();
        self.json = matches!(format, Format::Json);
        let time = time.duration_since(UNIX_EPOCH).unwrap_or_default();
        if self.second.0 != time.as_secs() {
            let second = Timestamp::from_second(time.as_secs() as i64).unwrap_or_default();
            self.second = (time.as_secs(), second.to_string().replace('Z', "."));
        }
        self.push(if self.json { "{\"timestamp\":\"" } else { "" });
        self.bytes.extend_from_slice(self.second.1.as_bytes());
        // The leading 1 keeps the zeros.
        self.push(&itoa::Buffer::new().format(1_000_000 + time.subsec_micros())[1..]);
        self.push(if self.json { "Z\",\"level\":\"INFO\"" } else { "Z  INFO" });
    }

    fn push(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    fn name(&mut self, name: &str) {
        self.push(if self.json { ",\"" } else { " " });
        self.push(name);
        self.push(if self.json { "\":" } else { "=" });
    }

    fn number(&mut self, name: &str, value: u64) {
        self.name(name);
        self.push(itoa::Buffer::new().format(value));
    }

    fn address(&mut self, name: &str, value: IpAddr) {
        if self.address.0 != Some(value) {
            let text = if self.json { format!("\"{value}\"") } else { value.to_string() };
            self.address = (Some(value), text);
        }
        self.name(name);
        self.bytes.extend_from_slice(self.address.1.as_bytes());
    }

    /// An empty value is left out.
    fn text(&mut self, name: &str, value: &str) {
        if value.is_empty() {
            return;
        }
        self.name(name);
        let is_plain = |byte| matches!(byte, b' '..=b'~') & (byte != b'"') & (byte != b'\\');
        if value.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
            self.bytes.push(b'"');
            self.push(value);
            self.bytes.push(b'"');
        } else if self.json {
            serde_json::to_writer(&mut self.bytes, value).ok();
        } else {
            write!(self.bytes, "{value:?}").ok();
        }
    }
}
