//! One module a file format, and what a format has to provide.

pub mod dbc_json;
mod delimited;
pub mod iso2709;
pub mod json;
pub mod line;
mod lines;
pub mod marcxml;
mod markup;
pub mod mrk;

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::source::{Source, TooLong};
use super::warnings::Warnings;
use super::{Flavour, ReadOptions, Record, charset};

/// Markup and escapes can make 4 MiB of data sixteen times as long.
pub const MAX_TEXT_RECORD: usize = 64 << 20;

pub struct Syntax {
    pub name: &'static str,
    pub media_type: &'static str,
    pub extension: &'static str,
    /// Whether input that starts with these bytes is in this format.
    pub opens: fn(&[u8]) -> bool,
    pub parser: fn() -> Box<dyn Parser>,
    /// The most bytes of input that one record may take.
    pub max_record: usize,
    /// Appends a record whose leader is sound, or says why the format cannot hold it.
    pub write: fn(&mut String, &Record, Flavour) -> Result<(), String>,
    /// What goes before a record on its own.
    pub prologue: &'static str,
    /// What goes before, between and after the records of a collection.
    pub header: &'static str,
    pub separator: &'static str,
    pub footer: &'static str,
}

/// A record, or why it cannot be read.
pub type Parsed = Result<Record, String>;

pub trait Parser {
    /// Consumes input up to the end of the next record, or gives `None` at the end of a document.
    /// Outside a document, the window is not empty and does not start with padding.
    fn next(
        &mut self,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong>;

    /// Whether a collection is open, so that what follows belongs to this parser.
    fn is_inside_document(&self) -> bool {
        false
    }
}

/// What goes with the reading of one record.
pub struct Context {
    pub options: ReadOptions,
    /// Where the record begins. A parser that passes over something first moves it on.
    pub offset: u64,
    pub warnings: Warnings,
    /// Set by a parser that knows there is no control character in any value.
    pub is_text_clean: bool,
    /// The encoding that the stream has settled, whatever is stated or declared.
    settled: Option<&'static Encoding>,
}

impl Context {
    pub fn new(options: ReadOptions, source: &Source) -> Self {
        let warnings = Warnings::default();
        Self {
            options,
            offset: source.offset(),
            warnings,
            is_text_clean: false,
            settled: source.encoding(),
        }
    }

    /// Decodes a record in a text format. `declared` is the encoding that its file names.
    fn decode<'a>(&mut self, bytes: &'a [u8], declared: Option<&'static Encoding>) -> Cow<'a, str> {
        let stated = self.settled.map(|_| charset::Charset::Utf8).or(self.options.charset);
        charset::decode_text(bytes, stated, declared, &mut self.warnings)
    }
}
