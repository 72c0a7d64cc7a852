//! Who drew each FAUST number.

mod pages;
mod recorder;
mod reports;

use compact_str::CompactString;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::auth::Caller;
pub(super) use recorder::Recorder;
pub use reports::Holders;

/// Whoever asks for a number.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Drawer {
    /// Empty for the command line, and for a build without a login in `test`.
    pub library: CompactString,
    /// Empty for a build without a login.
    pub user: CompactString,
}

impl From<&Caller> for Drawer {
    fn from(caller: &Caller) -> Self {
        Self { library: caller.library.clone().into(), user: caller.user.clone() }
    }
}

/// What is remembered about a number that was drawn.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Draw {
    pub by: Drawer,
    pub schema: CompactString,
    /// In whole seconds, so that a client's numbers can share one `Draw` in the store.
    #[serde(with = "jiff::fmt::serde::timestamp::second::required")]
    pub time: Timestamp,
}

impl Draw {
    pub(in crate::catalog) fn new(by: &Drawer, schema: &str, time: Timestamp) -> Self {
        let time = Timestamp::from_second(time.as_second()).unwrap_or(time);
        Self { by: by.clone(), schema: schema.into(), time }
    }
}
