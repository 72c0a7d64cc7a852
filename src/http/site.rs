//! What the operator calls things, which more than one door tells its clients.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::App;
use crate::catalog::Refusal;
use crate::catalog::reserved::ITEM_TYPE_TAG;
use crate::schema::Schema;

/// How the catalogue presents itself through OAI-PMH.
#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Repository {
    pub name: String,
    pub admin_email: String,
    /// A record's identifier is this, a colon and its biblionumber.
    pub identifier_prefix: String,
    pub page_size: std::num::NonZeroU16,
}

impl Default for Repository {
    fn default() -> Self {
        Self {
            name: "marcsmith".into(),
            admin_email: "postmaster@localhost.localdomain".into(),
            identifier_prefix: "oai:marcsmith".into(),
            page_size: const { std::num::NonZeroU16::new(100).unwrap() },
        }
    }
}

impl App {
    /// The description of each code for 942 $c: the schema's list, or else the configuration's.
    pub fn item_types<'a>(&'a self, schema: &'a Schema) -> BTreeMap<&'a str, &'a str> {
        let configured = &self.settings.item_types;
        let listed = schema.field(ITEM_TYPE_TAG).and_then(|it| it.subfield("c")?.values.as_ref());
        let Some(listed) = listed else {
            return configured.iter().map(|(code, text)| (code.as_str(), text.as_str())).collect();
        };
        let described = |(code, label): (&'a str, &'a str)| match label {
            "" => (code, configured.get(code).map_or(code, String::as_str)),
            _ => (code, label),
        };
        listed.iter().map(described).collect()
    }

    /// The name of each library that owns a record, has a login or is in the configuration.
    pub fn libraries(&self) -> Result<BTreeMap<String, String>, Refusal> {
        let with_logins = self.auth.logins()?.into_iter().map(|(it, _)| it.library.to_string());
        let configured = self.catalog.policy().libraries.keys().cloned();
        let ids = self.catalog.owners()?.into_iter().chain(with_logins).chain(configured);
        let mut names: BTreeMap<_, _> =
            ids.map(|id| (id.clone(), format!("Library {id}"))).collect();
        names.extend(self.settings.library_names.clone());
        Ok(names)
    }
}
