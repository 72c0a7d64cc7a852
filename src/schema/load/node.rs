//! A place in a parsed schema file, TOML or JSON, that can name itself in an error.

use serde_json::Value;

use super::Problem;
use super::files::Source;
use crate::marc::Text;
use crate::marc::quoted;
use crate::messages::{Bilingual, Language};
use crate::schema::wording::{self};

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub value: &'a Value,
    pub source: &'a Source,
}

impl<'a> Node<'a> {
    pub fn get(self, key: &str) -> Option<Self> {
        self.value.get(key).filter(|value| !value.is_null()).map(|value| Self { value, ..self })
    }

    pub fn require(self, key: &str) -> Result<Self, Problem> {
        self.get(key).ok_or_else(|| self.problem(format!("{} is missing", quoted(key))))
    }

    pub fn entries(self) -> Result<impl Iterator<Item = (&'a str, Self)>, Problem> {
        let table = self.value.as_object().ok_or_else(|| self.expected("a table of keys"))?;
        Ok(table.iter().map(move |(key, value)| (key.as_str(), Self { value, ..self })))
    }

    pub fn items(self) -> Result<impl Iterator<Item = Self>, Problem> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        Ok(items.iter().map(move |value| Self { value, ..self }))
    }

    pub fn flag(self) -> Result<bool, Problem> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn text(self) -> Result<&'a str, Problem> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotation marks"))
    }

    /// One text for every language, or a table such as `{ en = "Title", da = "Titel" }`. A language
    /// that the table leaves out stays as `inherited` has it.
    pub fn label(self, inherited: &Bilingual) -> Result<Bilingual, Problem> {
        if !self.value.is_object() {
            return self.text().map(Bilingual::from);
        }
        let mut label = inherited.clone();
        for (key, node) in self.entries()? {
            let text = match Language::ALL.into_iter().find(|language| language.code() == key) {
                Some(Language::English) => &mut label.en,
                Some(Language::Danish) => &mut label.da,
                None => return Err(node.unknown_key(key, &Language::ALL.map(Language::code))),
            };
            *text = node.text()?.into();
        }
        Ok(label)
    }

    /// A code that is a whole number may lack its quotation marks.
    pub fn texts(self) -> Result<Vec<Text>, Problem> {
        let text = |item: Self| match item.value.as_u64() {
            Some(number) => Ok(number.to_string().into()),
            None => item.text().map(Text::from),
        };
        self.items()?.map(text).collect()
    }

    pub fn expected(self, wanted: &str) -> Problem {
        let found = match self.value {
            Value::String(text) => quoted(text),
            Value::Array(_) => "a list".into(),
            Value::Object(_) => "a table".into(),
            other => other.to_string(),
        };
        self.problem(format!("expected {wanted}, but found {found}"))
    }

    /// The problem of a key that means nothing here.
    pub fn unknown_key(self, key: &str, known: &[&str]) -> Problem {
        let hint = match wording::suggestion(key, known.iter().copied()) {
            hint if hint.is_empty() && !known.is_empty() => {
                format!("; the keys here are {}", wording::all_of(known))
            }
            hint => hint,
        };
        self.problem(format!("unknown key{hint}"))
    }

    pub fn problem(self, message: impl Into<String>) -> Problem {
        // Searching for the key only now saves building thousands of them at every start.
        let key = key_of(self.value, &self.source.root).unwrap_or_default();
        let key = key.trim_start_matches('.').into();
        Problem { key, ..Problem::in_file(&self.source.path, message.into()) }
    }
}

fn key_of(wanted: &Value, within: &Value) -> Option<String> {
    match within {
        _ if std::ptr::eq(wanted, within) => Some(String::new()),
        Value::Object(entries) => entries
            .iter()
            .find_map(|(key, value)| key_of(wanted, value).map(|rest| format!(".{key}{rest}"))),
        Value::Array(items) => (items.iter().enumerate())
            .find_map(|(at, value)| key_of(wanted, value).map(|rest| format!("[{at}]{rest}"))),
        _ => None,
    }
}
