//! Work on the store that a command asks for. It runs in this process, or, when a server has the
//! store open, in that server.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::config::Config;
use super::site::{Site, StoreFlags};
use super::{backup, check, control, reindex, roll, user};
use crate::api::{App, Settings};
use crate::faust::Number;
use crate::schema::Schemas;
use crate::search::Home;
use crate::store::{self, Store};

/// How long to wait for a server that is just starting or stopping, or for another command.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
pub enum Job {
    User(user::Job),
    RollStatus,
    Reindex,
    RollResume { lowest: Option<Number>, highest: Number },
    Backup,
    Check,
}

/// The standard output and error of the command, wherever the job runs.
pub struct Console<'a> {
    pub out: &'a mut dyn Write,
    pub err: &'a mut dyn Write,
}

impl Job {
    /// Returns the command's exit code.
    pub fn run(self, app: &App, console: &mut Console<'_>) -> Result<u8> {
        match self {
            Self::User(job) => job.run(app, console),
            Self::RollStatus => roll::status(app, console),
            Self::Reindex => reindex::rebuild(app, console),
            Self::RollResume { lowest, highest } => roll::resume(app, lowest, highest, console),
            Self::Backup => backup::write(app, console),
            Self::Check => check::report(app, console),
        }
    }

    /// For the others, a folder that does not exist is a slip of the keyboard.
    fn may_make_a_store(&self) -> bool {
        matches!(self, Self::User(user::Job::Add { .. }))
    }

    /// `schemas` are the folders to load if no server is running. A server uses its own.
    pub fn perform(
        self,
        flags: &StoreFlags,
        schemas: &[PathBuf],
        config: &Config,
    ) -> Result<ExitCode> {
        let (mut out, mut err) = (io::BufWriter::new(io::stdout()), io::stderr());
        let console = &mut Console { out: &mut out, err: &mut err };
        let code = self.perform_on(console, flags, schemas, config)?;
        out.flush()?;
        Ok(code.into())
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
            let store = Store::in_database(address, flags.environment, self.may_make_a_store())?;
            return self.run_here(store, flags.index_home(None, false), schemas, config, console);
        }
        let folder = flags.folder()?;
        if !self.may_make_a_store() && flags.data.is_some() && !folder.exists() {
            bail!("there is no data folder {}", folder.display());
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
        app.catalog.roll().close()?;
        outcome
    }
}
