use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use super::site::StoreFlags;
use crate::faust;
use crate::store::backup::{self, Heading, Reader, Vacancy};

/// Load a backup into an empty store of either kind
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  marcsmith restore catalogue.backup --data /var/lib/marcsmith
  marcsmith restore catalogue.backup --database-url postgres://marcsmith@db/marcsmith

The restored roll issues nothing until `marcsmith roll resume` is told the highest number issued
since the backup, or the server is given a range that overlaps none known to the backup.")]
pub struct Args {
    /// The backup, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    store: StoreFlags,
}

pub fn run(Args { file, store }: Args) -> Result<ExitCode> {
    let report =
        restore(&file, store).with_context(|| format!("cannot restore {}", file.display()))?;
    writeln!(io::stdout(), "{report}\n{}", faust::DrawError::Suspended)?;
    Ok(ExitCode::SUCCESS)
}

fn restore(file: &Path, mut store: StoreFlags) -> Result<String> {
    let backup = Reader::new(open(file)?)?;
    let Heading { environment, made, .. } = backup.heading;
    if let Some(stated) = store.environment.replace(environment).filter(|it| *it != environment) {
        bail!("it is a backup of {environment}, and cannot become a store for {stated}");
    }
    let vacancy = match store.database()? {
        Some(address) => Vacancy::in_database(address)?,
        None => Vacancy::in_folder(store.folder()?)?,
    };
    let records =
        vacancy.restore(backup, |transaction| faust::suspend(transaction, environment))?;
    Ok(format!("restored {records} record(s) of {environment}, as they were at {made:.0}"))
}

/// A file that can be read twice is verified first, so that a damaged one leaves no trace.
fn open(path: &Path) -> Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    let mut file = File::open(path)?;
    if file.metadata()?.is_file() {
        backup::verify(&file)?;
        file.rewind()?;
    }
    Ok(Box::new(file))
}
