//! What 500,000 records cost: disk, memory and the time to start. With `MARCSMITH_EARLIER` set to an
//! earlier release's binary, also import, fetches and saves beside that one's.

use std::path::Path;
use std::process::Command;

use crate::load::by_turns;
use crate::records::{RECORDS, gpo};
use crate::saves;
use crate::scale::{fetches, import, start_seconds};
use crate::service::{MARCSMITH, Service};
use crate::table::{Target, row};

const TIMES: usize = 102;

pub fn run() {
    let (folder, file) = (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), gpo(TIMES));
    let (data, earlier_data) = (folder.path().join("data"), folder.path().join("earlier"));
    let cost = import(MARCSMITH, &data, file.path());
    let [input, index, all] = [file.path(), &data.join("index"), &data].map(megabytes);
    row(
        &format!("The store of {} records", TIMES * RECORDS),
        &format!("{:.0} MB, and {index:.0} MB of index", all - index),
        &format!("their ISO 2709: {input:.0} MB"),
        (all - index) / input,
        "×",
        Target::AtMost(1.1),
    );
    row("Start on it", "", "", start_seconds(&data), " s", Target::AtMost(0.3));

    let ours = Service::marcsmith(&data);
    let loads = |service: &Service| [fetches(service, TIMES), saves::load(service)];
    match std::env::var("MARCSMITH_EARLIER") {
        Err(_) => loads(&ours).iter().for_each(|load| drop(by_turns([&|| load.run()]))),
        Ok(program) => {
            let beside = |work, own: &dyn ToString, peer: &dyn ToString, ratio| {
                let peer = format!("the earlier release: {}", peer.to_string());
                row(work, &own.to_string(), &peer, ratio, "×", Target::AtLeast(1.0));
            };
            let earlier_cost = import(&program, &earlier_data, file.path());
            beside("Importing them", &cost, &earlier_cost, earlier_cost.seconds / cost.seconds);
            let earlier =
                Service::start(Command::new(program).args(Service::flags()).arg(earlier_data));
            let works = ["Fetches, 8 clients", "Saves, 32 clients"];
            for ((work, own), peer) in works.into_iter().zip(loads(&ours)).zip(loads(&earlier)) {
                let [own, peer] = by_turns([&|| own.run(), &|| peer.run()]);
                beside(work, &own, &peer, own.against(&peer));
            }
        }
    }
    let peak = ours.peak_megabytes();
    row("Peak memory through fetches and saves", "", "", peak, " MB", Target::AtMost(150.0));
}

fn megabytes(path: &Path) -> f64 {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| megabytes(&entry.unwrap().path())).sum(),
        Err(_) => path.metadata().unwrap().len() as f64 / 1e6,
    }
}
