//! What the indicators of each field mean.

use std::collections::HashMap;
use std::sync::LazyLock;

use indexmap::IndexMap;
use serde::Deserialize;

use crate::marc::{Flavour, Text};

static MEANINGS: LazyLock<HashMap<Flavour, Vec<Indicator>>> =
    LazyLock::new(|| super::parse(include_str!("indicators.toml")));

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Indicator {
    /// Such as `245/1`, with spaces between.
    places: String,
    pub label: String,
    /// Empty where the indicator is a count.
    #[serde(default)]
    pub codes: IndexMap<Text, String>,
}

/// `number` is 1 or 2.
pub fn indicator(flavour: Flavour, tag: &str, number: usize) -> Option<&'static Indicator> {
    let place = format!("{tag}/{number}");
    MEANINGS.get(&flavour)?.iter().find(|indicator| indicator.places.contains(&place))
}
