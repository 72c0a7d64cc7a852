//! What a batch does with each record. The words are Koha's.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::catalog::Policy;
use crate::marc::{Flavour, quoted};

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
    /// Cataloguing errors refuse a record too, and so does a doubtful overlay.
    pub strict: bool,
    /// New records and items keep the numbers that they have from Koha.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep_ids: bool,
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
                choose(word, $what, Self::ALL, |it| it.name())
            }
        }
    };
}

/// How a record finds the stored one that it is a copy of.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum MatchRule {
    #[serde(rename = "ISBN")]
    Isbn,
    #[serde(rename = "ISSN")]
    Issn,
    /// The biblionumber that the record has from Koha.
    KohaBiblio,
    ControlNumber,
    #[serde(rename = "OCLC")]
    Oclc,
    /// One that the configuration defines.
    #[serde(untagged)]
    Named(String),
}

impl MatchRule {
    pub const BUILT_IN: [Self; 5] =
        [Self::Isbn, Self::Issn, Self::KohaBiblio, Self::ControlNumber, Self::Oclc];

    pub fn name(&self) -> &str {
        match self {
            Self::Isbn => "ISBN",
            Self::Issn => "ISSN",
            Self::KohaBiblio => "KohaBiblio",
            Self::ControlNumber => "ControlNumber",
            Self::Oclc => "OCLC",
            Self::Named(name) => name,
        }
    }
}

impl Policy {
    /// The built-in rules, and then the configuration's.
    pub fn all_match_rules(&self) -> Vec<MatchRule> {
        let named = self.match_rules.keys().cloned().map(MatchRule::Named);
        MatchRule::BUILT_IN.into_iter().chain(named).collect()
    }

    pub fn match_rule(&self, word: &str) -> Result<MatchRule, String> {
        choose(word, "a match rule", &self.all_match_rules(), MatchRule::name)
    }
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

impl ItemAction {
    /// For a caller who names none. One who keeps a site's numbers wants its items too.
    pub fn by_default(wants_items: bool) -> Self {
        if wants_items { Self::AlwaysAdd } else { Self::Ignore }
    }
}

fn choose<T: Clone>(word: &str, what: &str, all: &[T], name: fn(&T) -> &str) -> Result<T, String> {
    let plain = |word: &str| word.trim().replace(['_', '-'], "").to_ascii_lowercase();
    all.iter().find(|choice| plain(name(choice)) == plain(word)).cloned().ok_or_else(|| {
        let names: Vec<_> = all.iter().map(name).collect();
        format!("{} is not {what}; use one of {}", quoted(word), names.join(", "))
    })
}
