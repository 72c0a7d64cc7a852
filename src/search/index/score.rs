//! Scores hits by BM25F, within the tiers that the query's ranking names.
//!
//! tantivy's own BM25 scores one field at a time, and counts deleted documents, so a merge of
//! segments would reorder a result between two pages of it. Here a score depends only on the record
//! and on how many live records have each word.

use tantivy::DocId;
use tantivy::schema::IndexRecordOption::WithFreqs;

use super::snapshot::{Segment, Snapshot};
use super::{document, matching};
use crate::search::Error;
use crate::search::definition::DEFINITION;
use crate::search::query::{Node, Probe, Query, RankedWord, Ranking};

/// The weighted count at which a word has half of what it can score. BM25 calls it k1.
const SATURATION: f32 = 4.0;
/// How much a long title dilutes its words. BM25 calls it b.
const DILUTION: f32 = 0.75;
const USUAL_TITLE_WORDS: f32 = 10.0;
const VARIANT_WEIGHT: f32 = 0.5;

pub struct Scorer {
    ranking: Ranking,
    /// For each word of the ranking, its inverse document frequency.
    rarities: Vec<f32>,
}

/// How one word occurs in one hit.
#[derive(Clone, Copy, Default)]
struct Occurrence {
    weighted_count: f32,
    /// It is in a title, a name or a subject.
    is_prominent: bool,
}

impl Scorer {
    pub fn new(snapshot: &Snapshot, query: &Query) -> Result<Self, Error> {
        let ranking = query.ranking();
        let rarity = |word: &RankedWord| {
            let probes = word.sources.iter().flat_map(|source| {
                word.spellings.iter().map(|spelling| Probe::Term(*source, spelling.clone()))
            });
            let having = matching::count(snapshot, &Node::AnyOf(probes.collect()), query.audience)?;
            let rarity = ((snapshot.records() as f32 + 1.0) / (having as f32 + 0.5)).ln();
            // In steps, so that a save of some other record hardly ever changes an order.
            Ok((rarity * 4.0).ceil().max(1.0) / 4.0)
        };
        let rarities = match ranking.words.len() {
            // There is nothing to weigh a lone word against.
            1 => vec![1.0],
            _ => ranking.words.iter().map(rarity).collect::<Result<_, Error>>()?,
        };
        Ok(Self { ranking, rarities })
    }

    /// A number for each hit, higher for a better match. The hits are in rising order.
    pub fn scores(&self, segment: &Segment, hits: &[DocId]) -> Result<Vec<u64>, Error> {
        let mut sums = vec![0.0_f32; hits.len()];
        for (word, rarity) in self.ranking.words.iter().zip(&self.rarities) {
            for (sum, it) in sums.iter_mut().zip(occurrences(segment, hits, word)?) {
                // The share stays below 1, so no number of mentions in notes outweighs a title.
                let share = it.weighted_count / (it.weighted_count + SATURATION);
                *sum += rarity * (share + f32::from(it.is_prominent));
            }
        }
        let tiers = self.ranking.tiers.iter().map(|tier| matching::evaluate(segment, tier));
        let tiers = tiers.collect::<Result<Vec<_>, _>>()?;
        let score = |(hit, sum): (&DocId, f32)| {
            let below = tiers.iter().skip_while(|tier| !tier.contains(*hit)).count();
            // The bits of a positive float sort as the float does.
            (below as u64) << 32 | u64::from(sum.to_bits())
        };
        Ok(hits.iter().zip(sums).map(score).collect())
    }
}

fn occurrences(
    segment: &Segment,
    hits: &[DocId],
    word: &RankedWord,
) -> Result<Vec<Occurrence>, Error> {
    let (contents, mut found) = (&segment.contents, vec![Occurrence::default(); hits.len()]);
    for &id in &word.sources {
        let source = contents.reader.inverted_index(document::field(id))?;
        let weight = DEFINITION.sources[id].weight;
        let dilution = |hit| match id == DEFINITION.main_title {
            true => {
                let length = contents.title_lengths.first(hit).unwrap_or(0) as f32;
                1.0 - DILUTION + DILUTION * length / USUAL_TITLE_WORDS
            }
            false => 1.0,
        };
        for (rank, spelling) in word.spellings.iter().enumerate() {
            let worth = f32::from(weight) * if rank == 0 { 1.0 } else { VARIANT_WEIGHT };
            matching::each_term_like(&source, spelling, |term| {
                let mut blocks = source.read_block_postings_from_terminfo(term, WithFreqs)?;
                let mut next = 0;
                while !blocks.docs().is_empty() && next < hits.len() {
                    for (&document, &count) in blocks.docs().iter().zip(blocks.freqs()) {
                        next += count_below(&hits[next..], document);
                        if hits.get(next) == Some(&document) {
                            found[next].weighted_count += worth * count as f32 / dilution(document);
                            found[next].is_prominent |= weight > 1;
                        }
                    }
                    blocks.advance();
                }
                Ok(())
            })?;
        }
    }
    Ok(found)
}

/// A galloping search, because the answer is usually small.
fn count_below(sorted: &[DocId], document: DocId) -> usize {
    let mut reach = 1;
    while reach < sorted.len() && sorted[reach] < document {
        reach *= 2;
    }
    sorted[..reach.min(sorted.len())].partition_point(|other| *other < document)
}
