//! What the remembered draws tell an operator, and a cataloguer who saves a record.

use std::collections::{BTreeMap, BTreeSet};

use compact_str::CompactString;
use jiff::Timestamp;

use super::Draw;
use super::pages::{self, PAGE_SIZE};
use crate::catalog::Catalog;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::key::{Key, KeyKind};
use crate::catalog::record::keys;
use crate::faust::Number;
use crate::marc::Record;
use crate::messages;
use crate::schema::{Finding, Severity};
use crate::store::records::{self, Stored};
use crate::store::{self, Read, Span, Table};

/// How much of the roll one library has used.
pub struct Usage {
    pub drawn: u64,
    /// How many of those a record has, or once had.
    pub saved: u64,
    pub latest: Timestamp,
}

/// The records that have a number in their 001.
pub enum Holders {
    Never,
    /// Only an earlier version of a record has it.
    Former,
    /// The live ones, or else the deleted ones.
    Records(Vec<Stored>),
}

impl Catalog {
    pub fn who_drew(&self, number: Number) -> store::Result<Option<Draw>> {
        self.draws.find(&self.store, number)
    }

    pub fn holders_of(&self, number: Number) -> store::Result<Holders> {
        if self.store.get(Table::Numbers, &number.0.to_be_bytes())?.is_none() {
            return Ok(Holders::Never);
        }
        let has_it = |stored: &Stored| keys::faust_number(&stored.record) == Some(number);
        let mut found = Vec::new();
        let key = Key::new(KeyKind::ControlNumber, &[&number.to_string()]);
        for biblionumber in key.all_holders(&self.store) {
            found.extend(records::live(&self.store, biblionumber?)?.filter(has_it));
        }
        // No key leads to a deleted record, nor to one that has spaces in its number.
        if found.is_empty() {
            for stored in records::all_from(&self.store, 0) {
                found.extend(Some(stored?).filter(has_it));
            }
        }
        Ok(if found.is_empty() { Holders::Former } else { Holders::Records(found) })
    }

    /// By library number, which is empty for the draws of no library.
    pub fn usage_by_library(&self) -> store::Result<BTreeMap<CompactString, Usage>> {
        self.draws.flush()?;
        let mut libraries = BTreeMap::new();
        for page in pages::all(&self.store) {
            let (first, runs) = page?;
            let saved = saved_offsets(&self.store, first)?;
            for pages::Run { draw, offsets } in runs {
                let unused = Usage { drawn: 0, saved: 0, latest: draw.time };
                let usage = libraries.entry(draw.by.library).or_insert(unused);
                usage.drawn += offsets.len() as u64;
                usage.saved += offsets.iter().filter(|it| saved.contains(it)).count() as u64;
                usage.latest = usage.latest.max(draw.time);
            }
        }
        Ok(libraries)
    }

    /// The warning for a new record under a number that none of these libraries drew.
    pub(in crate::catalog) fn foreign_number(
        &self,
        store: &dyn Read,
        record: &Record,
        libraries: &[&str],
    ) -> store::Result<Option<Finding>> {
        let Some(number) = keys::faust_number(record) else { return Ok(None) };
        let library = self.draws.find(store, number)?.map(|draw| draw.by.library);
        let library = library.filter(|it| !it.is_empty() && !libraries.contains(&it.as_str()));
        let Some(library) = library else { return Ok(None) };
        // An enrichment has its common record's number, whoever drew that.
        if let Ok(id) = RecordId::read(record)
            && !id.is_common()
            && RecordId::common(&id.id).key().holder(store)?.is_some()
        {
            return Ok(None);
        }
        let field = record.fields.iter().position(|field| field.tag == "001");
        let subfields = field.map_or(&[][..], |at| record.fields[at].subfields());
        let subfield = subfields.iter().position(|subfield| subfield.code == "a");
        let message = messages::drawn_by_another(number, library);
        Ok(Some(Finding {
            field,
            subfield,
            ..Finding::new(Severity::Warning, "foreign-number", message)
        }))
    }
}

fn saved_offsets(store: &dyn Read, first: u64) -> store::Result<BTreeSet<u64>> {
    let [from, to] = [first, first + PAGE_SIZE].map(|number| number.to_be_bytes().to_vec());
    let saved = store::entries(store, Table::Numbers, Span { from, to: Some(to) });
    saved.map(|entry| Ok(store::trailing_number(&entry?.0)? - first)).collect()
}
