//! `marcsmith convert` beside `yaz-marcdump`.

use std::ffi::OsString;
use std::path::Path;

use crate::program::{Cost, alternate, measure};
use crate::records::gpo;
use crate::service::MARCSMITH;
use crate::table::{Target, row};

pub fn run() {
    let (iso, xml) = (gpo(10), tempfile::NamedTempFile::new().unwrap());
    measure(&marcsmith("marcxml", iso.path()), Some(xml.path()));
    compare(
        "ISO 2709 to MARCXML, 49,400 records",
        iso.path(),
        "marcxml",
        ["marc", "marcxml"],
        Target::AtLeast(3.0),
    );
    let larger = measure(&marcsmith("marcxml", gpo(50).path()), None);
    row(
        "Its peak memory on five times as many",
        "",
        "",
        larger.peak_megabytes,
        " MB",
        Target::AtMost(30.0),
    );
    let target = Target::AtLeast(2.5);
    let [ours, theirs] =
        compare("MARCXML to ISO 2709", xml.path(), "iso2709", ["marcxml", "marc"], target);
    let ratio = theirs.cpu_seconds / ours.cpu_seconds;
    row("The same in processor time", "", "", ratio, "×", Target::AtLeast(1.5));
}

fn marcsmith(to: &str, file: &Path) -> Vec<OsString> {
    command(&[MARCSMITH, "convert", "--to", to], file)
}

fn command(words: &[&str], file: &Path) -> Vec<OsString> {
    words.iter().map(OsString::from).chain([file.into()]).collect()
}

fn compare(
    work: &str,
    file: &Path,
    to: &str,
    [yaz_from, yaz_to]: [&str; 2],
    target: Target,
) -> [Cost; 2] {
    let yaz = command(&["yaz-marcdump", "-i", yaz_from, "-o", yaz_to], file);
    let [ours, theirs]: [Cost; 2] = alternate([&marcsmith(to, file), &yaz], 5);
    row(
        work,
        &ours.to_string(),
        &format!("`yaz-marcdump`: {theirs}"),
        theirs.seconds / ours.seconds,
        "×",
        target,
    );
    [ours, theirs]
}
