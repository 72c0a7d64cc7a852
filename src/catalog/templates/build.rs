//! Templates with fresh numbers.

use compact_str::ToCompactString;

use crate::catalog::clock::today;
use crate::catalog::record::danmarc;
use crate::catalog::refusal::{Refusal, fatal};
use crate::catalog::{Catalog, Drawer};
use crate::marc::Record;
use crate::messages;
use crate::schema::Schema;

impl Catalog {
    /// The schema's template, or the given record fitted to the schema, with a fresh number.
    pub fn build(
        &self,
        by: &Drawer,
        schema: &Schema,
        record: Option<Record>,
    ) -> Result<Record, Refusal> {
        let against = |record| danmarc::evidence_against(schema.flavour, record);
        if let Some(evidence) = record.as_ref().and_then(against) {
            let message = messages::built_as_other_flavour(evidence, &schema.name, schema.flavour);
            return Err(fatal("wrong-flavour", None, None, message).into());
        }
        let number = schema.draws_number().then(|| self.draw(by, schema)).transpose()?;
        let number = number.map(|number| number.to_compact_string());
        Ok(match record {
            Some(record) => schema.fit(record, number.as_deref(), today()),
            None => schema.template(number.as_deref(), today()),
        })
    }
}
