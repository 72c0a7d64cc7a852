//! A stored record as tantivy takes it.

use std::ops::Range;
use std::sync::LazyLock;

use tantivy::TantivyDocument;
use tantivy::schema::{
    FAST, Field, INDEXED, IndexRecordOption, NumericOptions, Schema, TextFieldIndexing, TextOptions,
};

use super::headings::{self, HEADINGS};
use super::tokens::TOKENIZER;
use super::years;
use crate::marc::{self, Content, Flavour, Subfield, filing, numbers};
use crate::search::definition::{Codes, DEFINITION, Feed, Selector, SourceId};
use crate::search::kind::{self, Kind};
use crate::search::text::{self, ANYTHING, FIELD_END, SUBFIELD_START, TITLE_START, Words};
use crate::store::records::Stored;

pub const BIBLIONUMBER: &str = "biblionumber";
pub const CHANGED: &str = "changed";
pub const SORT_TITLE: &str = "sort-title";
pub const SORT_AUTHOR: &str = "sort-author";
pub const SORT_YEAR: &str = "sort-year";
/// How many words the main title has.
pub const TITLE_LENGTH: &str = "title-length";
/// A source, and its only term.
pub const SUPPRESSED: &str = "suppressed";

/// A field for each source, in their order, and then the columns.
pub static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let terms = |tokenizer, detail| {
        let indexing = TextFieldIndexing::default().set_tokenizer(tokenizer).set_fieldnorms(false);
        TextOptions::default().set_indexing_options(indexing.set_index_option(detail))
    };
    let mut schema = Schema::builder();
    for (name, source) in &DEFINITION.sources {
        match source.kind {
            Kind::Words => schema
                .add_text_field(name, terms(TOKENIZER, IndexRecordOption::WithFreqsAndPositions)),
            Kind::Serial => schema.add_u64_field(name, NumericOptions::from(INDEXED | FAST)),
            Kind::Time => schema.add_u64_field(name, FAST),
            _ => schema.add_text_field(name, terms("raw", IndexRecordOption::Basic)),
        };
    }
    schema.add_bytes_field(SORT_TITLE, FAST);
    schema.add_bytes_field(SORT_AUTHOR, FAST);
    schema.add_u64_field(SORT_YEAR, FAST);
    schema.add_u64_field(TITLE_LENGTH, FAST);
    schema.add_bytes_field(HEADINGS, FAST);
    schema.build()
});

pub fn field(source: SourceId) -> Field {
    Field::from_field_id(source as u32)
}

/// The fields that the code fills or reads by name.
pub struct Fields {
    pub biblionumber: Field,
    pub suppressed: Field,
    changed: Field,
    coded_year: Field,
    oclc: Field,
    /// The library, the schema and the flavour.
    facts: [Field; 3],
    headings: Field,
    title_length: Field,
    sort_title: Field,
    sort_author: Field,
    sort_year: Field,
}

pub static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let named =
        |name| SCHEMA.get_field(name).expect("the schema has the fields that the code names");
    Fields {
        biblionumber: named(BIBLIONUMBER),
        suppressed: named(SUPPRESSED),
        changed: named(CHANGED),
        coded_year: named("year"),
        oclc: named("oclc"),
        facts: ["library", "schema", "flavour"].map(named),
        headings: named(HEADINGS),
        title_length: named(TITLE_LENGTH),
        sort_title: named(SORT_TITLE),
        sort_author: named(SORT_AUTHOR),
        sort_year: named(SORT_YEAR),
    }
});

/// Keeps its buffers from one record to the next.
#[derive(Default)]
pub struct Builder {
    /// The folded text of each source of words.
    words: Vec<String>,
    keys: Vec<(SourceId, String)>,
    /// The text of each subfield or position that may hold a year.
    dates: Vec<(SourceId, String)>,
    headings: Vec<String>,
    title_length: usize,
}

