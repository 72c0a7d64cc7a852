use super::*;

#[test]
fn marc8_is_decoded_in_full() {
    let cases: [(&[u8], &str); 11] = [
        (b"Caf\xE2e", "Cafe\u{301}"),
        (b"Stra\xC7e 5\xC8", "Straße 5€"),
        (b"\xEBt\xECs", "t\u{361}s"),
        (b"a&#x200F;b &#x1F; &amp;", "a\u{200F}b &#x1F; &amp;"),
        (b"Vi\xF2\xE3et", "Vie\u{323}\u{302}t"),
        (b"H\x1Bb2\x1BsO x\x1Bp2\x1Bs \x1Bga\x1Bs", "H₂O x² α"),
        (b"\x1B(NMIR\x1B(B!", "мир!"),
        (b"\x1B)N\xCD\xC9\xD2\x1B)!E \xA2", "мир Ø"),
        (b"\x1B$1!0! !0#\x1B(B.", "一 七."),
        (b"\x1B$)1\xA1\xB0\xA1 one", "一 one"),
        (b"\x1B(2`|bLatin again", "א|bLatin again"),
    ];
    for (bytes, text) in cases {
        assert_eq!(read(iso_titled(' ', bytes)).clean().titles(), [text]);
    }
}

#[test]
fn what_is_not_marc8_is_replaced_and_named() {
    let converted = read(iso_titled(' ', b"\xE2e\xE2e \xFF")).warns("field 245: replaced FF");
    assert_eq!(converted.titles(), ["e\u{301}e\u{301} \u{FFFD}"]);
    assert_eq!(
        read(iso_titled(' ', b"a\x1Bz")).warns("unknown MARC-8 escape").titles(),
        ["a\u{FFFD}z"]
    );
}

#[test]
fn a_leader_that_lies_is_overruled_with_a_warning() {
    let cases: [(char, &[u8], &str, &str); 5] = [
        (' ', b"Caf\xC3\xA9", "Café", "read it as UTF-8"),
        (' ', b"Caf\xE9 M\xFCller", "Café Müller", "read it as Windows-1252"),
        ('a', b"Caf\xE2e", "Cafe\u{301}", "read it as MARC-8"),
        ('a', b"Caf\xE9", "Café", "read it as Windows-1252"),
        ('a', b"\xC3\xA9\xC3\xA9 \xC3(", "éé \u{FFFD}(", "not valid UTF-8"),
    ];
    for (leader, bytes, text, warning) in cases {
        assert_eq!(read(iso_titled(leader, bytes)).warns(warning).titles(), [text]);
    }
}

#[test]
fn doubt_is_voiced_and_a_flag_settles_it() {
    let record = iso_titled(' ', b"Bolln\xE4s");
    assert_eq!(read(&record).warns("read it as Windows-1252").titles(), ["Bollnäs"]);
    assert_eq!(read_with(&["--charset", "latin1"], &record).clean().titles(), ["Bollnäs"]);
    let record = iso_titled(' ', "Café");
    assert_eq!(read_with(&["--charset", "marc-8"], record).clean().titles(), ["Caf©♭"]);
}

#[test]
fn unimarc_is_utf8_iso_5426_or_windows_1252() {
    let unimarc = |title: &[u8]| read(iso(' ', &[("200", &[b"1 |a", title].concat())]));
    assert_eq!(unimarc("Préjugés".as_bytes()).clean().fields(), ["200 1 |aPréjugés"]);
    assert_eq!(unimarc(b"Pr\xE9jug\xE9s").warns("as Windows-1252").fields(), ["200 1 |aPréjugés"]);
    let converted = unimarc(b"\x88Le \x89c\xFAur fran\xD0cais").warns("as ISO 5426");
    assert_eq!(converted.fields(), ["200 1 |a\u{98}Le \u{9C}cœur franc\u{327}ais"]);
}

fn danish(title: &[u8]) -> Vec<u8> {
    iso(' ', &[("001", b"00|a1"), ("245", &[b"00|a", title].concat())])
}

#[test]
fn the_danmarc2_set_is_decoded() {
    let record = danish(b"Bl\xE5 @*@@@\xA4 @\xE5@\xC5 @03B1@U41 \xB4e@02C7c@0323a|\xE6x");
    let expected = "Blå *@¤ \u{A733}\u{A732} αA e\u{301}c\u{30C}a\u{323}|æx";
    assert_eq!(read(record).clean().titles(), [expected]);
    assert_eq!(read(danish(b"@03B1")).warns("has @ escapes").titles(), ["α"]);
    assert_eq!(read(danish(b"a_b@example.org")).clean().titles(), ["a_b@example.org"]);
    assert_eq!(read(danish("Blå_@@".as_bytes())).clean().titles(), ["Blå_@@"]);
}

#[test]
fn danmarc2_text_that_looks_escaped_survives_iso_2709() {
    let written = convert("iso2709", &[], "001 00 *a1\n245 00 *ainfo@@cafe.example").ok();
    assert_eq!(read(written.bytes).clean().titles(), ["info@cafe.example"]);
}

#[test]
fn a_stated_flavour_decides_the_character_set_and_the_leader() {
    let record = iso(' ', &[("245", b"00|aBl\xE5b\xE6r")]);
    let written = convert("iso2709", &["--flavour", "danmarc2"], record).ok();
    assert_eq!(written.bytes, iso(' ', &[("245", "00|aBlåbær".as_bytes())]));
}

