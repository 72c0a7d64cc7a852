//! Random queries on random records, against a plain scan that shares no code with the server.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::hits;
use crate::support::records::{danmarc, marc21};
use crate::support::{OWNER, Server, encode};

/// Each word as it is compared, and the ways in which it is written. In the Danish order.
const WORDS: [(&str, [&str; 3]); 10] = [
    ("bla", ["bla", "BLÀ", "bla\u{301}"]),
    ("blæk", ["blæk", "BLÆK", "blǽk"]),
    ("blå", ["blå", "BLÅ", "bla\u{30A}"]),
    ("cafe", ["cafe", "Café", "CAFE\u{301}"]),
    ("hav", ["hav", "Hav", "HAV"]),
    ("havet", ["havet", "HAVET", "hávet"]),
    ("ilia", ["ilia", "Ilʹi︠a︡", "ILʼIA"]),
    ("o", ["o", "Ö", "ô"]),
    ("ø", ["ø", "Ø", "ǿ"]),
    ("كتابي", ["كتابي", "کتابی", "كتابى"]),
];
const INDEXES: [&str; 3] = ["title", "author", "subject"];
/// For each flavour, the tag and two subfield codes that feed each of those indexes.
const FIELDS: [[&str; 3]; 3] =
    [["245ac", "700ah", "666fm"], ["245ab", "700ac", "650ax"], ["200ae", "701ab", "606ax"]];

/// A word, and which way it is written.
type Word = (usize, usize);
/// A field is its subfields, and a subfield is its words.
type Field = Vec<Vec<Word>>;

#[derive(Debug, Clone)]
struct Book {
    fields: [Vec<Field>; 3],
    year: Option<u16>,
}

