//! Holds a save to its schema's findings, and a common record to its library's template set.

use super::save::{Examined, Save, unless_blocking};
use crate::auth::Role;
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::refusal::fatal;
use crate::catalog::rights::Actor;
use crate::catalog::{Catalog, Refusal};
use crate::messages;
use crate::schema::{NothingStored, Schema, Severity};

/// DBC's template for nothing but deletes.
const DELETE_SCHEMA: &str = "delete";

impl Catalog {
    pub(super) fn hold_to_schema(
        &self,
        actor: Actor<'_>,
        examined: &mut Examined,
        save: &Save,
    ) -> Result<(), Refusal> {
        let library = actor.caller.library.as_str();
        if self.is_bound_by_set(actor, examined, save) {
            let (schemas, name) = (self.schemas(), &examined.schema.name);
            if !self.offered(&schemas, library).iter().any(|(_, schema)| schema.name == *name) {
                return Err(Refusal::Forbidden(messages::schema_outside_set(library, name)));
            }
            let findings = &mut examined.findings;
            if save.override_errors && findings.iter().any(|it| it.severity == Severity::Error) {
                findings.push(fatal("no-override", None, None, messages::no_override(library)));
            }
        }
        if examined.deletes {
            self.name_schema_for_delete(library, examined);
        }
        let findings = std::mem::take(&mut examined.findings);
        examined.findings = unless_blocking(findings, save.override_errors)?;
        Ok(())
    }

    /// All libraries use a common record, so new content in one must meet the writer's templates.
    fn is_bound_by_set(&self, actor: Actor<'_>, examined: &Examined, save: &Save) -> bool {
        let is_new_content = || {
            let live = examined.earlier.as_ref().filter(|earlier| !earlier.deleted);
            live.is_none_or(|earlier| earlier.record.fields != examined.record.fields)
        };
        examined.id.as_ref().is_some_and(RecordId::is_common)
            && actor.caller.role != Role::Admin
            && self.policy.entitlement(&actor.caller.library).is_some()
            && !(examined.deletes || save.is_earlier_version || save.unchecked)
            && is_new_content()
    }

    /// Most templates do not allow 004 *r d. The finding about it then tells which one does.
    fn name_schema_for_delete(&self, library: &str, examined: &mut Examined) {
        let Some(mark) = danmarc::locate(&examined.record, "004", "r").next() else { return };
        let refused = examined.findings.iter_mut().find(|it| it.origin.is_some() && mark.is_at(it));
        let Some(finding) = refused else { return };
        let schemas = self.schemas();
        let mut offered = self.offered(&schemas, library);
        offered.sort_by_key(|(name, _)| *name != DELETE_SCHEMA);
        let takes_it = |schema: &Schema| {
            schema.flavour == examined.schema.flavour
                && schema.validate(&examined.record, &NothingStored).is_empty()
        };
        if let Some((name, _)) = offered.into_iter().find(|(_, schema)| takes_it(schema)) {
            finding.message = messages::delete_needs_schema(finding.message.clone(), name);
        }
    }
}
