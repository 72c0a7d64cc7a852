//! Files of real records that all differ, made from the 4,940 of `../shared/data/gpo`.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

pub const RECORDS: usize = 4940;

/// A tag, and the field's bytes with their terminator.
type Field<'a> = (&'a [u8], &'a [u8]);

/// `times` × 4,940 records in ISO 2709. After the first round each has a control number and ISBNs of
/// its own, a new word in its title, and the subjects of another record.
pub fn gpo(times: usize) -> NamedTempFile {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/gpo");
    let files =
        fs::read_dir(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    paths.sort();
    let bytes: Vec<u8> = paths.iter().flat_map(|path| fs::read(path).unwrap()).collect();
    let records: Vec<_> = bytes.split_inclusive(|byte| *byte == 0x1d).collect();
    assert_eq!(records.len(), RECORDS);
    let parsed: Vec<_> = records.iter().map(|record| fields(record)).collect();

    let mut file = BufWriter::new(NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
    file.write_all(&bytes).unwrap();
    for serial in RECORDS..times * RECORDS {
        let (own, other) = (serial % RECORDS, (serial + serial / RECORDS) % RECORDS);
        let is_subject = |(tag, _): &&Field| tag[0] == b'6';
        let kept = parsed[own].iter().filter(|field| !is_subject(field));
        let mut fields: Vec<_> = kept.chain(parsed[other].iter().filter(is_subject)).collect();
        fields.sort_by_key(|(tag, _)| tag[0]);
        let fields = fields.iter().map(|field| (field.0, varied(field, serial)));
        file.write_all(&joined(&records[own][..24], fields)).unwrap();
    }
    file.into_inner().unwrap()
}

fn fields(record: &[u8]) -> Vec<Field<'_>> {
    let number = |digits: &[u8]| str::from_utf8(digits).unwrap().parse::<usize>().unwrap();
    let (directory, data) = record.split_at(number(&record[12..17]));
    let entries = directory[24..].chunks_exact(12);
    entries.map(|it| (&it[..3], &data[number(&it[7..])..][..number(&it[3..7])])).collect()
}

fn varied((tag, bytes): &Field, serial: usize) -> Vec<u8> {
    let addition = match *tag {
        b"001" | b"035" => format!("-{serial}"),
        b"020" => return format!("  \x1fa{}\x1e", isbn(serial)).into_bytes(),
        b"245" => format!(" {}", word(serial)),
        _ => return bytes.to_vec(),
    };
    // It goes at the end of a control field, or of the first subfield.
    let ends_value = |at: &usize| matches!(bytes[*at], 0x1e | 0x1f);
    let (head, tail) = bytes.split_at((3..bytes.len()).find(ends_value).unwrap());
    [head, addition.as_bytes(), tail].concat()
}

pub fn isbn(serial: usize) -> String {
    let stem = format!("978{:09}", serial * 7919 % 1_000_000_000);
    let weighed = stem.bytes().zip([1, 3].into_iter().cycle());
    let sum: u32 = weighed.map(|(digit, weight)| u32::from(digit - b'0') * weight).sum();
    format!("{stem}{}", (10 - sum % 10) % 10)
}

fn word(serial: usize) -> String {
    (0..5).map(|place| char::from(b'a' + (serial / 26_usize.pow(place) % 26) as u8)).collect()
}

fn joined<'a>(leader: &[u8], fields: impl Iterator<Item = (&'a [u8], Vec<u8>)>) -> Vec<u8> {
    let (mut head, mut data) = (leader.to_vec(), Vec::new());
    for (tag, bytes) in fields {
        head.extend(tag);
        write!(head, "{:04}{:05}", bytes.len(), data.len()).unwrap();
        data.extend(bytes);
    }
    head.push(0x1e);
    data.push(0x1d);
    let (base, length) = (head.len(), head.len() + data.len());
    write!(&mut head[..5], "{length:05}").unwrap();
    write!(&mut head[12..17], "{base:05}").unwrap();
    [head, data].concat()
}