impl Builder {
    /// The document, and roughly its size in bytes.
    pub fn build(&mut self, stored: &Stored) -> (TantivyDocument, usize) {
        self.gather(stored);
        let (year, fields) = (self.settle_years(), &*FIELDS);
        let texts = self.words.iter().chain(&self.headings);
        let size = texts.map(String::len).sum::<usize>() + 32 * self.keys.len() + 512;
        let mut document = TantivyDocument::with_capacity(size);
        for (source, words) in self.words.iter_mut().enumerate().filter(|(_, it)| !it.is_empty()) {
            document.add_text(field(source), &words);
            words.clear();
        }
        for (source, key) in self.keys.drain(..) {
            document.add_text(field(source), key);
        }
        for heading in self.headings.drain(..) {
            document.add_bytes(fields.headings, heading.as_bytes());
        }
        for number in numbers::oclc_numbers(&stored.record) {
            document.add_text(fields.oclc, text::clip(&number));
        }
        if stored.record.is_suppressed(stored.flavour) {
            document.add_text(fields.suppressed, SUPPRESSED);
        }
        let facts = [&*stored.library, &stored.schema, stored.flavour.name()];
        for (field, value) in fields.facts.into_iter().zip(facts) {
            document.add_text(field, Kind::Code.key(&text::folded(value)).unwrap_or_default());
        }
        document.add_u64(fields.biblionumber, stored.biblionumber);
        document.add_u64(fields.changed, kind::milliseconds(stored.changed));
        document.add_u64(fields.title_length, std::mem::take(&mut self.title_length) as u64);
        if let Some(year) = year {
            document.add_u64(fields.sort_year, year.into());
        }
        let feeds = DEFINITION.feeds(stored.flavour);
        for (field, selectors) in
            [(fields.sort_title, &feeds.sort_title), (fields.sort_author, &feeds.sort_author)]
        {
            if let Some(key) = selectors.iter().find_map(|selector| sort_key(stored, selector)) {
                document.add_bytes(field, key.as_bytes());
            }
        }
        (document, size)
    }

    fn gather(&mut self, stored: &Stored) {
        self.words.resize(DEFINITION.sources.len(), String::new());
        let feeds = DEFINITION.feeds(stored.flavour);
        for feed in &feeds.leader {
            self.take(feed, [stored.record.leader.as_str()]);
        }
        for field in &stored.record.fields {
            for feed in feeds.of_tag(tag_meant(field, stored.flavour)) {
                match &field.content {
                    Content::Data { .. } => self.take_field(feed, field, stored.flavour),
                    Content::Control(value) => self.take(feed, [value.as_str()]),
                }
            }
        }
        for item in &stored.items {
            for feed in &DEFINITION.item_feeds {
                self.take(feed, values(&item.subfields, feed.codes));
            }
        }
    }

    fn take_field(&mut self, feed: &Feed, field: &marc::Field, flavour: Flavour) {
        if feed.source == DEFINITION.main_title {
            return self.take_title(feed, field, flavour);
        }
        let start = self.words[feed.source].len();
        self.take(feed, values(field.subfields(), feed.codes));
        if DEFINITION.sources[feed.source].has_headings
            && let Some((folded, _)) = self.words[feed.source][start..].split_once(FIELD_END)
        {
            let subfields = field.subfields().iter().filter(|it| feed.codes.has(&it.code));
            self.headings.extend(headings::entry(feed.source, flavour, subfields, folded));
        }
    }

    /// Marks where the title begins, with its article and without.
    fn take_title(&mut self, feed: &Feed, field: &marc::Field, flavour: Flavour) {
        let mut values = values(field.subfields(), feed.codes);
        let Some(first) = values.next() else { return };
        let article = Some(non_filing(field, flavour, first)).filter(|it| it.start == 0);
        let (article, filed) = first.split_at(article.map_or(0, |it| it.end));
        let words = &mut self.words[feed.source];
        let start = words.len();
        words.extend([SUBFIELD_START, TITLE_START]);
        text::fold(article, words);
        let between = words.len();
        text::fold(filed, words);
        // A wrong indicator must not cut a word in two.
        let (before, after) = words.split_at(between);
        let is_in_word = before.ends_with(text::joins) && after.starts_with(text::joins);
        if !is_in_word && !article.is_empty() && Words(after).next().is_some() {
            words.insert_str(between, TITLE_START);
        }
        push_subfields(words, values);
        if self.title_length == 0 {
            self.title_length = Words(&words[start..]).filter(|word| *word > ANYTHING).count();
        }
        end_field(words, start);
    }

