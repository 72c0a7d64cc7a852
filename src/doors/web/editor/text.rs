//! Text mode: the record in the padded line format, read back as people type it.
//!
//! A file in that format is read by stricter habits, under which `info@cafe.dk` holds an escape and
//! `_` is an underscore. Here both `*` and `$` open a subfield, unless they look like part of the
//! text, and the only escapes are those that the written text needs.

use std::collections::HashMap;

use crate::marc::structure::is_tag;
use crate::marc::{self, Field, Flavour, Format, Record, Subfield, Text, quoted};

/// What cataloguers write for a blank, in indicators and fixed fields.
const BLANKS: [char; 3] = ['_', '#', '\\'];
const CONTINUATION: &str = "    ";

/// `None` unless the text reads back as the same record.
pub fn write(record: &Record, flavour: Flavour, opened: &Record) -> Option<String> {
    let text = lines(record, flavour)?;
    (read(&text, flavour, opened).ok()?.fields == record.fields).then_some(text)
}

fn lines(record: &Record, flavour: Flavour) -> Option<String> {
    let mut text = marc::to_bytes(record, flavour, Format::LinePadded).ok()?;
    // The empty line that ends a record in a file.
    text.pop();
    Some(String::from_utf8(text).ok()?.split_inclusive('\n').map(with_dollars_escaped).collect())
}

/// The line format leaves `$` as it is, but here one may be taken for a subfield's sign.
fn with_dollars_escaped(line: &str) -> String {
    let tag = line.get(..3).unwrap_or_default();
    let escaped = line.char_indices().flat_map(|(at, character)| {
        let needs_escape = character == '$' && opens_among_stars(tag, &line[..at], &line[at + 1..]);
        needs_escape.then_some('@').into_iter().chain([character])
    });
    escaped.collect()
}

/// A line that is as `opened` has it gives that field back untouched, whatever it holds. A text
/// without a leader keeps that record's.
pub fn read(text: &str, flavour: Flavour, opened: &Record) -> Result<Record, String> {
    let as_opened = lines(opened, flavour).unwrap_or_default();
    let untouched: HashMap<_, _> =
        as_opened.lines().rev().zip(opened.fields.iter().rev()).collect();
    let (mut leader, mut fields) = (None, Vec::new());
    for (number, line) in joined(text) {
        if let Some(field) = untouched.get(&*line) {
            fields.push((*field).clone());
            continue;
        }
        // MarcEdit writes `=245  10$aTitle`.
        let line = match line.strip_prefix('=') {
            Some(rest) => rest.replacen("  ", " ", 1).replace("{dollar}", "@$"),
            None => line.trim_start().into(),
        };
        let (tag, rest) = line.split_once(' ').unwrap_or((&line, ""));
        if tag != "LDR" {
            fields.push(
                field(tag, rest, flavour)
                    .map_err(|cause| format!("line {number}: {} {cause}", quoted(&line)))?,
            );
        } else if leader
            .replace(if rest == opened.leader { rest.into() } else { blanked(rest) })
            .is_some()
        {
            return Err(format!(
                "line {number}: there is a second leader, but the editor holds one record"
            ));
        }
    }
    Ok(Record { leader: leader.unwrap_or_else(|| opened.leader.clone()), fields })
}

/// The lines that hold anything, by their numbers, each with those that continue it.
fn joined(text: &str) -> Vec<(usize, String)> {
    let mut lines: Vec<(usize, String)> = Vec::new();
    let numbered = (1..).zip(text.trim_start_matches('\u{FEFF}').lines());
    for (number, line) in numbered.filter(|(_, line)| !matches!(line.trim(), "" | "$")) {
        match (line.strip_prefix(CONTINUATION), lines.last_mut()) {
            (Some(rest), Some((_, before))) if !opens_field(rest) => before.push_str(rest),
            _ => lines.push((number, line.into())),
        }
    }
    lines
}

