//! The register of rules.

use super::Level::{self, Field, Record, Subfield};
use super::marc21::{agreement, coded, entries, fixed, nonfiling, scripts, title};
use super::params::{Params, Read};
use super::{field, form, record, reference, stored, subfield};

type Reader = fn(&mut Params<'_, '_>) -> Read;

pub struct Kind {
    pub name: &'static str,
    pub levels: &'static [Level],
    pub read: Reader,
    /// Its `type` in DBC's templates.
    pub dbc: &'static [&'static str],
}

const fn kind(
    name: &'static str,
    levels: &'static [Level],
    read: Reader,
    dbc: &'static [&'static str],
) -> Kind {
    Kind { name, levels, read, dbc }
}

#[rustfmt::skip]
pub static KINDS: &[Kind] = &[
    kind("conflicting-fields", &[Record], record::conflicting_fields, &["RecordRules.conflictingFields"]),
    kind("conflicting-subfields", &[Record], record::conflicting_subfields, &["RecordRules.conflictingSubfields"]),
    kind("one-of-fields", &[Record], record::one_of_fields, &["RecordRules.mustContainOneOfFields"]),
    kind("fields-need-fields", &[Record], record::fields_need_fields, &["RecordRules.fieldDemandsOtherFields"]),
    kind("values-need-subfield", &[Record], record::values_need_subfield, &["RecordRules.subfieldsHaveValuesDemandsOtherSubfield"]),

    kind("indicators", &[Field], field::indicators, &["FieldRules.fieldsIndicator"]),
    kind("text-or-parts", &[Field], field::text_or_parts, &["FieldRules.exclusiveSubfield"]),
    kind("at-most-one-subfield", &[Field], field::at_most_one, &["FieldRules.exclusiveSubfieldParameterized"]),
    kind("codes-unless-subfield", &[Field], field::codes_unless, &["FieldRules.checkValueUnlessHasSubfield"]),
    kind("needs-field", &[Field], field::needs_field, &["FieldRules.fieldDemandsOtherFieldAndSubfields"]),
    kind("value-needs-subfield", &[Field], field::value_needs_subfield, &["FieldRules.subfieldConditionalMandatory"]),
    kind("value-needs-other-field", &[Field], field::value_needs_other_field, &["FieldRules.subfieldHasValueDemandsOtherSubfield"]),
    kind("subfield-or-alternative", &[Field], field::subfield_or_alternative, &["FieldRules.subfieldMandatoryIfSubfieldNotPresent"]),

    kind("length", &[Field, Subfield], form::length, &["SubfieldRules.checkLength"]),
    kind("faust", &[Subfield], form::faust, &["SubfieldRules.checkFaust"]),
    kind("isbn", &[Subfield], form::isbn, &[]),
    kind("isbn10", &[Subfield], form::isbn10, &["SubfieldRules.checkISBN10"]),
    kind("isbn13", &[Subfield], form::isbn13, &["SubfieldRules.checkISBN13"]),
    kind("issn", &[Subfield], form::issn, &["SubfieldRules.checkISSN"]),
    kind("year", &[Subfield], form::year, &["SubfieldRules.checkYear"]),
    kind("date", &[Subfield], form::date, &["SubfieldRules.checkDateFormat"]),
    kind("digits", &[Subfield], form::digits, &["SubfieldRules.checkLix"]),
    kind("system-number", &[Subfield], form::system_number, &["SubfieldRules.check035"]),
    kind("dk5", &[Subfield], form::dk5, &["SubfieldRules.checkDK5Syntax"]),
    kind("reference", &[Subfield], reference::reference, &["SubfieldRules.checkReference"]),

    kind("not-alone", &[Subfield], subfield::not_alone, &["SubfieldRules.subfieldsDemandsOtherSubfields"]),
    kind("value-needs-field", &[Subfield], subfield::value_needs_field, &["SubfieldRules.subfieldConditionalMandatoryField"]),
    kind("forbidden-values", &[Subfield], subfield::forbidden_values, &["SubfieldRules.subfieldCannotContainValue"]),
    kind("allowed-only-with", &[Subfield], subfield::allowed_only_with, &["SubfieldRules.subfieldAllowedIfSubfieldValueInOtherFieldExists"]),
    kind("value-excludes-subfields", &[Subfield], subfield::value_excludes_subfields, &["SubfieldRules.SubfieldValueExcludesOtherSubfields"]),
    kind("value-excludes-fields", &[Subfield], subfield::value_excludes_fields, &["SubfieldRules.subfieldValueExcludesField"]),
    kind("value-allows-fields", &[Subfield], subfield::value_allows_fields, &["SubfieldRules.subfieldValueMakesFieldsAllowed"]),

    kind("allowed-change", &[Subfield], stored::allowed_change, &["SubfieldRules.checkChangedValue"]),
    kind("linked-record", &[Subfield], stored::linked_record, &["SubfieldRules.lookupRecord"]),
    kind("not-in-parent", &[Field, Subfield], stored::not_in_parent, &["SubfieldRules.checkSubfieldNotUsedInParentRecord"]),
    kind("not-in-children", &[Field, Subfield], stored::not_in_children, &["FieldRules.checkFieldNotUsedInChildrenRecords", "SubfieldRules.checkSubfieldNotUsedInChildrenRecords"]),

    kind("fixed-field", &[Record, Field], fixed::fixed_field, &[]),
    kind("language-agreement", &[Field], agreement::language_agreement, &[]),
    kind("date-agreement", &[Field], agreement::date_agreement, &[]),
    kind("language-code", &[Subfield], coded::language_code, &[]),
    kind("country-code", &[Subfield], coded::country_code, &[]),
    kind("area-code", &[Subfield], coded::area_code, &[]),
    kind("rda-term", &[Field], coded::rda_term, &[]),
    kind("isbn-form", &[Field], coded::isbn_form, &[]),
    kind("web-address", &[Field], coded::web_address, &[]),
    kind("main-entry", &[Record], entries::main_entry, &[]),
    kind("title-entry", &[Field], entries::title_entry, &[]),
    kind("series-tracing", &[Field], entries::series_tracing, &[]),
    kind("source-needed", &[Field], entries::source_needed, &[]),
    kind("obsolete-field", &[Field], entries::obsolete_field, &[]),
    kind("nonfiling", &[Field], nonfiling::nonfiling, &[]),
    kind("title-order", &[Field], title::title_order, &[]),
    kind("title-punctuation", &[Field], title::title_punctuation, &[]),
    kind("script-link", &[Record], scripts::script_link, &[]),
];
