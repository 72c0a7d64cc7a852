//! A record in a few readable lines, whatever its flavour.

use std::collections::HashSet;

use serde::Serialize;

use super::labelled;
use super::render::web_address;
use crate::marc::{Field, Flavour, Selector};
use crate::schema::Schema;
use crate::search;
use crate::store::records::Stored;

/// Where something is in danMARC2, MARC 21 and UNIMARC, as lists of selectors.
type Places = [&'static str; 3];

const TITLE: Places = ["245agnocu", "245abnp", "200aehi"];
const CREATORS: Places =
    ["100ah 110ac 700ah 710ac", "100a 110ab 111a 700a 710ab", "700ab 710ab 701ab"];
const PUBLISHED: Places = ["260abc", "260abc 264abc", "210acd 214acd"];
const DETAILS: &[(&str, Places)] = &[
    ("Edition", ["250a", "250ab", "205a"]),
    ("Published", PUBLISHED),
    ("Extent", ["300nabc", "300abc", "215acd"]),
    ("Series", ["440aov", "490av", "225av"]),
    ("Language", ["008l", "041a", "101a"]),
    ("ISBN", ["021ae", "020a", "010a"]),
    ("ISSN", ["022a", "022a", "011a"]),
    ("Summary", ["504a", "520a", "330a"]),
    ("Subjects", ["600ah 610a 630a 666fesm", "600ad 610abvx 650avxyz 651avxyz", "600ab 606axyz"]),
    ("Class", ["652mo", "050ab 082a 086a", "675a 676a"]),
    ("Online", ["856u", "856u", "856u"]),
];
/// The subfields that ISBD's punctuation precedes. MARC 21 records carry their own.
const MARKS: &[(&str, &str)] = &[
    ("245c 245u 200e 260b 210c 214c 300b 215c", " : "),
    ("300c 215d 440v 225v", " ; "),
    ("245g 245n 200h", ". "),
];
/// How many lines one detail gets. The MARC view has them all.
const MOST_LINES: usize = 12;

/// What a list shows of a record.
#[derive(Serialize)]
pub struct Brief<'a> {
    number: u64,
    title: String,
    creators: Vec<String>,
    published: Option<String>,
    library: &'a str,
    schema: &'a str,
    flavour: String,
}

#[derive(Serialize)]
pub struct Detail {
    label: &'static str,
    lines: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    is_link: bool,
    text: String,
}

pub fn brief(stored: &Stored) -> Brief<'_> {
    Brief {
        number: stored.biblionumber,
        title: lines(stored, TITLE).next().unwrap_or_else(|| "Untitled record".into()),
        creators: distinct(lines(stored, CREATORS)).take(3).collect(),
        published: lines(stored, PUBLISHED).next(),
        library: &stored.library,
        schema: &stored.schema,
        flavour: stored.flavour.to_string(),
    }
}

pub fn details(stored: &Stored, schema: &Schema) -> Vec<Detail> {
    let detail = |&(label, places): &(&'static str, Places)| {
        let line = |text: String| {
            let language =
                labelled::meaning(schema, "008", "l", &text).filter(|_| label == "Language");
            Line { is_link: web_address(&text).is_some(), text: language.map_or(text, Into::into) }
        };
        let lines: Vec<_> = distinct(lines(stored, places)).take(MOST_LINES).map(line).collect();
        (!lines.is_empty()).then_some(Detail { label, lines })
    };
    DETAILS.iter().filter_map(detail).collect()
}

/// A line for each field at these places.
fn lines(stored: &Stored, places: Places) -> impl Iterator<Item = String> {
    let places = match stored.flavour {
        Flavour::Danmarc2 => places[0],
        Flavour::Marc21 => places[1],
        Flavour::Unimarc => places[2],
    };
    let lines = Selector::list(places).flat_map(move |selector| {
        selector.fields(&stored.record).map(move |field| line(field, selector, stored.flavour))
    });
    lines.filter(|line| !line.is_empty())
}

/// Leaves out the lines that differ from an earlier one only in case, accents or punctuation, as a
/// name does that heads several added entries.
fn distinct(lines: impl Iterator<Item = String>) -> impl Iterator<Item = String> {
    let mut seen = HashSet::new();
    lines.filter(move |line| seen.insert(search::folded(line).replace([' ', '.', ','], "")))
}

fn line(field: &Field, selector: Selector<'_>, flavour: Flavour) -> String {
    let mut line = String::new();
    for subfield in selector.subfields(field) {
        let value = subfield.value.trim();
        if !value.is_empty() {
            if !line.is_empty() {
                line.push_str(separator(&field.tag, &subfield.code, flavour));
            }
            line.push_str(&flavour.without_filing_marks(value));
        }
    }
    match web_address(&line) {
        Some(_) => line,
        None => line.trim_end_matches([' ', '/', ':', ';', ',', '=']).into(),
    }
}

fn separator(tag: &str, code: &str, flavour: Flavour) -> &'static str {
    if tag.starts_with('6') && "vxyz".contains(code) {
        return " — ";
    }
    if flavour == Flavour::Marc21 {
        return " ";
    }
    let place = [tag, code].concat();
    MARKS.iter().find(|(places, _)| places.contains(&place)).map_or(", ", |(_, mark)| mark)
}
