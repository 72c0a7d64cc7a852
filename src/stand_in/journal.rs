//! The latest calls and their replies. Noting one is a plain copy, since every request pays for it.
//! Secrets are masked on the way out, and nothing else can reach the bytes.

use std::cell::Cell;
use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::{Duration, SystemTime};

use hyper::{HeaderMap, StatusCode};
use jiff::Timestamp;
use parking_lot::Mutex;
use serde::Serialize;

use super::mask;
use crate::http::request::text;
use crate::http::{Exchange, PAGE_OPERATION, Params, Request, Response};

pub const MOST_ENTRIES: usize = 1000;
const MOST_BYTES: usize = 2 << 20;
/// Of a longer body, this much is kept.
const LONGEST_BODY: usize = 64 << 10;
const LONGEST_SPARE: usize = 8 << 10;

#[derive(Default)]
pub struct Journal(Mutex<Ring>);

#[derive(Default)]
struct Ring {
    calls: VecDeque<Call>,
    bytes: usize,
    last_id: u64,
}

#[derive(Clone)]
struct Call {
    id: u64,
    ended: SystemTime,
    took: Duration,
    operation: &'static str,
    peer: IpAddr,
    failed: bool,
    /// `None` if the connection was dropped.
    status: Option<StatusCode>,
    /// Everything of variable length, as `Packer` wrote it. A copy, because hyper's own `Bytes`
    /// would each keep a whole read buffer alive.
    packed: Vec<u8>,
}

/// Which entries to read. The default is all of them.
#[derive(Default)]
pub struct Filter {
    pub operation: Option<String>,
    pub tracking_id: Option<String>,
    /// Only the calls that failed, or only those that did not.
    pub failed: Option<bool>,
    /// Only the latest so many.
    pub limit: Option<usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct NotedCall {
    pub id: u64,
    pub time: Timestamp,
    pub micros: u64,
    pub operation: Option<&'static str>,
    pub tracking_id: String,
    pub peer: IpAddr,
    pub library: Option<String>,
    pub schema: Option<String>,
    pub failed: bool,
    /// Why, if the door has said.
    pub failure: Option<String>,
    pub method: String,
    /// With its query.
    pub path: String,
    /// `None`, like `reply`, if the connection was dropped.
    pub status: Option<u16>,
    pub request: Message,
    pub reply: Option<Message>,
}

#[derive(Serialize)]
pub struct Message {
    pub headers: Vec<(String, String)>,
    pub body: String,
    /// The size of the body as it was sent.
    pub bytes: usize,
    /// Whether `body` is all of it, apart from what is masked.
    pub whole: bool,
}

impl Filter {
    pub const NAMES: [&str; 4] = ["operation", "trackingId", "failed", "limit"];

    /// From the parameters of a URL.
    pub fn from_params(params: &Params) -> Result<Self, String> {
        let get = |name| params.get(name).filter(|value| !value.is_empty()).map(String::from);
        let number = |text: String| text.parse().map_err(|_| "limit must be a whole number");
        let limit = get("limit").map(number).transpose()?;
        let truth = |text: String| match text.to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err("failed must be true or false"),
        };
        let failed = get("failed").map(truth).transpose()?;
        Ok(Self { operation: get("operation"), tracking_id: get("trackingId"), failed, limit })
    }

    fn passes(&self, call: &Call) -> bool {
        let tracking_id = Unpacker(&call.packed).part();
        self.operation.as_ref().is_none_or(|it| it.eq_ignore_ascii_case(call.operation))
            && self.tracking_id.as_ref().is_none_or(|it| it.as_bytes() == tracking_id)
            && self.failed.is_none_or(|failed| failed == call.failed)
    }
}

impl Journal {
    pub fn note(&self, exchange: &Exchange<'_>) {
        // The buffer of a call that has left the journal, which saves an allocation.
        thread_local!(static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });
        let Exchange { request, response, tracking_id, ended, took, dropped } = *exchange;
        if is_page_view(request, response) {
            return;
        }
        let (note, head) = (&response.note, &request.head);
        let mut packer = Packer(SPARE.take());
        packer.0.clear();
        packer.0.reserve_exact((request.body.len() + response.body.len()).min(LONGEST_BODY) + 768);
        for part in [
            tracking_id,
            note.library.as_deref().unwrap_or_default(),
            note.schema.as_deref().unwrap_or_default(),
            note.failure.as_deref().unwrap_or_default(),
            head.method.as_str(),
            head.uri.path_and_query().map_or("", |target| target.as_str()),
        ] {
            packer.part(part.as_bytes());
        }
        packer.message(&head.headers, &request.body);
        packer.message(&response.headers, &response.body);
        let (operation, peer, packed) = (note.operation, request.peer, packer.0);
        let status = (!dropped).then_some(response.status);
        let failed = note.failure.is_some() || response.status >= StatusCode::BAD_REQUEST;

