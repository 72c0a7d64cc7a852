//! An HTTP request whose body has been read.

use std::borrow::Cow;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use hyper::Method;
use hyper::header::{self, AsHeaderName};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::{App, Fault, Response, multipart};
use crate::xml;

#[derive(Clone)]
pub struct Request {
    pub head: Parts,
    pub body: Bytes,
    /// The values of the route's `{name}`s, in order, percent-decoded.
    pub captures: Vec<String>,
    /// The client's address, also from behind a trusted proxy.
    pub peer: IpAddr,
    pub local: SocketAddr,
    /// Whether the client used https.
    pub secure: bool,
    /// The ordered fault that meets this call, once its door has asked.
    pub fault: OnceLock<Option<Arc<Fault>>>,
    /// The way to the client while a handler blocks.
    pub early: Option<Arc<Mutex<Option<oneshot::Sender<Response>>>>>,
}

impl Request {
    /// So far without its body.
    pub fn new(head: Parts, peer: SocketAddr, local: SocketAddr) -> Self {
        let (body, captures, secure, fault, early) = Default::default();
        Self { head, body, captures, peer: peer.ip().to_canonical(), local, secure, fault, early }
    }

    /// GET or HEAD.
    pub fn only_reads(&self) -> bool {
        matches!(self.head.method, Method::GET | Method::HEAD)
    }

    /// Answers now, while the handler goes on with long work. Only the first answer is sent.
    pub fn answer_early(&self, response: Response) {
        if let Some(sender) = self.early.as_ref().and_then(|early| early.lock().take()) {
            sender.send(response).ok();
        }
    }

    pub fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        str::from_utf8(self.head.headers.get(name)?.as_bytes()).ok()
    }

    pub fn cookie(&self, name: &str) -> Option<&str> {
        let lines = self
            .head
            .headers
            .get_all(header::COOKIE)
            .into_iter()
            .filter_map(|line| str::from_utf8(line.as_bytes()).ok());
        let mut pairs =
            lines.flat_map(|line| line.split(';')).filter_map(|pair| pair.split_once('='));
        pairs
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value.trim().trim_matches('"'))
            .filter(|value| !value.is_empty())
    }

    /// Whether Content-Type names this media type.
    pub fn is_of_type(&self, media_type: &str) -> bool {
        let named = self.header(header::CONTENT_TYPE).and_then(|value| value.split(';').next());
        named.is_some_and(|named| named.trim().eq_ignore_ascii_case(media_type))
    }

    /// A parameter of Content-Type.
    pub fn type_parameter(&self, name: &str) -> Option<&str> {
        parameter(self.header(header::CONTENT_TYPE)?, name)
    }

    /// The body as the text of an XML document.
    pub fn xml(&self) -> Result<Cow<'_, str>, xml::Error> {
        xml::decode(&self.body, self.type_parameter("charset"))
    }

    pub fn query(&self) -> Params {
        Params::parse(self.head.uri.query().unwrap_or_default().as_bytes())
    }

    /// By how the body begins: with a tag, or with UTF-16's byte order mark.
    pub fn looks_like_xml(&self) -> bool {
        let body = self.body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&self.body);
        matches!(body.trim_ascii_start(), [b'<', ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
    }

    /// Whether the body is a form's fields.
    pub fn has_form(&self) -> bool {
        // curl labels a posted file as a form unless told otherwise.
        let is_file = || self.looks_like_xml() || crate::marc::opens_records(&self.body);
        (self.is_of_type("application/x-www-form-urlencoded") && !is_file())
            || self.boundary().is_some()
    }

    /// What parts a form's fields, if it is sent in parts.
    fn boundary(&self) -> Option<&str> {
        self.type_parameter("boundary").filter(|_| self.is_of_type("multipart/form-data"))
    }

    /// The fields of a posted form, and then the parameters in the URL.
    pub fn form(&self) -> Params {
        let mut params = match self.boundary() {
            Some(boundary) => {
                Params(multipart::fields(&self.body, boundary).take(Params::MOST).collect())
            }
            None => Params::parse(if self.has_form() { &self.body } else { b"" }),
        };
        params.0.extend(self.query().0);
        params
    }

    /// The scheme, host and port that the client used, as in `http://localhost:8080`.
    pub fn base_url(&self, app: &App) -> String {
        if let Some(url) = &app.settings.public_url {
            return url.clone();
        }
        // The longest name in DNS, and a port. A reply may repeat it in each of its findings.
        const LONGEST_HOST: usize = 253 + 6;
        let is_plain = |host: &&str| {
            host.len() <= LONGEST_HOST
                && host.parse::<Authority>().is_ok()
                && host.chars().all(|sign| sign.is_ascii_alphanumeric() || ".-_:[]".contains(sign))
        };
        let scheme = if self.secure { "https" } else { "http" };
        match self.header(header::HOST).filter(is_plain) {
            Some(host) => format!("{scheme}://{host}"),
            None => format!("{scheme}://{}", self.local),
        }
    }
}

/// A parameter of a media type.
pub fn parameter<'a>(media_type: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = media_type.split(';').filter_map(|pair| pair.split_once('='));
    let (_, value) = pairs.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
    Some(value.trim().trim_matches(['"', '\'', '\\'])).filter(|value| !value.is_empty())
}

/// Names and values from a URL or a form. The bytes are kept, since a value may be a whole file.
pub struct Params(Vec<(String, Vec<u8>)>);

impl Params {
    /// The rest are ignored.
    const MOST: usize = 1000;

    fn parse(encoded: &[u8]) -> Self {
        let decode = |part: &[u8]| {
            let spaced: Vec<_> =
                part.iter().map(|byte| if *byte == b'+' { b' ' } else { *byte }).collect();
            percent_encoding::percent_decode(&spaced).collect::<Vec<_>>()
        };
        let pair = |pair: &[u8]| {
            let mut parts = pair.splitn(2, |byte| *byte == b'=').map(decode);
            (text(&parts.next().unwrap_or_default()).into_owned(), parts.next().unwrap_or_default())
        };
        Self(
            encoded
                .split(|byte| *byte == b'&')
                .filter(|pair| !pair.is_empty())
                .take(Self::MOST)
                .map(pair)
                .collect(),
        )
    }

    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| &value[..])
    }

    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        self.bytes(name).map(text)
    }

    /// Every value of a parameter that may be repeated.
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Cow<'a, str>> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| text(value))
    }

    /// Whether a switch such as `items=1` is on.
    pub fn is_on(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| {
            !matches!(value.to_ascii_lowercase().as_str(), "" | "0" | "false" | "no" | "off")
        })
    }

    pub fn values(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|(_, value)| &value[..])
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }
}

/// UTF-8, or else Latin-1, which older clients use in URLs and logins without saying so.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| encoding_rs::mem::decode_latin1(bytes), Cow::Borrowed)
}
