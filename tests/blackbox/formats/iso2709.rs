use super::*;

fn between(middle: &[u8]) -> Converted {
    read([&iso_titled('a', "First"), middle, &iso_titled('a', "Last")].concat())
}

#[test]
fn lengths_count_bytes_and_the_leader_says_unicode() {
    let written = convert("iso2709", &[], iso_titled(' ', b"Caf\xE2e")).ok();
    assert_eq!(written.bytes, iso_titled('a', "Cafe\u{301}"));
}

#[test]
fn lengths_counted_in_characters_are_recovered_from_the_terminators() {
    let wrong = String::from_utf8(iso_titled('a', "Cafe")).unwrap().replace("Cafe", "Café");
    let converted = between(wrong.as_bytes()).warns("by their terminators");
    let converted =
        converted.warns("record 2 at byte 62: warning: the leader gives the length 00061");
    assert_eq!(converted.titles(), ["First", "Café", "Last"]);
}

#[test]
fn a_record_cut_short_does_not_take_the_next_with_it() {
    let whole = iso_titled('a', "Middle");
    for length in 1..whole.len() - 1 {
        let converted = between(&whole[..length]).skips("record 2 at byte 62");
        assert_eq!(converted.titles(), ["First", "Last"], "cut at {length}");
    }
}

#[test]
fn a_missing_terminator_is_repaired() {
    let whole = iso_titled('a', "Middle");
    let converted = between(&whole[..whole.len() - 1].repeat(2)).warns("terminator is missing");
    assert_eq!(converted.titles(), ["First", "Middle", "Middle", "Last"]);
}

#[test]
fn a_leader_of_23_bytes_is_repaired() {
    let mut record = iso_titled('a', "Middle");
    record.remove(23);
    assert_eq!(between(&record).warns("has 23 characters").titles(), ["First", "Middle", "Last"]);
}

#[test]
fn a_fragment_that_looks_like_another_format_is_just_skipped() {
    assert_eq!(between(b"<1997>\x1E\x1D").skips("record 2").titles(), ["First", "Last"]);
}

#[test]
fn padding_between_records_is_no_fault() {
    assert_eq!(between(b"\r\n  \0\0\x1D\x1A").clean().titles(), ["First", "Last"]);
}

#[test]
fn a_damaged_first_record_does_not_hide_the_format() {
    let input = [&iso_titled('a', "Lost")[30..], &iso_titled('a', "Found")].concat();
    assert_eq!(read(input).skips("record 1 at byte 0").titles(), ["Found"]);
}

#[test]
fn wrapped_numbers_are_read_but_never_written() {
    let note = format!("  |a{}", "n".repeat(900));
    let long = iso('a', &[("500", note.as_bytes()); 120]);
    let converted = between(&long).warns("by their terminators");
    assert_eq!(converted.records[1], vec![format!("500 {note}"); 120]);

    for (record, cause) in [
        (long, "the record is too long for ISO 2709: 110066 bytes"),
        (iso_titled('a', "t".repeat(9995)), "field 245 is too long for ISO 2709: 10000 bytes"),
    ] {
        let written = convert("iso2709", &[], [record, iso_titled('a', "Last")].concat());
        assert_eq!((written.code, written.bytes), (1, iso_titled('a', "Last")));
        assert!(written.stderr.contains(cause), "{}", written.stderr);
    }
    let longest = iso_titled('a', "t".repeat(9994));
    assert_eq!(convert("iso2709", &[], &longest).ok().bytes, longest);
}

#[test]
fn the_leader_gives_the_geometry() {
    let record = b"00044nam a3300035 a 34002450080000\x1E123\x1FabX\x1E\x1D";
    assert_eq!(read(record).clean().fields(), ["245 123|abX"]);
}

#[test]
fn faults_inside_a_field_lose_no_text() {
    let fields: [(&str, &[u8]); 5] = [
        ("001", b"12|"),
        ("100", b"|aNo indicators"),
        ("245", b"10No code|cMore"),
        ("500", b"\x14 ||aBell\x07|\x01x"),
        ("FMT", b"BK"),
    ];
    let converted = read(iso('a', &fields)).warns("U+0007").warns("has no subfield code");
    let expected = [
        "001 12\u{FFFD}",
        "100   |aNo indicators",
        "245 10|aNo code|cMore",
        "500   |aBell\u{FFFD}|?x",
        "FMT BK",
    ];
    assert_eq!(converted.fields(), expected);
}

#[test]
fn a_control_character_is_reported_wherever_it_is() {
    for field in [&b"10|aA\x07"[..], b"10A\x07", b"10|aA\x1E.", b"10|aA\xEF\xBF\xBF"] {
        let written = convert("iso2709", &[], iso('a', &[("245", field)])).ok();
        assert!(written.stderr.contains("replaced the control character"), "{}", written.stderr);
        assert!(written.stdout.contains("A\u{FFFD}"));
    }
}

#[test]
fn what_a_directory_cannot_hold_is_refused() {
    for (field, cause) in [
        (xml_field("9", "x"), "the tag \"9\""),
        (xml_field("98765", "x"), "the tag \"98765\""),
        (xml_field("245", "x").replace("\"a\"", "\"ab\""), "the subfield code \"ab\""),
        (r#"<controlfield tag="245">x</controlfield>"#.into(), "245 is a control field"),
    ] {
        let written = convert("iso2709", &[], xml_between(&xml_record(&field)));
        assert!(written.code == 1 && written.stderr.contains(cause), "{}", written.stderr);
        assert_eq!(read(written.bytes).clean().titles(), ["First", "Last"]);
    }
}
