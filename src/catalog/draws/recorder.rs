//! Notes draws in memory and writes them in the background, so that a build never waits for it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Once, Weak};
use std::time::Duration;

use parking_lot::Mutex;

use super::{Draw, pages};
use crate::faust::Number;
use crate::store::{self, Read, Store};

/// Half of the second that a crash may lose. The other half is for the write.
const PAUSE: Duration = Duration::from_millis(500);

type Draws = BTreeMap<Number, Arc<Draw>>;

pub struct Recorder {
    store: Store,
    /// Never held across a wait, so the async workers may take it.
    unwritten: Mutex<Unwritten>,
    /// Held for the whole of a write.
    writer: Mutex<()>,
    thread_started: Once,
}

#[derive(Default)]
struct Unwritten {
    waiting: Draws,
    /// Each different one among them. A busy client's numbers of one second all share one.
    distinct: BTreeSet<Arc<Draw>>,
    /// Kept until the store has them, so that they can be found meanwhile, and tried again.
    being_written: Arc<Draws>,
}

impl Unwritten {
    fn add(&mut self, number: Number, draw: Draw) {
        let shared = self.distinct.get(&draw).cloned().unwrap_or_else(|| {
            let new = Arc::new(draw);
            self.distinct.insert(new.clone());
            new
        });
        self.waiting.insert(number, shared);
    }
}

impl Recorder {
    pub fn new(store: Store) -> Arc<Self> {
        let (unwritten, writer) = Default::default();
        Arc::new(Self { store, unwritten, writer, thread_started: Once::new() })
    }

    /// Does not block.
    pub fn note(self: &Arc<Self>, number: Number, draw: Draw) {
        self.unwritten.lock().add(number, draw);
        self.thread_started.call_once(|| {
            let recorder = Arc::downgrade(self);
            std::thread::spawn(move || keep_flushing(&recorder));
        });
    }

    /// `store` is the recorder's own, or a transaction on it.
    pub fn find(&self, store: &dyn Read, number: Number) -> store::Result<Option<Draw>> {
        // Memory first: a draw moves from there to the store, and never back.
        let noted = {
            let Unwritten { waiting, being_written, .. } = &*self.unwritten.lock();
            waiting.get(&number).or_else(|| being_written.get(&number)).map(|it| Draw::clone(it))
        };
        if noted.is_some() { Ok(noted) } else { pages::find(store, number) }
    }

    /// Writes all that has been noted. It must not be called inside a transaction.
    pub fn flush(&self) -> store::Result<()> {
        let _alone = self.writer.lock();
        let draws = {
            let Unwritten { waiting, distinct, being_written } = &mut *self.unwritten.lock();
            distinct.clear();
            Arc::make_mut(being_written).append(waiting);
            being_written.clone()
        };
        if !draws.is_empty() {
            self.store.transact(|transaction| pages::add(transaction, &draws))?;
            self.unwritten.lock().being_written = Arc::default();
        }
        Ok(())
    }
}

fn keep_flushing(recorder: &Weak<Recorder>) {
    let mut was_failing = false;
    loop {
        std::thread::sleep(PAUSE);
        let Some(recorder) = recorder.upgrade() else { return };
        let outcome = recorder.flush();
        if let (Err(cause), false) = (&outcome, was_failing) {
            tracing::warn!("who drew the latest numbers is not stored yet: {cause}");
        }
        was_failing = outcome.is_err();
    }
}
