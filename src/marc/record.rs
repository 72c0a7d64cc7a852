//! One record model for every flavour. It holds whatever was sent, broken tags and codes included,
//! so that the validator can say where the fault is.

use super::Flavour;

/// Most tags, codes and values are short enough to need no allocation.
pub type Text = compact_str::CompactString;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Record {
    /// Empty if the record came without one.
    pub leader: Text,
    pub fields: Vec<Field>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Field {
    pub tag: Text,
    pub content: Content,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Content {
    Control(Text),
    Data {
        /// One character each, up to nine. Empty if the field came without any.
        indicators: Text,
        subfields: Vec<Subfield>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Subfield {
    pub code: Text,
    pub value: Text,
}

impl Record {
    pub fn field(&self, tag: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.tag == tag)
    }

    pub fn field_mut(&mut self, tag: &str) -> Option<&mut Field> {
        self.fields.iter_mut().find(|field| field.tag == tag)
    }

    pub fn tagged<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Field> {
        self.fields.iter().filter(move |field| field.tag == tag)
    }

    /// The value of the first control field with this tag.
    pub fn control(&self, tag: &str) -> Option<&str> {
        self.field(tag)?.control_value()
    }

    /// Every value of a subfield, across all fields with the tag.
    pub fn values<'a>(&'a self, tag: &'a str, code: &'a str) -> impl Iterator<Item = &'a str> {
        self.tagged(tag).flat_map(move |field| field.values(code))
    }

    /// The first value of a subfield, in any field with the tag.
    pub fn value(&self, tag: &str, code: &str) -> Option<&str> {
        let mut fields = self.fields.iter().filter(|field| field.tag == tag);
        fields.find_map(|field| field.value(code))
    }

    /// danMARC2's way to ask for a record's deletion: 004 *r d.
    pub fn is_marked_deleted(&self) -> bool {
        self.field("004").and_then(|field| field.value("r")) == Some("d")
    }

    /// Koha's way to hide a record from the public: 942 $n 1.
    pub fn is_suppressed(&self, flavour: Flavour) -> bool {
        let is_no = |value: &str| {
            ["", "0", "n", "no", "false"].iter().any(|no| value.trim().eq_ignore_ascii_case(no))
        };
        flavour != Flavour::Danmarc2 && !self.values("942", "n").all(is_no)
    }

    /// Adds a field after the last one whose tag is not higher, moving no other field.
    pub fn insert_by_tag(&mut self, field: Field) {
        let before = self.fields.iter().rposition(|other| other.tag <= field.tag);
        self.fields.insert(before.map_or(0, |at| at + 1), field);
    }

    /// Puts another record's fields with a tag in place of this one's.
    pub fn replace_tagged(&mut self, tag: &str, other: &Self) {
        let first = self.fields.iter().position(|field| field.tag == tag);
        self.fields.retain(|field| field.tag != tag);
        let by_tag = || self.fields.iter().rposition(|it| *it.tag < *tag).map_or(0, |at| at + 1);
        let place = first.unwrap_or_else(by_tag);
        self.fields.splice(place..place, other.tagged(tag).cloned());
    }
}

impl Field {
    pub fn control(tag: impl Into<Text>, value: impl Into<Text>) -> Self {
        let (tag, content) = (tag.into(), Content::Control(value.into()));
        Self { tag, content }
    }

    #[inline]
    pub fn data(
        tag: impl Into<Text>,
        indicators: impl Into<Text>,
        subfields: Vec<Subfield>,
    ) -> Self {
        let indicators = indicators.into();
        Self { tag: tag.into(), content: Content::Data { indicators, subfields } }
    }

    pub fn control_value(&self) -> Option<&str> {
        match &self.content {
            Content::Control(value) => Some(value),
            Content::Data { .. } => None,
        }
    }

    /// Empty for a control field.
    pub fn indicators(&self) -> &str {
        match &self.content {
            Content::Control(_) => "",
            Content::Data { indicators, .. } => indicators,
        }
    }

    /// The indicators as every format writes them: at least two, with blanks for those missing.
    #[inline]
    pub(super) fn padded_indicators(&self) -> impl Iterator<Item = char> {
        let mut given = self.indicators().chars();
        let usual = [given.next().unwrap_or(' '), given.next().unwrap_or(' ')];
        usual.into_iter().chain(given)
    }

    /// Empty for a control field.
    pub fn subfields(&self) -> &[Subfield] {
        match &self.content {
            Content::Control(_) => &[],
            Content::Data { subfields, .. } => subfields,
        }
    }

    pub fn subfields_mut(&mut self) -> Option<&mut Vec<Subfield>> {
        match &mut self.content {
            Content::Control(_) => None,
            Content::Data { subfields, .. } => Some(subfields),
        }
    }

    pub fn values<'a>(&'a self, code: &'a str) -> impl Iterator<Item = &'a str> {
        let found = self.subfields().iter().filter(move |sub| sub.code == code);
        found.map(|sub| sub.value.as_str())
    }

    pub fn value(&self, code: &str) -> Option<&str> {
        let found = self.subfields().iter().find(|sub| sub.code == code);
        found.map(|sub| sub.value.as_str())
    }

    /// Sets the first subfield with this code, or adds one at the end. A control field is left alone.
    pub fn set(&mut self, code: &str, value: impl Into<Text>) {
        let Some(subfields) = self.subfields_mut() else { return };
        match subfields.iter_mut().find(|sub| sub.code == code) {
            Some(subfield) => subfield.value = value.into(),
            None => subfields.push(Subfield::new(code, value)),
        }
    }
}

impl Subfield {
    #[inline]
    pub fn new(code: impl Into<Text>, value: impl Into<Text>) -> Self {
        Self { code: code.into(), value: value.into() }
    }
}
