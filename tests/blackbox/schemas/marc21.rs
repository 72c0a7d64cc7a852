//! MARC 21's fixed fields, codes and conventions, also beside MARC::Lint.

use std::process::Command;

use super::{Folder, collection, json_lines, validate};
use crate::support::records::marc21;
use crate::support::{gpo_records, output_of, run_with_input};

const SOUND: [&str; 5] = [
    "008 260101s2026    nyu           000 0 eng d",
    "100 1  $aSmith, Ann.",
    "245 14 $aThe tides :$ba survey /$cAnn Smith.",
    "264  1 $aNew York :$bHarbour,$c2026.",
    "336    $atext$btxt$2rdacontent",
];

/// A field that takes the place of its tag's, or with `+` is added, and what a finding then says.
const FAULTS: &[(&str, &str)] = &[
    ("008 this is not a fixed field at all, truly!", "008/00-05"),
    ("008 260101s2026    zzz           000 0 eng d", "008/15-17"),
    ("008 260101s2026    nyu    9      000 0 eng d", "008/22"),
    ("008 260101s2026    nyu           000 0 scr d", "obsolete"),
    ("008 260101s1999    nyu           000 0 eng d", "not the year in 264"),
    ("+007 cr |q|||||||||", "007/04"),
    ("+020    $a978-0-306-40615-7", "without hyphens"),
    ("+020    $a9780306406158", "not an ISBN"),
    ("+041 0  $afre", "not the first language in 041"),
    ("+041 0  $aeng$aqqq", "language code"),
    ("+041 0  $aengfre", "several codes"),
    ("+043    $an-us", "geographic area code"),
    ("+043    $ae-ur-ru", "obsolete"),
    ("+110 2  $aHarbour Board.", "only one 1XX"),
    ("100 5  $aSmith, Ann.", "indicator"),
    ("245 10 $aThe tides.", "should skip the article"),
    ("245 13 $aOld tides.", "not an article"),
    ("245 10 $ba survey :$aTides.", "must come first"),
    ("245 10 $aTides /$cAnn Smith :$ba survey.", "nothing may follow"),
    ("245 10 $aTides$ba survey.", "before $b"),
    ("245 10 $aTides$cAnn Smith.", "before $c"),
    ("245 10 $aTides$nPart 1.", "before $n"),
    ("245 10 $aTides.$nPart 1$pEbb.", "before $p"),
    ("245 10 $aTides$hvideorecording.", "square brackets"),
    ("245 10 $aTides /$cA. B. Smith.", "initials"),
    ("245 10 $aTides", "full stop"),
    ("245 10 $aTides.$aEbb.", "$a"),
    ("245 10 $aTides.$qEbb.", "no such subfield"),
    ("+245 10 $aEbb.", "245"),
    ("336    $atxet$2rdacontent", "not a term of rdacontent"),
    ("336    $atext$bsti$2rdacontent", "stands for"),
    ("+440  0 $aSea books", "obsolete"),
    ("+490 1  $aSea books", "is traced"),
    ("+650  7 $aTides.", "$2 must name the source"),
    ("+856 40 $uwww.example.org/a b", "not a whole address"),
    ("+880 10 $6245-01$a潮汐.", "whose $6 is"),
    ("+880 10 $a潮汐.", "$6 is missing"),
];

/// How MARC::Lint's warnings begin where we rightly have none for the same field.
const INTENDED: &[(&str, &str)] = &[
    ("245: MARC21 allows ? or !", "the rule against them is the Library of Congress's, not MARC's"),
    ("245: Must end with . (period)", "the stop may stand before a closing quotation mark"),
    ("245: First word, the, may be an article", "the dots in \"The ... report\" are skipped too"),
    ("245: First word, 酒精", "it takes an 880 in Chinese for a 245"),
    ("245: Subfield _b should be preceded", "it asks for Latin punctuation in an 880"),
    ("082: Subfield _1 is not allowed", "it has been since its dictionary was made"),
    ("043: Field is not repeatable", "it has been since its dictionary was made"),
    ("041: Subfield _a, cnr", "Montenegrin got its code after its list was made"),
];

