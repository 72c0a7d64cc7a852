//! What `validate` prints.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;
use unicode_normalization::char::is_combining_mark;

use crate::marc::{Field, Flavour, Record, Subfield, Text, padded_line};
use crate::messages::Language;
use crate::schema::{Finding, Severity, counted};

/// How many subfields are shown on each side of the marked one.
const NEIGHBOURS: usize = 4;
const SHOWN_CHARS: usize = 40;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Style {
    /// Each finding with its field, then counts by code
    Text,
    /// One line of JSON for each record, valid ones too
    Json,
}

pub struct Checked<'a> {
    pub file: &'a str,
    /// In the file, from 1.
    pub number: u64,
    /// `None` if the record could not be read.
    pub read: Option<(Record, Flavour)>,
    pub findings: Vec<Finding>,
}

impl Checked<'_> {
    fn id(&self) -> Option<&str> {
        let (record, _) = self.read.as_ref()?;
        let id = record.control("001").or_else(|| record.value("001", "a"));
        id.map(str::trim).filter(|id| !id.is_empty())
    }
}

#[derive(Serialize)]
struct JsonLine<'a> {
    file: &'a str,
    record: u64,
    id: Option<&'a str>,
    findings: Vec<JsonFinding<'a>>,
}

#[derive(Serialize)]
struct JsonFinding<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    message: String,
}

pub struct Report<W> {
    out: W,
    style: Style,
    language: Language,
    records: usize,
    /// Records whose worst finding is a warning.
    warned: usize,
    failed: usize,
    by_code: HashMap<(Severity, &'static str), usize>,
}

impl<W: Write> Report<W> {
    pub fn new(out: W, style: Style, language: Language) -> Self {
        Self { out, style, language, records: 0, warned: 0, failed: 0, by_code: HashMap::new() }
    }

    pub fn add(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        let Checked { file, number, findings, .. } = checked;
        self.records += 1;
        match findings.iter().map(|finding| finding.severity).max() {
            None => {}
            Some(Severity::Warning) => self.warned += 1,
            Some(_) => self.failed += 1,
        }
        if self.style == Style::Json {
            let worded = findings.iter().map(|finding| JsonFinding {
                finding,
                message: finding.message.word(self.language),
            });
            let findings = worded.collect();
            let line = JsonLine { file, record: *number, id: checked.id(), findings };
            serde_json::to_writer(&mut self.out, &line)?;
            return writeln!(self.out);
        }
        let id = checked.id().map(|id| format!(" ({})", shown(id))).unwrap_or_default();
        for finding in findings {
            let Finding { severity, code, message, .. } = finding;
            let message = message.word(self.language);
            *self.by_code.entry((*severity, code)).or_default() += 1;
            writeln!(self.out, "{file}: record {number}{id}: {severity}: {message} [{code}]")?;
            if let (Some((record, flavour)), Some(at)) = (&checked.read, finding.field) {
                show_field(&mut self.out, &record.fields[at], *flavour, finding.subfield)?;
            }
        }
        Ok(())
    }

    /// Ends with the counts, and says whether every record passed.
    pub fn close(mut self) -> io::Result<bool> {
        let Self { records, warned, failed, .. } = self;
        if self.style == Style::Text {
            let gap = if self.by_code.is_empty() { "" } else { "\n" };
            writeln!(
                self.out,
                "{gap}{} checked: {} without findings, {warned} with warnings only, {failed} failed",
                counted(records, "record"),
                records - warned - failed
            )?;
            let mut counts = Vec::from_iter(self.by_code);
            counts.sort_by_key(|&((severity, code), count)| (Reverse((severity, count)), code));
            for ((severity, code), count) in counts {
                writeln!(self.out, "{count:7}  {severity:7}  {code}")?;
            }
        }
        self.out.flush()?;
        Ok(failed == 0)
    }
}

/// Shows only so much of a field that the output stays in proportion to the number of findings.
fn show_field(
    out: &mut impl Write,
    field: &Field,
    flavour: Flavour,
    marked: Option<usize>,
) -> io::Result<()> {
    let all = field.subfields();
    let first = marked.unwrap_or(0).saturating_sub(NEIGHBOURS);
    let end = all.len().min(first + 2 * NEIGHBOURS + 1);
    let line_to = |end: usize| {
        let brief =
            |subfield: &Subfield| Subfield::new(shown(&subfield.code), shown(&subfield.value));
        let excerpt = match field.control_value() {
            Some(value) => Field::control(shown(&field.tag), shown(value)),
            None => {
                let indicators = shown(field.indicators()) + if first > 0 { " …" } else { "" };
                Field::data(
                    shown(&field.tag),
                    indicators,
                    all[first..end].iter().map(brief).collect(),
                )
            }
        };
        padded_line(&excerpt, flavour)
    };
    writeln!(out, "    {}{}", line_to(end).trim_end(), if end < all.len() { " …" } else { "" })?;
    let Some(marked) = marked else { return Ok(()) };
    let width = |text: &str| text.chars().filter(|&char| !is_combining_mark(char)).count();
    let start = width(&line_to(marked)) + 1;
    let length = width(line_to(marked + 1).trim_end()).saturating_sub(start).max(1);
    writeln!(out, "    {}{}", " ".repeat(start), "^".repeat(length))
}

/// Cut short, and with nothing in it that a terminal would act on.
fn shown(text: &str) -> Text {
    let visible = |char: char| if char.is_control() { char::REPLACEMENT_CHARACTER } else { char };
    let mut chars = text.chars();
    let start: Text = chars.by_ref().take(SHOWN_CHARS).map(visible).collect();
    if chars.next().is_some() { start + "…" } else { start }
}
