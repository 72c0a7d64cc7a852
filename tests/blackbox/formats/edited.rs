//! Files as editors, terminals and other systems leave them.

use super::*;

#[test]
fn direction_marks_are_data_only_inside_a_value() {
    let json = r#"{"leader": "LEADER", "fields": [{"245": {"ind1": "1", "ind2": "0~", "subfields": [{"~a": "Kitab~"}]}}]}"#;
    let texts = [
        "~=LDR  LEADER\n~=245  10~$~aKitab~\n~\n",
        "LDR LEADER\n~245 ~10~ *aKitab~\n",
        "LEADER\n245 10~ $~aKitab~\n",
        json,
        &xml_titled("Kitab~").replace("ind2=\"0", "ind2=\"0~").replace("\"a\"", "\"a~\""),
        &format!("<collection>~{}~</collection>", xml_titled("Kitab~").replace("><", ">~\n<")),
    ];
    for mark in ["\u{200E}", "\u{200F}", "\u{202C}"] {
        let marked = |text: &str| text.replace("LEADER", LEADER).replace('~', mark);
        let binary = iso('a', &[("245", marked("10~|~aKitab~").as_bytes())]);
        for file in texts.iter().map(|text| marked(text).into_bytes()).chain([binary]) {
            assert_eq!(read(file).clean().fields(), [marked("245 10|aKitab~")]);
        }
    }
}

#[test]
fn a_stray_first_byte_or_a_wrong_last_one_loses_no_record() {
    let (one, two) = (iso_titled('a', "One"), iso_titled('a', "Two"));
    assert_eq!(read([&[0], &one[..], &two].concat()).clean().titles(), ["One", "Two"]);
    for wrong in [0, b'X', 0x1E, 0x1C, b'\n'] {
        let damaged = |record: &[u8]| [&record[..record.len() - 1], &[wrong]].concat();
        for between in [&b""[..], b"\r\n"] {
            let file = [&damaged(&one), between, &damaged(&two), between].concat();
            assert_eq!(read(file).warns("terminator").titles(), ["One", "Two"], "{wrong}");
        }
    }
}

#[test]
fn a_wrapped_line_and_a_text_dump_are_read() {
    let wrapped = format!("=LDR  {LEADER}\n=245  10$aA long\n  title /\n$cAnn\n\tExample.\n");
    assert_eq!(read(wrapped).warns("line 3 has no tag").titles(), ["A long title /|cAnn Example."]);
    let dump = format!("LEADER {LEADER}\n001 a1\n035   $a(X)1\n245 10$aOne$cMe\n");
    assert_eq!(read(dump).clean().fields(), ["001 a1", "035   |a(X)1", "245 10|aOne|cMe"]);
}

#[test]
fn another_systems_sign_in_a_value_stays_text_whatever_the_indicators() {
    for (written, indicators) in [("100", "100"), ("@*0", "*0")] {
        let lines = format!("LDR {LEADER}\n245 {written} *aOne ‡b two\n$\n");
        assert_eq!(read(lines).fields(), [format!("245 {indicators}|aOne ‡b two")]);
    }
}

#[test]
fn blanks_at_the_ends_of_lines_are_never_kept_silently() {
    let padded =
        read("001 00 *a1*b870970 \n245 00 *aFyr  \n$ \n").warns("every line ends in blanks");
    assert_eq!(padded.fields(), ["001 00|a1|b870970", "245 00|aFyr"]);
    read("001 00 *a1*b870970 \n245 00 *aFyr\n$\n").warns("field \"001\" ends in a blank");
    let padded = read(format!("=LDR  {LEADER} \n=001  a1 \n=245  10$aFyr \n")).warns("blanks");
    assert_eq!(padded.fields(), ["001 a1", "245 10|aFyr"]);
}

#[test]
fn a_fixed_field_from_a_web_page_gets_its_blanks_back() {
    let copied = read(xml_record("<controlfield tag='008'>s2001\u{A0}\u{A0}fr</controlfield>"));
    assert_eq!(copied.warns("no-break spaces").fields(), ["008 s2001  fr"]);
}

