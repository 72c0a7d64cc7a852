//! A rule's parameters, under marcsmith's names or DBC's.

use std::fmt;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::Check;
use crate::marc::{Flavour, Record, Text, quoted};
use crate::messages::{self, Message};
use crate::schema::CodeList;
use crate::schema::load::{Dialect, Node, Problem, Problems};
use crate::schema::model::{code_char, is_tag};

/// The outcome of reading a rule.
pub type Read = Result<Box<dyn Check>, Problem>;

pub type Values = Arc<CodeList>;

/// What the file that a rule stands in provides.
pub struct Setting<'s, 'a> {
    pub flavour: Flavour,
    pub problems: &'s Problems,
    /// Reads a code list, or follows a reference to one.
    pub list: &'s dyn Fn(Node<'a>) -> Result<Values, Problem>,
}

pub struct Params<'s, 'a> {
    rule: Node<'a>,
    table: Option<Node<'a>>,
    setting: &'s Setting<'s, 'a>,
    asked: Vec<&'static str>,
    any_absent: bool,
    read: Map<String, Value>,
}

impl<'s, 'a> Params<'s, 'a> {
    /// `others` are keys in `table` that are not parameters.
    pub(super) fn new(
        rule: Node<'a>,
        table: Option<Node<'a>>,
        setting: &'s Setting<'s, 'a>,
        others: &[&'static str],
    ) -> Self {
        Self { rule, table, setting, asked: others.to_vec(), any_absent: false, read: Map::new() }
    }

    pub(super) fn sign(&self) -> char {
        self.setting.flavour.subfield_sign()
    }

    pub fn optional<T: Param>(
        &mut self,
        own: &'static str,
        dbc: &'static str,
    ) -> Result<Option<T>, Problem> {
        let key = self.key(own, dbc);
        self.asked.push(key);
        let node = self.table.and_then(|table| table.get(key));
        self.any_absent |= node.is_none();
        let value = node.map(|node| T::read(node, self.setting)).transpose()?;
        self.read.extend(value.as_ref().map(|value| (own.into(), value.written())));
        Ok(value)
    }

    pub fn get<T: Param>(&mut self, own: &'static str, dbc: &'static str) -> Result<T, Problem> {
        self.optional(own, dbc)?.ok_or_else(|| {
            self.problem(format!("the parameter {} is missing", quoted(self.key(own, dbc))))
        })
    }

    /// A path, which DBC gives as a tag and a code under two keys.
    pub fn path(&mut self, own: &'static str, dbc: [&'static str; 2]) -> Result<Path, Problem> {
        if self.rule.source.dialect == Dialect::Own {
            return self.get(own, "");
        }
        let path = Path { tag: self.get(own, dbc[0])?, code: self.get(own, dbc[1])? };
        self.read.insert(own.into(), path.written());
        Ok(path)
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        self.table.unwrap_or(self.rule).problem(message)
    }

    /// A slip that DBC's engine ignores is a warning in its files, and an error in our own.
    pub fn slip(&self, problem: Problem) -> Result<(), Problem> {
        if self.rule.source.dialect == Dialect::Own {
            return Err(problem);
        }
        self.setting.problems.warn(problem);
        Ok(())
    }

    fn key(&self, own: &'static str, dbc: &'static str) -> &'static str {
        if self.rule.source.dialect == Dialect::Own { own } else { dbc }
    }

    /// Refuses keys that the rule did not ask for, and gives the parameters under their own names.
    pub(super) fn finish(self) -> Result<Map<String, Value>, Problem> {
        let entries = self.table.map(Node::entries).transpose()?.into_iter().flatten();
        for (key, node) in entries.filter(|(key, _)| !self.asked.contains(key)) {
            let problem = node.unknown_key(key, &self.asked);
            // A spare key does no harm, unless it is a misspelling of one that is absent.
            if self.any_absent && !key.starts_with("comment") {
                return Err(problem);
            }
            self.slip(problem)?;
        }
        Ok(self.read)
    }
}

/// Something that a parameter can be.
pub trait Param: Sized {
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem>;

    /// As marcsmith's own format has it.
    fn written(&self) -> Value;
}

impl Param for bool {
    fn read<'a>(node: Node<'a>, _: &Setting<'_, 'a>) -> Result<Self, Problem> {
        node.flag()
    }

    fn written(&self) -> Value {
        (*self).into()
    }
}

impl Param for u32 {
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem> {
        if let Some(number) = node.value.as_str().and_then(|text| text.parse().ok()) {
            setting.problems.warn(node.problem("a number needs no quotation marks"));
            return Ok(number);
        }
        let number = node.value.as_u64().and_then(|number| number.try_into().ok());
        number.ok_or_else(|| node.expected("a whole number"))
    }

