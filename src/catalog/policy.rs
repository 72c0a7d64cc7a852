//! What the operator has decided for this catalogue.

use std::collections::BTreeMap;

use super::UpdateRules;
use crate::messages::Language;
use crate::schema::{Entitlement, Schemas};

#[derive(Clone, Default)]
pub struct Policy {
    /// Numbers that a library may draw in an hour. 0 is no limit.
    pub draw_limit: u32,
    /// Only the command line may change records.
    pub maintenance: bool,
    /// Searching and reading need no login, as in `test`.
    pub public_reading: bool,
    /// Of findings and refusals, unless the request or the library asks for another.
    pub language: Language,
    pub update_rules: UpdateRules,
    /// A library without a template set has a public library's rights, as in `test`.
    pub unnamed_are_public: bool,
    pub libraries: BTreeMap<String, LibraryPolicy>,
    /// The schema for each of Koha's framework codes.
    pub frameworks: BTreeMap<String, String>,
    /// The selectors of each match rule, with white space between them.
    pub match_rules: BTreeMap<String, String>,
}

#[derive(Clone, Default)]
pub struct LibraryPolicy {
    pub entitlement: Option<Entitlement>,
    pub draw_limit: Option<u32>,
    pub language: Option<Language>,
    /// Where builds may come from without a login.
    pub networks: Vec<ipnet::IpNet>,
}

impl Policy {
    /// Whether the template sets and schemas that it names exist.
    pub fn check(&self, schemas: &Schemas) -> Result<(), String> {
        for (library, policy) in &self.libraries {
            if let Some(entitlement) = &policy.entitlement {
                schemas.check_entitlement(entitlement).map_err(|cause| {
                    format!("libraries.{library} in the configuration: {cause}")
                })?;
            }
        }
        for (code, name) in &self.frameworks {
            schemas
                .find(name)
                .map_err(|cause| format!("frameworks.{code} in the configuration: {cause}"))?;
        }
        Ok(())
    }

    pub(super) fn entitlement(&self, library: &str) -> Option<&Entitlement> {
        self.libraries.get(library)?.entitlement.as_ref()
    }

    pub(super) fn draw_limit_of(&self, library: &str) -> u32 {
        self.libraries.get(library).and_then(|policy| policy.draw_limit).unwrap_or(self.draw_limit)
    }

    /// The language for a caller who has not asked for one.
    pub fn language_of(&self, library: Option<&str>) -> Language {
        library.and_then(|library| self.libraries.get(library)?.language).unwrap_or(self.language)
    }

    pub(super) fn has_template_set(&self, library: &str, sets: &[&str]) -> bool {
        self.entitlement(library)
            .is_some_and(|entitlement| sets.contains(&entitlement.template_set.as_str()))
    }

    /// The schema name that a caller's schema name or framework code stands for. `None` is the
    /// general schema of the record's flavour.
    pub fn schema_named<'a>(&'a self, code: &'a str) -> Option<&'a str> {
        let code = code.trim();
        let general = code.is_empty() || code == "Default";
        (!general).then(|| self.frameworks.get(code).map_or(code, String::as_str))
    }

    /// The framework code that Koha's clients know a schema by. Empty for a general schema.
    pub fn framework_code<'a>(&'a self, schema: &'a str) -> &'a str {
        if crate::marc::Flavour::ALL.iter().any(|flavour| flavour.name() == schema) {
            return "";
        }
        let mapped = self.frameworks.iter().find(|(_, name)| *name == schema);
        mapped.map_or(crate::schema::framework_code(schema), |(code, _)| code)
    }
}
