//! Field 880, which gives another field in another script. Subfield $6 links the two, both ways.

use std::collections::HashSet;

use super::{indicator, on_record};
use crate::marc::Field;
use crate::messages;
use crate::schema::model::{is_number, is_tag};
use crate::schema::rules::Check;
use crate::schema::rules::params::{Params, Read};
use crate::schema::validate::Site;
use crate::schema::{FieldDef, Rule};

const ALTERNATE: &str = "880";
/// The rules of a field that hold for its 880 too, whatever the script.
const IN_ANY_SCRIPT: [&str; 5] = ["isbn", "isbn-form", "issn", "source-needed", "web-address"];

pub fn script_link(_: &mut Params) -> Read {
    on_record("An 880 and its field must name each other in $6, and have the same form.", check)
}

/// The tag and the occurrence number in a $6 such as `245-01/(N`. Number 0 says that there is no partner.
fn link(value: &str) -> Option<(&str, u32)> {
    let (tag, rest) = value.split_once('-')?;
    let number = rest.split('/').next()?.trim_end_matches(['\u{200E}', '\u{200F}']);
    (is_tag(tag) && is_number(number) && number.len() >= 2).then_some((tag, number.parse().ok()?))
}

fn check(site: &Site) {
    let linked = || {
        let fields = site.record.fields.iter().enumerate();
        fields.filter(|(_, it)| it.tag == ALTERNATE || it.value("6").is_some())
    };
    let links: HashSet<_> = linked()
        .filter_map(|(_, field)| Some((field.tag.as_str(), link(field.value("6")?)?)))
        .collect();
    let mut seen = HashSet::new();
    for (at, field) in linked() {
        let is_alternate = field.tag == ALTERNATE;
        // Local fields, such as Koha's items, have their own uses for $6.
        if site.schema().field(&field.tag).is_none_or(|def| def.subfield("6").is_none()) {
            continue;
        }
        let site = site.at_field(at, field);
        let Some(value) = field.value("6") else {
            site.fail(messages::link_missing());
            continue;
        };
        let Some((tag, number)) =
            link(value).filter(|(tag, _)| (*tag == ALTERNATE) != is_alternate)
        else {
            site.fail(messages::bad_link(value, if is_alternate { "245-01" } else { "880-01" }));
            continue;
        };
        if field.subfields()[0].code != "6" {
            site.fail(messages::link_not_first());
        }
        if number > 0 && !links.contains(&(tag, (field.tag.as_str(), number))) {
            site.fail(messages::partner_missing(tag, format!("{}-{number:02}", field.tag)));
        }
        // A field has one 880 for each script. Those without a partner may repeat if it could.
        let partner = site.schema().field(tag);
        let is_single = number > 0 || partner.is_some_and(|def| !def.repeatable);
        if is_single && !seen.insert(value) {
            site.fail(messages::link_repeated(value));
        }
        if let Some(def) = partner.filter(|def| is_alternate && !def.free) {
            check_form(&site, field, def);
        }
    }
}

/// Holds an 880 against the definition of the field that it stands for.
fn check_form(site: &Site, field: &Field, def: &FieldDef) {
    for (allowed, number) in def.allowed_indicators.iter().zip(1_usize..) {
        let given = indicator(field, number);
        if allowed.as_ref().is_some_and(|allowed| !allowed.contains(given)) {
            site.fail(messages::partner_lacks_indicator(number, given.to_string(), &def.tag));
        }
    }
    in_any_script(&def.rules).for_each(|rule| rule.field(site, field));
    let mut seen = HashSet::new();
    for (at, subfield) in field.subfields().iter().enumerate() {
        let rules = def.subfield(&subfield.code).map_or(&[][..], |known| &known.rules);
        in_any_script(rules).for_each(|rule| rule.subfield(&site.at_subfield(at), field, subfield));
        let is_repeat = !seen.insert(&subfield.code);
        let fault = match def.subfield(&subfield.code) {
            Some(known) if is_repeat && !known.repeatable => messages::partner_has_one(&def.tag),
            None if !site.schema().is_free_subfield(def, &subfield.code) => {
                messages::partner_lacks_subfield(&def.tag)
            }
            _ => continue,
        };
        site.at_subfield(at).fail(fault);
    }
    for wanted in def.subfields.iter().filter(|it| it.mandatory && !seen.contains(&it.code)) {
        site.fail(messages::missing_subfield(format!("${}", wanted.code)));
    }
}

fn in_any_script(rules: &[Rule]) -> impl Iterator<Item = &dyn Check> {
    rules.iter().filter(|rule| IN_ANY_SCRIPT.contains(&rule.name())).map(Rule::check)
}
