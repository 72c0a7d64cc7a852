//! Reads `indexes.toml`: which subfields feed which source, and which sources make an index.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use indexmap::IndexMap;
use serde::Deserialize;

use super::kind::Kind;
use super::{Diagnostic, Error};
use crate::marc;
use crate::marc::Flavour;

const FILE: &str = include_str!("indexes.toml");
/// Raise it when the same file would give other terms, as after a change to the folding.
const REVISION: u32 = 4;
/// The place of every tag that is not three digits.
const OTHER_TAGS: usize = 1000;

pub static DEFINITION: LazyLock<Definition> = LazyLock::new(Definition::read);

/// A source's place in the file, which is also its field's number in the index.
pub type SourceId = usize;

pub struct Definition {
    /// An index that was made under another version is rebuilt.
    pub version: u32,
    /// Each context set's prefix and identifier.
    pub sets: IndexMap<String, String>,
    pub indexes: Vec<NamedIndex>,
    pub(super) sources: IndexMap<String, Source>,
    /// The source of a record's own title, by which the best matches are known.
    pub(super) main_title: SourceId,
    /// What the search box takes before a colon, besides the names of the indexes.
    labels: IndexMap<String, String>,
    pub(super) item_feeds: Vec<Feed>,
    flavours: [Feeds; 3],
}

#[derive(Clone, Copy)]
pub(super) struct Source {
    pub kind: Kind,
    /// How much a word here counts in ranking. Above 1, it counts more than any number elsewhere.
    pub weight: u8,
    /// Whether each field is also kept whole, for `scan`.
    pub has_headings: bool,
}