/// Tells a field that was pasted with its indentation from the rest of the line before.
fn opens_field(text: &str) -> bool {
    let Some((tag, rest)) = text.trim_start().split_once(' ') else { return false };
    let is_whole = |field: Field| tag.starts_with("00") || !field.subfields().is_empty();
    tag.bytes().all(|byte| byte.is_ascii_digit())
        && field(tag, rest, Flavour::Marc21).is_ok_and(is_whole)
}

fn field(tag: &str, rest: &str, flavour: Flavour) -> Result<Field, String> {
    let is_danmarc = flavour == Flavour::Danmarc2;
    let unfit = || format!("is not a field, such as 245 00 {}a Title", flavour.subfield_sign());
    if !is_tag(tag.as_bytes()) {
        return Err(unfit());
    }
    let head = rest.find(['*', '$']).map(|at| &rest[..at]);
    let indicators = head.map(|head| {
        head.get(..2).filter(|_| head.trim_end().len() <= 2).unwrap_or(head.trim_end())
    });
    // Indicators are two, or in marcXchange a few more digits.
    let indicators = indicators.filter(|it| {
        it.len() <= 2 || (it.len() <= 9 && it.bytes().all(|byte| byte.is_ascii_digit()))
    });
    match head.zip(indicators) {
        _ if !is_danmarc && matches!(tag, "006" | "007" | "008") => {
            Ok(Field::control(tag, blanked(&unescaped(rest))))
        }
        _ if !is_danmarc && tag.starts_with("00") => Ok(Field::control(tag, unescaped(rest))),
        Some((head, indicators)) => {
            let indicators = match blanked(indicators) {
                _ if is_danmarc && head.is_empty() => "00".into(),
                given => format!("{given:2}"),
            };
            Ok(Field::data(tag, indicators, subfields(tag, &rest[head.len()..])))
        }
        None if rest.trim_end().len() <= 2 => {
            Ok(Field::data(tag, format!("{:2}", blanked(rest.trim_end())), Vec::new()))
        }
        // Some systems have control fields such as FMT. A word in lower case opens a stray sentence.
        None if tag.bytes().all(|byte| byte.is_ascii_uppercase()) => {
            Ok(Field::control(tag, unescaped(rest)))
        }
        None => Err(unfit()),
    }
}

/// `text` opens with a sign. The other sign counts too, but only where it is hard to mistake.
fn subfields(tag: &str, text: &str) -> Vec<Subfield> {
    let sign = if text.starts_with('$') { '$' } else { '*' };
    let is_padded = text.chars().nth(2).is_none_or(|after_code| after_code == ' ');
    let (mut starts, mut is_escaped) = (vec![0], false);
    for (at, character) in text.char_indices().skip(2) {
        let value_so_far = &text[starts[starts.len() - 1] + 1..at];
        let opens = match character {
            '$' if sign == '*' => opens_among_stars(tag, value_so_far, &text[at + 1..]),
            '$' if is_price(tag, &text[at + 1..]) => false,
            '*' if sign == '$' => is_set_off(value_so_far, &text[at + 1..]),
            _ => character == sign && opens_subfield(value_so_far, &text[at..], is_padded),
        };
        if opens && !is_escaped {
            starts.push(at);
        }
        is_escaped = character == '@' && !is_escaped;
    }
    let ends = starts.iter().skip(1).copied().chain([text.len()]);
    let subfield = |(start, end): (&usize, usize)| {
        let part = &text[start + 1..end];
        let (code, value) = part.split_at(part.ceil_char_boundary(1));
        Subfield::new(code, unescaped(value.trim_matches(' ')))
    };
    starts.iter().zip(ends).map(subfield).collect()
}

