//! Tells two volumes of a set, which may both carry the set's ISBN, from two copies of one book.

use std::collections::BTreeMap;

use crate::catalog::record::key::Key;
use crate::catalog::record::{keys, likeness};
use crate::marc::numbers::is_placeholder;
use crate::marc::{Field, Flavour, Record, Selector};
use crate::search;

/// The words beside an ISBN which say that it is a whole set's, as a search folds them.
const SET_WORDS: &str = "set sæt samlet kplt komplet complete completa completo gesamtwerk gesamtw \
                         gesamtausg coffret";
/// The words that stand before a volume's number.
const VOLUME_WORDS: &str = "v vol volume pt part book bd band bind del teil t tome tomo";
const ROMAN: &str = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx";

/// What an ISBN is said to be for.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Set,
    Volume(u32),
    Unstated,
}

/// A record's ISBNs, and which part of a work it says that it is.
pub struct Publication {
    isbns: BTreeMap<Key, Scope>,
    /// The number and name of the part, as the title gives them.
    part: String,
    /// Its name alone.
    name: String,
    /// One for each level, as in volume 2, part 1.
    numbers: Vec<u32>,
}

impl Publication {
    pub fn of(record: &Record, flavour: Flavour) -> Self {
        let real = keys::isbns_in(record, flavour).filter(|(isbn, _)| !is_placeholder(isbn));
        let isbns: BTreeMap<_, _> =
            real.map(|(isbn, field)| (keys::isbn(&isbn), scope(field))).collect();
        let (part, name, numbering, title) = match flavour {
            Flavour::Danmarc2 => ("245gno", "245o", "245gn", "245acu"),
            Flavour::Marc21 => ("245np", "245p", "245n", "245abp"),
            Flavour::Unimarc => ("200hi", "200i", "200hv", "200aei"),
        };
        let values = |selector| {
            let fields = Selector::list(selector)
                .flat_map(|it| it.fields(record).zip(std::iter::repeat(it)));
            fields.flat_map(|(field, it)| it.subfields(field)).map(|it| it.value.as_str())
        };
        let levels = |text| {
            let words = search::words(text);
            let mut numbers = Vec::from_iter(volume_numbers(&words));
            if numbers.is_empty() {
                numbers.extend(words.iter().find_map(|word| number(word)));
            }
            numbers
        };
        let mut numbers: Vec<_> = values(numbering).flat_map(levels).collect();
        if numbers.is_empty() {
            numbers.extend(values(title).filter_map(|text| volume_number(&search::words(text))));
        }
        if numbers.is_empty() {
            numbers.extend(only_volume(isbns.values()));
        }
        let [part, name] = [part, name].map(|it| values(it).map(likeness::plain).collect());
        Self { isbns, part, name, numbers }
    }

    /// Without the placeholders.
    pub fn isbns(&self) -> impl Iterator<Item = &Key> {
        self.isbns.keys()
    }

    pub fn has_isbn(&self, key: &Key) -> bool {
        self.isbns.contains_key(key)
    }

    /// Whether the two share no more than the ISBN of a set that they are different parts of.
    pub fn is_other_volume_than(&self, other: &Self) -> bool {
        let scopes = |(key, scope): (&Key, &Scope)| Some([*scope, *other.isbns.get(key)?]);
        let shared: Vec<_> = self.isbns.iter().filter_map(scopes).collect();
        if shared.iter().flatten().any(|scope| matches!(scope, Scope::Volume(_))) {
            return false;
        }
        let have_their_own = [self, other].map(|it| it.isbns.len() > shared.len());
        let is_for_the_set = shared.iter().all(|scopes| scopes.contains(&Scope::Set));
        let are_numbered = !self.numbers.is_empty() && !other.numbers.is_empty();
        let are_named = !self.name.is_empty() && !other.name.is_empty();
        match (are_numbered, is_for_the_set) {
            (true, _) if self.numbers != other.numbers => true,
            (true, true) => have_their_own == [true; 2] || (are_named && self.name != other.name),
            (false, true) => have_their_own.contains(&true) || self.part != other.part,
            (_, false) => {
                have_their_own == [true; 2] && shared.len() == 1 && self.part != other.part
            }
        }
    }
}

fn scope(field: &Field) -> Scope {
    let values: Vec<_> = field.subfields().iter().map(|it| it.value.as_str()).collect();
    let words = search::words(&values.join(" "));
    if words.iter().any(|word| is_among(SET_WORDS, word)) {
        return Scope::Set;
    }
    volume_number(&words).map_or(Scope::Unstated, Scope::Volume)
}

/// The volume that the ISBNs are for. A record that lists several volumes' is for none of them.
fn only_volume<'a>(scopes: impl Iterator<Item = &'a Scope>) -> Option<u32> {
    let mut numbers = scopes.filter_map(|scope| match scope {
        Scope::Volume(number) => Some(*number),
        _ => None,
    });
    let first = numbers.next()?;
    numbers.all(|other| other == first).then_some(first)
}

fn volume_number(words: &[String]) -> Option<u32> {
    volume_numbers(words).next()
}

/// The 2 of `v. 2` or `Tome II`, and both of `v. 2, pt. 1`, but nothing of a range such as `v. 1-3`.
fn volume_numbers(words: &[String]) -> impl Iterator<Item = u32> {
    let number_at = |at: usize| number(words.get(at)?);
    let places = (0..words.len()).filter(|at| is_among(VOLUME_WORDS, &words[*at]));
    places.filter_map(move |at| {
        let first = number_at(at + 1)?;
        let is_range = first == 1 && number_at(at + 2).is_some_and(|last| (2..100).contains(&last));
        (!is_range).then_some(first)
    })
}

fn number(word: &str) -> Option<u32> {
    let roman = || (1..).zip(ROMAN.split(' ')).find(|(_, it)| *it == word).map(|(value, _)| value);
    word.parse().ok().or_else(roman)
}

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}
