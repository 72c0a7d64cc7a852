//! The SOAP envelope, in versions 1.1 and 1.2, for every door that speaks SOAP.

use hyper::StatusCode;
use xmltree::XMLNode;

use super::{Request, Response};
use crate::xml::{self, Element, Node, Reader};

const ADDRESSING: [&str; 2] =
    ["http://www.w3.org/2005/08/addressing", "http://schemas.xmlsoap.org/ws/2004/08/addressing"];
const OUR_ROLES: [&str; 4] = [
    "",
    "http://schemas.xmlsoap.org/soap/actor/next",
    "http://www.w3.org/2003/05/soap-envelope/role/next",
    "http://www.w3.org/2003/05/soap-envelope/role/ultimateReceiver",
];
/// A tree costs far more than its text, and no login needs more than this.
const MOST_HEADER_ELEMENTS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Version {
    Soap11,
    Soap12,
}

impl Version {
    fn namespace(self) -> &'static str {
        match self {
            Self::Soap11 => "http://schemas.xmlsoap.org/soap/envelope/",
            Self::Soap12 => "http://www.w3.org/2003/05/soap-envelope",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Blame {
    Client,
    Server,
    VersionMismatch,
    MustUnderstand,
}

#[derive(Debug)]
pub struct Fault {
    blame: Blame,
    cause: String,
    /// For when the fault's own HTTP status would say too little.
    status: Option<StatusCode>,
}

impl Fault {
    pub fn with_status(status: StatusCode, cause: impl ToString) -> Self {
        let blame = if status.is_server_error() { Blame::Server } else { Blame::Client };
        Self { blame, cause: cause.to_string(), status: Some(status) }
    }

    fn at(blame: Blame, error: &xml::Error) -> Self {
        Self { blame, cause: error.to_string(), status: None }
    }
}

impl From<xml::Error> for Fault {
    fn from(error: xml::Error) -> Self {
        Self::at(Blame::Client, &error)
    }
}

/// One request's envelope, and so the form that its answer must take.
pub struct Envelope {
    version: Version,
    /// The header blocks that the door asked for.
    pub headers: Vec<xmltree::Element>,
    /// The request's WS-Addressing namespace and message id, if it has any.
    addressing: Option<(&'static str, Option<String>)>,
}

impl Envelope {
    /// Until the envelope has been read, the media type tells the version.
    pub fn of(request: &Request) -> Self {
        let version = if request.is_of_type("application/soap+xml") {
            Version::Soap12
        } else {
            Version::Soap11
        };
        Self { version, headers: Vec::new(), addressing: None }
    }

    /// Reads the whole request. `understands` picks the header blocks to keep, and `operation`
    /// reads the body's element to its end.
    pub fn read<T>(
        &mut self,
        request: &Request,
        understands: fn(&Element<'_>) -> bool,
        operation: impl for<'a> FnOnce(&mut Reader<'a>, &Element<'a>) -> Result<T, xml::Error>,
    ) -> Result<T, Fault> {
        let text = request.xml()?;
        let (mut reader, root) = Reader::open(&text)?;
        let version = [Version::Soap11, Version::Soap12]
            .into_iter()
            .find(|version| root.namespace == version.namespace());
        self.version = match (root.name, version) {
            ("Envelope", Some(version)) => version,
            ("Envelope", None) => {
                let cause = format!(
                    "the envelope's namespace {:?} is neither SOAP 1.1's nor SOAP 1.2's",
                    root.namespace
                );
                return Err(Fault::at(Blame::VersionMismatch, &reader.error(cause)));
            }
            (name, _) => {
                return Err(reader
                    .error(format!("the root element is <{name}>, not a SOAP Envelope"))
                    .into());
            }
        };
        let is = |element: &Option<Element<'_>>, name| {
            element.as_ref().is_some_and(|it| it.name == name && it.namespace == root.namespace)
        };
        let mut part = reader.child()?;
        if is(&part, "Header") {
            self.read_headers(&mut reader, understands)?;
            part = reader.child()?;
        }
        if !is(&part, "Body") {
            return Err(reader.error("the envelope has no SOAP Body here").into());
        }
        let element = reader
            .child()?
            .ok_or_else(|| reader.error("the Body is empty: it names no operation"))?;
        let call = operation(&mut reader, &element)?;
        if let Some(second) = reader.child()? {
            return Err(reader
                .error(format!(
                    "the Body holds a second operation, <{}>; send one at a time",
                    second.name
                ))
                .into());
        }
        // A login there would go unseen.
        let late = reader.child()?;
        if is(&late, "Header") || is(&late, "Body") {
            return Err(reader
                .error("an envelope has one Body, and its Header comes first")
                .into());
        }
        reader.finish()?;
        Ok(call)
    }

    fn read_headers(
        &mut self,
        reader: &mut Reader<'_>,
        understands: fn(&Element<'_>) -> bool,
    ) -> Result<(), Fault> {
        let mut allowance = MOST_HEADER_ELEMENTS;
        while let Some(block) = reader.child()? {
            let role = self.attribute(reader, "actor").or(self.attribute(reader, "role"));
            let required = matches!(self.attribute(reader, "mustUnderstand"), Some("1" | "true"));
            if !OUR_ROLES.contains(&role.unwrap_or_default()) {
                reader.skip()?;
            } else if let Some(namespace) =
                ADDRESSING.into_iter().find(|namespace| block.namespace == *namespace)
            {
                let (_, message_id) = self.addressing.get_or_insert((namespace, None));
                match block.name {
                    "MessageID" => *message_id = Some(reader.text()?.trim().to_owned()),
                    _ => reader.skip()?,
                }
            } else if understands(&block) {
                self.headers.push(read_tree(reader, &block, &mut allowance)?);
            } else if required {
                let cause = format!(
                    "the header {{{}}}{} has mustUnderstand, and is not understood here",
                    block.namespace, block.name
                );
                return Err(Fault::at(Blame::MustUnderstand, &reader.error(cause)));
            } else {
                reader.skip()?;
            }
        }
        Ok(())
    }

    /// One of the envelope's own attributes, whatever its prefix.
    fn attribute<'r>(&self, reader: &'r Reader<'_>, name: &str) -> Option<&'r str> {
        let is_it = |key: &str| match key.split_once(':') {
            Some((prefix, local)) => {
                local == name
                    && reader.namespace_of(prefix).is_some_and(|it| it == self.version.namespace())
            }
            None => key == name,
        };
        reader.attributes().find(|(key, _)| is_it(key)).map(|(_, value)| value.trim())
    }

    /// `action` is the reply's WS-Addressing action, and `body` writes the Body's content.
    pub fn reply(&self, action: &str, body: impl FnOnce(&mut String)) -> Response {
        let mut out = String::with_capacity(4000);
        out.extend([
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<S:Envelope xmlns:S=\"",
            self.version.namespace(),
            "\">",
        ]);
        if let Some((namespace, message_id)) = &self.addressing {
            out.extend(["<S:Header xmlns:wsa=\"", namespace, "\">"]);
            xml::push_element(&mut out, "wsa:Action", action);
            message_id.iter().for_each(|id| xml::push_element(&mut out, "wsa:RelatesTo", id));
            out.push_str("</S:Header>");
        }
        out.push_str("<S:Body>");
        body(&mut out);
        out.push_str("</S:Body></S:Envelope>\n");
        match self.version {
            Version::Soap11 => Response::xml(StatusCode::OK, out),
            Version::Soap12 => {
                Response::new(StatusCode::OK, "application/soap+xml; charset=utf-8", out)
            }
        }
    }

    pub fn fault(&self, Fault { blame, cause, status }: Fault) -> Response {
        let code = match (blame, self.version) {
            (Blame::Client, Version::Soap11) => "S:Client",
            (Blame::Client, Version::Soap12) => "S:Sender",
            (Blame::Server, Version::Soap11) => "S:Server",
            (Blame::Server, Version::Soap12) => "S:Receiver",
            (Blame::VersionMismatch, _) => "S:VersionMismatch",
            (Blame::MustUnderstand, _) => "S:MustUnderstand",
        };
        let mut response = self.reply("http://www.w3.org/2005/08/addressing/soap/fault", |out| {
            let [before, between, after] = match self.version {
                Version::Soap11 => ["<faultcode>", "</faultcode><faultstring>", "</faultstring>"],
                Version::Soap12 => [
                    "<S:Code><S:Value>",
                    "</S:Value></S:Code><S:Reason><S:Text xml:lang=\"en\">",
                    "</S:Text></S:Reason>",
                ],
            };
            out.extend(["<S:Fault>", before, code, between]);
            xml::push_text(out, &cause);
            out.extend([after, "</S:Fault>"]);
        });
        let is_senders = (blame, self.version) == (Blame::Client, Version::Soap12);
        response.status = status.unwrap_or(if is_senders {
            StatusCode::BAD_REQUEST
        } else {
            StatusCode::INTERNAL_SERVER_ERROR
        });
        response.failed(cause)
    }
}

/// xmltree's own parser has no limits, so the tree is filled from the reader that has them.
fn read_tree(
    reader: &mut Reader<'_>,
    element: &Element<'_>,
    allowance: &mut usize,
) -> Result<xmltree::Element, xml::Error> {
    *allowance = allowance.checked_sub(1).ok_or_else(|| {
        reader.error(format!(
            "the login headers have more than the limit of {MOST_HEADER_ELEMENTS} elements"
        ))
    })?;
    let mut tree = xmltree::Element::new(element.name);
    tree.attributes
        .extend(reader.attributes().map(|(key, value)| (key.to_owned(), value.to_owned())));
    let mut text = String::new();
    loop {
        match reader.next()? {
            Node::Start(child) => {
                tree.children.push(XMLNode::Element(read_tree(reader, &child, allowance)?))
            }
            Node::Text(piece) => text.push_str(&piece),
            Node::End => {
                tree.children.push(XMLNode::Text(text));
                return Ok(tree);
            }
        }
    }
}
