//! danMARC2's cross references, which point at another field of the record: `700/1(a,h)`.

use std::collections::HashMap;

use super::Check;
use super::params::{Params, Read};
use crate::marc::{Field, Record, Subfield, Text};
use crate::messages;
use crate::schema::model::{NUMERATOR, is_number, is_tag};
use crate::schema::validate::Site;

struct CrossReference;

pub fn reference(_: &mut Params) -> Read {
    Ok(Box::new(CrossReference))
}

impl Check for CrossReference {
    fn describe(&self, _: char) -> String {
        "The value must point at a field of the record: 700, 700/1 or 700/1(a,h).".into()
    }

    fn subfield(&self, site: &Site, _: &Field, subfield: &Subfield) {
        let (value, fail) = (&subfield.value, |message| site.fail(message));
        let Some(Reference { tag, numerator, codes }) = Reference::parse(value) else {
            return fail(messages::not_a_reference(value));
        };
        let targets = site.once_per_record(|| targets(site.record));
        let Some(tagged) = targets.get(tag) else {
            return fail(messages::reference_to_missing_field(value, tag));
        };
        let Some(numerator) = numerator else {
            if codes.is_empty() && tagged.unnumbered == 0 {
                fail(messages::reference_needs_numerator(value, tag));
            } else if codes.is_empty() && tagged.unnumbered > 1 && tagged.numbered.is_empty() {
                fail(messages::ambiguous_reference(value, tag));
            }
            return;
        };
        let Some(target) = tagged.numbered.get(numerator) else {
            return fail(messages::reference_to_missing_numerator(value, tag));
        };
        for (code, wanted) in codes {
            match target.fewest(code) {
                0 => fail(messages::reference_to_missing_subfield(value, code, tag)),
                found if found < wanted => {
                    fail(messages::reference_past_last_subfield(value, code, wanted, tag, found));
                }
                _ => {}
            }
        }
    }
}

struct Reference<'a> {
    tag: &'a str,
    numerator: Option<&'a str>,
    /// Each with the number of times that it must occur.
    codes: Vec<(&'a str, usize)>,
}

impl<'a> Reference<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (field, codes) = match text.split_once('(') {
            Some((field, list)) => (
                field,
                list.strip_suffix(')')?.split(',').map(counted_code).collect::<Option<_>>()?,
            ),
            None => (text, Vec::new()),
        };
        let (tag, numerator) = field.split_once('/').map_or((field, None), |(t, n)| (t, Some(n)));
        (is_tag(tag) && numerator.is_none_or(is_number)).then_some(Self { tag, numerator, codes })
    }
}

/// `a` or `a2`.
fn counted_code(text: &str) -> Option<(&str, usize)> {
    let first = text.chars().next().filter(|&code| code.is_alphanumeric() || code == '&')?;
    match text.split_at(first.len_utf8()) {
        (code, "") => Some((code, 1)),
        (code, count) if count.len() == 1 => Some((code, count.parse().ok()?)),
        _ => None,
    }
}

/// The fields with one tag.
#[derive(Default)]
struct Tagged {
    unnumbered: usize,
    numbered: HashMap<Text, Target>,
}

/// The fields with one tag and one numerator. There should be just one.
#[derive(Default)]
struct Target {
    fields: usize,
    /// For each code, how many of the fields have it, and how often at the least.
    counts: HashMap<Text, Occurrences>,
}

struct Occurrences {
    fields: usize,
    fewest: usize,
}

impl Target {
    fn add(&mut self, field: &Field) {
        self.fields += 1;
        let mut codes: Vec<_> = field.subfields().iter().map(|subfield| &subfield.code).collect();
        codes.sort_unstable();
        for same in codes.chunk_by(|one, other| one == other) {
            let new = Occurrences { fields: 0, fewest: same.len() };
            let known = self.counts.entry(same[0].clone()).or_insert(new);
            known.fields += 1;
            known.fewest = known.fewest.min(same.len());
        }
    }

    /// The fewest times that a code occurs in any of the fields.
    fn fewest(&self, code: &str) -> usize {
        let everywhere = self.counts.get(code).filter(|known| known.fields == self.fields);
        everywhere.map_or(0, |known| known.fewest)
    }
}

fn targets(record: &Record) -> HashMap<Text, Tagged> {
    let mut targets: HashMap<Text, Tagged> = HashMap::new();
    for field in &record.fields {
        let tagged = targets.entry(field.tag.clone()).or_default();
        match field.value(NUMERATOR) {
            Some(numerator) => tagged.numbered.entry(numerator.into()).or_default().add(field),
            None => tagged.unnumbered += 1,
        }
    }
    targets
}
