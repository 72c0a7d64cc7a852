//! The index as of one commit. Searches share it, and it never changes.

use std::sync::{Arc, OnceLock};

use tantivy::columnar::{BytesColumn, Column};
use tantivy::fastfield::AliveBitSet;
use tantivy::index::SegmentMeta;
use tantivy::{DocId, SegmentReader};

use super::bitset::Bitset;
use super::document::{
    BIBLIONUMBER, CHANGED, FIELDS, SORT_AUTHOR, SORT_TITLE, SORT_YEAR, SUPPRESSED, TITLE_LENGTH,
};
use crate::search::query::Audience;

#[derive(Default)]
pub struct Snapshot {
    pub segments: Vec<Segment>,
}

#[derive(Clone)]
pub struct Segment {
    pub contents: Arc<Contents>,
    alive: Option<AliveBitSet>,
    deleted: u32,
}

/// What deletions do not change, so that later snapshots need not read it again.
pub struct Contents {
    pub reader: SegmentReader,
    pub biblionumbers: Column<u64>,
    pub changed: Column<u64>,
    pub years: Column<u64>,
    pub title_lengths: Column<u64>,
    suppressed: Bitset,
    sort_keys: [OnceLock<Option<BytesColumn>>; 2],
}

impl Snapshot {
    pub fn succeed(&self, index: &tantivy::Index, metas: &[SegmentMeta]) -> tantivy::Result<Self> {
        let segment = |meta: &SegmentMeta| {
            let known =
                self.segments.iter().find(|it| it.contents.reader.segment_id() == meta.id());
            let deleted = meta.num_deleted_docs();
            if let Some(same) = known.filter(|known| known.deleted == deleted) {
                return Ok(same.clone());
            }
            let reader = SegmentReader::open(&index.segment(meta.clone()))?;
            let alive = reader.alive_bitset().cloned();
            let contents = match known {
                Some(known) => known.contents.clone(),
                None => Arc::new(Contents::of(reader)?),
            };
            Ok(Segment { contents, alive, deleted })
        };
        let segments = metas.iter().map(segment).collect::<tantivy::Result<_>>()?;
        Ok(Self { segments })
    }

    pub fn records(&self) -> u64 {
        self.segments.iter().map(|it| u64::from(it.size() - it.deleted)).sum()
    }

    pub fn highest_biblionumber(&self) -> u64 {
        self.segments.iter().map(|it| it.contents.biblionumbers.max_value()).max().unwrap_or(0)
    }
}

impl Segment {
    /// How many documents it has, deleted ones included.
    pub fn size(&self) -> u32 {
        self.contents.reader.max_doc()
    }

    pub fn biblionumber(&self, document: DocId) -> u64 {
        self.contents.biblionumbers.values.get_val(document)
    }

    /// Whether a document is neither deleted nor hidden from this audience.
    pub fn shows(&self, document: DocId, audience: Audience) -> bool {
        self.alive.as_ref().is_none_or(|alive| alive.is_alive(document))
            && (audience == Audience::Staff || !self.contents.suppressed.contains(document))
    }
}

impl Contents {
    fn of(reader: SegmentReader) -> tantivy::Result<Self> {
        let column = |name| reader.fast_fields().u64(name);
        let (biblionumbers, changed, years) =
            (column(BIBLIONUMBER)?, column(CHANGED)?, column(SORT_YEAR)?);
        let (title_lengths, mut suppressed) = (column(TITLE_LENGTH)?, Bitset::default());
        let source = reader.inverted_index(FIELDS.suppressed)?;
        if let Some(term) = source.terms().get(SUPPRESSED)? {
            suppressed.insert_term(&source, &term)?;
        }
        let sort_keys = Default::default();
        Ok(Self { reader, biblionumbers, changed, years, title_lengths, suppressed, sort_keys })
    }

    /// The sort keys by title (0) or by author (1).
    pub fn sort_keys(&self, which: usize) -> tantivy::Result<Option<&BytesColumn>> {
        let cell = &self.sort_keys[which];
        if let Some(column) = cell.get() {
            return Ok(column.as_ref());
        }
        let column = self.reader.fast_fields().bytes([SORT_TITLE, SORT_AUTHOR][which])?;
        Ok(cell.get_or_init(|| column).as_ref())
    }
}
