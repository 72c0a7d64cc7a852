//! What 008 says in code must agree with itself, and with what the other fields say.

use super::{filled, indicator, on_field, sound_008};
use crate::marc::{Field, Record};
use crate::messages;
use crate::schema::rules::params::{Params, Read};
use crate::schema::validate::Site;

pub fn language_agreement(_: &mut Params) -> Read {
    on_field("The language in 008/35-37 must be the first in 041 $a or $d.", |site, _| {
        let Some(coded) = first_008(site).map(|value| &value[35..38]) else { return };
        let stated = site.record.tagged("041").filter(|field| indicator(field, 2) != '7');
        let first = stated.flat_map(|field| filled(field, "ad")).next();
        if let Some(first) = first.and_then(|(_, codes)| codes.get(..3))
            && !matches!(coded, "mul" | "zxx" | "   " | "|||")
            && !coded.eq_ignore_ascii_case(first)
        {
            site.fail_unnamed(messages::language_differs(coded, first));
        }
    })
}

pub fn date_agreement(_: &mut Params) -> Read {
    let demand =
        "The dates in 008/07-14 must suit the type in 008/06, and the years in 260 or 264 $c.";
    on_field(demand, |site, _| {
        let Some(value) = first_008(site) else { return };
        let (kind, first, second) = (&value[6..7], &value[7..11], &value[11..15]);
        if !suits(kind, first, second) {
            site.fail_unnamed(messages::dates_do_not_suit_type(kind, first, second));
        }
        // A serial's first year may be unknown, or lie before that of the issue that was described.
        let is_open = matches!(kind, "c" | "d" | "u") && first.contains('u');
        if !is_open && !matches!(kind, "b" | "q") {
            compare(site, "07-10", first, &years(site.record, |_| true));
        }
        if kind == "t" {
            let is_copyright = |field: &Field| field.tag == "264" && indicator(field, 2) == '4';
            compare(site, "11-14", second, &years(site.record, is_copyright));
        }
    })
}

/// Whether Date 1 and Date 2 are what the type of date calls for.
fn suits(kind: &str, first: &str, second: &str) -> bool {
    let is_blank = |date: &str| date.trim().is_empty();
    let is_unknown = |date: &str| is_blank(date) || date == "uuuu";
    let are_given = !is_blank(first) && !is_blank(second);
    let is_span = are_given && first.replace('u', "0") <= second.replace('u', "9");
    match kind {
        _ if first == "||||" || second == "||||" => true,
        "b" => is_blank(first) && is_blank(second),
        "n" => is_unknown(first) && is_unknown(second),
        "s" => !is_blank(first) && is_blank(second),
        "u" => is_unknown(second),
        "c" => !is_blank(first) && second == "9999",
        "d" => is_span && second != "9999",
        "e" => !is_blank(first) && is_month_and_day(second),
        "i" | "k" | "m" | "q" => is_span,
        "p" | "r" | "t" => are_given,
        _ => true,
    }
}

/// `mmdd`. The day is blank if the resource has none, and `u` stands for a digit that is not known.
fn is_month_and_day(date: &str) -> bool {
    let is_within = |part: &str, most: u8| {
        part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'u')
            && part.parse().ok().is_none_or(|number| (1..=most).contains(&number))
    };
    let (month, day) = date.split_at(2);
    is_within(month, 12) && (day == "  " || is_within(day, 31))
}

/// The record's first 008, when the rule is at it. Looking at no other keeps the cost linear when
/// 008 is repeated.
fn first_008<'a>(site: &Site<'_, 'a>) -> Option<&'a str> {
    site.is_at_first().then(|| sound_008(site)).flatten()
}

fn compare(site: &Site, positions: &str, coded: &str, stated: &[(&str, &str)]) {
    let is_year = coded.bytes().all(|byte| byte.is_ascii_digit() || byte == b'u');
    let fits = |(_, year): &(&str, &str)| {
        coded != "uuuu"
            && coded.bytes().zip(year.bytes()).all(|(one, other)| one == other || one == b'u')
    };
    if let Some((tag, year)) = stated.first().filter(|_| is_year && !stated.iter().any(fits)) {
        site.fail_unnamed(messages::date_differs(positions, coded, tag, year));
    }
}

/// The years in the chosen statements of publication, each with its field's tag.
fn years(record: &Record, chosen: impl Fn(&Field) -> bool) -> Vec<(&str, &str)> {
    let fields = record.fields.iter().filter(|it| matches!(&*it.tag, "260" | "264") && chosen(it));
    let dates = fields.flat_map(|field| field.values("c").map(|date| (field.tag.as_str(), date)));
    let numbers = dates.flat_map(|(tag, date)| {
        date.split(|sign: char| !sign.is_ascii_digit()).map(move |number| (tag, number))
    });
    numbers.filter(|(_, number)| number.len() == 4 && ("1000".."2200").contains(number)).collect()
}
