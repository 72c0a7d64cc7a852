//! A stored record as tantivy takes it.

use std::sync::LazyLock;

use tantivy::TantivyDocument;
use tantivy::schema::{
    FAST, Field, INDEXED, IndexRecordOption, NumericOptions, Schema, TextFieldIndexing, TextOptions,
};

use super::tokens::TOKENIZER;
use crate::marc::{Content, Flavour, Subfield};
use crate::search::definition::{Codes, DEFINITION, Feed, Selector, SourceId};
use crate::search::kind::{self, Kind};
use crate::search::text::{self, FIELD_END, SUBFIELD_START, Words};
use crate::store::records::Stored;

pub const BIBLIONUMBER: &str = "biblionumber";
pub const CHANGED: &str = "changed";
pub const SORT_TITLE: &str = "sort-title";
pub const SORT_AUTHOR: &str = "sort-author";
pub const SORT_YEAR: &str = "sort-year";

/// A field for each source, in their order, and then the sort keys.
pub static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let terms = |tokenizer, detail| {
        let indexing = TextFieldIndexing::default().set_tokenizer(tokenizer).set_fieldnorms(false);
        TextOptions::default().set_indexing_options(indexing.set_index_option(detail))
    };
    let mut schema = Schema::builder();
    for (name, kind) in &DEFINITION.sources {
        match kind {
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
    schema.build()
});

pub fn field(source: SourceId) -> Field {
    Field::from_field_id(source as u32)
}

pub fn field_named(name: &str) -> Field {
    SCHEMA.get_field(name).expect("the schema has the fields that the code names")
}

/// Keeps its buffers from one record to the next.
#[derive(Default)]
pub struct Builder {
    /// The folded text of each source of words.
    words: Vec<String>,
    keys: Vec<(SourceId, String)>,
    year: Option<u64>,
}

impl Builder {
    /// The document, and roughly its size in bytes.
    pub fn build(&mut self, stored: &Stored) -> (TantivyDocument, usize) {
        self.gather(stored);
        let size = self.words.iter().map(String::len).sum::<usize>() + 32 * self.keys.len() + 512;
        let mut document = TantivyDocument::with_capacity(size);
        for (source, words) in self.words.iter_mut().enumerate().filter(|(_, it)| !it.is_empty()) {
            document.add_text(field(source), &words);
            words.clear();
        }
        for (source, key) in self.keys.drain(..) {
            document.add_text(field(source), key);
        }
        let facts = [
            ("library", &*stored.library),
            ("schema", &stored.schema),
            ("flavour", stored.flavour.name()),
        ];
        for (name, value) in facts {
            document.add_text(
                field_named(name),
                Kind::Code.key(&text::folded(value)).unwrap_or_default(),
            );
        }
        document.add_u64(field_named(BIBLIONUMBER), stored.biblionumber);
        document.add_u64(field_named(CHANGED), kind::milliseconds(stored.changed));
        if let Some(year) = self.year.take() {
            document.add_u64(field_named(SORT_YEAR), year);
        }
        let feeds = DEFINITION.feeds(stored.flavour);
        for (name, selectors) in
            [(SORT_TITLE, &feeds.sort_title), (SORT_AUTHOR, &feeds.sort_author)]
        {
            if let Some(key) = selectors.iter().find_map(|selector| sort_key(stored, selector)) {
                document.add_bytes(field_named(name), key.as_bytes());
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
            for feed in feeds.of_tag(&field.tag) {
                match &field.content {
                    Content::Data { subfields, .. } => {
                        self.take(feed, values(subfields, feed.codes))
                    }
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

    /// Takes in what one field gives to one source.
    fn take<'a>(&mut self, feed: &Feed, values: impl IntoIterator<Item = &'a str>) {
        let values = values.into_iter().filter_map(|value| match &feed.positions {
            Some(positions) => value.get(positions.clone()),
            None => Some(value),
        });
        if feed.kind != Kind::Words {
            return values.for_each(|value| self.take_key(feed, &text::folded(value)));
        }
        let words = &mut self.words[feed.source];
        let before = words.len();
        for value in values.filter(|value| !value.is_empty()) {
            words.push_str(SUBFIELD_START);
            text::fold(value, words);
        }
        if words.len() > before {
            words.push_str(FIELD_END);
        }
    }

    fn take_key(&mut self, &Feed { source, kind, .. }: &Feed, folded: &str) {
        let Some(key) = kind.key(folded) else { return };
        if kind == Kind::Year {
            self.year = self.year.or(key.parse().ok());
        }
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

fn sort_key(stored: &Stored, selector: &Selector) -> Option<String> {
    let field = stored.record.field(&selector.tag)?;
    let mut values = values(field.subfields(), selector.codes);
    let first = values.next()?;
    let article = match (stored.flavour, field.tag.as_str()) {
        (Flavour::Marc21, "245") => {
            field.indicators().chars().nth(1).and_then(|it| it.to_digit(10))
        }
        _ => None,
    };
    let filed = match first.split_once(['¤', '\u{89}', '\u{9C}']) {
        Some((_, filed)) => filed,
        None => first
            .char_indices()
            .nth(article.unwrap_or(0) as usize)
            .map_or(first, |(at, _)| &first[at..]),
    };
    let mut folded = text::folded(filed);
    for value in values {
        folded.push(' ');
        text::fold(value, &mut folded);
    }
    let key = Words(text::clip(&folded)).collect::<Vec<_>>().join(" ");
    (!key.is_empty()).then_some(key)
}
