//! A message that is stored with a batch.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::messages::{Bilingual, Language, Message};

/// It is stored as its wording in both languages, not as its id, so that a later release can rename
/// a message and still open the batch. A plain string, as stores of format 2 have, reads as English.
#[derive(Debug, Clone)]
pub struct Remark(pub(super) Message);

impl Remark {
    pub fn word(&self, language: Language) -> String {
        self.0.word(language)
    }

    /// Drops the other language.
    pub(super) fn settle(&mut self, language: Language) {
        self.0 = self.word(language).into();
    }
}

impl From<Message> for Remark {
    fn from(message: Message) -> Self {
        Self(message)
    }
}

impl Serialize for Remark {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.bilingual().serialize(out)
    }
}

impl<'de> Deserialize<'de> for Remark {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Bilingual::deserialize(input).map(|text| Self(text.into()))
    }
}
