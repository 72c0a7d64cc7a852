//! Writes records in any format, always in UTF-8.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{Flavour, Format, Record, leader, structure};

const FLUSH_AT: usize = 64 * 1024;

/// Why a format cannot hold a record.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unwritable(pub(super) String);

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Nothing of the record was written, and the writer can go on.
    #[error(transparent)]
    Unwritable(#[from] Unwritable),
}

/// Writes a collection, which is complete only after [`Writer::finish`]. It has its own buffer.
pub struct Writer<W> {
    output: W,
    format: Format,
    pending: String,
    is_empty: bool,
}

impl<W: Write> Writer<W> {
    pub fn new(output: W, format: Format) -> Self {
        Self { output, format, pending: format.syntax().header.into(), is_empty: true }
    }

    pub fn write(&mut self, record: &Record, flavour: Flavour) -> Result<(), WriteError> {
        let (syntax, before) = (self.format.syntax(), self.pending.len());
        if !self.is_empty {
            self.pending.push_str(syntax.separator);
        }
        if let Err(cause) = append(&mut self.pending, record, flavour, self.format) {
            self.pending.truncate(before);
            return Err(cause.into());
        }
        self.is_empty = false;
        if self.pending.len() >= FLUSH_AT {
            self.output.write_all(self.pending.as_bytes())?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Closes the collection, flushes the output and gives it back.
    pub fn finish(mut self) -> io::Result<W> {
        self.pending.push_str(self.format.syntax().footer);
        self.output.write_all(self.pending.as_bytes())?;
        self.output.flush()?;
        Ok(self.output)
    }
}

/// One record on its own, with no collection around it.
pub fn to_bytes(record: &Record, flavour: Flavour, format: Format) -> Result<Vec<u8>, Unwritable> {
    let mut out = String::from(format.syntax().prologue);
    append(&mut out, record, flavour, format)?;
    Ok(out.into_bytes())
}

fn append(
    out: &mut String,
    record: &Record,
    flavour: Flavour,
    format: Format,
) -> Result<(), Unwritable> {
    let mut record = Cow::Borrowed(record);
    if record.leader.as_bytes() != leader::repaired(&record.leader, flavour) {
        leader::repair(record.to_mut(), flavour);
    }
    if let Some(mended) = structure::unimarc_in_unicode(&record, flavour) {
        record.to_mut().field_mut("100").into_iter().for_each(|field| field.set("a", &*mended));
    }
    (format.syntax().write)(out, &record, flavour).map_err(Unwritable)
}
