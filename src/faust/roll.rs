//! Reserves a block of stems durably, then issues from memory.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;
use std::thread::Thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::ledger::Ledger;
use super::reserved::Reserved;
use super::stem::count_numbers;
use super::{Number, NumberRange};
use crate::messages::{self, Message};
use crate::store::{self, Read, Span, Store, Table, Transaction};

const SMALLEST_BLOCK: u64 = 8;
const LARGEST_BLOCK: u64 = 262_144;
/// A block should last about this long. That bounds what a crash wastes, and half of it is how long
/// a write may hold the store before builds wait.
const BLOCK_LIFE: Duration = Duration::from_secs(2);

#[derive(Debug, thiserror::Error)]
#[error("{}", self.message().english())]
pub enum DrawError {
    UsedUp(NumberRange),
    NoRange,
    /// The store was restored or recovered, and does not know how far its numbers have come.
    Suspended,
    /// The store is a copy of another site, which has numbers in this range.
    Foreign(NumberRange),
    Closed,
    Store(store::Error),
}

impl DrawError {
    pub fn message(&self) -> Message {
        match self {
            Self::UsedUp(range) => messages::range_used_up(range),
            Self::NoRange => messages::no_range(),
            Self::Suspended => messages::roll_suspended(),
            Self::Foreign(range) => messages::range_is_foreign(range),
            Self::Closed => messages::server_stopping(),
            Self::Store(cause) => cause.to_string().into(),
        }
    }
}

impl From<store::Error> for DrawError {
    fn from(cause: store::Error) -> Self {
        Self::Store(cause)
    }
}

pub struct Status {
    pub range: NumberRange,
    /// How many numbers the range holds.
    pub size: u64,
    pub left: u64,
    pub next: Option<Number>,
    /// Why it issues nothing from this range, though numbers may be left.
    pub bar: Option<DrawError>,
    /// The first and last number of each interval that is spent, under any range.
    pub spent: Vec<(Number, Number)>,
}

pub struct Roll {
    pub(super) store: Store,
    range: Option<NumberRange>,
    /// Never held across a wait, so the async workers may take it.
    reserved: Mutex<Reserved>,
    /// Held by whoever is reserving or releasing.
    demand: Mutex<Demand>,
    /// The thread that reserves ahead, in a server.
    pub(super) reserver: OnceLock<Thread>,
}

#[derive(Default)]
struct Demand {
    block_size: u64,
    reserved: Option<Instant>,
    /// When the store last failed us. Whoever was waiting then need not wait for it in turn.
    failure: Option<(Instant, store::Error)>,
    /// The log warns when no more than this many numbers are left.
    warn_at: u64,
    closed: bool,
}

impl Roll {
    /// With no range given, the roll goes on with the one that a server last started with.
    pub fn open(store: Store, range: Option<NumberRange>) -> store::Result<Self> {
        let ledger = store.transact(|transaction| {
            let mut ledger = Ledger::load(transaction)?;
            let has_come_apart = match ledger.add_counter(&store) {
                // The store can then only be read, so nothing is issued.
                Err(store::Error::Unavailable(_)) => false,
                outcome => outcome?,
            };
            let is_known = |range: NumberRange| ledger.known.gaps(range.stems()).is_empty();
            let new_range = range.filter(|it| ledger.range != Some(*it) || !is_known(*it));
            if let Some(range) = new_range {
                ledger.range = Some(range);
                ledger.known.add(range.stems());
            }
            if has_come_apart || new_range.is_some() {
                ledger.save_both(&store, transaction)?;
            }
            Ok::<_, store::Error>(ledger)
        })?;
        if let Some(bar) = range.and_then(|range| ledger.bar(range)) {
            tracing::warn!("{bar}");
        }
        let range = NumberRange::in_force(ledger.range, store.identity().environment);
        let warn_at = range.map_or(0, |range| count_numbers(&range.stems()).div_ceil(5));
        let demand = Demand { block_size: SMALLEST_BLOCK, warn_at, ..Demand::default() }.into();
        Ok(Self { store, range, reserved: Mutex::default(), demand, reserver: OnceLock::new() })
    }

    /// The next number, if it can be had without waiting for the disk.
    pub fn draw_reserved(&self) -> Option<Number> {
        let mut reserved = self.reserved.lock();
        let number = reserved.draw()?;
        if let Some(reserver) = self.reserver.get().filter(|_| reserved.is_low()) {
            reserver.unpark();
        }
        Some(number)
    }

