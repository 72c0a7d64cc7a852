//! The input of `convert`, `validate` and `import`: their flags, the progress bar, and the wording
//! of warnings, skips and counts.

use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};

use crate::marc::{Charset, Flavour, Format, Loaded, Placed, ReadOptions, Reader};

const STANDARD_INPUT: &str = "-";

#[derive(Debug, Clone, clap::Args)]
pub struct Input {
    /// Files of records, which may be compressed with gzip; - or nothing for standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The input's format [default: detected]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = format_parser())]
    pub from: Option<Format>,

    /// The records' flavour: danmarc2, marc21 or unimarc [default: detected]
    #[arg(long)]
    pub flavour: Option<Flavour>,

    /// The input's character set: utf-8, marc-8, danmarc2, iso-5426, or any that browsers know, such
    /// as windows-1251 [default: detected]
    #[arg(long)]
    pub charset: Option<Charset>,
}

/// Parses a format's name, and lists the names in the help.
pub fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL.iter().map(|format| format.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Format>())
}

impl Input {
    /// Options under which broken structure is repaired or skipped.
    pub fn options(&self) -> ReadOptions {
        let Self { from, flavour, charset, .. } = *self;
        ReadOptions { from, flavour, charset, keep_faults: false }
    }

    /// The paths to read. All are checked first, so that a mistyped name stops no work half way.
    pub fn paths(&self) -> anyhow::Result<Vec<&Path>> {
        if self.files.is_empty() {
            return Ok(vec![Path::new(STANDARD_INPUT)]);
        }
        for path in self.files.iter().filter(|path| *path != STANDARD_INPUT) {
            if fs::metadata(path).with_context(|| cannot_read(&name(path)))?.is_dir() {
                bail!("{} is a folder; name the files in it", name(path));
            }
        }
        Ok(self.files.iter().map(PathBuf::as_path).collect())
    }
}

/// What messages call a path.
pub fn name(path: &Path) -> String {
    if path == STANDARD_INPUT { "standard input".into() } else { path.display().to_string() }
}

/// Whether the output's reader has had enough, as `head` soon has.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

pub fn holds_nothing(name: &str) -> String {
    format!("{name}: warning: it holds no records")
}

fn cannot_read(name: &str) -> String {
    format!("cannot read {name}")
}

/// A progress bar, drawn only if standard error is a terminal. As a `Write` it is standard error,
/// with the bar kept out of the way. Clones share the bar, which goes when the last one does.
#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    /// `wanted` is false when the command's own output would run through the bar.
    pub fn new(wanted: bool) -> Self {
        Self(if wanted { ProgressBar::no_length() } else { ProgressBar::hidden() })
    }

    /// Opens a path, or standard input for `-`. The bar follows the reading.
    pub fn open(&self, path: &Path) -> anyhow::Result<impl Read + Send + use<>> {
        let (input, length): (Box<dyn Read + Send>, _) = if path == STANDARD_INPUT {
            (Box::new(io::stdin()), 0)
        } else {
            let file = File::open(path).with_context(|| cannot_read(&name(path)))?;
            let length = file.metadata().map_or(0, |metadata| metadata.len());
            (Box::new(file), length)
        };
        self.0.reset();
        self.0.set_style(ProgressStyle::with_template(match length {
            0 => "{msg} {bytes} {bytes_per_sec}",
            _ => "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left",
        })?);
        self.0.set_length(length);
        self.0.set_message(name(path));
        Ok(self.0.wrap_read(input))
    }

    /// Makes the bar count records. A `total` of 0 is unknown.
    pub fn count(&self, done: u64, total: u64) {
        if self.0.length() != Some(total) {
            let template = match total {
                0 => "{human_pos} records",
                _ => "{wide_bar} {human_pos}/{human_len} records, {eta} left",
            };
            self.0
                .set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            self.0.set_length(total);
            self.0.reset_eta();
        }
        self.0.set_position(done);
    }

    /// Takes the bar off the screen, before the closing lines.
    pub fn finish(&self) {
        self.0.finish_and_clear();
    }
}

impl Write for Progress {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.suspend(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Where a record is.
#[derive(Debug, Clone, Copy)]
pub struct Place<'a> {
    pub file: &'a str,
    pub number: u64,
    pub offset: u64,
}

impl Display for Place<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: record {} at byte {}", self.file, self.number, self.offset)
    }
}

/// Tells of warnings and skipped records as they come, and counts them.
pub struct Report<W> {
    messages: W,
    /// Every record met, whether or not it was skipped.
    pub records: u64,
    pub warned: u64,
    pub skipped: u64,
}

impl<W: Write> Report<W> {
    pub fn new(messages: W) -> Self {
        Self { messages, records: 0, warned: 0, skipped: 0 }
    }

    /// Gives each readable record of one file to `each`, which may still [`skip`](Self::skip) it.
    pub fn read(
        &mut self,
        file: &str,
        input: impl Read,
        options: ReadOptions,
        mut each: impl FnMut(&mut Self, Place, Loaded) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let before = self.records;
        for entry in Reader::new(input, options).with_context(|| cannot_read(file))? {
            let Placed { number, offset, outcome } = entry.with_context(|| cannot_read(file))?;
            let place = Place { file, number, offset };
            self.records += 1;
            match outcome {
                Ok(loaded) => {
                    self.warned += u64::from(!loaded.warnings.is_empty());
                    for warning in &loaded.warnings {
                        self.say(format_args!("{place}: warning: {warning}"));
                    }
                    each(self, place, loaded)?;
                }
                Err(cause) => self.skip(place, cause),
            }
        }
        if self.records == before {
            self.say(holds_nothing(file));
        }
        Ok(())
    }

    pub fn skip(&mut self, place: Place, cause: impl Display) {
        self.skipped += 1;
        self.say(format_args!("{place}: skipped: {cause}"));
    }

    /// Writes one line. Work goes on even if nobody is reading the messages any more.
    pub fn say(&mut self, line: impl Display) {
        _ = self.messages.write_all(format!("{line}\n").as_bytes());
    }

    /// Ends with the counts, such as `2 records converted, 1 with warnings, 1 skipped`.
    pub fn close(mut self, done: &str) -> ExitCode {
        let Self { warned, skipped, .. } = self;
        let count = self.records.saturating_sub(skipped);
        let noun = if count == 1 { "record" } else { "records" };
        self.say(format_args!("{count} {noun} {done}, {warned} with warnings, {skipped} skipped"));
        ExitCode::from(u8::from(skipped > 0))
    }
}
