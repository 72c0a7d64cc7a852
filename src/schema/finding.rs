use std::fmt;

use serde::{Deserialize, Serialize};

use crate::marc::{Record, Text};
use crate::messages::Message;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Never blocks a save.
    Warning,
    /// A cataloguing error, which blocks a save unless overridden.
    Error,
    /// The record cannot be stored as it is.
    Fatal,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Error => "error",
            Self::Fatal => "fatal",
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// One thing that is wrong with a record.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Finding {
    pub severity: Severity,
    /// Stable, unlike the message. A rule's findings have the rule's name.
    pub code: &'static str,
    /// The field's position from 0, in the record as sent.
    pub field: Option<usize>,
    /// The subfield's position from 0, in that field.
    pub subfield: Option<usize>,
    /// The documentation of the field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    #[serde(skip)]
    pub message: Message,
    /// `None` if no schema made it.
    #[serde(skip)]
    pub origin: Option<Box<Origin>>,
}

impl Finding {
    /// One about the record as a whole, which no schema made.
    pub fn new(severity: Severity, code: &'static str, message: Message) -> Self {
        Self { severity, code, field: None, subfield: None, url: None, message, origin: None }
    }

    /// The tag and the subfield code that it points at. A faulty one may be of any length, and is
    /// repeated in each of its field's findings, so it is cut short.
    pub fn tag_and_code_in<'a>(&self, sent: &'a Record) -> (Option<&'a str>, Option<&'a str>) {
        const LONGEST: usize = 20;
        let short = |text: &'a Text| &text[..text.floor_char_boundary(LONGEST)];
        let field = self.field.and_then(|at| sent.fields.get(at));
        let subfield = field.zip(self.subfield).and_then(|(it, at)| it.subfields().get(at));
        (field.map(|it| short(&it.tag)), subfield.map(|it| short(&it.code)))
    }
}

/// The schema that made a finding, and the field of it that the finding is about.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Origin {
    pub schema: Text,
    pub tag: Option<Text>,
}
