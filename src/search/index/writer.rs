//! One tantivy index: opening and checking it, adding records, and committing.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use tantivy::directory::{META_LOCK, RamDirectory};
use tantivy::index::{SegmentComponent, SegmentMeta};
use tantivy::indexer::{IndexWriterOptions, LogMergePolicy, MergePolicy};
use tantivy::{Directory, IndexMeta, IndexSettings, IndexWriter, Term};

use super::document::{Builder, FIELDS, SCHEMA};
use super::folder::{Fingerprint, Folder, MANAGED, META};
use super::mark::Mark;
use super::snapshot::Snapshot;
use super::tokens::{FoldedTokenizer, TOKENIZER};
use crate::store::records::Stored;

const MEMORY_BYTES: usize = 40 << 20;
/// tantivy bounds its queue by count, so this is what bounds it when records are huge.
const MOST_UNCOMMITTED_BYTES: usize = 96 << 20;

pub struct Writer {
    index: tantivy::Index,
    folder: Option<Folder>,
    /// tantivy's writer has threads and buffers, so there is one only while records change.
    at_work: Option<IndexWriter>,
    builder: Builder,
    snapshot: Arc<Snapshot>,
    files: HashMap<PathBuf, Option<Fingerprint>>,
    /// No record above this one is in the index, so none needs deleting.
    highest: u64,
    uncommitted_bytes: usize,
    /// `None` until a build is complete.
    pub committed: Option<Mark>,
}

impl Writer {
    /// An empty index in place of whatever was there. Without a folder it is in memory.
    pub fn create(folder: Option<Folder>) -> Result<Self> {
        let directory: Box<dyn Directory> = match &folder {
            Some(folder) => folder.clear(&HashSet::new()).map(|()| Box::new(folder.clone()))?,
            None => Box::new(RamDirectory::create()),
        };
        Ok(Self::on(
            tantivy::Index::create(directory, SCHEMA.clone(), IndexSettings::default())?,
            folder,
        ))
    }

    /// Nothing is synced, so every file's checksum is tested first.
    pub fn open(folder: Folder) -> Result<Self> {
        ensure!(folder.exists(Path::new(META))?, "it is missing");
        let mut writer = Self::on(tantivy::Index::open(folder.clone())?, Some(folder.clone()));
        let metas = writer.index.load_metas()?;
        ensure!(metas.schema == *SCHEMA, "it was made by another version of marcsmith");
        let mut files: HashSet<_> = metas.segments.iter().flat_map(files_of).collect();
        for file in &files {
            ensure!(
                writer.index.directory().validate_checksum(file)?,
                "{} is damaged",
                file.display()
            );
        }
        files.extend([META, MANAGED].map(PathBuf::from));
        folder.clear(&files)?;
        writer.committed =
            Some(serde_json::from_str(metas.payload.as_ref().context("it was never finished")?)?);
        writer.adopt(&metas)?;
        writer.highest = writer.snapshot.highest_biblionumber();
        Ok(writer)
    }

    fn on(mut index: tantivy::Index, folder: Option<Folder>) -> Self {
        index.tokenizers().register(TOKENIZER, FoldedTokenizer::default());
        index.settings_mut().docstore_compress_dedicated_thread = false;
        let (builder, snapshot, files) = Default::default();
        Self {
            index,
            folder,
            at_work: None,
            builder,
            snapshot,
            files,
            highest: 0,
            uncommitted_bytes: 0,
            committed: None,
        }
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.clone()
    }

    pub fn remove(&mut self, biblionumber: u64) -> Result<()> {
        if biblionumber <= self.highest {
            self.work()?.delete_term(Term::from_field_u64(FIELDS.biblionumber, biblionumber));
        }
        Ok(())
    }

    pub fn add(&mut self, stored: &Stored) -> Result<()> {
        let (document, size) = self.builder.build(stored);
        if self.work()?.add_document(document).is_err() {
            // The indexing thread has stopped, and only a commit tells why.
            self.work()?.prepare_commit()?;
            anyhow::bail!("the indexing thread has stopped");
        }
        self.highest = self.highest.max(stored.biblionumber);
        self.uncommitted_bytes += size;
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.uncommitted_bytes > MOST_UNCOMMITTED_BYTES
    }

