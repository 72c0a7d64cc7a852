//! What a store says about itself: its format, and the environment that made it.

use std::fmt;

use hmac::{Hmac, KeyInit, Mac};
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use super::{Backend, Error, Read, Result, Table, Transaction, get_json, transaction, upgrade};

/// Of a data folder, a store in PostgreSQL and a backup alike.
pub(super) const FORMAT: u32 = 3;
pub(super) const IDENTITY: &[u8] = b"identity";
/// In `Meta` while a restore is unfinished.
pub(super) const RESTORING: &[u8] = b"restoring";
/// The keys in `Meta` that are about this store, and not about what it holds.
pub const OWN_KEYS: [&[u8]; 3] = [b"format", IDENTITY, RESTORING];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Environment {
    Test,
    Staging,
    Production,
}

impl fmt::Display for Environment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Identity {
    pub environment: Environment,
    /// Tells this store from any other, such as the one that an index was made from.
    pub id: String,
    secret: [u8; 32],
    /// A server stops writing when the stored identity changes, and this makes an upgrade change it.
    #[serde(default)]
    format: u32,
}

pub(super) fn check_format(format: u32) -> Result<()> {
    if format > FORMAT {
        return Err(Error::Unsuitable(format!(
            "the store has format {format}, and this marcsmith reads up to format {FORMAT}; use a newer marcsmith"
        )));
    }
    Ok(())
}

/// Shuts out earlier releases. If the entries are of an earlier format, they await their upgrade.
pub(super) fn set_format(transaction: &mut Transaction<'_>, of_entries: u32) -> Result<()> {
    transaction.put_json(Table::Meta, b"format", &FORMAT);
    if of_entries < FORMAT { upgrade::begin(transaction, of_entries) } else { Ok(()) }
}

pub(super) fn unfinished_restore() -> Error {
    Error::Unsuitable(
        "a restore into this store has not finished; wait for it, or run `marcsmith restore` again"
            .into(),
    )
}

impl Identity {
    pub(super) fn establish(backend: &dyn Backend, stated: Option<Environment>) -> Result<Self> {
        transaction::run(backend, |transaction| {
            let format = get_json::<u32>(transaction, Table::Meta, b"format")?;
            check_format(format.unwrap_or(FORMAT))?;
            if transaction.get(Table::Meta, RESTORING)?.is_some() {
                return Err(unfinished_restore());
            }
            if format != Some(FORMAT) {
                set_format(transaction, format.unwrap_or(FORMAT))?;
            }
            let Some(mut identity) = get_json::<Self>(transaction, Table::Meta, IDENTITY)? else {
                return Self::create(transaction, stated.unwrap_or(Environment::Test));
            };
            if identity.format != FORMAT {
                identity.format = FORMAT;
                transaction.put_json(Table::Meta, IDENTITY, &identity);
            }
            identity.check(stated).map(|()| identity)
        })?
    }

    /// Refuses any environment but the one that made the store.
    pub fn check(&self, stated: Option<Environment>) -> Result<()> {
        let own = self.environment;
        match stated {
            Some(stated) if stated != own => Err(Error::Unsuitable(format!(
                "the store was made for {own} and cannot open as {stated}; pass --environment {own}, or use another store"
            ))),
            _ => Ok(()),
        }
    }

    /// Replaces any earlier identity, so that indexes are rebuilt and tokens stop working.
    pub fn create(transaction: &mut Transaction<'_>, environment: Environment) -> Result<Self> {
        let mut secret = [0; 32];
        getrandom::fill(&mut secret)
            .map_err(|cause| Error::Unavailable(format!("no random numbers: {cause}")))?;
        let identity =
            Self { environment, id: uuid::Uuid::new_v4().to_string(), secret, format: FORMAT };
        transaction.put_json(Table::Meta, IDENTITY, &identity);
        Ok(identity)
    }

    /// A signature that only the servers on this store can make. The first part names its purpose.
    pub fn sign(&self, parts: &[&[u8]]) -> [u8; 32] {
        let mut signer = Hmac::<Sha256>::new_from_slice(&self.secret).expect("HMAC takes any key");
        for part in parts {
            signer.update(&(part.len() as u64).to_be_bytes());
            signer.update(part);
        }
        signer.finalize().into_bytes().into()
    }
}
