//! The values that a coded subfield may have.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use super::wording::{self};
use crate::marc::Text;
use crate::marc::quoted;
use crate::messages::{self, Bilingual, Language, Message};

/// Up to this many codes are spelt out in a sentence.
const SHORT: usize = 16;

#[derive(Debug, Clone, Default)]
pub struct CodeList {
    /// What one of the codes is, such as "a country code".
    pub(super) noun: Bilingual,
    /// The codes to suggest first when several are equally near a mistyped one.
    pub(super) usual: Vec<Text>,
    pub(super) labels: IndexMap<Text, Bilingual>,
    /// A short list with its labels, worded at the first finding and shared by all the others.
    pub(super) choices: OnceLock<Message>,
}

impl CodeList {
    /// A list of these codes, labelled from `known`. If they are all its codes, it is `known`.
    pub(super) fn narrowing(codes: Vec<Text>, known: Option<&Arc<Self>>) -> Arc<Self> {
        let label = |code: &Text| known.and_then(|known| known.labels.get(code)).cloned();
        let labelled = codes.into_iter().map(|code| (label(&code).unwrap_or_default(), code));
        let labels: IndexMap<_, _> = labelled.map(|(label, code)| (code, label)).collect();
        match known {
            Some(known) if known.labels == labels => known.clone(),
            _ => Arc::new(Self { labels, ..Self::default() }),
        }
    }

    /// Each code with its label in English.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.labelled(Language::English)
    }

    /// Each code with its label, which is empty if none is known.
    pub fn labelled(&self, language: Language) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.labels.iter().map(move |(code, label)| (code.as_str(), label.get(language)))
    }

    pub fn contains(&self, value: &str) -> bool {
        if self.is_short() {
            self.labels.keys().any(|code| code == value)
        } else {
            self.labels.contains_key(value)
        }
    }

    pub fn is_short(&self) -> bool {
        self.labels.len() <= SHORT
    }

    /// The list as part of a sentence: `"a" or "e"`, or `a country code`.
    pub fn summary(&self) -> String {
        self.phrase().english()
    }

    /// The same, in any language.
    pub fn phrase(&self) -> Message {
        if self.labels.is_empty() {
            messages::value_in_empty_list()
        } else if self.is_short() {
            messages::any_of(self.labels.keys().map(|code| quoted(code)))
        } else if self.noun.is_empty() {
            messages::one_of_listed_codes(self.labels.len())
        } else {
            self.noun.clone().into()
        }
    }

    pub(super) fn sole(&self) -> Option<&Text> {
        self.labels.keys().next().filter(|_| self.labels.len() == 1)
    }

    /// Says that a value is not in the list, and what would be.
    pub(super) fn refusal(&self, value: &str, suggest: bool) -> Message {
        if self.is_short() && !self.labels.is_empty() {
            let choices = self.choices.get_or_init(|| {
                let each = self.labels.iter();
                let each =
                    each.map(|(code, label)| messages::labelled(quoted(code), label.clone()));
                messages::any_of(each).bilingual().into()
            });
            return messages::not_among_choices(value, choices.clone());
        }
        let message = messages::value_is_not(value, self.phrase());
        match suggest.then(|| self.nearest(value)).flatten() {
            Some(code) => messages::with_suggestion(message, quoted(code)),
            None => message,
        }
    }

    fn nearest(&self, value: &str) -> Option<&str> {
        let mut labelled = Language::ALL.into_iter().flat_map(|language| self.labelled(language));
        let named = labelled.find(|(_, label)| label.eq_ignore_ascii_case(value));
        let codes = self.usual.iter().chain(self.labels.keys()).map(Text::as_str);
        let named = named.filter(|_| !value.is_empty()).map(|(code, _)| code);
        named.or_else(|| wording::nearest(value, codes).first().copied())
    }
}
