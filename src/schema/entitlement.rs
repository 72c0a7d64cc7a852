//! Which schemas a library is offered, by its template set and its rights.

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::Schema;
use crate::marc::Text;

/// The right that every library holds.
const EVERYONE: &str = "all";

/// What the configuration gives a library.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entitlement {
    pub template_set: String,
    #[serde(default)]
    pub rights: Vec<String>,
}

/// The schema names in each template set, in order.
pub(super) type TemplateSets = IndexMap<String, IndexSet<Text>>;

impl Schema {
    /// What a library with a template set must hold to be offered this schema.
    pub fn needed_rights(&self) -> impl Iterator<Item = &str> {
        self.rights.iter().flatten().map(Text::as_str)
    }
}

impl Entitlement {
    pub(super) fn covers(&self, schema: &Schema) -> bool {
        let held = |right: &Text| right == EVERYONE || self.rights.iter().any(|own| own == right);
        schema.rights.as_ref().is_some_and(|needed| needed.iter().all(held))
    }
}
