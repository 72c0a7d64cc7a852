//! What one call has saved, for its line in the log.
//!
//! Every change ends in `Catalog::commit`, on the thread that runs the call. So it is noted there,
//! in a thread-local, and no door has to pass it on.

use std::cell::RefCell;

use super::record::danmarc::RecordId;
use crate::store::records::Stored;

/// An import saves thousands, and has its own ledger.
const MOST_NAMED: usize = 10;

#[derive(Debug, Clone, Default)]
pub struct Saves {
    /// The login, as `library/user`.
    pub user: String,
    /// The biblionumbers, with commas between. `…` stands for those past the first ten.
    pub records: String,
    /// The same records as `library:id`, as far as they are danMARC2.
    pub ids: String,
    count: usize,
}

thread_local!(static NOTED: RefCell<Option<Box<Saves>>> = const { RefCell::new(None) });

/// Runs a call, and tells which versions it put into its transactions, whether or not they committed.
pub fn noting_saves<T>(call: impl FnOnce() -> T) -> (T, Option<Box<Saves>>) {
    NOTED.set(None);
    (call(), NOTED.take())
}

pub(super) fn note(stored: &Stored) {
    let append = |list: &mut String, name: &str| {
        list.extend([if list.is_empty() { "" } else { "," }, name]);
    };
    NOTED.with_borrow_mut(|noted| {
        let saves = noted.get_or_insert_default();
        saves.count += 1;
        if saves.count <= MOST_NAMED {
            saves.user.clone_from(&stored.by);
            append(&mut saves.records, &stored.biblionumber.to_string());
            if let Some(RecordId { library, id }) = RecordId::of(stored) {
                append(&mut saves.ids, &format!("{library}:{id:.40}"));
            }
        } else if saves.count == MOST_NAMED + 1 {
            append(&mut saves.records, "…");
        }
    });
}
