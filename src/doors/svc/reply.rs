//! Koha's `<response>` documents. Scripts read them with regular expressions, so the layout is
//! part of the contract: children in alphabetical order, two spaces a level, nothing inside a leaf.

use hyper::StatusCode;

use crate::catalog::Refusal;
use crate::http::{Response, status};
use crate::marc::Record;
use crate::messages::{Language, Message};
use crate::schema::Finding;
use crate::xml;

pub struct Reply {
    out: String,
    depth: usize,
}

impl Reply {
    pub fn new() -> Self {
        Self { out: "<?xml version='1.0' standalone='yes'?>\n<response>\n".into(), depth: 1 }
    }

    pub fn leaf(&mut self, name: &str, text: impl ToString) -> &mut Self {
        self.raw(name, |out| xml::push_text(out, &text.to_string()))
    }

    /// An element whose content is written as XML.
    pub fn raw(&mut self, name: &str, content: impl FnOnce(&mut String)) -> &mut Self {
        self.indent().extend(["<", name, ">"]);
        content(&mut self.out);
        self.out.extend(["</", name, ">\n"]);
        self
    }

    pub fn group(&mut self, name: &str, children: impl FnOnce(&mut Self)) -> &mut Self {
        self.indent().extend(["<", name, ">\n"]);
        self.depth += 1;
        children(self);
        self.depth -= 1;
        self.indent().extend(["</", name, ">\n"]);
        self
    }

    /// Lists findings with what an editor needs to mark them in `sent`.
    pub fn findings(
        &mut self,
        findings: &[Finding],
        sent: &Record,
        language: Language,
    ) -> &mut Self {
        if findings.is_empty() {
            return self;
        }
        self.group("findings", |reply| {
            for finding in findings {
                let (tag, code) = finding.tag_and_code_in(sent);
                let parts = [
                    ("code", Some(finding.code.to_owned())),
                    ("field_position", finding.field.map(|at| at.to_string())),
                    ("message", Some(finding.message.word(language))),
                    ("severity", Some(finding.severity.name().to_owned())),
                    ("subfield", code.map(String::from)),
                    ("subfield_position", finding.subfield.map(|at| at.to_string())),
                    ("tag", tag.map(String::from)),
                    ("url", finding.url.clone()),
                ];
                reply.group("finding", |reply| {
                    for (name, value) in
                        parts.iter().filter_map(|(name, value)| Some((name, value.as_ref()?)))
                    {
                        reply.leaf(name, value);
                    }
                });
            }
        })
    }

    pub fn send(&mut self, status: StatusCode) -> Response {
        Response::xml(status, std::mem::take(&mut self.out) + "</response>\n")
    }

    fn indent(&mut self) -> &mut String {
        self.out.extend(std::iter::repeat_n("  ", self.depth));
        &mut self.out
    }
}

pub fn failed(status: StatusCode, cause: impl ToString) -> Response {
    let cause = cause.to_string();
    Reply::new().leaf("error", &cause).leaf("status", "failed").send(status).failed(cause)
}

/// The same for what a cataloguer may be shown, which follows the caller's language.
pub fn failed_in(language: Language, status: StatusCode, cause: &Message) -> Response {
    failed(status, cause.word(language)).failed(cause.english())
}

/// `sent` is the record that the refusal's findings point into.
pub fn refused(refusal: &Refusal, sent: &Record, language: Language) -> Response {
    status::refused(refusal, |status| {
        let mut reply = Reply::new();
        if refusal.is_forbidden() {
            reply.leaf("auth_status", "failed");
        }
        reply.leaf("error", refusal.message().word(language));
        if let Refusal::Findings(findings) = refusal {
            reply.findings(findings, sent, language);
        }
        // Koha answers a delete that something still depends on with 400.
        let depended_on = matches!(refusal, Refusal::HasItems { .. } | Refusal::HasChildren { .. });
        reply.leaf("status", "failed").send(if depended_on {
            StatusCode::BAD_REQUEST
        } else {
            status
        })
    })
}
