//! A full OAI-PMH harvest of 500,000 records, beside an export of them.

use std::ffi::OsString;
use std::time::Instant;

use memchr::memmem;

use crate::program::measure;
use crate::records::{RECORDS, gpo};
use crate::scale::import;
use crate::service::{MARCSMITH, Service};
use crate::table::{Target, row};

const TIMES: usize = 102;

pub fn run() {
    let data = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    import(MARCSMITH, data.path(), gpo(TIMES).path());
    let words = [MARCSMITH, "export", "--to", "marcxml", "--data"].map(OsString::from);
    let export = measure(&[&words[..], &[data.path().into()]].concat(), None);
    let service = Service::marcsmith(data.path());
    let (started, mut count) = (Instant::now(), 0);
    let mut next = Some("metadataPrefix=marcxml".to_owned());
    while let Some(arguments) = next {
        let (_, page) = service.call(&format!("/oai?verb=ListRecords&{arguments}"), b"");
        count += memmem::find_iter(page.as_bytes(), "<metadata>").count();
        let end = memmem::rfind(page.as_bytes(), b"</resumptionToken>");
        let token = end.and_then(|end| page[..end].rsplit('>').next()).filter(|it| !it.is_empty());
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
