//! The name that a client gives its call, which the log, the journal and ordered faults go by.

use std::borrow::Cow;

use super::{Note, Request};

pub const HEADER: &str = "x-tracking-id";
const KEY: &str = "trackingId";
/// A faulty body is searched on an async worker, so a longer one is not.
const LONGEST_SEARCHED: usize = 1 << 20;

/// The `trackingId` in the body, or else the header.
pub fn id<'a>(request: &'a Request, note: &'a Note) -> Option<Cow<'a, str>> {
    let salvaged = || note.failure.as_ref().and_then(|_| in_faulty(&request.body)).map(Cow::Owned);
    let own = note.tracking_id.as_deref().map(Cow::Borrowed).or_else(salvaged);
    own.or_else(|| request.header(HEADER).map(Cow::Borrowed)).filter(|id| !id.is_empty())
}

/// A door stops reading at the first fault, which often comes before the id. So the id is looked
/// for as text, in XML or JSON that need not be well-formed.
fn in_faulty(body: &[u8]) -> Option<String> {
    if body.len() > LONGEST_SEARCHED {
        return None;
    }
    let text = crate::xml::decode(body, None).unwrap_or_else(|_| super::request::text(body));
    let found =
        text.split(KEY).skip(1).find_map(|after| in_element(after).or_else(|| in_member(after)));
    found.filter(|id| !id.is_empty())
}

/// The text of the element whose start tag has been read as far as the end of its name.
fn in_element(after_name: &str) -> Option<String> {
    let (attributes, content) = after_name.split_once('>')?;
    let is_start_tag = attributes.is_empty()
        || (attributes.starts_with(char::is_whitespace) && !attributes.ends_with('/'));
    let text = match content.strip_prefix("<![CDATA[").filter(|_| is_start_tag) {
        Some(section) => section.split_once("]]>")?.0.into(),
        None => {
            let raw =
                content.split_once("</").filter(|(raw, _)| is_start_tag && !raw.contains('<'))?.0;
            quick_xml::escape::unescape(raw).unwrap_or(raw.into())
        }
    };
    Some(text.trim().into())
}

fn in_member(after_name: &str) -> Option<String> {
    let value = after_name.strip_prefix('"')?.trim_start().strip_prefix(':')?;
    serde_json::Deserializer::from_str(value).into_iter().next()?.ok()
}
