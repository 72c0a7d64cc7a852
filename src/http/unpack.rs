//! Takes a request's body out of its compression and its MTOM wrapping, so that no door sees either,
//! and works out what handling it will cost.

use std::io::Read;

use flate2::bufread::{DeflateDecoder, ZlibDecoder};
use hyper::StatusCode;
use hyper::header::{self, HeaderValue};
use memchr::memmem;

use super::request::{parameter, text};
use super::{Request, Route, multipart};
use crate::limits::{self, Exceeded};
use crate::marc::gzip;

/// As it is sent, and again when it is unpacked.
pub const MAX_BODY_BYTES: usize = 16 << 20;
const PIECE: usize = 64 << 10;
const MTOM: &str = "multipart/related";

/// Why the server itself turns a request down, and not its door.
#[derive(Debug)]
pub enum Rejection {
    Status(StatusCode, String),
    Exceeded(Exceeded),
}

impl Rejection {
    pub fn too_large() -> Self {
        Self::Status(
            StatusCode::PAYLOAD_TOO_LARGE,
            "the request is larger than the limit of 16 MiB".into(),
        )
    }
}

impl From<Exceeded> for Rejection {
    fn from(cause: Exceeded) -> Self {
        Self::Exceeded(cause)
    }
}

/// The compressions that `Content-Encoding` names. Other words are ignored, because some clients put
/// a character set there.
fn named_codings(request: &Request) -> Vec<&'static str> {
    const KNOWN: &str = "gzip x-gzip deflate br zstd compress x-compress bzip2 xz lz4 snappy";
    let lines = request.head.headers.get_all(header::CONTENT_ENCODING).into_iter();
    let words = lines.flat_map(|line| line.to_str().unwrap_or_default().split(','));
    let known = |word: &str| KNOWN.split(' ').find(|it| it.eq_ignore_ascii_case(word.trim()));
    words.filter_map(known).collect()
}

/// gzip is known by its first bytes, because clients both forget the header and send it wrongly.
fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(gzip::MAGIC)
}

/// zlib's first two bytes name the method 8, and are a multiple of 31.
fn is_zlib(bytes: &[u8]) -> bool {
    let head = bytes.first_chunk().copied().map(u16::from_be_bytes);
    head.is_some_and(|head| head & 0x0F00 == 0x0800 && head % 31 == 0)
}

/// Does not block.
pub fn is_packed(request: &Request) -> bool {
    !request.body.is_empty()
        && (is_gzip(&request.body)
            || !named_codings(request).is_empty()
            || request.is_of_type(MTOM))
}

pub fn unpack(request: &mut Request, route: &Route) -> Result<(), Rejection> {
    let body = request.body.clone();
    match named_codings(request)[..] {
        // An import unpacks its own file.
        [] if route.takes_files => {}
        [] | [_] if is_gzip(&body) => match inflate(gzip::Members::new(&body[..])) {
            Ok(plain) => request.body = plain.into(),
            // The import reads it as the compressed file that it also is.
            Err(Rejection::Status(StatusCode::PAYLOAD_TOO_LARGE, _)) if route.takes_files => {}
            Err(rejection) => return Err(rejection),
        },
        [] | ["gzip" | "x-gzip"] => {}
        ["deflate"] if is_zlib(&body) => {
            request.body = inflate(ZlibDecoder::new(&body[..]))?.into()
        }
        // .NET leaves out zlib's header.
        ["deflate"] => request.body = inflate(DeflateDecoder::new(&body[..]))?.into(),
        ref codings => {
            let codings = codings.join(", ");
            let cause = format!("{codings:.40} is not read here; use gzip or deflate, once");
            return Err(unsupported(cause));
        }
    }
    if request.is_of_type(MTOM) { unwrap_mtom(request) } else { Ok(()) }
}

fn inflate(input: impl Read) -> Result<Vec<u8>, Rejection> {
    let (mut input, mut plain) = (input.take(0), Vec::new());
    loop {
        input.set_limit(PIECE as u64);
        let length = input.read_to_end(&mut plain).map_err(|cause| {
            faulty(format!("the compressed body is cut short or faulty: {cause}"))
        })?;
        if plain.len() > MAX_BODY_BYTES {
            return Err(Rejection::too_large());
        }
        if length == 0 {
            return Ok(plain);
        }
        limits::reserve(length)?;
    }
}

/// A SOAP client with MTOM switched on wraps every envelope, though no operation has binary data.
fn unwrap_mtom(request: &mut Request) -> Result<(), Rejection> {
    let boundary = request.type_parameter("boundary");
    let boundary = boundary.ok_or_else(|| faulty(format!("{MTOM} needs a boundary")))?;
    let body = request.body.clone();
    let mut parts = multipart::parts(&body, boundary);
    let whole = parts.next().and_then(|part| Some((part, memmem::find(part, b"\r\n\r\n")?)));
    let (part, head_length) =
        whole.ok_or_else(|| faulty("the MTOM body has no whole part with this boundary".into()))?;
    if parts.next().is_some() {
        let cause = "the MTOM body has attachments, which no operation takes; put the record in \
            the envelope";
        return Err(unsupported(cause.into()));
    }
    let head = text(&part[..head_length]);
    let value = |name: &str| {
        let mut fields = head.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    };
    let is_plain = |it: &str| ["binary", "8bit", "7bit"].contains(&&*it.to_ascii_lowercase());
    if let Some(coding) = value("content-transfer-encoding").filter(|it| !is_plain(it)) {
        return Err(unsupported(format!("the MTOM part is in {coding:.40}; send it as binary")));
    }
    let own_type = value("content-type").unwrap_or_default();
    let is_soap_12 = own_type.contains("application/soap+xml");
    let mut media_type = String::from(if is_soap_12 { "application/soap+xml" } else { "text/xml" });
    if let Some(charset) = parameter(own_type, "charset") {
        media_type.extend(["; charset=", charset]);
    }
    let media_type = HeaderValue::try_from(media_type)
        .map_err(|_| faulty("the MTOM part's Content-Type cannot be read".into()))?;
    request.body = body.slice_ref(&part[head_length + 4..]);
    request.head.headers.insert(header::CONTENT_TYPE, media_type);
    Ok(())
}

/// Reserves what parsing the body may take. It is done beforehand, so that a request is refused
/// before it has changed anything, and never in the middle of an import.
pub fn reserve_for_parsing(request: &Request, route: &Route) -> Result<(), Exceeded> {
    if !request.has_form() {
        return reserve_for(&request.body, route);
    }
    limits::reserve(2 * request.body.len())?;
    request.form().values().try_for_each(|value| reserve_for(value, route))
}

fn reserve_for(bytes: &[u8], route: &Route) -> Result<(), Exceeded> {
    /// An import holds a few records at a time, and none is longer than this.
    const LONGEST_RECORD: u64 = 64 << 20;
    if !(route.takes_files && is_gzip(bytes)) {
        return limits::reserve(limits::of_input(bytes));
    }
    let (mut plain, mut piece) = (gzip::Members::new(bytes).take(LONGEST_RECORD), vec![0; PIECE]);
    // The import itself reports a faulty file.
    while let Ok(length @ 1..) = plain.read(&mut piece) {
        limits::reserve(limits::of_input(&piece[..length]))?;
    }
    Ok(())
}

fn faulty(cause: String) -> Rejection {
    Rejection::Status(StatusCode::BAD_REQUEST, cause)
}

fn unsupported(cause: String) -> Rejection {
    Rejection::Status(StatusCode::UNSUPPORTED_MEDIA_TYPE, cause)
}
