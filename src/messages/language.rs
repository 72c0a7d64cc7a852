//! The languages, and text that is given in both.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Language {
    /// English
    #[default]
    #[serde(rename = "en")]
    #[value(name = "en")]
    English,
    /// Danish
    #[serde(rename = "da")]
    #[value(name = "da")]
    Danish,
}

impl Language {
    pub const ALL: [Self; 2] = [Self::English, Self::Danish];

    /// As in ISO 639-1.
    pub fn code(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Danish => "da",
        }
    }

    /// The one of ours that an `Accept-Language` header weighs highest, or the first of equals.
    /// `*` states no preference, so it chooses none.
    pub fn accepted(header: &str) -> Option<Self> {
        let weighed = header.split(',').filter_map(|wish| {
            let (tag, weight) = wish.split_once(';').unwrap_or((wish, "q=1"));
            let code = tag.trim().split(['-', '_']).next()?;
            let language = Self::ALL.into_iter().find(|it| it.code().eq_ignore_ascii_case(code))?;
            let weight: f32 = weight.split_once('=')?.1.trim().parse().ok()?;
            (weight > 0.0).then_some((language, weight))
        });
        weighed.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
    }
}

/// Text in both languages. Where one is empty, the other is shown in its place.
///
/// It is stored as `{"en": …, "da": …}`, or as a plain string if there is no Danish.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Bilingual {
    pub en: Arc<str>,
    pub da: Arc<str>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Plain(Arc<str>),
    Both { en: Arc<str>, da: Arc<str> },
}

impl Bilingual {
    pub fn get(&self, language: Language) -> &str {
        let (wanted, other) = match language {
            Language::English => (&self.en, &self.da),
            Language::Danish => (&self.da, &self.en),
        };
        if wanted.is_empty() { other } else { wanted }
    }

    pub fn is_empty(&self) -> bool {
        self.en.is_empty() && self.da.is_empty()
    }
}

impl From<&str> for Bilingual {
    fn from(english: &str) -> Self {
        Self { en: english.into(), da: Arc::default() }
    }
}

impl From<Stored> for Bilingual {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Plain(en) => Self { en, da: Arc::default() },
            Stored::Both { en, da } => Self { en, da },
        }
    }
}

impl From<Bilingual> for Stored {
    fn from(Bilingual { en, da }: Bilingual) -> Self {
        if da.is_empty() || da == en { Self::Plain(en) } else { Self::Both { en, da } }
    }
}
