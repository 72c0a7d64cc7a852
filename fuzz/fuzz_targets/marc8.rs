//! One subfield of MARC-8 and of the other old character sets, inside a sound record.

#![no_main]

use marcsmith::unstable::{Charset, Format, ReadOptions};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let length = text.len() + 5;
    let head = format!("{:05}nam  2200037   4500245{length:04}00000\x1E00\x1Fa", length + 38);
    let file = [head.as_bytes(), text, b"\x1E\x1D"].concat();
    for charset in [Charset::Marc8, Charset::Danmarc2, Charset::Iso5426] {
        let options =
            ReadOptions { charset: Some(charset), ..marcsmith_fuzz::from(Format::Iso2709) };
        marcsmith_fuzz::read_and_rewrite(&file, options);
    }
});
