//! The answer to each of the six verbs.

use std::ops::ControlFlow;

use super::arguments::{Arguments, IDENTIFIER, PREFIX, SET, TOKEN, Verb};
use super::records::{self, FORMATS, Metadata};
use super::token::Token;
use super::{Call, Error, datestamp};
use crate::catalog::{Harvest, Refusal};
use crate::marc::quoted;
use crate::store::records::Stored;
use crate::{limits, xml};

pub const NO_RECORDS: &str = "noRecordsMatch";
/// What a usual record takes as MARCXML.
const RECORD_BYTES: usize = 8 << 10;
/// A page ends early once it is this long, so that its memory is bounded.
const MOST_PAGE_BYTES: usize = 8 << 20;

pub fn answer(out: &mut String, call: &Call<'_>, arguments: &Arguments) -> Result<(), Error> {
    out.extend(["<", arguments.verb.name(), ">"]);
    match arguments.verb {
        Verb::Identify => identify(out, call)?,
        Verb::ListMetadataFormats => list_formats(out, call, arguments)?,
        Verb::ListSets => list_sets(out, call, arguments)?,
        Verb::GetRecord => {
            let metadata = Metadata::named(arguments.get(PREFIX).unwrap_or_default())?;
            let stored = identified(call, arguments.get(IDENTIFIER).unwrap_or_default())?;
            records::write(out, call, stored, metadata);
        }
        Verb::ListIdentifiers | Verb::ListRecords => list(out, call, arguments)?,
    }
    out.extend(["</", arguments.verb.name(), ">"]);
    Ok(())
}

fn push_all(out: &mut String, elements: &[(&str, &str)]) {
    elements.iter().for_each(|(name, text)| xml::push_element(out, name, text));
}

fn identify(out: &mut String, call: &Call<'_>) -> Result<(), Error> {
    let repository = &call.app.settings.oai;
    let earliest = call.app.catalog.earliest_change()?.map_or(call.time, |it| it.min(call.time));
    let elements = [
        ("repositoryName", repository.name.as_str()),
        ("baseURL", &call.base_url),
        ("protocolVersion", "2.0"),
        ("adminEmail", &repository.admin_email),
        ("earliestDatestamp", &datestamp(earliest)),
        ("deletedRecord", "persistent"),
        ("granularity", "YYYY-MM-DDThh:mm:ssZ"),
    ];
    push_all(out, &elements);
    Ok(())
}

fn identified(call: &Call<'_>, identifier: &str) -> Result<Stored, Error> {
    let prefix = &call.app.settings.oai.identifier_prefix;
    let digits = identifier.strip_prefix(prefix).and_then(|rest| rest.strip_prefix(':'));
    let number = digits.filter(|it| !it.starts_with(['+', '0'])).and_then(|it| it.parse().ok());
    match number.map(|number| call.app.catalog.latest(number)) {
        None | Some(Err(Refusal::NotFound(_))) => {
            let identifier = quoted(identifier);
            let cause = format!("there is no record {identifier}; record 1 would be {prefix}:1");
            Err(Error::Protocol("idDoesNotExist", cause))
        }
        Some(found) => Ok(found?),
    }
}

fn list_formats(out: &mut String, call: &Call<'_>, arguments: &Arguments) -> Result<(), Error> {
    arguments.get(IDENTIFIER).map(|identifier| identified(call, identifier)).transpose()?;
    for Metadata { prefix, namespace } in FORMATS {
        let schema = records::schema_of(namespace);
        out.push_str("<metadataFormat>");
        push_all(out, &[(PREFIX, prefix), ("schema", schema), ("metadataNamespace", namespace)]);
        out.push_str("</metadataFormat>");
    }
    Ok(())
}

fn list_sets(out: &mut String, call: &Call<'_>, arguments: &Arguments) -> Result<(), Error> {
    if arguments.get(TOKEN).is_some() {
        return Err(bad_token());
    }
    let (owners, names) = (call.app.catalog.owners()?, call.app.libraries()?);
    if owners.is_empty() {
        return Err(Error::Protocol("noSetHierarchy", "no library has a record yet".into()));
    }
    for library in &owners {
        let name = names.get(library).unwrap_or(library);
        out.push_str("<set>");
        push_all(out, &[("setSpec", &records::set_of(library)), ("setName", name)]);
        out.push_str("</set>");
    }
    Ok(())
}

fn bad_token() -> Error {
    Error::Protocol("badResumptionToken", "this is no token that the list has given out".into())
}

fn list(out: &mut String, call: &Call<'_>, arguments: &Arguments) -> Result<(), Error> {
    let Token { metadata, harvest, cursor } = match arguments.get(TOKEN) {
        Some(text) => Token::read(text).ok_or_else(bad_token)?,
        None => Token {
            metadata: Metadata::named(arguments.get(PREFIX).unwrap_or_default())?,
            harvest: Harvest {
                from: arguments.from,
                before: arguments.before,
                library: arguments.get(SET).map(records::library_of),
                after: None,
            },
            cursor: 0,
        },
    };
    let size = usize::from(call.app.settings.oai.page_size.get());
    let with_metadata = arguments.verb == Verb::ListRecords;
    if with_metadata {
        out.reserve((size * RECORD_BYTES).min(MOST_PAGE_BYTES));
    }
    let mut reached = cursor;
    let next = call.app.catalog.harvest(&harvest, call.time, size, &mut |stored| {
        match with_metadata {
            true => records::write(out, call, stored, metadata),
            false => records::write_header(out, call, &stored),
        }
        reached = reached.saturating_add(1);
        // If the memory is refused, the server sends its refusal in place of this page.
        let has_room = out.len() < MOST_PAGE_BYTES && limits::hold(out.len()).is_ok();
        if has_room { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    if reached == cursor {
        return Err(Error::Protocol(NO_RECORDS, "no record matches the arguments".into()));
    }
    // An empty token ends a list that had more than one page.
    if next.is_some() || harvest.after.is_some() {
        let rest = next.map(|after| Harvest { after: Some(after), ..harvest });
        let token = rest.map(|harvest| Token { metadata, harvest, cursor: reached }.write());
        *out += &format!("<{TOKEN} cursor=\"{cursor}\">{}</{TOKEN}>", token.unwrap_or_default());
    }
    Ok(())
}