    fn written(&self) -> Value {
        (*self).into()
    }
}

impl Param for Text {
    fn read<'a>(node: Node<'a>, _: &Setting<'_, 'a>) -> Result<Self, Problem> {
        node.text().map(Self::from)
    }

    fn written(&self) -> Value {
        self.as_str().into()
    }
}

impl Param for Values {
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem> {
        (setting.list)(node)
    }

    fn written(&self) -> Value {
        self.iter().map(|(code, _)| code).collect()
    }
}

impl<T: Param> Param for Vec<T> {
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem> {
        node.items()?.map(|item| T::read(item, setting)).collect()
    }

    fn written(&self) -> Value {
        self.iter().map(T::written).collect()
    }
}

/// A field's tag.
#[derive(Clone)]
pub struct Tag(pub Text);

impl Tag {
    pub fn is_in(&self, record: &Record) -> bool {
        record.field(&self.0).is_some()
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl Param for Tag {
    fn read<'a>(node: Node<'a>, _: &Setting<'_, 'a>) -> Result<Self, Problem> {
        let tag = node.value.as_str().filter(|tag| is_tag(tag));
        tag.map(|tag| Self(tag.into())).ok_or_else(|| node.expected("a tag such as \"245\""))
    }

    fn written(&self) -> Value {
        self.0.written()
    }
}

/// A subfield code. It displays with its flavour's sign.
#[derive(Clone)]
pub struct Code {
    pub text: Text,
    sign: char,
}

impl Code {
    fn new(text: &str, setting: &Setting<'_, '_>) -> Option<Self> {
        code_char(text).map(|_| Self { text: text.into(), sign: setting.flavour.subfield_sign() })
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.sign, self.text)
    }
}

impl Param for Code {
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem> {
        let code = node.value.as_str().and_then(|code| Self::new(code, setting));
        code.ok_or_else(|| node.expected("a subfield code such as \"a\""))
    }

    fn written(&self) -> Value {
        self.text.written()
    }
}

/// A subfield of a field, written `245a`.
#[derive(Clone)]
pub struct Path {
    pub tag: Tag,
    pub code: Code,
}

impl Path {
    pub fn is_in(&self, record: &Record) -> bool {
        record.value(&self.tag.0, &self.code.text).is_some()
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.tag, self.code)
    }
}

impl Param for Path {
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem> {
        let parts = node.value.as_str().and_then(|path| path.split_at_checked(3));
        let path = parts.filter(|(tag, _)| is_tag(tag)).and_then(|(tag, code)| {
            Some(Self { tag: Tag(tag.into()), code: Code::new(code, setting)? })
        });
        path.ok_or_else(|| node.expected("a tag and a subfield code such as \"245a\""))
    }

    fn written(&self) -> Value {
        format!("{}{}", self.tag, self.code.text).into()
    }
}

/// That a subfield somewhere in the record has one of some values.
pub struct Condition {
    pub path: Path,
    pub values: Values,
}

impl Condition {
    pub fn holds(&self, record: &Record) -> bool {
        let mut found = record.values(&self.path.tag.0, &self.path.code.text);
        found.any(|value| self.values.contains(value))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Message::from(self).english())
    }
}

impl From<&Condition> for Message {
    fn from(Condition { path, values }: &Condition) -> Self {
        messages::subfield_is(path, values.phrase())
    }
}

/// These read the same in every language.
macro_rules! verbatim {
    ($($name:ty),*) => {$(
        impl From<&$name> for Message {
            fn from(name: &$name) -> Self {
                name.to_string().into()
            }
        }
    )*};
}

verbatim!(Tag, Code, Path);

impl Param for Condition {
    /// Each of DBC's rules spells a condition in its own way.
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem> {
        let first = |keys: &[&str]| {
            keys.iter().find_map(|key| node.get(key)).map_or_else(|| node.require(keys[0]), Ok)
        };
        let path = match node.get("fieldName") {
            Some(tag) => Path {
                tag: Tag::read(tag, setting)?,
                code: Code::read(node.require("subfieldName")?, setting)?,
            },
            None => Path::read(first(&["subfield", "fieldAndSubfield"])?, setting)?,
        };
        let values = match node.get("value") {
            Some(value) => CodeList::narrowing(vec![value.text()?.into()], None),
            None => Values::read(first(&["values", "subfieldValues", "matchValues"])?, setting)?,
        };
        Ok(Self { path, values })
    }

    fn written(&self) -> Value {
        json!({ "subfield": self.path.written(), "values": self.values.written() })
    }
}
