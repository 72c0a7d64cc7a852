//! CQL, as an SRU search, as a scan and in the search box, on a catalogue with a record in it.

#![no_main]

use marcsmith_fuzz::call;
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};

const RECORD: &[u8] = include_bytes!("../../examples/marc21-book.xml");

libfuzzer_sys::fuzz_target!(
    init: assert!(call("/svc/new_bib?userid=api&password=api", "text/xml", RECORD).contains(">ok<")),
    |query: &[u8]| {
        for name in ["query", "scanClause"] {
            let form = format!("version=1.2&{name}={}", percent_encode(query, NON_ALPHANUMERIC));
            let answer = call("/biblios", "application/x-www-form-urlencoded", form.as_bytes());
            assert!(!answer.contains(">info:srw/diagnostic/1/1<"), "a system error: {answer}");
        }
        let status = marcsmith_fuzz::status_of("GET", &format!("/search?q={}", percent_encode(query, NON_ALPHANUMERIC)), b"");
        assert!(status < 500);
    }
);