    /// A failure is left for the draw that finds no number in hand to meet and report.
    pub(super) fn reserve_ahead(&self) {
        let mut demand = self.demand.lock();
        if !demand.closed && self.reserved.lock().is_low() {
            demand.unless_failed_since(Instant::now(), |demand| self.reserve(demand)).ok();
        }
    }

    /// The next number. It may block, and must not be called inside a transaction.
    pub fn draw(&self) -> Result<Number, DrawError> {
        if let Some(number) = self.draw_reserved() {
            return Ok(number);
        }
        let arrived = Instant::now();
        let mut demand = self.demand.lock();
        loop {
            match self.draw_reserved() {
                Some(number) => return Ok(number),
                None if demand.closed => return Err(DrawError::Closed),
                None => demand.unless_failed_since(arrived, |demand| self.reserve(demand))?,
            }
        }
    }

    /// Notes that a record has this number, so that it is never issued.
    pub fn withhold(&self, transaction: &mut Transaction<'_>, number: Number) {
        transaction.put_faust_number(number.0);
        self.skip(number);
    }

    /// Keeps a number that is already noted in the store out of those in hand.
    pub fn skip(&self, number: Number) {
        self.reserved.lock().skip(number);
    }

    /// Forgets every number that was issued. Only the reset of a disposable `test` store may.
    pub fn start_over(&self) -> store::Result<()> {
        let _alone = self.demand.lock();
        *self.reserved.lock() = Reserved::default();
        self.store.transact(|transaction| {
            Ledger { used: Default::default(), ..Ledger::load(transaction)? }
                .save_both(&self.store, transaction)
        })
    }

    /// Gives back what is reserved, so that a clean stop wastes nothing.
    pub fn close(&self) -> store::Result<()> {
        let mut demand = self.demand.lock();
        demand.closed = true;
        let rest = std::mem::take(&mut *self.reserved.lock());
        if rest.stems().next().is_none() {
            return Ok(());
        }
        self.store.transact(|transaction| {
            let mut ledger = Ledger::load(transaction)?;
            rest.stems().for_each(|stems| ledger.used.remove(stems));
            ledger.save_both(&self.store, transaction)
        })
    }

    /// How many numbers can be issued, without looking for those that stored records have.
    pub fn left(&self) -> store::Result<u64> {
        let Some(range) = self.range else { return Ok(0) };
        let (ledger, reached) = self.ledger_without_reserved()?;
        let free =
            if ledger.bar(range).is_some() { Vec::new() } else { ledger.free(range, reached) };
        Ok(free.iter().map(count_numbers).sum())
    }

    /// The exact state, or `None` if no server has given the roll a range.
    pub fn status(&self) -> store::Result<Option<Status>> {
        let Some(range) = self.range else { return Ok(None) };
        let (ledger, reached) = self.ledger_without_reserved()?;
        let (mut left, mut next) = (0, None);
        for gap in ledger.free(range, reached) {
            let stored = stored_numbers(&self.store, &gap)?;
            left += count_numbers(&gap) - stored.len() as u64;
            next = next.or_else(|| {
                gap.filter_map(Number::from_stem).find(|number| !stored.contains(number))
            });
        }
        let ends = |stems: &Range<u64>| {
            let mut numbers = stems.clone().filter_map(Number::from_stem);
            let first = numbers.next()?;
            Some((first, numbers.next_back().unwrap_or(first)))
        };
        let spent = ledger.used.intervals().iter().filter_map(ends).collect();
        let (size, bar) = (count_numbers(&range.stems()), ledger.bar(range));
        Ok(Some(Status { range, size, left, next, bar, spent }))
    }

    /// The ledger as if what is reserved were given back, and where the next number comes from.
    fn ledger_without_reserved(&self) -> store::Result<(Ledger, u64)> {
        let mut ledger = Ledger::load(&self.store)?;
        let reserved = self.reserved.lock();
        reserved.stems().for_each(|stems| ledger.used.remove(stems));
        Ok((ledger, reserved.position()))
    }

