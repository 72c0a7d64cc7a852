//! Lets one sync serve every writer that was waiting for it.

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::{Error, Result};

#[derive(Default)]
pub struct GroupCommit {
    state: Mutex<State>,
    synced: Condvar,
}

#[derive(Default)]
struct State {
    applied: u64,
    durable: u64,
    syncing: bool,
    /// After a failed sync nobody knows what is on disk, so no later sync may vouch for it.
    failure: Option<Error>,
}

impl GroupCommit {
    /// Notes that one more write has been applied.
    pub fn applied(&self) {
        self.state.lock().applied += 1;
    }

    /// Waits until every write applied so far is durable, running `sync` if nobody else is.
    pub fn settle(&self, sync: impl Fn() -> Result<()>) -> Result<()> {
        let mut state = self.state.lock();
        let wanted = state.applied;
        while state.durable < wanted {
            if let Some(failure) = &state.failure {
                return Err(failure.clone());
            }
            if state.syncing {
                self.synced.wait(&mut state);
                continue;
            }
            state.syncing = true;
            let covered = state.applied;
            match MutexGuard::unlocked(&mut state, &sync) {
                Ok(()) => state.durable = covered,
                Err(failure) => state.failure = Some(failure),
            }
            state.syncing = false;
            self.synced.notify_all();
        }
        Ok(())
    }
}
