use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Record;

/// The MARC dialect that gives a record's tags their meaning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Flavour {
    Danmarc2,
    Marc21,
    Unimarc,
}

impl Flavour {
    pub const ALL: [Self; 3] = [Self::Danmarc2, Self::Marc21, Self::Unimarc];

    /// The flavour that a record's content shows, for when nobody has stated one.
    pub fn detect(record: &Record) -> Self {
        let subfields_in_001 =
            record.field("001").is_some_and(|field| !field.subfields().is_empty());
        Self::from_signs(subfields_in_001, |tag| record.field(tag).is_some())
    }

    /// The same, for a record that is not decoded yet. `has` tells whether it has a tag.
    pub(super) fn from_signs(subfields_in_001: bool, has: impl Fn(&str) -> bool) -> Self {
        if subfields_in_001 {
            Self::Danmarc2
        } else if !has("008") && !has("245") && has("200") {
            Self::Unimarc
        } else {
            Self::Marc21
        }
    }

    /// Whether the record's 001 shows that it cannot be of this flavour.
    pub fn is_ruled_out_by(self, record: &Record) -> bool {
        record.field("001").is_some_and(|first| match self {
            Self::Danmarc2 => first.control_value().is_some(),
            _ => !first.subfields().is_empty(),
        })
    }

    /// The name in flags and files, which is also the name of the flavour's general schema.
    pub fn name(self) -> &'static str {
        match self {
            Self::Danmarc2 => "danmarc2",
            Self::Marc21 => "marc21",
            Self::Unimarc => "unimarc",
        }
    }

    /// The sign that cataloguers write before a subfield code.
    pub fn subfield_sign(self) -> char {
        if self == Self::Danmarc2 { '*' } else { '$' }
    }
}

impl fmt::Display for Flavour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Danmarc2 => "danMARC2",
            Self::Marc21 => "MARC 21",
            Self::Unimarc => "UNIMARC",
        })
    }
}

impl FromStr for Flavour {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let plain = name.replace([' ', '-'], "").to_ascii_lowercase();
        let found = Self::ALL.into_iter().find(|flavour| flavour.name() == plain);
        found.ok_or_else(|| format!("{name:?} is not a flavour; use danmarc2, marc21 or unimarc"))
    }
}
