//! The frame that every reply shares.

use super::call::{Call, Operation, Version};
use crate::search::Error;
use crate::xml;

pub struct Reply<'a> {
    pub out: &'a mut String,
    version: Version,
}

pub fn prolog(call: &Call) -> String {
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    if let Some(stylesheet) = call.get("stylesheet") {
        out.push_str("<?xml-stylesheet type=\"text/xsl\" href=\"");
        xml::push_attribute_value(&mut out, &stylesheet.replace('>', "%3E"));
        out.push_str("\"?>\n");
    }
    out
}

impl Reply<'_> {
    /// Writes the reply's element, with what `answer` adds and then its error, if any.
    pub fn write(
        out: &mut String,
        call: &Call,
        answer: impl FnOnce(&mut Reply<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Call { version, operation, .. } = *call;
        out.extend([
            "<zs:",
            operation.name(),
            "Response xmlns:zs=\"",
            version.namespace(operation),
            "\">",
        ]);
        let mut reply = Reply { out, version };
        if version != Version::V2_0 || operation == Operation::Explain {
            reply.text("version", version.name());
        }
        let before = reply.out.len();
        let outcome = answer(&mut reply);
        if let Err(error) = &outcome {
            if reply.out.len() == before {
                reply.least_content(operation);
            }
            reply.diagnostic(error);
        }
        if version == Version::V2_0 && operation == Operation::Search && outcome.is_ok() {
            reply.text("resultCountPrecision", "info:srw/vocabulary/resultCountPrecision/1/exact");
        }
        out.extend(["</zs:", operation.name(), "Response>"]);
        outcome
    }

    /// What the schema asks for even when there is nothing to say.
    fn least_content(&mut self, operation: Operation) {
        match operation {
            Operation::Search => self.number("numberOfRecords", 0),
            Operation::Scan => {}
            Operation::Explain => {
                self.element("record", |reply| reply.record(super::explain::SCHEMA, false, |_| {}))
            }
        }
    }

    fn diagnostic(&mut self, error: &Error) {
        let namespace = self.version.diagnostic_namespace();
        self.element("diagnostics", |Reply { out, .. }| {
            out.extend(["<diag:diagnostic xmlns:diag=\"", namespace, "\">"]);
            xml::push_element(
                out,
                "diag:uri",
                &format!("info:srw/diagnostic/1/{}", error.diagnostic as u16),
            );
            // sruthi fails on an empty one.
            if !error.details.is_empty() {
                xml::push_element(out, "diag:details", &error.details);
            }
            xml::push_element(out, "diag:message", &error.message);
            out.push_str("</diag:diagnostic>");
        });
    }

    pub fn element(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        self.out.extend(["<zs:", name, ">"]);
        content(self);
        self.out.extend(["</zs:", name, ">"]);
    }

    pub fn text(&mut self, name: &str, text: &str) {
        self.element(name, |reply| xml::push_text(reply.out, text));
    }

    pub fn number(&mut self, name: &str, number: usize) {
        self.text(name, itoa::Buffer::new().format(number));
    }

    /// The schema, packing and data with which a `record` element begins.
    pub fn record(&mut self, schema: &str, as_string: bool, data: impl FnOnce(&mut String)) {
        self.text("recordSchema", schema);
        self.text(self.version.packing(), if as_string { "string" } else { "xml" });
        if as_string {
            let mut text = String::new();
            data(&mut text);
            self.text("recordData", &text);
        } else {
            self.element("recordData", |reply| data(reply.out));
        }
    }
}
