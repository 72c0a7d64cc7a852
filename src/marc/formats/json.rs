//! MARC-in-JSON: an object, an array of them, or objects one after another.
//! A record among them that is in DBC's JSON is read as that.

use std::fmt::{self, Write};

use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};

use super::{Context, MAX_TEXT_RECORD, Parsed, Parser, Syntax, dbc_json};
use crate::marc::source::{Source, TooLong};
use crate::marc::xml::INDICATORS;
use crate::marc::{Content, Field, Flavour, Record, Subfield, Text, direction, quoted};

/// How far past a brace its first key is looked for.
const KEY_REACH: usize = 80;

pub const SYNTAX: Syntax = Syntax {
    name: "json",
    media_type: "application/marc-in-json",
    extension: "json",
    opens: |head| match head {
        [b'[', rest @ ..] => matches!(rest.trim_ascii_start(), [] | [b'{' | b']', ..]),
        [b'{', rest @ ..] => matches!(rest.trim_ascii_start(), [] | [b'"' | b'}', ..]),
        _ => false,
    },
    parser: || Box::new(Json { in_array: false }),
    max_record: MAX_TEXT_RECORD,
    write,
    prologue: "",
    header: "[\n",
    separator: ",\n",
    footer: "\n]\n",
};

struct Json {
    in_array: bool,
}

impl Parser for Json {
    fn next(
        &mut self,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong> {
        if !source.skip_padding()? {
            self.in_array = false;
            return Ok(Some(Err("the input ends before the array is closed".into())));
        }
        context.offset = source.offset();
        match (source.window()[0], self.in_array) {
            (b'[', false) => self.in_array = true,
            (b']', true) => self.in_array = false,
            (b',', _) => {}
            _ => {
                let (length, line) = (value_length(source)?, source.line());
                return Ok(Some(parse(&context.decode(source.take(length), None), line)));
            }
        }
        source.take(1);
        Ok(None)
    }

    fn is_inside_document(&self) -> bool {
        self.in_array
    }
}

/// Where the value at the start of the window ends. A broken one ends where a record begins.
fn value_length(source: &mut Source) -> Result<usize, TooLong> {
    let is_object = source.window()[0] == b'{';
    let (mut at, mut depth, mut in_string) = (0, 0_usize, false);
    let is_syntax = |byte: &u8| matches!(byte, b'{' | b'}' | b'"' | b'\\');
    while let Some(found) = source.find(at, |bytes| bytes.iter().position(is_syntax))? {
        at = found + 1;
        let byte = source.window()[found];
        match byte {
            b'{' if found > 0 && opens_record(source.ahead(at, KEY_REACH)?) => return Ok(found),
            b'\\' => at += usize::from(matches!(source.ahead(at, 1)?, [b'"' | b'\\', ..])),
            b'"' => in_string = !in_string,
            _ if in_string || !is_object => {}
            b'{' => depth += 1,
            _ if depth == 1 => return Ok(at),
            _ => depth -= 1,
        }
    }
    Ok(source.window().len())
}

fn opens_record(after_brace: &[u8]) -> bool {
    let key = after_brace[..after_brace.len().min(KEY_REACH)].trim_ascii_start();
    key.starts_with(b"\"leader\"") || key.starts_with(b"\"fields\"")
}

#[derive(serde::Deserialize)]
#[serde(expecting = "a record: an object with \"leader\" and \"fields\"")]
struct JsonRecord {
    leader: Option<Text>,
    fields: Vec<Named<Content>>,
}

fn parse(text: &str, first_line: usize) -> Parsed {
    let fault = |format: &str, error: serde_json::Error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause = &cause[..cause.floor_char_boundary(200)];
        format!("line {}: not {format}: {cause}", first_line + error.line().saturating_sub(1))
    };
    let text = text.trim_ascii_end();
    let JsonRecord { leader, fields } = match serde_json::from_str(text) {
        Ok(record) => record,
        Err(error)
            if error.is_syntax()
                && let Some(mended) = without_loose_marks(text) =>
        {
            return parse(&mended, first_line);
        }
        Err(error) => {
            return dbc_json::parse(text).map_err(|other| match dbc_json::is_meant(text) {
                true => fault("DBC's JSON", other),
                false => fault("MARC-in-JSON", error),
            });
        }
    };
    let fields = fields.into_iter().map(|Named(tag, content)| Field { tag, content });
    Ok(Record { leader: leader.unwrap_or_default(), fields: fields.collect() })
}

