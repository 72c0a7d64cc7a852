//! `marcsmith convert`: records from files in any format to standard output in one.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use anyhow::Context;

use super::input::{self, Input, Progress, Report};
use super::spool::Spool;
use crate::marc::{Format, ReadOptions, Writer};

const CANNOT_WRITE: &str = "cannot write to standard output";
const EXAMPLES: &str = "\
Examples:
  marcsmith convert --to marcxml export.mrc > export.xml
  marcsmith convert --to iso2709 harvest-*.xml.gz > harvest.mrc
  marcsmith convert --to line --charset danmarc2 < danbib.iso

Warnings, skipped records and counts go to standard error. The exit code is 1 if any record was \
skipped.";

/// Convert records from one file format to another
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The format to write, always in UTF-8
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = input::format_parser())]
    to: Format,

    #[command(flatten)]
    input: Input,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let paths = args.input.paths()?;
    let progress = Progress::new(!io::stdout().is_terminal());
    let mut report = Report::new(progress.clone());
    let mut spool = Spool::new(Writer::new(io::stdout(), args.to))?;
    let converted = paths.into_iter().try_for_each(|path| {
        convert(path, args.input.options(), &progress, &mut report, &mut spool)
    });
    progress.finish();
    // Even after a failure, the records so far are closed as a well-formed collection.
    let finished = match (&converted, report.records) {
        (Err(_), 0) => Ok(()),
        _ => spool.finish().context(CANNOT_WRITE),
    };
    match converted.and(finished) {
        Ok(()) => Ok(report.close("converted")),
        Err(error) if input::is_closed_pipe(&error) => Ok(ExitCode::SUCCESS),
        Err(error) => Err(error),
    }
}

fn convert(
    path: &Path,
    options: ReadOptions,
    progress: &Progress,
    report: &mut Report<Progress>,
    spool: &mut Spool,
) -> anyhow::Result<()> {
    let file = input::name(path);
    let read = report.read(&file, progress.open(path)?, options, |report, place, loaded| {
        spool.push(place, loaded, report).context(CANNOT_WRITE)
    });
    // The records before a fault in the input are still written.
    read.and(spool.drain(&file, report).context(CANNOT_WRITE))
}
