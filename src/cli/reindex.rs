use std::process::ExitCode;

use anyhow::Result;

use super::config::Config;
use super::job::{Console, Job};
use super::site::StoreFlags;
use crate::http::App;

/// Build the search index anew from the stored records
#[derive(clap::Args)]
#[command(after_help = "\
A running server goes on answering from the old index until the new one is complete.

Example:
  marcsmith reindex --data /var/lib/marcsmith")]
pub struct Args {
    #[command(flatten)]
    store: StoreFlags,
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    Job::Reindex.perform(&args.store, &[], config)
}

pub fn rebuild(app: &App, Console { out, .. }: &mut Console<'_>) -> Result<u8> {
    let index = app.catalog.index();
    index.outdate()?;
    if index.is_wanted() {
        writeln!(out, "indexed {} record(s)", index.catch_up()?)?;
    } else {
        writeln!(out, "each server on this store will build its index anew")?;
    }
    Ok(0)
}
