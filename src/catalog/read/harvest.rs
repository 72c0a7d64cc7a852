//! The records in the order of their last change, for those who follow the catalogue.
//!
//! A version is stamped inside its transaction, and can be read only when that has committed. So
//! whoever notes the time, and then waits for the writers that are at work, sees every version from
//! before that time. A record that changes during a harvest moves to the end, and comes again.

use std::ops::ControlFlow;
use std::time::Duration;

use jiff::Timestamp;

use crate::catalog::record::datestamp;
use crate::catalog::record::key::{Key, KeyKind};
use crate::catalog::{Catalog, Refusal, clock};
use crate::store::records::{self, Stored};
use crate::store::{self, Read, Span, Table};

/// Which records a harvest is for, deleted ones included, and how far it has come.
#[derive(Clone, Default)]
pub struct Harvest {
    pub from: Option<Timestamp>,
    pub before: Option<Timestamp>,
    pub library: Option<String>,
    /// Where the page before ended. It holds on every server of the store, for good.
    pub after: Option<Vec<u8>>,
}

/// An entry of the datestamp keys.
struct Place {
    entry: Vec<u8>,
    changed: Timestamp,
    biblionumber: u64,
}

impl Harvest {
    fn selects(&self, changed: Timestamp, library: &str) -> bool {
        self.before.is_none_or(|before| changed < before)
            && self.library.as_ref().is_none_or(|wanted| wanted == library)
    }

    fn span(&self) -> Span {
        let Span { from, to } = datestamp::span(self.from, self.before);
        let after = self.after.as_ref().map(|entry| [entry, &[0][..]].concat());
        Span { from: after.unwrap_or_default().max(from), to }
    }
}

impl Catalog {
    /// A time such that every change which a read from now on misses is stamped no earlier.
    pub fn settled_time(&self) -> Result<Timestamp, Refusal> {
        let now = clock::now();
        self.store.transact(|_| Ok(now))
    }

    /// Gives `visit` up to `size` records, each as soon as it is read, until it breaks. Returns
    /// where the next page begins, if there is one. `settled` is a
    /// [`settled_time`](Self::settled_time) from just before.
    pub fn harvest(
        &self,
        harvest: &Harvest,
        settled: Timestamp,
        size: usize,
        visit: &mut dyn FnMut(Stored) -> ControlFlow<()>,
    ) -> Result<Option<Vec<u8>>, Refusal> {
        let (places, has_more) = self.page_of(harvest, settled, size)?;
        // One scan reads a run of numbers, such as an import leaves.
        let runs = places.chunk_by(|one, next| one.biblionumber + 1 == next.biblionumber);
        let records = runs.flat_map(|run| {
            records::between(&self.store, run[0].biblionumber, run[run.len() - 1].biblionumber)
        });
        let (mut taken, mut is_empty) = (0, true);
        for stored in records {
            let stored = stored?;
            taken += 1;
            // It may have changed since its key was read.
            if harvest.selects(stored.changed, &stored.library) {
                is_empty = false;
                if visit(stored).is_break() {
                    break;
                }
            }
        }
        let is_last = !has_more && taken == places.len();
        let next = places[..taken].last().filter(|_| !is_last).map(|last| last.entry.clone());
        if is_empty && has_more {
            // The protocol has no empty page in the middle of a list.
            let rest = Harvest { after: next.or(harvest.after.clone()), ..harvest.clone() };
            return self.harvest(&rest, settled, size, visit);
        }
        Ok(next)
    }

    /// The places on a page, and whether more follow.
    fn page_of(
        &self,
        harvest: &Harvest,
        settled: Timestamp,
        size: usize,
    ) -> Result<(Vec<Place>, bool), Refusal> {
        let mut places = self.places(harvest, harvest.span(), size + 1)?;
        let has_more = places.len() > size;
        places.truncate(size);
        // A writer may yet stamp a record with the last one's millisecond, and so put it before the
        // next page's start. Wait until that millisecond is settled, and read this page's keys again.
        if let Some(last) = places.last().filter(|last| has_more && last.changed >= settled) {
            let span = Span { to: Some([&last.entry, &[0][..]].concat()), ..harvest.span() };
            std::thread::sleep(Duration::from_millis(1));
            self.settled_time()?;
            places = self.places(harvest, span, size)?;
        }
        Ok((places, has_more))
    }

    fn places(&self, harvest: &Harvest, span: Span, most: usize) -> store::Result<Vec<Place>> {
        let mut places = Vec::new();
        if span.to.as_ref().is_some_and(|to| *to <= span.from) {
            return Ok(places);
        }
        for found in store::entries(&self.store, Table::Keys, span) {
            let (entry, _) = found?;
            let (key, biblionumber) = Key::of_entry(&entry)?;
            let (changed, library) = datestamp::read(&key)
                .ok_or_else(|| store::Error::Damaged(format!("the key {key} has no time")))?;
            if harvest.selects(changed, library) {
                places.push(Place { entry, changed, biblionumber });
            }
            if places.len() == most {
                break;
            }
        }
        Ok(places)
    }

    /// The oldest of the records' last changes.
    pub fn earliest_change(&self) -> Result<Option<Timestamp>, Refusal> {
        let all = Harvest::default();
        Ok(self.places(&all, all.span(), 1)?.pop().map(|place| place.changed))
    }

    /// The libraries that own a record, also a deleted one. It reads one key for each.
    pub fn owners(&self) -> Result<Vec<String>, Refusal> {
        let (mut rest, mut owners) = (Key::new(KeyKind::Owner, &[]).span(), Vec::new());
        while let Some((entry, _)) = self.store.scan(Table::Keys, &rest, 1)?.pop() {
            let (key, _) = Key::of_entry(&entry)?;
            owners.extend(key.parts().into_iter().filter(|it| !it.is_empty()).map(String::from));
            rest.from = key.span().to.expect("a key begins with a letter");
        }
        owners.sort_unstable();
        Ok(owners)
    }
}
