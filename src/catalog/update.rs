//! `updateRecord`, DBC's way of saving: by library and id, with a look for double records first.

use uuid::Uuid;

use crate::catalog::dbc::Breach;
use crate::catalog::matching::double_records::{self, Double};
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::refusal::{Refusal, fatal};
use crate::catalog::rights::{Actor, UpdateRules};
use crate::catalog::write::{Save, Target};
use crate::catalog::{Catalog, clock};
use crate::marc::{Flavour, Record};
use crate::messages;
use crate::schema::{Finding, Severity};
use crate::store::{Read, records};

/// Under DBC's rules, root names this in place of a schema to skip validation and sorting.
const NO_SCHEMA: &str = "superallowall";

pub struct Update {
    pub record: Record,
    pub schema: String,
    pub validate_only: bool,
    pub double_record_key: Option<String>,
}

pub enum Updated {
    /// Stored, or found fit to be. The findings are warnings.
    Accepted(Vec<Finding>),
    /// Not stored. Sending it again with the key skips the look for doubles.
    Doubles { doubles: Vec<Double>, key: Uuid, findings: Vec<Finding> },
}

impl Update {
    fn sanity_faults(&self) -> Vec<Finding> {
        let record = &self.record;
        if record.control("001").is_some() {
            let message = messages::update_takes_danmarc();
            return vec![fatal("wrong-flavour", None, None, message)];
        }
        let mut faults = Vec::from_iter(RecordId::read(record).err());
        let spaced = danmarc::locate(record, "001", "a")
            .filter(|id| id.value.trim().contains(char::is_whitespace));
        faults.extend(spaced.map(|id| id.fault("record-id", messages::space_in_id(id.value))));
        for (position, field) in record.fields.iter().enumerate() {
            if !matches!(field.indicators().as_bytes(), [b'0', b'0'..=b'9']) {
                let message = messages::danmarc_indicators(&field.tag, field.indicators());
                faults.push(fatal("indicators", Some(position), None, message));
            }
        }
        faults
    }
}

impl Catalog {
    /// What must hold of the record before anything else is looked at, the login included.
    pub fn check_sanity(&self, update: &Update) -> Result<(), Refusal> {
        let mut faults = update.sanity_faults();
        if self.policy.update_rules == UpdateRules::Dbc {
            // DBC stops at the first, and gives no position.
            faults.truncate(1);
            faults.iter_mut().for_each(|fault| (fault.field, fault.subfield) = (None, None));
        }
        if faults.is_empty() { Ok(()) } else { Err(self.refusal_for(faults)) }
    }

    pub fn update(&self, actor: Actor<'_>, update: Update) -> Result<Updated, Refusal> {
        match self.try_update(actor, update) {
            Err(Refusal::Breach(breach)) if breach.code == Breach::EMPTY_ENRICHMENT => {
                Ok(Updated::Accepted(Vec::new()))
            }
            Err(Refusal::Findings(findings)) => Err(self.refusal_for(findings)),
            outcome => outcome,
        }
    }

    /// The callers of `updateRecord` know records by library and id, and never see a biblionumber.
    pub fn name_records_by_id(&self, findings: &mut [Finding]) {
        let name = |biblionumber| {
            let id = RecordId::of(&records::latest(&self.store, biblionumber).ok()??)?;
            Some(messages::record_with_id(id.id, id.library))
        };
        findings.iter_mut().for_each(|it| it.message = it.message.naming_records(&name));
    }

    /// DBC calls every fault in a record an error, and keeps `fatal` for its own failures.
    fn refusal_for(&self, mut findings: Vec<Finding>) -> Refusal {
        if self.policy.update_rules == UpdateRules::Dbc {
            findings.iter_mut().for_each(|it| it.severity = it.severity.min(Severity::Error));
        }
        Refusal::Findings(findings)
    }

    fn try_update(&self, actor: Actor<'_>, update: Update) -> Result<Updated, Refusal> {
        let Update { record, schema, validate_only, double_record_key } = update;
        let library = actor.caller.library.as_str();
        let rules = || self.dbc_rules(&self.store, actor, Flavour::Danmarc2);
        let unchecked = schema == NO_SCHEMA && rules().is_some_and(|rules| rules.sender.is_root);
        if !unchecked {
            self.check_offered(library, &schema)?;
        }
        let id = RecordId::read(&record)?;
        let has_key = match double_record_key {
            Some(key)
                if double_records::accepts_key(
                    self.store.identity(),
                    library,
                    &id,
                    &key,
                    clock::now(),
                ) =>
            {
                true
            }
            Some(key) if !validate_only => {
                let message = messages::bad_double_record_key(key);
                return Err(fatal("double-record-key", None, None, message).into());
            }
            _ => false,
        };
        let save = Save {
            record,
            target: Target::SameId,
            schema: Some(if unchecked { Flavour::Danmarc2.name().into() } else { schema }),
            unchecked,
            flavour: Some(Flavour::Danmarc2),
            ..Save::default()
        };
        let doubles = |store: &dyn Read, save: &Save| {
            if has_key { Ok(None) } else { self.doubles(store, actor, &id, save) }
        };
        if validate_only {
            if let Some(found) = doubles(&self.store, &save)? {
                return Ok(found);
            }
            return self.validate_update(&self.store, actor, &save).map(Updated::Accepted);
        }
        self.admit_writer(actor)?;
        self.store.transact(|transaction| match doubles(transaction, &save)? {
            Some(found) => Ok(found),
            None => Ok(Updated::Accepted(self.save_in(transaction, actor, save, |_| ())?.findings)),
        })
    }

    fn check_offered(&self, library: &str, name: &str) -> Result<(), Refusal> {
        self.schema(name)?;
        let is_offered = || self.offered(&self.schemas(), library).iter().any(|it| it.0 == name);
        if self.policy.entitlement(library).is_none() || is_offered() {
            return Ok(());
        }
        Err(Refusal::UnknownSchema(messages::schema_not_offered(library, name)))
    }

    fn doubles(
        &self,
        store: &dyn Read,
        actor: Actor<'_>,
        id: &RecordId,
        save: &Save,
    ) -> Result<Option<Updated>, Refusal> {
        let library = actor.caller.library.as_str();
        let exempt = self.policy.has_template_set(library, &["dbc", "ffu", "lokbib"]);
        if exempt || !id.is_common() || save.record.is_marked_deleted() || id.live(store)?.is_some()
        {
            return Ok(None);
        }
        let doubles = double_records::find(store, &save.record)?;
        if doubles.is_empty() {
            return Ok(None);
        }
        let key = double_records::issue_key(self.store.identity(), library, id, clock::now());
        match self.validate_update(store, actor, save) {
            Ok(findings) | Err(Refusal::Findings(findings)) => {
                Ok(Some(Updated::Doubles { doubles, key, findings }))
            }
            Err(other) => Err(other),
        }
    }
}
