//! MARC 21's fixed fields, codes and conventions, also beside MARC::Lint.

use std::process::Command;

use super::{Folder, assert_findings, collection, json_lines, validate};
use crate::support::records::marc21;
use crate::support::{gpo_records, output_of, run_with_input};

const SOUND: [&str; 5] = [
    "008 260101s2026    nyu           000 0 eng d",
    "100 1  $aSmith, Ann.",
    "245 14 $aThe tides :$ba survey /$cAnn Smith.",
    "264  1 $aNew York :$bHarbour,$c2026.",
    "336    $atext$btxt$2rdacontent",
];

/// Fields that take the place of their tags', or with `+` are added, and what a finding then says.
const FAULTS: &[(&str, &str)] = &[
    ("008 this is not a fixed field at all, truly!", "008/00-05"),
    ("008 260101s2026    zzz           000 0 eng d", "008/15-17"),
    ("008 260101s2026    nyu    9      000 0 eng d", "008/22"),
    ("008 260101s2026    nyu           000 0 scr d", "obsolete"),
    ("008 260101s1999    nyu           000 0 eng d", "not the year in 264"),
    ("008 260101s2026    nyu a         000 0 eng d", "blanks at the end"),
    ("008 260101s2026    nyuaa         000 0 eng d", "each code once"),
    ("008 260101e20261399nyu           000 0 eng d", "does not suit"),
    ("008 260101m20262020nyu           000 0 eng d", "does not suit"),
    ("008 260101n2026    nyu           000 0 eng d", "does not suit"),
    ("008 260101u20262027nyu           000 0 eng d", "does not suit"),
    ("+006 x                 ", "006/00"),
    ("+007 cr |q|||||||||", "007/04"),
    ("+020    $a978-0-306-40615-7", "without hyphens"),
    ("+020    $a9780306406158", "not an ISBN"),
    ("+041 0  $afre", "not the first language in 041"),
    ("+041 0  $aeng$aqqq", "language code"),
    ("+041 0  $aengfre", "several codes"),
    ("+041 0  $aeng$afre ", "language code"),
    ("+041 0  $aeng$2iso", "should be 7"),
    ("+043    $an-us", "geographic area code"),
    ("+043    $ae-ur-ru", "obsolete"),
    ("+110 2  $aHarbour Board.", "only one 1XX"),
    ("100 5  $aSmith, Ann.", "indicator"),
    ("245 10 $aThe tides.", "should skip the article"),
    ("245 10 $aDer Sturm.", "may be an article"),
    ("245 10 $aL'Été.", "may be an article"),
    ("245 10 $aOs Lusíadas.", "may be an article"),
    ("245 12 $aA priori truth.", "not an article"),
    ("245 14 $aLos Angeles.", "not an article"),
    ("245 13 $aOld tides.", "not an article"),
    ("245 10 $ba survey :$aTides.", "must come first"),
    ("245 10 $aTides /$cAnn Smith :$ba survey.", "nothing may follow"),
    ("245 10 $aTides$ba survey.", "before $b"),
    ("245 10 $aTides$cAnn Smith.", "before $c"),
    ("245 10 $aTides$nPart 1.", "before $n"),
    ("245 10 $aTides.$nPart 1$pEbb.", "before $p"),
    ("245 10 $aTides$hvideorecording.", "square brackets"),
    ("245 10 $aTides /$cA. B. Smith.", "initials"),
    ("245 10 $aTides /$cby J. R.R. Smith.", "initials"),
    ("245 10 $aTides /$c[J. R., junior].", "initials"),
    ("245 10 $aTides.$nPart 1 ,$pEbb.", "before $p"),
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
    ("+856 40 $uhttps://example..org/", "not a whole address"),
    ("+856 40 $uhttp://example.org:port/", "not a whole address"),
    ("+856 40 $ufile:///home/tides.pdf", "should be 7"),
    ("+880    $6020-00$a123", "not an ISBN"),
    ("+880  7 $6650-00$a潮汐", "$2 must name the source"),
    ("+880 10 $6245-00$a潮.\n880 10 $6245-00$a汐.", "an earlier field"),
    ("+880 10 $6245-01$a潮汐.", "whose $6 is"),
    ("+880 10 $a潮汐.", "$6 is missing"),
];

/// How MARC::Lint's warnings begin where we rightly have none for the same field.
const INTENDED: &[(&str, &str)] = &[
    ("245: MARC21 allows ? or !", "the rule against them is the Library of Congress's, not MARC's"),
    ("245: Must end with . (period)", "the stop may stand before a closing quotation mark"),
    ("245: First word, the, may be an article", "the dots in \"The ... report\" are skipped too"),
    ("245: First word, 酒精", "it takes an 880 in Chinese for a 245"),
    ("245: Subfield _n must be preceded", "a question mark ends a title as well as a stop"),
    ("245: Subfield _h must have matching", "it allows only two words in the brackets"),
    ("245: First subfield must be _a, but it is _8", "$8 stands first, as $6 does"),
    ("856: Indicator 2 must be", "3 and 4 have been allowed since its dictionary was made"),
    ("082: Subfield _1 is not allowed", "it has been since its dictionary was made"),
    ("043: Field is not repeatable", "it has been since its dictionary was made"),
    ("041: Subfield _a, cnr", "Montenegrin got its code after its list was made"),
];

/// Sound titles that MARC::Lint warns of, besides those in the real records.
const DISPUTED: [&str; 3] =
    ["245 10 $aTides?$nPart 1.", "245 10 $aTides$h[large print text].", "245 10 $81.1\\x$aTides."];

