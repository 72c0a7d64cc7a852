//! OAI-PMH's arguments and tokens, and the JSON of filters, updates and the test controls.

#![no_main]

use marcsmith_fuzz::{call, status_of};

const RECORD: &[u8] = include_bytes!("../../examples/marc21-book.xml");

libfuzzer_sys::fuzz_target!(
    init: assert!(call("/svc/new_bib?userid=api&password=api", "text/xml", RECORD).contains(">ok<")),
    |body: &[u8]| {
        call("/oai", "application/x-www-form-urlencoded", body);
        for (method, path) in [
            ("GET", "/api/v1/biblios"),
            ("GET", "/api/v1/items"),
            ("POST", "/UpdateService/rest/api/v1/updateservice"),
            ("POST", "/_test/clock"),
            ("POST", "/_test/faults"),
            ("DELETE", "/_test/faults"),
        ] {
            assert!(status_of(method, path, body) < 500, "{path}");
        }
    }
);
