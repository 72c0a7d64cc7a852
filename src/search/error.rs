use crate::store;

/// The entries of SRU's list of diagnostics that this server gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Diagnostic {
    General = 1,
    Unavailable = 2,
    Authentication = 3,
    Operation = 4,
    Version = 5,
    ParameterValue = 6,
    MissingParameter = 7,
    Parameter = 8,
    Syntax = 10,
    QueryTooLong = 12,
    Parentheses = 13,
    ContextSet = 15,
    Index = 16,
    Relation = 19,
    RelationModifier = 20,
    EmptyTerm = 27,
    Masking = 28,
    MaskTooShort = 29,
    TooManyMasks = 30,
    AnchorPosition = 32,
    TermFormat = 36,
    TooManyTerms = 38,
    Proximity = 39,
    BooleanModifier = 46,
    FirstRecordPosition = 61,
    RecordSchema = 66,
    RecordPacking = 71,
    XPath = 72,
    SortSequence = 82,
    TooManySortKeys = 84,
    SortIndex = 88,
    ResponsePosition = 120,
    TooManyScanTerms = 121,
}

/// Why a search was not answered.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub diagnostic: Diagnostic,
    /// What SRU prescribes for the diagnostic: mostly the name or the limit in question.
    pub details: String,
    pub message: String,
}

impl Error {
    pub fn new(diagnostic: Diagnostic, details: impl ToString, message: impl Into<String>) -> Self {
        Self { diagnostic, details: details.to_string(), message: message.into() }
    }

    /// An error about something that the user wrote, which then opens the message.
    pub fn about(diagnostic: Diagnostic, written: &str, complaint: &str) -> Self {
        let shown = &written[..written.floor_char_boundary(100)];
        Self::new(diagnostic, shown, format!("\"{shown}\" {complaint}"))
    }

    pub(super) fn unavailable(cause: impl ToString) -> Self {
        Self::new(Diagnostic::Unavailable, "", cause.to_string())
    }

    /// Whether the fault is the server's, so that the same query may succeed later.
    pub fn is_unavailable(&self) -> bool {
        self.diagnostic == Diagnostic::Unavailable
    }
}

impl From<store::Error> for Error {
    fn from(cause: store::Error) -> Self {
        Self::unavailable(cause)
    }
}

impl From<crate::limits::Exceeded> for Error {
    fn from(cause: crate::limits::Exceeded) -> Self {
        Self::unavailable(cause)
    }
}

impl From<tantivy::TantivyError> for Error {
    fn from(cause: tantivy::TantivyError) -> Self {
        Self::unavailable(format!("the search index cannot be read: {cause}"))
    }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        tantivy::TantivyError::from(cause).into()
    }
}