/// Words in MARC::Lint's warnings, and the codes of our findings that say the same.
const KINDS: &[(&str, &str)] = &[
    ("article", "nonfiling"),
    ("Only one 1XX", "main-entry"),
    ("ndicator", "bad-indicator script-link"),
    ("is not allowed", "unknown-subfield script-link"),
    ("not repeatable", "repeated-field repeated-subfield script-link"),
    ("irst subfield", "title-order"),
    ("020: ", "isbn isbn-form script-link"),
    ("041: ", "language-code source-needed"),
    ("043: ", "area-code"),
    ("245: ", "title-punctuation"),
    ("880: ", "script-link"),
];

fn with(change: &str) -> String {
    let field = change.trim_start_matches('+');
    let is_replaced = |sound: &str| change.lines().any(|line| line[..3] == sound[..3]);
    let kept = SOUND.into_iter().filter(|sound| !is_replaced(sound));
    let mut fields: Vec<_> = kept.chain(field.lines()).collect();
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
        "+007 vd ctaizq",
        "+060 00 $6880-00$aW1",
        "+341 0  $avisual$hflashing",
        "+381    $iMedium$aNovel$4med",
        "+506 0  $aOpen access$0http://example.org/3",
        "+540    $aCC BY$1http://example.org/4",
        "+580    $aBound with another.$5DLC",
        "+811 2  $aSea Congress$yprovenance",
        "+856 40 $uhttps://user@[::1]:8443/a$uurn:nbn:dk:1",
        "008 260101e202601  nyu           000 0 eng d",
        "008 260101e202601uunyuab||       000 0 eng d",
        "008 260101m20269999nyu           000 0 eng d",
        "245 10 $aEl Paso.",
        "245 14 $aDer Sturm.",
        "245 10 $aTides /$cJ.R. Smith [i.e. J. Smythe].",
        "008 260101s2026    dk            000 0 dan d\n245 10 $aDer var engang.",
        "008 260101s2026    sp            000 0 spa d\n245 13 $aEl niño perdido.",
    ];
    for report in json_lines(&validate(&[], &newer.map(with))) {
        assert_eq!(messages(&report), [""; 0]);
    }
    let unpunctuated = with("245 10 $aTides$ba survey").replace(" a 4500", " c 4500");
    assert_eq!(messages(&json_lines(&validate(&[], &[unpunctuated]))[0]), [""; 0]);
}

#[test]
fn a_finding_in_the_leader_names_its_position() {
    let leaders =
        [("nam a22", "nap a22"), ("a22", "a33"), (" a 4500", "xa 4500"), ("4500", "9999")];
    let records = leaders.map(|(sound, wrong)| with(SOUND[1]).replace(sound, wrong));
    let reports = json_lines(&validate(&[], &records));
    let place = |report| messages(report).concat().split(' ').next().unwrap().to_owned();
    let places: Vec<_> = reports.iter().map(place).collect();
    assert_eq!(places, ["LDR/07", "LDR/10-11", "LDR/17", "LDR/20-23"]);
}

#[test]
fn a_mandatory_control_field_of_only_spaces_is_warned_of() {
    let schema = "extends = \"marc21\"\n[fields.003]\nmandatory = true\n";
    let folder = Folder::with(&[("own.toml", schema)]);
    let flags = ["--schemas", &folder.path(""), "--schema", "own"];
    assert_findings(&flags, with, &[("+003    ", "warning:empty-field@0"), ("+003 DLC", "")]);
}

#[test]
fn unimarc_has_its_newer_fields() {
    let newer = ["231", "283", "371", "506", "507", "576", "623", "740"];
    let fields = newer.map(|tag| format!("{tag}    $aText"));
    let reports = json_lines(&validate(&["--schema", "unimarc"], &[marc21(&fields)]));
    let found = messages(&reports[0]).concat();
    assert!(!newer.iter().any(|tag| found.contains(tag)), "{found}");
}

/// MARC::Lint's warnings that we have no finding of the same kind and field for, and how many it has in all.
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
        let codes = KINDS.iter().find(|(words, _)| warning.contains(words)).map_or("", |it| it.1);
        ours[at.parse::<usize>().unwrap()]["findings"].as_array().unwrap().iter().any(|finding| {
            // MARC::Lint reports an 880 under the tag that it stands for.
            let message = finding["message"].as_str().unwrap();
            (message.contains(&warning[..3]) || message.starts_with("880"))
                && codes.split(' ').any(|code| finding["code"] == code)
        })
    };
    (warnings.iter().filter(|it| !is_ours_too(it)).map(|it| it.1.into()).collect(), warnings.len())
}

#[test]
#[ignore = "needs ../shared and Perl's MARC::Lint"]
fn marc_lint_finds_nothing_more() {
    let file = |records: &[String]| {
        run_with_input(&["convert", "--to", "iso2709"], collection(records).as_bytes()).ok().bytes
    };
    let (more, all) = only_lint_finds(&file(&damaged()));
    assert!(more.is_empty() && all >= 20, "of {all}: {more:#?}");
    let (mut more, _) = only_lint_finds(&[gpo_records(), file(&DISPUTED.map(with))].concat());
    for (start, reason) in INTENDED {
        assert!(
            more.extract_if(.., |it| it.starts_with(start)).count() > 0,
            "no longer so: {reason}"
        );
    }
    assert_eq!(more, [""; 0]);
}
