//! Whole headings of names and subjects, which `scan` lists.
//!
//! They are values of a column, because a column's sorted list is much cheaper to build than terms
//! of that length. An entry is its source's number, its folded words, a zero byte, and its text.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use tantivy::DocId;
use tantivy::columnar::{BytesColumn, TermOrdHit};

use super::scan::{Scan, Side, Term};
use super::snapshot::{Segment, Snapshot};
use crate::limits;
use crate::marc::{Flavour, Subfield};
use crate::search::Error;
use crate::search::definition::SourceId;
use crate::search::text::{self, Words};

pub const HEADINGS: &str = "headings";
/// In bytes. A longer field is no heading that anybody would browse to.
const LONGEST: usize = 1000;
const SEPARATOR: char = '\0';

/// For each heading's folded words, its text and the documents that have it.
type Found = BTreeMap<String, (String, BTreeSet<DocId>)>;

/// The entry for a field of a source, given its subfields and their folded text.
pub fn entry<'a>(
    source: SourceId,
    flavour: Flavour,
    subfields: impl Iterator<Item = &'a Subfield>,
    folded: &str,
) -> Option<String> {
    if folded.len() > LONGEST {
        return None;
    }
    let mut entry = String::with_capacity(2 * folded.len() + 8);
    entry.push(char::from(source as u8));
    Words(folded).join_into(&mut entry);
    (entry.len() > 1).then(|| entry.push(SEPARATOR))?;
    for Subfield { code, value } in subfields.filter(|it| !it.value.is_empty()) {
        entry.push_str(match (flavour, code.as_str()) {
            _ if entry.ends_with(SEPARATOR) => "",
            (Flavour::Marc21 | Flavour::Unimarc, "v" | "x" | "y" | "z") => " -- ",
            (Flavour::Marc21, _) => " ",
            _ if entry.ends_with(',') => " ",
            _ => ", ",
        });
        entry.push_str(&flavour.without_filing_marks(value.trim()));
    }
    Some(entry)
}

/// The `count` headings nearest to the start on one side of it.
pub fn nearest(
    snapshot: &Snapshot,
    scan: &Scan,
    side: Side,
    count: usize,
) -> Result<Vec<Term>, Error> {
    let mut nearest = BTreeMap::<String, (String, usize)>::new();
    for segment in &snapshot.segments {
        // It is large and seldom used, so it is not kept in memory.
        let Some(column) = segment.contents.reader.fast_fields().bytes(HEADINGS)? else { continue };
        let mut found = Found::new();
        for &source in &scan.sources {
            let all = places_on_side(&column, source, &scan.start, side)?;
            for (words, (text, documents)) in
                nearest_among(segment, &column, scan, all, side, count)?
            {
                found.entry(words).or_insert((text, BTreeSet::new())).1.extend(documents);
            }
        }
        for (words, (text, documents)) in found {
            nearest.entry(words).or_insert((text, 0)).1 += documents.len();
        }
        while nearest.len() > count {
            if side == Side::Before {
                nearest.pop_first()
            } else {
                nearest.pop_last()
            };
        }
    }
    let term = |(words, (text, records)): (String, (String, usize))| Term {
        value: text::unfold(&words),
        display: text.trim_end_matches([' ', ',', ';', ':', '/']).into(),
        records,
    };
    Ok(nearest.into_iter().map(term).collect())
}

/// Where in the column's list a source's entries on one side of the start are.
fn places_on_side(
    column: &BytesColumn,
    source: SourceId,
    start: &str,
    side: Side,
) -> Result<Range<u64>, Error> {
    let place = |key: &[u8]| {
        let (TermOrdHit::Exact(place) | TermOrdHit::Next(place)) =
            column.dictionary().term_ord_or_next(key)?;
        Ok::<_, Error>(place.min(column.num_terms() as u64))
    };
    let source = source as u8;
    // The byte after the separator lies between the start's own entries and longer headings.
    let past: &[u8] = if side == Side::After { &[SEPARATOR as u8 + 1] } else { &[] };
    let start = place(&[&[source], start.as_bytes(), past].concat())?;
    Ok(if side == Side::Before { place(&[source])?..start } else { start..place(&[source + 1])? })
}

/// Looks further and further, since several entries can be one heading and some are of deleted
/// records. It finds more than `count` if it can, because the farthest may lack some entries.
fn nearest_among(
    segment: &Segment,
    column: &BytesColumn,
    scan: &Scan,
    all: Range<u64>,
    side: Side,
    count: usize,
) -> Result<Found, Error> {
    let mut reach = 2 * count as u64 + 8;
    loop {
        limits::check()?;
        let places = match side {
            Side::Before => all.end.saturating_sub(reach).max(all.start)..all.end,
            _ => all.start..all.end.min(all.start + reach),
        };
        let found = headings_at(segment, column, scan, places.clone())?;
        if found.len() > count || places == all {
            return Ok(found);
        }
        reach *= 4;
    }
}

fn headings_at(
    segment: &Segment,
    column: &BytesColumn,
    scan: &Scan,
    places: Range<u64>,
) -> Result<Found, Error> {
    let (mut documents, mut holders) = (Vec::new(), BTreeMap::<u64, Vec<DocId>>::new());
    if !places.is_empty() {
        let values = places.start..=places.end - 1;
        column.ords().get_docids_for_value_range(values, 0..segment.size(), &mut documents);
    }
    for document in documents.into_iter().filter(|it| segment.shows(*it, scan.audience)) {
        for place in column.term_ords(document).filter(|place| places.contains(place)) {
            holders.entry(place).or_default().push(document);
        }
    }
    let (places, holders): (Vec<_>, Vec<_>) = holders.into_iter().unzip();
    let (mut found, mut holders) = (Found::new(), holders.into_iter());
    column.dictionary().sorted_ords_to_term_cb(&places, |entry| {
        let entry = String::from_utf8_lossy(&entry[1..]);
        let (words, text) = entry.split_once(SEPARATOR).unwrap_or_default();
        let (_, documents) = found.entry(words.into()).or_insert((text.into(), BTreeSet::new()));
        documents.extend(holders.next().into_iter().flatten());
    })?;
    Ok(found)
}
