//! A fault in a document, with its line and column.

#[derive(Debug, Clone, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
pub struct Error {
    pub line: usize,
    pub column: usize,
    pub cause: String,
}

impl Error {
    #[cold]
    pub(super) fn at(source: &str, offset: usize, cause: impl Into<String>) -> Self {
        let before = &source[..source.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        // A cause may quote a name from the document, and a name can be megabytes long.
        let mut cause = cause.into();
        if cause.len() > 400 {
            cause.truncate(cause.floor_char_boundary(400));
            cause.push('…');
        }
        let (line, column) =
            (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1);
        Self { line, column, cause }
    }
}
