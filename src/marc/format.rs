//! The list of file formats. Each is described by a [`Syntax`] in its own file in `formats/`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::formats::{self, Syntax};

macro_rules! register {
    ($($format:ident => $syntax:path,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum Format {
            $($format,)*
        }

        impl Format {
            pub const ALL: &[Self] = &[$(Self::$format,)*];

            pub(super) fn syntax(self) -> &'static Syntax {
                match self {
                    $(Self::$format => &$syntax,)*
                }
            }
        }
    };
}

register! {
    Marcxml => formats::marcxml::MARCXML,
    Marcxchange => formats::marcxml::MARCXCHANGE,
    Iso2709 => formats::iso2709::SYNTAX,
    Json => formats::json::SYNTAX,
    Line => formats::line::STRICT,
    LinePadded => formats::line::PADDED,
    Mrk => formats::mrk::SYNTAX,
    DbcJson => formats::dbc_json::SYNTAX,
}

impl Format {
    /// The name in flags and URLs.
    pub fn name(self) -> &'static str {
        self.syntax().name
    }

    /// Without parameters. Every format is written in UTF-8.
    pub fn media_type(self) -> &'static str {
        self.syntax().media_type
    }

    /// Without the dot.
    pub fn extension(self) -> &'static str {
        self.syntax().extension
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let formats = || Self::ALL.iter().copied();
        formats().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = formats().map(Self::name).collect();
            format!("{name:?} is not a format; use one of {}", names.join(", "))
        })
    }
}
