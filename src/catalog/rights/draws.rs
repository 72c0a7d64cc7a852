//! Who may draw FAUST numbers, and how many.

use std::net::IpAddr;

use compact_str::CompactString;

use crate::catalog::{Catalog, Refusal};
use crate::faust::Number;
use crate::store::Environment;

impl Catalog {
    /// The library that a build without a login counts as, if one is allowed from this address.
    /// In `test` anybody may build, as no library.
    pub fn builder_without_login(&self, peer: IpAddr) -> Option<CompactString> {
        let nets =
            self.policy.libraries.iter().flat_map(|(library, policy)| {
                policy.networks.iter().map(move |net| (library, net))
            });
        let narrowest =
            nets.filter(|(_, net)| net.contains(&peer)).max_by_key(|(_, net)| net.prefix_len());
        let in_test = self.store.identity().environment == Environment::Test;
        narrowest
            .map(|(library, _)| library.into())
            .or_else(|| in_test.then(CompactString::default))
    }

    pub fn draw(&self, library: &str) -> Result<Number, Refusal> {
        self.within_limit(library, || self.roll.draw())?.map_err(Refusal::from)
    }

    /// A fresh number, if one can be had without blocking.
    pub fn draw_reserved(&self, library: &str) -> Option<Number> {
        self.within_limit(library, || self.roll.draw_reserved().ok_or(())).ok()?.ok()
    }

    fn within_limit<E>(
        &self,
        library: &str,
        draw: impl FnOnce() -> Result<Number, E>,
    ) -> Result<Result<Number, E>, Refusal> {
        let limit = self.policy.draw_limit_of(library);
        self.draw_limit.take(library, limit).map_err(Refusal::DrawLimit)?;
        Ok(draw().inspect_err(|_| self.draw_limit.give_back(library, limit)))
    }
}
