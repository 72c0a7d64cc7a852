//! A record as simple Dublin Core.

use indexmap::IndexSet;

use super::{Field, Flavour, Record};
use crate::xml;

pub const ELEMENTS: &str = "http://purl.org/dc/elements/1.1/";

/// Each element's tags and subfields in danMARC2, MARC 21 and UNIMARC. A field gives one element.
const CROSSWALK: [(&str, [&str; 3]); 13] = [
    ("title", ["245abcnouxy", "245abfgknps", "200acehi"]),
    ("creator", ["100ahefc 110asce", "100abcdq 110abcdn 111acdn", "700abdcf 710abcdef"]),
    (
        "contributor",
        [
            "540a 700ahefc 710asce 720ahko",
            "700abcdq 710abcdn 711acdn 720a",
            "701abdcf 702abdcf 711abcdef 712abcdef",
        ],
    ),
    (
        "subject",
        [
            "600ahefc 610asce 630ab 631abfgst 666fmst",
            "600abcdqtvxyz 610abtvxyz 611acdnvxyz 630avxyz 650abvxyz 653a",
            "600abcfjxyz 601abcjxyz 605ajxyz 606ajxyz 610a",
        ],
    ),
    ("coverage", ["633a 634ab 666eil", "648a 651avxyz", "607ajxyz"]),
    ("description", ["504a 512a 530a 555a", "500a 505a 520ab", "300a 327a 330a"]),
    ("publisher", ["260b 264b", "260b 264b", "210c 214c"]),
    ("date", ["260c 264c", "260c 264c", "210d 214d"]),
    ("type", ["336a 666o 668a", "336a 655a", "200b 608a"]),
    ("format", ["300nabc", "300abc", "215acd"]),
    ("identifier", ["021a 021e 022a 856u", "020a 022a 024a 856u", "010a 011a 856u"]),
    ("relation", ["440av", "490av", "225av"]),
    ("rights", ["", "506a 540a", "371a"]),
];

/// Appends the elements, with the prefix `dc`. Each protocol has its own element around them.
pub fn write(out: &mut String, record: &Record, flavour: Flavour) {
    for (name, places) in CROSSWALK {
        let places = places[flavour as usize].split_whitespace().map(|place| place.split_at(3));
        let values = places.flat_map(|(tag, codes)| {
            record.tagged(tag).map(move |field| join(field, codes, flavour))
        });
        for value in values.filter(|value| !value.is_empty()).collect::<IndexSet<_>>() {
            xml::push_element(out, &format!("dc:{name}"), &value);
        }
    }
    let language = match flavour {
        Flavour::Danmarc2 => record.value("008", "l"),
        Flavour::Marc21 => {
            record.control("008").and_then(|codes| codes.get(35..38)).or(record.value("041", "a"))
        }
        Flavour::Unimarc => record.value("101", "a"),
    };
    if let Some(code) = language.filter(|code| code.starts_with(char::is_alphabetic)) {
        xml::push_element(out, "dc:language", code);
    }
}

/// MARC 21 has its punctuation in the data. The other flavours leave it to the display.
fn join(field: &Field, codes: &str, flavour: Flavour) -> String {
    let is_subject = field.tag.starts_with('6');
    let mut text = String::new();
    for subfield in field
        .subfields()
        .iter()
        .filter(|it| !it.value.is_empty() && codes.contains(it.code.as_str()))
    {
        let separator = match flavour {
            _ if text.is_empty() => "",
            _ if is_subject && "jvxyz".contains(subfield.code.as_str()) => " -- ",
            Flavour::Marc21 => " ",
            _ if matches!(field.tag.as_str(), "200" | "245") => " : ",
            _ => ", ",
        };
        text.push_str(separator);
        text.push_str(&flavour.without_filing_marks(subfield.value.trim()));
    }
    if field.tag != "856" {
        text.truncate(text.trim_end_matches([' ', '/', ':', ';', ',', '=']).len());
    }
    text
}
