//! The logins that a new `test` store starts with. They are hashed here to keep the start quick.

use super::Role;
use super::logins::{Login, LoginName};
use crate::store::{self, Environment, Read, Store, Table};

const API: &str = "$argon2id$v=19$m=7168,t=5,p=1$DSpj22wwell3TRegvJGEPg$DDMY4ncbAGJJiTnhfJ4xD22bRmzQMV2cFiasukHwz+o";
const TEST: &str = "$argon2id$v=19$m=7168,t=5,p=1$Ixhv3U3Od54osLolg//e2w$MUkMOXNv9aSkcgiQX3UgUQXSnh4kE62TsozqsrSi2dw";
const ADMIN: &str = "$argon2id$v=19$m=7168,t=5,p=1$kmA8xE7drUcHlJqL/7bZEQ$ji06QkBNryQcCRRQpZCnCmep8Xvt3jBnN7qqTFBfaLc";
/// Checked in place of a login that does not exist.
pub const NOBODY: &str = "$argon2id$v=19$m=7168,t=5,p=1$CjKTN0rxWPmJHlYMC3/N4g$TY1tD9kXgvT44cQgOy9/CgKMNK+bhEl/1kWw2K6qNNk";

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
                let name = LoginName {
                    library: library.parse().expect("a built-in number"),
                    user: user.into(),
                };
                // A copy of another site may have brought a login of the same name.
                if transaction.get(Table::Logins, &super::logins::key(user, library))?.is_none() {
                    Login { name, role, hash: hash.into() }.save(transaction);
                }
            }
        }
        Ok(())
    })
}
