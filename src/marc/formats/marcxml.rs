//! Files of MARCXML and marcXchange: a record, a collection, or an SRU or OAI-PMH reply.

use encoding_rs::Encoding;

use super::markup::{self, Kind, Tag};
use super::{Context, MAX_TEXT_RECORD, Parsed, Parser, Syntax};
use crate::marc::source::{Source, TooLong};
use crate::marc::{Record, quoted, xml as record_xml};
use crate::xml::{self, Node};

const MAX_PREFIXES: usize = 64;
/// What the `record` element of an SRU or OAI-PMH reply can begin with.
const ENVELOPE_PARTS: [&[u8]; 8] = [
    b"header",
    b"metadata",
    b"recordData",
    b"recordIdentifier",
    b"recordPacking",
    b"recordPosition",
    b"recordSchema",
    b"recordXMLEscaping",
];
/// The roots that may rightly hold no record.
const COLLECTIONS: [&str; 3] = ["collection", "searchRetrieveResponse", "OAI-PMH"];

pub const MARCXML: Syntax = Syntax {
    name: "marcxml",
    media_type: "application/marcxml+xml",
    extension: "xml",
    opens: |head| head.starts_with(b"<"),
    parser: || Box::<Document>::default(),
    max_record: MAX_TEXT_RECORD,
    write: |out, record, _| write(out, record, record_xml::MARCXML),
    prologue: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
    header: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <collection xmlns=\"http://www.loc.gov/MARC21/slim\">\n",
    separator: "",
    footer: "</collection>\n",
};

pub const MARCXCHANGE: Syntax = Syntax {
    name: "marcxchange",
    media_type: "application/marcxchange+xml",
    write: |out, record, _| write(out, record, record_xml::MARCXCHANGE),
    header: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <collection xmlns=\"info:lc/xmlns/marcxchange-v1\">\n",
    ..MARCXML
};

fn write(out: &mut String, record: &Record, namespace: &str) -> Result<(), String> {
    record_xml::write(out, record, namespace);
    out.push('\n');
    Ok(())
}

/// What is known of the markup around the records.
#[derive(Default)]
struct Document {
    encoding: Option<&'static Encoding>,
    root: String,
    depth: usize,
    /// The namespace prefixes declared so far. Which namespaces they stand for decides nothing.
    prefixes: Vec<String>,
    has_entries: bool,
    /// An XML declaration, or a comment that opens the input, has been read, and no element since.
    awaits_root: bool,
    /// The collection holds an element that is no record.
    has_strangers: bool,
    /// A reply's `recordData` or `metadata` is open, and has given no record yet.
    awaits_record: bool,
    in_envelope: bool,
    /// The open OAI-PMH envelope says that its record is deleted.
    is_withdrawn: bool,
}

