//! Who is calling: logins, roles and sessions.

mod built_in;
mod library;
mod logins;
mod password;
mod sessions;
mod throttle;
mod tokens;

use std::collections::HashMap;
use std::fmt;
use std::net::IpAddr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use compact_str::CompactString;
use parking_lot::RwLock;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::messages;
use crate::store::{self, Store};
pub use library::LibraryNumber;
use logins::Login;
pub use logins::{LoginName, NewLogin};
pub use sessions::{SessionKind, SessionState};
use throttle::Throttle;
pub use tokens::BEARER_SECONDS;

/// How long a checked login is trusted without a look at the store, which another server may change.
const TRUSTED_FOR: Duration = Duration::from_secs(1);
const MOST_REMEMBERED: usize = 10_000;

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Reads every record, and changes none
    Reader,
    /// Changes its own library's records
    Cataloguer,
    /// Changes every library's records
    Admin,
}

impl fmt::Display for Role {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Reader => "reader",
            Self::Cataloguer => "cataloguer",
            Self::Admin => "admin",
        })
    }
}

/// Somebody whose login has been checked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Caller {
    pub library: LibraryNumber,
    pub user: CompactString,
    pub role: Role,
    /// Tells the password that was checked from any later one.
    password: u32,
}

impl Caller {
    /// The command line acts as an admin, of no library.
    pub fn operator() -> Self {
        Self {
            library: LibraryNumber::NOBODYS,
            user: "operator".into(),
            role: Role::Admin,
            password: 0,
        }
    }
}

impl fmt::Display for Caller {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.library, self.user)
    }
}

/// A login as it was sent. It has no `Debug`, so that the password cannot slip into a log.
#[derive(Clone, Default)]
pub struct Credentials {
    pub library: Option<CompactString>,
    pub user: CompactString,
    pub password: CompactString,
    /// A bearer token, which stands in place of all the rest.
    pub token: Option<String>,
}

impl Credentials {
    /// From a protocol with two fields, where the name is `710100/netpunkt` or a bare user.
    pub fn from_name(name: &str, password: &str) -> Self {
        let (library, user) =
            name.split_once('/').map_or((None, name), |(library, user)| (Some(library), user));
        Self {
            library: library.map(|library| library.trim().into()),
            user: user.trim().into(),
            password: password.into(),
            token: None,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Denied {
    #[error("{}", messages::wrong_login().english())]
    Wrong,
    #[error("{}", messages::too_many_logins().english())]
    Busy,
    #[error(transparent)]
    Store(#[from] store::Error),
}

pub struct Auth {
    store: Store,
    session_idle: Duration,
    /// Logins that have passed, by a salted digest of the address, the name and the password.
    passed: RwLock<HashMap<[u8; 32], Passed>>,
    salt: [u8; 16],
    /// Counts the changes made to logins here, so that each takes effect at once.
    edits: AtomicU64,
    throttle: Throttle,
}

struct Passed {
    login: Login,
    read_at: Instant,
    edits: u64,
}

impl Auth {
    pub fn open(store: Store, session_idle: Duration) -> store::Result<Self> {
        built_in::install(&store)?;
        let salt = uuid::Uuid::new_v4().into_bytes();
        Ok(Self {
            store,
            session_idle,
            passed: RwLock::default(),
            salt,
            edits: AtomicU64::new(0),
            throttle: Throttle::new(),
        })
    }

    /// The caller, if this very login passed a moment ago. It never blocks.
    pub fn recall(&self, credentials: &Credentials, peer: IpAddr) -> Option<Caller> {
        let digest = self.digest(credentials, peer);
        let passed = self.passed.read();
        let Passed { login, read_at, edits } = passed.get(&digest)?;
        let current =
            *edits == self.edits.load(Ordering::SeqCst) && read_at.elapsed() < TRUSTED_FOR;
        current.then(|| login.caller())
    }

    pub fn check(&self, credentials: &Credentials, peer: IpAddr) -> Result<Caller, Denied> {
        if let Some(token) = &credentials.token {
            return self.check_token(token, jiff::Timestamp::now());
        }
        if let Some(caller) = self.recall(credentials, peer) {
            return Ok(caller);
        }
        let digest = self.digest(credentials, peer);
        let (read_at, edits) = (Instant::now(), self.edits.load(Ordering::SeqCst));
        let login = logins::find(&self.store, credentials)?;
        let passed_before = || {
            let passed = self.passed.read();
            passed
                .get(&digest)
                .zip(login.as_ref())
                .is_some_and(|(passed, login)| passed.login.hash == login.hash)
        };
        let remember = |login: &Login| {
            let mut passed = self.passed.write();
            if passed.len() >= MOST_REMEMBERED {
                passed.clear();
            }
            passed.insert(digest, Passed { login: login.clone(), read_at, edits });
        };
        if passed_before() {
            login.iter().for_each(remember);
        } else {
            // Unknown names share one count, and cost the same time as a known one.
            let name = login.as_ref().map(|login| login.name.clone());
            let hash = login.as_ref().map_or(built_in::NOBODY, |login| &login.hash);
            let check = || {
                // Many connections open with the same login, and the first settles it for all.
                let right = passed_before() || password::verify(&credentials.password, hash);
                login.as_ref().filter(|_| right).map(remember).is_some()
            };
            crate::limits::without_slot(|| self.throttle.attempt(peer, name, check))?;
        }
        login.map(|login| login.caller()).ok_or(Denied::Wrong)
    }

    /// Forgets which logins have passed, and which have failed.
    pub fn forget_attempts(&self) {
        self.passed.write().clear();
        self.throttle.forgive();
    }

    fn digest(&self, credentials: &Credentials, peer: IpAddr) -> [u8; 32] {
        // With the address in it, a guesser elsewhere cannot use the cache to get round the throttle.
        let address = match peer {
            IpAddr::V4(address) => address.to_ipv6_mapped(),
            IpAddr::V6(address) => address,
        };
        let mut digest = Sha256::new_with_prefix(self.salt).chain_update(address.octets());
        for part in [
            credentials.library.as_deref().unwrap_or("/"),
            &credentials.user,
            &credentials.password,
        ] {
            digest.update(part);
            digest.update([0xFF]);
        }
        digest.finalize().into()
    }
}
