//! `marcsmith validate`: checks the records in files against a schema.

mod related;
mod report;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;

use super::input::{self, Input, Progress};
use super::schema::SchemaFolders;
use crate::marc::{Loaded, Placed, ReadOptions, Reader};
use crate::messages::Language;
use crate::schema::{Finding, Severity};
use related::Related;
use report::{Checked, Report, Style};

const EXAMPLES: &str = "\
Examples:
  marcsmith validate --schema bog new-book.xml
  marcsmith validate --schema marc21 --format json export.mrc > findings.jsonl
  marcsmith validate --schema bogbind --with head.xml volume.xml
  marcsmith validate --schema ph-bog --schemas templates *.xml

The exit code is 0 if there are at most warnings, 1 if there is worse, and 2 if the check could \
not be run.";

/// Check records against a schema
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The schema, as `schema list` names it [default: the general schema of each record's flavour]
    #[arg(long, value_name = "NAME")]
    schema: Option<String>,

    #[command(flatten)]
    folders: SchemaFolders,

    /// Records that stand for the stored ones: earlier versions, parents and children
    #[arg(long, value_name = "FILE")]
    with: Option<PathBuf>,

    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Style::Text, ignore_case = true)]
    format: Style,

    /// The language of the findings
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    language: Language,

    #[command(flatten)]
    input: Input,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    match check(args) {
        // Nothing is wrong, but the remaining records have not been passed either.
        Err(error) if input::is_closed_pipe(&error) => Ok(ExitCode::from(super::COULD_NOT_RUN)),
        outcome => outcome,
    }
}

fn check(args: Args) -> anyhow::Result<ExitCode> {
    let paths = args.input.paths()?;
    let schemas = args.folders.load()?;
    let named = args.schema.as_deref().map(|name| schemas.find(name)).transpose()?;
    let flavour = args.input.flavour.or(named.map(|schema| schema.flavour));
    let options = ReadOptions { flavour, keep_faults: true, ..args.input.options() };
    let progress = Progress::new(!io::stdout().is_terminal());

    let mut stored = Related::default();
    if let Some(path) = &args.with {
        let options = ReadOptions { flavour, keep_faults: true, ..ReadOptions::default() };
        read(path, options, &progress, |file, Placed { number, outcome, .. }| {
            let added = outcome.and_then(|loaded| stored.add(loaded.record));
            added.map_err(|cause| anyhow::anyhow!("{file}: record {number}: {cause}"))
        })?;
    }

    let mut report = Report::new(BufWriter::new(io::stdout().lock()), args.format, args.language);
    for path in paths {
        let mut is_empty = true;
        read(path, options, &progress, |file, Placed { number, outcome, .. }| {
            is_empty = false;
            let (read, findings) = match outcome {
                Ok(Loaded { record, flavour, warnings }) => {
                    let schema = named.unwrap_or_else(|| schemas.general(flavour));
                    let repaired = |what: String| {
                        Finding::new(Severity::Warning, "repaired-input", what.into())
                    };
                    let repairs = warnings.into_iter().map(repaired);
                    let findings = repairs.chain(schema.validate(&record, &stored)).collect();
                    (Some((record, schema.flavour)), findings)
                }
                Err(cause) => {
                    (None, vec![Finding::new(Severity::Fatal, "unreadable-record", cause.into())])
                }
            };
            Ok(report.add(&Checked { file, number, read, findings })?)
        })?;
        if is_empty {
            writeln!(progress.clone(), "{}", input::holds_nothing(&input::name(path)))?;
        }
    }
    progress.finish();
    Ok(if report.close()? { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn read(
    path: &Path,
    options: ReadOptions,
    progress: &Progress,
    mut each: impl FnMut(&str, Placed) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let file = input::name(path);
    let unreadable = || format!("cannot read {file}");
    for entry in Reader::new(progress.open(path)?, options).with_context(unreadable)? {
        each(&file, entry.with_context(unreadable)?)?;
    }
    Ok(())
}
