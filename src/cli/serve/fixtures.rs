//! `--fixtures`: a folder of records and logins that a disposable store starts from.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use base64::Engine;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::auth::{Caller, LibraryNumber, LoginName, NewLogin, Role};
use crate::catalog::batch::{Action, Batch, Entry, ItemAction, Mode, Plan, Rules};
use crate::catalog::{Actor, Catalog};
use crate::cli::config;
use crate::cli::import::TEST_LIBRARY;
use crate::http::App;
use crate::marc::ReadOptions;
use crate::messages::Language;
use crate::store::records::Door;

const LOGINS: &str = "logins.toml";
/// A link may lead round in a circle.
const DEEPEST: usize = 8;

#[derive(Default)]
pub struct Fixtures {
    /// Each library's files, in the order of their names.
    files: BTreeMap<String, Vec<PathBuf>>,
    logins: Vec<NewLogin>,
    /// Of the records, with their owners.
    digest: Sha256,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Login {
    password: toml::Value,
    role: Role,
}

impl Fixtures {
    pub fn find(folder: &Path) -> Result<Self> {
        let mut fixtures = Self::default();
        fixtures
            .add_folder(folder, TEST_LIBRARY, 0)
            .with_context(|| format!("cannot use the fixtures in {}", folder.display()))?;
        Ok(fixtures)
    }

    /// The records are loaded only if they are not the store's start already.
    pub fn install(self, app: &App) -> Result<()> {
        let digest = base64::engine::general_purpose::STANDARD.encode(self.digest.finalize());
        app.catalog.start_from(&digest, || {
            self.files.iter().try_for_each(|(library, files)| load(&app.catalog, library, files))
        })?;
        Ok(self.logins.into_iter().try_for_each(|login| app.auth.put_login(login))?)
    }

    fn add_folder(&mut self, folder: &Path, library: &str, depth: usize) -> Result<()> {
        if depth > DEEPEST {
            bail!("{} lies more than {DEEPEST} folders deep", folder.display());
        }
        let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
        let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            let cannot_read = || format!("cannot read {}", path.display());
            if name.starts_with('.') || name.starts_with("readme") || name == "thumbs.db" {
                continue;
            } else if path.is_dir() {
                let is_library = name.len() == 6 && LibraryNumber::is_valid(&name);
                self.add_folder(&path, if is_library { &name } else { library }, depth + 1)?;
            } else if name == LOGINS {
                self.logins.extend(read_logins(&path).with_context(cannot_read)?);
            } else {
                self.digest.update(library);
                self.digest.update(digest_of(&path).with_context(cannot_read)?);
                self.files.entry(library.into()).or_default().push(path);
            }
        }
        Ok(())
    }
}

fn digest_of(path: &Path) -> io::Result<[u8; 32]> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    let (mut file, mut digest, mut piece) = (File::open(path)?, Sha256::new(), vec![0; 64 << 10]);
    loop {
        match file.read(&mut piece)? {
            0 => return Ok(digest.finalize().into()),
            length => digest.update(&piece[..length]),
        }
    }
}

fn read_logins(path: &Path) -> Result<Vec<NewLogin>> {
    let logins: BTreeMap<String, Login> = config::parse_toml(&config::read_text(path)?)?;
    let login = |(name, Login { password, role }): (String, Login)| {
        let name: LoginName = name.parse().map_err(anyhow::Error::msg)?;
        // serde would quote a password of the wrong type.
        let password = password.as_str().ok_or(anyhow!("put the password of {name} in quotes"))?;
        NewLogin::new(&name, role, password).with_context(|| name.to_string())
    };
    logins.into_iter().map(login).collect()
}

/// As one batch, so that a volume may come before its head.
fn load(catalog: &Catalog, library: &str, files: &[PathBuf]) -> Result<()> {
    let plan = Plan {
        library: library.into(),
        rules: Rules { item_action: ItemAction::AlwaysAdd, ..Rules::default() },
        read: ReadOptions::default(),
        file_name: "fixtures".into(),
        comments: String::new(),
    };
    let mut fault = None;
    let mut watch = |_: &Batch, entries: &[Entry]| {
        for Entry { file, number, action, cause, item_faults, warnings, .. } in entries {
            warnings.iter().for_each(|it| tracing::warn!("{file}, record {number}: {it:?}"));
            let cause = cause.as_ref().filter(|_| *action == Action::Skip).or(item_faults.first());
            if let Some(cause) = cause.map(|cause| cause.word(Language::English)) {
                fault.get_or_insert(format!("{file}, record {number}: {cause}"));
            }
        }
    };
    let operator = Caller::operator();
    let actor = Actor::new(&operator, Door::CommandLine);
    let mut loading = catalog.begin_import(actor, plan, Mode::Direct, &mut watch)?;
    for path in files {
        let name = path.display().to_string();
        loading.read(&name, File::open(path).with_context(|| format!("cannot read {name}"))?)?;
    }
    let added = loading.finish()?.counts.added;
    // A test that silently lacked a record would fail far from the cause.
    if let Some(fault) = fault {
        bail!("no fixtures were loaded, because of {fault}");
    }
    tracing::info!("loaded {added} record(s) from the fixtures of library {library}");
    Ok(())
}
