//! The command line: one file a command, beside the few that they share.

mod backup;
mod batch;
mod batch_report;
mod check;
mod choices;
mod config;
mod control;
mod convert;
mod export;
mod flags;
mod health;
mod import;
mod input;
mod job;
mod manual;
mod recover;
mod reindex;
mod restore;
mod roll;
mod schema;
mod serve;
pub mod site;
mod spool;
mod user;
mod validate;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// The exit code of a command that could not run. 1 is for one that ran and found faults.
const COULD_NOT_RUN: u8 = 2;

#[derive(Parser)]
#[command(version, about, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    /// A TOML file of settings
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  marcsmith serve                     a test server on http://127.0.0.1:8080
  marcsmith schema list               the templates that it hands out
  marcsmith import export.mrc         fill its catalogue from a file
  marcsmith convert --to line a.mrc   read a MARC file

Every flag can also be set in the environment (--faust-range as MARCSMITH_FAUST_RANGE), or in the
file that --config names. The command line wins over the environment, and that over the file.";

#[derive(Subcommand)]
enum Command {
    Serve(serve::Args),
    Health(health::Args),
    User(user::Args),
    Roll(roll::Args),
    Import(import::Args),
    Export(export::Args),
    Batch(batch::Args),
    Reindex(reindex::Args),
    Backup(backup::Args),
    Restore(restore::Args),
    Recover(recover::Args),
    Check(check::Args),
    Convert(convert::Args),
    Schema(schema::Args),
    Validate(validate::Args),
    Completions(manual::Completions),
    Man(manual::ManPage),
}

impl Command {
    /// Lets the operator hear what the store has to say, such as how far an upgrade has come. The
    /// server has a log for that.
    fn heard(self) -> Self {
        if !matches!(self, Self::Serve(_)) {
            let log = tracing_subscriber::fmt().with_writer(std::io::stderr).with_ansi(false);
            let store_only = "marcsmith::store=info,marcsmith::store::postgres=off,marcsmith::catalog::upkeep=warn";
            log.without_time().with_target(false).with_env_filter(store_only).init();
        }
        self
    }
}

pub fn run() -> ExitCode {
    let outcome = flags::parse::<Cli>().and_then(|(cli, config)| match cli.command.heard() {
        Command::Serve(args) => serve::run(args, &config),
        Command::Health(args) => health::run(args),
        Command::User(args) => user::run(args, &config),
        Command::Roll(args) => roll::run(args, &config),
        Command::Import(args) => import::run(args, &config),
        Command::Export(args) => export::run(args, &config),
        Command::Batch(args) => batch::run(args, &config),
        Command::Reindex(args) => reindex::run(args, &config),
        Command::Backup(args) => backup::run(args, &config),
        Command::Restore(args) => restore::run(args),
        Command::Recover(args) => recover::run(args),
        Command::Check(args) => check::run(args, &config),
        Command::Validate(args) => validate::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Convert(args) => convert::run(args),
        Command::Completions(args) => manual::completions(&args, Cli::command()),
        Command::Man(_) => manual::man_page(Cli::command()),
    });
    outcome.unwrap_or_else(|error| {
        eprintln!("marcsmith: {error:#}");
        ExitCode::from(COULD_NOT_RUN)
    })
}
