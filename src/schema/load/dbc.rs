//! DBC's JSON templates, read as they are. Slips that DBC's own engine ignores are warnings.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use serde_json::Value;

use super::files::Source;
use super::layer::Layer;
use super::own::{is_code, of_length};
use super::references::References;
use super::{Node, Problem, Problems};
use crate::marc::{Flavour, Text};
use crate::schema::model::{NUMERATOR, is_tag, sort_form_of};
use crate::schema::rules::{self, Level, Setting};
use crate::schema::{CodeList, FieldDef, Rule, Schema, SubfieldDef};

/// The standard fields, which are only for templates to refer to.
const FIELD_LIBRARY: &str = "DanMarc2";
/// Code lists, nested freely.
const LIST_LIBRARY: &str = "Lister";

const TEMPLATE_KEYS: [&str; 6] =
    ["template", "templateValues", "settings", "defaults", "rules", "fields"];
const FIELD_KEYS: [&str; 6] = ["url", "mandatory", "repeatable", "sorting", "rules", "subfields"];
const SUBFIELD_KEYS: [&str; 4] = ["mandatory", "repeatable", "values", "rules"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    mandatory: bool,
    repeatable: bool,
}

impl Occurrence {
    const ANY: Self = Self { mandatory: false, repeatable: true };

    /// As `node` states it, and otherwise as it is.
    fn stated_in(self, node: Option<Node<'_>>) -> Result<Self, Problem> {
        let flag = |key, usual| node.and_then(|node| node.get(key)).map_or(Ok(usual), Node::flag);
        Ok(Self {
            mandatory: flag("mandatory", self.mandatory)?,
            repeatable: flag("repeatable", self.repeatable)?,
        })
    }
}

/// Those of the template in use, which also apply to what it borrows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Defaults {
    field: Occurrence,
    subfield: Occurrence,
}

/// What has been compiled, by the address of its definition and what else shapes it.
type Compiled<Shape, T> = RefCell<HashMap<(*const Value, Shape), Arc<T>>>;

pub struct Templates<'a> {
    references: References<'a>,
    problems: &'a Problems,
    fields: Compiled<(Text, Defaults), FieldDef>,
    lists: Compiled<Option<*const CodeList>, CodeList>,
}

impl<'a> Templates<'a> {
    pub fn new(sources: &'a [Source], problems: &'a Problems) -> Self {
        let references = References::new(sources);
        Self { references, problems, fields: <_>::default(), lists: <_>::default() }
    }

