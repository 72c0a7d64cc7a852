//! Work on the store that a command asks for. It runs in this process, or, when a server has the
//! store open, in that server.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::config::Config;
use super::input::{Progress, is_closed_pipe};
use super::site::{Site, StoreFlags};
use super::{backup, batch, check, control, export, import, reindex, roll, user};
use crate::faust::Number;
use crate::http::{App, Settings};
use crate::schema::Schemas;
use crate::search::Home;
use crate::store::{self, Store};

/// How long to wait for a server that is just starting or stopping, or for another command.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
pub enum Job {
    User(user::Job),
    RollStatus,
    RollUsage,
    RollWho(Number),
    Reindex,
    RollResume { lowest: Option<Number>, highest: Number },
    Backup,
    Check,
    Import(import::Job),
    Export(export::Job),
    Batch(batch::Job),
}

/// The command's standard output and error, and its terminal, wherever the job runs.
pub struct Console<'a> {
    pub out: &'a mut dyn Write,
    pub err: &'a mut dyn Write,
    pub terminal: &'a dyn Terminal,
}

/// The command's files and its progress bar.
pub trait Terminal {
    /// The file at this place in the command's list. The bar follows the reading.
    fn open(&self, index: usize) -> Result<Box<dyn Read + '_>>;

    /// Moves the bar to a count of records. A `total` of 0 is unknown.
    fn count(&self, done: u64, total: u64);
}

/// This process's own terminal.
pub struct Local<'a> {
    pub files: &'a [&'a Path],
    pub progress: Progress,
}

impl Local<'_> {
    /// With no files and no bar.
    pub fn plain() -> Self {
        Self { files: &[], progress: Progress::new(false) }
    }
}

impl Terminal for Local<'_> {
    fn open(&self, index: usize) -> Result<Box<dyn Read + '_>> {
        let path = self.files.get(index).context("the command has no such file")?;
        Ok(Box::new(self.progress.open(path)?))
    }

    fn count(&self, done: u64, total: u64) {
        self.progress.count(done, total);
    }
}

impl Job {
    /// Returns the command's exit code.
    pub fn run(self, app: &App, console: &mut Console<'_>) -> Result<u8> {
        let index = app.catalog.index();
        if !(self.changes_records() && index.is_wanted()) {
            return self.work(app, console);
        }
        index.work_ahead();
        let code = self.work(app, console)?;
        if let Err(cause) = index.catch_up() {
            writeln!(console.err, "warning: the records are saved, but not yet indexed: {cause}")?;
        }
        Ok(code)
    }

    fn work(self, app: &App, console: &mut Console<'_>) -> Result<u8> {
        match self {
            Self::User(job) => job.run(app, console),
            Self::RollStatus => roll::status(app, console),
            Self::RollUsage => roll::usage(app, console),
            Self::RollWho(number) => roll::who(app, number, console),
            Self::Reindex => reindex::rebuild(app, console),
            Self::RollResume { lowest, highest } => roll::resume(app, lowest, highest, console),
            Self::Backup => backup::write(app, console),
            Self::Check => check::report(app, console),
            Self::Import(job) => job.run(app, console),
            Self::Export(job) => job.run(app, console),
            Self::Batch(job) => job.run(app, console),
        }
    }

    fn changes_records(&self) -> bool {
        match self {
            Self::Import(job) => job.changes_records(),
            Self::Batch(job) => matches!(job, batch::Job::Commit(_) | batch::Job::Revert(_)),
            _ => false,
        }
    }

    /// For the others, a folder that does not exist is a slip of the keyboard.
    fn may_make_a_store(&self) -> bool {
        match self {
            Self::Import(job) => job.resume.is_none() && !job.dry_run,
            other => matches!(other, Self::User(user::Job::Add { .. })),
        }
    }

    fn is_dry_run(&self) -> bool {
        matches!(self, Self::Import(job) if job.dry_run)
    }

