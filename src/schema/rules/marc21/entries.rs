//! Which entries a record has, and what their indicators promise.

use super::{filled, indicator, on_field, on_record};
use crate::marc::{Field, Record};
use crate::messages;
use crate::schema::rules::Check;
use crate::schema::rules::params::{Params, Read, Tag};
use crate::schema::validate::Site;

fn main_entries(record: &Record) -> impl Iterator<Item = &Field> {
    record.fields.iter().filter(|field| matches!(&*field.tag, "100" | "110" | "111" | "130"))
}

pub fn main_entry(_: &mut Params) -> Read {
    on_record("A record may have only one 1XX, and a 240 only with 100, 110 or 111.", |site| {
        let mut entries = main_entries(site.record);
        let first = entries.next();
        // That one tag is repeated is reported already.
        if let Some(first) = first
            && let Some(other) = entries.find(|other| other.tag != first.tag)
        {
            site.fail(messages::second_main_entry(&first.tag, &other.tag));
        }
        if first.is_none_or(|first| first.tag == "130") && site.record.field("240").is_some() {
            site.fail(messages::uniform_title_without_name());
        }
    })
}

pub fn title_entry(_: &mut Params) -> Read {
    on_field("The first indicator must be 0 in a record without a 1XX.", |site, field| {
        if indicator(field, 1) == '1'
            && *site.once_per_record(|| main_entries(site.record).count() == 0)
        {
            site.fail(messages::title_is_main_entry());
        }
    })
}

pub fn series_tracing(_: &mut Params) -> Read {
    on_field(
        "A series that the first indicator calls traced must have an 800, 810, 811 or 830.",
        |site, field| {
            let is_entry = |field: &Field| matches!(&*field.tag, "800" | "810" | "811" | "830");
            if indicator(field, 1) == '1'
                && !*site.once_per_record(|| site.record.fields.iter().any(is_entry))
            {
                site.fail(messages::series_not_traced());
            }
        },
    )
}

/// The number of the indicator whose 7 says that the source is in $2.
struct SourceNeeded(u32);

pub fn source_needed(params: &mut Params) -> Read {
    match params.get("indicator", "")? {
        number @ (1 | 2) => Ok(Box::new(SourceNeeded(number))),
        _ => Err(params.problem("indicator must be 1 or 2")),
    }
}

impl Check for SourceNeeded {
    fn describe(&self, sign: char) -> String {
        format!("When indicator {} is 7, {sign}2 must name the source.", self.0)
    }

    fn field(&self, site: &Site, field: &Field) {
        let (given, source) = (indicator(field, self.0 as usize), filled(field, "2").next());
        match source {
            None if given == '7' => site.fail(messages::source_missing(self.0)),
            // Where the first indicator names the source, $2 has other uses too, such as an
            // edition of Dewey.
            Some((at, _)) if self.0 == 2 && given != '7' => {
                site.at_subfield(at).fail(messages::source_not_announced());
            }
            _ => {}
        }
    }
}

/// The field that has taken its place, if any has.
struct Obsolete(Option<Tag>);

pub fn obsolete_field(params: &mut Params) -> Read {
    Ok(Box::new(Obsolete(params.optional("use", "")?)))
}

impl Check for Obsolete {
    fn describe(&self, _: char) -> String {
        match &self.0 {
            Some(tag) => format!("The field is obsolete: use {tag}."),
            None => "The field is obsolete.".into(),
        }
    }

    fn field(&self, site: &Site, _: &Field) {
        site.fail(
            self.0.as_ref().map_or_else(messages::obsolete_field, messages::superseded_field),
        );
    }
}