impl Parser for Document {
    fn next(
        &mut self,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong> {
        let parsed = self.step(source, context)?;
        if parsed.is_some() {
            (self.has_entries, self.awaits_record) = (true, false);
        }
        Ok(parsed)
    }

    fn is_inside_document(&self) -> bool {
        self.depth > 0 || self.awaits_root
    }
}

impl Document {
    /// Consumes one piece of the outer markup, or one record.
    fn step(
        &mut self,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong> {
        let Some(tag) = markup::next_tag(source, 0)? else { return Ok(self.cut_short(source)) };
        let before = source.take(tag.start);
        let is_among_records = self.depth == 0 || (self.depth == 1 && self.root == "collection");
        if is_among_records && !str::from_utf8(before).is_ok_and(xml::is_blank) {
            return Ok(Some(Err(stray(before))));
        }
        let tag = Tag { start: 0, end: tag.end - tag.start, ..tag };
        context.offset = source.offset();
        let fault = match tag.kind {
            Kind::Start | Kind::Empty => return self.element(tag, source, context),
            Kind::End => self.close(tag.name(source)),
            Kind::Other => self.declare(tag.bytes(source)),
            Kind::CharacterData => None,
        };
        source.take(tag.end);
        Ok(fault.map(Err))
    }

    fn element(
        &mut self,
        tag: Tag,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong> {
        let name = tag.name(source).to_vec();
        self.awaits_root = false;
        let read: fn(&mut xml::Reader) -> Result<Parsed, xml::Error> = match &name[..] {
            b"record" if !is_envelope(tag, source)? => {
                |reader| record_xml::read_content(reader).map(Ok)
            }
            b"about" | b"metadata"
                if self.in_envelope && (self.is_withdrawn || name == b"about") =>
            {
                let end = markup::end_of(source, tag, &name)?;
                source.take(end);
                return Ok(None);
            }
            b"recordData" if holds_text(tag, source)? => read_escaped,
            b"diagnostic" => read_diagnostic,
            b"error" if self.root == "OAI-PMH" => read_diagnostic,
            b"leader" | b"controlfield" | b"datafield" => {
                let end = markup::element_end(source, tag.end, b"record")?;
                let line = source.line();
                source.take(end);
                return Ok(Some(Err(format!(
                    "line {line}: there are fields outside any <record>"
                ))));
            }
            _ => {
                self.open(&name, tag.bytes(source));
                source.take(tag.end);
                let fault = if tag.kind == Kind::Empty { self.close(&name) } else { None };
                return Ok(fault.map(Err));
            }
        };
        let end = markup::end_of(source, tag, &name)?;
        let first_line = source.line();
        context.is_text_clean = true;
        let text = context.decode(source.take(end), self.encoding);
        let parsed = self.read_strictly(&text, read).unwrap_or_else(|error| {
            Err(format!("line {}: {}", first_line + error.line - 1, error.cause))
        });
        Ok(Some(parsed))
    }

    /// Reads one element as a document of its own, under a root that declares the outer prefixes.
    fn read_strictly(
        &self,
        element: &str,
        read: fn(&mut xml::Reader) -> Result<Parsed, xml::Error>,
    ) -> Result<Parsed, xml::Error> {
        let mut document = String::from("<file");
        for prefix in &self.prefixes {
            document.extend([" xmlns:", prefix, "='outer'"]);
        }
        document.extend([">", element]);
        let (mut reader, _) = xml::Reader::open(&document)?;
        reader.child()?;
        read(&mut reader)
    }

    fn open(&mut self, name: &[u8], tag: &[u8]) {
        if self.depth == 0 {
            self.root = String::from_utf8_lossy(name).into();
            self.prefixes.clear();
            self.has_entries = false;
        }
        self.has_strangers = self.depth > 0 && self.root == "collection";
        self.depth += 1;
        match name {
            b"record" => (self.in_envelope, self.is_withdrawn) = (true, false),
            b"header" => self.is_withdrawn = memchr::memmem::find(tag, b"deleted").is_some(),
            _ => {}
        }
        self.awaits_record |= self.in_envelope && is_payload(name);
        for at in memchr::memmem::find_iter(tag, "xmlns:") {
            let rest = &tag[at + "xmlns:".len()..];
            let length = rest.iter().take_while(|byte| !matches!(byte, 0..=b' ' | b'=')).count();
            let prefix = String::from_utf8_lossy(&rest[..length.min(200)]).into_owned();
            if self.prefixes.len() < MAX_PREFIXES && !self.prefixes.contains(&prefix) {
                self.prefixes.push(prefix);
            }
        }
    }

    fn close(&mut self, name: &[u8]) -> Option<String> {
        // The end tag of a record that lost its start closes nothing that was counted.
        if self.depth == 0 || (name == b"record" && !std::mem::take(&mut self.in_envelope)) {
            return None;
        }
        self.depth -= 1;
        if self.depth == 0 {
            self.encoding = None;
        }
        if self.awaits_record && is_payload(name) {
            return Some("the reply's record is not MARCXML or marcXchange".into());
        }
        let may_be_empty = COLLECTIONS.contains(&&*self.root) && !self.has_strangers;
        let is_foreign = self.depth == 0 && !self.has_entries && !may_be_empty;
        is_foreign.then(|| format!("the XML document {} holds no MARC record", quoted(&self.root)))
    }

    fn declare(&mut self, markup: &[u8]) -> Option<String> {
        if markup.starts_with(b"<?xml") && markup.get(5).is_some_and(u8::is_ascii_whitespace) {
            self.awaits_root = self.depth == 0;
            let label = xml::declared_label(markup);
            self.encoding = label.and_then(Encoding::for_label_no_replacement);
        }
        self.awaits_root |= self.root.is_empty() && !self.has_entries;
        let has_subset = markup.starts_with(b"<!DOCTYPE") && markup.contains(&b'[');
        has_subset.then(|| "a DOCTYPE with declarations of its own is not allowed".into())
    }

    fn cut_short(&mut self, source: &mut Source) -> Option<Parsed> {
        let rest = source.take(source.window().len());
        Some(Err(match std::mem::take(&mut self.depth) {
            0 if std::mem::take(&mut self.awaits_root) && rest.trim_ascii().is_empty() => {
                "the input ends before its first XML element".into()
            }
            0 => stray(rest),
            _ => format!("the input ends before the element {} is closed", quoted(&self.root)),
        }))
    }
}

fn stray(text: &[u8]) -> String {
    format!(
        "the text {} is outside any record",
        quoted(&String::from_utf8_lossy(text.trim_ascii()))
    )
}

fn is_payload(name: &[u8]) -> bool {
    matches!(name, b"recordData" | b"metadata")
}

fn is_envelope(record: Tag, source: &mut Source) -> Result<bool, TooLong> {
    let child = markup::next_element(source, record.end)?.filter(|_| record.kind == Kind::Start);
    Ok(child.is_some_and(|child| ENVELOPE_PARTS.contains(&child.name(source))))
}

fn holds_text(element: Tag, source: &mut Source) -> Result<bool, TooLong> {
    Ok(markup::next_element(source, element.end)?.is_some_and(|tag| tag.kind == Kind::End))
}

/// A record that SRU has packed as a string.
fn read_escaped(reader: &mut xml::Reader) -> Result<Parsed, xml::Error> {
    let record = record_xml::parse_one(reader.text()?.trim_start());
    Ok(record.map_err(|error| format!("in <recordData>, {error}")))
}

fn read_diagnostic(reader: &mut xml::Reader) -> Result<Parsed, xml::Error> {
    let depth = reader.depth();
    let mut words = format!("{} ", reader.attribute("code").unwrap_or_default());
    while reader.depth() >= depth {
        match reader.next()? {
            Node::Text(text) => words.push_str(&text),
            _ => words.push(' '),
        }
    }
    let words = words.split_whitespace().collect::<Vec<_>>().join(" ");
    let words = &words[..words.floor_char_boundary(200)];
    Ok(Err(format!("the reply holds an error instead: {words:?}")))
}
