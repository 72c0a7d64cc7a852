//! Who may draw FAUST numbers, and how many.

use std::net::IpAddr;

use crate::catalog::{Catalog, Draw, Drawer, Refusal, clock};
use crate::faust::Number;
use crate::schema::Schema;
use crate::store::Environment;

impl Catalog {
    /// Whom a build without a login counts as, if one is allowed from this address.
    /// In `test` anybody may build, as no library.
    pub fn builder_without_login(&self, peer: IpAddr) -> Option<Drawer> {
        let nets =
            self.policy.libraries.iter().flat_map(|(library, policy)| {
                policy.networks.iter().map(move |net| (library, net))
            });
        let narrowest =
            nets.filter(|(_, net)| net.contains(&peer)).max_by_key(|(_, net)| net.prefix_len());
        let in_test = self.store.identity().environment == Environment::Test;
        let library = narrowest.map(|(library, _)| library.as_str()).or(in_test.then_some(""))?;
        Some(Drawer { library: library.into(), ..Drawer::default() })
    }

    pub fn draw(&self, by: &Drawer, schema: &Schema) -> Result<Number, Refusal> {
        let number = self.within_limit(&by.library, || self.roll.draw())??;
        Ok(self.noted(number, by, schema))
    }

    /// A fresh number, if one can be had without blocking.
    pub fn draw_reserved(&self, by: &Drawer, schema: &Schema) -> Option<Number> {
        let drawn = self.within_limit(&by.library, || self.roll.draw_reserved().ok_or(()));
        Some(self.noted(drawn.ok()?.ok()?, by, schema))
    }

    /// The draw limit guards the roll against clients, not against its operator.
    pub(in crate::catalog) fn draw_as_operator(&self, schema: &Schema) -> Result<Number, Refusal> {
        Ok(self.noted(self.roll.draw()?, &Drawer::default(), schema))
    }

    fn noted(&self, number: Number, by: &Drawer, schema: &Schema) -> Number {
        self.draws.note(number, Draw::new(by, &schema.name, clock::now()));
        number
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
