//! The threads that handlers block on.
//!
//! Lanes limit how many searches run, but those few can still fill every core, and each build then
//! waits for the system's scheduler. So searches run at a lower priority. A thread cannot raise its
//! priority again without privileges, which is why they have a pool of their own.

use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;

use crate::limits::Lane;

/// Only its pool of blocking threads is used.
static SEARCHES: LazyLock<Runtime> = LazyLock::new(|| {
    let mut builder = Builder::new_current_thread();
    builder.thread_name("search").on_thread_start(lower_priority);
    builder.build().expect("a runtime with no drivers asks nothing of the system")
});

/// Imports keep the usual priority, because saves wait for the write lock that they hold.
pub fn spawn_blocking<T: Send + 'static>(
    lane: Lane,
    work: impl FnOnce() -> T + Send + 'static,
) -> JoinHandle<T> {
    match lane {
        Lane::Search => SEARCHES.spawn_blocking(work),
        _ => tokio::task::spawn_blocking(work),
    }
}

/// Nine such threads then weigh as much as one other. Outside Linux it would slow the whole process.
fn lower_priority() {
    if cfg!(target_os = "linux") {
        rustix::process::nice(10).ok();
    }
}
