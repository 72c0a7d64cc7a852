//! The backup file, read and written from its description in `docs/storage.md` alone.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

const FIRST_LINE: &[u8] = b"marcsmith backup\n";

#[derive(Clone)]
pub struct Backup {
    pub heading: serde_json::Value,
    /// By the table's letter and the key.
    pub entries: BTreeMap<(u8, Vec<u8>), Vec<u8>>,
}

fn counted(bytes: &mut &[u8]) -> Vec<u8> {
    let length = u32::from_be_bytes(bytes.split_off(..4).unwrap().try_into().unwrap());
    bytes.split_off(..length as usize).unwrap().to_vec()
}

impl Backup {
    pub fn parse(bytes: &[u8]) -> Self {
        let (content, checksum) = bytes.split_at(bytes.len() - 32);
        assert_eq!(Sha256::digest(content)[..], *checksum);
        let mut rest = content.strip_prefix(FIRST_LINE).unwrap();
        let heading = serde_json::from_slice(&counted(&mut rest)).unwrap();
        let mut entries = BTreeMap::new();
        while let letter @ 1.. = *rest.split_off_first().unwrap() {
            entries.insert((letter, counted(&mut rest)), counted(&mut rest));
        }
        assert!(rest.is_empty());
        Self { heading, entries }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let counted = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
        let mut bytes = [FIRST_LINE, &counted(self.heading.to_string().as_bytes())].concat();
        for ((letter, key), value) in &self.entries {
            bytes.extend([&[*letter][..], &counted(key), &counted(value)].concat());
        }
        bytes.push(0);
        bytes.extend(Sha256::digest(&bytes));
        bytes
    }
}
