//! A record as the editor's script holds it.

use serde::{Deserialize, Serialize};

use crate::marc::{Content, Field, Record, Subfield, Text};

#[derive(Serialize, Deserialize)]
pub struct Sheet {
    leader: Text,
    fields: Vec<SheetField>,
}

/// A control field is one subfield without a code, and has no indicators.
#[derive(Serialize, Deserialize)]
pub struct SheetField {
    tag: Text,
    indicators: Option<Text>,
    subfields: Vec<SheetSubfield>,
}

#[derive(Serialize, Deserialize)]
struct SheetSubfield {
    code: Text,
    value: Text,
}

impl From<&Record> for Sheet {
    fn from(record: &Record) -> Self {
        Self {
            leader: record.leader.clone(),
            fields: record.fields.iter().map(Into::into).collect(),
        }
    }
}

impl From<Sheet> for Record {
    fn from(sheet: Sheet) -> Self {
        Self { leader: sheet.leader, fields: sheet.fields.into_iter().map(Into::into).collect() }
    }
}

impl From<&Field> for SheetField {
    fn from(field: &Field) -> Self {
        let part =
            |code: &str, value: &str| SheetSubfield { code: code.into(), value: value.into() };
        let (indicators, subfields) = match &field.content {
            Content::Control(value) => (None, vec![part("", value)]),
            Content::Data { indicators, subfields } => (
                Some(indicators.clone()),
                subfields.iter().map(|subfield| part(&subfield.code, &subfield.value)).collect(),
            ),
        };
        Self { tag: field.tag.clone(), indicators, subfields }
    }
}

impl From<SheetField> for Field {
    fn from(SheetField { tag, indicators, subfields }: SheetField) -> Self {
        let parts = subfields.into_iter();
        match indicators {
            None => Self::control(tag, parts.map(|part| part.value).collect::<Text>()),
            Some(indicators) => Self::data(
                tag,
                indicators,
                parts.map(|it| Subfield::new(it.code, it.value)).collect(),
            ),
        }
    }
}