    fn reserve(&self, demand: &mut Demand) -> Result<(), DrawError> {
        let range = self.range.ok_or(DrawError::NoRange)?;
        let (size, reached) = (demand.next_block_size(), self.reserved.lock().latest_start());
        let outcome = self.store.transact(|transaction| {
            let mut ledger = Ledger::load(transaction)?;
            if let Some(bar) = ledger.bar(range) {
                return Err(bar);
            }
            let free = ledger.free(range, reached);
            let gap = free.first().ok_or(DrawError::UsedUp(range))?;
            let left: u64 = free.iter().map(count_numbers).sum();
            // Near the end, neither a crash nor one server of several may take what remains.
            let size = size.min(left / 20 + 1);
            let stems = gap.start..gap.end.min(gap.start + size);
            // No save runs now, and each later one sees the block, so no stored number slips through.
            let withheld = stored_numbers(transaction, &stems)?;
            self.reserved.lock().expect(stems.clone(), withheld);
            ledger.used.add(stems);
            ledger.save_both(&self.store, transaction)?;
            Ok::<_, DrawError>(left)
        });
        self.reserved.lock().settle(outcome.is_ok());
        let left = outcome?;
        (demand.block_size, demand.reserved) = (size, Some(Instant::now()));
        if left <= demand.warn_at {
            tracing::warn!("only {left} FAUST numbers are left in {range}; get a new range soon");
            demand.warn_at = left / 2;
        }
        Ok(())
    }
}

impl Demand {
    fn next_block_size(&self) -> u64 {
        let pace = |reserved: Instant| BLOCK_LIFE.div_duration_f64(reserved.elapsed()).min(2.0);
        let size = self.block_size as f64 * self.reserved.map_or(1.0, pace);
        (size as u64).clamp(SMALLEST_BLOCK, LARGEST_BLOCK)
    }

    fn unless_failed_since(
        &mut self,
        arrived: Instant,
        reserve: impl FnOnce(&mut Self) -> Result<(), DrawError>,
    ) -> Result<(), DrawError> {
        if let Some((_, failure)) = self.failure.as_ref().filter(|(at, _)| *at > arrived) {
            return Err(failure.clone().into());
        }
        reserve(self).inspect_err(|error| {
            if let DrawError::Store(failure) = error {
                self.failure = Some((Instant::now(), failure.clone()));
            }
        })
    }
}

/// The numbers among these stems that the roll could issue, but stored records have.
fn stored_numbers(store: &dyn Read, stems: &Range<u64>) -> store::Result<BTreeSet<Number>> {
    let key = |stem: u64| (stem * 10).to_be_bytes().to_vec();
    let mut numbers = BTreeSet::new();
    for entry in store::entries(
        store,
        Table::Numbers,
        Span { from: key(stems.start), to: Some(key(stems.end)) },
    ) {
        numbers.extend(Number::from_stem(store::trailing_number(&entry?.0)? / 10));
    }
    Ok(numbers)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded::cases(64))]

        /// Each life has its own range, stores a record's number midway, and ends in a stop or a crash.
        #[test]
        fn no_number_comes_twice_and_a_clean_stop_wastes_none(
            lives in prop::collection::vec((0..600_u64, 0..600_u64, 0..30_usize, 0..60_u64, prop::bool::weighted(0.8)), 1..8),
        ) {
            let store = Store::ephemeral().unwrap();
            let (mut taken, mut crashed) = (BTreeSet::new(), false);
            for (offset, length, draws, stored, clean) in lives {
                let (first, last) = (20_000_000 + offset, 20_000_000 + offset + length);
                let roll = Roll::open(store.clone(), Some(format!("{first}..{last}").parse().unwrap())).unwrap();
                let inside = (first / 10..=last / 10).filter_map(Number::from_stem);
                let inside: Vec<_> = inside.filter(|number| (first..=last).contains(&number.0)).collect();
                for draw in 0..draws {
                    if let Some(number) = Number::from_stem(first / 10 + stored).filter(|_| draw == 1) {
                        store.transact(|transaction| {
                            roll.withhold(transaction, number);
                            Ok::<_, store::Error>(())
                        }).unwrap();
                        taken.insert(number);
                    }
                    if draw % 3 == 0 {
                        roll.reserve_ahead();
                    }
                    let free: Vec<_> = inside.iter().filter(|number| !taken.contains(*number)).copied().collect();
                    let (status, drawn) = (roll.status().unwrap().unwrap(), roll.draw().ok());
                    prop_assert_eq!(drawn, status.next);
                    if !crashed {
                        prop_assert_eq!((drawn, status.left), (free.first().copied(), free.len() as u64));
                    }
                    prop_assert!(drawn.is_none_or(|number| free.contains(&number) && taken.insert(number)));
                }
                if clean { roll.close().unwrap() } else { crashed = true }
            }
        }
    }
}
