use std::process::ExitCode;

use anyhow::Result;

use super::config::Config;
use super::job::{Console, Job};
use super::site::StoreFlags;
use crate::faust::{self, Number, Status};
use crate::http::App;

/// Look at the roll of FAUST numbers, or let it go on after a restore
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  marcsmith roll status --data /var/lib/marcsmith
  marcsmith roll resume 52004718 --data /var/lib/marcsmith")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    store: StoreFlags,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show the range, what is left of it, and what is spent
    Status,
    /// Let a restored roll issue again, above the numbers that were issued after the backup
    Resume {
        /// The highest number that any server has issued. If in doubt, give a higher one
        // No flag, so that it cannot linger in a configuration until the next restore.
        #[arg(value_parser = Number::bound)]
        highest: Number,
        /// No number below this has been issued since the backup, so those stay free
        #[arg(long, value_name = "NUMBER", value_parser = Number::bound)]
        lowest: Option<Number>,
    },
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    let job = match args.action {
        Action::Status => Job::RollStatus,
        Action::Resume { highest, lowest } => Job::RollResume { lowest, highest },
    };
    job.perform(&args.store, &[], config)
}

pub fn resume(
    app: &App,
    lowest: Option<Number>,
    highest: Number,
    console: &mut Console<'_>,
) -> Result<u8> {
    faust::resume(app.catalog.store(), lowest, highest)?;
    status(app, console)
}

pub fn status(app: &App, Console { out, .. }: &mut Console<'_>) -> Result<u8> {
    let Some(Status { range, size, left, next, bar, spent }) = app.catalog.roll().status()? else {
        writeln!(
            out,
            "The roll has no range yet. `marcsmith serve --faust-range FIRST..LAST` gives it one."
        )?;
        return Ok(0);
    };
    writeln!(out, "range  {range}")?;
    writeln!(out, "left   {left} of {size}")?;
    match next {
        _ if let Some(bar) = bar => writeln!(out, "next   none: {bar}")?,
        Some(number) => writeln!(out, "next   {number}")?,
        None => writeln!(out, "next   none: the range is used up")?,
    }
    for (first, last) in spent {
        writeln!(out, "spent  {first}..{last}")?;
    }
    Ok(0)
}
