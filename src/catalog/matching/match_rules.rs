//! Finds the stored record that an incoming one is a copy of.

use std::collections::{BTreeMap, BTreeSet};

use super::overlay_rules::MatchRule;
use super::selector_index;
use crate::catalog::Catalog;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::{keys, likeness, stamps};
use crate::marc::numbers::{is_placeholder, says_nothing};
use crate::marc::{Field, Flavour, Record, Selector};
use crate::store::records::{self, Key, Stored};
use crate::store::{Read, Result};

/// For each number in the record.
pub(super) const MOST_CANDIDATES: usize = 200;
/// The words beside an ISBN which say that it is a whole set's.
const SET_WORDS: [&str; 10] = [
    "set",
    "sæt",
    "samlet",
    "kplt",
    "komplet",
    "complete",
    "complète",
    "completa",
    "gesamtwerk",
    "gesamtausg",
];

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
        for key in own.keys() {
            candidates.extend(match rule {
                MatchRule::Named(name) => self.selector_index.holders(name, key),
                _ => key.holders(store, MOST_CANDIDATES)?,
            });
        }
        let mut best: Option<(_, Found)> = None;
        let own_part = part_of(record, flavour);
        for biblionumber in candidates {
            let found = records::live(store, biblionumber)?;
            let Some(stored) = found.filter(|stored| stored.flavour == flavour) else { continue };
            let theirs = self.numbers_for(rule, &stored.record, flavour);
            let shared = theirs.keys().filter(|key| own.contains_key(key)).count();
            let is_same_id = same_id == Some(biblionumber);
            let parts = [&own_part, &part_of(&stored.record, flavour)];
            if shared == 0
                || (*rule == MatchRule::Isbn && !is_same_id && are_volumes(&own, &theirs, parts))
            {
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

    /// The oldest record of any flavour that has one of these ISBNs, and is not another volume.
    pub(super) fn isbn_holder(
        &self,
        store: &dyn Read,
        record: &Record,
        flavour: Flavour,
    ) -> Result<Option<u64>> {
        let (own, part) =
            (self.numbers_for(&MatchRule::Isbn, record, flavour), part_of(record, flavour));
        let mut seen = BTreeSet::new();
        for key in own.keys() {
            for holder in
                key.holders(store, MOST_CANDIDATES)?.into_iter().filter(|it| seen.insert(*it))
            {
                let Some(Stored { record, flavour, .. }) = records::live(store, holder)? else {
                    continue;
                };
                let theirs = self.numbers_for(&MatchRule::Isbn, &record, flavour);
                if !are_volumes(&own, &theirs, [&part, &part_of(&record, flavour)]) {
                    return Ok(Some(holder));
                }
            }
        }
        Ok(None)
    }

    /// What a rule compares, without the placeholders, and whether each is a whole set's number.
    pub(super) fn numbers_for(
        &self,
        rule: &MatchRule,
        record: &Record,
        flavour: Flavour,
    ) -> Numbers {
        let keys: Vec<Key> = match rule {
            MatchRule::Isbn => {
                let real =
                    keys::isbns_in(record, flavour).filter(|(isbn, _)| !is_placeholder(isbn));
                return real
                    .map(|(isbn, field)| (keys::isbn(&isbn), is_for_a_set(field)))
                    .collect();
            }
            MatchRule::Issn => keys::issns(record, flavour).collect(),
            MatchRule::Oclc => keys::oclc_numbers(record).collect(),
            MatchRule::ControlNumber => keys::control_number(record).into_iter().collect(),
            MatchRule::KohaBiblio => Vec::new(),
            MatchRule::Named(name) => {
                let selectors = self.policy.match_rules.get(name).map_or("", String::as_str);
                selector_index::keys(selectors, record).collect()
            }
        };
        // A running number may well be 123456789, and a long value has no parts to look at.
        let is_empty = match rule {
            MatchRule::ControlNumber | MatchRule::Oclc => says_nothing,
            _ => is_placeholder,
        };
        let is_real =
            |key: &Key| key.parts().first().is_some_and(|it| it.is_empty() || !is_empty(it));
        keys.into_iter().filter(is_real).map(|key| (key, false)).collect()
    }
}

type Numbers = BTreeMap<Key, bool>;

fn is_for_a_set(field: &Field) -> bool {
    let words =
        field.subfields().iter().flat_map(|it| it.value.split(|sign: char| !sign.is_alphabetic()));
    words.filter(|word| !word.is_empty()).any(|word| SET_WORDS.contains(&&*word.to_lowercase()))
}

/// The number and name of the part, as the title gives them.
fn part_of(record: &Record, flavour: Flavour) -> String {
    let selector = match flavour {
        Flavour::Danmarc2 => "245gno",
        Flavour::Marc21 => "245np",
        Flavour::Unimarc => "200hi",
    };
    Selector::list(selector)
        .flat_map(|it| it.texts(record))
        .map(|it| likeness::plain(&it))
        .collect()
}

/// Whether two records share no more than the ISBN of a set that they are different parts of.
fn are_volumes(one: &Numbers, other: &Numbers, [part, other_part]: [&String; 2]) -> bool {
    let shared = || other.iter().filter_map(|(key, is_set)| Some(is_set | one.get(key)?));
    let have_their_own = [one, other].map(|numbers| numbers.len() > shared().count());
    match shared().all(|is_set| is_set) {
        true => have_their_own.contains(&true) || part != other_part,
        false => have_their_own == [true; 2] && shared().count() == 1 && part != other_part,
    }
}
