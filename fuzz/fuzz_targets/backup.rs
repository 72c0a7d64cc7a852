//! Backup files, as they come and with a checksum that fits.

#![no_main]

use marcsmith::unstable::verify_backup;
use sha2::{Digest, Sha256};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let sealed = [file, &Sha256::digest(file)].concat();
    let sound = [file, &sealed].map(|bytes| verify_backup(bytes).is_ok());
    assert!(sound != [true, true], "bytes after the checksum went unnoticed");
});
