use std::process::ExitCode;

use anyhow::Result;

use super::batch_report::printable;
use super::config::Config;
use super::job::{Console, Job};
use super::site::StoreFlags;
use crate::catalog::{Draw, Drawer, Holders};
use crate::faust::{self, Number, Status};
use crate::http::App;

/// Look at the roll of FAUST numbers, or let it go on after a restore
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  marcsmith roll status --data /var/lib/marcsmith
  marcsmith roll who 52004718 --data /var/lib/marcsmith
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
    Status {
        /// Also show how many numbers each library has drawn, and saved records under
        #[arg(long)]
        by_library: bool,
    },
    /// Show who drew a number, and the record that has it
    Who {
        #[arg(value_parser = faust_number)]
        number: Number,
    },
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

fn faust_number(text: &str) -> Result<Number, &'static str> {
    Number::parse(text)
        .ok_or("it is no FAUST number; check its digits, of which the last is a check digit")
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    let job = match args.action {
        Action::Status { by_library: false } => Job::RollStatus,
        Action::Status { by_library: true } => Job::RollUsage,
        Action::Who { number } => Job::RollWho(number),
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

pub fn usage(app: &App, console: &mut Console<'_>) -> Result<u8> {
    status(app, console)?;
    let out = &mut console.out;
    writeln!(out, "\n{:<8} {:>10} {:>10}  latest", "library", "drawn", "saved")?;
    for (library, usage) in app.catalog.usage_by_library()? {
        let library = if library.is_empty() { "none" } else { &library };
        writeln!(out, "{library:<8} {:>10} {:>10}  {}", usage.drawn, usage.saved, usage.latest)?;
    }
    Ok(0)
}

/// The exit code is 1 if nothing is known of the number.
pub fn who(app: &App, number: Number, Console { out, .. }: &mut Console<'_>) -> Result<u8> {
    let (draw, holders) = (app.catalog.who_drew(number)?, app.catalog.holders_of(number)?);
    let is_unknown = draw.is_none() && matches!(holders, Holders::Never);
    writeln!(out, "number   {number}")?;
    match draw {
        Some(Draw { by: Drawer { library, user }, schema, time }) => {
            let or = |name: &str, missing| printable(if name.is_empty() { missing } else { name });
            writeln!(out, "library  {}", or(&library, "none"))?;
            writeln!(out, "user     {}", or(&user, "none: it was drawn without a login"))?;
            writeln!(out, "schema   {}", printable(&schema))?;
            writeln!(out, "drawn    {time}")?;
        }
        None => {
            let spent = app.catalog.roll().status()?.map(|status| status.spent).unwrap_or_default();
            match spent.iter().any(|(first, last)| (first..=last).contains(&&number)) {
                true => writeln!(out, "drawn    perhaps: it is spent, but nobody is noted for it")?,
                false => writeln!(out, "drawn    never from this roll")?,
            }
        }
    }
    match holders {
        Holders::Never => writeln!(out, "record   none")?,
        Holders::Former => writeln!(out, "record   none now: only an earlier version has it")?,
        Holders::Records(records) => {
            for stored in records {
                let deleted = if stored.deleted { ", deleted" } else { "" };
                let (biblionumber, library) = (stored.biblionumber, printable(&stored.library));
                writeln!(out, "record   {biblionumber}, of library {library}{deleted}")?;
            }
        }
    }
    Ok(is_unknown.into())
}
