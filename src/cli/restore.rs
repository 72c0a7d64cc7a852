use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use super::site::StoreFlags;
use crate::faust;
use crate::store::Environment;
use crate::store::backup::{Heading, Purpose, Reader, Restore};

/// Load a backup into an empty store of either kind
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  marcsmith restore catalogue.backup --data /var/lib/marcsmith
  marcsmith restore catalogue.backup --database-url postgres://marcsmith@db/marcsmith
  marcsmith restore production.backup --environment staging --data /var/lib/marcsmith-staging

The restored roll issues nothing until `marcsmith roll resume` is told the highest number issued
since the backup, or the server is given a range that overlaps none known to the backup.

With --environment staging or test, a backup of production becomes a copy. It has the same records,
none of the logins, and issues numbers only from a range of its own.")]
pub struct Args {
    /// The backup, or - for standard input
    file: PathBuf,
    /// Give a copy for staging or test the logins of the site that it is a copy of
    #[arg(long)]
    keep_logins: bool,
    #[command(flatten)]
    store: StoreFlags,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let name = args.file.display().to_string();
    let report = restore(args).with_context(|| format!("cannot restore {name}"))?;
    writeln!(io::stdout(), "{report}")?;
    Ok(ExitCode::SUCCESS)
}

fn restore(Args { file, keep_logins, mut store }: Args) -> Result<String> {
    let input = open(&file)?;
    // Before the first byte is read, so that a kill at any later moment leaves the store shut.
    let restore = match store.database()? {
        Some(address) => Restore::into_database(address)?,
        None => Restore::into_folder(store.folder()?)?,
    };
    let load = || {
        let mut backup = Reader::new(input)?;
        let original = backup.heading.environment;
        let environment = *store.environment.get_or_insert(original);
        let is_copy = environment != original;
        if is_copy && (environment == Environment::Production || original == Environment::Test) {
            bail!("it is a backup of {original}, and cannot become a store for {environment}");
        }
        if store.database()?.is_none() {
            store.folder()?;
        }
        let purpose = Purpose { environment, keeps_logins: keep_logins || !is_copy };
        Ok((restore.load(&mut backup, &purpose)?, backup.heading, environment))
    };
    let (records, Heading { environment: original, made, .. }, environment) = match load() {
        Ok(loaded) => loaded,
        Err(error) => {
            restore.abandon().ok();
            return Err(error);
        }
    };
    let restored = format!("restored {records} record(s) of {original}, as they were at {made:.0}");
    if environment == original {
        restore.finish(|transaction| faust::suspend(transaction, original))?;
        return Ok(format!("{restored}\n{}", faust::DrawError::Suspended));
    }
    restore.finish(|transaction| faust::make_a_copy(transaction, original))?;
    let logins = if keep_logins { "with" } else { "without" };
    Ok(format!(
        "{restored}\nthis is a copy for {environment}, {logins} the logins of {original}; it needs a --faust-range that overlaps none of {original}'s"
    ))
}

fn open(path: &Path) -> Result<Box<dyn Read>> {
    Ok(if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}
