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
fn blanks_at_the_ends_of_lines_are_never_kept_silently() {
    let padded =
        read("001 00 *a1*b870970 \n245 00 *aFyr  \n$ \n").warns("every line ends in blanks");
    assert_eq!(padded.fields(), ["001 00|a1|b870970", "245 00|aFyr"]);
    read("001 00 *a1*b870970 \n245 00 *aFyr\n$\n").warns("field \"001\" ends in a blank");
    let padded = read(format!("=LDR  {LEADER} \n=001  a1 \n=245  10$aFyr \n")).warns("blanks");
    assert_eq!(padded.fields(), ["001 a1", "245 10|aFyr"]);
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
    for (file, name) in [(aleph.as_bytes(), "Aleph's sequential"), (&zip, ".zip archive")] {
        let outcome = convert("mrk", &[], file);
        assert!(outcome.code == 2 && outcome.stderr.contains(name), "{}", outcome.stderr);
        assert_eq!(outcome.stderr.lines().count(), 1);
    }
    for file in ["<collection><mods/></collection>", "<?xml version=\"1.0\"?>\n", "[1]", "{}"] {
        assert_ne!(convert("mrk", &[], file).code, 0, "{file}");
    }
}
