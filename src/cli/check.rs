use std::process::ExitCode;

use anyhow::Result;

use super::config::Config;
use super::job::{Console, Job};
use super::site::StoreFlags;
use crate::catalog::Audit;
use crate::http::App;

/// Verify the stored records, their keys and the roll, whether or not the server is running
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  marcsmith check --data /var/lib/marcsmith

It changes nothing. The exit code is 1 if it finds faults.")]
pub struct Args {
    #[command(flatten)]
    store: StoreFlags,
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    Job::Check.perform(&args.store, &[], config)
}

pub fn report(app: &App, Console { out, .. }: &mut Console<'_>) -> Result<u8> {
    let Audit { records, versions, keys, faults, first_faults } = app.catalog.audit()?;
    for fault in &first_faults {
        writeln!(out, "{fault}")?;
    }
    if faults > first_faults.len() {
        writeln!(out, "and {} more", faults - first_faults.len())?;
    }
    writeln!(
        out,
        "checked {records} record(s), {versions} version(s), {keys} key(s) and the roll: {faults} fault(s)"
    )?;
    Ok(u8::from(faults > 0))
}
