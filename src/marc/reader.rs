//! Reads records from a stream in any format, one at a time.

use std::io::{self, Read};

use serde::{Deserialize, Serialize};

use super::formats::iso2709::{FIELD_END, RECORD_END};
use super::formats::{Context, MAX_TEXT_RECORD, Parser};
use super::source::{Source, TooLong};
use super::warnings::Warnings;
use super::{Charset, Flavour, Format, Record, direction, foreign, structure};

/// How much input a format is recognised by.
const HEAD: usize = 4096;

/// What the caller states. Anything left out is detected, record by record.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct ReadOptions {
    pub from: Option<Format>,
    pub flavour: Option<Flavour>,
    pub charset: Option<Charset>,
    /// Leaves a broken leader, tag, indicator or code as it is, for a validator to find.
    /// Otherwise it is repaired with a warning, or the record is skipped.
    pub keep_faults: bool,
}

/// A record's place in the input, and what was found there.
#[derive(Debug)]
pub struct Placed {
    /// From 1, counting skipped records too.
    pub number: u64,
    /// From 0, in bytes of the uncompressed input.
    pub offset: u64,
    /// The record, or why it was skipped.
    pub outcome: Result<Loaded, String>,
}

#[derive(Debug)]
pub struct Loaded {
    pub record: Record,
    pub flavour: Flavour,
    /// What was repaired or guessed.
    pub warnings: Vec<String>,
}

/// A fault of the input as a whole. Nothing follows it.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(
        "this is not MARCXML, marcXchange, ISO 2709, MARC-in-JSON, DBC's JSON, line format or .mrk"
    )]
    UnknownFormat,
    #[error("this is not MARCXML or another format that can be read, but {what}; {advice}")]
    Foreign { what: &'static str, advice: &'static str },
    #[error("it has zero bytes in place of records, as a copy has that was interrupted")]
    OnlyZeros,
}

pub struct Reader<'a> {
    source: Source<'a>,
    options: ReadOptions,
    current: Option<(Format, Box<dyn Parser>)>,
    count: u64,
    stopped: bool,
}

impl<'a> Reader<'a> {
    /// The input may be compressed with gzip, and needs no buffer.
    pub fn new(input: impl Read + 'a, options: ReadOptions) -> Result<Self, ReadError> {
        Ok(Self::over(Source::unzipping(input)?, options))
    }

    fn over(source: Source<'a>, options: ReadOptions) -> Self {
        let current = options.from.map(|format| (format, (format.syntax().parser)()));
        Self { source, options, current, count: 0, stopped: false }
    }

    /// The one record of an input that must hold no other.
    pub fn only_record(self) -> Result<Loaded, String> {
        let mut outcomes = self.map(|entry| entry.map_err(|error| error.to_string())?.outcome);
        let loaded = outcomes.next().ok_or("there is no record")??;
        match outcomes.next().transpose()? {
            Some(_) => Err("there is more than one record; send one at a time".into()),
            None => Ok(loaded),
        }
    }

    fn limit(&self) -> usize {
        self.current.as_ref().map_or(MAX_TEXT_RECORD, |(format, _)| format.syntax().max_record)
    }

    fn read(&mut self) -> Result<Option<Result<Placed, ReadError>>, TooLong> {
        self.source.allow(self.limit());
        loop {
            if !self.current.as_ref().is_some_and(|(_, parser)| parser.is_inside_document()) {
                if !self.source.skip_padding()? {
                    let is_wiped = self.count == 0 && self.source.has_skipped_zeros();
                    return Ok(is_wiped.then_some(Err(ReadError::OnlyZeros)));
                }
                if self.count == 0
                    && let Some((what, advice)) = foreign::identify(self.source.at_least(HEAD)?)
                {
                    return Ok(Some(Err(ReadError::Foreign { what, advice })));
                }
                if self.options.from.is_none() {
                    self.detect()?;
                }
            }
            let Some((_, parser)) = &mut self.current else {
                return Ok(Some(Err(ReadError::UnknownFormat)));
            };
            let mut context = Context::new(self.options, &self.source);
            if let Some(parsed) = parser.next(&mut self.source, &mut context)? {
                let outcome = parsed.and_then(|mut record| {
                    if !context.is_text_clean {
                        structure::repair_text(&mut record, &mut context.warnings);
                    }
                    load(record, self.options, context.warnings)
                });
                return Ok(Some(Ok(self.entry(context.offset, outcome))));
            }
        }
    }

