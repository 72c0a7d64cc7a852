//! marcsmith's TOML format, which `docs/schemas.md` describes. A file says only how it differs
//! from the one that it extends.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::files::Source;
use super::layer::{Layer, Shared};
use super::{Loader, Node, Problem};
use crate::marc::{Flavour, Text, leader, quoted};
use crate::schema::model::{code_char, is_tag};
use crate::schema::rules::{self, Level, Setting};
use crate::schema::wording::{self};
use crate::schema::{CodeList, FieldDef, Rule, Schema};

/// In the order in which they take effect, whatever their order in the file.
const KEYS: [&str; 24] = [
    "extends",
    "flavour",
    "description",
    "part",
    "aliases",
    "strict",
    "draws_number",
    "rights",
    "in_template_sets",
    "leader",
    "indicators",
    "free_tags",
    "free_subfields",
    "lists",
    "shared_rules",
    "shared_subfields",
    "tags",
    "add_tags",
    "plain_fields",
    "fields",
    "remove_tags",
    "template",
    "rules",
    "add_rules",
];

/// A file being compiled.
pub struct Draft<'a, 'l> {
    pub loader: &'l Loader<'a>,
    pub schema: Schema,
    pub parent: Option<Rc<Layer<'a>>>,
    pub shared: Shared<'a>,
    pub fields: BTreeMap<Text, Arc<FieldDef>>,
    part: bool,
    aliases: Vec<Text>,
}

pub fn compile<'a>(loader: &Loader<'a>, source: &'a Source) -> Option<Layer<'a>> {
    let mut draft = loader.problems.note(Draft::begin(loader, source))??;
    draft.apply_keys(source.node(), &KEYS, |_| false, Draft::set);
    let Draft { mut schema, parent, shared, fields, part, aliases, .. } = draft;
    schema.fields = fields.into_values().collect();
    Some(Layer { schema: Arc::new(schema), part, aliases, parent, shared })
}

impl<'a, 'l> Draft<'a, 'l> {
    /// `None` if the file extends one whose problem has been noted.
    fn begin(loader: &'l Loader<'a>, source: &'a Source) -> Result<Option<Self>, Problem> {
        let root = source.node();
        let parent = match root.get("extends") {
            Some(node) => match loader.named(node.text()?, node)? {
                None => return Ok(None),
                parent => parent,
            },
            None => None,
        };
        let schema = match (&parent, root.get("flavour")) {
            (Some(parent), _) => Schema { name: source.name.clone(), ..(*parent.schema).clone() },
            (None, Some(node)) => Schema::new(&source.name, flavour(node)?),
            (None, None) => return Err(root.problem("a schema needs \"extends\" or \"flavour\"")),
        };
        let schema = Schema { framework: source.framework.clone(), ..schema };
        let fields = schema.fields.iter().map(|field| (field.tag.clone(), field.clone())).collect();
        let shared = parent.as_ref().map(|parent| parent.shared.clone()).unwrap_or_default();
        Ok(Some(Self { loader, schema, parent, shared, fields, part: false, aliases: Vec::new() }))
    }

