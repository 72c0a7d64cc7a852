//! The one model that both kinds of schema file are read into.

use std::sync::{Arc, LazyLock};

use super::{CodeList, Rule};
use crate::marc::{Flavour, Text, leader, structure};
use crate::messages::{Bilingual, Language};

/// danMARC2's numerator, the target of cross references. Every field may have one.
pub(super) const NUMERATOR: &str = "å";

static NUMERATOR_DEF: LazyLock<SubfieldDef> = LazyLock::new(|| SubfieldDef {
    label: Bilingual { en: "Numerator".into(), da: "Feltnumerator".into() },
    repeatable: false,
    ..SubfieldDef::new(NUMERATOR)
});

#[derive(Debug, Clone)]
pub struct Schema {
    pub name: String,
    pub(super) description: Bilingual,
    pub flavour: Flavour,
    /// If not, only what is mandatory is an error, and fitting a record drops nothing.
    pub strict: bool,
    pub rules: Vec<Rule>,
    /// If it was read from one of Koha's frameworks.
    pub framework: Option<Arc<super::Framework>>,
    /// In tag order. Schemas that agree on a field share its definition.
    pub(super) fields: Vec<Arc<FieldDef>>,
    /// Patterns such as `9XX`: unlisted tags that may hold anything.
    pub(super) free_tags: Vec<Text>,
    /// Codes that any field may have.
    pub(super) free_subfields: Text,
    pub(super) draws_number: bool,
    pub(super) leader: Text,
    /// For a new field whose definition gives none.
    pub(super) indicators: Text,
    /// What the template offers besides the mandatory: a tag, and perhaps a code.
    pub(super) extras: Vec<(Text, Option<Text>)>,
    /// What a library with a template set must hold. `None` keeps the schema out of every set.
    pub(super) rights: Option<Vec<Text>>,
}

#[derive(Debug, Clone)]
pub struct FieldDef {
    pub tag: Text,
    pub(super) label: Bilingual,
    /// The field's documentation.
    pub url: Option<Arc<str>>,
    /// Absence is an error.
    pub mandatory: bool,
    pub repeatable: bool,
    /// The subfields listed are a guide only: the field may hold anything.
    pub free: bool,
    /// The characters that each of the first two indicators may be. `None` allows any.
    pub allowed_indicators: [Option<Text>; 2],
    pub subfields: Vec<SubfieldDef>,
    pub rules: Vec<Rule>,
    /// Subfield codes in the order that they are sorted into.
    pub(super) sorting: Option<Text>,
    /// Those of a new field.
    pub(super) indicators: Option<Text>,
    /// The value of a new control field.
    pub(super) default: Option<Text>,
}

#[derive(Debug, Clone)]
pub struct SubfieldDef {
    pub code: Text,
    pub(super) label: Bilingual,
    /// Absence from a field that is there is an error.
    pub mandatory: bool,
    pub repeatable: bool,
    pub values: Option<Arc<CodeList>>,
    pub rules: Vec<Rule>,
    /// The value of a new subfield.
    pub(super) default: Option<Text>,
}

impl Schema {
    pub(super) fn new(name: &str, flavour: Flavour) -> Self {
        let (leader, indicators) = match flavour {
            // The leader of DBC's build service, which its clients expect to the letter.
            Flavour::Danmarc2 => ("00000n    22000000  4500", "00"),
            _ => (leader::default(flavour), "  "),
        };
        Self {
            name: name.into(),
            description: Bilingual::default(),
            flavour,
            strict: true,
            framework: None,
            rules: Vec::new(),
            fields: Vec::new(),
            free_tags: Vec::new(),
            free_subfields: Text::default(),
            draws_number: true,
            leader: leader.into(),
            indicators: indicators.into(),
            extras: Vec::new(),
            rights: Some(Vec::new()),
        }
    }

    pub fn description(&self, language: Language) -> &str {
        self.description.get(language)
    }

    /// Whether a record built from this schema gets a fresh number.
    pub fn draws_number(&self) -> bool {
        self.draws_number
    }

