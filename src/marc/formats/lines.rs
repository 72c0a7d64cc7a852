//! Cuts the formats that have a field a line into records.

use std::borrow::Cow;

use crate::marc::source::{Source, TooLong};
use crate::marc::warnings::Warnings;
use crate::marc::{Field, Record, direction, leader, quoted};

/// More than 4 MiB of data can have. It bounds the memory that a record of bare signs takes.
const MAX_PARTS: usize = 5_000_000;

pub enum Role {
    /// Belongs to the record.
    Field,
    /// Begins a record, even with nothing to end the one before.
    Leader,
    /// Ends the record.
    End,
}

/// The text of one record.
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pub first_line: usize,
}

/// Consumes a record and the line that ends it. `role` is given each line and the one before.
pub fn take_block<'a>(
    source: &'a mut Source,
    role: impl Fn(&[u8], &[u8]) -> Role,
) -> Result<Block<'a>, TooLong> {
    let first_line = source.line();
    let (mut start, mut previous) = (0, 0..0);
    let consumed = loop {
        let found = source.find(start, |bytes| memchr::memchr2(b'\n', b'\r', bytes))?;
        let end = found.unwrap_or(source.window().len());
        let next = match source.ahead(end, 3)? {
            // What a script on Windows writes when it adds a CR to a CRLF.
            [b'\r', b'\r', b'\n', ..] => end + 3,
            [b'\r', b'\n', ..] => end + 2,
            [] => end,
            _ => end + 1,
        };
        let line = direction::after_marks(&source.window()[start..end]);
        match role(line, &source.window()[previous]) {
            Role::End => break next,
            Role::Leader if start > 0 => break start,
            _ => (previous, start) = (start..end, next),
        }
        if found.is_none() {
            break next;
        }
    };
    Ok(Block { bytes: &source.take(consumed)[..start], first_line })
}

/// The lines of a record with their numbers, whichever way they end, and without what an editor
/// or a terminal adds. `signs` are what may open a subfield.
pub fn numbered<'a>(
    text: &'a str,
    first: usize,
    signs: &'a [char],
    warnings: &mut Warnings,
) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
    let lines = || text.lines().flat_map(|line| line.split_terminator('\r'));
    let trimmed = |line: &'a str| line.trim_end_matches([' ', '\t']);
    let mut blanks = lines().map(|line| line.len() - trimmed(line).len());
    // One line that ends in a space may be meant so. A whole record of them is not.
    let added = blanks.try_fold(usize::MAX, |least, it| (it > 0).then_some(least.min(it)));
    let added = added.filter(|_| lines().nth(1).is_some());
    if added.is_some() {
        warnings.add("every line ends in blanks; left them out");
    }
    let tidy = move |line: &'a str| match added {
        Some(_) if line.contains(signs) => trimmed(line),
        // The leader and the fixed fields can end in blanks of their own.
        Some(added) => &line[..line.len() - added],
        None => line,
    };
    (first..).zip(lines().map(move |line| direction::after_opening_marks(tidy(line))))
}

/// Adds a line that an editor has wrapped to the one before it, with the space that was there.
pub fn join_wrapped(
    previous: &mut Cow<str>,
    (number, line): (usize, &str),
    warnings: &mut Warnings,
) {
    let rest = line.trim_ascii_start();
    let is_code = |code: char| code.is_ascii_alphanumeric();
    let is_tight_subfield = rest.strip_prefix(['$', '*', '|']).is_some_and(|subfield| {
        subfield.strip_prefix(is_code).is_some_and(|value| !value.starts_with(' '))
    });
    let space = if previous.ends_with(' ') || is_tight_subfield { "" } else { " " };
    previous.to_mut().extend([space, rest]);
    warnings.add(format_args!("line {number} has no tag; joined it to the one before"));
}

/// Warns of what can be read, but is more likely a slip in editing than meant.
pub fn warn_of_slips(record: &Record, warnings: &mut Warnings) {
    if record.leader.is_empty() && record.tagged("001").nth(1).is_some() {
        warnings.add("there is a second 001; is an empty line missing between two records?");
    }
    let stated = record.leader.chars().nth(leader::INDICATOR_COUNT).and_then(|it| it.to_digit(10));
    let has_one_more = |field: &&Field| {
        field.indicators().chars().count() == 3 && stated.is_none_or(|count| count < 3)
    };
    for field in record.fields.iter().filter(has_one_more) {
        let [tag, indicators] = [&field.tag, field.indicators()].map(quoted);
        warnings.add(format_args!("field {tag} has three indicators, {indicators}; kept them"));
    }
}

pub fn check_size(text: &str, signs: &[u8]) -> Result<(), String> {
    let is_part = |byte: &u8| signs.contains(byte) || matches!(byte, b'\n' | b'\r');
    if text.len() > MAX_PARTS && text.bytes().filter(is_part).count() > MAX_PARTS {
        return Err(format!("the record has over the limit of {MAX_PARTS} lines and subfields"));
    }
    Ok(())
}