fn with(change: &str) -> String {
    let field = change.trim_start_matches('+');
    let kept = SOUND.into_iter().filter(|it| change.starts_with('+') || it[..3] != field[..3]);
    let mut fields: Vec<_> = kept.chain([field]).collect();
    fields.sort_by_key(|field| &field[..3]);
    marc21(&fields)
}

fn damaged() -> Vec<String> {
    FAULTS.iter().map(|(change, _)| with(change)).collect()
}

fn messages(report: &serde_json::Value) -> Vec<&str> {
    let findings = report["findings"].as_array().unwrap().iter();
    findings.map(|finding| finding["message"].as_str().unwrap()).collect()
}

#[test]
fn each_fault_is_warned_of_and_blocks_nothing() {
    let reports = json_lines(&validate(&[], &damaged()).ok());
    let is_missed =
        |(report, (_, words)): &(&_, &(&str, &str))| !messages(report).concat().contains(words);
    let missed: Vec<_> = reports.iter().zip(FAULTS).filter(is_missed).collect();
    assert!(reports.len() == FAULTS.len() && missed.is_empty(), "{missed:#?}");
}

#[test]
fn sound_records_with_newer_subfields_have_no_finding() {
    let newer = [
        SOUND[0],
        "+022    $a0378-5955$0http://example.org/1",
        "+041 0  $3Summary$aeng",
        "+082 04 $a551.46$1http://example.org/2",
        "+340    $lperfect binding$pillustration$qreduction",
        "+490 0  $aSea books$y0378-5954",
        "+773 0  $tHost$5DLC",
    ];
    for report in json_lines(&validate(&[], &newer.map(with))) {
        assert_eq!(messages(&report), [""; 0]);
    }
    let unpunctuated = with("245 10 $aTides$ba survey").replace(" a 4500", " c 4500");
    assert_eq!(messages(&json_lines(&validate(&[], &[unpunctuated]))[0]), [""; 0]);
}

/// MARC::Lint's warnings about fields that we say nothing of, and how many it has in all.
fn only_lint_finds(file: &[u8]) -> (Vec<String>, usize) {
    const SCRIPT: &str = r#"my ($lint, $file) = (MARC::Lint->new, MARC::File::USMARC->in(shift));
        for (my $at = 0; my $record = $file->next; $at++) {
            $lint->check_record($record);
            print "$at\t$_\n" for $lint->warnings;
        }"#;
    let folder = Folder::with(&[]);
    let path = folder.write("records.mrc", file);
    let modules = ["-CO", "-MMARC::Lint", "-MMARC::File::USMARC"];
    let theirs = output_of(Command::new("perl").args(modules).args(["-e", SCRIPT, &path]));
    let ours = json_lines(&run_with_input(&["validate", "--format", "json"], file));
    let warnings: Vec<_> = theirs.lines().filter_map(|line| line.split_once('\t')).collect();
    let is_ours_too = |(at, warning): &&(&str, &str)| {
        messages(&ours[at.parse::<usize>().unwrap()]).iter().any(|it| it.contains(&warning[..3]))
    };
    (warnings.iter().filter(|it| !is_ours_too(it)).map(|it| it.1.into()).collect(), warnings.len())
}

#[test]
#[ignore = "needs ../shared and Perl's MARC::Lint"]
fn marc_lint_finds_nothing_more() {
    let damaged =
        run_with_input(&["convert", "--to", "iso2709"], collection(&damaged()).as_bytes());
    let (more, all) = only_lint_finds(&damaged.ok().bytes);
    assert!(more.is_empty() && all >= 20, "of {all}: {more:#?}");
    let (mut more, _) = only_lint_finds(&gpo_records());
    for (start, reason) in INTENDED {
        assert!(
            more.extract_if(.., |it| it.starts_with(start)).count() > 0,
            "no longer so: {reason}"
        );
    }
    assert_eq!(more, [""; 0]);
}
