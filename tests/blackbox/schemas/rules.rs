//! Every rule passes and fails, both as DBC writes it and as marcsmith's own format does.

use std::collections::BTreeSet;

use super::{Folder, assert_findings, collection, summaries, validate};
use crate::support::records::danmarc;
use crate::support::run;

const TEMPLATE: &str = include_str!("every-rule.json");

/// Fields with `|` between them. The indicators are 00 unless given, and a 001 is added at the end.
fn record(fields: &str) -> String {
    let field = |field: &str| {
        field.replacen(" $", if field[3..].starts_with(" $") { " 00 $" } else { " $" }, 1)
    };
    let mut fields: Vec<_> = fields.split(" | ").map(field).collect();
    if !fields.iter().any(|field| field.starts_with("001") || field.starts_with("r05")) {
        fields.push("001 00 $anew$b710100".into());
    }
    danmarc(&fields)
}

const STORED: &[&str] = &[
    "001 $asingle$b710100 | 004 $ae | s03 $ae",
    "001 $ahead$b710100 | 004 $ah | s03 $ah$ex | f10 $bx",
    "001 $asection$b710100 | 004 $as | 014 $ahead",
    "001 $avolume$b710100 | 004 $ab | 014 $asection | s03 $fx | f09 $ax",
    "001 $aodd$b710100 | 004 $ahs",
    "001 $agone$b710100 | 004 $rd$ah | 014 $abare | s03 $ah$ex$fx",
    "001 $acommon$b870970 | 004 $ae | 014 $abare | s03 $fx",
    "001 $ahen$b710100 | 004 $as | 014 $aegg",
    "001 $aegg$b710100 | 004 $as | 014 $ahen",
];

const IMPLIED: &[(&str, &str)] = &[
    ("m01 $ax$bx$å1 | 245 $Ax$ax$0$Å1$å1", ""),
    ("m01 $bx", "missing-subfield@0"),
    ("m01 $ax$ax$å1$å2", "repeated-subfield@0 repeated-subfield@0"),
    ("m01 $ax$by", "unknown-code@0.1"),
    ("m01 $ax | m01 $ax | m01 $ax", "repeated-field"),
    ("999 $ax | 999 $ax", "unknown-field@0 unknown-field@1 repeated-field"),
    (
        "245 $qx$a$åx$aa\tb",
        "unknown-subfield@0.0 empty-subfield@0.1 bad-numerator@0.2 control-character@0.3",
    ),
    ("245 $Ax$bx", "unpaired-sort-form@0"),
    ("245 text", "wrong-field-kind@0"),
    ("014 $anew", "self-reference"),
    ("s01 $wx", "warning:digits@0.0"),
    ("004 $rd | 999 $ax", ""),
    ("004 $rn$rd | 999 $ax", "unknown-field@1"),
    ("004 $rd | 9999 00 $ax", "fatal:bad-tag@1"),
];

const ON_THE_RECORD: &[(&str, &str)] = &[
    ("r01 $ax | r01 $ax", ""),
    ("r01 $ax | r02 $ax | r03 $ax", "conflicting-fields conflicting-fields"),
    ("r04 $ax$ax", ""),
    ("r04 $ax | r04 $bx", "conflicting-subfields"),
    ("r05 $ax", ""),
    ("r06 $ax | 100 $ax | 245 $ax", ""),
    ("r06 $ax | 100 $ax", "fields-need-fields"),
    ("r07 $ay$bx", ""),
    ("r07 $ay | r07 $bz | 245 $ax", ""),
    ("r07 $ay | r07 $bz | 245 $bx", "values-need-subfield"),
];

const ON_A_FIELD: &[(&str, &str)] = &[
    ("f01 01 $ax", ""),
    ("f01 $ax", "indicators@0"),
    ("f02 $ix$tx | f02 $ax", ""),
    ("f02 $ax$ix$tx$tx", "text-or-parts@0 text-or-parts@0"),
    ("f03 $ax | f03 $bx", ""),
    ("f03 $ax$bx | f03 $ax$ax", "at-most-one-subfield@0 at-most-one-subfield@1"),
    ("f04 $ax | f04 $ay$2z", ""),
    ("f04 $ay", "codes-unless-subfield@0"),
    ("f05 $ax | 700 $ax | 700 $ax$bx", ""),
    ("f05 $ax | 700 $ax | 700 $bx", "needs-field@0"),
    ("f06 $ax$by | f06 $ay", ""),
    ("f06 $ax | f06 $by", "value-needs-subfield@0"),
    ("f07 $ax | 245 $bx", ""),
    ("f07 $ay | f07 $ax | 245 $ax", "value-needs-other-field@1"),
    ("f08 $bx | f08 $ax", ""),
    ("f08 $bx | 245 $ax", ""),
    ("f08 $bx | f08 $bx", "subfield-or-alternative@0 subfield-or-alternative@1"),
];

