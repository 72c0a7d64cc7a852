//! Subfields that hold codes, terms, numbers and addresses of a set form.

use super::{filled, indicator, on_field};
use crate::marc::{Field, Subfield};
use crate::messages::{self, Message};
use crate::schema::rules::Check;
use crate::schema::rules::params::{Params, Read};
use crate::schema::standard::{Standing, codes};
use crate::schema::validate::Site;

/// One of the MARC code lists.
struct Listed {
    list: &'static str,
    noun: fn() -> Message,
}

pub fn language_code(_: &mut Params) -> Read {
    Ok(Box::new(Listed { list: "languages", noun: messages::marc_language_code }))
}

pub fn country_code(_: &mut Params) -> Read {
    Ok(Box::new(Listed { list: "countries", noun: messages::marc_country_code }))
}

pub fn area_code(_: &mut Params) -> Read {
    Ok(Box::new(Listed { list: "areas", noun: messages::marc_area_code }))
}

impl Check for Listed {
    fn describe(&self, _: char) -> String {
        format!("The value must be {}, and not an obsolete one.", (self.noun)().english())
    }

    fn subfield(&self, site: &Site, field: &Field, Subfield { value, .. }: &Subfield) {
        // The code is then from the list that $2 names.
        if indicator(field, 2) == '7' {
            return;
        }
        let list = codes(self.list);
        let is_known =
            |code| str::from_utf8(code).is_ok_and(|it| list.standing(it) != Standing::Unknown);
        // A country code of two letters may be filled up with a blank, as it is in 008.
        match list.standing(if self.list == "countries" { value.trim_end() } else { value }) {
            Standing::Valid => {}
            Standing::Obsolete => site.fail(messages::obsolete_code(value)),
            _ if self.list == "languages" && value.as_bytes().chunks(3).all(is_known) => {
                site.fail(messages::codes_run_together(value));
            }
            Standing::Unknown => site.fail(messages::value_is_not(value, (self.noun)())),
        }
    }
}

/// Each field's list, the source that $2 gives it, and the RDA Registry's name for the same list.
const RDA_TYPES: [(&str, &str, &str, &str); 3] = [
    ("336", "content-types", "rdacontent", "rdaco"),
    ("337", "media-types", "rdamedia", "rdamt"),
    ("338", "carrier-types", "rdacarrier", "rdact"),
];

pub fn rda_term(_: &mut Params) -> Read {
    on_field(
        "$2 must name a source. Under RDA's, $a and $b must be its terms and their codes.",
        check_rda,
    )
}

fn check_rda(site: &Site, field: &Field) {
    let Some(&(_, list, own, registry)) = RDA_TYPES.iter().find(|it| it.0 == field.tag) else {
        return;
    };
    let Some((at, source)) = filled(field, "2").next() else {
        if filled(field, "ab").next().is_some() {
            site.fail(messages::rda_source_missing(own));
        }
        return;
    };
    let (source, translation) = source.trim().split_once('/').unwrap_or((source.trim(), "eng"));
    if source != own && source != registry {
        if source.starts_with("rda") {
            site.at_subfield(at).fail(messages::wrong_rda_source(source, own));
        }
        return;
    }
    // The terms are in the language of cataloguing, and only the English ones are known here.
    let in_english = site.once_per_record(|| {
        site.record.value("040", "b").is_none_or(|it| matches!(it, "eng" | ""))
    });
    let list = codes(list);
    let mut terms = Vec::new();
    for (at, term) in filled(field, "a").filter(|_| *in_english && translation == "eng") {
        let is_listed = list.iter().any(|(_, label)| label == term);
        if !is_listed {
            site.at_subfield(at).fail(messages::not_rda_term(term, source));
        }
        terms.push(Some(term).filter(|_| is_listed));
    }
    // Terms and codes are paired by their order, if there are as many of each.
    let are_paired = terms.len() == filled(field, "b").count();
    for (turn, (at, code)) in filled(field, "b").enumerate().filter(|_| source == own) {
        let term = terms.get(turn).copied().flatten().filter(|_| are_paired);
        let fault = match (list.label(code), term) {
            (None, _) => messages::not_rda_code(code, source),
            (Some(label), Some(term)) if label != term => {
                messages::rda_code_differs(code, label, term)
            }
            _ => continue,
        };
        site.at_subfield(at).fail(fault);
    }
}

pub fn isbn_form(_: &mut Params) -> Read {
    let demand =
        "The ISBN in $a must come first, without hyphens, and with a space before what follows.";
    on_field(demand, |site, field| {
        for (at, value) in filled(field, "a") {
            let number = value.trim_start_matches(|sign: char| sign.is_ascii_digit());
            let rest = number.strip_prefix('X').unwrap_or(number);
            let is_bare = matches!(value.len() - rest.len(), 10 | 13)
                && (rest.is_empty() || rest.starts_with([' ', '.', ':']));
            // A number that is no ISBN at all is the rule `isbn`'s to report.
            if !is_bare && crate::marc::numbers::isbn_key(value).is_some() {
                site.at_subfield(at).fail(messages::isbn_form(value));
            }
        }
    })
}

/// The first indicators of 856 that name an access method, with its schemes.
const METHODS: [(char, &[&str]); 4] = [
    ('0', &["mailto"]),
    ('1', &["ftp", "ftps", "sftp"]),
    ('2', &["telnet"]),
    ('4', &["http", "https"]),
];

pub fn web_address(_: &mut Params) -> Read {
    on_field(
        "$u must be a whole address, of the kind that the first indicator names.",
        check_addresses,
    )
}

fn check_addresses(site: &Site, field: &Field) {
    let given = indicator(field, 1);
    for (at, address) in filled(field, "u") {
        let Some(scheme) = scheme_of(address) else {
            site.at_subfield(at).fail(messages::not_an_address(address));
            continue;
        };
        let method = METHODS.iter().find(|(_, schemes)| schemes.contains(&&*scheme));
        // A name such as a URN says nothing of how the resource is reached.
        let other = address.contains("://").then_some('7');
        if let Some(wanted) = method.map(|(method, _)| *method).or(other)
            && wanted != given
            && METHODS.iter().any(|(method, _)| *method == given)
        {
            site.at_subfield(at).fail(messages::wrong_access_method(scheme, wanted, given));
        }
    }
}

/// In lower case. `None` if the text is no absolute URI.
fn scheme_of(address: &str) -> Option<String> {
    let (scheme, rest) = address.split_once(':')?;
    let scheme = scheme.to_ascii_lowercase();
    let host = rest.strip_prefix("//").and_then(|rest| rest.split(['/', '?', '#']).next());
    let is_sound = scheme.starts_with(|sign: char| sign.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-".contains(&byte))
        && !rest.is_empty()
        && !rest.contains(|sign: char| sign.is_whitespace() || "<>\"\\".contains(sign));
    let is_whole = match &*scheme {
        "http" | "https" | "ftp" => host.is_some_and(is_host),
        // Such as `htp` and `htttp`, which are slips.
        other => !(other.starts_with("ht") && host.is_some()),
    };
    (is_sound && is_whole).then_some(scheme)
}

/// A name or an IP address, with any login before it and any port after it.
fn is_host(authority: &str) -> bool {
    let host = authority.rsplit('@').next().unwrap_or_default();
    let (name, port) = match host.rsplit_once(':') {
        Some(parts) if !host.ends_with(']') => parts,
        _ => (host, "80"),
    };
    let is_label = |label: &str| !label.is_empty() && !label.contains([',', ';']);
    port.parse::<u16>().is_ok() && name.strip_suffix('.').unwrap_or(name).split('.').all(is_label)
}