/// Tells a subfield's sign from one in the text, as in `M*A*S*H`, `2 * 2` and `$c $62.17`. `before`
/// is the code and the value so far, and `text` opens with the sign.
fn opens_subfield(before: &str, text: &str, is_padded: bool) -> bool {
    let mut signs = text.chars();
    let (is_dollar, code, next) = (signs.next() == Some('$'), signs.next(), signs.next());
    let Some(code) = code.filter(|code| !code.is_whitespace() && !before.is_empty()) else {
        return false;
    };
    let (is_spaced, is_padded_too) = (before.ends_with(' '), next.is_none_or(|next| next == ' '));
    let may_be_price = is_dollar && code.is_ascii_digit();
    match is_padded {
        true if !is_spaced => code.is_lowercase() && next == Some(' '),
        true if may_be_price => {
            is_padded_too || next.is_some_and(|next| next.is_alphabetic() || next == '(')
        }
        true => is_padded_too || code.is_alphanumeric(),
        false if may_be_price => {
            !is_spaced && before.chars().nth(1).is_some() || next.is_some_and(char::is_alphabetic)
        }
        false => code.is_alphanumeric() || code == '&',
    }
}

/// Whether a `$` opens a subfield on a line of `*`, as when a cataloguer who is used to MARC 21
/// adds to a written line. `before` and `after` are the text on either side of it.
fn opens_among_stars(tag: &str, before: &str, after: &str) -> bool {
    let mut signs = after.chars();
    // An address may hold one, as in `…/$file/a.pdf`. Looking back only so far keeps this linear.
    let recent = &before[before.ceil_char_boundary(before.len().saturating_sub(2048))..];
    let is_in_address = recent.rsplit(' ').next().is_some_and(|word| word.contains("://"));
    match (signs.next(), signs.next()) {
        _ if is_in_address => false,
        // Not in the middle of a word, as in `Ke$ha`.
        (Some('a'..='z'), Some(next)) => {
            !(before.ends_with(char::is_alphanumeric) && next.is_lowercase())
        }
        (Some('0'..='9'), Some(next)) => {
            !may_hold_price(tag) && (next.is_alphabetic() || matches!(next, ' ' | '('))
        }
        _ => false,
    }
}

/// Whether a sign and its code have a space on either side.
fn is_set_off(before: &str, after: &str) -> bool {
    before.ends_with(' ') && matches!(after.as_bytes(), [b'a'..=b'z' | b'0'..=b'9', b' ', ..])
}

/// The fields for terms of availability, and the titles and notes, which are free text.
fn may_hold_price(tag: &str) -> bool {
    matches!(tag, "020" | "037" | "365") || tag.starts_with(['2', '4', '5'])
}

/// Whether what follows a `$` is surely an amount, as in `US$5.00` and `$5 each`. A real $5 holds an
/// institution's code, which opens with a capital.
fn is_price(tag: &str, after: &str) -> bool {
    match after.trim_end().as_bytes() {
        [b'0'..=b'9'] => true,
        [b'0'..=b'9', b'0'..=b'9' | b'.' | b',', ..] | [b'5', b' ', b'a'..=b'z', ..] => {
            may_hold_price(tag) && !after.starts_with("6880-")
        }
        _ => false,
    }
}

fn blanked(text: &str) -> Text {
    text.replace(BLANKS, " ").into()
}

/// Resolves `@@`, `@*` and `@$`, and `@0000` to `@0020`, which stand for what cannot be seen.
fn unescaped(mut text: &str) -> Text {
    let mut plain = Text::default();
    while let Some((before, after)) = text.split_once('@') {
        let digits = after.get(..4).filter(|digits| digits.starts_with("00"));
        let unseen = digits
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
            .filter(|byte| *byte <= b' ');
        let (character, length) = match (after.chars().next(), unseen) {
            (Some(sign @ ('@' | '*' | '$')), _) => (sign, 1),
            (_, Some(byte)) => (char::from(byte), 4),
            _ => ('@', 0),
        };
        plain.push_str(before);
        plain.push(character);
        text = &after[length..];
    }
    plain + text
}
