//! Other MARC tools must agree with what is read and written.

use std::path::{Path, PathBuf};
use std::process::Command;

use unicode_normalization::UnicodeNormalization;

use super::*;
use crate::support::{gpo_records, shared};

fn gpo_files() -> Vec<PathBuf> {
    let files = std::fs::read_dir(shared("data/gpo")).unwrap();
    files.map(|file| file.unwrap().path()).collect()
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn yaz_fields(flags: &[&str], file: &Path) -> Vec<Vec<String>> {
    // Its exit code is not 0 if a file ends in a newline.
    let yaz = Command::new("yaz-marcdump").args(flags).args(["-o", "marcxml"]).arg(file).output();
    fields(str::from_utf8(&yaz.unwrap().stdout).unwrap())
}

#[test]
#[ignore = "needs ../shared and yaz-marcdump"]
fn the_gpo_records_have_the_fields_that_yaz_gives() {
    let mut count = 0;
    for file in gpo_files() {
        let expected = yaz_fields(&[], &file);
        let converted = read(std::fs::read(&file).unwrap()).clean();
        assert_eq!(converted.records.len(), expected.len());
        for (ours, theirs) in converted.records.iter().zip(&expected) {
            assert_eq!(ours, theirs);
        }
        count += expected.len();
    }
    assert_eq!(count, 4940);
}

#[test]
#[ignore = "needs ../shared"]
fn the_gpo_records_come_back_byte_for_byte_through_every_format() {
    let original = std::fs::read(shared("data/gpo/new_records_202602_671_utf8.mrc")).unwrap();
    for format in FORMATS {
        let written = convert(format, &[], &original).ok();
        assert!(convert("iso2709", &[], written.bytes).ok().bytes == original, "{format}");
    }
}

#[test]
#[ignore = "needs yaz-marcdump"]
fn iso_5426_is_decoded_as_yaz_decodes_it() {
    let values = (0xA0..=0xFF).map(|byte| iso_titled(' ', [byte, b'x']));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, values.collect::<Vec<_>>().concat()).unwrap();
    let expected = yaz_fields(&["-f", "iso5426", "-t", "utf8"], file.path());
    let converted = read_with(&["--charset", "iso-5426", file.path().to_str().unwrap()], "");
    // YAZ drops an undefined byte.
    assert_eq!(converted.fields().concat().replace('\u{FFFD}', ""), expected.concat().concat());
}

#[test]
#[ignore = "needs ../shared and pymarc"]
fn pymarc_reads_our_iso_2709_xml_and_json() {
    let folder = tempfile::tempdir().unwrap();
    let original = gpo_records();
    std::fs::write(folder.path().join("original"), &original).unwrap();
    for format in ["iso2709", "marcxml", "json"] {
        std::fs::write(folder.path().join(format), convert(format, &[], &original).ok().bytes)
            .unwrap();
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/pymarc_reads.py");
    assert_eq!(output(Command::new("python3").arg(script).arg(folder.path())), "4940\n");
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn xml_output_is_valid_against_the_published_schemas() {
    for (file, format, schema) in [
        ("marc21/gpo-basic-marc8.mrc", "marcxml", "MARC21slim.xsd"),
        ("other/danmarc2-latin1.mrc", "marcxchange", "marcxchange-1-1.xsd"),
        ("other/unimarc-bnr.mrc", "marcxchange", "marcxchange-1-1.xsd"),
    ] {
        let written = tempfile::NamedTempFile::new().unwrap();
        let input = std::fs::read(shared("data/marc").join(file)).unwrap();
        std::fs::write(&written, convert(format, &[], input).ok().bytes).unwrap();
        let schema = shared("data/xsd").join(schema);
        output(
            Command::new("xmllint")
                .args(["--noout", "--nonet", "--schema"])
                .arg(schema)
                .arg(written.path()),
        );
    }
}

/// The public records that have an accent or another letter beyond ASCII, with their text composed.
fn accented_records() -> Vec<Vec<String>> {
    let mut records = read(gpo_records()).records;
    records.retain(|fields| !fields.concat().is_ascii());
    records.iter().map(|fields| composed(fields)).collect()
}

fn composed(fields: &[String]) -> Vec<String> {
    fields.iter().map(|field| field.nfc().collect()).collect()
}

/// A record whose leader says MARC-8. `None` if `encode` cannot write it.
fn encoded(fields: &[String], encode: impl Fn(&str) -> Option<Vec<u8>>) -> Option<Vec<u8>> {
    let data: Vec<_> = fields.iter().map(|field| encode(&field[4..])).collect::<Option<_>>()?;
    let tagged = fields.iter().zip(&data).map(|(field, data)| (&field[..3], &data[..]));
    Some(iso(' ', &tagged.collect::<Vec<_>>()))
}

#[test]
#[ignore = "needs ../shared and yaz-marcdump"]
fn real_records_under_a_marc8_leader_are_read_as_they_were_saved() {
    let in_1252 = |text: &str| match encoding_rs::WINDOWS_1252.encode(text) {
        (bytes, _, false) => Some(bytes.into_owned()),
        _ => None,
    };
    let mut records = accented_records();
    // In `iso`, a bar opens a subfield, so those that fill fixed fields would too.
    records
        .iter_mut()
        .flatten()
        .filter(|it| it.starts_with("00"))
        .for_each(|it| *it = it.replace('|', " "));
    let (meant, files): (Vec<_>, Vec<_>) =
        records.iter().filter_map(|fields| Some((fields, encoded(fields, in_1252)?))).unzip();
    assert!(meant.len() > 100, "{}", meant.len());
    let right =
        |got: &[Vec<String>]| got.iter().zip(&meant).filter(|(got, meant)| *got == **meant).count();
    assert_eq!(right(&read(files.concat()).records), meant.len());
    let alone: Vec<_> = files.iter().map(read).collect();
    assert!(alone.iter().all(|it| it.messages.contains("Windows-1252")), "each has a warning");
    let right_alone = right(&alone.into_iter().flat_map(|it| it.records).collect::<Vec<_>>());
    assert!(right_alone * 100 >= meant.len() * 99, "{right_alone} of {}", meant.len());

    let decomposed = |text: &str| Some(text.nfd().collect::<String>().into_bytes());
    let file = tempfile::NamedTempFile::new().unwrap();
    let unicode: Vec<_> = records.iter().filter_map(|fields| encoded(fields, decomposed)).collect();
    std::fs::write(&file, unicode.concat()).unwrap();
    let mut yaz = Command::new("yaz-marcdump");
    let marc8 =
        yaz.args(["-f", "utf8", "-t", "marc8", "-o", "marc", "-l", "9=32"]).arg(file.path());
    let marc8 = marc8.output().unwrap().stdout;
    let stated = read_with(&["--charset", "marc-8"], &marc8).records;
    assert_eq!(stated.len(), records.len());
    assert!(read(&marc8).records == stated);
    for (record, meant) in marc8.split_inclusive(|byte| *byte == 0x1D).zip(&stated) {
        assert_eq!(&read(record).records[0], meant);
    }
}
