//! Puts the hits in order and cuts out a page.
//!
//! Titles and authors are known by their place in their own segment's sorted list. Each segment
//! first gives its best hits by that, and only their titles or authors are read and compared.

use tantivy::DocId;

use super::matching;
use super::score::Scorer;
use super::snapshot::{Segment, Snapshot};
use crate::limits;
use crate::search::Error;
use crate::search::definition::SortBy;
use crate::search::query::{MOST_SORT_KEYS, Query};

/// Records that lack a key come last in either direction.
const MISSING: u64 = u64::MAX;

/// A title or an author that is read for sorting, with what holds it.
const USUAL_KEY_BYTES: usize = 128;

pub struct Page {
    pub total: usize,
    pub biblionumbers: Vec<u64>,
}

/// A hit's sort keys, each of which ascends, and its biblionumber.
type Row = ([u64; MOST_SORT_KEYS], u64);

pub fn page(
    snapshot: &Snapshot,
    query: &Query,
    offset: usize,
    limit: usize,
) -> Result<Page, Error> {
    let segments = &snapshot.segments;
    let hits = segments.iter().map(|it| matching::matches(it, &query.root, query.audience));
    let hits = hits.collect::<Result<Vec<_>, _>>()?;
    let total = hits.iter().map(Vec::len).sum();
    if limit == 0 || offset >= total {
        return Ok(Page { total, biblionumbers: Vec::new() });
    }
    let (order, end) = (query.order(), offset.saturating_add(limit));
    if order.is_empty() {
        let mut numbers = Vec::with_capacity(total);
        for (segment, hits) in segments.iter().zip(hits) {
            numbers.extend(hits.into_iter().map(|hit| segment.biblionumber(hit)));
        }
        return Ok(Page { total, biblionumbers: cut(numbers, offset, end) });
    }
    limits::hold(total * size_of::<Row>() + total.min(end) * USUAL_KEY_BYTES)?;
    let is_ranked = total > 1 && order.iter().any(|(by, _)| *by == SortBy::Relevance);
    let scorer = is_ranked.then(|| Scorer::new(snapshot, query)).transpose()?;
    let mut best = Vec::new();
    for (segment, hits) in segments.iter().zip(hits).filter(|(_, hits)| !hits.is_empty()) {
        limits::check()?;
        let mut rows = rows(segment, &hits, &order, scorer.as_ref())?;
        keep_first(&mut rows, end);
        rows.shrink_to_fit();
        best.push((segment, rows));
    }
    for (cell, (by, descending)) in order.into_iter().enumerate() {
        if let Some(which) = text_column(by) {
            make_comparable(&mut best, cell, which, descending)?;
        }
    }
    let rows = best.into_iter().flat_map(|(_, rows)| rows).collect();
    let biblionumbers = cut(rows, offset, end).into_iter().map(|(_, it)| it).collect();
    Ok(Page { total, biblionumbers })
}

fn rows(
    segment: &Segment,
    hits: &[DocId],
    order: &[(SortBy, bool)],
    scorer: Option<&Scorer>,
) -> Result<Vec<Row>, Error> {
    let contents = &segment.contents;
    let mut rows: Vec<Row> =
        hits.iter().map(|hit| ([MISSING; MOST_SORT_KEYS], segment.biblionumber(*hit))).collect();
    for (cell, &(by, descending)) in order.iter().enumerate() {
        let column = match (by, text_column(by), scorer) {
            (SortBy::Relevance, _, Some(scorer)) => {
                for ((keys, _), score) in rows.iter_mut().zip(scorer.scores(segment, hits)?) {
                    keys[cell] = directed(score, descending);
                }
                None
            }
            (_, Some(which), _) => contents.sort_keys(which)?.map(|column| column.ords()),
            (SortBy::Year, ..) => Some(&contents.years),
            (SortBy::Changed, ..) => Some(&contents.changed),
            (SortBy::Biblionumber, ..) => Some(&contents.biblionumbers),
            _ => None,
        };
        let Some(column) = column else { continue };
        for ((keys, _), hit) in rows.iter_mut().zip(hits) {
            keys[cell] = column.first(*hit).map_or(MISSING, |value| directed(value, descending));
        }
    }
    Ok(rows)
}

fn text_column(by: SortBy) -> Option<usize> {
    [SortBy::Title, SortBy::Author].iter().position(|it| *it == by)
}

/// Turns a value into a key that ascends, and such a key back into its value.
fn directed(value: u64, descending: bool) -> u64 {
    if descending { MISSING - 1 - value } else { value }
}

/// Replaces each row's place in its own segment's list of texts by its place among all the rows.
fn make_comparable(
    best: &mut [(&Segment, Vec<Row>)],
    cell: usize,
    which: usize,
    descending: bool,
) -> Result<(), Error> {
    let mut texts: Vec<(Vec<u8>, &mut u64)> = Vec::new();
    for (segment, rows) in best {
        let Some(column) = segment.contents.sort_keys(which)? else { continue };
        let keys = rows.iter_mut().map(|(keys, _)| &mut keys[cell]);
        let mut keys: Vec<_> = keys.filter(|key| **key != MISSING).collect();
        keys.sort_unstable_by_key(|key| directed(**key, descending));
        let places: Vec<_> = keys.iter().map(|key| directed(**key, descending)).collect();
        let mut keys = keys.into_iter();
        column.dictionary().sorted_ords_to_term_cb(&places, |text| {
            texts.extend(keys.next().map(|key| (text.to_vec(), key)));
        })?;
    }
    // A stable sort makes use of each segment's texts being in order already.
    texts.sort_by(|one, other| one.0.cmp(&other.0));
    for (place, equal) in (0..).zip(texts.chunk_by_mut(|one, other| one.0 == other.0)) {
        equal.iter_mut().for_each(|(_, key)| **key = directed(place, descending));
    }
    Ok(())
}

fn keep_first<T: Ord>(rows: &mut Vec<T>, count: usize) {
    if count < rows.len() {
        rows.select_nth_unstable(count);
        rows.truncate(count);
    }
}

/// Sorts only the page, so that it costs the same wherever it lies.
fn cut<T: Ord>(mut rows: Vec<T>, offset: usize, end: usize) -> Vec<T> {
    keep_first(&mut rows, end);
    rows.select_nth_unstable(offset);
    let mut page = rows.split_off(offset);
    page.sort_unstable();
    page
}
