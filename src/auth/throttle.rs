//! Keeps password checks from taking the whole machine, and guessing from being quick.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::{Denied, LoginName};

const FREE_FAILURES: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(125);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(5);
const FORGOTTEN_AFTER: Duration = Duration::from_secs(600);
/// Each waiting check holds a thread, and other work needs the rest of the pool.
const MOST_WAITING: usize = 256;
const MOST_WAITING_AFTER_FAILURES: usize = 32;
const MOST_COUNTED: usize = 10_000;

/// Failures count for one name from one address, so that nobody can lock out a user elsewhere.
type Source = (IpAddr, Option<LoginName>);

pub struct Throttle {
    state: Mutex<State>,
    turn: Condvar,
    most_running: usize,
}

#[derive(Default)]
struct State {
    running: Vec<Source>,
    waiting: usize,
    /// How many in a row, and when the latest was.
    failures: HashMap<Source, (u32, Instant)>,
}

impl State {
    fn paused_until(&self, source: &Source) -> Option<Instant> {
        let (count, latest) =
            self.failures.get(source).filter(|(_, latest)| latest.elapsed() < FORGOTTEN_AFTER)?;
        let doublings = count.checked_sub(FREE_FAILURES)?.min(8);
        Some(*latest + (FIRST_PAUSE * (1 << doublings)).min(LONGEST_PAUSE))
    }

    fn count_failure(&mut self, source: Source) {
        if self.failures.len() >= MOST_COUNTED {
            self.failures.retain(|_, (_, latest)| latest.elapsed() < LONGEST_WAIT);
        }
        let earlier =
            self.failures.get(&source).filter(|(_, latest)| latest.elapsed() < FORGOTTEN_AFTER);
        let count = earlier.map_or(1, |(count, _)| count.saturating_add(1));
        self.failures.insert(source, (count, Instant::now()));
    }
}

impl Throttle {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            state: Mutex::default(),
            turn: Condvar::new(),
            most_running: (cores / 2).clamp(1, 8),
        }
    }

    /// Runs `check` when it is this source's turn, and counts its answer.
    pub fn attempt(
        &self,
        peer: IpAddr,
        name: Option<LoginName>,
        check: impl FnOnce() -> bool,
    ) -> Result<(), Denied> {
        let source = (peer, name);
        let mut state = self.state.lock();
        self.wait_for_turn(&mut state, &source)?;
        state.running.push(source.clone());
        let right = MutexGuard::unlocked(&mut state, check);
        state.running.retain(|other| *other != source);
        self.turn.notify_all();
        if right {
            state.failures.remove(&source);
            return Ok(());
        }
        state.count_failure(source);
        Err(Denied::Wrong)
    }

    pub fn forgive(&self) {
        self.state.lock().failures.clear();
    }

    fn wait_for_turn(
        &self,
        state: &mut MutexGuard<'_, State>,
        source: &Source,
    ) -> Result<(), Denied> {
        let deadline = Instant::now() + LONGEST_WAIT;
        loop {
            let (now, pause) = (Instant::now(), state.paused_until(source));
            let paused = pause.filter(|until| *until > now);
            if paused.is_none()
                && state.running.len() < self.most_running
                && !state.running.contains(source)
            {
                return Ok(());
            }
            let room = if pause.is_some() { MOST_WAITING_AFTER_FAILURES } else { MOST_WAITING };
            if now >= deadline || state.waiting >= room {
                return Err(Denied::Busy);
            }
            state.waiting += 1;
            self.turn.wait_until(state, paused.map_or(deadline, |until| until.min(deadline)));
            state.waiting -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_failures_pause_only_their_own_source_until_a_success() {
        let throttle = Throttle::new();
        let (guesser, colleague) = (IpAddr::from([127, 0, 0, 2]), IpAddr::from([127, 0, 0, 3]));
        let paused = |peer| throttle.state.lock().paused_until(&(peer, None));
        for _ in 0..FREE_FAILURES {
            assert_eq!(paused(guesser), None);
            assert!(matches!(throttle.attempt(guesser, None, || false), Err(Denied::Wrong)));
        }
        let until = paused(guesser).unwrap();
        assert_eq!(paused(colleague), None);
        throttle.attempt(guesser, None, || Instant::now() >= until).unwrap();
        assert_eq!(paused(guesser), None);
    }

    #[test]
    fn each_further_failure_doubles_the_pause_up_to_a_second() {
        let (mut state, source) = (State::default(), (IpAddr::from([127, 0, 0, 2]), None));
        let pauses = [(); 10].map(|()| {
            state.count_failure(source.clone());
            let latest = state.failures[&source].1;
            state.paused_until(&source).map_or(0, |until| (until - latest).as_millis())
        });
        assert_eq!(pauses, [0, 0, 0, 0, 125, 250, 500, 1000, 1000, 1000]);
    }
}
