//! A message before it is worded, and the ways to make one out of others.

use std::sync::Arc;

use super::argument::Argument;
use super::{Bilingual, Language, fluent};

/// Something to tell a user. Cloning it is cheap.
///
/// It has neither `Display` nor `Serialize`, so that whoever shows it must choose a language.
/// A string converts to a message that reads the same in both: that is for names and values, and
/// for sentences that a protocol fixes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message(Arc<Content>);

#[derive(Debug, PartialEq, Eq)]
enum Content {
    Coded { id: &'static str, arguments: Vec<(&'static str, Argument)> },
    Joined { parts: Vec<Message>, separator: &'static str },
    Verbatim(String),
    Worded(Bilingual),
}

impl Message {
    pub(super) fn coded(id: &'static str, arguments: Vec<(&'static str, Argument)>) -> Self {
        Self(Arc::new(Content::Coded { id, arguments }))
    }

    pub fn joined(parts: impl IntoIterator<Item: Into<Self>>, separator: &'static str) -> Self {
        let parts: Vec<Self> = parts.into_iter().map(Into::into).collect();
        // Many findings may each list many codes, and one string takes far less memory than they.
        match parts.iter().map(Self::verbatim).collect::<Option<Vec<_>>>() {
            Some(texts) => texts.join(separator).into(),
            None => Self(Arc::new(Content::Joined { parts, separator })),
        }
    }

    pub fn word(&self, language: Language) -> String {
        match &*self.0 {
            Content::Coded { id, arguments } => {
                let value = |argument: &Argument| match argument {
                    Argument::Text(text) => text.to_string().into(),
                    Argument::Number(count) => (*count).into(),
                    Argument::Record(number) => super::record_number(number).word(language).into(),
                    Argument::Phrase(phrase) => phrase.word(language).into(),
                };
                let values = arguments.iter().map(|(name, argument)| (*name, value(argument)));
                fluent::format(id, values, language)
            }
            Content::Joined { parts, separator } => {
                parts.iter().map(|part| part.word(language)).collect::<Vec<_>>().join(separator)
            }
            Content::Verbatim(text) => text.clone(),
            Content::Worded(text) => text.get(language).into(),
        }
    }

    /// For the log, and whatever else is in English only.
    pub fn english(&self) -> String {
        self.word(Language::English)
    }

    /// The wording in both languages, which can be stored and outlives the message's id.
    pub fn bilingual(&self) -> Bilingual {
        Bilingual { en: self.english().into(), da: self.word(Language::Danish).into() }
    }

    /// The same message, but calling a record by the phrase that `name` gives for its biblionumber.
    pub fn naming_records(&self, name: &dyn Fn(u64) -> Option<Self>) -> Self {
        let renamed = |argument: &Argument| match argument {
            Argument::Record(number) => name(*number).map_or(argument.clone(), Argument::Phrase),
            Argument::Phrase(phrase) => Argument::Phrase(phrase.naming_records(name)),
            Argument::Text(_) | Argument::Number(_) => argument.clone(),
        };
        match &*self.0 {
            Content::Coded { id, arguments } => {
                Self::coded(id, arguments.iter().map(|(key, it)| (*key, renamed(it))).collect())
            }
            Content::Joined { parts, separator } => {
                Self::joined(parts.iter().map(|part| part.naming_records(name)), separator)
            }
            Content::Verbatim(_) | Content::Worded(_) => self.clone(),
        }
    }

    fn verbatim(&self) -> Option<&str> {
        if let Content::Verbatim(text) = &*self.0 { Some(text) } else { None }
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(Arc::new(Content::Verbatim(text)))
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Bilingual> for Message {
    fn from(text: Bilingual) -> Self {
        Self(Arc::new(Content::Worded(text)))
    }
}

/// `a, b or c`
pub fn any_of(items: impl IntoIterator<Item: Into<Message>>) -> Message {
    series(items, super::series_or)
}

/// `a, b and c`
pub fn all_of(items: impl IntoIterator<Item: Into<Message>>) -> Message {
    series(items, super::series_and)
}

fn series(
    items: impl IntoIterator<Item: Into<Message>>,
    join_last: fn(Message, Message) -> Message,
) -> Message {
    let mut items: Vec<Message> = items.into_iter().map(Into::into).collect();
    match items.pop() {
        None => super::nothing(),
        Some(last) if items.is_empty() => last,
        Some(last) => join_last(Message::joined(items, ", "), last),
    }
}

/// `245 (Title)`, or `245` if the label is empty.
pub fn labelled(name: impl Into<Message>, label: impl Into<Bilingual>) -> Message {
    let label = label.into();
    if label.is_empty() { name.into() } else { super::with_label(name, label) }
}
