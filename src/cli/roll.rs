use std::process::ExitCode;

use anyhow::Result;

use super::config::Config;
use super::job::{Console, Job};
use super::site::StoreFlags;
use crate::api::App;
use crate::faust::Status;

/// Look at the roll of FAUST numbers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  marcsmith roll status --data /var/lib/marcsmith")]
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
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    match args.action {
        Action::Status => Job::RollStatus.perform(&args.store, &[], config),
    }
}

pub fn status(app: &App, Console { out, .. }: &mut Console<'_>) -> Result<u8> {
    let Some(Status { range, size, left, next, spent }) = app.catalog.roll().status()? else {
        writeln!(
            out,
            "The roll has no range yet. `marcsmith serve --faust-range FIRST..LAST` gives it one."
        )?;
        return Ok(0);
    };
    writeln!(out, "range  {range}")?;
    writeln!(out, "left   {left} of {size}")?;
    writeln!(
        out,
        "next   {}",
        next.map_or("none: the range is used up".into(), |number| number.to_string())
    )?;
    for (first, last) in spent {
        writeln!(out, "spent  {first}..{last}")?;
    }
    Ok(0)
}
