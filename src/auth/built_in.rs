//! The logins that a new `test` store starts with. They are hashed here to keep the start quick.

use super::Role;
use super::logins::{Login, LoginName};
use crate::store::{self, Environment, Read, Store, Table};

const API: &str = "$argon2id$v=19$m=19456,t=2,p=1$tVXC/PoeZNy1PdAxhw5Ziw$ZpwbL5hZrgnTzN15+1k0ngBTX2s2Uawg6prV4wjqrDg";
const TEST: &str = "$argon2id$v=19$m=19456,t=2,p=1$Gsfchpt2qgRbtA5qgMJZcA$bWM65RrHMQnTIMYqWDM2Eq78HgzzBtYhCoZXhU7ZYmg";
const ADMIN: &str = "$argon2id$v=19$m=19456,t=2,p=1$HBgSkqk5mNM8Pkk6ucX2gA$IXF6PoKQaHbjEZdtpA91q7t+GSt+/77VVFqCRCStIaA";
/// Checked in place of a login that does not exist.
pub const NOBODY: &str = "$argon2id$v=19$m=19456,t=2,p=1$Xg+IEoozV+Ejy/Bm1dXp/A$0zTg4DIExEE5p966nXAdPqlKiRuzrCOq6gdZHNwkdeQ";

const LOGINS: [(&str, &str, &str, Role); 5] = [
    ("710100", "api", API, Role::Cataloguer),
    ("710100", "netpunkt", TEST, Role::Cataloguer),
    ("761500", "netpunkt", TEST, Role::Cataloguer),
    ("710100", "reader", TEST, Role::Reader),
    ("010100", "admin", ADMIN, Role::Admin),
];

/// Installs them once, so that one that the operator removes stays removed.
pub fn install(store: &Store) -> store::Result<()> {
    const INSTALLED: &[u8] = b"built-in-logins";
    if store.identity().environment != Environment::Test {
        return Ok(());
    }
    store.transact(|transaction| {
        if transaction.get(Table::Meta, INSTALLED)?.is_none() {
            transaction.put_json(Table::Meta, INSTALLED, &true);
            for (library, user, hash, role) in LOGINS {
                let name = LoginName { library: library.into(), user: user.into() };
                Login { name, role, hash: hash.into() }.save(transaction);
            }
        }
        Ok(())
    })
}
