//! The line format and `.mrk`, and whatever format the content is taken for.

#![no_main]

use marcsmith::unstable::{Format, ReadOptions};
use marcsmith_fuzz::{from, read_and_rewrite};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for options in [from(Format::Line), from(Format::Mrk), ReadOptions::default()] {
        read_and_rewrite(file, options);
    }
});
