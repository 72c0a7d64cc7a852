//! A request's verb and arguments, held against what the protocol allows.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::Error;
use crate::http::Params;
use crate::marc::quoted;

pub const IDENTIFIER: &str = "identifier";
pub const PREFIX: &str = "metadataPrefix";
pub const SET: &str = "set";
pub const TOKEN: &str = "resumptionToken";

#[derive(Clone, Copy, PartialEq)]
pub enum Verb {
    Identify,
    ListMetadataFormats,
    ListSets,
    GetRecord,
    ListIdentifiers,
    ListRecords,
}

impl Verb {
    pub const ALL: [Self; 6] = [
        Self::Identify,
        Self::ListMetadataFormats,
        Self::ListSets,
        Self::GetRecord,
        Self::ListIdentifiers,
        Self::ListRecords,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Identify => "Identify",
            Self::ListMetadataFormats => "ListMetadataFormats",
            Self::ListSets => "ListSets",
            Self::GetRecord => "GetRecord",
            Self::ListIdentifiers => "ListIdentifiers",
            Self::ListRecords => "ListRecords",
        }
    }

    /// Those that it needs unless it has a resumption token, and those that it may have.
    fn arguments(self) -> (&'static [&'static str], &'static [&'static str]) {
        match self {
            Self::Identify => (&[], &[]),
            Self::ListMetadataFormats => (&[], &[IDENTIFIER]),
            Self::ListSets => (&[], &[TOKEN]),
            Self::GetRecord => (&[IDENTIFIER, PREFIX], &[]),
            Self::ListIdentifiers | Self::ListRecords => {
                (&[PREFIX], &["from", "until", SET, TOKEN])
            }
        }
    }
}

pub struct Arguments {
    pub verb: Verb,
    /// As they were sent, the verb first.
    pub given: Vec<(&'static str, String)>,
    pub from: Option<Timestamp>,
    /// The end of the day or the second that `until` names.
    pub before: Option<Timestamp>,
}

impl Arguments {
    pub fn read(params: &Params) -> Result<Self, Error> {
        let verb = verb(params).map_err(|cause| Error::Protocol("badVerb", cause))?;
        Self::of(verb, params).map_err(|cause| Error::Protocol("badArgument", cause))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.given.iter().find(|(own, _)| *own == name).map(|(_, value)| value.as_str())
    }

    fn of(verb: Verb, params: &Params) -> Result<Self, String> {
        let (required, optional) = verb.arguments();
        let given = vec![("verb", verb.name().into())];
        let mut read = Self { verb, given, from: None, before: None };
        for name in params.names().filter(|name| *name != "verb") {
            let known = required.iter().chain(optional).find(|known| **known == name);
            let name = known.ok_or_else(|| format!("{} takes no {}", verb.name(), quoted(name)))?;
            let value = params.get(name).unwrap_or_default();
            if read.get(name).is_some() {
                return Err(format!("{name} is repeated"));
            }
            if !is_well_formed(name, &value) {
                return Err(format!("{} cannot be a {name}", quoted(&value)));
            }
            read.given.push((name, value.into()));
        }
        match (read.get(TOKEN), required.iter().find(|name| read.get(name).is_none())) {
            (Some(_), _) if read.given.len() > 2 => {
                return Err(format!("a {TOKEN} goes with no other argument than the verb"));
            }
            (None, Some(missing)) => return Err(format!("{missing} is missing")),
            _ => {}
        }
        let time = |name| read.get(name).map(|text| period(name, text)).transpose();
        let (from, until) = (time("from")?, time("until")?);
        match from.zip(until) {
            Some(((_, one), (_, other))) if one != other => {
                Err("from and until must both be dates, or both be times".into())
            }
            Some(((from, _), (until, _))) if from > until => Err("from is after until".into()),
            _ => {
                let end = |(start, length): (Timestamp, _)| start.checked_add(length).ok();
                Ok(Self { from: from.map(|(start, _)| start), before: until.and_then(end), ..read })
            }
        }
    }
}

fn verb(params: &Params) -> Result<Verb, String> {
    let names = || Verb::ALL.map(Verb::name).join(", ");
    match &params.all("verb").collect::<Vec<_>>()[..] {
        [] => Err(format!("the verb is missing; use one of {}", names())),
        [name] => (Verb::ALL.into_iter().find(|verb| verb.name() == name))
            .ok_or_else(|| format!("{} is not a verb; use one of {}", quoted(name), names())),
        _ => Err("the verb is repeated".into()),
    }
}

/// Whether a character may stand in a metadata prefix or a set's name.
pub fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte)
}

/// By the protocol's XML schema, which a reply that echoes the argument must be valid by.
fn is_well_formed(name: &str, value: &str) -> bool {
    let is_name = |name: &str| !name.is_empty() && name.bytes().all(is_unreserved);
    match name {
        PREFIX => is_name(value),
        SET => value.split(':').all(is_name),
        _ => !value.is_empty(),
    }
}

/// The start and the length of the day or the second that an argument names.
fn period(name: &str, text: &str) -> Result<(Timestamp, SignedDuration), String> {
    let fault = || format!("{name} is {}; write 2026-01-31 or 2026-01-31T12:00:00Z", quoted(text));
    let length = match &*text.replace(|sign: char| sign.is_ascii_digit(), "0") {
        "0000-00-00" => SignedDuration::from_hours(24),
        "0000-00-00T00:00:00Z" => SignedDuration::from_secs(1),
        _ => return Err(fault()),
    };
    let civil: DateTime = text.trim_end_matches('Z').parse().map_err(|_| fault())?;
    // Harvesters write the end of the year 9999 for "no limit", which is past the last timestamp.
    Ok((TimeZone::UTC.to_timestamp(civil).unwrap_or(Timestamp::MAX), length))
}
