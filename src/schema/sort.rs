//! The order in which a danMARC2 record's fields and subfields are kept.

use super::Schema;
use super::model::{code_char, sort_form_of};
use crate::marc::{Flavour, Record, Subfield};

impl Schema {
    /// Sorts subfields where the schema gives an order, and a danMARC2 record's fields by tag.
    /// In MARC 21 and UNIMARC the order of notes and subjects is the cataloguer's, so fields stay.
    pub fn sort(&self, record: &mut Record) {
        if self.flavour == Flavour::Danmarc2 {
            record.fields.sort_by(|one, other| one.tag.cmp(&other.tag));
        }
        for field in &mut record.fields {
            let order = self.field(&field.tag).and_then(|def| def.sorting.as_deref());
            if let (Some(order), Some(subfields)) = (order, field.subfields_mut()) {
                sort_subfields(subfields, order);
            }
        }
    }
}

fn sort_subfields(subfields: &mut Vec<Subfield>, order: &str) {
    let next_codes = subfields.iter().skip(1).map(|next| code_char(&next.code)).chain([None]);
    let ranks: Vec<_> =
        subfields.iter().zip(next_codes).map(|(sub, next)| rank(&sub.code, next, order)).collect();
    if ranks.is_sorted() {
        return;
    }
    let mut ranked: Vec<_> = ranks.into_iter().zip(subfields.drain(..)).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    subfields.extend(ranked.into_iter().map(|(_, subfield)| subfield));
}

/// Listed codes get odd ranks, which leaves room just before each for a stray sort form.
fn rank(code: &str, next: Option<char>, order: &str) -> usize {
    let listed = |code: char| order.find(code).map(|at| 2 * at + 1);
    let own = code_char(code).and_then(listed);
    let rank = match sort_form_of(code) {
        // With its partner's rank, a stable sort cannot part the two.
        Some(partner) if next == Some(partner) => listed(partner),
        Some(partner) => own.or_else(|| listed(partner).map(|rank| rank - 1)),
        None => own,
    };
    rank.unwrap_or(usize::MAX)
}
