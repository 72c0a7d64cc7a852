//! The parts of a message that the two services share.

use std::fmt::Write;

use compact_str::CompactString;

use super::operations::{Bibliographic, Payload};
use super::wsdl::{BUILD, Service, UPDATE};
use crate::auth::Credentials;
use crate::marc;
use crate::xml::{self, Element, Error, Node, Reader};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Refuses an element that is none of this service's operations.
pub fn check_operation(
    reader: &Reader<'_>,
    service: &Service,
    element: &Element<'_>,
) -> Result<(), Error> {
    let Element { name, namespace, .. } = element;
    let home = [BUILD, UPDATE].into_iter().find(|home| home.operations.contains(name));
    let advice = match home {
        Some(home) if home.path != service.path => format!("{name} is served at {}", home.path),
        Some(home) if home.namespace != namespace => {
            format!("{name} belongs in the namespace {}", home.namespace)
        }
        Some(_) => return Ok(()),
        None => format!("this service has {}", service.operations.join(" and ")),
    };
    Err(reader.error(format!("the operation {{{namespace}}}{name} is unknown; {advice}")))
}

/// Reads an element's children, each at most once and in any order. A misspelt one is an error,
/// because to ignore it could be to ignore a record or `validate_only`.
pub fn read_children<'a>(
    reader: &mut Reader<'a>,
    parent: &str,
    names: &[&str],
    mut read: impl FnMut(&mut Reader<'a>, &str) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut seen = 0_u32;
    while let Some(Element { name, .. }) = reader.child()? {
        let Some(index) = names.iter().position(|known| *known == name) else {
            return Err(reader.error(format!(
                "<{name}> does not belong in <{parent}>, which may hold {}",
                names.join(", ")
            )));
        };
        if seen & (1 << index) != 0 {
            return Err(reader.error(format!("<{parent}> holds <{name}> twice")));
        }
        seen |= 1 << index;
        if is_nil(reader) { reader.skip()? } else { read(reader, name)? }
    }
    Ok(())
}

/// Reads the one request element that an operation wraps, and that element's children.
pub fn read_request<'a>(
    reader: &mut Reader<'a>,
    [operation, request]: [&str; 2],
    names: &[&str],
    mut read: impl FnMut(&mut Reader<'a>, &str) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut found = false;
    read_children(reader, operation, &[request], |reader, _| {
        found = true;
        read_children(reader, request, names, &mut read)
    })?;
    if found { Ok(()) } else { Err(reader.error(format!("<{operation}> holds no <{request}>"))) }
}

fn is_nil(reader: &Reader<'_>) -> bool {
    reader.attributes().any(|(key, value)| {
        matches!(value, "true" | "1")
            && key
                .strip_suffix(":nil")
                .and_then(|prefix| reader.namespace_of(prefix))
                .is_some_and(|it| it == XSI)
    })
}

pub fn read_trimmed(reader: &mut Reader<'_>) -> Result<CompactString, Error> {
    Ok(reader.text()?.trim().into())
}

/// An optional element's text. Clients often send an empty element for none.
pub fn read_optional(reader: &mut Reader<'_>) -> Result<Option<String>, Error> {
    Ok(Some(reader.text()?.trim().to_owned()).filter(|text| !text.is_empty()))
}

pub fn read_authentication(reader: &mut Reader<'_>) -> Result<Credentials, Error> {
    let (mut library, mut user, mut password) =
        <(CompactString, CompactString, CompactString)>::default();
    read_children(
        reader,
        "authentication",
        &["groupIdAut", "passwordAut", "userIdAut"],
        |reader, name| {
            let part = match name {
                "groupIdAut" => &mut library,
                "userIdAut" => &mut user,
                _ => &mut password,
            };
            *part = reader.text()?.into();
            Ok(())
        },
    )?;
    Ok(super::login::from_parts(&library, &user, &password))
}

/// Reads a `bibliographicRecord`. Its `extraRecordData` is returned as XML that is ready for a reply.
pub fn read_bibliographic(
    reader: &mut Reader<'_>,
    service: &Service,
) -> Result<(Bibliographic, Option<String>), Error> {
    let (mut sent, mut extra) = (Bibliographic::default(), None);
    let names = ["recordSchema", "recordPacking", "recordData", "extraRecordData"];
    read_children(reader, "bibliographicRecord", &names, |reader, name| {
        match name {
            "recordSchema" => sent.record_schema = reader.text()?.trim().to_owned(),
            "recordPacking" => sent.packing = read_trimmed(reader)?,
            "recordData" => sent.payload = read_payload(reader)?,
            _ => extra = Some(copy_extra(reader, service)?),
        }
        Ok(())
    })?;
    Ok((sent, extra))
}

fn read_payload(reader: &mut Reader<'_>) -> Result<Payload, Error> {
    let (depth, mut text, mut element) = (reader.depth(), String::new(), None);
    loop {
        match reader.next()? {
            Node::Text(piece) => text.push_str(&piece),
            Node::Start(child) if element.is_none() => {
                element =
                    Some(marc::xml::read_one(reader, &child).map_err(|cause| cause.to_string()));
                reader.leave(depth)?;
            }
            Node::Start(_) => {
                let cause = reader
                    .error("recordData holds more than one element; send one record")
                    .to_string();
                reader.leave(depth - 1)?;
                return Ok(Payload::Unreadable(cause));
            }
            Node::End => break,
        }
    }
    Ok(match element {
        None => Payload::from_text(&text),
        Some(Err(cause)) => Payload::Unreadable(cause),
        Some(Ok(record)) if text.trim().is_empty() => Payload::Record(record),
        Some(Ok(_)) => Payload::Unreadable("recordData holds text beside its record".into()),
    })
}

/// Copies the content to the letter, under an element that declares every prefix that was in scope.
fn copy_extra(reader: &mut Reader<'_>, service: &Service) -> Result<String, Error> {
    let mut scope: indexmap::IndexMap<_, _> = [("", String::new())].into();
    scope.extend(reader.declarations(0).map(|(prefix, namespace)| (prefix, namespace.to_owned())));
    let start = reader.span();
    reader.skip()?;
    let content = reader.source().get(start.end..reader.span().start).unwrap_or_default();
    if !content.contains('<') {
        return Ok(format!("<extraRecordData>{content}</extraRecordData>"));
    }
    let mut spare = String::from("ns");
    while scope.contains_key(spare.as_str()) {
        spare.push('_');
    }
    let own = scope
        .iter()
        .find(|(_, namespace)| *namespace == service.namespace)
        .map_or(spare.as_str(), |(prefix, _)| prefix);
    scope.insert(own, service.namespace.to_owned());
    let colon = |prefix: &str| if prefix.is_empty() { "" } else { ":" };
    let mut out = format!("<{own}{}extraRecordData", colon(own));
    for (prefix, namespace) in &scope {
        out.extend([" xmlns", colon(prefix), prefix, "=\""]);
        xml::push_attribute_value(&mut out, namespace);
        out.push('"');
    }
    write!(out, ">{content}</{own}{}extraRecordData>", colon(own)).ok();
    Ok(out)
}
