//! A full OAI-PMH harvest of 500,000 records, beside an export of them.

use std::ffi::OsString;
use std::time::Instant;

use memchr::memmem;

use crate::program::measure;
use crate::records::{RECORDS, gpo};
use crate::scale::import;
use crate::service::{LOGIN, MARCSMITH, Service};
use crate::table::{Target, row};

const TIMES: usize = 102;

pub fn run() {
    let data = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    import(MARCSMITH, data.path(), gpo(TIMES).path());
    let words = [MARCSMITH, "export", "--to", "marcxml", "--data"].map(OsString::from);
    let export = measure(&[&words[..], &[data.path().into()]].concat(), None);
    let service = Service::marcsmith(data.path());
    let (started, mut count) = (Instant::now(), 0);
    // One buffer for all pages, so that the time is the server's and not this client's.
    let mut page = Vec::new();
    let mut next = Some("metadataPrefix=marcxml".to_owned());
    while let Some(arguments) = next {
        service.exchange(LOGIN, &format!("GET /oai?verb=ListRecords&{arguments}"), b"", &mut page);
        count += memmem::find_iter(&page, "<metadata>").count();
        let end = memmem::rfind(&page, b"</resumptionToken>");
        let token = end.and_then(|end| page[..end].rsplit(|byte| *byte == b'>').next());
        let token = token.filter(|token| !token.is_empty()).map(String::from_utf8_lossy);
        next = token.map(|token| format!("resumptionToken={token}"));
    }
    let seconds = started.elapsed().as_secs_f64();
    assert_eq!(count, TIMES * RECORDS);
    row(
        &format!("A harvest of {count} records as MARCXML, by one client"),
        &format!("{seconds:.2} s, {:.0} MB", service.peak_megabytes()),
        &format!("`export`: {export}"),
        seconds / export.seconds,
        "× the time",
        Target::AtMost(2.0),
    );
}
