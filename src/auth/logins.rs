//! The stored logins, and the operator's changes to them.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::Ordering;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use super::library::NotALibrary;
use super::{Auth, Caller, Credentials, LibraryNumber, Role, password};
use crate::store::{self, Read, Span, Table, Transaction};

const LONGEST_USER: usize = 64;

fn is_user(text: &str) -> bool {
    // A colon would end the name in HTTP Basic.
    let odd = |sign: char| sign.is_whitespace() || sign.is_control() || matches!(sign, '/' | ':');
    (1..=LONGEST_USER).contains(&text.len()) && !text.contains(odd)
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LoginName {
    pub library: LibraryNumber,
    pub user: CompactString,
}

impl FromStr for LoginName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (library, user) = text
            .split_once('/')
            .ok_or("write the login as LIBRARY/USER, such as 710100/netpunkt")?;
        let library = library.parse().map_err(|cause: NotALibrary| cause.to_string())?;
        if !is_user(user) {
            return Err(format!(
                "{user:?} is not a user name: use 1 to {LONGEST_USER} characters, without spaces, \"/\" or \":\""
            ));
        }
        Ok(Self { library, user: user.into() })
    }
}

impl fmt::Display for LoginName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.library, self.user)
    }
}

/// The user comes first, so that a bare user name is a prefix.
pub(super) fn key(user: &str, library: &str) -> Vec<u8> {
    format!("{user}/{library}").into_bytes()
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Login {
    #[serde(flatten)]
    pub name: LoginName,
    pub role: Role,
    pub hash: String,
}

impl Login {
    pub fn load(store: &dyn Read, name: &LoginName) -> store::Result<Option<Self>> {
        store::get_json(store, Table::Logins, &key(&name.user, &name.library))
    }

    pub fn save(&self, transaction: &mut Transaction<'_>) {
        transaction.put_json(Table::Logins, key(&self.name.user, &self.name.library), self);
    }

    pub fn caller(&self) -> Caller {
        let LoginName { library, user } = self.name.clone();
        Caller { library, user, role: self.role, password: crc32fast::hash(self.hash.as_bytes()) }
    }

    /// The caller's login, unless it has changed since it was checked. A password that is being
    /// replaced must not earn a session or a token that outlives it.
    pub fn of(store: &dyn Read, caller: &Caller) -> store::Result<Option<Self>> {
        let name = LoginName { library: caller.library.clone(), user: caller.user.clone() };
        Ok(Self::load(store, &name)?.filter(|login| login.caller() == *caller))
    }
}

/// The login that is meant. A bare user name that several libraries have means none.
pub(super) fn find(
    store: &dyn Read,
    Credentials { library, user, .. }: &Credentials,
) -> store::Result<Option<Login>> {
    if !is_user(user) || library.as_deref().is_some_and(|library| !LibraryNumber::is_valid(library))
    {
        return Ok(None);
    }
    if let Some(library) = library {
        return store::get_json(store, Table::Logins, &key(user, library));
    }
    match &store.scan(Table::Logins, &Span::prefix(&key(user, "")), 2)?[..] {
        [(_, only)] => store::from_json(Table::Logins, only).map(Some),
        _ => Ok(None),
    }
}

#[derive(Debug, thiserror::Error)]
pub enum EditError {
    #[error(
        "the login {0} exists already; `marcsmith user passwd` and `marcsmith user role` change it"
    )]
    Exists(LoginName),
    #[error("there is no login {0}; `marcsmith user list` shows those that exist")]
    Unknown(LoginName),
    #[error("a password must have 1 to {} bytes", password::LONGEST)]
    PasswordLength,
    #[error("the password cannot be hashed: {0}")]
    Hash(argon2::password_hash::Error),
    #[error(transparent)]
    Store(#[from] store::Error),
}

fn hashed(password: &str) -> Result<String, EditError> {
    if !(1..=password::LONGEST).contains(&password.len()) {
        return Err(EditError::PasswordLength);
    }
    password::hash(password).map_err(EditError::Hash)
}

/// A login that is fit to be stored.
pub struct NewLogin(Login);

impl NewLogin {
    pub fn new(name: &LoginName, role: Role, password: &str) -> Result<Self, EditError> {
        Ok(Self(Login { name: name.clone(), role, hash: hashed(password)? }))
    }
}

impl Auth {
    /// In place of any with the same name.
    pub fn put_login(&self, NewLogin(login): NewLogin) -> Result<(), EditError> {
        self.edit(&login.name.clone(), |_| Ok(Some(login)))
    }

    pub fn add_login(&self, name: &LoginName, role: Role, password: &str) -> Result<(), EditError> {
        let NewLogin(login) = NewLogin::new(name, role, password)?;
        self.edit(name, |stored| match stored {
            Some(_) => Err(EditError::Exists(name.clone())),
            None => Ok(Some(login)),
        })
    }

    /// The login's sessions end with the old password.
    pub fn set_password(&self, name: &LoginName, password: &str) -> Result<(), EditError> {
        let hash = hashed(password)?;
        self.edit(name, |stored| {
            stored
                .map(|login| Some(Login { hash, ..login }))
                .ok_or_else(|| EditError::Unknown(name.clone()))
        })
    }

    /// The login's sessions and tokens go on, with the new role.
    pub fn set_role(&self, name: &LoginName, role: Role) -> Result<(), EditError> {
        self.edit(name, |stored| {
            stored
                .map(|login| Some(Login { role, ..login }))
                .ok_or_else(|| EditError::Unknown(name.clone()))
        })
    }

    pub fn remove_login(&self, name: &LoginName) -> Result<(), EditError> {
        self.edit(name, |stored| {
            stored.map(|_| None).ok_or_else(|| EditError::Unknown(name.clone()))
        })
    }

    pub fn logins(&self) -> store::Result<Vec<(LoginName, Role)>> {
        let mut logins = Vec::new();
        for entry in store::entries(&self.store, Table::Logins, Span::default()) {
            let login: Login = store::from_json(Table::Logins, &entry?.1)?;
            logins.push((login.name, login.role));
        }
        logins.sort();
        Ok(logins)
    }

    fn edit(
        &self,
        name: &LoginName,
        change: impl FnOnce(Option<Login>) -> Result<Option<Login>, EditError>,
    ) -> Result<(), EditError> {
        let outcome = self.store.transact(|transaction| {
            match change(Login::load(transaction, name)?)? {
                Some(login) => login.save(transaction),
                None => transaction.remove(Table::Logins, key(&name.user, &name.library)),
            }
            Ok(())
        });
        self.edits.fetch_add(1, Ordering::SeqCst);
        outcome
    }
}
