//! Finds the stored record that an incoming one is a copy of.

use std::collections::BTreeSet;

use super::overlay_rules::MatchRule;
use super::selected;
use super::volumes::Publication;
use crate::catalog::Catalog;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::key::Key;
use crate::catalog::record::{keys, stamps};
use crate::marc::numbers::{is_placeholder, says_nothing};
use crate::marc::{Flavour, Record};
use crate::store::records::{self, Stored};
use crate::store::{Read, Result};

/// For each number in the record.
pub(super) const MOST_CANDIDATES: usize = 200;

pub struct Found {
    pub stored: Stored,
    /// Another record that matches just as well.
    pub rival: Option<u64>,
}

impl Catalog {
    /// Of several, the one with the same danMARC2 id, or else the given library's before another's,
    /// then the one that shares most numbers, then the oldest. One of another flavour is no match.
    pub(in crate::catalog) fn find_match(
        &self,
        store: &dyn Read,
        rule: &MatchRule,
        library: &str,
        (record, flavour): (&Record, Flavour),
    ) -> Result<Option<Found>> {
        if *rule == MatchRule::KohaBiblio {
            let number = stamps::biblionumber_in(record, flavour);
            let found = number.map_or(Ok(None), |number| records::live(store, number))?;
            let found = found.filter(|stored| stored.flavour == flavour);
            return Ok(found.map(|stored| Found { stored, rival: None }));
        }
        let own = self.numbers_for(rule, record, flavour);
        let same_id = RecordId::read(record).ok().filter(|_| !own.is_empty());
        let same_id = same_id.map_or(Ok(None), |id| id.key().holder(store))?;
        // This runs under the write lock, and one record may hold thousands of the numbers.
        let mut candidates = BTreeSet::from_iter(same_id);
        for key in &own {
            candidates.extend(match rule {
                MatchRule::Named(name) => self.selector_index.holders(name, key),
                _ => key.holders(store, MOST_CANDIDATES)?,
            });
        }
        let mut best: Option<(_, Found)> = None;
        let publication = Publication::of(record, flavour);
        for biblionumber in candidates {
            let found = records::live(store, biblionumber)?;
            let Some(stored) = found.filter(|stored| stored.flavour == flavour) else { continue };
            let theirs = self.numbers_for(rule, &stored.record, flavour);
            let shared = own.intersection(&theirs).count();
            let is_same_id = same_id == Some(biblionumber);
            let is_other_volume = || {
                own.intersection(&theirs).all(|key| publication.has_isbn(key))
                    && publication.is_other_volume_than(&Publication::of(&stored.record, flavour))
            };
            if shared == 0 || (!is_same_id && is_other_volume()) {
                continue;
            }
            let rank = (is_same_id, stored.library == library, shared);
            match &mut best {
                Some((highest, _)) if *highest > rank => {}
                Some((highest, found)) if *highest == rank => {
                    _ = found.rival.get_or_insert(biblionumber)
                }
                _ => best = Some((rank, Found { stored, rival: None })),
            }
        }
        Ok(best.map(|(_, found)| found))
    }

    /// What a rule compares, without the placeholders.
    fn numbers_for(&self, rule: &MatchRule, record: &Record, flavour: Flavour) -> BTreeSet<Key> {
        let (keys, is_empty): (Vec<Key>, fn(&str) -> bool) = match rule {
            MatchRule::Isbn => {
                let isbns = keys::isbns_in(record, flavour);
                (isbns.map(|(isbn, _)| keys::isbn(&isbn)).collect(), is_placeholder)
            }
            MatchRule::Issn => (keys::issns(record, flavour).collect(), is_placeholder),
            // A running number may well be 123456789.
            MatchRule::Oclc => (keys::oclc_numbers(record).collect(), says_nothing),
            MatchRule::ControlNumber => {
                (Vec::from_iter(keys::control_number(record)), says_nothing)
            }
            MatchRule::KohaBiblio => return BTreeSet::new(),
            MatchRule::Named(name) => {
                let selectors = self.policy.match_rules.get(name).map_or("", String::as_str);
                return BTreeSet::from_iter(selected::keys(selectors, record, flavour));
            }
        };
        // A value that is too long to be kept in a key has no parts to look at.
        let is_real =
            |key: &Key| key.parts().first().is_some_and(|it| it.is_empty() || !is_empty(it));
        keys.into_iter().filter(is_real).collect()
    }
}
