//! Reads the record in a request's body.

use hyper::{StatusCode, header};
use serde_json::json;

use super::media::{self, FLAVOUR_PARAMETER};
use super::problem::Problem;
use crate::http::Request;
use crate::marc::{self, Flavour, Format, ReadOptions, Record};
use crate::messages;

const FORMATS: [Format; 4] = [Format::Marcxml, Format::Json, Format::Iso2709, Format::Marcxchange];

pub struct Upload {
    pub record: Record,
    /// Only if the client states it.
    pub flavour: Option<Flavour>,
    /// What had to be mended or guessed to read it.
    pub repairs: Vec<String>,
}

pub fn read(request: &Request) -> Result<Upload, Problem> {
    let format = FORMATS.into_iter().find(|format| request.is_of_type(format.media_type()));
    let format = format.ok_or_else(|| {
        let named = request.header(header::CONTENT_TYPE).unwrap_or_default();
        unsupported(format!(
            "a record cannot be read from the Content-Type {:?}",
            format!("{named:.80}")
        ))
    })?;
    let flavour = flavour(request)?;
    let (record, repairs) = if matches!(format, Format::Marcxml | Format::Marcxchange) {
        let record = request.xml().and_then(|text| marc::xml::parse_one(&text));
        (record.map_err(|cause| unreadable(request, Format::Marcxml, cause))?, Vec::new())
    } else {
        // Whoever wrote JSON can correct it, and hears of faults as findings, as with XML.
        let options = ReadOptions { keep_faults: format == Format::Json, ..stated(request)? };
        let loaded = marc::read_one(&request.body, format, options)
            .map_err(|cause| unreadable(request, format, cause))?;
        (loaded.record, loaded.warnings)
    };
    if let Some(stated) = flavour.filter(|stated| contradicts(*stated, &record)) {
        let seen = Flavour::detect(&record);
        return Err(unsupported(format!("the record is said to be {stated}, but it is {seen}")));
    }
    Ok(Upload { record, flavour, repairs })
}

/// The flavour and the character set that the request states.
pub fn stated(request: &Request) -> Result<ReadOptions, Problem> {
    // The readers recognise UTF-16 by themselves.
    let charset = request.type_parameter("charset");
    let charset = charset.filter(|name| !name.to_ascii_lowercase().starts_with("utf-16"));
    let charset = charset.map(str::parse).transpose().map_err(unsupported)?;
    Ok(ReadOptions { flavour: flavour(request)?, charset, ..ReadOptions::default() })
}

fn flavour(request: &Request) -> Result<Option<Flavour>, Problem> {
    media::stated_flavour(request, request.type_parameter(FLAVOUR_PARAMETER)).map_err(unsupported)
}

/// A record that could be of either flavour is what its sender says.
fn contradicts(stated: Flavour, record: &Record) -> bool {
    match (stated, Flavour::detect(record)) {
        (stated, seen) if stated == seen => false,
        (Flavour::Danmarc2, _) => record.fields.iter().any(|field| field.control_value().is_some()),
        (Flavour::Unimarc, Flavour::Marc21) => {
            record.field("245").is_some() && record.field("200").is_none()
        }
        _ => true,
    }
}

/// 415 for a body in another format than its type says, and 400 for one that is merely faulty.
fn unreadable(request: &Request, stated: Format, cause: impl ToString) -> Problem {
    let body = request.body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&request.body);
    let seen = match body.trim_ascii_start() {
        [b'<', ..] => Format::Marcxml,
        [b'{' | b'[', ..] => Format::Json,
        [b'0'..=b'9', ..] if body.contains(&0x1E) => Format::Iso2709,
        _ => stated,
    };
    if seen == stated {
        let cause = messages::unreadable_record(format!("{:.600}", cause.to_string()));
        return Problem::new(StatusCode::BAD_REQUEST, "unreadable_record", cause);
    }
    unsupported(format!("the body looks like {}, not like its Content-Type", seen.media_type()))
}

fn unsupported(cause: String) -> Problem {
    let more = json!({"accepted_types": FORMATS.map(Format::media_type)});
    Problem::with(StatusCode::UNSUPPORTED_MEDIA_TYPE, "unsupported_media_type", cause, more)
}
