//! The heads, sections and volumes that a common record belongs with.

use std::collections::HashSet;

use jiff::civil::Date;

use super::owners::DBC;
use super::{fields, week_codes};
use crate::catalog::record::danmarc::{self, RecordId, is_head_or_section};
use crate::marc::{Field, Record};
use crate::store::{Read, Result};

/// The live records above it, the nearest first.
fn above(store: &dyn Read, id: &RecordId, record: &Record) -> Result<Vec<(RecordId, Record)>> {
    let mut found: Vec<(RecordId, Record)> = Vec::new();
    let mut next = danmarc::whole(id, record);
    // A save refuses links that run in a circle, but a damaged store must not hang the server.
    while let Some(parent) = next.take().filter(|it| found.iter().all(|(seen, _)| seen != it)) {
        if let Some(stored) = parent.live(store)? {
            next = danmarc::whole(&parent, &stored.record);
            found.push((parent, stored.record));
        }
    }
    Ok(found)
}

/// The live sections and volumes below it, at any depth.
pub fn below(store: &dyn Read, id: &RecordId) -> Result<Vec<(RecordId, Record)>> {
    let (mut found, mut waiting) = (Vec::new(), vec![id.clone()]);
    let mut seen = HashSet::from([id.id.clone()]);
    while let Some(parent) = waiting.pop() {
        for child in parent.children(store)? {
            if let Some(id) = RecordId::of(&child)
                && danmarc::is_part(&child)
                && seen.insert(id.id.clone())
            {
                waiting.push(id.clone());
                found.push((id, child.record));
            }
        }
    }
    Ok(found)
}

/// The record's head, which may be the record itself, and all that is below that head.
pub fn members(store: &dyn Read, id: &RecordId, record: &Record) -> Result<Vec<Record>> {
    let head = above(store, id, record)?.pop().unwrap_or_else(|| (id.clone(), record.clone()));
    let parts = below(store, &head.0)?;
    Ok(parts.into_iter().chain([head]).map(|(_, record)| record).collect())
}

/// Whether it is DBC's, and it or a record below it has been in one of DBC's weekly lists.
pub fn is_published(store: &dyn Read, id: &RecordId, record: &Record, today: Date) -> Result<bool> {
    let is_dbcs = |record: &Record| fields::owner(record) == Some(DBC);
    let is_out = |record: &Record| is_dbcs(record) && week_codes::is_out(record, today);
    if is_dbcs(record) && is_head_or_section(record) && !is_out(record) {
        return Ok(below(store, id)?.iter().any(|(_, part)| is_out(part)));
    }
    Ok(is_out(record))
}

/// The record's 009, or else that of its nearest parent that has one.
pub fn material(store: &dyn Read, id: &RecordId, record: &Record) -> Result<Option<Field>> {
    if let Some(own) = record.field("009") {
        return Ok(Some(own.clone()));
    }
    Ok(above(store, id, record)?.iter().find_map(|(_, parent)| parent.field("009").cloned()))
}
