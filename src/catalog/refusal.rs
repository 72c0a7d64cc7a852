//! Why the catalogue did not do as it was asked.

use std::time::Duration;

use super::Breach;
use super::outage::Outage;
use crate::faust::DrawError;
use crate::messages::{self, Message};
use crate::schema::{Finding, Severity};
use crate::store;

/// A fault of the caller's, after which nothing has changed, or else an [`Outage`]. Each door gives
/// it a status in its own protocol, and words its message in the caller's language. `Display` is in
/// English, for the log.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.message().english())]
pub enum Refusal {
    Forbidden(Message),
    /// Of one of DBC's update rules.
    Breach(Breach),
    NotFound(u64),
    NoSuchVersion {
        biblionumber: u64,
        version: u64,
    },
    NoSuchItem(u64),
    Stale {
        biblionumber: u64,
        version: u64,
    },
    /// `If-None-Match` forbids the change.
    RuledOut {
        biblionumber: u64,
        version: u64,
    },
    BadMerge(Message),
    /// At least one of them is an error that was not overridden, or fatal.
    Findings(Vec<Finding>),
    AlreadyStored {
        library: String,
        id: String,
        biblionumber: u64,
    },
    NumberTaken {
        biblionumber: u64,
        is_deleted: bool,
    },
    ItemNumberTaken {
        itemnumber: u64,
        biblionumber: u64,
    },
    Duplicate(u64),
    BarcodeTaken(String),
    HasItems {
        biblionumber: u64,
        count: usize,
    },
    HasChildren {
        biblionumber: u64,
        child: u64,
    },
    UnknownSchema(Message),
    NoSuchBatch(u64),
    /// The batch, or a record of it, no longer stands as this needs.
    BatchState(Message),
    /// The input or the plan of an import cannot be used.
    BadImport(Message),
    /// With the time until the library may draw again.
    DrawLimit(Duration),
    Outage(Outage),
}

impl Refusal {
    /// Whether the caller is not allowed what it asked for.
    pub fn is_forbidden(&self) -> bool {
        matches!(self, Self::Forbidden(_) | Self::Breach(Breach { lacks_right: true, .. }))
    }

    pub fn message(&self) -> Message {
        match self {
            Self::Forbidden(message)
            | Self::UnknownSchema(message)
            | Self::BadMerge(message)
            | Self::BatchState(message)
            | Self::BadImport(message) => message.clone(),
            Self::Breach(breach) => breach.message(),
            Self::NotFound(biblionumber) => messages::no_such_record(biblionumber),
            Self::NoSuchVersion { biblionumber, version } => {
                messages::no_such_version(*biblionumber, version)
            }
            Self::NoSuchItem(itemnumber) => messages::no_such_item(itemnumber),
            Self::Stale { biblionumber, version } => {
                messages::stale_version(*biblionumber, version)
            }
            Self::RuledOut { biblionumber, version } => messages::ruled_out(*biblionumber, version),
            Self::NumberTaken { biblionumber, is_deleted: false } => {
                messages::number_taken(biblionumber)
            }
            Self::NumberTaken { biblionumber, .. } => {
                messages::number_taken_by_deleted(biblionumber)
            }
            Self::ItemNumberTaken { itemnumber, biblionumber } => {
                messages::item_number_taken(itemnumber, *biblionumber)
            }
            Self::Findings(findings) => summary(findings),
            Self::AlreadyStored { library, id, biblionumber } => {
                messages::already_stored(library, id, *biblionumber)
            }
            Self::Duplicate(biblionumber) => messages::duplicate(*biblionumber),
            Self::BarcodeTaken(barcode) => messages::barcode_taken(barcode),
            Self::HasItems { biblionumber, count } => messages::has_items(*biblionumber, *count),
            Self::HasChildren { biblionumber, child } => {
                messages::has_children(*biblionumber, *child)
            }
            Self::NoSuchBatch(id) => messages::no_such_batch(id),
            Self::DrawLimit(wait) => messages::draw_limit(wait.as_secs()),
            Self::Outage(outage) => outage.message(),
        }
    }
}

/// The first few of the findings that block the save.
fn summary(findings: &[Finding]) -> Message {
    const QUOTED: usize = 3;
    let fatal = findings.iter().any(|finding| finding.severity == Severity::Fatal);
    let worst = if fatal { Severity::Fatal } else { Severity::Error };
    let mut blocking = findings.iter().filter(|finding| finding.severity == worst);
    let first = Message::joined(blocking.by_ref().take(QUOTED).map(|it| it.message.clone()), " | ");
    let listed = match blocking.count() {
        0 => first,
        more => messages::and_more(first, more),
    };
    if fatal {
        messages::cannot_be_stored(listed)
    } else {
        messages::has_cataloguing_errors(listed)
    }
}

/// A finding of the catalogue's own: something that no schema can allow and no override can excuse.
pub(super) fn fatal(
    code: &'static str,
    field: Option<usize>,
    subfield: Option<usize>,
    message: Message,
) -> Finding {
    Finding { field, subfield, ..Finding::new(Severity::Fatal, code, message) }
}

impl From<crate::limits::Exceeded> for Refusal {
    fn from(cause: crate::limits::Exceeded) -> Self {
        Self::Outage(cause.into())
    }
}

impl From<Finding> for Refusal {
    fn from(finding: Finding) -> Self {
        Self::Findings(vec![finding])
    }
}

impl From<Breach> for Refusal {
    fn from(breach: Breach) -> Self {
        Self::Breach(breach)
    }
}

impl From<Outage> for Refusal {
    fn from(outage: Outage) -> Self {
        Self::Outage(outage)
    }
}

impl From<store::Error> for Refusal {
    fn from(error: store::Error) -> Self {
        Self::Outage(error.into())
    }
}

impl From<DrawError> for Refusal {
    fn from(error: DrawError) -> Self {
        Self::Outage(Outage::Roll(error))
    }
}