    pub fn commit(&mut self, mark: Option<Mark>) -> Result<()> {
        let mut commit = self.work()?.prepare_commit()?;
        if let Some(mark) = &mark {
            commit.set_payload(&serde_json::to_string(mark)?);
        }
        commit.commit()?;
        (self.committed, self.uncommitted_bytes) = (mark, 0);
        self.reload()
    }

    /// Gives back the threads and buffers, unless segments are still being merged.
    pub fn rest(&mut self) -> Result<()> {
        if self.at_work.is_some()
            && merge_policy()
                .compute_merge_candidates(&self.index.searchable_segment_metas()?)
                .is_empty()
            && let Some(writer) = self.at_work.take()
        {
            writer.wait_merging_threads()?;
            self.builder = Builder::default();
            self.reload()?;
        }
        Ok(())
    }

    /// Whether the files are as this writer left them.
    pub fn is_untouched(&self) -> bool {
        let Some(folder) = &self.folder else { return true };
        let unchanged = |file: &PathBuf| {
            let now = folder.fingerprint(file);
            now.is_some() && self.files.get(file).is_none_or(|then| *then == now)
        };
        let check =
            |metas: IndexMeta| metas.segments.iter().flat_map(files_of).all(|it| unchanged(&it));
        folder.is_in_place() && self.metas().is_ok_and(check)
    }

    /// While the result is held, no merge removes the files that it names.
    fn metas(&self) -> Result<IndexMeta> {
        let _no_removals = self.index.directory().acquire_lock(&META_LOCK)?;
        Ok(self.index.load_metas()?)
    }

    fn reload(&mut self) -> Result<()> {
        self.adopt(&self.metas()?)
    }

    fn adopt(&mut self, metas: &IndexMeta) -> Result<()> {
        self.snapshot = Arc::new(self.snapshot.succeed(&self.index, &metas.segments)?);
        if let Some(folder) = &self.folder {
            let entry = |file: PathBuf| {
                let fingerprint =
                    self.files.get(&file).copied().unwrap_or_else(|| folder.fingerprint(&file));
                (file, fingerprint)
            };
            self.files = metas.segments.iter().flat_map(files_of).map(entry).collect();
        }
        Ok(())
    }

    fn work(&mut self) -> Result<&mut IndexWriter> {
        match &mut self.at_work {
            Some(writer) => Ok(writer),
            none => {
                let options = IndexWriterOptions::builder().memory_budget_per_thread(MEMORY_BYTES);
                let writer =
                    self.index.writer_with_options(options.num_merge_threads(1).build())?;
                writer.set_merge_policy(Box::new(merge_policy()));
                Ok(none.insert(writer))
            }
        }
    }
}

/// tantivy's threads outlive its writer, and would write into the folder of the next index.
impl Drop for Writer {
    fn drop(&mut self) {
        if let Some(writer) = self.at_work.take() {
            writer.wait_merging_threads().ok();
        }
    }
}

fn merge_policy() -> LogMergePolicy {
    let mut policy = LogMergePolicy::default();
    // So that a trickle of saves does not rewrite thousands of records every few seconds.
    policy.set_min_layer_size(200);
    // A merge's memory grows with its size, and a search hardly minds a few more segments.
    policy.set_max_docs_before_merge(20_000);
    policy.set_del_docs_ratio_before_merge(0.5);
    policy
}

fn files_of(segment: &SegmentMeta) -> impl Iterator<Item = PathBuf> {
    use SegmentComponent::{Delete, FastFields, FieldNorms, Positions, Postings, Store, Terms};
    let parts = [Postings, Positions, Terms, FastFields, FieldNorms, Store].into_iter();
    parts.chain(segment.has_deletes().then_some(Delete)).map(|part| segment.relative_path(part))
}
