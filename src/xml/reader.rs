//! A pull reader that adds to quick-xml what it leaves out: one root, closed elements, legal
//! characters, no DOCTYPE, bounded depth, and errors with a line and a column. Plain tags and
//! text are stepped over without it, which makes reading a record about twice as fast.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::errors::IllFormedError;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, BytesText, Event};

use super::{Error, first_illegal, is_blank, is_legal, name, plain};

const MAX_DEPTH: usize = 64;
const MAX_ATTRIBUTES: usize = 128;
const MAX_NAMESPACES: usize = 128;
const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

#[derive(Debug, Clone)]
pub struct Element<'a> {
    /// Empty for no namespace.
    pub namespace: Cow<'a, str>,
    pub name: &'a str,
}

#[derive(Debug)]
pub enum Node<'a> {
    Start(Element<'a>),
    /// A piece of character data. References and CDATA arrive as pieces of their own.
    Text(Cow<'a, str>),
    /// The end of the innermost open element.
    End,
}

/// An element that is not closed yet.
struct Open<'a> {
    written: &'a str,
    /// What is written before the local name, with the colon.
    prefix: &'a str,
}

struct Binding<'a> {
    depth: usize,
    prefix: &'a str,
    namespace: Cow<'a, str>,
}

pub struct Reader<'a> {
    source: &'a str,
    /// Where the latest tag or text began, and where it ended.
    offset: usize,
    position: usize,
    /// No text in the document can need its line ends changed, or hold `]]>`.
    has_plain_text: bool,
    open: Vec<Open<'a>>,
    bindings: Vec<Binding<'a>>,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
    /// The latest start tag closed itself, and its `End` is still to be given.
    owes_end: bool,
    markup_seen: bool,
    /// Kept, so that a caller who reads on after a fault of its own cannot miss one in the syntax.
    malformed: Option<Error>,
}

impl<'a> Reader<'a> {
    /// Starts on a document, and reads up to and including its root's start tag.
    pub fn open(source: &'a str) -> Result<(Self, Element<'a>), Error> {
        let source = source.trim_start_matches('\u{FEFF}');
        if let Some((offset, character)) = first_illegal(source) {
            return Err(Error::at(source, offset, illegal(character)));
        }
        let mut reader = Self {
            source,
            offset: 0,
            position: 0,
            has_plain_text: memchr::memchr(b'\r', source.as_bytes()).is_none()
                && !source.contains("]]>"),
            open: Vec::with_capacity(8),
            bindings: Vec::new(),
            attributes: Vec::new(),
            owes_end: false,
            markup_seen: false,
            malformed: None,
        };
        match reader.outside_root()? {
            Some(root) => Ok((reader, root)),
            None => Err(reader.error("the document is empty: it has no root element")),
        }
    }

    /// Reads to the end of the document, which must be well-formed all the way.
    pub fn finish(mut self) -> Result<(), Error> {
        while !self.open.is_empty() {
            self.next()?;
        }
        match self.outside_root()? {
            Some(second) => Err(self.error(format!("<{}> is a second root element", second.name))),
            None => Ok(()),
        }
    }