    /// Takes in what one field gives to one source.
    fn take<'a>(&mut self, feed: &Feed, values: impl IntoIterator<Item = &'a str>) {
        let values = values.into_iter().filter_map(|value| match &feed.positions {
            Some(positions) => value.get(positions.clone()),
            None => Some(value),
        });
        match feed.kind {
            Kind::Words => {
                let words = &mut self.words[feed.source];
                let start = words.len();
                push_subfields(words, values);
                end_field(words, start);
            }
            Kind::Year => self.dates.extend(values.map(|it| (feed.source, text::folded(it)))),
            Kind::CallNumber => {
                self.take_key(feed, &text::folded(&Vec::from_iter(values).join(" ")))
            }
            _ => values.for_each(|value| self.take_key(feed, &text::folded(value))),
        }
    }

    /// Turns the dates into terms, and gives the year that the record sorts by.
    fn settle_years(&mut self) -> Option<u16> {
        let is_coded = |source: SourceId| field(source) == FIELDS.coded_year;
        let mut codes = self.dates.iter().filter(|(source, _)| is_coded(*source));
        let coded = codes.find_map(|(_, text)| years::coded(text));
        let mut first = coded;
        for (source, text) in self.dates.drain(..) {
            let year = if is_coded(source) {
                years::coded(&text)
            } else {
                years::of_imprint(&text, coded)
            };
            self.keys.extend(year.map(|year| (source, format!("{year:04}"))));
            first = first.or(year);
        }
        first
    }

    fn take_key(&mut self, &Feed { source, kind, .. }: &Feed, folded: &str) {
        let Some(key) = kind.key(folded) else { return };
        // A mask is matched against the digits, so a short ISBN is also kept as it stands.
        if kind == Kind::Isbn {
            let written = folded.split_whitespace().next().and_then(|it| kind.as_written(it));
            self.keys.extend(written.filter(|it| it.len() == 10).map(|it| (source, it)));
        }
        self.keys.push((source, key));
    }
}

fn values(subfields: &[Subfield], codes: Codes) -> impl Iterator<Item = &str> {
    subfields.iter().filter(move |it| codes.has(&it.code)).map(|it| it.value.as_str())
}

fn push_subfields<'a>(words: &mut String, values: impl Iterator<Item = &'a str>) {
    for value in values.filter(|value| !value.is_empty()) {
        words.push_str(SUBFIELD_START);
        text::fold(value, words);
    }
}

/// Ends the field that began at `start`. If it has apostrophes, it is given again without them.
fn end_field(words: &mut String, start: usize) {
    if words.len() > start {
        words.push_str(FIELD_END);
        if let Some(again) = text::without_apostrophes(&words[start..]) {
            let with_genitives = text::without_apostrophes_but_genitives(&words[start..]);
            words.extend([again].into_iter().chain(with_genitives));
        }
    }
}

/// MARC 21's 880 holds another field in its original script, and names it in $6, as `245-01`.
fn tag_meant(field: &marc::Field, flavour: Flavour) -> &str {
    let link =
        (field.tag == "880" && flavour == Flavour::Marc21).then(|| field.value("6")).flatten();
    let tag =
        link.and_then(|link| link.trim_start_matches(|it: char| !it.is_ascii_graphic()).get(..3));
    tag.filter(|tag| ("010".."999").contains(tag)).unwrap_or(&field.tag)
}

/// The part of a field's first value that is not sorted by.
fn non_filing(field: &marc::Field, flavour: Flavour, value: &str) -> Range<usize> {
    filing::marked(value).unwrap_or_else(|| {
        let has_count = flavour == Flavour::Marc21 && tag_meant(field, flavour) == "245";
        let count = field.indicators().chars().nth(1).and_then(|it| it.to_digit(10));
        let count = count.filter(|_| has_count).unwrap_or(0) as usize;
        0..value.char_indices().nth(count).map_or(0, |(at, _)| at)
    })
}

fn sort_key(stored: &Stored, selector: &Selector) -> Option<String> {
    let field = stored.record.field(&selector.tag)?;
    let mut values = values(field.subfields(), selector.codes);
    let first = values.next()?;
    let skipped = non_filing(field, stored.flavour, first);
    let mut folded = text::folded(&first[..skipped.start]);
    text::fold(&first[skipped.end..], &mut folded);
    if Words(&folded).next().is_none() {
        folded = text::folded(first);
    }
    for value in values {
        folded.push(' ');
        text::fold(value, &mut folded);
    }
    let folded = text::without_apostrophes(&folded).unwrap_or(folded);
    let mut key = String::with_capacity(folded.len());
    Words(text::clip(&folded)).join_into(&mut key);
    (!key.is_empty()).then_some(key)
}
