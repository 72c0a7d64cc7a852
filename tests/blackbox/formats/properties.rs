//! Seeded properties of the readers and writers.

use std::io::Read;

use marcsmith::unstable::{
    Field, Flavour, Format, Loaded, ReadOptions, Reader, Record, Subfield, Writer, read_one,
    to_bytes,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::LEADER;

/// Whatever means something in one of the formats.
const PIECES: &[&str] = &[
    "a",
    "Title",
    "00",
    " ",
    "  ",
    "*",
    " *b ",
    "@",
    "@0041",
    "@@",
    "$",
    " $c ",
    "\\",
    "{",
    "}",
    "{dollar}",
    "{acute}",
    "<",
    "]]>",
    "</record>",
    "&",
    "&#x41;",
    "\"",
    "'",
    "{\"leader\"",
    "\n",
    "\r\n",
    "\t",
    "\n$\n",
    "_",
    "^",
    "æ",
    "¤",
    "e\u{301}",
    "漢",
    "𝄞",
    "\u{FEFF}",
    "\u{85}",
    "\u{FFFD}",
    "=LDR  ",
    "LDR ",
];

fn text() -> impl Strategy<Value = String> {
    let piece =
        prop_oneof![30 => select(PIECES).prop_map(String::from), 1 => Just(" ".repeat(160))];
    vec(piece, 0..6).prop_map(|pieces| pieces.concat())
}

fn data_field(tags: &'static [&str], least: usize) -> impl Strategy<Value = Field> {
    let code = select(&["a", "b", "0", "A", "æ", "å", "&", "*", "$", "@", "\"", "<"][..]);
    let subfield = (code, text()).prop_map(|(code, value)| Subfield::new(code, value));
    let indicator = || select(&["0", "1", " ", " ", "#", "*", "@", "$", "\\", "\""][..]);
    (select(tags), indicator(), indicator(), vec(subfield, least..4)).prop_map(
        |(tag, first, second, subfields)| Field::data(tag, [first, second].concat(), subfields),
    )
}

fn record() -> impl Strategy<Value = Record> {
    let control = (select(&["001", "005", "008", "FMT"][..]), text());
    let control = control.prop_map(|(tag, value)| Field::control(tag, value));
    let marc = (vec(control, 0..3), vec(data_field(&["010", "200", "245", "CAT"], 0), 1..5));
    let danish =
        (vec(data_field(&["001"], 1), 1), vec(data_field(&["004", "245", "d08"], 0), 0..5));
    prop_oneof![marc, danish]
        .prop_map(|(first, rest)| Record { leader: LEADER.into(), fields: [first, rest].concat() })
}

fn write(records: &[Record], format: Format) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), format);
    for record in records {
        writer.write(record, Flavour::detect(record)).unwrap();
    }
    writer.finish().unwrap()
}

/// Gives a few bytes at a time, as a socket may.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(self.1 as u64).read(buffer)
    }
}

fn assert_same(loaded: &Loaded, record: &Record, format: Format) {
    assert_eq!(loaded.record.fields, record.fields, "{format}");
    assert_eq!(loaded.warnings, [""; 0], "{format}");
    let has_leader = loaded.flavour != Flavour::Danmarc2 || format.extension() != "lin";
    for kept in [5..12, 17..24].into_iter().filter(|_| has_leader) {
        assert_eq!(loaded.record.leader[kept.clone()], record.leader[kept], "{format}");
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(2709), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_collection_comes_back_from_every_format(records in vec(record(), 1..4), step in 1..50_usize) {
        for &format in Format::ALL {
            let bytes = write(&records, format);
            let entries: Vec<_> = Reader::new(Trickle(&bytes, step), ReadOptions::default()).unwrap().collect();
            assert_eq!(entries.len(), records.len(), "{format}: {entries:?}");
            for (entry, record) in entries.into_iter().zip(&records) {
                assert_same(&entry.unwrap().outcome.unwrap(), record, format);
            }
        }
    }

    #[test]
    fn a_record_on_its_own_comes_back_from_every_format(record in record()) {
        for &format in Format::ALL {
            let bytes = to_bytes(&record, Flavour::detect(&record), format).unwrap();
            assert_same(&read_one(&bytes, format, ReadOptions::default()).unwrap(), &record, format);
        }
    }

    /// A second space in a tag keeps the reader off its short cuts, and must change nothing else.
    #[test]
    fn damaged_xml_is_read_alike_the_short_way_the_long_way_and_by_another_parser(
        record in record(),
        prefix in select(&["", "m:"][..]),
        damage in vec((any::<Index>(), 0..2_usize, select(PIECES)), 12),
    ) {
        let xml = to_bytes(&record, Flavour::detect(&record), Format::Marcxml).unwrap();
        let xml = String::from_utf8(xml).unwrap();
        let fields = &xml[xml.find("<leader").unwrap()..xml.rfind("</record>").unwrap()];
        let fields = fields.replace('<', &format!("<{prefix}")).replace(&format!("<{prefix}/"), &format!("</{prefix}"));
        for (at, removed, inserted) in damage {
            let mut fields = fields.clone();
            let at = fields.floor_char_boundary(at.index(fields.len()));
            fields.replace_range(at..fields.ceil_char_boundary(at + removed), inserted);
            let xml = format!("<record xmlns:m='http://www.loc.gov/MARC21/slim'>{fields}</record>");
            let options = ReadOptions { keep_faults: true, ..ReadOptions::default() };
            let read = |xml: &str| read_one(xml.as_bytes(), Format::Marcxml, options).ok().map(|it| it.record);
            let record = read(&xml);
            prop_assert_eq!(&record, &read(&xml.replace("field code=", "field  code=").replace("field tag=", "field  tag=")));
            let (Some(record), Ok(document)) = (record, roxmltree::Document::parse(&xml)) else { continue };
            let theirs = document.descendants().filter(|node| node.tag_name().name() == "subfield");
            let ours = record.fields.iter().flat_map(Field::subfields);
            prop_assert_eq!(
                Vec::from_iter(ours.map(|subfield| subfield.value.as_str())),
                Vec::from_iter(theirs.map(|node| node.text().unwrap_or("")))
            );
        }
    }

    #[test]
    fn damaged_input_gives_sound_records_or_none(
        records in vec(record(), 1..3),
        damage in vec((any::<Index>(), 0..4_usize, vec(prop_oneof![any::<u8>(), 0x1B..0x20_u8], 0..3)), 1..5),
    ) {
        for &format in Format::ALL {
            let mut bytes = write(&records, format);
            for (at, removed, inserted) in &damage {
                let at = at.index(bytes.len());
                bytes.splice(at..bytes.len().min(at + removed), inserted.iter().copied());
            }
            let options = ReadOptions { from: Some(format), ..ReadOptions::default() };
            let entries = Reader::new(&bytes[..], options).unwrap();
            for Loaded { record, flavour, .. } in entries.filter_map(|entry| entry.unwrap().outcome.ok()) {
                let xml = to_bytes(&record, flavour, Format::Marcxml).unwrap();
                roxmltree::Document::parse(str::from_utf8(&xml).unwrap()).unwrap();
                assert_same(&read_one(&xml, Format::Marcxml, options).unwrap(), &record, Format::Marcxml);
            }
        }
    }
}
