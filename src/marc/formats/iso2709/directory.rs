//! Cuts a record into fields: by its directory if that is right, and else by its terminators.

use std::ops::Range;

use super::{FIELD_END, number, stated_base};
use crate::marc::leader::{self, DIRECTORY_ENTRY, MAX_RECORD_LENGTH};
use crate::marc::warnings::Warnings;

pub struct RawRecord<'a> {
    pub leader: &'a [u8],
    pub fields: Vec<RawField<'a>>,
    pub data: &'a [u8],
}

pub struct RawField<'a> {
    pub tag: &'a [u8],
    /// Where the field is in the record's data, without its terminator.
    pub span: Range<usize>,
}

/// The widths of a directory entry's parts after the tag.
#[derive(Clone, Copy)]
struct EntryMap {
    length: usize,
    start: usize,
    extra: usize,
}

impl EntryMap {
    const USUAL: Self = Self { length: 4, start: 5, extra: 0 };

    fn stated(leader: &[u8]) -> Option<Self> {
        let digit = |at: usize| number(&leader[at..=at]);
        Some(Self { length: digit(20)?, start: digit(21)?, extra: digit(22)? })
    }
}

/// `record` is without its terminator.
pub fn cut<'a>(record: &'a [u8], warnings: &mut Warnings) -> Result<RawRecord<'a>, String> {
    let Some((leader, rest)) = record.split_at_checked(leader::LENGTH) else {
        return Err(format!("{} bytes are too few for an ISO 2709 record", record.len()));
    };
    let end = memchr::memchr(FIELD_END, rest).ok_or("the ISO 2709 directory has no end")?;
    let (directory, data) = (&rest[..end], &rest[end + 1..]);
    let base = record.len() - data.len();
    if stated_base(leader) != Some(base) {
        let stated = leader[12..17].escape_ascii();
        warnings.add(format_args!(
            "the leader gives the base address {stated}, but the fields begin at {base}"
        ));
    }
    let mut maps = EntryMap::stated(leader).into_iter().chain([EntryMap::USUAL]);
    let fields = match maps.find_map(|map| by_directory(directory, data, map)) {
        Some((fields, 0)) => fields,
        Some((fields, unlisted)) => {
            by_terminators(directory, data, warnings).unwrap_or_else(|_| {
                warnings
                    .add(format_args!("left out {unlisted} bytes that no directory entry lists"));
                fields
            })
        }
        None => match with_odd_leader(&record[..base - 1], data) {
            Some(record) => return Ok(record),
            None => by_terminators(directory, data, warnings)?,
        },
    };
    Ok(RawRecord { leader, fields, data })
}

/// A leader that has lost or gained a few bytes, before a directory that is exactly right.
fn with_odd_leader<'a>(head: &'a [u8], data: &'a [u8]) -> Option<RawRecord<'a>> {
    let shortest = leader::LENGTH - 4;
    let (leader, directory) = head.split_at(shortest + (head.len() - shortest) % DIRECTORY_ENTRY);
    let (fields, unlisted) = by_directory(directory, data, EntryMap::USUAL)?;
    (unlisted == 0).then_some(RawRecord { leader, fields, data })
}

/// The fields, and how many bytes belong to none of them.
fn by_directory<'a>(
    directory: &'a [u8],
    data: &'a [u8],
    map: EntryMap,
) -> Option<(Vec<RawField<'a>>, usize)> {
    let entries = directory.chunks_exact(3 + map.length + map.start + map.extra);
    if !entries.remainder().is_empty() {
        return None;
    }
    let mut fields = Vec::with_capacity(entries.len());
    let mut unlisted = data.len();
    for entry in entries {
        let (tag, numbers) = entry.split_at(3);
        let length = number(&numbers[..map.length])?;
        let start = number(&numbers[map.length..map.length + map.start])?;
        if start > 0 && *data.get(start - 1)? != FIELD_END {
            return None;
        }
        let field = data.get(start..start + length)?.strip_suffix(&[FIELD_END])?;
        fields.push(RawField { tag, span: start..start + field.len() });
        unlisted = unlisted.checked_sub(length)?;
    }
    Some((fields, unlisted))
}

/// Pairs the directory's tags with the pieces between terminators, if they are equally many.
fn by_terminators<'a>(
    directory: &'a [u8],
    data: &'a [u8],
    warnings: &mut Warnings,
) -> Result<Vec<RawField<'a>>, String> {
    let pieces =
        || data.strip_suffix(&[FIELD_END]).unwrap_or(data).split(|byte| *byte == FIELD_END);
    let count = pieces().count();
    let tags = if directory.len() == count * DIRECTORY_ENTRY {
        Some(tags_in_data_order(directory, data.len()))
    } else {
        tags_of_widened_entries(directory, pieces())
    };
    let tags = tags.ok_or_else(|| {
        format!(
            "the directory, of {} bytes, does not match the fields: {count} of them would take {}",
            directory.len(),
            count * DIRECTORY_ENTRY
        )
    })?;
    warnings.add("the directory's lengths are wrong; found the fields by their terminators");
    let spans = pieces().scan(0, |next, piece| {
        let start = std::mem::replace(next, *next + piece.len() + 1);
        Some(start..start + piece.len())
    });
    Ok(tags.into_iter().zip(spans).map(|(tag, span)| RawField { tag, span }).collect())
}

fn tags_in_data_order(directory: &[u8], data_length: usize) -> Vec<&[u8]> {
    let mut entries: Vec<_> = directory.chunks(DIRECTORY_ENTRY).collect();
    // Wrong starts still show the order, unless they have wrapped round.
    if data_length <= MAX_RECORD_LENGTH && entries.iter().all(|entry| number(&entry[7..]).is_some())
    {
        entries.sort_by_key(|entry| &entry[7..]);
    }
    entries.into_iter().map(|entry| &entry[..3]).collect()
}

/// Some writers give an entry more digits when a number does not fit.
fn tags_of_widened_entries<'a>(
    mut directory: &'a [u8],
    pieces: impl Iterator<Item = &'a [u8]>,
) -> Option<Vec<&'a [u8]>> {
    let mut start = 0;
    let mut tags = Vec::new();
    for piece in pieces {
        let length = piece.len() + 1;
        let (tag, rest) = directory.split_at_checked(3)?;
        directory = rest.strip_prefix(format!("{length:04}{start:05}").as_bytes())?;
        tags.push(tag);
        start += length;
    }
    directory.is_empty().then_some(tags)
}
