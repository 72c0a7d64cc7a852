//! A compiled file, with what it hands down to the files that extend it.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::Node;
use crate::marc::Text;
use crate::schema::{CodeList, FieldDef, Schema, SubfieldDef};

pub struct Layer<'a> {
    pub schema: Arc<Schema>,
    /// Only for other files to build on.
    pub part: bool,
    pub aliases: Vec<Text>,
    pub parent: Option<Rc<Layer<'a>>>,
    pub shared: Shared<'a>,
}

/// What a file defines by name. A file that extends it starts from a copy.
#[derive(Clone, Default)]
pub struct Shared<'a> {
    pub lists: HashMap<&'a str, Arc<CodeList>>,
    pub rules: HashMap<&'a str, Node<'a>>,
    /// What a code means in any field that does not define it.
    pub subfields: HashMap<&'a str, Node<'a>>,
}

impl Layer<'_> {
    /// The field as this file has it, or else as the nearest ancestor had it.
    pub fn field(&self, tag: &str) -> Option<&Arc<FieldDef>> {
        self.definitions(tag).next()
    }

    /// The field as the oldest file has it, before any narrowed it.
    pub fn first_field(&self, tag: &str) -> Option<&Arc<FieldDef>> {
        self.definitions(tag).last()
    }

    /// The nearest definition of a subfield, which a field along the way may have left out.
    pub fn subfield(&self, tag: &str, code: &str) -> Option<&SubfieldDef> {
        self.definitions(tag).find_map(|field| field.subfield(code))
    }

    /// The oldest code list of a subfield, which is the one with every label.
    pub fn full_list(&self, tag: &str, code: &str) -> Option<&Arc<CodeList>> {
        self.definitions(tag).filter_map(|field| field.subfield(code)?.values.as_ref()).last()
    }

    fn definitions(&self, tag: &str) -> impl Iterator<Item = &Arc<FieldDef>> {
        let lineage = std::iter::successors(Some(self), |layer| layer.parent.as_deref());
        lineage.filter_map(move |layer| Some(&layer.schema.fields[layer.schema.position(tag)?]))
    }
}
