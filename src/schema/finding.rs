use std::fmt;

use serde::{Deserialize, Serialize};

use crate::marc::Text;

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
    pub message: String,
    /// `None` if no schema made it.
    #[serde(skip)]
    pub origin: Option<Box<Origin>>,
}

/// The schema that made a finding, and the field of it that the finding is about.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Origin {
    pub schema: Text,
    pub tag: Option<Text>,
}
