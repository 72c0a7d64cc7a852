//! `updateRecord` under DBC's rules, beside a loop that appends the same bytes to a file and syncs it.

use std::cell::Cell;
use std::process::Command;

use crate::load::{Load, by_turns};
use crate::saves::sync_loop;
use crate::service::{MARCSMITH, Service};
use crate::table::{Target, row};

const BOG: &str = include_str!("../../examples/bog.xml");
const ENVELOPE: &str = include_str!("../../examples/enrichment.xml");
const PATH: &str = "/UpdateService/2.0";
/// More than one round can use.
const STEMS_A_ROUND: u32 = 500_000;

/// A new `bog`, with `FAUST` for its number. The title begins with it, so that none is a double.
fn request() -> String {
    let (before, _) = ENVELOPE.split_once("<record ").unwrap();
    let (_, after) = ENVELOPE.split_once("</record>").unwrap();
    let before = before.replace("761500", "710100").replace("paahaengspost", "bog");
    let record = BOG.replace("10000009", "FAUST").replace("Fyrtårne", "FAUST fyrtårne");
    [&before, &record, after].concat()
}

pub fn run() {
    // Beside the build, because the temporary folder may be in memory, where a sync costs nothing.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut serve = Command::new(MARCSMITH);
    serve.args(Service::flags()).arg(folder.path().join("data")).args(["--update-rules", "dbc"]);
    let (ours, request) = (Service::start(&mut serve), request());
    let (_, reply) = ours.call(PATH, request.replace("FAUST", "10000009").as_bytes());
    assert!(reply.contains("<updateStatus>ok<"), "{reply}");
    let (stem, answered) = (Cell::new(2_000_000), Cell::new(0.0));
    let updates = || {
        let first_stem = stem.replace(stem.get() + STEMS_A_ROUND);
        let rate = Load::post(ours.url(PATH), 32, &request).numbered(first_stem).seconds(2).run();
        answered.set(answered.get() + 2.0 * rate.per_second);
        rate
    };
    let [own, peer] = by_turns([&updates, &|| sync_loop(&folder.path().join("plain"), &request)]);
    // A refusal is a 200 as well, so only the records show that the answers were saves.
    let nearly_last = format!("/svc/bib/{:.0}", answered.get() * 0.99);
    assert_eq!(ours.call(&nearly_last, b"").0, 200, "some updates were refused");
    row(
        "`updateRecord` of a new `bog` under DBC's rules, 32 clients",
        &format!("{own}, {:.0} MB", ours.peak_megabytes()),
        &format!("write and `fdatasync`: {peer}"),
        own.against(&peer),
        "×",
        Target::AtLeast(1.0),
    );
}