    /// The next thing inside the innermost open element.
    pub fn next(&mut self) -> Result<Node<'a>, Error> {
        if let Some(error) = &self.malformed {
            return Err(error.clone());
        }
        let error = match self.node() {
            Ok(Some(node)) => return Ok(node),
            Ok(None) => {
                let name = self.innermost();
                self.error(format!("the document ends before <{name}> is closed"))
            }
            Err(error) => error,
        };
        Err(self.malformed.insert(error).clone())
    }

    /// The next child element, or `None` at the parent's end. Text among the children is an error.
    #[inline]
    pub fn child(&mut self) -> Result<Option<Element<'a>>, Error> {
        self.skip_spaces();
        if self.plain_end() {
            return Ok(None);
        }
        self.plain_start().map_or_else(|| self.any_child(), |element| Ok(Some(element)))
    }

    /// Reads the next child whole, if it is written as `<name attribute="value">text</name>` with
    /// its parent's prefix and nothing to resolve. Returns the value and the text. `None` means
    /// only that [`Self::child`] must read it. Two thirds of a record's elements are like this.
    #[inline(always)]
    pub fn plain_leaf(&mut self, name: &str, attribute: &str) -> Option<(&'a str, &'a str)> {
        self.skip_spaces();
        let parent = self.open.last().filter(|_| self.depth() < MAX_DEPTH)?;
        let leaf = plain::leaf(self.rest(), parent.prefix, name, attribute)?;
        self.is_plain(leaf.text).then(|| {
            self.advance(leaf.length);
            (leaf.value, leaf.text)
        })
    }

    fn any_child(&mut self) -> Result<Option<Element<'a>>, Error> {
        loop {
            self.skip_spaces();
            match self.next()? {
                Node::Start(element) => return Ok(Some(element)),
                Node::End => return Ok(None),
                Node::Text(text) if is_blank(&text) => {}
                Node::Text(text) => {
                    let parent = self.innermost();
                    let text: String = text.trim().chars().take(30).collect();
                    return Err(self.error(format!(
                        "<{parent}> holds the text {text:?} where only elements belong"
                    )));
                }
            }
        }
    }

    /// The text of the innermost open element, which is read to its end and may have no children.
    #[inline]
    pub fn text(&mut self) -> Result<Cow<'a, str>, Error> {
        let text = Cow::Borrowed(self.plain_text().unwrap_or(""));
        if self.plain_end() { Ok(text) } else { self.more_text(text) }
    }

    fn more_text(&mut self, mut text: Cow<'a, str>) -> Result<Cow<'a, str>, Error> {
        let parent = self.innermost();
        loop {
            match self.next()? {
                Node::End => return Ok(text),
                Node::Text(piece) if text.is_empty() => text = piece,
                Node::Text(piece) => text.to_mut().push_str(&piece),
                Node::Start(child) => {
                    return Err(self.error(format!(
                        "<{parent}> holds the element <{}> where only text belongs",
                        child.name
                    )));
                }
            }
        }
    }

    /// Reads past the end of the innermost open element.
    pub fn skip(&mut self) -> Result<(), Error> {
        self.leave(self.depth().saturating_sub(1))
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Reads on until only `depth` elements are open.
    pub fn leave(&mut self, depth: usize) -> Result<(), Error> {
        while self.depth() > depth {
            self.next()?;
        }
        Ok(())
    }

    /// An attribute of the latest start tag, by its name as written.
    #[inline]
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes().find(|(key, _)| plain::is_same(key, name)).map(|(_, value)| value)
    }

    /// The attributes of the latest start tag, without its namespace declarations.
    pub fn attributes(&self) -> impl Iterator<Item = (&'a str, &str)> {
        self.attributes.iter().map(|(key, value)| (*key, value.as_ref()))
    }

    /// The namespace that a prefix stands for here.
    #[inline]
    pub fn namespace_of(&self, prefix: &str) -> Option<Cow<'a, str>> {
        // Comparing two empty strings with `==` is a slow case of memcmp, and the usual one here.
        let is_it =
            |other: &str| if prefix.is_empty() { other.is_empty() } else { other == prefix };
        match self.bindings.iter().rfind(|binding| is_it(binding.prefix)) {
            Some(binding) => Some(binding.namespace.clone()),
            None if prefix.is_empty() => Some(Cow::Borrowed("")),
            None => (prefix == "xml").then_some(Cow::Borrowed(XML_NAMESPACE)),
        }
    }

    /// The prefixes that open elements at `depth` or deeper declare, outermost first. The root is at 1.
    pub fn declarations(&self, depth: usize) -> impl Iterator<Item = (&'a str, &str)> {
        let found = self.bindings.iter().filter(move |binding| binding.depth >= depth);
        found.map(|binding| (binding.prefix, binding.namespace.as_ref()))
    }

    /// The byte range of the latest tag or text in `source()`.
    pub fn span(&self) -> std::ops::Range<usize> {
        self.offset..self.position
    }

    pub fn source(&self) -> &'a str {
        self.source
    }

    /// An error at the latest tag or text.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.error_at(self.offset, cause)
    }

    fn error_at(&self, offset: usize, cause: impl Into<String>) -> Error {
        // The cause would quote a piece of the password, and goes into the log.
        if self.open.iter().any(|open| open.written.to_ascii_lowercase().contains("password")) {
            let cause = "the password is not well-formed text; write & as &amp; and < as &lt;";
            return Error::at(self.source, offset, cause);
        }
        Error::at(self.source, offset, cause)
    }

    /// The name of the innermost open element, as it is written.
    #[inline]
    fn innermost(&self) -> &'a str {
        self.open.last().map_or("", |open| open.written)
    }

    /// What is still to be read. It is nothing while an end or a fault is owed to the caller.
    #[inline]
    fn rest(&self) -> &'a str {
        let is_held_up = self.owes_end || self.malformed.is_some();
        if is_held_up { "" } else { self.source.get(self.position..).unwrap_or("") }
    }

    #[inline]
    fn advance(&mut self, length: usize) {
        (self.offset, self.position) = (self.position, self.position + length);
    }

    #[inline]
    fn skip_spaces(&mut self) {
        self.position += self.rest().bytes().take_while(u8::is_ascii_whitespace).count();
    }

    /// The text up to the next markup or reference, as it is written.
    #[inline]
    fn text_ahead(&self) -> &'a str {
        let rest = self.rest();
        &rest[..memchr::memchr2(b'<', b'&', rest.as_bytes()).unwrap_or(rest.len())]
    }

    /// Whether text without markup or references means just what is written.
    #[inline]
    fn is_plain(&self, text: &str) -> bool {
        self.has_plain_text || !text.contains(['\r', ']'])
    }

    #[inline]
    fn plain_text(&mut self) -> Option<&'a str> {
        let text = self.text_ahead();
        (self.is_plain(text) && !text.is_empty()).then(|| {
            self.advance(text.len());
            text
        })
    }

    #[inline]
    fn plain_end(&mut self) -> bool {
        let Some((rest, open)) = self.rest().strip_prefix("</").zip(self.open.last()) else {
            return false;
        };
        let name = open.written;
        if rest.as_bytes().get(name.len()) != Some(&b'>') || !rest.starts_with(name) {
            return false;
        }
        self.advance(name.len() + "</>".len());
        self.close();
        true
    }

    #[inline]
    fn plain_start(&mut self) -> Option<Element<'a>> {
        let rest =
            Some(self.rest()).filter(|rest| rest.starts_with('<') && self.depth() < MAX_DEPTH)?;
        self.attributes.clear();
        let tag = plain::start_tag(rest, &mut self.attributes)?;
        let (prefix, name) = tag.written.split_at_checked(tag.local)?;
        let namespace = self.namespace_of(prefix.strip_suffix(':').unwrap_or(prefix))?;
        self.advance(tag.length);
        self.open.push(Open { written: tag.written, prefix });
        (self.markup_seen, self.owes_end) = (true, tag.closes_itself);
        Some(Element { namespace, name })
    }

    fn outside_root(&mut self) -> Result<Option<Element<'a>>, Error> {
        loop {
            match self.node()? {
                None => return Ok(None),
                Some(Node::Start(element)) => return Ok(Some(element)),
                Some(Node::Text(text)) if text.trim_ascii().is_empty() => {}
                Some(_) => {
                    return Err(
                        self.error("there is text outside the root element, so this is not XML")
                    );
                }
            }
        }
    }

    fn node(&mut self) -> Result<Option<Node<'a>>, Error> {
        if std::mem::take(&mut self.owes_end) {
            return Ok(Some(self.close()));
        }
        loop {
            if self.plain_end() {
                return Ok(Some(Node::End));
            }
            if let Some(element) = self.plain_start() {
                return Ok(Some(Node::Start(element)));
            }
            if let Some(text) = self.plain_text() {
                return Ok(Some(Node::Text(text.into())));
            }
            let event = self.event()?;
            return Ok(Some(match event {
                Event::Start(tag) => self.start(tag.len(), tag.name().0.len())?,
                Event::Empty(tag) => {
                    self.owes_end = true;
                    self.start(tag.len(), tag.name().0.len())?
                }
                Event::End(tag) => self.end(tag.name().0)?,
                Event::Text(text) if text.contains("]]>") => {
                    return Err(self.error("\"]]>\" may only close a CDATA section"));
                }
                Event::Text(text) => Node::Text(text.xml10_content()),
                Event::CData(text) => Node::Text(text.xml10_content()),
                Event::GeneralRef(reference) => Node::Text(self.resolve(&reference)?),
                Event::DocType(_) => return Err(self.error("a DOCTYPE is not allowed")),
                Event::Decl(_) if self.markup_seen => {
                    return Err(self.error("an XML declaration may only open the document"));
                }
                Event::Decl(_) | Event::Comment(_) | Event::PI(_) => continue,
                Event::Eof => return Ok(None),
            }));
        }
    }

    /// Has quick-xml read one piece. It has not seen the tags before, so their ends are checked here.
    fn event(&mut self) -> Result<Event<'a>, Error> {
        let text = self.text_ahead();
        // A new reader would take text that opens with U+FEFF for a byte order mark.
        if !text.is_empty() {
            self.advance(text.len());
            return Ok(Event::Text(BytesText::from_escaped(text)));
        }
        let mut events = quick_xml::Reader::from_str(self.rest());
        let config = events.config_mut();
        (config.check_comments, config.allow_unmatched_ends) = (true, true);
        let event = events.read_event();
        self.advance(events.buffer_position() as usize);
        event.map_err(|cause| {
            self.error_at(self.offset + events.error_position() as usize, cause.to_string())
        })
    }

    fn end(&mut self, found: &str) -> Result<Node<'a>, Error> {
        let fault = match self.open.last().map(|open| open.written) {
            Some(expected) if expected == found => return Ok(self.close()),
            Some(expected) => {
                IllFormedError::MismatchedEndTag { expected: expected.into(), found: found.into() }
            }
            None => IllFormedError::UnmatchedEndTag(found.into()),
        };
        Err(self.error(quick_xml::Error::from(fault).to_string()))
    }

    fn start(&mut self, length: usize, name_length: usize) -> Result<Node<'a>, Error> {
        self.markup_seen = true;
        // Sliced from the source, because the event would lend it only for its own lifetime.
        let tag = self.source.get(self.offset + 1..self.offset + 1 + length).unwrap_or("");
        let written = tag.get(..name_length).unwrap_or("");
        let (prefix, name) = self.split_name(written)?;
        if self.open.len() == MAX_DEPTH {
            return Err(self.error(format!(
                "<{written}> is nested deeper than the limit of {MAX_DEPTH} levels"
            )));
        }
        self.open.push(Open { written, prefix: written.strip_suffix(name).unwrap_or("") });
        self.attributes.clear();
        if length > name_length {
            self.read_attributes(tag, written)?;
        }
        let namespace = self.declared(prefix, written)?;
        Ok(Node::Start(Element { namespace, name }))
    }

    fn read_attributes(&mut self, tag: &'a str, element: &str) -> Result<(), Error> {
        let depth = self.open.len();
        for attribute in Attributes::new(tag, element.len()).with_checks(false) {
            let faulty = |cause: &dyn std::fmt::Display| {
                self.error(format!("a faulty attribute in <{element}>: {cause}"))
            };
            let attribute = attribute.map_err(|cause| faulty(&cause))?;
            let key = attribute.key.0;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|cause| faulty(&cause))?;
            if attribute.value.contains('<') {
                return Err(faulty(&format_args!("{key} holds a raw \"<\"")));
            }
            if let Cow::Owned(resolved) = &value
                && let Some((_, character)) = first_illegal(resolved)
            {
                return Err(faulty(&illegal(character)));
            }
            let declares = match self.split_name(key)? {
                ("", "xmlns") => Some(""),
                ("xmlns", prefix) => Some(prefix),
                _ => None,
            };
            let repeated = match declares {
                Some(prefix) => self.declarations(depth).any(|(other, _)| other == prefix),
                None => self.attribute(key).is_some(),
            };
            if repeated {
                return Err(faulty(&format_args!("{key} is given twice")));
            }
            match declares {
                Some(prefix) if !prefix.is_empty() && value.is_empty() => {
                    return Err(faulty(&format_args!("{key} is empty")));
                }
                Some(prefix) => self.bindings.push(Binding { depth, prefix, namespace: value }),
                None => self.attributes.push((key, value)),
            }
            if self.attributes.len() > MAX_ATTRIBUTES {
                return Err(self.error(format!(
                    "<{element}> has more than the limit of {MAX_ATTRIBUTES} attributes"
                )));
            }
            if self.bindings.len() > MAX_NAMESPACES {
                return Err(self.error(format!(
                    "more than the limit of {MAX_NAMESPACES} namespaces are in scope"
                )));
            }
        }
        for (key, _) in &self.attributes {
            if let Some((prefix, _)) = key.split_once(':') {
                self.declared(prefix, key)?;
            }
        }
        Ok(())
    }

    fn declared(&self, prefix: &str, written: &str) -> Result<Cow<'a, str>, Error> {
        self.namespace_of(prefix)
            .ok_or_else(|| self.error(format!("the prefix of {written} is not declared")))
    }

    fn split_name(&self, written: &'a str) -> Result<(&'a str, &'a str), Error> {
        name::split(written).ok_or_else(|| {
            self.error(format!("{written:?} is not a valid name; write a literal \"<\" as &lt;"))
        })
    }

    #[inline]
    fn close(&mut self) -> Node<'a> {
        self.open.pop();
        while self.bindings.pop_if(|binding| binding.depth > self.open.len()).is_some() {}
        Node::End
    }

    fn resolve(&self, reference: &BytesRef<'_>) -> Result<Cow<'a, str>, Error> {
        let name: &str = reference;
        match reference.resolve_char_ref() {
            Ok(Some(character)) if is_legal(character) => Ok(Cow::Owned(character.into())),
            Ok(Some(character)) => Err(self.error(illegal(character))),
            Ok(None) => {
                quick_xml::escape::resolve_xml_entity(name).map(Cow::Borrowed).ok_or_else(|| {
                    self.error(format!(
                        "the entity &{name}; is unknown; write the character itself, or its number"
                    ))
                })
            }
            Err(cause) => Err(self.error(format!("&{name}; is faulty: {cause}"))),
        }
    }
}

fn illegal(character: char) -> String {
    format!("the character U+{:04X} is not allowed in XML", u32::from(character))
}
