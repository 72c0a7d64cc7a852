//! What a batch does with each record. The words are Koha's.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::marc::Flavour;
use crate::marc::quoted;

/// The default adds every record that has no fatal finding, without matching and without items.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    pub match_rule: Option<MatchRule>,
    pub overlay_action: OverlayAction,
    pub nomatch_action: NoMatchAction,
    pub item_action: ItemAction,
    /// The schema name or framework code for new records. Without one, their flavour's general one.
    pub schema: Option<String>,
    /// The same for replaced records. Without one, they keep theirs.
    pub overlay_schema: Option<String>,
    /// Cataloguing errors refuse a record too.
    pub strict: bool,
    /// danMARC2 has a 952 of its own. With this, it stays a field whatever the item action is.
    pub keeps_danmarc_952: bool,
}

impl Rules {
    pub(in crate::catalog) fn item_action_for(&self, flavour: Flavour) -> ItemAction {
        let keeps = self.keeps_danmarc_952 && flavour == Flavour::Danmarc2;
        if keeps { ItemAction::Ignore } else { self.item_action }
    }
}

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $what:literal: $($(#[$meta:meta])* $variant:ident = $word:literal,)*) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        pub enum $name {
            $($(#[$meta])* #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.pad(self.name())
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                choose(word, $what, Self::ALL, Self::name)
            }
        }
    };
}

choice! {
    /// How a record finds the stored one that it is a copy of.
    MatchRule, "a match rule":
    Isbn = "ISBN",
    Issn = "ISSN",
    /// The biblionumber in 999 $c.
    KohaBiblio = "KohaBiblio",
    ControlNumber = "ControlNumber",
}

choice! {
    /// What becomes of a record that has a match.
    #[derive(Default)]
    OverlayAction, "an overlay action":
    #[default]
    CreateNew = "create_new",
    Replace = "replace",
    Ignore = "ignore",
}

choice! {
    /// What becomes of a record that has none.
    #[derive(Default)]
    NoMatchAction, "a no-match action":
    #[default]
    CreateNew = "create_new",
    Ignore = "ignore",
}

choice! {
    /// What becomes of a record's 952s.
    #[derive(Default)]
    ItemAction, "an item action":
    AlwaysAdd = "always_add",
    AddOnlyForMatches = "add_only_for_matches",
    AddOnlyForNew = "add_only_for_new",
    /// Updates the matched record's item with the same $9 or barcode, or else adds one to it.
    Replace = "replace",
    #[default]
    Ignore = "ignore",
}

fn choose<T: Copy>(
    word: &str,
    what: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<T, String> {
    let plain = |word: &str| word.trim().replace(['_', '-'], "").to_ascii_lowercase();
    all.iter().copied().find(|choice| plain(name(*choice)) == plain(word)).ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name).collect();
        format!("{} is not {what}; use one of {}", quoted(word), names.join(", "))
    })
}