    pub fn field(&self, tag: &str) -> Option<&FieldDef> {
        self.position(tag).map(|at| &*self.fields[at])
    }

    /// In tag order.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = &FieldDef> {
        self.fields.iter().map(|field| &**field)
    }

    /// Whether a field with this tag holds one value, not indicators and subfields.
    pub fn is_control(&self, tag: &str) -> bool {
        self.flavour != Flavour::Danmarc2 && tag.starts_with("00")
    }

    pub(super) fn position(&self, tag: &str) -> Option<usize> {
        // As arrays, tags compare without a call to memcmp: this is the validator's hottest line.
        let key = |tag: &str| match *tag.as_bytes() {
            [a, b, c] => Some(u32::from_be_bytes([0, a, b, c])),
            _ => None,
        };
        self.fields.binary_search_by_key(&key(tag), |field| key(&field.tag)).ok()
    }

    /// In a pattern, `X` stands for any character and `@` for any letter.
    pub(super) fn is_free_tag(&self, tag: &str) -> bool {
        let fits = |(pattern, given): (u8, u8)| match pattern {
            b'X' => true,
            b'@' => given.is_ascii_alphabetic(),
            _ => pattern == given,
        };
        self.free_tags.iter().any(|pattern| pattern.bytes().zip(tag.bytes()).all(fits))
    }

    /// The definition that applies to a code in a field, the numerator's included.
    pub(super) fn subfield<'a>(&self, field: &'a FieldDef, code: &str) -> Option<&'a SubfieldDef> {
        if self.flavour == Flavour::Danmarc2 && code == NUMERATOR {
            Some(&NUMERATOR_DEF)
        } else {
            field.subfield(code)
        }
    }

    /// Whether a code needs no definition in this field.
    pub(super) fn is_free_subfield(&self, field: &FieldDef, code: &str) -> bool {
        field.free || code_char(code).is_some_and(|code| self.free_subfields.contains(code))
    }
}

impl FieldDef {
    pub(super) fn new(tag: &str) -> Self {
        Self {
            tag: tag.into(),
            label: Bilingual::default(),
            url: None,
            mandatory: false,
            repeatable: true,
            free: false,
            allowed_indicators: [None, None],
            subfields: Vec::new(),
            rules: Vec::new(),
            sorting: None,
            indicators: None,
            default: None,
        }
    }

    /// Empty if none is known.
    pub fn label(&self, language: Language) -> &str {
        self.label.get(language)
    }

    pub fn subfield(&self, code: &str) -> Option<&SubfieldDef> {
        self.subfields.iter().find(|subfield| subfield.code == code)
    }

    /// Names the field, and the subfields that both have, as `known` does.
    pub(super) fn take_labels(&mut self, known: &Self) {
        self.label = known.label.clone();
        for named in known.subfields.iter().filter(|named| !named.label.is_empty()) {
            if let Some(own) = self.subfields.iter_mut().find(|own| own.code == named.code) {
                own.label = named.label.clone();
            }
        }
    }
}

impl SubfieldDef {
    /// Empty if none is known.
    pub fn label(&self, language: Language) -> &str {
        self.label.get(language)
    }

    pub(super) fn new(code: &str) -> Self {
        Self {
            code: code.into(),
            label: Bilingual::default(),
            mandatory: false,
            repeatable: true,
            values: None,
            rules: Vec::new(),
            default: None,
        }
    }
}

/// Whether this can be a tag in every serialisation.
pub(super) fn is_tag(text: &str) -> bool {
    structure::is_tag(text.as_bytes())
}

/// The character of a well-formed subfield code.
pub(super) fn code_char(code: &str) -> Option<char> {
    let mut chars = code.chars();
    chars.next().filter(|_| chars.next().is_none())
}

/// In danMARC2 an uppercase code carries the sort form of a subfield. This gives that one's code.
pub(super) fn sort_form_of(code: &str) -> Option<char> {
    code_char(code).filter(|code| code.is_uppercase())?.to_lowercase().next()
}

/// One or more digits, and nothing else: no sign, point or exponent.
pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
