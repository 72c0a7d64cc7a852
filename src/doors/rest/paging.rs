//! `_page` and `_per_page`, and the headers that lead to the other pages.

use std::ops::Range;

use hyper::{StatusCode, header};
use serde_json::Value;

use super::call::Call;
use super::problem::{Answer, Problem};
use crate::catalog::Refusal;
use crate::http::Response;
use crate::limits;

const DEFAULT_SIZE: u64 = 20;
pub const MOST_ROWS: u64 = 10_000;
const MOST_BYTES: usize = 64 << 20;

/// A page's body. Each row is charged to the request as it comes, and none is kept apart from the body.
pub fn joined(
    rows: impl Iterator<Item = Result<Vec<u8>, Problem>>,
    [opening, between, closing]: [&str; 3],
) -> Result<Vec<u8>, Problem> {
    let mut body = Vec::from(opening);
    for (index, row) in rows.enumerate() {
        let row = row?;
        limits::check().and_then(|()| limits::reserve(row.len())).map_err(Refusal::from)?;
        body.extend(if index == 0 { "" } else { between }.bytes());
        body.extend(row);
        if body.len() > MOST_BYTES {
            let cause =
                format!("the page passes the limit of 64 MiB; ask for {index} rows or fewer");
            return Err(Problem::invalid("_per_page", cause));
        }
    }
    body.extend(closing.bytes());
    Ok(body)
}

/// A page as a JSON array.
pub fn json_rows(rows: impl Iterator<Item = Result<Value, Problem>>) -> Answer {
    let body = joined(rows.map(|row| Ok(row?.to_string().into())), ["[", ",", "]"])?;
    Ok(Response::new(StatusCode::OK, "application/json", body))
}

pub struct Page {
    /// From 1.
    number: u64,
    /// `None` is all rows.
    size: Option<u64>,
}

impl Page {
    pub fn of(call: &Call<'_>) -> Result<Self, Problem> {
        let positive = |name, default, expected| match call.params.get(name) {
            None => Ok(default),
            Some(text) => match text.parse() {
                Ok(number @ 1..) => Ok(number),
                _ => Err(Problem::invalid(name, expected)),
            },
        };
        let number = positive("_page", 1, "Expected a whole number from 1.")?;
        if call.params.get("_per_page").as_deref() == Some("-1") {
            return Ok(Self { number: 1, size: None });
        }
        let size =
            positive("_per_page", DEFAULT_SIZE, "Expected a whole number from 1, or -1 for all.")?;
        Ok(Self { number, size: Some(size) })
    }

    /// The places of its rows in the whole list, from 0.
    pub fn places(&self) -> Range<u64> {
        let size = self.size.unwrap_or(u64::MAX);
        (self.number - 1).saturating_mul(size)..self.number.saturating_mul(size)
    }

    /// The same, in a list of this length.
    pub fn places_among(&self, total: u64) -> Result<Range<u64>, Problem> {
        self.admit(total)?;
        Ok(self.cut_to(total))
    }

    /// Refuses a page that a list of this length makes too long. It is never cut short in silence.
    pub fn admit(&self, total: u64) -> Result<(), Problem> {
        let Range { start, end } = self.cut_to(total);
        if end - start > MOST_ROWS {
            let cause = format!("a page holds at most {MOST_ROWS} rows; ask for the list in pages");
            return Err(Problem::invalid("_per_page", cause));
        }
        Ok(())
    }

    fn cut_to(&self, total: u64) -> Range<u64> {
        let Range { start, end } = self.places();
        start.min(total)..end.min(total)
    }

    /// `unfiltered` is how many rows there are without the filter.
    pub fn describe(
        &self,
        call: &Call<'_>,
        response: Response,
        total: u64,
        unfiltered: u64,
    ) -> Response {
        let last = self.size.map_or(1, |size| total.div_ceil(size).max(1));
        let links = [
            ("prev", (self.number > 1).then(|| (self.number - 1).min(last))),
            ("next", (self.number < last).then(|| self.number + 1)),
            ("first", Some(1)),
            ("last", Some(last)),
        ];
        let mut response = response
            .with("x-total-count", &total.to_string())
            .with("x-base-total-count", &unfiltered.to_string());
        for (relation, number) in links {
            if let Some(url) = number.map(|number| self.url_of(call, number)) {
                response = response.with(header::LINK, &format!("<{url}>; rel=\"{relation}\""));
            }
        }
        response
    }

    fn url_of(&self, call: &Call<'_>, number: u64) -> String {
        let uri = &call.request.head.uri;
        let others = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes())
            .filter(|(name, _)| name != "_page" && name != "_per_page");
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(others)
            .append_pair("_page", &number.to_string())
            .append_pair("_per_page", &self.size.map_or("-1".into(), |size| size.to_string()))
            .finish();
        format!("{}{}?{query}", call.request.base_url(call.app), uri.path())
    }
}
