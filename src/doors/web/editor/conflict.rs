//! What has been saved since the work started, and the work with that taken in.

use serde_json::{Value, json};

use super::merge::Merge;
use super::opening::Opening;
use super::sheet::Sheet;
use crate::doors::web::trouble::Trouble;
use crate::doors::web::visit::Visit;
use crate::doors::web::{abridge, difference, history};
use crate::marc::Record;
use crate::schema::Schema;
use crate::store::records::Stored;

/// `theirs` names the clashes that the cataloguer has settled in favour of the newer version.
pub fn describe(
    visit: &Visit<'_>,
    opening: &Opening,
    newer: &Stored,
    started_from: u64,
    (mine, schema): (&Record, &Schema),
    theirs: &[String],
) -> Result<Value, Trouble> {
    let (base, base_schema) = opening.as_of(visit, started_from)?;
    abridge::admit_to_editor(&base.fields)?;
    let mut merge = Merge::new(schema, theirs);
    let merged = merge.records(&base, mine, &opening.record);
    let merged_schema = merge.texts("the schema", [&base_schema, &schema.name, &newer.schema]);
    let [before, after] = [base, opening.record.clone()].map(difference::comparable);
    let mut rows = difference::between(schema, &before, &after);
    rows.retain(difference::Row::differs);
    Ok(json!({
        "version": history::version(newer),
        "rows": rows,
        "former_schema": (base_schema != newer.schema).then_some(&base_schema),
        "merged": { "sheet": Sheet::from(&merged), "schema": merged_schema },
        "clashes": merge.clashes,
    }))
}
