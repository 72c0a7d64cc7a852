//! The rules of MARC 21 that a dictionary of fields and subfields cannot express.

pub mod agreement;
pub mod coded;
pub mod entries;
pub mod fixed;
pub mod nonfiling;
pub mod scripts;
pub mod title;

use super::Check;
use super::params::Read;
use crate::marc::Field;
use crate::schema::validate::Site;

/// A rule that has no parameters, and what it demands.
struct Plain {
    demand: &'static str,
    on_record: fn(&Site),
    on_field: fn(&Site, &Field),
}

impl Check for Plain {
    fn describe(&self, _: char) -> String {
        self.demand.into()
    }

    fn record(&self, site: &Site) {
        (self.on_record)(site);
    }

    fn field(&self, site: &Site, field: &Field) {
        (self.on_field)(site, field);
    }
}

fn on_record(demand: &'static str, on_record: fn(&Site)) -> Read {
    Ok(Box::new(Plain { demand, on_record, on_field: |_, _| () }))
}

fn on_field(demand: &'static str, on_field: fn(&Site, &Field)) -> Read {
    Ok(Box::new(Plain { demand, on_record: |_| (), on_field }))
}

/// `number` is 1 or 2.
fn indicator(field: &Field, number: usize) -> char {
    field.indicators().chars().nth(number - 1).unwrap_or(' ')
}

/// The subfields with one of these codes that are not blank, each with its position and value.
fn filled<'a>(field: &'a Field, codes: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    let wanted = field.subfields().iter().enumerate().filter(|(_, subfield)| {
        subfield.code.len() == 1
            && codes.contains(&*subfield.code)
            && !subfield.value.trim().is_empty()
    });
    wanted.map(|(at, subfield)| (at, subfield.value.as_str()))
}

/// The tag that gives a field its meaning: for an 880, that of the field it is linked to.
fn role(field: &Field) -> &str {
    let linked = || field.value("6")?.get(..3);
    if field.tag == "880" { linked().unwrap_or("880") } else { &field.tag }
}

/// The record's 008, if its positions can be told.
fn sound_008<'a>(site: &Site<'_, 'a>) -> Option<&'a str> {
    site.record.control("008").filter(|value| value.len() == 40 && value.is_ascii())
}