    /// Chooses the format. It can change between records, as when files are joined with `cat`.
    fn detect(&mut self) -> Result<(), TooLong> {
        let head = self.source.at_least(HEAD)?;
        let head = &head[..head.len().min(HEAD)];
        let opened_by = |head| Format::ALL.iter().find(|format| (format.syntax().opens)(head));
        let found = match &self.current {
            Some((format, _)) if (format.syntax().opens)(head) => None,
            // A piece of a damaged ISO 2709 record may look like anything.
            Some((Format::Iso2709, _)) if first_line(head).contains(&FIELD_END) => None,
            Some(_) => opened_by(head),
            // The first record may be damaged, or come after a heading.
            None => opened_by(head).or_else(|| {
                let mut pieces = head.split(|byte| matches!(*byte, b'\n' | RECORD_END));
                pieces.find_map(opened_by)
            }),
        };
        if let Some(&format) = found {
            let limit = self.limit();
            self.current = Some((format, (format.syntax().parser)()));
            if self.limit() < limit {
                self.source.allow(self.limit());
            }
        }
        Ok(())
    }

    fn entry(&mut self, offset: u64, outcome: Result<Loaded, String>) -> Placed {
        self.count += 1;
        Placed { number: self.count, offset, outcome }
    }
}

/// Whether the bytes begin as a file of records does, in any format or compressed.
pub fn opens_records(bytes: &[u8]) -> bool {
    let head = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    let head = &head[..head.len().min(HEAD)];
    head.starts_with(super::gzip::MAGIC) || Format::ALL.iter().any(|it| (it.syntax().opens)(head))
}

impl Iterator for Reader<'_> {
    type Item = Result<Placed, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.stopped {
            return None;
        }
        let Ok(item) = self.read() else {
            self.stopped = true;
            let cause = format!(
                "no record ends within the limit of {} MiB, so the rest of the input was not read",
                self.limit() >> 20
            );
            return Some(Ok(self.entry(self.source.offset(), Err(cause))));
        };
        // A record that runs up to a failure may be missing its end.
        let item = self.source.failure().map(|error| Err(error.into())).or(item);
        self.stopped = !matches!(item, Some(Ok(_)));
        item
    }
}

/// Reads bytes that hold exactly one record, such as a request's body. XML must be one
/// well-formed document. `format` takes the place of `options.from`.
pub fn read_one(bytes: &[u8], format: Format, options: ReadOptions) -> Result<Loaded, String> {
    if matches!(format, Format::Marcxml | Format::Marcxchange) {
        let text = crate::xml::decode(bytes, None).map_err(|error| error.to_string())?;
        let record = super::xml::parse_one(&text).map_err(|error| error.to_string())?;
        return load(record, options, Warnings::default());
    }
    let source = Source::new(bytes).map_err(|error| error.to_string())?;
    Reader::over(source, ReadOptions { from: Some(format), ..options }).only_record()
}

fn first_line(head: &[u8]) -> &[u8] {
    &head[..memchr::memchr(b'\n', head).unwrap_or(head.len())]
}

fn load(
    mut record: Record,
    options: ReadOptions,
    mut warnings: Warnings,
) -> Result<Loaded, String> {
    direction::unmark_structure(&mut record);
    let flavour = options.flavour.unwrap_or_else(|| Flavour::detect(&record));
    if !options.keep_faults {
        structure::repair(&mut record, flavour, &mut warnings)?;
    }
    Ok(Loaded { record, flavour, warnings: warnings.into_list() })
}
