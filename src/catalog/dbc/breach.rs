//! How one of DBC's rules turns a save down.

use crate::messages::{self, Message};

/// It has no position in the record, as at DBC.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Breach {
    /// `docs/dbc-rules.md` lists them.
    pub code: &'static str,
    /// The sender is not allowed this. Otherwise it clashes with what is stored, whoever sends it.
    pub lacks_right: bool,
    /// One, but for notes and subjects, where DBC gives one for each field.
    pub messages: Vec<Message>,
}

impl Breach {
    /// The code of an enrichment that adds nothing. `updateRecord` calls that a success, but the
    /// other doors must answer a save with a record, and there is none.
    pub const EMPTY_ENRICHMENT: &str = "empty-enrichment";

    pub fn empty_enrichment() -> Self {
        Self::conflict(Self::EMPTY_ENRICHMENT, messages::empty_enrichment())
    }

    pub(super) fn no_right(code: &'static str, message: Message) -> Self {
        Self { code, lacks_right: true, messages: vec![message] }
    }

    pub(super) fn conflict(code: &'static str, message: Message) -> Self {
        Self { code, lacks_right: false, messages: vec![message] }
    }

    pub fn message(&self) -> Message {
        Message::joined(self.messages.iter().cloned(), " | ")
    }
}
