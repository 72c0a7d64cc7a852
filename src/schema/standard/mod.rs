//! What the MARC 21 and UNIMARC standards define besides fields and subfields: the positions of the
//! fixed fields, the meanings of the indicators, and the code lists.
//!
//! The data is in the TOML files here. It is the same for every schema of a flavour, and is parsed
//! when it is first needed, so that a server for danMARC2 alone never pays for it.

mod codes;
mod indicators;
mod positions;

pub use codes::{Codes, Standing, codes};
pub use indicators::indicator;
pub use positions::{Form, LEADER, Layout, Position, layout, layouts};

fn parse<T: serde::de::DeserializeOwned>(text: &str) -> T {
    toml::from_str(text).expect("the embedded file is sound, as the tests of its checks show")
}
