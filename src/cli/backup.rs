use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use super::config::Config;
use super::job::{Console, Job, Local};
use super::site::StoreFlags;
use crate::http::App;
use crate::store::backup;

/// Write the whole store to one file, whether or not the server is running
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  marcsmith backup /var/backups/catalogue.backup --data /var/lib/marcsmith
  marcsmith backup - --database-url postgres://marcsmith@db/marcsmith | gzip > catalogue.gz")]
pub struct Args {
    /// The file to write, or - for standard output. An earlier backup of that name is replaced
    file: PathBuf,
    #[command(flatten)]
    store: StoreFlags,
}

pub fn run(Args { file, store }: Args, config: &Config) -> Result<ExitCode> {
    if file == Path::new("-") {
        if io::stdout().is_terminal() {
            bail!("a backup is not text; name a file, or send the output to one");
        }
        return Job::Backup.perform(&store, &[], config);
    }
    let records = to_file(&file, &store, config)
        .with_context(|| format!("cannot back up to {}", file.display()))?;
    writeln!(io::stdout(), "backed up {records} record(s) to {}", file.display())?;
    Ok(ExitCode::SUCCESS)
}

pub fn write(app: &App, console: &mut Console<'_>) -> Result<u8> {
    backup::write(app.catalog.store(), console.out)?;
    Ok(0)
}

/// The name never stands for anything but a whole backup that is on disk and has been read back.
fn to_file(path: &Path, store: &StoreFlags, config: &Config) -> Result<u64> {
    check_replaceable(path)?;
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let folder_handle = File::open(folder)?;
    let draft =
        tempfile::Builder::new().prefix(".marcsmith-").suffix(".part").tempfile_in(folder)?;
    let mut out = BufWriter::with_capacity(1 << 16, draft.as_file());
    let console = &mut Console { out: &mut out, err: &mut io::stderr(), terminal: &Local::plain() };
    Job::Backup.perform_on(console, store, &[], config)?;
    out.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
    let (_, records) = backup::verify(draft.reopen()?)?;
    draft.persist(path)?;
    folder_handle.sync_all()?;
    Ok(records)
}

fn check_replaceable(path: &Path) -> Result<()> {
    let found = match path.symlink_metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        found => found?,
    };
    if !found.is_file() {
        bail!("it is not a plain file; name one, or - for standard output");
    }
    if found.len() > 0
        && let Err(backup::Error::NotABackup) = backup::Reader::new(File::open(path)?)
    {
        bail!("it exists and is not a backup, so it is not replaced");
    }
    Ok(())
}
