//! Gives a disposable catalogue a start, and takes it back there. Nobody else may be at work in it
//! meanwhile.

use super::baseline::{Baseline, Mark};
use crate::catalog::Catalog;
use crate::catalog::read::Restart;
use crate::search;
use crate::store::{self, Environment};

#[derive(Debug, thiserror::Error)]
pub enum ResetError {
    #[error("the store is not disposable; start the server with --ephemeral, or with --fixtures")]
    NotDisposable,
    #[error(
        "fixtures go only into an empty store, and this one has records or has issued numbers; use another --data folder, or --ephemeral"
    )]
    NotEmpty,
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error(transparent)]
    Index(#[from] search::Error),
}

impl Catalog {
    /// Makes the store disposable, with what `load` puts into it as its start. If the fixtures
    /// with this digest are its start already, it is left as it is. If `load` fails, it is empty.
    pub fn start_from<E: From<ResetError>>(
        &self,
        digest: &str,
        load: impl FnOnce() -> Result<(), E>,
    ) -> Result<(), E> {
        let earlier = self.baseline().mark().map_err(ResetError::Store)?;
        if earlier == Some(Mark::Ready(digest.into())) {
            return Ok(());
        }
        self.prepare_to_load(earlier.is_some())?;
        if let Err(fault) = load() {
            self.empty(earlier.map(|_| Mark::Ready(String::new())))?;
            return Err(fault);
        }
        Ok(self.keep_as_start(digest)?)
    }

    pub fn reset(&self) -> Result<(), ResetError> {
        let (digest, was_cut_short) = match self.baseline().mark()? {
            None => return Err(ResetError::NotDisposable),
            Some(Mark::Loading) => return self.empty(Some(Mark::Ready(String::new()))),
            Some(Mark::Resetting(digest)) => (digest, true),
            Some(Mark::Ready(digest)) => (digest, false),
        };
        self.baseline().set_mark(Some(&Mark::Resetting(digest.clone())))?;
        self.rewind(was_cut_short)?;
        self.restart_changes(Restart::Reset)?;
        Ok(self.baseline().set_mark(Some(&Mark::Ready(digest)))?)
    }

    /// Finishes a load or a reset that a crash cut short.
    pub fn finish_reset(&self) -> Result<(), ResetError> {
        match self.baseline().mark()? {
            None | Some(Mark::Ready(_)) => Ok(()),
            Some(_) => self.reset(),
        }
    }

    fn baseline(&self) -> Baseline<'_> {
        Baseline(&self.store)
    }

    fn prepare_to_load(&self, is_disposable: bool) -> Result<(), ResetError> {
        let has_issued = self.roll.status()?.is_some_and(|status| !status.spent.is_empty());
        if !is_disposable && (has_issued || !self.baseline().is_store_empty()?) {
            return Err(ResetError::NotEmpty);
        }
        self.baseline().set_mark(Some(&Mark::Loading))?;
        if is_disposable { self.empty(Some(Mark::Loading)) } else { Ok(()) }
    }

    fn keep_as_start(&self, digest: &str) -> Result<(), ResetError> {
        // The first run must draw what those after a reset draw.
        self.rewind_roll()?;
        self.baseline().take()?;
        self.restart_changes(Restart::Loaded)?;
        self.index.catch_up()?;
        Ok(self.baseline().set_mark(Some(&Mark::Ready(digest.into())))?)
    }

    fn empty(&self, then: Option<Mark>) -> Result<(), ResetError> {
        self.baseline().forget()?;
        self.rewind(true)?;
        self.restart_changes(Restart::Empty)?;
        Ok(self.baseline().set_mark(then.as_ref())?)
    }

    fn rewind(&self, index_is_in_doubt: bool) -> Result<(), ResetError> {
        // First, since a build that finds a number in hand does not wait for anybody.
        self.rewind_roll()?;
        self.selector_index.clear();
        // A record that was changed and is now back is in the index as it was changed.
        if self.baseline().restore()? || index_is_in_doubt {
            self.index.rebuild()?;
        }
        Ok(())
    }

    fn rewind_roll(&self) -> store::Result<()> {
        self.draw_limit.clear();
        // Written later, they would outlive the reset.
        self.draws.flush()?;
        if self.store.identity().environment == Environment::Test {
            self.roll.start_over()?;
        }
        Ok(())
    }
}
