//! Other spellings of a word that the search box finds too, below the one that was typed.
//!
//! They are guesses. One that is no word finds nothing, so the rules can be generous. Words are
//! folded here, which writes æ, ø and å as `{`, `|` and `}`.

use crate::search::text::MASKS;

const DANISH_LETTERS: [(&str, &str); 6] =
    [("aa", "}"), ("oe", "|"), ("ae", "{"), ("}", "aa"), ("|", "oe"), ("{", "ae")];
/// Each such letter doubles the number of spellings.
const MOST_RESPELLINGS: usize = 8;
const SHORTEST_SINGULAR: usize = 3;

/// The ending of a plural, and that of its singular.
type Endings = &'static [(&'static str, &'static str)];

#[rustfmt::skip]
const ENGLISH: Endings = &[
    ("s", ""), ("ies", "y"), ("ves", "f"), ("ves", "fe"), ("ses", "s"), ("ses", "sis"), ("xes", "x"),
    ("zes", "z"), ("ches", "ch"), ("shes", "sh"), ("oes", "o"), ("men", "man"), ("children", "child"),
    ("feet", "foot"), ("teeth", "tooth"), ("geese", "goose"), ("mice", "mouse"),
    ("people", "person"), ("ices", "ex"), ("ices", "ix"), ("zzes", "z"),
];
#[rustfmt::skip]
const DANISH: Endings = &[
    ("e", ""), ("er", ""), ("er", "e"), ("ene", ""), ("erne", ""), ("erne", "e"), ("erne", "er"),
    ("b|ger", "bog"), ("b|rn", "barn"), ("m{nd", "mand"), ("ler", "el"), ("tre", "ter"), ("dre", "der"),
    ("h{nder", "h}nd"), ("t{nder", "tand"), ("{nder", "and"), ("b|nder", "bonde"), ("f|dder", "fod"),
    ("n{tter", "nat"), ("g{s", "g}s"), ("m|dre", "mor"), ("f{dre", "far"), ("br|dre", "bror"),
    ("d|tre", "datter"), ("|jne", "|je"),
];

pub struct Variant {
    pub word: String,
    /// It holds only in a Danish record. Elsewhere, "corner" would find "corn".
    pub is_for_danish: bool,
}

pub fn of(word: &str) -> Vec<Variant> {
    let mut variants: Vec<Variant> = Vec::new();
    let mut add = |other: String, is_for_danish| {
        if other != word && variants.iter().all(|it| it.word != other) {
            variants.push(Variant { word: other, is_for_danish });
        }
    };
    if !word.ends_with("ss") {
        singulars(word, ENGLISH).for_each(|singular| add(singular, false));
    }
    for spelling in respellings(word) {
        let is_for_danish = !spelling.contains(['{', '|', '}']);
        for singular in singulars(&spelling, DANISH) {
            // As in "katte" and "kat".
            if let [.., one, other] = singular.as_bytes()
                && one == other
                && one.is_ascii()
            {
                add(singular[..singular.len() - 1].into(), is_for_danish);
            }
            add(singular, is_for_danish);
        }
        add(spelling, false);
    }
    // A mask is the user's own way to ask for variants, and each may cost a pass over all words.
    variants.retain(|_| !word.contains(MASKS));
    variants
}

fn singulars(word: &str, endings: Endings) -> impl Iterator<Item = String> {
    let singular =
        |(plural, singular): &(&str, &str)| Some([word.strip_suffix(plural)?, singular].concat());
    endings.iter().filter_map(singular).filter(|it| it.chars().count() >= SHORTEST_SINGULAR)
}

/// The word with each æ, ø and å written as one letter or as two.
fn respellings(mut rest: &str) -> Vec<String> {
    let mut spellings = vec![String::new()];
    while !rest.is_empty() {
        let pair = DANISH_LETTERS.iter().find(|(written, _)| rest.starts_with(written));
        let written;
        (written, rest) = rest.split_at(pair.map_or(rest.ceil_char_boundary(1), |it| it.0.len()));
        let others: Vec<_> = match pair.filter(|_| spellings.len() < MOST_RESPELLINGS) {
            Some((_, other)) => spellings.iter().map(|start| format!("{start}{other}")).collect(),
            None => Vec::new(),
        };
        spellings.iter_mut().for_each(|spelling| spelling.push_str(written));
        spellings.extend(others);
    }
    spellings
}
