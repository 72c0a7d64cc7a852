//! Puts the hits in order and cuts out a page, at the same cost wherever the page lies.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tantivy::DocId;

use super::matching;
use super::snapshot::{Segment, Snapshot};
use crate::search::Error;
use crate::search::definition::SortBy;
use crate::search::query::{MOST_SORT_KEYS, Query};

pub struct Page {
    pub total: usize,
    pub biblionumbers: Vec<u64>,
}

/// For each segment, the place of each of its headings among those of all segments.
pub type Ranks = Vec<Vec<u32>>;

/// A record's value for one sort key, given the segment's number and the document.
type Key<'a> = Box<dyn Fn(usize, DocId) -> Option<u64> + 'a>;

pub fn page(
    snapshot: &Snapshot,
    query: &Query,
    offset: usize,
    limit: usize,
) -> Result<Page, Error> {
    let hits = snapshot.segments.iter().map(|segment| matching::matches(segment, &query.root));
    let hits = hits.collect::<Result<Vec<_>, _>>()?;
    let total = hits.iter().map(Vec::len).sum();
    if limit == 0 || offset >= total {
        return Ok(Page { total, biblionumbers: Vec::new() });
    }
    let hits =
        hits.iter().enumerate().flat_map(|(at, found)| found.iter().map(move |it| (at, *it)));
    let biblionumber =
        |at: usize, document| snapshot.segments[at].contents.biblionumbers.values.get_val(document);
    if query.order.is_empty() {
        let rows = hits.map(|(at, document)| biblionumber(at, document));
        return Ok(Page { total, biblionumbers: cut(rows, total, offset, limit) });
    }
    let keys = query.order.iter().map(|(by, descending)| Ok((key(snapshot, *by)?, *descending)));
    let keys = keys.collect::<Result<Vec<_>, Error>>()?;
    let rows = hits.map(|(at, document)| {
        let mut row = [0; MOST_SORT_KEYS];
        for (cell, (key, descending)) in row.iter_mut().zip(&keys) {
            // Records that lack the key come last in either direction.
            *cell = key(at, document)
                .map_or(u64::MAX, |it| if *descending { u64::MAX - 1 - it } else { it });
        }
        (row, biblionumber(at, document))
    });
    let biblionumbers = cut(rows, total, offset, limit).into_iter().map(|(_, it)| it).collect();
    Ok(Page { total, biblionumbers })
}

fn cut<T: Ord>(all: impl Iterator<Item = T>, total: usize, offset: usize, limit: usize) -> Vec<T> {
    let mut rows = Vec::with_capacity(total);
    rows.extend(all);
    let end = offset.saturating_add(limit);
    if end < total {
        rows.select_nth_unstable(end);
        rows.truncate(end);
    }
    rows.select_nth_unstable(offset);
    let mut page = rows.split_off(offset);
    page.sort_unstable();
    page
}

fn key(snapshot: &Snapshot, by: SortBy) -> Result<Key<'_>, Error> {
    let contents = |at: usize| &snapshot.segments[at].contents;
    let which = match by {
        SortBy::Year => return Ok(Box::new(move |at, it| contents(at).years.first(it))),
        SortBy::Changed => return Ok(Box::new(move |at, it| contents(at).changed.first(it))),
        SortBy::Biblionumber => {
            return Ok(Box::new(move |at, it| contents(at).biblionumbers.first(it)));
        }
        SortBy::Title => 0,
        SortBy::Author => 1,
    };
    let ranks = match snapshot.ranks[which].get() {
        Some(ranks) => ranks,
        None => {
            rank(&snapshot.segments, which).map(|it| snapshot.ranks[which].get_or_init(|| it))?
        }
    };
    let columns = snapshot.segments.iter().map(|segment| segment.contents.headings(which));
    let columns = columns.collect::<Result<Vec<_>, _>>()?;
    Ok(Box::new(move |at, document| {
        let heading = columns[at]?.ords().first(document)?;
        Some(ranks[at][heading as usize].into())
    }))
}

/// Merges the segments' sorted lists of headings.
fn rank(segments: &[Segment], which: usize) -> Result<Ranks, Error> {
    let (mut lists, mut heads) = (Vec::new(), BinaryHeap::new());
    for (at, segment) in segments.iter().enumerate() {
        if let Some(column) = segment.contents.headings(which)? {
            let mut list = column.dictionary().stream()?;
            if list.advance() {
                heads.push(Reverse((list.key().to_vec(), at, lists.len())));
                lists.push(list);
            }
        }
    }
    let (mut ranks, mut rank, mut last) = (vec![Vec::new(); segments.len()], 0, Vec::new());
    while let Some(Reverse((mut heading, at, list))) = heads.pop() {
        rank += u32::from(heading != last);
        ranks[at].push(rank);
        std::mem::swap(&mut heading, &mut last);
        if lists[list].advance() {
            lists[list].key().clone_into(&mut heading);
            heads.push(Reverse((heading, at, list)));
        }
    }
    Ok(ranks)
}