/// The text without the direction marks that stand outside its strings, if it has any.
fn without_loose_marks(text: &str) -> Option<String> {
    let (mut mended, mut in_string, mut is_escaped) = (text.to_owned(), false, false);
    mended.retain(|sign| {
        in_string ^= sign == '"' && !is_escaped;
        is_escaped = sign == '\\' && !is_escaped;
        in_string || !direction::is_mark(sign)
    });
    (mended.len() < text.len()).then_some(mended)
}

/// An object with one member, whose name is a tag or a code.
struct Named<T>(Text, T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(NamedVisitor(std::marker::PhantomData))
    }
}

struct NamedVisitor<T>(std::marker::PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for NamedVisitor<T> {
    type Value = Named<T>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object with one tag or subfield code")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Named<T>, A::Error> {
        let (name, value) = map.next_entry()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        match map.next_key::<IgnoredAny>()? {
            Some(_) => Err(de::Error::invalid_length(2, &self)),
            None => Ok(Named(name, value)),
        }
    }
}

impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ContentVisitor)
    }
}

struct ContentVisitor;

impl<'de> Visitor<'de> for ContentVisitor {
    type Value = Content;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a control field's text, or an object with indicators and \"subfields\"")
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Content, E> {
        Ok(Content::Control(value.into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Content, A::Error> {
        let mut indicators = Vec::new();
        let mut subfields: Option<Vec<Named<Text>>> = None;
        while let Some(key) = map.next_key::<Text>()? {
            if let Some(at) = INDICATORS.iter().position(|name| key == name) {
                let given = map.next_value::<Option<Text>>()?.unwrap_or_default();
                let given = direction::unmarked(&given);
                if given.chars().nth(1).is_some() {
                    let cause = format!("{key} is {}, not one character", quoted(&given));
                    return Err(de::Error::custom(cause));
                }
                indicators.resize(indicators.len().max(at + 1), ' ');
                indicators[at] = given.chars().next().unwrap_or(' ');
            } else if key != "subfields" {
                map.next_value::<IgnoredAny>()?;
            } else if subfields.replace(map.next_value()?).is_some() {
                return Err(de::Error::duplicate_field("subfields"));
            }
        }
        let subfields = subfields.ok_or_else(|| de::Error::missing_field("subfields"))?;
        let subfields = subfields.into_iter().map(|Named(code, value)| Subfield { code, value });
        Ok(Content::Data {
            indicators: indicators.iter().collect(),
            subfields: subfields.collect(),
        })
    }
}

fn write(out: &mut String, record: &Record, _: Flavour) -> Result<(), String> {
    out.push_str("{\"leader\":");
    push_string(out, &record.leader);
    out.push_str(",\"fields\":");
    push_list(out, &record.fields, |field| &field.tag, push_content);
    out.push('}');
    Ok(())
}

fn push_content(out: &mut String, field: &Field) {
    if let Some(value) = field.control_value() {
        return push_string(out, value);
    }
    out.push('{');
    for (name, indicator) in INDICATORS.iter().zip(field.padded_indicators()) {
        out.extend(["\"", name, "\":"]);
        push_string(out, indicator.encode_utf8(&mut [0; 4]));
        out.push(',');
    }
    out.push_str("\"subfields\":");
    push_list(out, field.subfields(), |sub| &sub.code, |out, sub| push_string(out, &sub.value));
    out.push('}');
}

/// Appends `[{name: value}, …]`.
fn push_list<T>(
    out: &mut String,
    items: &[T],
    name: impl Fn(&T) -> &Text,
    push_value: impl Fn(&mut String, &T),
) {
    out.push('[');
    for (index, item) in items.iter().enumerate() {
        out.push_str(if index == 0 { "{" } else { ",{" });
        push_string(out, name(item));
        out.push(':');
        push_value(out, item);
        out.push('}');
    }
    out.push(']');
}

fn push_string(out: &mut String, text: &str) {
    if text.bytes().fold(false, |any, byte| any | (byte < b' ') | (byte == b'"') | (byte == b'\\'))
    {
        _ = write!(out, "{}", serde_json::Value::from(text));
    } else {
        out.extend(["\"", text, "\""]);
    }
}
