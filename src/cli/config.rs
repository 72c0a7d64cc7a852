//! The configuration file: flags by their names, and the few settings that are tables.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Command;
use ipnet::IpNet;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::flags::settable;
use crate::auth::LibraryNumber;
use crate::catalog::{LibraryPolicy, Policy};
use crate::http::Repository;
use crate::marc::Selector;
use crate::messages::Language;
use crate::schema::Entitlement;

const TABLES: &[&str] =
    &["libraries", "frameworks", "item-types", "library-names", "match-rules", "oai"];
const ITEM_TYPES: [(&str, &str); 8] = [
    ("BK", "Books"),
    ("CF", "Computer files"),
    ("CR", "Continuing resources"),
    ("MP", "Maps"),
    ("MU", "Music"),
    ("MX", "Mixed materials"),
    ("REF", "Reference"),
    ("VM", "Visual materials"),
];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Config {
    #[serde(skip)]
    pub path: PathBuf,
    #[serde(skip)]
    flags: toml::Table,
    libraries: BTreeMap<LibraryNumber, Library>,
    frameworks: BTreeMap<String, String>,
    match_rules: BTreeMap<String, String>,
    item_types: Option<BTreeMap<String, String>>,
    pub library_names: BTreeMap<String, String>,
    pub oai: Repository,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Library {
    networks: Vec<Network>,
    template_set: Option<String>,
    rights: Vec<String>,
    draw_limit: Option<u32>,
    language: Option<Language>,
}

/// A network such as `10.1.0.0/16`, or one address.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Network(pub IpNet);

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        network
            .map(Self)
            .map_err(|_| format!("{text:?} is not an address, or a network such as 10.1.0.0/16"))
    }
}

impl Config {
    /// `root` is the command line, whose flags are the keys that the file may have.
    pub fn load(path: &Path, root: &Command) -> Result<Self> {
        let load = || {
            let text = read_text(path)?;
            let (config, flags): (Self, toml::Table) = (parse_toml(&text)?, parse_toml(&text)?);
            check_keys(&flags, root, true)?;
            for (number, library) in &config.libraries {
                if library.template_set.is_none() && !library.rights.is_empty() {
                    bail!("libraries.{number}: rights need a template-set");
                }
            }
            for (name, selectors) in &config.match_rules {
                check_match_rule(name, selectors).with_context(|| format!("match-rules.{name}"))?;
            }
            Ok(Self { path: path.to_owned(), flags, ..config })
        };
        load().with_context(|| format!("cannot use the configuration {}", path.display()))
    }

    /// A flag's value in the command's own table, or else at the top of the file.
    pub fn flag(&self, command: &str, flag: &str) -> Option<&toml::Value> {
        let tables = [self.flags.get(command).and_then(toml::Value::as_table), Some(&self.flags)];
        let mut entries = tables.into_iter().flatten().flatten();
        entries
            .find(|(key, value)| key.replace('_', "-") == flag && !value.is_table())
            .map(|(_, value)| value)
    }

    pub fn policy(&self) -> Policy {
        let policy = |library: &Library| LibraryPolicy {
            entitlement: library
                .template_set
                .clone()
                .map(|template_set| Entitlement { template_set, rights: library.rights.clone() }),
            draw_limit: library.draw_limit,
            language: library.language,
            networks: library.networks.iter().map(|network| network.0).collect(),
        };
        let libraries = self
            .libraries
            .iter()
            .map(|(number, library)| (number.to_string(), policy(library)))
            .collect();
        let (frameworks, match_rules) = (self.frameworks.clone(), self.match_rules.clone());
        Policy { libraries, frameworks, match_rules, ..Policy::default() }
    }

    pub fn item_types(&self) -> BTreeMap<String, String> {
        self.item_types
            .clone()
            .unwrap_or_else(|| ITEM_TYPES.map(|(code, text)| (code.into(), text.into())).into())
    }
}

fn check_match_rule(name: &str, selectors: &str) -> Result<()> {
    if let Ok(rule) = Policy::default().match_rule(name) {
        bail!("{} is built in; give the rule another name", rule.name());
    }
    let mut words = selectors.split_whitespace().chain(selectors.trim().is_empty().then_some(""));
    match words.find(|word| Selector::parse(word).is_none()) {
        Some(word) => bail!("{word:?} is not a selector, such as 024a, 245ab or 001"),
        None => Ok(()),
    }
}

pub fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path)?;
    let text = crate::xml::decode(&bytes, None);
    Ok(text.map_err(|error| anyhow!("line {}: the file is not UTF-8", error.line))?.into_owned())
}

pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    // toml's own message quotes the line, which may hold a password.
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        anyhow!("line {}: {}", before.matches('\n').count() + 1, error.message())
    })
}

fn check_keys(table: &toml::Table, command: &Command, at_top: bool) -> Result<()> {
    let mut known = flags_under(command);
    if at_top {
        known.extend(TABLES);
    }
    for (key, value) in table {
        match (command.find_subcommand(key).filter(|_| at_top), value.as_table()) {
            (Some(inner), Some(table)) => {
                check_keys(table, inner, false).with_context(|| format!("in [{key}]"))?
            }
            (_, Some(_)) if at_top && TABLES.contains(&key.as_str()) => {}
            (_, None) if known.contains(&key.replace('_', "-").as_str()) => {}
            _ => {
                let nearest = known
                    .iter()
                    .filter(|name| *name != key)
                    .min_by_key(|name| strsim::levenshtein(name, key));
                let nearest = nearest.filter(|name| strsim::levenshtein(name, key) <= 3);
                bail!(
                    "{key:?} is not a setting{}",
                    nearest.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default()
                );
            }
        }
    }
    Ok(())
}

fn flags_under(command: &Command) -> Vec<&str> {
    command
        .get_arguments()
        .filter_map(settable)
        .chain(command.get_subcommands().flat_map(flags_under))
        .collect()
}
