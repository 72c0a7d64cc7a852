//! Masks XML in place, so that the rest stays to the letter as it was sent. The project's own reader
//! would not do: a request that it refuses is the one that somebody wants to look at.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::names::{is_mentioned, is_secret, safe_start};
use super::{LEFT_OUT, MASK, MOST_RESUMPTIONS, prose};

pub fn masked(text: &str) -> String {
    if !is_mentioned(text) {
        return text.into();
    }
    let (mut out, mut rest) = (String::new(), text);
    for _ in 0..MOST_RESUMPTIONS {
        let mut safe_from = None;
        if copy(rest, &mut out, &mut safe_from).is_some() {
            return out;
        }
        // The fault is what the reader wants to see, so the text goes on up to the next secret.
        let Some(faulty) = safe_from.map(|at| &rest[at..]) else { break };
        let before_secret = safe_start(faulty);
        if before_secret.len() == faulty.len() {
            return out + faulty;
        }
        let Some(tag) = start_tag_at_end(before_secret) else { break };
        out.push_str(&faulty[..tag]);
        rest = &faulty[tag..];
    }
    out + LEFT_OUT
}

/// Where the start tag begins whose local name would follow this text.
fn start_tag_at_end(text: &str) -> Option<usize> {
    let at = text.rfind('<')?;
    text[at + 1..]
        .chars()
        .all(|sign| sign.is_ascii_alphanumeric() || "_-:".contains(sign))
        .then_some(at)
}

/// Gives up at the first fault. `safe_from` is then where the text that was not copied begins, or
/// `None` if that may be inside a secret.
fn copy(text: &str, out: &mut String, safe_from: &mut Option<usize>) -> Option<()> {
    let mut reader = Reader::from_str(text);
    // Where the content starts that has not been copied. It is judged as a whole, since an escaped
    // document comes in many pieces.
    let mut content = 0;
    let mut met_loose_secret = false;
    loop {
        let start = reader.buffer_position() as usize;
        *safe_from = Some(content).filter(|_| !met_loose_secret);
        let event = reader.read_event().ok()?;
        let markup = text.get(start..reader.buffer_position() as usize)?;
        if !matches!(event, Event::Start(_) | Event::Empty(_) | Event::End(_) | Event::Eof) {
            // The entities of a DOCTYPE may hold anything.
            if matches!(event, Event::DocType(_)) {
                *safe_from = None;
                return None;
            }
            continue;
        }
        let shown = prose(&text[content..start]);
        if met_loose_secret && !shown.trim().is_empty() {
            return None;
        }
        out.push_str(&shown);
        // A tag that has lost its "<" leaves the secret as loose text, which may go on after this.
        met_loose_secret |= shown.ends_with(LEFT_OUT);
        *safe_from = Some(start).filter(|_| !met_loose_secret);
        if shown.ends_with(LEFT_OUT) && !matches!(event, Event::End(_)) {
            return None;
        }
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let name = tag.name();
                let name: &str = name.as_ref();
                if !name.chars().all(|sign| sign.is_alphanumeric() || "_-.:".contains(sign)) {
                    return None;
                }
                let has_secret = has_secret_attribute(tag)?;
                *safe_from = None;
                let opens = matches!(event, Event::Start(_));
                if has_secret {
                    out.extend(["<", name, " ", MASK, if opens { ">" } else { "/>" }]);
                } else {
                    out.push_str(markup);
                }
                let is_named = tag.attributes().flatten().any(|it| is_secret_label(&it));
                if opens && (is_named || is_secret(tag.local_name().as_ref())) {
                    let inside = reader.read_to_end(tag.name()).ok()?;
                    out.extend([if inside.is_empty() { "" } else { MASK }, "</", name, ">"]);
                }
            }
            Event::End(_) => out.push_str(markup),
            _ => return Some(()),
        }
        content = reader.buffer_position() as usize;
    }
}

fn has_secret_attribute(tag: &BytesStart<'_>) -> Option<bool> {
    let mut found = false;
    for attribute in tag.attributes() {
        let attribute = attribute.ok()?;
        let is_declaration = attribute.key.as_namespace_binding().is_some();
        found |= !is_declaration
            && (is_secret(attribute.key.as_ref())
                || is_secret_label(&attribute)
                || prose(&attribute.value) != attribute.value);
    }
    Some(found)
}

/// As in `<property name="password">`.
fn is_secret_label(attribute: &quick_xml::events::attributes::Attribute<'_>) -> bool {
    matches!(attribute.key.as_ref(), "name" | "key") && is_secret(&attribute.value)
}
