//! The command line: one file a command.

mod convert;
mod input;
mod schema;
mod validate;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// The exit code of a command that could not run. 1 is for one that ran and found faults.
const COULD_NOT_RUN: u8 = 2;

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(convert::Args),
    Schema(schema::Args),
    Validate(validate::Args),
}

pub fn run() -> ExitCode {
    let outcome: anyhow::Result<ExitCode> = match Cli::parse().command {
        Command::Convert(args) => convert::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Validate(args) => validate::run(args),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("marcsmith: {error:#}");
        ExitCode::from(COULD_NOT_RUN)
    })
}