#[test]
fn text_formats_are_read_as_people_save_them() {
    for format in FORMATS.into_iter().filter(|format| *format != "iso2709") {
        let text = convert(format, &[], xml_between(&xml_titled("Café – “€”"))).ok().stdout;
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let variants: [Vec<u8>; 5] = [
            utf16(&windows, u16::to_le_bytes),
            utf16(&windows, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.replace('\n', "\r").into(),
            windows.clone().into(),
        ];
        let expected = ["First", "Café – “€”", "Last"];
        for variant in variants {
            assert_eq!(read(variant).clean().titles(), expected, "{format}");
        }
        let legacy = encoding_rs::WINDOWS_1252.encode(&text).0;
        assert_eq!(read(legacy).warns("Windows-1252").titles(), expected, "{format}");
    }
}

#[test]
fn offsets_in_utf16_count_the_files_own_bytes() {
    let text = "\u{FEFF}001 00 *a𝄞é\n$\nnonsense here\n";
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    read(bytes).skips("record 2 at byte 32: skipped: line 3");
}

#[test]
fn xml_is_read_in_its_declared_encoding() {
    let text = format!("<?xml version='1.0' encoding='ISO-8859-2'?>{}", xml_titled("Łódź"));
    assert_eq!(read(encoding_rs::ISO_8859_2.encode(&text).0).clean().titles(), ["Łódź"]);
}

#[test]
fn windows_1252_that_half_fits_marc8_is_not_taken_for_it() {
    for (bytes, meant) in
        [(&b"P\xE9rez, Jos\xE9"[..], "Pérez, José"), (b"Caf\xE9 \xA92014", "Café ©2014")]
    {
        assert_eq!(read(iso_titled(' ', bytes)).warns("read it as Windows-1252").titles(), [meant]);
    }
}

#[test]
fn the_reading_that_makes_words_wins() {
    for meant in ["Histoire générale", "Così è", "Noël à Köln", "Länder", "São Paulo", "Hôtel"]
    {
        let record = iso_titled(' ', encoding_rs::WINDOWS_1252.encode(meant).0);
        assert_eq!(read(record).warns("read it as Windows-1252").titles(), [meant]);
    }
    let true_marc8: [(&[u8], &str); 5] = [
        (b"Espa\xE4na", "Espan\u{303}a"),
        (b"\xE2Etudes", "E\u{301}tudes"),
        (b"W 111\xC037\xA730\xB7", "W 111°37ʹ30ʺ"),
        (b"K\xB2benhavn", "København"),
        (b"Kr\xE5et\xE5es &#x03C6;\xE2&#x03B1;", "Kre\u{304}te\u{304}s φα\u{301}"),
    ];
    for (bytes, meant) in true_marc8 {
        assert_eq!(read(iso_titled(' ', bytes)).clean().titles(), [meant]);
    }
}

#[test]
fn one_word_is_enough_to_tell_in_a_record_that_names_no_language() {
    let in_1252 = ["Décalage", "Può essere", "Åbent", "Zarovnané doprava", "Skrivañ", "Pòrt"];
    for meant in in_1252 {
        let record = iso_titled(' ', encoding_rs::WINDOWS_1252.encode(meant).0);
        assert_eq!(read(record).warns("read it as Windows-1252").titles(), [meant]);
    }
    let in_marc8: [(&[u8], &str); 5] = [
        (b"Mo\xE7zna", "Moz\u{307}na"),
        (b"mogu\xE2ce", "moguc\u{301}e"),
        (b"l\xE3eer", "le\u{302}er"),
        (b"\xE3ceno", "c\u{302}eno"),
        (b"restro\xE1u", "restrou\u{300}"),
    ];
    for (bytes, meant) in in_marc8 {
        assert_eq!(read(iso_titled(' ', bytes)).titles(), [meant]);
    }
}

#[test]
fn a_record_that_could_be_either_follows_its_language_and_its_file() {
    let fixed = |language: &str| format!("{:35}{language} d", "");
    let record = |language, title: &[u8]| {
        iso(' ', &[("008", fixed(language).as_bytes()), ("245", &[b"10|a", title].concat())])
    };
    assert_eq!(read(record("cze", b"Da\xE9sa")).titles(), ["Das\u{30C}a"]);
    assert_eq!(read(record("fre", b"Da\xE9sa")).titles(), ["Daésa"]);
    assert_eq!(read(record("fre", b"Po\xE9sie")).titles(), ["Poésie"]);
    let doubtful = record("eng", b"Da\xE9sa");
    for (neighbour, meant) in [(&b"Caf\xE2e"[..], "Das\u{30C}a"), (b"Caf\xE9", "Daésa")] {
        let file = [doubtful.clone(), record("eng", neighbour)].concat();
        assert_eq!(read(file).titles()[0], meant);
    }
}

#[test]
fn any_character_set_that_browsers_know_can_be_stated() {
    for (label, title) in [("windows-1251", "Старый маяк"), ("gb18030", "燈塔"), ("sjis", "ソ表")]
    {
        let encode =
            |text| encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(text).0;
        let text = format!("=LDR  {LEADER}\n=245  10$a{title}\n");
        for file in
            [iso(' ', &[("245", &[b"10|a", &*encode(title)].concat())]), encode(&text).into()]
        {
            assert_eq!(read_with(&["--charset", label], file).clean().titles(), [title]);
        }
    }
    let refused = convert("mrk", &["--charset", "klingon"], "");
    assert!(refused.code == 2 && refused.stderr.contains("windows-1251"), "{}", refused.stderr);
}

#[test]
fn unimarc_says_that_it_is_unicode_once_it_is() {
    let general = |sets: &str| format!("  |a19950101d1995    u  y0frey{sets}ba");
    let record = iso(' ', &[("100", general("0103    ").as_bytes()), ("200", b"1 |a\xC2et\xC2e")]);
    assert_eq!(read(record).fields()[0], format!("100 {}", general("50      ")));
}
