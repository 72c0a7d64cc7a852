//! Reads schema files of both kinds into the model.

mod csv;
mod dbc;
mod files;
mod koha;
mod layer;
mod mapping;
mod node;
mod own;
mod own_field;
mod problem;
mod references;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

pub(super) use files::Dialect;
use files::Source;
use layer::Layer;
pub(super) use node::Node;
pub use problem::LoadError;
pub(super) use problem::{Problem, Problems};

use super::entitlement::TemplateSets;
use super::wording::{self};
use super::{Schema, Severity};
use crate::marc::Flavour;
use crate::marc::quoted;

/// How many files may build on each other in a row, and how many references may follow each other.
const MAX_DEPTH: usize = 64;

pub(super) struct Loaded {
    pub by_name: BTreeMap<String, Arc<Schema>>,
    pub template_sets: TemplateSets,
}

pub(super) fn load(folders: &[PathBuf]) -> Result<Loaded, LoadError> {
    let (loaded, problems) = read(folders);
    let mut errors = problems.into_iter().filter(|problem| problem.severity > Severity::Warning);
    match errors.next() {
        Some(first) => Err(LoadError { first, others: errors.count() }),
        None => Ok(loaded),
    }
}

/// Every error and warning in the folders' schema files.
pub fn lint(folders: &[PathBuf]) -> Vec<Problem> {
    read(folders).1
}

/// Compiles files of text, by their names, without the built-in ones. Problems are dropped.
pub fn compile_alone(files: &[(&str, &str)]) -> Vec<Arc<Schema>> {
    let problems = Problems::default();
    let parse = |(name, text): &(&str, &str)| {
        let path = Path::new(name);
        if koha::is_csv(path) {
            return problems.note(koha::read(path, text));
        }
        problems.note(Source::parse(path, files::dialect_of(path)?, text))
    };
    let sources: Vec<_> = files.iter().filter_map(parse).collect();
    Loader::new(&sources, &problems).schemas().into_values().collect()
}

fn read(folders: &[PathBuf]) -> (Loaded, Vec<Problem>) {
    let problems = Problems::default();
    let mut sources = files::built_in(&problems);
    let mut mapping = None;
    for folder in folders {
        let folder = files::folder(folder, &problems);
        sources.extend(folder.sources);
        mapping = folder.mapping.or(mapping);
    }
    let by_name = Loader::new(&sources, &problems).schemas();
    let mut template_sets = problems.note(mapping::built_in()).unwrap_or_default();
    template_sets
        .extend(mapping.and_then(|path| problems.note(mapping::read(&path))).unwrap_or_default());
    (Loaded { by_name, template_sets }, problems.into_vec())
}

/// Compiles each file once, when it is first needed.
struct Loader<'a> {
    /// A later one hides an earlier one of the same name.
    sources: &'a [Source],
    problems: &'a Problems,
    templates: dbc::Templates<'a>,
    /// By position in `sources`. `None` is a file whose problem has been noted.
    compiled: RefCell<HashMap<usize, Option<Rc<Layer<'a>>>>>,
    under_way: RefCell<Vec<usize>>,
}

impl<'a> Loader<'a> {
    fn new(sources: &'a [Source], problems: &'a Problems) -> Self {
        let templates = dbc::Templates::new(sources, problems);
        Self { sources, problems, templates, compiled: <_>::default(), under_way: <_>::default() }
    }

    fn schemas(&self) -> BTreeMap<String, Arc<Schema>> {
        let mut by_name = BTreeMap::new();
        let mut aliases = Vec::new();
        for (at, source) in self.sources.iter().enumerate() {
            let Some(layer) = self.compile(at).filter(|layer| !layer.part) else { continue };
            let general = Flavour::ALL.into_iter().find(|flavour| flavour.name() == source.name);
            if let Some(flavour) = general.filter(|&flavour| flavour != layer.schema.flavour) {
                let message = format!("this name is for the general schema of {flavour} records");
                self.problems.add(source.node().problem(message));
            }
            aliases.retain(|(alias, _)| *alias != source.name);
            aliases.extend(layer.aliases.iter().map(|alias| (alias.to_string(), &source.name)));
            by_name.insert(source.name.clone(), layer.schema.clone());
        }
        // An alias follows the name, also to a schema that hides the one that declared it.
        for (alias, name) in aliases {
            by_name.insert(alias, by_name[name].clone());
        }
        by_name
    }

    fn compile(&self, at: usize) -> Option<Rc<Layer<'a>>> {
        if let Some(known) = self.compiled.borrow().get(&at) {
            return known.clone();
        }
        let source = &self.sources[at];
        self.under_way.borrow_mut().push(at);
        let layer = match source.dialect {
            Dialect::Own => own::compile(self, source),
            Dialect::Dbc => {
                self.dictionary().and_then(|known| self.templates.compile(source, known))
            }
        };
        self.under_way.borrow_mut().pop();
        let layer = layer.map(Rc::new);
        self.compiled.borrow_mut().insert(at, layer.clone());
        layer
    }

    /// The built-in danMARC2 dictionary, which lends DBC's templates its labels.
    fn dictionary(&self) -> Option<Rc<Layer<'a>>> {
        let name = Flavour::Danmarc2.name();
        self.compile(self.sources.iter().position(|source| source.name == name)?)
    }

    /// The file that `name` means where it stands. `None` is one whose problem has been noted.
    fn named(&self, name: &str, node: Node<'_>) -> Result<Option<Rc<Layer<'a>>>, Problem> {
        // Built-in files see only each other. A file's own name means the one that it hides.
        let own = self.sources.iter().position(|source| std::ptr::eq(source, node.source));
        let visible = |&(at, source): &(usize, &Source)| {
            (source.built_in || !node.source.built_in)
                // A framework is complete, and takes nothing from the site's default one.
                && (source.framework.is_none() || node.source.framework.is_none())
                && (source.name != node.source.name || Some(at) < own)
        };
        let visible = || self.sources.iter().enumerate().filter(visible);
        let Some((at, _)) = visible().rfind(|(_, source)| source.name == name) else {
            let hint = wording::suggestion(name, visible().map(|(_, source)| &*source.name));
            return Err(
                node.problem(format!("no other schema file is named {}{hint}", quoted(name)))
            );
        };
        let under_way = self.under_way.borrow().clone();
        if let Some(start) = under_way.iter().position(|&other| other == at) {
            let circle =
                under_way[start..].iter().map(|&at| format!("{} → ", self.sources[at].name));
            return Err(
                node.problem(format!("circular reference: {}{name}", String::from_iter(circle)))
            );
        }
        if under_way.len() >= MAX_DEPTH {
            return Err(node.problem(format!("more than {MAX_DEPTH} files build on each other")));
        }
        Ok(self.compile(at))
    }
}
