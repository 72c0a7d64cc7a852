//! A request's operation, version and parameters, however they were sent.

use crate::http::Params;
use crate::search::{Diagnostic, Error};
use crate::xml::{self, Element, Reader};

/// More than any operation has.
const MOST_ELEMENTS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Version {
    V1_1,
    V1_2,
    V2_0,
}

impl Version {
    fn named(name: &str) -> Option<Self> {
        let (major, minor) = name.split_once('.').unwrap_or((name, "0"));
        match (major, minor.parse::<u32>().ok()?) {
            ("1", 1) => Some(Self::V1_1),
            ("1", _) => Some(Self::V1_2),
            ("2", 0) => Some(Self::V2_0),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::V1_1 => "1.1",
            Self::V1_2 => "1.2",
            Self::V2_0 => "2.0",
        }
    }

    pub fn namespace(self, operation: Operation) -> &'static str {
        match self {
            Self::V2_0 if operation == Operation::Scan => {
                "http://docs.oasis-open.org/ns/search-ws/scan"
            }
            Self::V2_0 => "http://docs.oasis-open.org/ns/search-ws/sruResponse",
            _ => "http://www.loc.gov/zing/srw/",
        }
    }

    pub fn diagnostic_namespace(self) -> &'static str {
        match self {
            Self::V2_0 => "http://docs.oasis-open.org/ns/search-ws/diagnostic",
            _ => "http://www.loc.gov/zing/srw/diagnostic/",
        }
    }

    /// The name of the choice between a record as XML and as a string.
    pub fn packing(self) -> &'static str {
        if self == Self::V2_0 { "recordXMLEscaping" } else { "recordPacking" }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Search,
    Scan,
    Explain,
}

impl Operation {
    fn named(name: &str) -> Option<Self> {
        [Self::Search, Self::Scan, Self::Explain].into_iter().find(|it| it.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Search => "searchRetrieve",
            Self::Scan => "scan",
            Self::Explain => "explain",
        }
    }
}

/// Those of any operation: a client that sends its usual ones with each call is not refused.
const PARAMETERS: [&str; 20] = [
    "version",
    "operation",
    "query",
    "queryType",
    "startRecord",
    "maximumRecords",
    "recordSchema",
    "recordPacking",
    "recordXMLEscaping",
    "recordXPath",
    "resultSetTTL",
    "sortKeys",
    "stylesheet",
    "scanClause",
    "responsePosition",
    "maximumTerms",
    "httpAccept",
    "renderedBy",
    "extraRequestData",
    "responseType",
];

/// Extensions, and SRU 2.0's requests for facets, such as `facetLimit` and `facetLimit:dc.subject`.
/// A server need not give facets, and the search is answered without them.
fn is_ignored(name: &str) -> bool {
    name.starts_with("x-") || name.starts_with("facet")
}

pub struct Call {
    pub version: Version,
    /// `Explain` if the one that was asked for is unknown.
    pub operation: Operation,
    parameters: Vec<(String, String)>,
}

impl Call {
    pub fn from_params(params: &Params) -> Self {
        // Each name once, or a repeated one would copy its first value again and again.
        let names: indexmap::IndexSet<_> = params.names().collect();
        let pair =
            |name: &str| (name.to_owned(), params.get(name).unwrap_or_default().into_owned());
        Self::new(names.into_iter().map(pair).collect(), Version::V2_0)
    }

    /// Reads the element in a SOAP body.
    pub fn from_xml<'a>(
        reader: &mut Reader<'a>,
        element: &Element<'a>,
    ) -> Result<Self, xml::Error> {
        let operation = element.name.strip_suffix("Request").unwrap_or(element.name);
        let mut parameters = vec![("operation".to_owned(), operation.to_owned())];
        while let Some(child) = reader.child()? {
            if parameters.len() > MOST_ELEMENTS {
                return Err(reader.error(format!(
                    "the request has more than the limit of {MOST_ELEMENTS} parameters"
                )));
            }
            match child.name {
                "extraRequestData" => reader.skip()?,
                name => parameters.push((name.to_owned(), reader.text()?.into_owned())),
            }
        }
        let is_older = element.namespace == Version::V1_2.namespace(Operation::Search);
        Ok(Self::new(parameters, if is_older { Version::V1_2 } else { Version::V2_0 }))
    }

    fn new(parameters: Vec<(String, String)>, version: Version) -> Self {
        let mut call = Self { version, operation: Operation::Explain, parameters };
        call.version = call.get("version").and_then(Version::named).unwrap_or(version);
        call.operation = match call.get("operation") {
            Some(name) => Operation::named(name).unwrap_or(Operation::Explain),
            None if call.sent("query").is_some() => Operation::Search,
            None if call.sent("scanClause").is_some() => Operation::Scan,
            None => Operation::Explain,
        };
        call
    }

    /// What holds for every operation.
    pub fn check(&self) -> Result<(), Error> {
        if self.get("version").is_some_and(|name| Version::named(name).is_none()) {
            return Err(Error::new(
                Diagnostic::Version,
                "2.0",
                "the versions of SRU here are 1.1, 1.2 and 2.0",
            ));
        }
        if let Some(name) = self.get("operation").filter(|name| Operation::named(name).is_none()) {
            let complaint = "is not an operation; use searchRetrieve, scan or explain";
            return Err(Error::about(Diagnostic::Operation, name, complaint));
        }
        let mut names = self.parameters.iter().map(|(name, _)| name.as_str());
        match names.find(|name| !is_ignored(name) && !PARAMETERS.contains(name)) {
            Some(name) => {
                Err(Error::about(Diagnostic::Parameter, name, "is not a parameter of SRU"))
            }
            None => Ok(()),
        }
    }

    /// A parameter as it was sent, even if empty.
    pub fn sent(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// A form sends its blank fields too, so an empty value counts as none.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.sent(name).map(str::trim).filter(|value| !value.is_empty())
    }

    pub fn required(&self, name: &str) -> Result<&str, Error> {
        self.sent(name)
            .ok_or_else(|| Error::about(Diagnostic::MissingParameter, name, "is missing"))
    }

    pub fn number(&self, name: &str, least: usize) -> Result<Option<usize>, Error> {
        let Some(text) = self.get(name) else { return Ok(None) };
        let digits = text.strip_prefix('+').unwrap_or(text);
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        match is_number.then(|| digits.parse().unwrap_or(usize::MAX)) {
            Some(number) if number >= least => Ok(Some(number)),
            _ => Err(Error::about(
                Diagnostic::ParameterValue,
                name,
                &format!("must be a whole number from {least} up"),
            )),
        }
    }

    /// Whether records go out as strings.
    pub fn wants_strings(&self) -> Result<bool, Error> {
        // In 2.0 recordPacking means something else, but clients keep to the older name.
        let older = self
            .get("recordPacking")
            .filter(|it| self.version != Version::V2_0 || !matches!(*it, "packed" | "unpacked"));
        match self.get("recordXMLEscaping").or(older) {
            None => Ok(false),
            Some(name) if name.eq_ignore_ascii_case("xml") => Ok(false),
            Some(name) if name.eq_ignore_ascii_case("string") => Ok(true),
            Some(name) => Err(Error::about(
                Diagnostic::RecordPacking,
                name,
                "is not a packing; use xml or string",
            )),
        }
    }
}