#[derive(Debug, Clone)]
enum Question {
    /// Without an index it asks for any word. A word may have its ending or a letter masked.
    Words(Option<usize>, &'static str, Vec<(Word, Mask)>),
    Year(&'static str, u16),
    Both(Box<Question>, &'static str, Box<Question>),
}

#[derive(Debug, Clone, Copy)]
enum Mask {
    None,
    Ending,
    Beginning,
    FirstLetter,
}

fn word() -> impl Strategy<Value = Word> + Clone {
    (0..WORDS.len(), 0..3_usize)
}

fn book() -> impl Strategy<Value = Book> {
    let fields = |count| {
        prop::collection::vec(
            prop::collection::vec(prop::collection::vec(word(), 1..4), 1..3),
            count,
        )
    };
    ([fields(1..2), fields(0..3), fields(0..3)], prop::option::of(1990..1996_u16))
        .prop_map(|(fields, year)| Book { fields, year })
}

fn question() -> impl Strategy<Value = Question> {
    let mask = prop_oneof![6 => Just(Mask::None), 2 => select(&[Mask::Ending, Mask::Beginning, Mask::FirstLetter][..])];
    let relation = select(&["=", "adj", "==", "all", "any"][..]);
    let words =
        (prop::option::of(0..3_usize), relation, prop::collection::vec((word(), mask), 1..4))
            .prop_map(|(index, relation, words)| Question::Words(index, relation, words));
    let year = (select(&["=", "<", "<=", ">", ">=", "<>"][..]), 1990..1996_u16)
        .prop_map(|(relation, year)| Question::Year(relation, year));
    prop_oneof![4 => words, 1 => year].prop_recursive(2, 4, 2, |inner| {
        (inner.clone(), select(&["and", "or", "not"][..]), inner)
            .prop_map(|(left, boolean, right)| Question::Both(left.into(), boolean, right.into()))
    })
}

impl Book {
    fn xml(&self, number: u64) -> String {
        let flavour = number as usize % 3;
        let mut lines = Vec::new();
        for (fields, place) in self.fields.iter().zip(FIELDS[flavour]) {
            let subfield = |(words, code): (&Vec<Word>, char)| {
                let words: Vec<_> = words.iter().map(|(word, way)| WORDS[*word].1[*way]).collect();
                format!("${code}{}", words.join([" ", ", ", "-"][words.len() - 1]))
            };
            let subfields = |field: &Field| {
                field.iter().zip(place[3..].chars()).map(subfield).collect::<String>()
            };
            let line = |(at, field)| match (flavour, at) {
                // In MARC 21, a second field stands in for one in its original script.
                (1, 1) => format!("880 00 $6{}-01{}", &place[..3], subfields(field)),
                _ => format!("{} 00 {}", &place[..3], subfields(field)),
            };
            lines.extend(fields.iter().enumerate().map(line));
        }
        let place = ["260 00 $c", "260 00 $c", "210 00 $d"][flavour];
        lines.extend(self.year.map(|year| format!("{place}{year}")));
        if flavour > 0 {
            return marc21(&lines);
        }
        danmarc(
            &[vec![format!("001 00 $ax{number}$b710100"), "004 00 $rn$ae".into()], lines].concat(),
        )
    }
}

impl Mask {
    fn written(self, (word, way): Word) -> String {
        let (plain, ways) = WORDS[word];
        let (first, rest) = plain.split_at(plain.ceil_char_boundary(1));
        match self {
            Self::None => ways[way].into(),
            Self::Ending => format!("{first}*"),
            Self::Beginning => format!("*{}", plain.chars().last().unwrap()),
            Self::FirstLetter => format!("?{rest}"),
        }
    }

    fn admits(self, asked: Word, found: Word) -> bool {
        let [asked, found] =
            [asked, found].map(|(word, _)| WORDS[word].0.chars().collect::<Vec<_>>());
        match self {
            Self::None => asked == found,
            Self::Ending => asked.first() == found.first(),
            Self::Beginning => asked.last() == found.last(),
            Self::FirstLetter => asked[1..] == found[1..],
        }
    }
}

impl Question {
    fn cql(&self) -> String {
        match self {
            Self::Words(index, relation, words) => {
                let words: Vec<_> = words.iter().map(|(word, mask)| mask.written(*word)).collect();
                let index = index.map_or("cql.serverChoice", |index| INDEXES[index]);
                format!("{index} {relation} \"{}\"", words.join(" "))
            }
            Self::Year(relation, year) => format!("date {relation} {year}"),
            Self::Both(left, boolean, right) => {
                format!("{} {boolean} ({})", left.cql(), right.cql())
            }
        }
    }

    fn holds_for(&self, book: &Book) -> bool {
        match self {
            Self::Words(index, relation, words) => {
                let fields =
                    index.map_or_else(|| book.fields.concat(), |index| book.fields[index].clone());
                has_words(&fields, relation, words)
            }
            Self::Year("<>", year) => book.year != Some(*year),
            Self::Year(relation, year) => book.year.is_some_and(|own| {
                relation.contains(['<', '=', '>'][(own.cmp(year) as i8 + 1) as usize])
            }),
            Self::Both(left, "and", right) => left.holds_for(book) && right.holds_for(book),
            Self::Both(left, "or", right) => left.holds_for(book) || right.holds_for(book),
            Self::Both(left, _, right) => left.holds_for(book) && !right.holds_for(book),
        }
    }
}

fn has_words(fields: &[Field], relation: &str, asked: &[(Word, Mask)]) -> bool {
    let is_it = |run: &[Word]| {
        run.len() == asked.len()
            && asked.iter().zip(run).all(|((word, mask), found)| mask.admits(*word, *found))
    };
    let occurs = |(word, mask): &(Word, Mask)| {
        fields.iter().flatten().flatten().any(|found| mask.admits(*word, *found))
    };
    match relation {
        "all" => asked.iter().all(occurs),
        "any" => asked.iter().any(occurs),
        "==" => {
            fields.iter().any(|field| is_it(&field.concat()) || field.iter().any(|it| is_it(it)))
        }
        _ => fields.iter().any(|field| field.concat().windows(asked.len()).any(is_it)),
    }
}

/// The search box finds the same records by other spellings, and by a plural.
fn assert_box_agrees(server: &Server, books: &BTreeMap<u64, Book>) {
    const TYPED: [(&str, &str); 5] =
        [("blaek", "blæk"), ("BLAA", "blå"), ("cafés", "cafe"), ("il'ia", "ilia"), ("oe", "ø")];
    for (index, label) in [(None, ""), (Some(0), "ti:"), (Some(1), "au:"), (Some(2), "su:")] {
        for pair in TYPED.array_windows::<2>() {
            let word = |meant| (WORDS.iter().position(|it| it.0 == meant).unwrap(), 0);
            let words = pair.map(|(_, meant)| (word(meant), Mask::None));
            let question = Question::Words(index, "all", words.into());
            let expected = books.keys().copied().filter(|it| question.holds_for(&books[it]));
            let typed = format!("{label}{} {}", pair[0].0, pair[1].0);
            let page = server.get(&format!("/search?sort=rec.id&q={}", encode(&typed))).send();
            let found = crate::doors::web::search::hits(&page.body);
            assert_eq!(found, Vec::from_iter(expected.take(20)), "{typed}");
        }
    }
}

/// Adds, replaces and deletes records, and waits until searches show it.
fn change(server: &Server, runner: &mut TestRunner, books: &mut BTreeMap<u64, Book>, round: u64) {
    let mut fresh = || book().new_tree(runner).unwrap().current();
    for number in books.keys().copied().filter(|number| number % 4 == round).collect::<Vec<_>>() {
        if number % 5 == 0 {
            server.bib(OWNER, "DELETE", number).send().is(200);
            books.remove(&number);
        } else {
            books.insert(number, fresh());
            let xml = books[&number].xml(number);
            server
                .bib(OWNER, "POST", format!("{number}?override=1"))
                .xml(xml)
                .send()
                .biblionumber();
        }
    }
    for number in round * 40 + 1..=(round + 1) * 40 {
        books.insert(number, fresh());
        assert_eq!(
            server.new_bib(OWNER, "?override=1", &books[&number].xml(number)).biblionumber(),
            number
        );
    }
    server.await_hits("cql.allRecords=1", &books.keys().copied().collect::<Vec<_>>());
}

#[test]
fn searches_agree_with_a_plain_scan_of_the_same_records() {
    let (server, mut runner, mut books) =
        (Server::start(), TestRunner::deterministic(), BTreeMap::new());
    let mut telling = 0;
    for round in 0..3 {
        change(&server, &mut runner, &mut books, round);
        assert_box_agrees(&server, &books);
        for _ in 0..120 {
            let strategy = (question(), select(&["", "title", "date/descending"][..]), 0..8_usize);
            let (question, order, skipped) = strategy.new_tree(&mut runner).unwrap().current();
            let mut expected: Vec<_> =
                books.keys().copied().filter(|it| question.holds_for(&books[it])).collect();
            telling += usize::from(!expected.is_empty() && expected.len() < books.len());
            match order {
                "" => {}
                "title" => expected.sort_by_key(|it| {
                    books[it].fields[0][0]
                        .iter()
                        .flatten()
                        .map(|(word, _)| *word)
                        .collect::<Vec<_>>()
                }),
                _ => expected.sort_by_key(|it| std::cmp::Reverse(books[it].year)),
            }
            let cql = if order.is_empty() {
                question.cql()
            } else {
                format!("{} sortby {order}", question.cql())
            };
            let ranked = server.sru_hits(&format!("{} sortby relevance", question.cql()));
            let [ranked, wanted] = [&ranked, &expected].map(BTreeSet::from_iter);
            let wrong = ranked.symmetric_difference(&wanted).map(|it| books[it].xml(**it));
            assert_eq!(Vec::from_iter(wrong), [""; 0], "{cql}");
            let reply =
                server.sru_search(&cql, &format!("&startRecord={}&maximumRecords=25", skipped + 1));
            assert_eq!(reply.text("numberOfRecords"), expected.len().to_string(), "{cql}");
            assert_eq!(
                hits(&reply),
                expected.into_iter().skip(skipped).take(25).collect::<Vec<_>>(),
                "{cql}"
            );
        }
    }
    assert!(telling > 200, "only {telling} queries told some records from others");
}
