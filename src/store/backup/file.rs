//! The bytes of a backup: a first line, a heading, the entries in order, and a checksum of it all.

use std::io::{self, BufReader, Read, Write};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Error, is_copied};
use crate::store::identity::FORMAT;
use crate::store::{Environment, KeyValue, Table};

const FIRST_LINE: &[u8] = b"marcsmith backup\n";
/// Stands where the next entry's table letter would.
const END: u8 = 0;
const LONGEST_HEADING: usize = 4096;
/// PostgreSQL indexes no more than some 2,700 bytes.
const LONGEST_KEY: usize = 2048;
const LONGEST_VALUE: usize = 64 << 20;

#[derive(Debug, Serialize, Deserialize)]
pub struct Heading {
    pub format: u32,
    pub environment: Environment,
    pub made: Timestamp,
    pub program: String,
}

pub struct Writer<'a> {
    out: &'a mut dyn Write,
    checksum: Sha256,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn Write, heading: &Heading) -> io::Result<Self> {
        let mut writer = Self { out, checksum: Sha256::new() };
        writer.put(FIRST_LINE)?;
        writer.put_counted(&serde_json::to_vec(heading)?, LONGEST_HEADING)?;
        Ok(writer)
    }

    pub fn entry(&mut self, table: Table, key: &[u8], value: &[u8]) -> io::Result<()> {
        self.put(&[table as u8])?;
        self.put_counted(key, LONGEST_KEY)?;
        self.put_counted(value, LONGEST_VALUE)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.put(&[END])?;
        self.out.write_all(&self.checksum.finalize())
    }

    fn put_counted(&mut self, bytes: &[u8], longest: usize) -> io::Result<()> {
        if bytes.len() > longest {
            return Err(io::Error::other("the store has an entry that is too long for a backup"));
        }
        self.put(&(bytes.len() as u32).to_be_bytes())?;
        self.put(bytes)
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.out.write_all(bytes)
    }
}

/// Nothing that it returns can be trusted until it has come to the end without an error.
pub struct Reader<R> {
    pub heading: Heading,
    input: Input<R>,
    last: Option<(Table, Vec<u8>)>,
}

impl<R: Read> Reader<R> {
    pub fn new(bytes: R) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct AnyHeading {
            format: u32,
        }
        let mut input = Input { bytes: BufReader::new(bytes), at: 0, checksum: Sha256::new() };
        match input.take(FIRST_LINE.len()) {
            Ok(line) if line == FIRST_LINE => {}
            Err(Error::Io(cause)) => return Err(cause.into()),
            _ => return Err(Error::NotABackup),
        }
        let json = input.counted(LONGEST_HEADING)?;
        if let Ok(AnyHeading { format }) = serde_json::from_slice(&json)
            && format > FORMAT
        {
            return Err(Error::Newer(format!("format {format}, where this one has {FORMAT}")));
        }
        let heading =
            serde_json::from_slice(&json).map_err(|_| input.damaged("the heading is wrong"))?;
        Ok(Self { heading, input, last: None })
    }

    /// The next entry, or `None` once the checksum has been found right.
    pub fn entry(&mut self) -> Result<Option<(Table, KeyValue)>, Error> {
        let [letter] = self.input.array()?;
        if letter == END {
            return self.input.end().map(|()| None);
        }
        let table = Table::with_letter(letter);
        let table = table.ok_or_else(|| self.input.damaged("there is no such table"))?;
        let key = self.input.counted(LONGEST_KEY)?;
        let place = Some((table, key.clone()));
        if place <= self.last || !is_copied(table, &key) {
            return Err(self.input.damaged("an entry is out of place"));
        }
        self.last = place;
        Ok(Some((table, (key, self.input.counted(LONGEST_VALUE)?))))
    }
}

/// Reads a backup to its end. Returns its heading and how many records it holds.
pub fn verify(bytes: impl Read) -> Result<(Heading, u64), Error> {
    let (mut reader, mut records) = (Reader::new(bytes)?, 0);
    while let Some((table, _)) = reader.entry()? {
        records += u64::from(table == Table::Records);
    }
    Ok((reader.heading, records))
}

struct Input<R> {
    bytes: BufReader<R>,
    at: u64,
    checksum: Sha256,
}

impl<R: Read> Input<R> {
    fn damaged(&self, cause: &'static str) -> Error {
        Error::Damaged { at: self.at, cause }
    }

    /// Memory grows with the bytes that are there, and not with the length that is claimed.
    fn take(&mut self, length: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::with_capacity(length.min(1 << 16));
        self.at += (&mut self.bytes).take(length as u64).read_to_end(&mut bytes)? as u64;
        self.checksum.update(&bytes);
        if bytes.len() < length { Err(self.damaged("it ends too soon")) } else { Ok(bytes) }
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        Ok(self.take(N)?.try_into().expect("take gives the length that it is asked for"))
    }

    fn counted(&mut self, longest: usize) -> Result<Vec<u8>, Error> {
        match u32::from_be_bytes(self.array()?) as usize {
            length if length > longest => Err(self.damaged("a length is too large")),
            length => self.take(length),
        }
    }

    fn end(&mut self) -> Result<(), Error> {
        let computed: [u8; 32] = self.checksum.clone().finalize().into();
        if self.array()? != computed {
            return Err(self.damaged("the checksum does not match what comes before it"));
        }
        match (&mut self.bytes).bytes().next().transpose()? {
            Some(_) => Err(self.damaged("more follows the checksum")),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::store::{self, Store};

    proptest! {
        #![proptest_config(crate::seeded::cases(256))]

        #[test]
        fn a_backup_comes_back_whole_and_any_damage_is_an_error(
            entries in prop::collection::btree_map(any::<Vec<u8>>(), any::<Vec<u8>>(), 0..5),
            place: prop::sample::Index,
            flip in 1..=u8::MAX,
        ) {
            let (store, mut bytes) = (Store::ephemeral().unwrap(), Vec::new());
            store.transact(|transaction| {
                for (key, value) in entries.clone() {
                    transaction.put(Table::Sessions, key.clone(), value.clone());
                    transaction.put(Table::Records, key, value);
                }
                Ok::<_, store::Error>(())
            }).unwrap();
            store::backup::write(&store, &mut bytes).unwrap();
            let mut reader = Reader::new(&bytes[..]).unwrap();
            let read: Vec<_> = std::iter::from_fn(|| reader.entry().unwrap()).collect();
            prop_assert_eq!(read, Vec::from_iter(entries.into_iter().map(|it| (Table::Records, it))));

            let place = place.index(bytes.len());
            prop_assert!(verify(&bytes[..place]).is_err());
            prop_assert!(verify(&[&bytes[..], &[flip]].concat()[..]).is_err());
            bytes[place] ^= flip;
            prop_assert!(verify(&bytes[..]).is_err());
        }
    }
}
