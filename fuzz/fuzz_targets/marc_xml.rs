//! MARCXML and marcXchange files.

#![no_main]

use marcsmith::unstable::Format;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    marcsmith_fuzz::read_and_rewrite(file, marcsmith_fuzz::from(Format::Marcxml));
});
