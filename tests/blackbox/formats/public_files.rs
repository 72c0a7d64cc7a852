//! The right result for every file in `../shared/data/marc`.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::peers::yaz_fields;
use super::*;
use crate::support::shared;

fn bytes(file: &str) -> Vec<u8> {
    std::fs::read(shared("data/marc").join(file)).unwrap()
}

fn text(file: &str) -> String {
    String::from_utf8(bytes(file)).unwrap()
}

/// The file, its records converted, warned of and skipped, and words from its messages or fields.
const RESULTS: &[(&str, [usize; 3], &[&str])] = &[
    (
        "faults/bad-marc8-escape.mrc",
        [1, 1, 0],
        &["unknown MARC-8 escape", "La Socie\u{301}t\u{FFFD},"],
    ),
    (
        "faults/bad-records.mrc",
        [5, 3, 3],
        &["record 4 at byte 381: skipped", "record 7 at byte 764: skipped"],
    ),
    ("faults/control-characters.mrc", [1, 1, 0], &["U+0014", "020   |9781410442444 (hbk.)"]),
    ("faults/koha-stray-elements.xml", [1, 0, 0], &["001 121564", "|aPenz, Francois.|919"]),
    ("faults/leader-10-11.mrc", [1, 1, 0], &["leader/10-11", "Du\u{308}sseldorf"]),
    ("faults/line-separated.mrc", [20, 0, 0], &[]),
    ("faults/no-indicators.xml", [1, 1, 0], &["field 911 has no indicators", "911   |"]),
    ("faults/no-leading-zero.xml", [1, 1, 0], &["042 zz|adc", "|aThe Untamed|b|c"]),
    ("faults/odd-leader.xml", [1, 0, 0], &[]),
    ("faults/oversize-field.mrc", [5, 1, 0], &["abbauen zu helfen.\n935   |bdruck"]),
    (
        "faults/pride-and-prejudice.mrc",
        [383, 85, 0],
        &["£0.75", "Linköping", "pre\u{301}juge\u{301}s"],
    ),
    (
        "faults/three-records-second-bad.xml",
        [2, 0, 1],
        &["record 2 at byte 2770: skipped: line 72"],
    ),
    ("faults/too-long.mrc", [3, 1, 0], &["has 123375 bytes", "fre\u{301}gate du Roi"]),
    ("faults/trailing-padding.mrc", [1, 1, 0], &["002   |a9780253325525"]),
    (
        "faults/truncated-last-record.mrc",
        [7, 0, 1],
        &["record 8 at byte 11484", "861 of its 1040 bytes"],
    ),
    ("faults/unordered-directory.mrc", [1, 0, 0], &[]),
    ("faults/utf8-bad-bytes.mrc", [1, 1, 0], &["=> \u{FFFD}( <=", "Čhamlo"]),
    ("faults/utf8-without-leader-flag.mrc", [1, 1, 0], &["read it as UTF-8"]),
    ("faults/wrong-length-by-1.mrc", [1, 1, 0], &["& Hulbert|ác1878\n300   |a375p."]),
    ("faults/wrong-length-by-12.mrc", [1, 1, 0], &["Wilhelm Rein.\n260 0 |aLeipzig :"]),
    ("marc21/alphatag.mrc", [1, 0, 0], &["\nCAT   |"]),
    ("marc21/batch.json", [2, 0, 0], &[]),
    ("marc21/batch.xml", [2, 0, 0], &[]),
    ("marc21/connexion-utf8.mrc", [1, 0, 0], &[]),
    ("marc21/gpo-basic-marc8.mrc", [23, 0, 0], &[]),
    ("marc21/gpo-basic-utf8.mrc", [23, 0, 0], &[]),
    ("marc21/gpo-basic.xml", [23, 0, 0], &[]),
    ("marc21/greek-utf8.json", [1, 0, 0], &[]),
    ("marc21/greek-utf8.mrc", [1, 1, 0], &["has no subfield code"]),
    ("marc21/greek-utf8.xml", [1, 0, 0], &["250   |η εκδ."]),
    ("marc21/loc-20.mrc", [20, 0, 0], &[]),
    ("marc21/loc-books-2014.mrc", [100, 0, 0], &[]),
    ("marc21/multi-isbn.mrc", [1, 0, 0], &[]),
    ("marc21/one.json", [1, 0, 0], &[]),
    ("marc21/one.mrc", [1, 0, 0], &[]),
    ("marc21/utf8-multirecord.mrc", [2, 0, 0], &[]),
    ("marc8/arabic.mrc", [1, 0, 0], &[]),
    ("marc8/arabic.xml", [1, 0, 0], &[]),
    ("marc8/brkrtest-marc8.mrc", [8, 0, 0], &[]),
    ("marc8/brkrtest-utf8.mrc", [8, 0, 0], &[]),
    ("marc8/char-reference.mrc", [1, 0, 0], &["char: \u{FFFD} ."]),
    ("marc8/loc-charset-test.mrc", [1, 0, 0], &[]),
    ("marc8/loc-charset-test.xml", [1, 0, 0], &[]),
    ("other/danmarc2-latin1.mrc", [1, 1, 0], &["001   |aa00001508|fa"]),
    ("other/danmarc2-latin1.xml", [1, 0, 0], &[]),
    ("other/danmarc2-marcxchange.xml", [1, 0, 0], &[]),
    ("other/unimarc-bnr.mrc", [10, 0, 0], &[]),
    ("other/unimarc-one.mrc", [1, 0, 0], &[]),
];

