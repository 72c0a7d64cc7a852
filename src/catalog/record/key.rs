//! How one key is written in the store's table of keys. `keys.rs` says which keys a record has.

use std::fmt;

use sha2::{Digest, Sha256};

use crate::store::{Result, Span, trailing_number};

/// What a record can be looked up by inside a save. The letters are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum KeyKind {
    /// A danMARC2 record's library and id. A deleted record keeps this key.
    Id = b'i',
    /// The id alone of a danMARC2 record that is not common. A deleted record keeps this key.
    BareId = b'a',
    /// The library and id of a danMARC2 record's parent.
    Parent = b'p',
    /// The code and the value of a common record's 002 *a or *x, which name a record that it replaces.
    Replaces = b'r',
    Isbn = b'b',
    Issn = b's',
    ControlNumber = b'c',
    Barcode = b'x',
    /// What makes two common records look like the same publication.
    Likeness = b'd',
    /// The title, and the author if there is one.
    Title = b't',
    /// The number of one of the record's items.
    Item = b'n',
    /// Has no parts. Every deleted record has it.
    Deleted = b'g',
    /// When the record last changed, and its owner. A deleted record has it too.
    Datestamp = b'm',
    /// The library that owns the record, also when it is deleted.
    Owner = b'w',
    /// The record's number in OCLC's WorldCat.
    Oclc = b'o',
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(Vec<u8>);

impl Key {
    pub fn new(kind: KeyKind, parts: &[&str]) -> Self {
        const LONGEST_TEXT: usize = 100;
        let mut bytes = vec![kind as u8];
        // UTF-8 never uses 0xFE or 0xFF, so no text can pass for another's parts or for a hash.
        for part in parts {
            if part.len() > LONGEST_TEXT {
                bytes.push(0xFE);
                bytes.extend(Sha256::digest(part));
            } else {
                bytes.extend(part.bytes());
            }
            bytes.push(0xFF);
        }
        Self(bytes)
    }

    /// The key of this key's entry in the table.
    pub fn entry(&self, biblionumber: u64) -> Vec<u8> {
        [&self.0[..], &biblionumber.to_be_bytes()].concat()
    }

    /// The key and the biblionumber in the key of an entry.
    pub fn of_entry(entry: &[u8]) -> Result<(Self, u64)> {
        trailing_number(entry).map(|number| (Self(entry[..entry.len() - 8].to_vec()), number))
    }

    /// The parts, of which one that was too long to keep is empty.
    pub fn parts(&self) -> Vec<&str> {
        let (mut parts, mut rest) = (Vec::new(), self.0.get(1..).unwrap_or_default());
        while !rest.is_empty() {
            let hashed = (rest[0] == 0xFE).then(|| 1 + Sha256::output_size());
            let end = hashed.or_else(|| rest.iter().position(|byte| *byte == 0xFF));
            let (part, after) = rest.split_at(end.unwrap_or(rest.len()).min(rest.len()));
            parts.push(str::from_utf8(part).unwrap_or_default());
            rest = after.get(1..).unwrap_or_default();
        }
        parts
    }

    /// The entries of this key, and of every key that begins with its parts.
    pub fn span(&self) -> Span {
        Span::prefix(&self.0)
    }

    pub fn is(&self, kind: KeyKind) -> bool {
        self.0.first() == Some(&(kind as u8))
    }
}

/// The kind's letter and the parts, such as `i "710100" "10000009"`.
impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, parts) = self.0.split_at(self.0.len().min(1));
        write!(out, "{}", kind.escape_ascii())?;
        let mut parts = parts.split(|byte| *byte == 0xFF).filter(|part| !part.is_empty());
        parts.try_for_each(|part| write!(out, " {:?}", String::from_utf8_lossy(part)))
    }
}
