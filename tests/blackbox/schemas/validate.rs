//! The `validate` command, and what the built-in schemas find.

use std::fs;

use serde_json::json;

use super::{Folder, assert_findings, collection, json_lines, summaries, validate};
use crate::support::records::{bog, danmarc, marc21};
use crate::support::{command, run, run_with_input, shared};

fn book() -> String {
    danmarc(&bog("20171065", "710100", "Rugbrød"))
}

fn titled(title: &str) -> String {
    marc21(&[format!("245 00 $a{title}")])
}

fn split(fields: &str) -> Vec<&str> {
    fields.split(" | ").collect()
}

#[test]
fn json_has_a_line_for_each_record_with_positions_and_links() {
    let outcome = validate(&["--schema", "bog"], &[book(), book().replace(">dk<", ">dx<")]);
    let finding = json!({
        "severity": "error",
        "code": "unknown-code",
        "field": 2,
        "subfield": 3,
        "url": "http://www.kat-format.dk/danMARC2/Danmarc2.9.htm",
        "message": "008 *b: \"dx\" is not a country code; did you mean \"dk\"?",
    });
    let line = |record, findings| json!({"file": "standard input", "record": record, "id": "20171065", "findings": findings});
    assert_eq!(json_lines(&outcome), [line(1, json!([])), line(2, json!([finding]))]);
    assert_eq!(outcome.code, 1);
}

#[test]
fn the_worked_example_in_the_manual_prints_what_it_says() {
    let (_, example) = include_str!("../../../docs/schemas.md").split_once("## Writing").unwrap();
    let blocks = example.split("```").skip(1).step_by(2);
    let blocks: Vec<_> = blocks.map(|block| block.split_once('\n').unwrap().1).collect();
    let folder = Folder::with(&[("my-schemas/kogebog.toml", blocks[0]), ("book.txt", blocks[1])]);
    let line = example.split('`').find_map(|text| text.strip_prefix("marcsmith ")).unwrap();
    let output = command().args(line.split(' ')).current_dir(folder.path("")).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), blocks[2]);
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn text_shows_only_the_surroundings_of_a_fault_in_a_long_field() {
    let field = format!("505 0  {}$q{}{}", "$tx".repeat(50), "y".repeat(99), "$tz".repeat(50));
    let record = marc21(&["245 00 $aTitle.", &field]);
    let stdout = run_with_input(&["validate"], record.as_bytes()).ok().stdout;
    let lines: Vec<_> = stdout.lines().collect();
    let marked = format!("$q {}…", "y".repeat(40));
    assert_eq!(
        lines[1],
        format!("    505 0  … {}{marked}{} …", "$t x ".repeat(4), " $t z".repeat(4))
    );
    assert_eq!(lines[2], " ".repeat(33) + &"^".repeat(44));
}

