//! Templates with fresh numbers.

use compact_str::ToCompactString;

use crate::catalog::Catalog;
use crate::catalog::clock::today;
use crate::catalog::refusal::{Refusal, fatal};
use crate::marc::Record;
use crate::schema::Schema;

impl Catalog {
    /// The schema's template, or the given record fitted to the schema, with a fresh number.
    pub fn build(
        &self,
        library: &str,
        schema: &Schema,
        record: Option<Record>,
    ) -> Result<Record, Refusal> {
        if let Some(sign) = record.as_ref().and_then(|record| schema.flavour.ruled_out_by(record)) {
            let message =
                format!("{sign}, but the schema {} is for {}", schema.name, schema.flavour);
            return Err(fatal("wrong-flavour", None, None, message).into());
        }
        let number = schema.draws_number().then(|| self.draw(library)).transpose()?;
        let number = number.map(|number| number.to_compact_string());
        Ok(match record {
            Some(record) => schema.fit(record, number.as_deref(), today()),
            None => schema.template(number.as_deref(), today()),
        })
    }
}
