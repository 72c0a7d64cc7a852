//! Keeps one runaway client from emptying the roll.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use compact_str::CompactString;
use parking_lot::Mutex;

const HOUR: Duration = Duration::from_secs(3600);

/// For each library, the time by which its draws so far will have been earned back.
#[derive(Default)]
pub struct DrawLimit(Mutex<HashMap<CompactString, Instant>>);

impl DrawLimit {
    /// Counts one draw, or says in how many whole seconds one will be allowed.
    pub fn take(&self, library: &str, per_hour: u32) -> Result<(), Duration> {
        let Some(cost) = HOUR.checked_div(per_hour) else { return Ok(()) };
        let mut libraries = self.0.lock();
        let now = Instant::now();
        let earned_back = libraries.entry(library.into()).or_insert(now);
        let debt = earned_back.saturating_duration_since(now) + cost;
        if debt > HOUR {
            return Err(Duration::from_secs((debt - HOUR).as_secs() + 1));
        }
        *earned_back = now + debt;
        Ok(())
    }

    pub fn clear(&self) {
        self.0.lock().clear();
    }

    /// Uncounts a draw that gave no number.
    pub fn give_back(&self, library: &str, per_hour: u32) {
        if let Some(cost) = HOUR.checked_div(per_hour)
            && let Some(earned_back) = self.0.lock().get_mut(library)
        {
            *earned_back = earned_back.checked_sub(cost).unwrap_or(*earned_back);
        }
    }
}