#[test]
fn what_cannot_be_run_exits_with_2_and_says_why() {
    let folder = Folder::with(&[
        ("book.xml", &book()),
        ("note.txt", "Dear colleague"),
        ("other.xml", &titled("x")),
    ]);
    let [book, note, other, missing] =
        ["book.xml", "note.txt", "other.xml", "missing.xml"].map(|name| folder.path(name));
    for (args, cause) in [
        (&["--schema", "bgo", &book][..], "there is no schema named \"bgo\"; did you mean \"bog\""),
        (&["--schema", "bog", &book, &missing], "missing.xml"),
        (&["--schema", "bog", &note], "this is not MARCXML"),
        (
            &["--schema", "bog", "--with", &other, &book],
            "other.xml: record 1: a record that stands",
        ),
        (&["--schema", "bog", "--schemas", &missing, &book], "missing.xml: cannot be read"),
    ] {
        let outcome = run(&[&["validate"], args].concat());
        assert_eq!((outcome.code, outcome.stdout.as_str()), (2, ""), "{args:?}");
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn the_file_of_stored_records_may_hold_none() {
    let folder = Folder::with(&[("empty", ""), ("none.xml", &collection(&[]))]);
    for name in ["empty", "none.xml"] {
        let outcome = validate(&["--schema", "bog", "--with", &folder.path(name)], &[book()]).ok();
        assert_eq!(summaries(&outcome), [""]);
    }
}

#[test]
fn an_unreadable_record_is_fatal_and_its_neighbours_are_checked() {
    let outcome =
        validate(&[], &[titled("One."), titled("Two").replace(" code=\"a\"", ""), titled("")]);
    assert_eq!(summaries(&outcome), ["", "fatal:unreadable-record", "empty-subfield@0.0"]);
    assert_eq!(outcome.code, 1);
}

#[test]
fn a_flood_of_findings_is_cut_short_without_hiding_an_error() {
    let outcome = validate(&[], &[marc21(&[format!("500    {}", "$q".repeat(100_005))])]);
    let found = summaries(&outcome).concat();
    assert!(found.ends_with("warning:unknown-subfield@0.99999 too-many-findings"));
    assert_eq!(outcome.code, 1);
}

#[test]
fn in_marc21_only_a_missing_title_is_an_error() {
    let cases = [
        ("245 00 $aT. | 020    $a0306406152 (pbk.) :$zwrong | 020    $a9780306406157", ""),
        (
            "245 00 $aT.$9local | 590 xy $qx | 090 xy $q | 987 xy $qx | 952    $px$px$4 | 999    $c1",
            "",
        ),
        ("100 1  $aA", "missing-field"),
        ("245 00 $bT", "missing-subfield@0"),
        ("245 00 $a  ", "empty-subfield@0.0"),
        ("245 T", "wrong-field-kind@0"),
        (
            "245 00 $aT. | 123    $ax | 123    $ax",
            "warning:unknown-field@1 warning:unknown-field@2",
        ),
        (
            "245 00 $aT.$aU.$b | 245 00 $aT.",
            "warning:empty-subfield@0.2 warning:repeated-subfield@0 warning:repeated-field",
        ),
        (
            "245 2x $aT. | 490 5  $aS",
            "warning:bad-indicator@0 warning:bad-indicator@0 warning:bad-indicator@1",
        ),
        ("008 short | 245 00 $aT\nU.", "warning:length@0 warning:control-character@1.0"),
        (
            "020    $a0306406153 | 022    $a0378-5954 | 245 00 $aT.",
            "warning:isbn@0.0 warning:issn@1.0",
        ),
        ("001 00 $a1 | 245 00 $aT.", "warning:wrong-field-kind@0"),
        ("24 10 $aT | 245 00 $aT.$", "fatal:bad-tag@0 fatal:bad-subfield-code@1.1"),
    ];
    for schema in ["marc21", "marc21-book"] {
        assert_findings(&["--schema", schema], |fields| marc21(&split(fields)), &cases);
    }
}

#[test]
fn without_a_schema_each_record_gets_the_general_one_of_its_flavour() {
    let cases = [
        ("001 1 | 200 1  $aT$9x | 995    $fx | 319    $ax", ""),
        ("001 1 | 200 1  $fA", "missing-subfield@1"),
        ("001 00 $a1 | 245 00 $aT$&x | d08 00 $ax", ""),
        (
            "001 00 $a1 | 008 00 $bdx | 648 00 $ax",
            "warning:unknown-code@1.0 warning:unknown-field@2",
        ),
        ("001 00 $b710100", "missing-subfield@0"),
    ];
    assert_findings(&[], |fields| marc21(&split(fields)), &cases);
    let short_leader = titled("T.").replace("a 4500", "4500");
    assert_eq!(summaries(&validate(&[], &[short_leader]).ok()), ["warning:bad-leader"]);
}

#[test]
fn a_deletion_mark_counts_only_where_the_schema_allows_it() {
    let deleted = [danmarc(&["001 00 $a1$b710100", "004 00 $rd"])];
    assert_eq!(summaries(&validate(&["--schema", "lokalpost"], &deleted).ok()), [""]);
    assert!(summaries(&validate(&["--schema", "bog"], &deleted))[0].contains("unknown-code@1.0"));
}

#[test]
#[ignore = "needs ../shared"]
fn ordinary_records_of_other_libraries_pass_the_general_schemas() {
    let files = ["data/gpo", "data/marc/marc21", "data/marc/other"].into_iter();
    let files = files.flat_map(|folder| fs::read_dir(shared(folder)).unwrap());
    let paths: Vec<_> =
        files.map(|file| file.unwrap().path().to_str().unwrap().to_owned()).collect();
    let args = ["validate", "--format", "json"].into_iter().chain(paths.iter().map(String::as_str));
    let records = summaries(&run(&args.collect::<Vec<_>>()).ok());
    assert!(records.len() > 5000);
    assert!(records.iter().filter(|findings| findings.is_empty()).count() > 4000);
}

#[test]
fn a_reader_that_stops_early_gets_no_complaint() {
    let folder = Folder::with(&[("many.xml", &collection(&vec![titled(""); 2000]))]);
    for (args, code) in [
        (["validate", &folder.path("many.xml"), "--format=json"], 2),
        (["schema", "show", "marc21"], 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command().args(args).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), vec![]));
    }
}
