//! A small HTTP client that sends exactly the bytes it is given.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use base64::Engine;

#[derive(Clone)]
pub struct Call {
    address: SocketAddr,
    line: String,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

pub fn encode(text: &str) -> String {
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}

impl Call {
    pub fn new(address: SocketAddr, method: &str, target: &str) -> Self {
        let headers =
            vec![("Host".into(), address.to_string()), ("Connection".into(), "close".into())];
        Self { address, line: format!("{method} {target} HTTP/1.1"), headers, body: Vec::new() }
    }

    /// Sets a header, in place of any earlier one with the name.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
        self.headers.push((name.into(), value.into()));
        self
    }

    pub fn basic(self, (name, password): (&str, &str)) -> Self {
        let encoded =
            base64::engine::general_purpose::STANDARD.encode(format!("{name}:{password}"));
        self.header("Authorization", &format!("Basic {encoded}"))
    }

    pub fn body(mut self, media_type: &str, body: impl AsRef<[u8]>) -> Self {
        self.body = body.as_ref().to_vec();
        let length = self.body.len().to_string();
        self.header("Content-Type", media_type).header("Content-Length", &length)
    }

    pub fn xml(self, body: impl AsRef<[u8]>) -> Self {
        self.body("text/xml", body)
    }

    pub fn form(self, fields: &[(&str, &str)]) -> Self {
        let pairs: Vec<_> =
            fields.iter().map(|(name, value)| format!("{name}={}", encode(value))).collect();
        self.body("application/x-www-form-urlencoded", pairs.join("&"))
    }

    /// Sends the head, and leaves the body to the caller.
    pub fn open(&self) -> io::Result<TcpStream> {
        let mut stream = TcpStream::connect(self.address)?;
        stream.set_read_timeout(Some(Duration::from_secs(120)))?;
        stream.set_nodelay(true)?;
        let headers: String =
            self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        stream.write_all(format!("{}\r\n{headers}\r\n", self.line).as_bytes())?;
        Ok(stream)
    }

    pub fn try_send(&self) -> io::Result<Reply> {
        let mut stream = self.open()?;
        stream.write_all(&self.body)?;
        Reply::read(&mut stream)
    }

    #[track_caller]
    pub fn send(&self) -> Reply {
        self.try_send().unwrap()
    }
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub bytes: Vec<u8>,
    pub body: String,
}

impl Reply {
    /// Reads until the server closes the connection. A reply that is cut short is an error.
    pub fn read(stream: &mut impl Read) -> io::Result<Self> {
        let mut all = Vec::new();
        stream.read_to_end(&mut all)?;
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Response::new(&mut headers);
        let Ok(httparse::Status::Complete(length)) = head.parse(&all) else {
            return Err(io::ErrorKind::UnexpectedEof.into());
        };
        let headers = head
            .headers
            .iter()
            .map(|it| (it.name.into(), String::from_utf8_lossy(it.value).into()))
            .collect();
        let bytes = all[length..].to_vec();
        let reply = Self {
            status: head.code.unwrap(),
            headers,
            body: String::from_utf8_lossy(&bytes).into(),
            bytes,
        };
        let whole = reply
            .header("content-length")
            .is_none_or(|length| length == reply.bytes.len().to_string());
        if whole { Ok(reply) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    /// Asserts the HTTP status.
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{:.3000}", self.body);
        self
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers
            .iter()
            .find(|(other, _)| other.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.as_str())
    }

    /// The cookie that was set, as `name=value`.
    #[track_caller]
    pub fn cookie(&self) -> String {
        self.header("set-cookie").unwrap().split(';').next().unwrap().into()
    }

    /// The body, which must be well-formed XML.
    #[track_caller]
    pub fn document(&self) -> roxmltree::Document<'_> {
        roxmltree::Document::parse(&self.body)
            .unwrap_or_else(|error| panic!("{error}: {:.3000}", self.body))
    }

    /// The text of every element with this local name.
    #[track_caller]
    pub fn texts(&self, name: &str) -> Vec<String> {
        let document = self.document();
        let found = document.descendants().filter(|node| node.tag_name().name() == name);
        found.map(|node| node.text().unwrap_or_default().into()).collect()
    }

    /// The text of the first element with this local name.
    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        let first = self.texts(name).into_iter().next();
        first.unwrap_or_else(|| panic!("no <{name}> in {:.3000}", self.body))
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.bytes)
            .unwrap_or_else(|error| panic!("{error}: {:.3000}", self.body))
    }
}