    /// Applies a table's keys in the order of `keys`, and notes any other that is not `exempt`.
    pub fn apply_keys(
        &mut self,
        table: Node<'a>,
        keys: &[&str],
        exempt: impl Fn(&str) -> bool,
        mut apply: impl FnMut(&mut Self, &str, Node<'a>) -> Result<(), Problem>,
    ) {
        let problems = self.loader.problems;
        let mut known = Vec::new();
        for (key, node) in problems.note(table.entries()).into_iter().flatten() {
            match keys.iter().position(|other| *other == key) {
                Some(turn) => known.push((turn, node)),
                None if exempt(key) => {}
                None => problems.add(node.unknown_key(key, keys)),
            }
        }
        known.sort_by_key(|&(turn, _)| turn);
        for (turn, node) in known {
            problems.note(apply(self, keys[turn], node));
        }
    }

    fn set(&mut self, key: &str, node: Node<'a>) -> Result<(), Problem> {
        let schema = &mut self.schema;
        match key {
            "flavour" if flavour(node)? != schema.flavour => {
                return Err(node.problem(format!("the file extends a {} schema", schema.flavour)));
            }
            "description" => schema.description = node.label(&schema.description)?,
            "part" => self.part = node.flag()?,
            "aliases" => self.aliases = aliases(node)?,
            "strict" => schema.strict = node.flag()?,
            "draws_number" => schema.draws_number = node.flag()?,
            "rights" => schema.rights = Some(node.texts()?),
            "in_template_sets" => {
                schema.rights = node.flag()?.then(|| schema.rights.take().unwrap_or_default());
            }
            "leader" => schema.leader = of_length(node, leader::LENGTH)?,
            "indicators" => schema.indicators = of_length(node, 2)?,
            "free_tags" => {
                let patterns = node.items()?.map(|pattern| of_length(pattern, 3));
                schema.free_tags = patterns.collect::<Result<_, _>>()?;
            }
            "free_subfields" => schema.free_subfields = node.text()?.into(),
            "lists" => node.entries()?.for_each(|(name, list)| self.define_list(name, list)),
            "shared_rules" => {
                for (name, rule) in node.entries()? {
                    self.loader.problems.note(self.read_rule(rule, None));
                    self.shared.rules.insert(name, rule);
                }
            }
            "shared_subfields" => self.shared.subfields.extend(node.entries()?),
            "tags" => {
                self.fields.clear();
                self.add_tags(node)?;
            }
            "add_tags" => self.add_tags(node)?,
            "plain_fields" => self.define_plain_fields(node)?,
            "fields" => {
                for (tag, field) in node.entries()? {
                    self.loader.problems.note(self.define_field(tag, field));
                }
            }
            "remove_tags" => {
                for tag in words(node)? {
                    let absent = || node.problem(format!("there is no field {tag} to remove"));
                    self.fields.remove(tag).ok_or_else(absent)?;
                }
            }
            "template" => schema.extras = extras(node)?,
            "rules" => self.schema.rules = self.rules(node, Level::Record)?,
            "add_rules" => {
                let added = self.rules(node, Level::Record)?;
                self.schema.rules.extend(added);
            }
            _ => {}
        }
        Ok(())
    }

    fn add_tags(&mut self, node: Node<'a>) -> Result<(), Problem> {
        for tag in words(node)? {
            let known = self.parent.as_ref().and_then(|parent| parent.field(tag));
            let field = known.ok_or_else(|| {
                node.problem(format!("no file that this one extends has a field {}", quoted(tag)))
            })?;
            self.fields.insert(tag.into(), field.clone());
        }
        Ok(())
    }

    fn define_list(&mut self, name: &'a str, table: Node<'a>) {
        let mut list = CodeList::default();
        let keys = ["like", "noun", "usual", "codes", "without"];
        self.apply_keys(
            table,
            &keys,
            |_| false,
            |draft, key, node| {
                match key {
                    "like" => list = (*draft.list(node, None)?).clone(),
                    "noun" => list.noun = node.label(&list.noun)?,
                    "usual" => list.usual = node.texts()?,
                    "codes" => list.labels.extend(draft.list(node, None)?.labels.clone()),
                    _ => {
                        let unwanted = node.texts()?;
                        list.labels.retain(|code, _| !unwanted.contains(code));
                    }
                }
                Ok(())
            },
        );
        list.usual.retain(|code| list.labels.contains_key(code));
        self.shared.lists.insert(name, Arc::new(list));
    }

    /// A list's name, a list of codes to be labelled from `known`, or a table of codes and labels.
    pub fn list(
        &self,
        node: Node<'_>,
        known: Option<&Arc<CodeList>>,
    ) -> Result<Arc<CodeList>, Problem> {
        if let Some(name) = node.value.as_str() {
            return self.shared.lists.get(name).cloned().ok_or_else(|| {
                let hint = wording::suggestion(name, self.shared.lists.keys().copied());
                node.problem(format!("there is no code list named {}{hint}", quoted(name)))
            });
        }
        if !node.value.is_object() {
            return Ok(CodeList::narrowing(node.texts()?, known));
        }
        let none = Default::default();
        let labels = node.entries()?.map(|(code, label)| Ok((code.into(), label.label(&none)?)));
        Ok(Arc::new(CodeList { labels: labels.collect::<Result<_, _>>()?, ..CodeList::default() }))
    }

    pub fn rules(&self, list: Node<'a>, level: Level) -> Result<Vec<Rule>, Problem> {
        let rule = |node: Node<'a>| {
            let shared = node.value.as_str().and_then(|name| self.shared.rules.get(name));
            let rule = self.read_rule(shared.copied().unwrap_or(node), Some((node, level)));
            self.loader.problems.note(rule)
        };
        Ok(list.items()?.filter_map(rule).collect())
    }

    fn read_rule(&self, node: Node<'a>, used: Option<(Node<'a>, Level)>) -> Result<Rule, Problem> {
        let setting = Setting {
            flavour: self.schema.flavour,
            problems: self.loader.problems,
            list: &|node| self.list(node, None),
        };
        let rule = rules::read_own(node, &setting, self.shared.rules.keys().copied())?;
        used.map_or(Ok(()), |(node, level)| rule.belongs(level, node))?;
        Ok(rule)
    }
}

fn flavour(node: Node<'_>) -> Result<Flavour, Problem> {
    node.text()?.parse().map_err(|message: String| node.problem(message))
}

fn aliases(node: Node<'_>) -> Result<Vec<Text>, Problem> {
    let aliases = node.texts()?;
    match Flavour::ALL.into_iter().find(|flavour| aliases.iter().any(|name| name == flavour.name()))
    {
        Some(flavour) => {
            Err(node.problem(format!("{} is a general schema's name", flavour.name())))
        }
        None => Ok(aliases),
    }
}

pub fn of_length(node: Node<'_>, length: usize) -> Result<Text, Problem> {
    let text = node.text()?;
    let fits = text.len() == length && text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    fits.then(|| text.into()).ok_or_else(|| node.expected(&format!("{length} ASCII characters")))
}

/// Words with spaces between them, or in a list.
pub fn words(node: Node<'_>) -> Result<Vec<&str>, Problem> {
    match node.value.as_str() {
        Some(text) => Ok(text.split_whitespace().collect()),
        None => node.items()?.map(Node::text).collect(),
    }
}

/// Words such as `245ac` and `008`.
fn extras(node: Node<'_>) -> Result<Vec<(Text, Option<Text>)>, Problem> {
    let mut extras = Vec::new();
    for word in words(node)? {
        let Some((tag, codes)) = word.split_at_checked(3).filter(|(tag, _)| is_tag(tag)) else {
            return Err(node.problem(format!("{} does not begin with a tag", quoted(word))));
        };
        if codes.is_empty() {
            extras.push((tag.into(), None));
        }
        extras.extend(split_codes(codes).map(|code| (tag.into(), Some(code.into()))));
    }
    Ok(extras)
}

/// The subfield codes in a string such as `abæ`.
pub fn split_codes(codes: &str) -> impl Iterator<Item = &str> {
    codes.matches(|code: char| !code.is_whitespace())
}

pub fn is_code(key: &str) -> bool {
    code_char(key).is_some()
}
