//! The number that a library is known by, such as 710100.

use std::ops::Deref;
use std::str::FromStr;
use std::{borrow, fmt};

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

/// Up to twelve digits, not all of them zero. A record's owner is plain text, since danMARC2's
/// 996 *a may also name one such as `DBC`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "CompactString")]
pub struct LibraryNumber(CompactString);

#[derive(Debug, thiserror::Error)]
#[error("{0:.40?} is not a library number, such as 710100")]
pub struct NotALibrary(CompactString);

impl LibraryNumber {
    /// The command line's, which no library can have.
    pub(super) const NOBODYS: Self = Self(CompactString::const_new("local"));

    pub fn is_valid(text: &str) -> bool {
        text.len() <= 12
            && text.bytes().all(|byte| byte.is_ascii_digit())
            && text.bytes().any(|byte| byte != b'0')
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<CompactString> for LibraryNumber {
    type Error = NotALibrary;

    fn try_from(text: CompactString) -> Result<Self, NotALibrary> {
        if Self::is_valid(&text) { Ok(Self(text)) } else { Err(NotALibrary(text)) }
    }
}

impl FromStr for LibraryNumber {
    type Err = NotALibrary;

    fn from_str(text: &str) -> Result<Self, NotALibrary> {
        CompactString::from(text).try_into()
    }
}

impl Deref for LibraryNumber {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl borrow::Borrow<str> for LibraryNumber {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for LibraryNumber {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl From<LibraryNumber> for CompactString {
    fn from(number: LibraryNumber) -> Self {
        number.0
    }
}

impl PartialEq<String> for LibraryNumber {
    fn eq(&self, owner: &String) -> bool {
        self.0 == *owner
    }
}

impl PartialEq<LibraryNumber> for String {
    fn eq(&self, number: &LibraryNumber) -> bool {
        number == self
    }
}
