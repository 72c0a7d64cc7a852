//! One record as MARCXML or marcXchange. The two differ only in their namespace.

use super::{Content, Field, Flavour, Record, Subfield, Text, direction};
use crate::xml::{self, Element, Error, Node, Reader};

pub const MARCXML: &str = "http://www.loc.gov/MARC21/slim";
pub const MARCXCHANGE: &str = "info:lc/xmlns/marcxchange-v1";
const MARCXCHANGE_2: &str = "info:lc/xmlns/marcxchange-v2";
pub(super) const INDICATORS: [&str; 9] =
    ["ind1", "ind2", "ind3", "ind4", "ind5", "ind6", "ind7", "ind8", "ind9"];

/// The namespace whose schema can hold a record of this flavour.
pub fn namespace_for(flavour: Flavour) -> &'static str {
    if flavour == Flavour::Danmarc2 { MARCXCHANGE } else { MARCXML }
}

/// Reads a document that is one record, bare or alone in a collection.
pub fn parse_one(document: &str) -> Result<Record, Error> {
    let (mut reader, root) = Reader::open(document)?;
    let record = read_one(&mut reader, &root)?;
    reader.finish()?;
    Ok(record)
}

/// Reads the element just opened, which is a record or a collection of exactly one.
pub fn read_one(reader: &mut Reader<'_>, element: &Element<'_>) -> Result<Record, Error> {
    if !is_marc(element, "collection") {
        return read_record(reader, element);
    }
    let Some(first) = reader.child()? else {
        return Err(reader.error("the collection holds no record"));
    };
    let record = read_record(reader, &first)?;
    match reader.child()? {
        Some(_) => {
            Err(reader.error("the collection holds more than one record; send one at a time"))
        }
        None => Ok(record),
    }
}

fn is_marc(element: &Element<'_>, name: &str) -> bool {
    element.name == name
        && matches!(&*element.namespace, "" | MARCXML | MARCXCHANGE | MARCXCHANGE_2)
}

fn read_record(reader: &mut Reader<'_>, element: &Element<'_>) -> Result<Record, Error> {
    if !is_marc(element, "record") {
        let (name, namespace) = (element.name, &element.namespace);
        let home = if namespace.is_empty() {
            String::new()
        } else {
            format!(" in the namespace {namespace}")
        };
        return Err(reader.error(format!("<{name}>{home} is not a MARCXML or marcXchange record")));
    }
    read_content(reader)
}

/// Reads the leader and fields of the element just opened, whatever its name and namespace.
pub(super) fn read_content(reader: &mut Reader<'_>) -> Result<Record, Error> {
    let mut record = Record { fields: Vec::with_capacity(32), ..Record::default() };
    let mut stray = None;
    while let Some(child) = reader.child()? {
        match child.name {
            "leader" => record.leader = reader.text()?.into(),
            "controlfield" => record
                .fields
                .push(Field::control(Text::from(required(reader, &child, "tag")?), reader.text()?)),
            "datafield" => record.fields.push(read_data_field(reader, &child)?),
            // Harvesters leave such elements as `identifier` here. One with a tag is a misspelt field.
            name if reader.attribute("tag").is_none() => {
                stray.get_or_insert(name);
                skip_stray(reader, name)?;
            }
            name => {
                return Err(
                    reader.error(format!("<{name}> is not a <controlfield> or a <datafield>"))
                );
            }
        }
    }
    match stray {
        Some(name) if record.fields.is_empty() => {
            Err(reader.error(format!("the record holds <{name}> but no MARC field")))
        }
        _ => Ok(record),
    }
}

fn skip_stray(reader: &mut Reader<'_>, name: &str) -> Result<(), Error> {
    let depth = reader.depth();
    while reader.depth() >= depth {
        if let Node::Start(Element { name: field @ ("controlfield" | "datafield"), .. }) =
            reader.next()?
        {
            return Err(reader.error(format!("<{field}> belongs in the record, not in <{name}>")));
        }
    }
    Ok(())
}

fn read_data_field(reader: &mut Reader<'_>, element: &Element<'_>) -> Result<Field, Error> {
    let tag = Text::from(required(reader, element, "tag")?);
    let mut given = [None; INDICATORS.len()];
    for (name, value) in reader.attributes() {
        if let [b'i', b'n', b'd', digit @ b'1'..=b'9'] = name.as_bytes() {
            given[usize::from(digit - b'1')] = Some(value);
        }
    }
    let any = given.iter().flatten().any(|value| !value.is_empty());
    let count = given.iter().rposition(Option::is_some).filter(|_| any).map_or(0, |last| last + 1);
    let mut indicators = Text::default();
    for (name, value) in INDICATORS.iter().zip(given).take(count) {
        if let Some(&[byte]) = value.map(str::as_bytes) {
            indicators.push(byte.into());
            continue;
        }
        let value = direction::unmarked(value.unwrap_or(""));
        let value = if value.is_empty() { " " } else { &value };
        if value.chars().nth(1).is_some() {
            return Err(reader.error(format!(
                "field {tag}: {name} is {value:?}, but an indicator is one character"
            )));
        }
        indicators.push_str(value);
    }
    let mut subfields = Vec::new();
    let mut add = |code: &str, value: &str| {
        // Filled where it lies: moving a short text that was just written stalls the processor.
        let subfield = subfields.push_mut(Subfield::new("", ""));
        subfield.code.push_str(code);
        subfield.value.push_str(value);
    };
    loop {
        if let Some((code, value)) = reader.plain_leaf("subfield", "code") {
            add(code, value);
            continue;
        }
        let Some(child) = reader.child()? else { break };
        if child.name != "subfield" {
            return Err(reader.error(format!(
                "field {tag} holds <{}> where only <subfield> belongs",
                child.name
            )));
        }
        let code = Text::from(required(reader, &child, "code")?);
        add(&code, &reader.text()?);
    }
    Ok(Field::data(tag, indicators, subfields))
}

#[inline]
fn required<'a>(
    reader: &'a Reader<'_>,
    element: &Element<'_>,
    attribute: &str,
) -> Result<&'a str, Error> {
    let value = reader.attribute(attribute);
    value.ok_or_else(|| reader.error(format!("<{}> has no {attribute} attribute", element.name)))
}

/// Appends a `record` element that declares its own namespace, so that it can be cut out whole.
pub fn write(out: &mut String, record: &Record, namespace: &str) {
    out.extend(["<record xmlns=\"", namespace, "\">"]);
    xml::push_element(out, "leader", &record.leader);
    for field in &record.fields {
        match &field.content {
            Content::Control(value) => {
                out.push_str("<controlfield tag=\"");
                xml::push_attribute_value(out, &field.tag);
                out.push_str("\">");
                xml::push_text(out, value);
                out.push_str("</controlfield>");
            }
            Content::Data { .. } => write_data_field(out, field),
        }
    }
    out.push_str("</record>");
}

fn write_data_field(out: &mut String, field: &Field) {
    out.push_str("<datafield tag=\"");
    xml::push_attribute_value(out, &field.tag);

    for (number, indicator) in ('1'..='9').zip(field.padded_indicators()) {
        out.push_str("\" ind");
        out.push(number);
        out.push_str("=\"");
        xml::push_attribute_value(out, indicator.encode_utf8(&mut [0; 4]));
    }
    out.push_str("\">");
    for subfield in field.subfields() {
        out.push_str("<subfield code=\"");
        xml::push_attribute_value(out, &subfield.code);
        out.push_str("\">");
        xml::push_text(out, &subfield.value);
        out.push_str("</subfield>");
    }
    out.push_str("</datafield>");
}