#[test]
fn only_leading_zeros_of_a_tag_are_restored() {
    assert_eq!(
        read(iso('a', &[(" 42", b"  |ax")])).warns("read it as 042").fields(),
        ["042   |ax"]
    );
    for tag in ["2 4", "24 "] {
        let file = [iso('a', &[(tag, b"10|ax")]), iso_titled('a', "Next")].concat();
        assert_eq!(read(file).skips("is not three letters or digits").titles(), ["Next"]);
    }
}

#[test]
fn a_file_of_something_else_is_named_and_never_passes() {
    let aleph = "000000001 FMT   L BK\n000000001 24510 L $$aOne\n";
    let zip = [&b"PK\x03\x04"[..], &iso_titled('a', "One"), &iso_titled('a', "Two")].concat();
    for (file, name) in [
        (aleph.as_bytes(), "Aleph's sequential"),
        (&zip, ".zip archive"),
        (b"\x89PNG\r\n\x1A\n001 ", "an image"),
        (b"### 00001nM2.01200024      h\n001 123\n331 Titel\n", "MAB2"),
    ] {
        let outcome = convert("mrk", &[], file);
        assert!(outcome.code == 2 && outcome.stderr.contains(name), "{}", outcome.stderr);
        assert_eq!(outcome.stderr.lines().count(), 1);
    }
    for file in [
        "<collection><mods/></collection>",
        "<!-- empty -->",
        "<?xml version=\"1.0\"?>\n",
        "[1]",
        "{}",
        "\0\0\0\0\0",
    ] {
        assert_ne!(convert("mrk", &[], file).code, 0, "{file}");
    }
}

#[test]
fn marks_in_a_value_survive_a_continued_line_and_those_between_values_do_not() {
    let long = format!("{}\u{200F}ب $\u{200E}5", "كتاب ".repeat(20));
    for format in FORMATS {
        let written = convert(format, &[], xml_titled(&long)).ok();
        assert_eq!(read(written.bytes).clean().titles(), [&long], "{format}");
    }
    let json = format!(
        "{{\"leader\":\"{LEADER}\"\u{200E},\"fields\":[{{\"001\":\"\\\"\u{200E}\"\u{200E}}}]}}"
    );
    assert_eq!(read(json).clean().fields(), ["001 \"\u{200E}"]);
    let lines = "001 00 *a1\n245 00\u{200B} *aOne\n$\u{200E}\n001 00 *a2\n245 00 *aTwo\n$\n";
    assert_eq!(read(lines).clean().titles(), ["One", "Two"]);
}

#[test]
fn files_that_were_joined_or_indented_keep_their_records_apart() {
    let saved = |title| format!("\u{FEFF}=LDR  {LEADER}\r\n=245  10$a{title}\r\n");
    assert_eq!(read(saved("One") + &saved("Two")).clean().titles(), ["One", "Two"]);
    let indented = format!("  =LDR  {LEADER}\n  =245  10$aOne\n  =LDR  {LEADER}\n  =245  10$aTwo");
    assert_eq!(read(indented).clean().titles(), ["One", "Two"]);
    let indented = "    001 00 *a1\n    245 00 *aOne\n    $\n    001 00 *a2\n    245 00 *aTwo\n";
    assert_eq!(read(indented).clean().titles(), ["One", "Two"]);
    read("=001  a1\n=245  10$aOne\n=001  a2\n=245  10$aTwo\n").warns("a second 001");
    read("001 00 *a1\n245  00 *aOne\n").warns("three indicators");
}

#[test]
fn the_dumps_of_other_systems_are_read() {
    for dump in [
        "LEADER ~\n001 a1\n245 10$aOne long\n    title /$cMe\n650  0$aCats\n",
        "LEADER ~\n001    a1\n245 10 One long \n       title /|cMe\n650  0 Cats\n",
        "LDR    ~\n001    a1\n245 10 ‡aOne long\n\ttitle / ‡cMe\n650 #0 ‡aCats \n",
        "LDR ~\n001 a1\n245 10 One long\n title / ǂc Me\n650  0 Cats\n",
        "000 ~\n001 a1\n245 10 |a One long title /\n  |c Me\n650 _0 |a Cats\n",
        "LDR ~\n001 a1\n245 10 *aOne long\n  title /*cMe\n650  0 *aCats\n",
    ] {
        let converted = read(dump.replace('~', LEADER)).warns("joined it to the one before");
        assert_eq!(converted.fields(), ["001 a1", "245 10|aOne long title /|cMe", "650  0|aCats"]);
    }
}
