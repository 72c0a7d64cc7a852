//! The code lists: languages, countries, geographic areas, and RDA's content, media and carrier types.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer};

use crate::marc::Text;

static LISTS: LazyLock<HashMap<Text, Arc<Codes>>> =
    LazyLock::new(|| super::parse(include_str!("codes.toml")));

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Codes {
    #[serde(rename = "codes")]
    labels: IndexMap<Text, Text>,
    #[serde(deserialize_with = "words")]
    unnamed: HashSet<Text>,
    #[serde(deserialize_with = "words")]
    obsolete: HashSet<Text>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Valid,
    Obsolete,
    Unknown,
}

/// A list by its name in `codes.toml`.
pub fn codes(name: &str) -> &'static Arc<Codes> {
    &LISTS[name]
}

impl Codes {
    pub(super) fn new(labels: IndexMap<Text, Text>, obsolete: HashSet<Text>) -> Self {
        Self { labels, obsolete, unnamed: HashSet::new() }
    }

    pub fn standing(&self, code: &str) -> Standing {
        if self.labels.contains_key(code) || self.unnamed.contains(code) {
            Standing::Valid
        } else if self.obsolete.contains(code) {
            Standing::Obsolete
        } else {
            Standing::Unknown
        }
    }

    pub fn label(&self, code: &str) -> Option<&str> {
        self.labels.get(code).map(Text::as_str)
    }

    /// The codes that have a label, with it.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.labels.iter().map(|(code, label)| (code.as_str(), label.as_str()))
    }
}

fn words<'de, D: Deserializer<'de>>(from: D) -> Result<HashSet<Text>, D::Error> {
    Ok(String::deserialize(from)?.split_whitespace().map(Text::from).collect())
}
