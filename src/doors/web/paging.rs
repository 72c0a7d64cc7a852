//! A long list, a page at a time.

use std::num::NonZeroU32;

use serde_json::{Value, json};

use super::trouble::Trouble;
use super::visit::Visit;
use crate::http::response::in_url;

pub struct Paging {
    /// From 1.
    page: usize,
    size: usize,
}

impl Paging {
    pub fn of(visit: &Visit<'_>, size: usize) -> Result<Self, Trouble> {
        let page = visit.optional::<NonZeroU32>("page")?.map_or(1, NonZeroU32::get);
        Ok(Self { page: page as usize, size })
    }

    pub fn offset(&self) -> usize {
        (self.page - 1).saturating_mul(self.size)
    }

    /// What the `pager` component needs. The links keep the other parameters.
    pub fn links(&self, visit: &Visit<'_>, total: usize) -> Value {
        let kept = visit.params.names().filter(|name| *name != "page");
        let kept: String = kept
            .filter_map(|name| Some(format!("{}={}&", in_url(name), in_url(&visit.text(name)?))))
            .collect();
        let (pages, to) = (total.div_ceil(self.size), |page: usize| format!("?{kept}page={page}"));
        json!({
            "total": total,
            "page": self.page,
            "pages": pages,
            "previous": (self.page > 1).then(|| to((self.page - 1).min(pages.max(1)))),
            "next": (self.page < pages).then(|| to(self.page + 1)),
        })
    }
}
