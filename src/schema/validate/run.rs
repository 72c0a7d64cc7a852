//! The state of one validation, and the view of it that a rule gets.

use std::any::Any;
use std::cell::RefCell;

use std::rc::Rc;

use super::stored::{Relatives, StoredRecords};
use crate::marc::{Field, Record, Subfield};
use crate::messages::{self, Message};
use crate::schema::finding::Origin;
use crate::schema::model::{code_char, is_tag};
use crate::schema::rules::Check;
use crate::schema::{CodeList, FieldDef, Finding, Rule, Schema, Severity};

/// Looking for the nearest code is slow, and past this many findings nobody reads the advice.
const FINDINGS_WITH_ADVICE: usize = 200;

/// A finding can be a hundred times the size of its cause, so their number needs a bound.
const MAX_FINDINGS: usize = 100_000;

/// Where a finding points.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    field: Option<(usize, &'a str)>,
    subfield: Option<(usize, &'a str)>,
    def: Option<&'a FieldDef>,
    /// The message names the place itself, and more exactly.
    is_named: bool,
}

impl<'a> Place<'a> {
    pub const RECORD: Self = Self { field: None, subfield: None, def: None, is_named: false };

    /// The whole record, in a matter that this field's documentation explains.
    pub fn about(def: &'a FieldDef) -> Self {
        Self { def: Some(def), ..Self::RECORD }
    }

    pub fn field(at: usize, field: &'a Field, def: Option<&'a FieldDef>) -> Self {
        Self { field: Some((at, &field.tag)), def, ..Self::RECORD }
    }

    pub fn subfield(self, at: usize, subfield: &'a Subfield) -> Self {
        Self { subfield: Some((at, &subfield.code)), ..self }
    }

    /// Puts the name of the place before a message, as in `245 *a: …`.
    fn introduce(self, message: Message, sign: char) -> Message {
        let Some((_, tag)) = self.field.filter(|_| !self.is_named) else { return message };
        let field = || if is_tag(tag) { tag.into() } else { messages::odd_field(tag) };
        let place = match self.subfield {
            None => field(),
            Some((_, code)) if code_char(code).is_some_and(|code| code > ' ') => {
                Message::joined([field(), format!("{sign}{code}").into()], " ")
            }
            Some((_, code)) => messages::odd_subfield(field(), code),
        };
        messages::at_place(place, message)
    }
}

/// What a rule has worked out, kept so that it does not go through the record again.
struct Memo<'a> {
    rule: &'a Rule,
    /// The field that it is about, if it is not about the whole record.
    field: Option<usize>,
    answer: Rc<dyn Any>,
}

pub struct Run<'a> {
    pub schema: &'a Schema,
    pub record: &'a Record,
    relatives: Relatives<'a>,
    findings: RefCell<Vec<Finding>>,
    memos: RefCell<Vec<Memo<'a>>>,
}

impl<'a> Run<'a> {
    pub fn new(schema: &'a Schema, record: &'a Record, stored: &'a dyn StoredRecords) -> Self {
        let relatives = Relatives::new(record, stored);
        Self { schema, record, relatives, findings: <_>::default(), memos: <_>::default() }
    }

    pub fn take_findings(&self) -> Vec<Finding> {
        self.findings.take()
    }

    /// Outside strict schemas, only a fault in something mandatory is an error.
    pub fn severity(&self, mandatory: bool) -> Severity {
        if self.schema.strict || mandatory { Severity::Error } else { Severity::Warning }
    }

    pub fn fault(&self, place: Place<'_>, code: &'static str, message: Message) {
        self.report(place, self.severity(false), code, message);
    }

    #[cold]
    pub fn report(
        &self,
        place: Place<'_>,
        severity: Severity,
        code: &'static str,
        message: Message,
    ) {
        let mut findings = self.findings.borrow_mut();
        if let Some(rest) = findings.get_mut(MAX_FINDINGS) {
            rest.severity = rest.severity.max(severity);
            return;
        }
        let (place, code, message) = match findings.len() {
            MAX_FINDINGS => (Place::RECORD, "too-many-findings", messages::too_many_findings()),
            _ => (place, code, message),
        };
        findings.push(Finding {
            severity,
            code,
            field: place.field.map(|(at, _)| at),
            subfield: place.subfield.map(|(at, _)| at),
            url: place.def.and_then(|def| def.url.as_deref()).map(String::from),
            message: place.introduce(message, self.schema.flavour.subfield_sign()),
            origin: Some(Box::new(Origin {
                schema: self.schema.name.as_str().into(),
                tag: place.def.map(|def| def.tag.clone()),
            })),
        });
    }

