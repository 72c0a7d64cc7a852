//! The leader, 006, 007 and 008, held against their layouts.

use std::ops::Range;

use jiff::civil::Date;

use super::Plain;
use crate::marc::{Field, Flavour, leader};
use crate::messages::{self, Message};
use crate::schema::model::is_number;
use crate::schema::rules::params::{Params, Read};
use crate::schema::standard::{self, Codes, Form, LEADER, Position, Standing};
use crate::schema::validate::Site;

/// Up to this many codes are spelt out in a finding.
const MOST_LISTED: usize = 30;
/// These are the same in every record, so the editor does not offer them. Blanks are left for the
/// writer of ISO 2709 to fill in.
const LEADER_CONSTANTS: [(Range<usize>, &str, &str); 2] =
    [(10..12, "Indicator count and subfield code count", "22"), (20..24, "Entry map", "4500")];

pub fn fixed_field(_: &mut Params) -> Read {
    Ok(Box::new(Plain {
        demand: "Each position of the leader or a fixed field must hold one of its codes, for the \
                 type of material.",
        on_record: check_leader,
        on_field: check_field,
    }))
}

fn check_leader(site: &Site) {
    let leader = &site.record.leader;
    if !leader::is_sound(leader) {
        return;
    }
    check(site, LEADER, leader);
    for (range, label, wanted) in LEADER_CONSTANTS {
        let place = format!("{LEADER}/{}-{}", range.start, range.end - 1);
        let found = &leader[range];
        if found != wanted && !found.trim().is_empty() {
            let fault = messages::not_among_choices(found, format!("\"{wanted}\""));
            site.fail_unnamed(messages::at_position(place, label, fault));
        }
    }
}

fn check_field(site: &Site, field: &Field) {
    if let Some(value) = field.control_value() {
        check(site, &field.tag, value);
    }
}

fn check(site: &Site, tag: &str, value: &str) {
    let Some(layout) = standard::layout(Flavour::Marc21, tag, value, &site.record.leader) else {
        return;
    };
    let length = value.chars().count();
    if !(layout.shortest..=layout.longest).contains(&length) {
        // The rule `length` knows the others' lengths, but that of a 007 depends on its category.
        if tag == "007" && !layout.material.is_empty() {
            let wanted = if length < layout.shortest { layout.shortest } else { layout.longest };
            site.fail(messages::wrong_length_for_category(value, length, &layout.material, wanted));
        }
        return;
    }
    for position in &layout.positions {
        let Some(found) = characters(value, position) else { break };
        let is_filled = layout.may_be_filled(position) && found.bytes().all(|byte| byte == b'|');
        // With a detailed date, Date 2 is a month and a day, which `date-agreement` checks.
        let is_day = tag == "008" && position.range.start == 11 && value.get(6..7) == Some("e");
        if is_filled || is_day {
            continue;
        }
        if let Some(fault) = fault(position, found) {
            let place = format!("{tag}/{}", position.name());
            site.fail_unnamed(messages::at_position(place, &position.label, fault));
        }
    }
}

/// Positions count characters, also in a value that is wrong enough to have others than ASCII.
fn characters<'a>(value: &'a str, Position { range, .. }: &Position) -> Option<&'a str> {
    if value.is_ascii() {
        return value.get(range.clone());
    }
    let offset = |at| value.char_indices().map(|(offset, _)| offset).chain([value.len()]).nth(at);
    value.get(offset(range.start)?..offset(range.end)?)
}

fn fault(position: &Position, found: &str) -> Option<Message> {
    let only = |allowed: &[u8]| found.bytes().all(|byte| allowed.contains(&byte));
    let codes = position.codes.as_deref();
    match position.form {
        Form::Code => {
            let codes = codes?;
            // A country code of two letters is followed by a blank, and three blanks are no language.
            let is_padded = found.len() == 3;
            let code = if is_padded { found.trim_end() } else { found };
            let is_left_blank = code.is_empty() && position.range.start == 35;
            code_fault(codes, code).filter(|_| !is_left_blank)
        }
        Form::Codes => {
            let mut each = found.matches(|_| true).filter(|code| *code != "|");
            let unknown = each.find_map(|code| code_fault(codes?, code));
            unknown.or_else(|| (!is_packed(found)).then(|| messages::codes_out_of_place(found)))
        }
        Form::Date => (!is_date(found)).then(|| messages::not_date_entered(found)),
        Form::Year => {
            (!only(b"0123456789u") && !only(b" ")).then(|| messages::not_fixed_year(found))
        }
        Form::Number => {
            let is_code = codes.is_some_and(|codes| codes.label(found).is_some());
            (!is_code && !only(b"0123456789-")).then(|| messages::not_fixed_number(found))
        }
        Form::Undefined => (!only(b" |")).then(|| messages::undefined_position(found)),
    }
}

/// Whether the codes stand from the left, each once.
fn is_packed(codes: &str) -> bool {
    let codes = codes.trim_end_matches([' ', '|']);
    codes.char_indices().all(|(at, code)| !matches!(code, ' ' | '|') && !codes[..at].contains(code))
}

fn code_fault(codes: &Codes, code: &str) -> Option<Message> {
    let shown = |code: &str| match code.trim() {
        "" => messages::blank_indicator(),
        _ => crate::marc::quoted(code).into(),
    };
    match codes.standing(code) {
        Standing::Valid => None,
        Standing::Obsolete => Some(messages::obsolete_code(code)),
        Standing::Unknown if codes.iter().len() > MOST_LISTED => {
            Some(messages::unlisted_code(code))
        }
        Standing::Unknown => {
            let choices = messages::any_of(codes.iter().map(|(code, _)| shown(code)));
            Some(messages::not_among_choices(code, choices))
        }
    }
}

fn is_date(yymmdd: &str) -> bool {
    let pair = |at: usize| yymmdd[at..at + 2].parse::<i8>().ok();
    // The century is not given. This one has every 29 February that another could.
    let date = || Date::new(2000 + i16::from(pair(0)?), pair(2)?, pair(4)?).ok();
    is_number(yymmdd) && date().is_some()
}
