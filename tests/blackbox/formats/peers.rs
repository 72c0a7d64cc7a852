//! Other MARC tools must agree with what is read and written.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::*;
use crate::support::shared;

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
    let original: Vec<u8> =
        gpo_files().iter().flat_map(|file| std::fs::read(file).unwrap()).collect();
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
