//! Rules on the form of one value.

use jiff::civil::{Date, Time};

use super::Check;
use super::params::{Params, Read};
use crate::marc::numbers::{is_faust, is_isbn10, is_isbn13, is_issn, isbn_key};
use crate::marc::{Field, Subfield, Text};
use crate::messages::{self, Message};
use crate::schema::model::is_number;
use crate::schema::validate::Site;

/// A test of a value, and what a value that passes it is.
struct Form(fn(&str) -> bool, Message);

impl Check for Form {
    fn describe(&self, _: char) -> String {
        format!("The value must be {}.", self.1.english())
    }

    fn subfield(&self, site: &Site, _: &Field, subfield: &Subfield) {
        if !self.0(&subfield.value) {
            site.fail(messages::value_is_not(&subfield.value, self.1.clone()));
        }
    }
}

fn form(passes: fn(&str) -> bool, noun: Message) -> Read {
    Ok(Box::new(Form(passes, noun)))
}

fn without(value: &str, unwanted: impl Fn(char) -> bool) -> Text {
    value.chars().filter(|&char| !unwanted(char)).collect()
}

pub fn faust(_: &mut Params) -> Read {
    form(is_faust, messages::a_faust_number())
}

pub fn isbn10(_: &mut Params) -> Read {
    form(
        |value| is_isbn10(&without(value, |char| char == '-' || char == ' ')),
        messages::an_isbn10(),
    )
}

pub fn isbn13(_: &mut Params) -> Read {
    form(is_isbn13, messages::an_isbn13())
}

/// As MARC 21 has it, where a qualifier or punctuation may follow: `0-14-044913-2 (pbk.) :`.
pub fn isbn(_: &mut Params) -> Read {
    let passes = |value: &str| isbn_key(value).is_some_and(|key| is_isbn13(&key));
    form(passes, messages::an_isbn())
}

pub fn issn(_: &mut Params) -> Read {
    form(|value| is_issn(&without(value, |char| char == '-')), messages::an_issn())
}

pub fn year(_: &mut Params) -> Read {
    let passes = |value: &str| {
        let year = without(value, char::is_whitespace);
        year.len() == 4 && year.trim_end_matches('?').bytes().all(|byte| byte.is_ascii_digit())
    };
    form(passes, messages::a_year())
}

pub fn digits(_: &mut Params) -> Read {
    form(is_number, messages::a_number())
}

pub fn system_number(_: &mut Params) -> Read {
    let passes = |value: &str| {
        let source = value.strip_prefix('(').and_then(|rest| rest.split_once(')'));
        source.is_some_and(|(source, _)| !source.is_empty() && !source.contains('('))
    };
    form(passes, messages::a_system_number())
}

pub fn dk5(_: &mut Params) -> Read {
    let passes = |value: &str| {
        let separator = |byte: &u8| b".-:".contains(byte);
        let mark = match value.as_bytes() {
            [b'0'..=b'9', b'0'..=b'9'] => true,
            [b'0'..=b'9', b'0'..=b'9', first, b'0'..=b'9', rest @ ..] => {
                separator(first) && rest.iter().all(|byte| byte.is_ascii_digit() || separator(byte))
            }
            _ => false,
        };
        mark || {
            let text = value.to_lowercase();
            text == "sk" || text.contains("uden klassem") || text.contains("ny titel")
        }
    };
    form(passes, messages::a_dk5_mark())
}

pub fn date(params: &mut Params) -> Read {
    if params.optional("time", "allowLong")?.unwrap_or(false) {
        form(|value| is_date(value) || is_date_and_time(value), messages::a_date_or_time())
    } else {
        form(is_date, messages::a_date())
    }
}

fn is_date(value: &str) -> bool {
    let date = || Date::new(value[..4].parse().ok()?, pair(value, 4)?, pair(value, 6)?).ok();
    value.len() == 8 && is_number(value) && date().is_some()
}

fn is_date_and_time(value: &str) -> bool {
    let time = || Time::new(pair(value, 8)?, pair(value, 10)?, pair(value, 12)?, 0).ok();
    value.len() == 14 && is_number(value) && is_date(&value[..8]) && time().is_some()
}

fn pair(digits: &str, at: usize) -> Option<i8> {
    digits.get(at..at + 2)?.parse().ok()
}

struct Length {
    min: Option<u32>,
    max: Option<u32>,
}

pub fn length(params: &mut Params) -> Read {
    let (min, max) = (params.optional("min", "min")?, params.optional("max", "max")?);
    if min.zip(max).is_some_and(|(min, max)| min > max) {
        return Err(params.problem("min is greater than max"));
    }
    Ok(Box::new(Length { min, max }))
}

impl Length {
    fn allowed(&self) -> Message {
        match (self.min, self.max) {
            (Some(min), Some(max)) if min == max => min.to_string().into(),
            (Some(min), Some(max)) => messages::from_to(min, max),
            (None, Some(max)) => messages::at_most(max),
            (min, None) => messages::at_least(min.unwrap_or(0)),
        }
    }

    fn measure(&self, site: &Site, value: &str) {
        // In UTF-16 units, as DBC counts.
        let length: u32 = value.encode_utf16().count().try_into().unwrap_or(u32::MAX);
        if !(self.min.unwrap_or(0)..=self.max.unwrap_or(u32::MAX)).contains(&length) {
            site.fail(messages::wrong_length(value, length, self.allowed()));
        }
    }
}

impl Check for Length {
    fn describe(&self, _: char) -> String {
        format!("The value must have {} characters.", self.allowed().english())
    }

    fn field(&self, site: &Site, field: &Field) {
        if let Some(value) = field.control_value() {
            self.measure(site, value);
        }
    }

    fn subfield(&self, site: &Site, _: &Field, subfield: &Subfield) {
        self.measure(site, &subfield.value);
    }
}
