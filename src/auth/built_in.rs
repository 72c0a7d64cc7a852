//! The logins that a new `test` store starts with. They are hashed here to keep the start quick.

use super::Role;
use super::logins::{Login, LoginName};
use crate::store::{self, Environment, Read, Store, Table};

const API: &str = "$argon2id$v=19$m=9216,t=4,p=1$gdlHb/sj9j2Bv1cg/8JLaA$QcmO7szLidoyaYOAI2KgZSgLhtIS2ViudcchhORHQp8";
const TEST: &str = "$argon2id$v=19$m=9216,t=4,p=1$Ap5Ykl/gTTfJQ6VXnFo2Dg$snonRQxMUQ27d6No9f4FWSkQncD+zbM/96pMAQ0d4M8";
const ADMIN: &str = "$argon2id$v=19$m=9216,t=4,p=1$P15X/+QQ/euwuDvqeuW44g$n59zdhOyR8I4lw9akFyHGBTLWDOozw8c4LrH5GY7z/w";
/// Checked in place of a login that does not exist.
pub const NOBODY: &str = "$argon2id$v=19$m=9216,t=4,p=1$mvDFt3PN+lTDa9Bn4VWS+w$v/emH1G7PyitUDao+6Je5fQQkKePNny2O1u3125h2/M";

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
