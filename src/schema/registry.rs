//! Every schema that is loaded, by name.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::entitlement::TemplateSets;
use super::wording::{self};
use super::{Entitlement, LoadError, Schema, framework, load};
use crate::marc::Flavour;
use crate::marc::quoted;
use crate::messages::{self, Message};

#[derive(Debug, Clone)]
pub struct Schemas {
    /// A schema is here under its own name and under each alias.
    by_name: BTreeMap<String, Arc<Schema>>,
    /// For Koha's usual framework codes. They can be named, but are not listed.
    usual_frameworks: BTreeMap<String, Arc<Schema>>,
    template_sets: TemplateSets,
}

#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", .0.english())]
pub struct UnknownSchema(pub(crate) Message);

impl Schemas {
    /// The built-in schemas and those in the folders. A later name hides an earlier one.
    pub fn load(folders: &[PathBuf]) -> Result<Self, LoadError> {
        let load::Loaded { by_name, template_sets } = load::load(folders)?;
        Ok(Self { usual_frameworks: framework::usual_frameworks(&by_name), by_name, template_sets })
    }

    pub fn find(&self, name: &str) -> Result<&Arc<Schema>, UnknownSchema> {
        self.by_name.get(name).or_else(|| self.usual_frameworks.get(name)).ok_or_else(|| {
            let names = self.by_name.keys().map(String::as_str);
            UnknownSchema(wording::suggesting(messages::unknown_schema(name), name, names))
        })
    }

    /// Whether it is one of Koha's usual framework codes, and no schema of that name is loaded.
    pub fn is_usual_framework(&self, code: &str) -> bool {
        framework::is_usual(code) && !self.by_name.contains_key(code)
    }

    /// The schema that such a code stands for in a record of this flavour.
    pub fn usual_framework(&self, code: &str, flavour: Flavour) -> Option<&Arc<Schema>> {
        let name = self.is_usual_framework(code).then(|| framework::usual_name(code, flavour));
        self.usual_frameworks.get(&name?)
    }

    /// The schema for a record that names no material.
    pub fn general(&self, flavour: Flavour) -> &Arc<Schema> {
        // It is built in, and the loader lets only a schema of the same flavour hide it.
        &self.by_name[flavour.name()]
    }

    /// What Koha's clients mean by the default framework: UNIMARC's only on a site that has loaded
    /// Koha's default framework for that flavour alone.
    pub fn koha_default(&self) -> &Arc<Schema> {
        let [marc21, unimarc] = [Flavour::Marc21, Flavour::Unimarc].map(|it| self.general(it));
        if marc21.framework.is_none() && unimarc.framework.is_some() { unimarc } else { marc21 }
    }

    /// Each schema once, in name order.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Schema>> {
        let named = self.by_name.iter().filter(|(name, schema)| schema.name == **name);
        named.map(|(_, schema)| schema)
    }

    /// What a library may use, by name, aliases included. With no entitlement, that is everything.
    pub fn offered(&self, entitlement: Option<&Entitlement>) -> Vec<(&str, &Arc<Schema>)> {
        let Some(entitlement) = entitlement else {
            return self.by_name.iter().map(|(name, schema)| (name.as_str(), schema)).collect();
        };
        let set = self.template_sets.get(&entitlement.template_set);
        let names = set.into_iter().flatten().map(|name| name.as_str());
        let loaded = names.filter_map(|name| Some((name, self.by_name.get(name)?)));
        loaded.filter(|(_, schema)| entitlement.covers(schema)).collect()
    }

    /// Says why an entitlement in the configuration cannot be honoured.
    pub fn check_entitlement(&self, entitlement: &Entitlement) -> Result<(), String> {
        if self.template_sets.contains_key(&entitlement.template_set) {
            return Ok(());
        }
        Err(format!(
            "there is no template set {}; the sets are {}, and a templateMapping.json in or beside \
             a --schemas folder can add others",
            quoted(&entitlement.template_set),
            wording::all_of(self.template_sets.keys())
        ))
    }
}
