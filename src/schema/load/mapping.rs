//! The template sets: the built-in ones, and those of DBC's `templateMapping.json`.

use std::path::Path;

use indexmap::IndexSet;

use super::files::Source;
use super::own::words;
use super::{Dialect, Problem};
use crate::marc::quoted;
use crate::schema::entitlement::TemplateSets;

pub fn built_in() -> Result<TemplateSets, Problem> {
    let text = include_str!("../../../schemas/template-sets.toml");
    let source = Source::parse(Path::new("template-sets.toml"), Dialect::Own, text)?;
    let mut sets = TemplateSets::new();
    for (set, names) in source.node().entries()? {
        sets.insert(set.into(), words(names)?.into_iter().map(Into::into).collect());
    }
    Ok(sets)
}

pub fn read(path: &Path) -> Result<TemplateSets, Problem> {
    let source = Source::read(path, Dialect::Dbc)?;
    let groups = source.node().require("templateGroups")?;
    let mut sets = TemplateSets::new();
    for (set, node) in source.node().require("libraryToTemplateGroups")?.entries()? {
        let mut names = IndexSet::new();
        for member in node.require("templateGroups")?.items()? {
            let name = member.text()?;
            let missing = || member.problem(format!("there is no template group {}", quoted(name)));
            names.extend(groups.get(name).ok_or_else(missing)?.require("templates")?.texts()?);
        }
        sets.insert(set.into(), names);
    }
    Ok(sets)
}