const ON_A_SUBFIELD: &[(&str, &str)] = &[
    ("s01 $aæøå$a𝄞", ""),
    ("s01 $aa$a𝄞𝄞", "length@0.0 length@0.1"),
    ("s01 $b2 017 106 5$b136772988", ""),
    ("s01 $b20171066$b19", "faust@0.0 faust@0.1"),
    ("s01 $c0-8044-2957-x$c87 00 39631 1", ""),
    ("s01 $c0804429571", "isbn10@0.0"),
    ("s01 $d9780306406157$d5701234567899", ""),
    ("s01 $d9780306406158$d978-0306406157", "isbn13@0.0 isbn13@0.1"),
    ("s01 $e0378-5955$e2434561X", ""),
    ("s01 $e0378-5954$e0378 5955", "issn@0.0 issn@0.1"),
    ("s01 $f2026$f19??$f????$f 19 99", ""),
    ("s01 $f19?9$f199", "year@0.0 year@0.1"),
    ("s01 $g20240229$h20240229$h20240229235959", ""),
    ("s01 $g20250229$g20240229235959$h20240229240000$gæøåæ", "date@0.0 date@0.1 date@0.2 date@0.3"),
    ("s01 $i24", ""),
    ("s01 $i2.4", "digits@0.0"),
    ("s01 $j(DK-870970)1", ""),
    ("s01 $j()1$j1(a)$j((a)", "system-number@0.0 system-number@0.1 system-number@0.2"),
    ("s01 $k99$k99.4$k46.4-2:1$kSK$kUden klassemærke$kNY TITEL", ""),
    ("s01 $k9$k99.$k994$kskø", "dk5@0.0 dk5@0.1 dk5@0.2 dk5@0.3"),
    ("s01 $z245$z700$z700/1$z700/1(a2,b)$z245(x) | 245 $ax | 700 $å1$ax$ax$bx | 700 $ax", ""),
    ("s01 $z100$z245 a", "reference@0.0 reference@0.1"),
    ("s01 $z700$z245 | 700 $å1$ax | 245 $ax | 245 $ax", "reference@0.0 reference@0.1"),
    ("s01 $z700/1(a2,b) | 700 $å1$ax", "reference@0.0 reference@0.0"),
    ("s02 $ax$ox", ""),
    ("s02 $ax$ox | s02 $ax$ax", "not-alone@1.0 not-alone@1.1"),
    ("s02 $bx | 245 $ax", ""),
    ("s02 $by$bx", "value-needs-field@0.1"),
    ("s02 $cx | 245 $ay", ""),
    ("s02 $cy$cx | 245 $az", "forbidden-values@0.1"),
    ("s02 $dx | 245 $ay", ""),
    ("s02 $dx | 245 $az", "allowed-only-with@0.0"),
    ("s02 $ex | s02 $ox", ""),
    ("s02 $ex$ox$oy", "value-excludes-subfields@0.0 value-excludes-subfields@0.0"),
    ("s02 $fy | 700 $ax", ""),
    ("s02 $fx | 700 $ax | 700 $ax", "value-excludes-fields@0.0 value-excludes-fields@0.0"),
    ("s02 $gy$gx | 700 $ax", ""),
    ("s02 $gy$gz$gy | 700 $ax", "value-allows-fields@0.0 value-allows-fields@0.2"),
];

const ON_STORED_RECORDS: &[(&str, &str)] = &[
    ("s03 $ah", ""),
    ("s03 $ab | 001 $asingle$b710100", ""),
    ("s03 $ah | 001 $agone$b710100", ""),
    ("s03 $ah | 001 $asingle$b710100", "allowed-change@0.0"),
    ("s03 $ae | 001 $ahead$b710100", "allowed-change@0.0"),
    ("s03 $bhead$bsection$ccommon$dsingle", ""),
    (
        "s03 $bsingle$bgone$bcommon$chead",
        "linked-record@0.0 linked-record@0.1 linked-record@0.2 linked-record@0.3",
    ),
    ("s03 $dcommon | 245 $xANM", ""),
    ("s03 $dcommon | 245 $xDEB", "linked-record@0.0"),
    ("s03 $ex | f10 $ax | 014 $asingle | 014 $agone | 014 $amissing", ""),
    ("s03 $ex | f10 $ax | 014 $asection", "not-in-parent@0.0 not-in-parent@1"),
    ("s03 $fx | 004 $ah | 001 $abare$b710100", ""),
    ("s03 $fx | 004 $ae | 001 $ahead$b710100", ""),
    ("s03 $fx | f09 $ax | 004 $ah | 001 $ahead$b710100", "not-in-children@0.0 not-in-children@1"),
];

