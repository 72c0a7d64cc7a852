//! The two threads that work for a server's roll. Each ends when the roll is dropped.

use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use super::{Number, Roll};
use crate::store::{self, Store, records};

const POLL: Duration = Duration::from_millis(100);

impl Roll {
    /// Reserves each block before it is needed, so that a build does not wait for somebody's write.
    pub fn work_in_background(self: &Arc<Self>) -> store::Result<()> {
        let roll = Arc::downgrade(self);
        let reserver = thread::spawn(move || {
            while roll.upgrade().map(|roll| roll.reserve_ahead()).is_some() {
                thread::park();
            }
        });
        self.reserver.get_or_init(|| reserver.thread().clone());
        if self.store.is_shared() {
            let (roll, seen) = (Arc::downgrade(self), records::last_change(&self.store)?);
            thread::spawn(move || watch(&roll, seen));
        }
        Ok(())
    }
}

impl Drop for Roll {
    fn drop(&mut self) {
        self.reserver.get().inspect(|reserver| reserver.unpark());
    }
}

/// Another server may store a record whose FAUST number this server has reserved.
fn watch(roll: &Weak<Roll>, mut seen: u64) {
    while let Some(roll) = roll.upgrade() {
        // The connection pool logs it when the store is away.
        skip_numbers(&roll.store, &roll, &mut seen).ok();
        drop(roll);
        thread::sleep(POLL);
    }
}

fn skip_numbers(store: &Store, roll: &Roll, seen: &mut u64) -> store::Result<()> {
    let last = records::last_change(store)?;
    *seen = last.min(*seen);
    while *seen < last {
        let changes = records::changes_after(store, *seen, 256)?;
        *seen = changes.last().map_or(last, |(sequence, _)| *sequence);
        let numbers = changes.into_iter().flat_map(|(_, change)| change.faust_numbers);
        numbers.for_each(|number| roll.skip(Number(number)));
    }
    Ok(())
}
