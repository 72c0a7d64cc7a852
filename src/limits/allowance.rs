//! What one request holds of the server's capacity, and whether it is to stop.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::{Capacity, Exceeded, Lane, Slot};

/// A body or a reply of up to this size is never charged. Every connection may hold one.
const FREE_IN_TRANSIT: usize = 64 << 10;
/// The same for a handler's working memory, of which there are only as many as there are threads.
const FREE_AT_WORK: usize = 2 << 20;

thread_local! {
    static CURRENT: RefCell<Option<Arc<Allowance>>> = const { RefCell::new(None) };
}

/// Gives its memory back when it is dropped.
pub struct Allowance {
    capacity: Arc<Capacity>,
    lane: Lane,
    exceeded: OnceLock<Exceeded>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    slot: Option<Slot>,
    /// What has been reserved until the handler ends.
    kept: usize,
    /// The largest of the things that are held one after another.
    passing: usize,
    /// What the budget has been charged.
    charged: usize,
    /// The request has changed something, so it must be answered whatever that takes.
    has_written: bool,
}

impl Allowance {
    pub fn new(capacity: Arc<Capacity>, lane: Lane) -> Self {
        Self { capacity, lane, exceeded: OnceLock::new(), state: Mutex::default() }
    }

    /// Makes every further [`check`] fail. Later calls are ignored: the first cause stands.
    pub fn stop(&self, cause: Exceeded) -> Exceeded {
        *self.exceeded.get_or_init(|| cause)
    }

    /// Why the handler's own answer must not be sent, if it must not.
    pub fn exceeded(&self) -> Option<Exceeded> {
        self.exceeded.get().copied().filter(|_| !self.state.lock().has_written)
    }

    /// Charges for a body of which this many bytes have arrived.
    pub fn receive(&self, bytes: usize) -> Result<(), Exceeded> {
        let mut state = self.state.lock();
        state.kept = bytes;
        self.charge(&mut state, bytes, FREE_IN_TRANSIT)
    }

    /// Gives back the working memory, and charges for a reply until the allowance is dropped.
    pub fn send(&self, bytes: usize) -> Result<(), Exceeded> {
        let mut state = self.state.lock();
        // A build writes nothing to the store, but has spent a number.
        state.has_written |= !self.lane.only_reads();
        self.charge(&mut state, bytes, FREE_IN_TRANSIT)
    }

    /// Runs blocking work under this allowance, and then gives up the slot.
    pub fn run<T>(self: &Arc<Self>, slot: Slot, work: impl FnOnce() -> T) -> T {
        /// Also cleans up after a panic, because the thread goes on to other requests.
        struct Leave;
        impl Drop for Leave {
            fn drop(&mut self) {
                if let Some(allowance) = CURRENT.take() {
                    allowance.state.lock().slot = None;
                }
            }
        }
        self.state.lock().slot = Some(slot);
        CURRENT.set(Some(self.clone()));
        let _leave = Leave;
        work()
    }

    fn grow(&self, change: impl FnOnce(&mut State)) -> Result<(), Exceeded> {
        let mut state = self.state.lock();
        change(&mut state);
        let bytes = state.kept.saturating_add(state.passing);
        // A body that was charged on its way in stays so.
        let free = if state.charged > 0 { 0 } else { FREE_AT_WORK };
        self.charge(&mut state, bytes, free)
    }

    fn charge(&self, state: &mut State, bytes: usize, free: usize) -> Result<(), Exceeded> {
        let charge = if bytes <= free { 0 } else { bytes.min(self.capacity.largest_share()) };
        if state.has_written {
            self.capacity.change(state.charged, charge);
        } else if charge != state.charged && !self.capacity.try_change(state.charged, charge) {
            return Err(self.stop(Exceeded::Memory));
        }
        state.charged = charge;
        Ok(())
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        self.capacity.change(self.state.get_mut().charged, 0);
    }
}

fn ask(question: impl FnOnce(&Allowance) -> Result<(), Exceeded>) -> Result<(), Exceeded> {
    CURRENT.with_borrow(|current| current.as_deref().map_or(Ok(()), question))
}

/// Fails once the request is past its deadline, has lost its client or has been refused memory.
/// It is cheap enough to call for each record of a scan.
pub fn check() -> Result<(), Exceeded> {
    ask(|allowance| allowance.exceeded().map_or(Ok(()), Err))
}

/// Charges for memory that the request keeps until its handler ends.
pub fn reserve(bytes: usize) -> Result<(), Exceeded> {
    ask(|allowance| allowance.grow(|state| state.kept = state.kept.saturating_add(bytes)))
}

/// Charges for one of several things that are held in turn, such as the records of a scan. Only the
/// largest counts.
pub fn hold(bytes: usize) -> Result<(), Exceeded> {
    ask(|allowance| allowance.grow(|state| state.passing = state.passing.max(bytes)))
}

/// The same for things that are collected with no limit on their number, such as a head's volumes.
/// `bytes` is their sum so far. Past one request's share it fails even on an idle server.
pub fn hold_collected(bytes: usize) -> Result<(), Exceeded> {
    ask(|allowance| match bytes > allowance.capacity.largest_share() {
        true => Err(allowance.stop(Exceeded::TooLarge)),
        false => Ok(()),
    })?;
    hold(bytes)
}

/// From now on the request is refused nothing, since a refusal says that nothing has changed. A
/// request that only reads may still be refused: all that it writes is its session's last use.
pub fn note_write() {
    CURRENT.with_borrow(|current| {
        if let Some(allowance) = current.as_ref().filter(|it| !it.lane.only_reads()) {
            allowance.state.lock().has_written = true;
        }
    });
}

/// Lends the request's slot to others during a wait that has a limit of its own. After a failure
/// the request is all but over, and does not queue for the slot again.
pub fn without_slot<T, E>(wait: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    let Some(allowance) = CURRENT.with_borrow(Clone::clone) else { return wait() };
    allowance.state.lock().slot = None;
    let outcome = wait()?;
    let slot = tokio::runtime::Handle::current().block_on(allowance.capacity.slot(allowance.lane));
    allowance.state.lock().slot = Some(slot);
    Ok(outcome)
}

/// The bytes of the budget that are in use, and the number of searches that are running.
pub fn readings() -> Option<[u64; 2]> {
    let capacity = CURRENT.with_borrow(|current| Some(current.as_ref()?.capacity.clone()))?;
    Some([capacity.used() as u64, capacity.searches_running() as u64])
}