/// Files that have tests of their own below.
const TABLES: [&str; 3] = ["marc8/codetables.xml", "marc8/lines-marc8.txt", "marc8/lines-utf8.txt"];

#[test]
#[ignore = "needs ../shared"]
fn every_file_has_its_right_result() {
    for (file, [count, warned, skipped], expected) in RESULTS {
        let converted = read(bytes(file));
        let messages = &converted.messages;
        let counts = format!("converted, {warned} with warnings, {skipped} skipped\n");
        assert!(messages.ends_with(&counts), "{file}: {messages}");
        assert_eq!(
            (converted.records.len(), converted.code),
            (*count, i32::from(*skipped > 0)),
            "{file}"
        );
        let found = converted.fields().join("\n") + "\n" + messages;
        for words in *expected {
            assert!(found.contains(words), "{file} lacks {words:?}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_file_is_left_untested() {
    let root = shared("data/marc");
    let list = |folder| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let present: BTreeSet<_> = list(root.clone()).flat_map(list).collect();
    let tested = RESULTS.iter().map(|(file, ..)| *file).chain(TABLES);
    assert_eq!(present, tested.map(|file| root.join(file)).collect());
}

#[test]
#[ignore = "needs ../shared"]
fn twins_hold_the_same_fields() {
    for (file, twin) in [
        ("marc21/batch.json", "marc21/batch.xml"),
        ("marc21/gpo-basic-marc8.mrc", "marc21/gpo-basic-utf8.mrc"),
        ("marc21/greek-utf8.json", "marc21/greek-utf8.xml"),
        ("marc21/one.json", "marc21/one.mrc"),
        ("marc8/arabic.mrc", "marc8/arabic.xml"),
        ("marc8/brkrtest-marc8.mrc", "marc8/brkrtest-utf8.mrc"),
        ("marc8/loc-charset-test.mrc", "marc8/loc-charset-test.xml"),
    ] {
        let expected =
            if twin.ends_with(".xml") { fields(&text(twin)) } else { read(bytes(twin)).records };
        assert_same(file, &read(bytes(file)).records.concat(), &expected.concat());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn well_formed_xml_keeps_its_fields() {
    for file in [
        "faults/koha-stray-elements.xml",
        "faults/odd-leader.xml",
        "marc21/batch.xml",
        "marc21/gpo-basic.xml",
        "marc21/greek-utf8.xml",
        "marc8/arabic.xml",
        "marc8/loc-charset-test.xml",
        "other/danmarc2-latin1.xml",
        "other/danmarc2-marcxchange.xml",
    ] {
        assert_same(file, &read(bytes(file)).records.concat(), &fields(&text(file)).concat());
    }
}

#[test]
#[ignore = "needs ../shared and yaz-marcdump"]
fn files_without_a_twin_have_the_fields_that_yaz_gives() {
    for file in [
        "faults/line-separated.mrc",
        "faults/unordered-directory.mrc",
        "faults/utf8-without-leader-flag.mrc",
        "marc21/alphatag.mrc",
        "marc21/connexion-utf8.mrc",
        "marc21/loc-20.mrc",
        "marc21/loc-books-2014.mrc",
        "marc21/multi-isbn.mrc",
        "marc21/utf8-multirecord.mrc",
        "other/unimarc-bnr.mrc",
        "other/unimarc-one.mrc",
    ] {
        let mut expected = yaz_fields(&[], &shared("data/marc").join(file)).concat();
        // YAZ leaves UNIMARC's 100 naming the character sets that the text once had.
        let general = |field: &&mut String| file.contains("unimarc") && field.starts_with("100");
        expected.iter_mut().filter(general).for_each(|field| field.replace_range(34..38, "50  "));
        assert_same(file, &read(bytes(file)).records.concat(), &expected);
    }
}

#[track_caller]
fn assert_same(file: &str, found: &[String], expected: &[String]) {
    assert_eq!(found.len(), expected.len(), "{file}");
    for (found, expected) in found.iter().zip(expected) {
        assert_eq!(found, expected, "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_gpo_xml_differs_from_its_twin_only_in_trimmed_control_fields() {
    let [xml, iso] = ["marc21/gpo-basic.xml", "marc21/gpo-basic-utf8.mrc"].map(|file| {
        let converted = read(bytes(file));
        converted.fields().iter().map(|field| field.trim_end().to_owned()).collect::<Vec<_>>()
    });
    assert_same("gpo-basic.xml", &xml, &iso);
}

/// Where a field's text has no delimiter, YAZ takes one character for it and the next for a code.
#[test]
#[ignore = "needs ../shared"]
fn twins_from_yaz_differ_only_where_yaz_loses_a_character() {
    for (file, expected) in [
        ("marc21/greek-utf8", &["250   |a2η εκδ."][..]),
        (
            "other/danmarc2-latin1",
            &["648   |aGranlund, Tom|cKristian Augustsgate|cPilestredet 19", "BAS   |a20"],
        ),
    ] {
        let (ours, theirs) =
            (read(bytes(&format!("{file}.mrc"))), fields(&text(&format!("{file}.xml"))));
        assert_eq!(ours.records[0].len(), theirs[0].len());
        let pairs = ours.records[0].iter().zip(&theirs[0]);
        let different: Vec<_> =
            pairs.filter(|(ours, theirs)| ours != theirs).map(|pair| pair.0).collect();
        assert_eq!(different, expected);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_record_one_byte_too_long_does_not_harm_the_next() {
    let converted = read([bytes("faults/wrong-length-by-1.mrc"), bytes("marc21/one.mrc")].concat());
    assert_eq!(
        converted.warns("record 1 at byte 0").records[1..],
        read(bytes("marc21/one.mrc")).records
    );
}

fn decode_marc8<'a>(values: impl Iterator<Item = &'a [u8]>) -> Vec<String> {
    let records: Vec<u8> = values.flat_map(iso_titled_exactly).collect();
    let converted = read_with(&["--charset", "marc-8"], records).clean();
    converted.titles().into_iter().map(String::from).collect()
}

/// Unlike in `iso_titled`, a `|` stays what it is.
fn iso_titled_exactly(title: &[u8]) -> Vec<u8> {
    let mut record = iso_titled(' ', title);
    let end = record.len() - 2;
    record[end - title.len()..end].copy_from_slice(title);
    record
}

#[test]
#[ignore = "needs ../shared"]
fn the_1515_marc8_lines_are_decoded() {
    let lines = bytes("marc8/lines-marc8.txt");
    let lines = lines.split(|byte| *byte == b'\n').filter(|line| !line.is_empty());
    let decoded: Vec<String> =
        decode_marc8(lines).iter().map(|line| line.nfc().collect()).collect();
    let expected: Vec<String> =
        text("marc8/lines-utf8.txt").lines().map(|line| line.nfc().collect()).collect();
    assert_eq!(decoded.len(), 1515);
    assert_same("lines-marc8.txt", &decoded, &expected);
}

#[test]
#[ignore = "needs ../shared"]
fn every_code_in_the_code_tables_is_decoded() {
    let tables = text("marc8/codetables.xml");
    let tables = roxmltree::Document::parse(&tables).unwrap();
    let hex = |digits: &str| u32::from_str_radix(digits.trim(), 16).ok();
    let (mut values, mut expected, mut listed) = (Vec::new(), Vec::new(), 0);
    for code in tables.descendants().filter(|node| node.has_tag_name("code")) {
        listed += 1;
        let part = |name| code.children().find(|node| node.has_tag_name(name))?.text();
        let set = code.ancestors().find_map(|node| hex(node.attribute("ISOcode")?)).unwrap() as u8;
        let [_, first, second, third] = hex(part("marc").unwrap()).unwrap().to_be_bytes();
        let value = match (set, third) {
            (b'1', _) => vec![0x1B, b'$', set, first, second, third],
            (_, ..b' ') => continue,
            (b'E', _) => vec![third],
            _ => vec![0x1B, b'(', set, third],
        };
        values.push([&value[..], b"\x1B(Bx"].concat());
        let character = String::from_iter(part("ucs").and_then(hex).and_then(char::from_u32));
        expected.push(if part("isCombining").is_some() {
            format!("x{character}")
        } else {
            character + "x"
        });
    }
    assert_same("codetables.xml", &decode_marc8(values.iter().map(Vec::as_slice)), &expected);
    // Seven bytes a code, so the table holds nothing else.
    assert_eq!(include_bytes!("../../../src/marc/charset/marc8.bin").len(), listed * 7);
}