#[derive(Debug)]
pub struct NamedIndex {
    pub title: String,
    /// Each with its prefix.
    pub names: Vec<String>,
    pub sort: Option<SortBy>,
    /// None for `cql.allRecords`.
    pub(super) sources: Vec<(SourceId, Kind)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SortBy {
    Title,
    Author,
    Year,
    Biblionumber,
    Changed,
    Relevance,
}

pub(super) struct Feeds {
    by_tag: Vec<Vec<Feed>>,
    pub leader: Vec<Feed>,
    pub sort_title: Vec<Selector>,
    pub sort_author: Vec<Selector>,
}

#[derive(Clone)]
pub(super) struct Feed {
    pub source: SourceId,
    pub kind: Kind,
    pub codes: Codes,
    pub positions: Option<RangeInclusive<usize>>,
}

pub(super) struct Selector {
    pub tag: String,
    pub codes: Codes,
    positions: Option<RangeInclusive<usize>>,
}

/// A set of subfield codes. Digits and capitals hold links and sort forms, and are in no set.
#[derive(Clone, Copy)]
pub(super) struct Codes(u32);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    sources: IndexMap<String, Subfields>,
    sorting: IndexMap<String, Subfields>,
    sets: IndexMap<String, String>,
    labels: IndexMap<String, String>,
    indexes: Vec<IndexEntry>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Subfields {
    kind: Kind,
    weight: Option<u8>,
    headings: bool,
    danmarc2: String,
    marc21: String,
    unimarc: String,
    items: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct IndexEntry {
    title: String,
    names: Vec<String>,
    every_word: bool,
    sources: Vec<String>,
    sort: Option<SortBy>,
}

impl Definition {
    fn read() -> Self {
        let file: File = toml::from_str(FILE).expect("indexes.toml is well formed");
        let flavours = Flavour::ALL.map(|flavour| Feeds::of(&file, flavour));
        let item_feeds = file.sources.values().enumerate().filter(|(_, it)| !it.items.is_empty());
        let item_feeds = item_feeds
            .map(|(source, it)| Feed {
                source,
                kind: it.kind,
                codes: Codes::of(&it.items),
                positions: None,
            })
            .collect();
        let source = |it: Subfields| Source {
            kind: it.kind,
            weight: it.weight.unwrap_or(1),
            has_headings: it.headings,
        };
        let sources: IndexMap<_, _> =
            file.sources.into_iter().map(|(name, it)| (name, source(it))).collect();
        let main_title = sources.get_index_of("main-title").expect("a source of titles");
        let index = |IndexEntry { title, names, every_word, sources: named, sort }| {
            let words =
                (0..sources.len()).filter(|id| every_word && sources[*id].kind == Kind::Words);
            let named =
                named.iter().map(|name| sources.get_index_of(name).expect("a known source"));
            let sources = words.chain(named).map(|id| (id, sources[id].kind)).collect();
            NamedIndex { title, names, sort, sources }
        };
        let indexes = file.indexes.into_iter().map(index).collect();
        let version = crc32fast::hash(format!("{REVISION}{FILE}").as_bytes());
        Self {
            version,
            sets: file.sets,
            indexes,
            sources,
            main_title,
            labels: file.labels,
            item_feeds,
            flavours,
        }
    }

    pub(super) fn feeds(&self, flavour: Flavour) -> &Feeds {
        &self.flavours[flavour as usize]
    }

    /// The index with this name, in any case.
    pub(super) fn index(&self, name: &str) -> Result<&NamedIndex, Error> {
        let find = |set: &str, short: &str| {
            let is_it = |known: &String| {
                let rest = known.strip_prefix(set).and_then(|rest| rest.strip_prefix('.'));
                rest.is_some_and(|rest| rest.eq_ignore_ascii_case(short))
            };
            self.indexes.iter().find(|index| index.names.iter().any(is_it))
        };
        let found = match name.split_once('.') {
            Some((prefix, short)) => find(self.set(prefix)?, short),
            None => self.sets.keys().find_map(|set| find(set, name)),
        };
        found.ok_or_else(|| {
            Error::about(Diagnostic::Index, name, "is not an index; SRU's explain lists them")
        })
    }

    /// The index that a label such as `au` or `title` stands for in the search box.
    pub(super) fn labelled(&self, label: &str) -> Option<&NamedIndex> {
        let name = self.labels.get(&label.to_ascii_lowercase()).map_or(label, String::as_str);
        self.index(name).ok().filter(|index| !index.sources.is_empty())
    }

    /// The prefix of the context set that has this prefix or identifier.
    pub(super) fn set(&self, name: &str) -> Result<&str, Error> {
        // `srw` is what CQL 1.0 called its own set.
        let name = if name.eq_ignore_ascii_case("srw") { "cql" } else { name };
        let found = self.sets.iter().find(|(prefix, id)| {
            prefix.eq_ignore_ascii_case(name) || without_version(id) == without_version(name)
        });
        found.map(|(prefix, _)| prefix.as_str()).ok_or_else(|| {
            Error::about(
                Diagnostic::ContextSet,
                name,
                "is not a context set; SRU's explain lists them",
            )
        })
    }
}

/// The versions of a context set, such as `cql-v1.1` and `cql-v1.2`, name their indexes alike.
fn without_version(identifier: &str) -> &str {
    identifier.trim_end_matches(|sign: char| sign.is_ascii_digit() || matches!(sign, '.' | '/'))
}

impl NamedIndex {
    pub fn can_be_scanned(&self) -> bool {
        self.sources.iter().any(|(_, kind)| !kind.is_column())
    }

    pub(super) fn has_words(&self) -> bool {
        self.word_sources().next().is_some()
    }

    pub(super) fn word_sources(&self) -> impl Iterator<Item = SourceId> {
        self.sources.iter().filter(|(_, kind)| *kind == Kind::Words).map(|(source, _)| *source)
    }
}

impl Feeds {
    fn of(file: &File, flavour: Flavour) -> Self {
        let (mut by_tag, mut leader) = (vec![Vec::<Feed>::new(); OTHER_TAGS + 1], Vec::new());
        for (source, subfields) in file.sources.values().enumerate() {
            for Selector { tag, codes, positions } in subfields.selectors(flavour) {
                let feed = Feed { source, kind: subfields.kind, codes, positions };
                if tag == "LDR" {
                    leader.push(feed);
                    continue;
                }
                for place in places_of(&tag) {
                    add_feed(&mut by_tag[place], feed.clone());
                }
            }
        }
        let [sort_title, sort_author] =
            ["title", "author"].map(|name| file.sorting[name].selectors(flavour));
        Self { by_tag, leader, sort_title, sort_author }
    }

    pub fn of_tag(&self, tag: &str) -> &[Feed] {
        let number = tag.parse().ok().filter(|_| tag.len() == 3);
        &self.by_tag[number.unwrap_or(OTHER_TAGS)]
    }
}

fn places_of(tag: &str) -> Vec<usize> {
    if tag == "ALL" {
        return (10..999).chain([OTHER_TAGS]).collect();
    }
    let number = |digit| tag.replace('X', digit).parse().expect("a tag");
    (number("0")..=number("9")).collect()
}

fn add_feed(feeds: &mut Vec<Feed>, mut feed: Feed) {
    if feed.kind == Kind::Words {
        for earlier in feeds.iter().filter(|earlier| earlier.kind == Kind::Words) {
            feed.codes.0 &= !earlier.codes.0;
        }
    }
    if feed.codes.0 != 0 {
        feeds.push(feed);
    }
}

impl Subfields {
    fn selectors(&self, flavour: Flavour) -> Vec<Selector> {
        let list = match flavour {
            Flavour::Danmarc2 => &self.danmarc2,
            Flavour::Marc21 => &self.marc21,
            Flavour::Unimarc => &self.unimarc,
        };
        let compiled = |marc::Selector { tag, codes, positions }| Selector {
            tag: tag.into(),
            codes: Codes::of(codes),
            positions: positions.map(|(first, last)| first..=last),
        };
        marc::Selector::list(list).map(compiled).collect()
    }
}

impl Codes {
    fn of(letters: &str) -> Self {
        let bits = letters.chars().map(Self::bit).reduce(|all, bit| all | bit);
        Self(bits.unwrap_or(u32::MAX))
    }

    fn bit(code: char) -> u32 {
        match code {
            'a'..='z' => 1 << (code as u8 - b'a'),
            'æ' => 1 << 26,
            'ø' => 1 << 27,
            _ => 0,
        }
    }

    pub fn has(self, code: &str) -> bool {
        code.chars().next().is_some_and(|code| self.0 & Self::bit(code) != 0)
    }
}