        let mut ring = self.0.lock();
        ring.last_id += 1;
        ring.bytes += packed.capacity();
        let id = ring.last_id;
        ring.calls.push_back(Call { id, ended, took, operation, peer, failed, status, packed });
        while (ring.calls.len() > MOST_ENTRIES || ring.bytes > MOST_BYTES)
            && let Some(Call { packed, .. }) = ring.calls.pop_front()
        {
            ring.bytes -= packed.capacity();
            if packed.capacity() <= LONGEST_SPARE {
                SPARE.set(packed);
            }
        }
    }

    /// Oldest first.
    pub fn read(&self, filter: &Filter) -> Vec<NotedCall> {
        let latest: Vec<_> = {
            let ring = self.0.lock();
            let passing = ring.calls.iter().rev().filter(|call| filter.passes(call));
            passing.take(filter.limit.unwrap_or(MOST_ENTRIES)).cloned().collect()
        };
        latest.iter().rev().map(Call::masked).collect()
    }

    pub fn clear(&self) {
        *self.0.lock() = Ring::default();
    }
}

/// Somebody who looks at the journal in a browser should not fill it.
fn is_page_view(request: &Request, response: &Response) -> bool {
    let is_furniture =
        || ["/assets/", "/favicon."].iter().any(|it| request.head.uri.path().starts_with(it));
    response.note.operation == PAGE_OPERATION || (request.only_reads() && is_furniture())
}

impl Call {
    fn masked(&self) -> NotedCall {
        let mut parts = Unpacker(&self.packed);
        let [tracking_id, library, schema, failure, method, target] =
            std::array::from_fn(|_| text(parts.part()).into_owned());
        let (request, reply) = (parts.message(), parts.message());
        let stated = |text: String| Some(text).filter(|text| !text.is_empty());
        NotedCall {
            id: self.id,
            time: Timestamp::try_from(self.ended - self.took).unwrap_or_default(),
            micros: self.took.as_micros() as u64,
            operation: Some(self.operation).filter(|name| !name.is_empty()),
            tracking_id,
            peer: self.peer,
            library: stated(library),
            schema: stated(schema),
            failed: self.failed,
            failure: stated(mask::prose(&failure)),
            method,
            path: mask::target(&target),
            status: self.status.map(|status| status.as_u16()),
            request,
            reply: self.status.map(|_| reply),
        }
    }
}

/// Writes each part as its whole length, and then as much of it as is kept.
struct Packer(Vec<u8>);

impl Packer {
    fn number(&mut self, number: usize) {
        self.0.extend_from_slice(&u32::try_from(number).unwrap_or(u32::MAX).to_ne_bytes());
    }

    fn part(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.0.extend_from_slice(&bytes[..bytes.len().min(LONGEST_BODY)]);
    }

    fn message(&mut self, headers: &HeaderMap, body: &[u8]) {
        self.number(headers.len());
        for (name, value) in headers {
            self.part(name.as_ref());
            self.part(value.as_bytes());
        }
        self.part(body);
    }
}

struct Unpacker<'a>(&'a [u8]);

impl<'a> Unpacker<'a> {
    fn number(&mut self) -> usize {
        let (number, rest) = self.0.split_first_chunk().expect("the packer wrote a number here");
        self.0 = rest;
        u32::from_ne_bytes(*number) as usize
    }

    fn part(&mut self) -> &'a [u8] {
        self.part_and_length().0
    }

    fn part_and_length(&mut self) -> (&'a [u8], usize) {
        let length = self.number();
        let (kept, rest) = self.0.split_at(length.min(LONGEST_BODY));
        self.0 = rest;
        (kept, length)
    }

    fn message(&mut self) -> Message {
        let headers: Vec<_> =
            (0..self.number()).map(|_| (text(self.part()), text(self.part()))).collect();
        let (kept, bytes) = self.part_and_length();
        let header = |wanted| headers.iter().find(|(name, _)| name == wanted).map(|(_, it)| &**it);
        let body = match header("content-encoding") {
            None | Some("identity") => mask::body(kept, header("content-type").unwrap_or_default()),
            Some(_) => mask::LEFT_OUT.into(),
        };
        let headers =
            headers.iter().map(|(name, value)| (name.to_string(), mask::header(name, value)));
        let whole = kept.len() == bytes && !body.contains(mask::LEFT_OUT);
        Message { headers: headers.collect(), body, bytes, whole }
    }
}
