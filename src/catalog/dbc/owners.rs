//! Who may write a common record, and what becomes of its owner in 996.

use super::fields::{self, owner};
use super::{Breach, Sender};
use crate::catalog::rights::Right;
use crate::marc::{Field, Record, Subfield};
use crate::messages;

pub const DBC: &str = "DBC";
/// The owner of old records that wait for a library to take them.
const RET: &str = "RET";
const METACOMPASS_TAGS: [&str; 2] = ["664", "665"];

/// How far a sender may change a common record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// All of it: as its owner, or else by this right.
    Whole(Option<Right>),
    /// Only the fields that DBC leaves open in its published records.
    OpenFields,
}

/// `stored` is the live record, if there is one.
pub fn access(
    sender: Sender<'_>,
    stored: Option<&Record>,
    sent_owner: Option<&str>,
    is_published: bool,
) -> Result<Access, Breach> {
    let (library, policy) = (sender.library, sender.policy);
    let refuse = |code, message| Err(Breach::no_right(code, message));
    let names_itself = sent_owner == Some(library);
    let Some(stored) = stored else {
        return match sent_owner {
            None => refuse("create-common", messages::owner_missing()),
            Some(other) if !names_itself => {
                refuse("create-for-other", messages::create_for_other(other, library))
            }
            _ if sender.has(Right::CreateCommonRecord) => Ok(Access::Whole(None)),
            _ => refuse("create-common", messages::create_common(library)),
        };
    };
    let is_sbci = |library| policy.has_template_set(library, &["sbci"]);
    match owner(stored).unwrap_or_default() {
        DBC if sent_owner != Some(DBC) => refuse("take-from-dbc", messages::take_from_dbc()),
        DBC if is_published => Ok(Access::OpenFields),
        DBC if sender.has(Right::DbcRecords) => Ok(Access::Whole(Some(Right::DbcRecords))),
        DBC => refuse("not-published", messages::not_published(library)),
        RET if !sender.has(Right::RetRecords) => refuse("ret", messages::ret_record(library)),
        RET if sent_owner.is_none() => refuse("ret", messages::owner_missing()),
        RET => Ok(Access::Whole(Some(Right::RetRecords))),
        owner if is_sbci(owner) && !(is_sbci(library) && sent_owner.is_some_and(is_sbci)) => {
            refuse("sbci-record", messages::sbci_record(owner))
        }
        owner if owner == library && names_itself => Ok(Access::Whole(None)),
        owner if owner != library && !policy.shares_its_records(owner) => {
            match policy.entitlement(owner) {
                Some(_) => refuse("not-owner", messages::owner_keeps_record(owner)),
                None => refuse("not-owner", messages::owner_unknown(owner)),
            }
        }
        _ if !names_itself => refuse("give-away", messages::give_away(library)),
        _ if sender.has(Right::TakeOver) => Ok(Access::Whole(Some(Right::TakeOver))),
        owner => refuse("take-over", messages::take_over(owner, library)),
    }
}

/// Whether the save changes 664 or 665, which takes a right of its own.
pub fn changes_metacompass(
    sender: Sender<'_>,
    stored: &Record,
    sent: &Record,
) -> Result<bool, Breach> {
    let changes = !fields::are_alike(stored, sent, &METACOMPASS_TAGS);
    if changes && !sender.has(Right::Metacompass) {
        return Err(Breach::no_right("metacompass", messages::metacompass(sender.library)));
    }
    Ok(changes)
}

/// Gives a record that replaces `stored` its 996. A public library that loses a record stays in
/// the field: the first owner in *o, and later ones in *m.
pub fn carry_over(stored: &Record, record: &mut Record) {
    let old = owner(stored).unwrap_or_default();
    let Some(new) = owner(record).filter(|new| *new != old) else {
        return record.replace_tagged("996", stored);
    };
    let mut subfields = vec![Subfield::new("a", new)];
    if old.starts_with('7') && new != RET {
        let first = stored.value("996", "o");
        subfields.push(Subfield::new("o", first.unwrap_or(old)));
        if first.is_some() {
            let mut later: Vec<_> = stored.values("996", "m").collect();
            if !later.contains(&old) {
                later.push(old);
            }
            subfields.extend(later.into_iter().map(|owner| Subfield::new("m", owner)));
        }
    }
    record.fields.retain(|field| field.tag != "996");
    record.insert_by_tag(Field::data("996", "00", subfields));
}