    pub fn refusal(&self, list: &CodeList, value: &str) -> Message {
        list.refusal(value, self.findings.borrow().len() < FINDINGS_WITH_ADVICE)
    }

    /// Each rule's check, with the site at which to apply it.
    pub fn sites<'r>(
        &'r self,
        place: Place<'a>,
        rules: &'a [Rule],
    ) -> impl Iterator<Item = (Site<'r, 'a>, &'a dyn Check)> {
        let (record, sign) = (self.record, self.schema.flavour.subfield_sign());
        let site = move |rule| Site { record, sign, run: self, place, rule };
        rules.iter().map(move |rule| (site(rule), rule.check()))
    }
}

/// One rule at one place in the record.
pub struct Site<'r, 'a> {
    pub record: &'a Record,
    /// What is written before a subfield code.
    pub sign: char,
    run: &'r Run<'a>,
    place: Place<'a>,
    rule: &'a Rule,
}

impl<'a> Site<'_, 'a> {
    /// Reports that the rule is broken here. The name of the place is put before the message.
    pub fn fail(&self, message: Message) {
        let severity = self.rule.severity().unwrap_or(self.run.severity(false));
        self.run.report(self.place, severity, self.rule.name(), message);
    }

    /// Likewise, with a message that opens with its own place, such as `008/22`.
    pub fn fail_unnamed(&self, message: Message) {
        Site { place: Place { is_named: true, ..self.place }, ..*self }.fail(message);
    }

    /// The same rule at one of the record's fields.
    pub fn at_field(&self, at: usize, field: &'a Field) -> Self {
        Self { place: Place::field(at, field, self.run.schema.field(&field.tag)), ..*self }
    }

    /// The same rule at a subfield of the field that it is at.
    pub fn at_subfield(&self, at: usize) -> Self {
        let field = self.place.field.map(|(field, _)| &self.record.fields[field]);
        let subfield = field.and_then(|field| field.subfields().get(at));
        Self { place: subfield.map_or(self.place, |it| self.place.subfield(at, it)), ..*self }
    }

    pub fn schema(&self) -> &'a Schema {
        self.run.schema
    }

    /// Whether the rule is at the first field with its tag.
    pub fn is_at_first(&self) -> bool {
        let before =
            |(at, tag): (usize, &str)| self.record.fields[..at].iter().rfind(|it| it.tag == tag);
        self.place.field.and_then(before).is_none()
    }

    /// Says that a value is not in a list, and what would be.
    pub fn refusal(&self, list: &CodeList, value: &str) -> Message {
        self.run.refusal(list, value)
    }

    pub fn relatives(&self) -> &Relatives<'a> {
        &self.run.relatives
    }

    /// Works something out once for this rule, however often its field repeats. A rule that goes
    /// through the record in any other way makes validation quadratic. One question per rule.
    pub fn once_per_record<T: Any>(&self, work: impl FnOnce() -> T) -> Rc<T> {
        self.remember(None, work)
    }

    /// Likewise, once for each field, however often the rule's subfield repeats in it.
    pub fn once_per_field<T: Any>(&self, work: impl FnOnce() -> T) -> Rc<T> {
        self.remember(self.place.field.map(|(at, _)| at), work)
    }

    fn remember<T: Any>(&self, field: Option<usize>, work: impl FnOnce() -> T) -> Rc<T> {
        let memos = &self.run.memos;
        let same = |memo: &Memo<'_>| {
            std::ptr::eq(memo.rule, self.rule) && memo.field.is_some() == field.is_some()
        };
        let slot = memos.borrow().iter().position(same);
        let current = slot.filter(|&slot| memos.borrow()[slot].field == field);
        let known = current.and_then(|slot| memos.borrow()[slot].answer.clone().downcast().ok());
        known.unwrap_or_else(|| {
            let answer = Rc::new(work());
            let memo = Memo { rule: self.rule, field, answer: answer.clone() };
            match slot {
                Some(slot) => memos.borrow_mut()[slot] = memo,
                None => memos.borrow_mut().push(memo),
            }
            answer
        })
    }
}
