//! Resumption tokens. Each holds all that its harvest needs, so it never expires, and any server of
//! the store can take it up.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jiff::Timestamp;

use super::records::Metadata;
use crate::catalog::Harvest;

/// The rest of a list.
pub struct Token {
    pub metadata: &'static Metadata,
    pub harvest: Harvest,
    /// How many records the earlier pages had.
    pub cursor: u64,
}

type Parts = (String, Option<Timestamp>, Option<String>, u64, String);

impl Token {
    pub fn write(&self) -> String {
        let Harvest { before, library, after, .. } = self.harvest.clone();
        let after = URL_SAFE_NO_PAD.encode(after.unwrap_or_default());
        let parts: Parts = (self.metadata.prefix.into(), before, library, self.cursor, after);
        let mut bytes = serde_json::to_vec(&parts).expect("the parts are plain values");
        // A token that was garbled on its way must not pass for another place in the list.
        bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
        URL_SAFE_NO_PAD.encode(bytes)
    }

    pub fn read(text: &str) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text.trim()).ok()?;
        let (json, check) = bytes.split_last_chunk()?;
        if crc32fast::hash(json).to_be_bytes() != *check {
            return None;
        }
        let (prefix, before, library, cursor, after): Parts = serde_json::from_slice(json).ok()?;
        let after = Some(URL_SAFE_NO_PAD.decode(after).ok()?);
        let harvest = Harvest { from: None, before, library, after };
        Some(Self { metadata: Metadata::named(&prefix).ok()?, harvest, cursor })
    }
}
