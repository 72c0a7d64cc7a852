//! A window on a stream of bytes. It undoes gzip and UTF-16, knows its place in the input, and
//! keeps the one limit that bounds every reader's memory and time.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{direction, gzip};

const CHUNK: usize = 64 * 1024;
/// The most bytes that an invisible mark has in UTF-8.
const LONGEST_MARK: usize = 3;
/// Stands for a broken UTF-16 unit. It is never valid UTF-8, so the record gets a warning.
const BROKEN_UNIT: u8 = 0xFF;

/// The input went on past the limit without completing a record.
#[derive(Debug)]
pub struct TooLong;

pub struct Source<'a> {
    input: Box<dyn Read + 'a>,
    utf16: Option<Decoder>,
    chunk: Box<[u8]>,
    buffer: Vec<u8>,
    /// Where the window begins in the buffer.
    start: usize,
    offset: u64,
    line: usize,
    /// How many more bytes may be read for the current record.
    allowance: usize,
    ended: bool,
    has_skipped_zeros: bool,
    /// Held back until the records before it have been read.
    failure: Option<io::Error>,
}

impl<'a> Source<'a> {
    /// Opens input that may be compressed.
    pub fn unzipping(input: impl Read + 'a) -> io::Result<Self> {
        let (head, input) = peek(input)?;
        if head.starts_with(gzip::MAGIC) {
            Self::new(gzip::Members::new(input))
        } else {
            Self::new(input)
        }
    }

    pub fn new(input: impl Read + 'a) -> io::Result<Self> {
        let (head, input) = peek(input)?;
        let utf16: Option<&Encoding> = match head[..] {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0] => Some(UTF_16LE),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F] => Some(UTF_16BE),
            _ => None,
        };
        Ok(Self {
            input: Box::new(input),
            utf16: utf16.map(Encoding::new_decoder_without_bom_handling),
            chunk: vec![0; CHUNK].into(),
            buffer: Vec::new(),
            start: 0,
            offset: 0,
            line: 1,
            allowance: 0,
            ended: false,
            has_skipped_zeros: false,
            failure: None,
        })
    }

    /// The encoding of the window, if the stream itself has settled it.
    pub fn encoding(&self) -> Option<&'static Encoding> {
        self.utf16.as_ref().map(|_| UTF_8)
    }

    /// Where the window begins, in bytes of the uncompressed input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn line(&self) -> usize {
        self.line
    }

    /// Starts a record, which may take up to `limit` bytes.
    pub fn allow(&mut self, limit: usize) {
        self.allowance = limit;
    }

    /// What has been read and not yet consumed.
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// The window, widened to at least `length` bytes unless the input ends first.
    pub fn at_least(&mut self, length: usize) -> Result<&[u8], TooLong> {
        while self.window().len() < length && self.widen()? {}
        Ok(self.window())
    }

    /// The first place at or after `from` where `search` finds its byte.
    pub fn find(
        &mut self,
        mut from: usize,
        search: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<Option<usize>, TooLong> {
        loop {
            if let Some(found) = self.window().get(from..).and_then(&search) {
                return Ok(Some(from + found));
            }
            from = from.max(self.window().len());
            if !self.widen()? {
                return Ok(None);
            }
        }
    }

    /// The bytes from `at` on: at least `length` of them, unless the input ends first.
    pub fn ahead(&mut self, at: usize, length: usize) -> Result<&[u8], TooLong> {
        Ok(self.at_least(at + length)?.get(at..).unwrap_or_default())
    }

    /// Consumes the start of the window, and gives it.
    pub fn take(&mut self, length: usize) -> &[u8] {
        let taken = &self.buffer[self.start..self.start + length];
        self.start += length;
        self.line += memchr::memchr_iter(b'\n', taken).count();
        self.offset += match self.utf16 {
            Some(_) => taken.iter().copied().map(utf16_width).sum(),
            None => length as u64,
        };
        taken
    }

    /// Consumes what tools leave between records. False if the input has ended.
    pub fn skip_padding(&mut self) -> Result<bool, TooLong> {
        loop {
            let window = self.at_least(LONGEST_MARK)?;
            let is_padding = |byte: &&u8| matches!(byte, 0 | b'\t'..=b'\r' | 0x1A | 0x1D | b' ');
            let length = match window.iter().take_while(is_padding).count() {
                0 => window.len() - direction::after_marks(window).len(),
                length => length,
            };
            if length == 0 {
                return Ok(!window.is_empty());
            }
            self.has_skipped_zeros |= self.window()[..length].contains(&0);
            self.take(length);
        }
    }

    /// Whether there have been zero bytes among the padding.
    pub fn has_skipped_zeros(&self) -> bool {
        self.has_skipped_zeros
    }

    /// The error that cut the input short, once everything before it is consumed.
    pub fn failure(&mut self) -> Option<io::Error> {
        if self.window().is_empty() { self.failure.take() } else { None }
    }

    fn widen(&mut self) -> Result<bool, TooLong> {
        if self.ended {
            return Ok(false);
        }
        if self.allowance == 0 {
            return Err(TooLong);
        }
        self.buffer.drain(..std::mem::take(&mut self.start));
        let length = loop {
            match self.input.read(&mut self.chunk) {
                Ok(length) => break length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.failure = Some(error);
                    break 0;
                }
            }
        };
        self.ended = length == 0;
        let before = self.buffer.len();
        match &mut self.utf16 {
            Some(decoder) => transcode(decoder, &self.chunk[..length], &mut self.buffer),
            None => self.buffer.extend_from_slice(&self.chunk[..length]),
        }
        self.allowance = self.allowance.saturating_sub(self.buffer.len() - before);
        Ok(true)
    }
}

/// The first four bytes, and the whole input again.
fn peek<R: Read>(mut input: R) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut head = Vec::new();
    input.by_ref().take(4).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(input)))
}

/// An empty chunk is the end of the input.
fn transcode(decoder: &mut Decoder, mut chunk: &[u8], out: &mut Vec<u8>) {
    let last = chunk.is_empty();
    let mut piece = [0; 4096];
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(chunk, &mut piece, last);
        out.extend_from_slice(&piece[..written]);
        chunk = &chunk[read..];
        match result {
            DecoderResult::InputEmpty => return,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => out.push(BROKEN_UNIT),
        }
    }
}

/// How many bytes of UTF-16 a byte of UTF-8 accounts for.
fn utf16_width(byte: u8) -> u64 {
    match byte {
        0x80..=0xBF => 0,
        0xF0..=0xF4 => 4,
        _ => 2,
    }
}