/// Each of these has another result in DBC's engine.
const FAULTS_NOT_COPIED: &[(&str, &str)] = &[
    ("s01 $b51580850$b51580857", "faust@0.1"),
    ("s01 $b+0171069$b2017e065$d9780306406.57", "faust@0.0 faust@0.1 isbn13@0.2"),
    ("s03 $ae$bhead | 001 $anew$b7e5", "allowed-change@0.0 linked-record@0.1"),
    ("s03 $ex | 014 $ahead | 001 $anew$b-710100", "not-in-parent@0.0"),
    (
        "s01 $z700/9$z700/9(a)$z245( | 700 $å1$ax | 245 $ax",
        "reference@0.0 reference@0.1 reference@0.2",
    ),
    ("s02 $e1$e2$ox", ""),
    ("f05 $ax | f05 $ax", "needs-field@0 needs-field@1"),
    ("f04 $å1$Asort form$ax", ""),
    ("245 $Å1$ax", "unpaired-sort-form@0"),
    ("s03 $bodd", "linked-record@0.0"),
    ("s03 $ex | 014 $amissing$ahead", "not-in-parent@0.0"),
    ("s03 $ah | 001 $asingle$aother$b710100$b761500", "allowed-change@0.0"),
    ("s03 $ex$fx | 004 $as | 014 $aegg | 001 $ahen$b710100", ""),
    ("m02 $bx", "missing-subfield@0"),
];

fn cases() -> Vec<(&'static str, &'static str)> {
    [IMPLIED, ON_THE_RECORD, ON_A_FIELD, ON_A_SUBFIELD, ON_STORED_RECORDS, FAULTS_NOT_COPIED]
        .concat()
}

fn assert_every_rule(name: &str, text: &str) {
    let folder = Folder::with(&[(name, text)]);
    let stored: Vec<_> = STORED.iter().map(|fields| record(fields)).collect();
    let (schemas, with) = (folder.path(""), folder.write("stored.xml", collection(&stored)));
    let flags = ["--schema", "every-rule", "--schemas", &schemas, "--with", &with];
    assert_findings(&flags, record, &cases());
    assert_eq!(summaries(&validate(&flags, &[danmarc(&["245 00 $ax"])])), ["one-of-fields"]);
}

fn show(flags: &[&str]) -> String {
    let folder = Folder::with(&[("every-rule.json", TEMPLATE)]);
    run(&[&["schema", "show", "every-rule", "--schemas", &folder.path("")], flags].concat())
        .ok()
        .stdout
}

#[test]
fn every_rule_passes_and_fails_in_a_dbc_template() {
    assert_every_rule("every-rule.json", TEMPLATE);
}

#[test]
fn every_rule_does_the_same_when_converted_to_toml() {
    assert_every_rule("every-rule.toml", &show(&["--toml"]));
}

#[test]
fn every_rule_in_the_manual_has_a_failing_case() {
    let (_, tables) =
        include_str!("../../../docs/schemas.md").split_once("### On the record").unwrap();
    let documented = tables.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let codes = cases().into_iter().flat_map(|(_, findings)| findings.split([' ', '@']));
    let tested: BTreeSet<_> = codes.collect();
    let elsewhere: Vec<_> = documented.filter(|rule| !tested.contains(rule)).collect();
    assert_eq!(elsewhere, ["one-of-fields", "isbn"]);
}

#[test]
fn rules_describe_themselves() {
    let shown = show(&[]);
    for sentence in [
        "A record may have only one of the fields r01, r02 and r03.",
        "When r07 *a is \"x\" or \"y\" and r07 *b is \"z\", the record must have 245 *a.",
        "The value must have 2 to 3 characters.",
        "The value cannot be \"x\" unless 245 *a is \"y\".",
        "The value must be the id of a record of the same library, in which 004 *a is \"h\" or \"s\".",
        "The value must be a number in digits only. (warning)",
    ] {
        assert!(shown.contains(sentence), "{sentence} is not in {shown}");
    }
}