    /// `None` for a file that is no template, or whose problem has been noted.
    pub fn compile(&self, source: &'a Source, dictionary: Rc<Layer<'a>>) -> Option<Layer<'a>> {
        let root = source.node();
        if source.name == LIST_LIBRARY {
            return None;
        }
        if TEMPLATE_KEYS.iter().all(|key| root.get(key).is_none()) {
            self.problems.warn(root.problem("not a template, so it is skipped"));
            return None;
        }
        Some(Layer {
            schema: Arc::new(self.problems.note(self.schema(root, &dictionary))?),
            part: source.name == FIELD_LIBRARY,
            aliases: Vec::new(),
            shared: dictionary.shared.clone(),
            parent: Some(dictionary),
        })
    }

    fn schema(&self, root: Node<'a>, dictionary: &Layer<'_>) -> Result<Schema, Problem> {
        self.tolerate_others(root, &TEMPLATE_KEYS)?;
        for (section, keys) in [
            ("template", ["description", "features"]),
            ("settings", ["lookupfaust", "extrafields"]),
            ("defaults", ["field", "subfield"]),
        ] {
            root.get(section).map_or(Ok(()), |node| self.tolerate_others(node, &keys))?;
        }
        let get = |section, key| root.get(section)?.get(key);
        let defaults = Defaults {
            field: Occurrence::ANY.stated_in(get("defaults", "field"))?,
            subfield: Occurrence::ANY.stated_in(get("defaults", "subfield"))?,
        };
        let mut schema = Schema::new(&root.source.name, Flavour::Danmarc2);
        schema.description = get("template", "description").map_or(Ok(""), Node::text)?.into();
        schema.rights = get("template", "features").map(Node::texts).transpose()?;
        schema.draws_number = get("settings", "lookupfaust").map_or(Ok(true), Node::flag)?;
        if let Some(node) = get("defaults", "field").and_then(|node| node.get("indicator")) {
            let first = node.items().ok().and_then(|mut items| items.next());
            schema.indicators = of_length(first.unwrap_or(node), 2)?;
        }
        schema.rules = self.rules(root, Level::Record)?;
        for (tag, node) in root.get("fields").map(Node::entries).transpose()?.into_iter().flatten()
        {
            if is_tag(tag) {
                let field = self.field(tag, node, defaults, dictionary);
                schema.fields.extend(self.problems.note(field));
            } else {
                self.problems.warn(node.problem("not a tag, so it is ignored"));
            }
        }
        schema.fields.sort_by(|one, other| one.tag.cmp(&other.tag));
        if let Some(list) = get("settings", "extrafields") {
            schema.extras = self.extras(list, &schema)?;
        }
        Ok(schema)
    }

    fn extras(
        &self,
        list: Node<'a>,
        schema: &Schema,
    ) -> Result<Vec<(Text, Option<Text>)>, Problem> {
        let mut extras = Vec::new();
        for node in list.items()? {
            match node.text()?.split_at_checked(3) {
                Some((tag, code)) if is_tag(tag) && is_code(code) => {
                    if schema.field(tag).is_none() {
                        self.problems
                            .warn(node.problem(format!("the template has no field {tag}")));
                    }
                    extras.push((tag.into(), Some(code.into())));
                }
                _ => self.problems.warn(node.problem("not a tag and a code, so it is ignored")),
            }
        }
        Ok(extras)
    }

    fn field(
        &self,
        tag: &str,
        given: Node<'a>,
        defaults: Defaults,
        dictionary: &Layer<'_>,
    ) -> Result<Arc<FieldDef>, Problem> {
        let borrowed = given.value.as_str().and_then(|reference| reference.rsplit_once(".fields."));
        if let Some((_, other)) = borrowed.filter(|&(_, other)| is_tag(other) && other != tag) {
            self.problems.warn(given.problem(format!("refers to another tag, {other}")));
        }
        let node = self.references.resolve(given)?;
        let key = (std::ptr::from_ref(node.value), (tag.into(), defaults));
        if let Some(field) = self.fields.borrow().get(&key) {
            return Ok(field.clone());
        }
        self.tolerate_others(node, &FIELD_KEYS)?;
        let Occurrence { mandatory, repeatable } = defaults.field.stated_in(Some(node))?;
        let text = |key| node.get(key).map(Node::text).transpose();
        let mut field = FieldDef {
            label: dictionary.field(tag).map(|known| known.label.clone()).unwrap_or_default(),
            url: text("url")?.filter(|url| !url.is_empty()).map(Into::into),
            mandatory,
            repeatable,
            sorting: text("sorting")?.map(Into::into),
            rules: self.rules(node, Level::Field)?,
            ..FieldDef::new(tag)
        };
        let subfields = node.get("subfields").map(|node| self.references.resolve(node)?.entries());
        for (code, node) in subfields.transpose()?.into_iter().flatten() {
            if !is_code(code) {
                self.problems.warn(node.problem("not a subfield code, so it is ignored"));
            } else if code != NUMERATOR && sort_form_of(code).is_none() {
                let known = dictionary.subfield(tag, code);
                let subfield = self.subfield(code, node, defaults.subfield, known);
                field.subfields.extend(self.problems.note(subfield));
            }
        }
        Ok(self.fields.borrow_mut().entry(key).or_insert(Arc::new(field)).clone())
    }

    fn subfield(
        &self,
        code: &str,
        node: Node<'a>,
        usual: Occurrence,
        known: Option<&SubfieldDef>,
    ) -> Result<SubfieldDef, Problem> {
        let node = self.references.resolve(node)?;
        self.tolerate_others(node, &SUBFIELD_KEYS)?;
        let Occurrence { mandatory, repeatable } = usual.stated_in(Some(node))?;
        let known_values = known.and_then(|known| known.values.as_ref());
        Ok(SubfieldDef {
            label: known.map(|known| known.label.clone()).unwrap_or_default(),
            mandatory,
            repeatable,
            values: node.get("values").map(|node| self.list(node, known_values)).transpose()?,
            rules: self.rules(node, Level::Subfield)?,
            ..SubfieldDef::new(code)
        })
    }

    fn list(
        &self,
        node: Node<'a>,
        known: Option<&Arc<CodeList>>,
    ) -> Result<Arc<CodeList>, Problem> {
        let node = self.references.resolve(node)?;
        let key = (std::ptr::from_ref(node.value), known.map(Arc::as_ptr));
        if let Some(list) = self.lists.borrow().get(&key) {
            return Ok(list.clone());
        }
        let list = CodeList::narrowing(node.texts()?, known);
        Ok(self.lists.borrow_mut().entry(key).or_insert(list).clone())
    }

    fn rules(&self, owner: Node<'a>, level: Level) -> Result<Vec<Rule>, Problem> {
        let Some(list) = owner.get("rules") else { return Ok(Vec::new()) };
        let setting = Setting {
            flavour: Flavour::Danmarc2,
            problems: self.problems,
            list: &|node| self.list(node, None),
        };
        let rule = |node| {
            self.tolerate_others(node, &["type", "params", "errorType"])?;
            let rule = rules::read_dbc(node, &setting)?;
            rule.belongs(level, node).map(|()| rule)
        };
        Ok(list.items()?.filter_map(|node| self.problems.note(rule(node))).collect())
    }

    fn tolerate_others(&self, table: Node<'a>, known: &[&str]) -> Result<(), Problem> {
        for (key, node) in table.entries()?.filter(|(key, _)| !known.contains(key)) {
            self.problems.warn(if key.starts_with("comment") {
                node.problem("a comment, which is ignored")
            } else {
                node.unknown_key(key, known)
            });
        }
        Ok(())
    }
}
