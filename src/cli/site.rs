//! Opens the store, and what stands on it, for `serve` and for the commands alike.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};

use crate::auth::Auth;
use crate::catalog::{self, Catalog, Policy};
use crate::faust::{NumberRange, Roll};
use crate::http::{App, Settings};
use crate::schema::Schemas;
use crate::search::Home;
use crate::stand_in;
use crate::store::{Address, Environment, Store};

const TEST_FOLDER: &str = "./marcsmith-data";

#[derive(clap::Args)]
pub struct StoreFlags {
    /// The data folder [default in test: ./marcsmith-data]
    #[arg(long, global = true, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// A PostgreSQL database to use in place of a data folder, as postgres://USER@HOST/DATABASE
    // Text, because clap would quote a value that it cannot parse, password and all.
    #[arg(long, global = true, value_name = "URL", conflicts_with = "data")]
    database_url: Option<String>,
    /// Where the search index is kept [default: DATA/index, or with a database a temporary folder]
    #[arg(long, global = true, value_name = "DIR")]
    index_dir: Option<PathBuf>,
    /// Which kind of site this is. A store opens only as the one that made it
    #[arg(long, global = true)]
    pub environment: Option<Environment>,
}

impl StoreFlags {
    /// `folder` is the data folder, if the store has one.
    pub fn index_home(&self, folder: Option<&Path>, is_ephemeral: bool) -> Home {
        match self.index_dir.clone().or_else(|| Some(folder?.join("index"))) {
            Some(folder) => Home::Folder(folder),
            None if is_ephemeral => Home::Memory,
            None => Home::Temporary,
        }
    }

    pub fn database(&self) -> Result<Option<Address>> {
        let address = self.database_url.as_deref().map(str::parse).transpose();
        address.map_err(|cause| anyhow!("cannot use the --database-url: {cause}"))
    }

    /// The data folder, for when there is no database.
    pub fn folder(&self) -> Result<&Path> {
        match (&self.data, self.environment) {
            (Some(folder), _) => Ok(folder),
            (None, None | Some(Environment::Test)) => Ok(Path::new(TEST_FOLDER)),
            (None, Some(environment)) => {
                bail!(
                    "{environment} needs a store of its own; name it with --data or --database-url"
                )
            }
        }
    }
}

/// All that goes into an `App` besides its store.
pub struct Site {
    pub schemas: Schemas,
    pub range: Option<NumberRange>,
    pub policy: Policy,
    pub settings: Settings,
    pub session_idle: Duration,
}

impl Site {
    pub fn open(self, store: Store, index: Home) -> Result<App> {
        catalog::upgrade(&store)?;
        let roll = Roll::open(store.clone(), self.range)?;
        let auth = Auth::open(store.clone(), self.session_idle)?;
        let catalog = Catalog::new(store, roll, self.schemas, self.policy, index);
        let (metrics, extensions) = Default::default();
        let mut app = App { catalog, auth, settings: self.settings, metrics, extensions };
        if app.settings.test_controls {
            stand_in::install(&mut app, crate::doors::operations());
        }
        Ok(app)
    }
}
