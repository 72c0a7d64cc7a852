//! Import until searchable, and SRU title searches, beside Zebra.

use std::ffi::OsString;
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::load::{Load, by_turns};
use crate::program::alternate;
use crate::records::gpo;
use crate::service::{MARCSMITH, Service};
use crate::table::{Target, row};

const IMPORT_ROUNDS: usize = 3;
const CONNECTIONS: usize = 8;
const SEARCH: &str = "/biblios?version=1.1&operation=searchRetrieve&maximumRecords=10&recordSchema=marcxml&query=dc.title%3D";
/// From rare to very common. Each has at least ten hits, so every reply is a full page.
const WORDS: [&str; 20] = [
    "report",
    "water",
    "health",
    "energy",
    "federal",
    "act",
    "hearing",
    "national",
    "security",
    "veterans",
    "river",
    "budget",
    "education",
    "safety",
    "program",
    "research",
    "forest",
    "defense",
    "tax",
    "alaska",
];

pub fn run() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (data, register) = (folder.path().join("data"), folder.path().join("zebra"));
    import(&data, &register);

    let (ours, zebra) = (Service::marcsmith(&data), start_zebra(&register));
    let everything = ours.call("/biblios?query=cql.allRecords%3D1", b"").1;
    assert!(everything.contains("numberOfRecords>49400<"), "{everything}");
    let load = |service: &Service, order: &str| {
        for word in WORDS {
            let (_, reply) = service.call(&format!("{SEARCH}{word}{order}"), b"");
            assert_eq!(reply.matches("<leader>").count(), 10, "{word}: {reply:.2000}");
        }
        let word = format!("({{'{}'}})[math.random({})]", WORDS.join("','"), WORDS.len());
        Load::get(service.url("/"), CONNECTIONS)
            .paths(&format!("'{SEARCH}' .. {word} .. '{order}'"))
    };
    let loads = [load(&ours, ""), load(&ours, "+sortby+relevance"), load(&zebra, "")];
    let [plain, ranked, peer] =
        by_turns([&|| loads[0].run(), &|| loads[1].run(), &|| loads[2].run()]);
    for (work, own) in [
        ("SRU title searches with ten MARCXML records, 8 clients", plain),
        ("The same with the best match first", ranked),
    ] {
        row(
            work,
            &format!("{own}, {:.0} MB", ours.peak_megabytes()),
            &format!("Zebra, unranked: {peer}, {:.0} MB", zebra.peak_megabytes()),
            own.against(&peer),
            "×",
            Target::AtLeast(8.0),
        );
    }
}

/// Each command starts from nothing, and ends when its records can be searched.
fn import(data: &Path, register: &Path) {
    fs::create_dir(register).unwrap();
    fs::write(register.join("zebra.cfg"), include_str!("peers/zebra.cfg")).unwrap();
    let records = gpo(10);
    let script = |text: &str, folder: &Path| {
        let words = ["sh", "-c", text, MARCSMITH].map(OsString::from);
        [&words[..], &[folder.into(), records.path().into()]].concat()
    };
    let ours = script(r#"rm -rf "$1" && exec "$0" import --data "$1" "$2""#, data);
    let zebra =
        script(r#"cd "$1" && zebraidx init && exec zebraidx -d biblios update "$2""#, register);
    let [own, peer] = alternate([&ours, &zebra], IMPORT_ROUNDS);
    row(
        "Import of 49,400 records until searchable",
        &own.to_string(),
        &format!("Zebra: {peer}"),
        peer.seconds / own.seconds,
        "×",
        Target::AtLeast(7.0),
    );
}

/// With a thread for each connection, so that one process holds all its memory.
fn start_zebra(register: &Path) -> Service {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let config = include_str!("peers/zebra-server.xml").replace("ADDRESS", &address.to_string());
    fs::write(register.join("server.xml"), config).unwrap();
    let mut zebrasrv = Command::new("zebrasrv");
    zebrasrv
        .args(["-T", "-f", "server.xml", "-l", "log"])
        .current_dir(register)
        .stdin(Stdio::null());
    let service = Service { child: zebrasrv.spawn().expect("Zebra is not installed"), address };
    let started = Instant::now();
    while TcpStream::connect(address).is_err() {
        assert!(started.elapsed().as_secs() < 20, "Zebra did not start");
        thread::sleep(Duration::from_millis(50));
    }
    service
}
