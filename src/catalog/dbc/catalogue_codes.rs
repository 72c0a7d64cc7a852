//! Field 032 of a common record. Its codes are DBC's, but for a regional library's OVE code.

use super::fields::{self, SIGNATURE, same_in_any_order};
use super::owners::DBC;
use super::week_codes::OVE;
use super::{Breach, Sender};
use crate::catalog::rights::Right;
use crate::marc::{Field, Record, Subfield};
use crate::messages;

pub const TAG: &str = "032";

/// The 032 to store, as a list of fields. `stored` is the live record, if there is one.
pub fn settle(
    sender: Sender<'_>,
    stored: Option<&Record>,
    sent: &Record,
) -> Result<Vec<Field>, Breach> {
    let fields_of = |record: &Record| Vec::from_iter(record.tagged(TAG).cloned());
    let as_stored = || Ok(stored.map(fields_of).unwrap_or_default());
    let is_dbcs = stored.and_then(fields::owner) == Some(DBC);
    let has_right = sender.has(Right::RegionalObligations);
    if is_dbcs && !has_right {
        return as_stored();
    }
    if !is_dbcs && sent.value(TAG, "a").is_some() {
        return Err(Breach::no_right("032", messages::national_code_sent()));
    }
    let (old, new) = (stored.map(subfields).unwrap_or_default(), subfields(sent));
    let differ_in = |part: fn(&Subfield) -> bool| {
        !same_in_any_order(old.iter().filter(|it| part(it)), new.iter().filter(|it| part(it)))
    };
    if !differ_in(|_| true) {
        return as_stored();
    }
    if !has_right && differ_in(is_ove) {
        return Err(Breach::no_right("ove", messages::ove_code(sender.library)));
    }
    if differ_in(is_dbcs_code) {
        return Err(Breach::no_right("032", messages::catalogue_codes_changed()));
    }
    if stored.is_some() && !is_dbcs {
        return Ok(fields_of(sent));
    }
    let mut kept: Vec<_> = new.iter().filter(|it| is_dbcs_code(it)).cloned().collect();
    if let Some(ove) = new.iter().find(|it| is_ove(it)) {
        kept.extend([Subfield::new(SIGNATURE, sender.library), ove.clone()]);
    }
    Ok(Vec::from_iter((!kept.is_empty()).then(|| Field::data(TAG, "00", kept))))
}

fn subfields(record: &Record) -> Vec<Subfield> {
    record.tagged(TAG).flat_map(Field::subfields).cloned().collect()
}

fn is_ove(subfield: &Subfield) -> bool {
    subfield.code == "x" && subfield.value.starts_with(OVE)
}

fn is_dbcs_code(subfield: &Subfield) -> bool {
    !is_ove(subfield) && subfield.code != SIGNATURE
}