    /// Whether its success says that there is a catalogue, as a scheduled backup's does.
    fn vouches_for_the_store(&self) -> bool {
        matches!(self, Self::Backup | Self::Check)
    }

    /// `schemas` are the folders to load if no server is running. A server uses its own.
    pub fn perform(
        self,
        flags: &StoreFlags,
        schemas: &[PathBuf],
        config: &Config,
    ) -> Result<ExitCode> {
        self.perform_at(&Local::plain(), flags, schemas, config)
    }

    /// The same, for a command that has files or a progress bar.
    pub fn perform_at(
        self,
        terminal: &Local<'_>,
        flags: &StoreFlags,
        schemas: &[PathBuf],
        config: &Config,
    ) -> Result<ExitCode> {
        let (mut out, mut err) = (io::BufWriter::new(io::stdout()), terminal.progress.clone());
        let console = &mut Console { out: &mut out, err: &mut err, terminal };
        let may_be_cut_short = matches!(self, Self::Export(_) | Self::Batch(_));
        let is_forgiven = |error: &anyhow::Error| may_be_cut_short && is_closed_pipe(error);
        let code = self.perform_on(console, flags, schemas, config);
        terminal.progress.finish();
        let flushed = out.flush().map_err(anyhow::Error::from);
        match (code, flushed) {
            (Err(error), _) if is_forgiven(&error) => Ok(ExitCode::SUCCESS),
            (Err(error), _) => Err(error),
            (_, Err(error)) if !is_forgiven(&error) => Err(error),
            (Ok(code), _) => Ok(code.into()),
        }
    }

    /// The same, for a command that takes the output itself.
    pub fn perform_on(
        self,
        console: &mut Console<'_>,
        flags: &StoreFlags,
        schemas: &[PathBuf],
        config: &Config,
    ) -> Result<u8> {
        if let Some(address) = flags.database()? {
            let may_make = self.may_make_a_store() || self.is_dry_run();
            let store = Store::in_database(address, flags.environment, may_make)?;
            return self.run_here(store, flags.index_home(None, false), schemas, config, console);
        }
        let folder = flags.folder()?;
        if !self.may_make_a_store() && !Store::is_in(folder) {
            if self.is_dry_run() {
                let folder = folder.display();
                writeln!(
                    console.err,
                    "note: {folder} has no store, so the trial is on an empty one"
                )?;
                return self.run_here(Store::ephemeral()?, Home::Memory, schemas, config, console);
            } else if flags.data.is_some() && !folder.exists() {
                bail!("there is no data folder {}", folder.display());
            } else if self.vouches_for_the_store() {
                bail!(
                    "there is no store in {}; name the data folder with --data",
                    folder.display()
                );
            }
        }
        let started = Instant::now();
        loop {
            match Store::in_folder(folder, flags.environment) {
                Ok(store) => {
                    let index = flags.index_home(Some(folder), false);
                    return self.run_here(store, index, schemas, config, console);
                }
                Err(store::Error::Locked(_)) if started.elapsed() < PATIENCE => {
                    match control::connect(folder)? {
                        Some(server) => {
                            if !schemas.is_empty() {
                                let warning = "the running server uses its own schemas, whatever --schemas names here";
                                writeln!(console.err, "note: {warning}")?;
                            }
                            return control::send(server, self, flags.environment, console);
                        }
                        None => std::thread::sleep(Duration::from_millis(50)),
                    }
                }
                Err(error) => return Err(error.into()),
            }
        }
    }

    fn run_here(
        self,
        store: Store,
        index: Home,
        schemas: &[PathBuf],
        config: &Config,
        console: &mut Console<'_>,
    ) -> Result<u8> {
        let schemas = Schemas::load(schemas)?;
        let site = Site {
            schemas,
            range: None,
            policy: config.policy(),
            settings: Settings::default(),
            session_idle: Duration::MAX,
        };
        let app = site.open(store, index)?;
        let outcome = self.run(&app, console);
        app.catalog.close()?;
        outcome
    }
}
