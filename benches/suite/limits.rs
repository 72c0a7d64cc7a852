//! Hostile input under a cap on memory: just below each limit it costs no more than its size, and
//! past the limit it is refused quickly.

use std::io::Write;
use std::net::TcpStream;
use std::process::Command;
use std::time::Instant;

use crate::build;
use crate::service::{LOGIN, MARCSMITH, Service};
use crate::table::median;

/// On the data segment, which takes in the heap and every thread's stack.
const CAP: &str = "--data=1500000000";
const SAVE: &str = "POST /svc/new_bib";

struct Shape {
    name: &'static str,
    call: &'static str,
    /// The body for a size from 0 to 1, where 1 is just below the limit.
    below: fn(f64) -> Vec<u8>,
    past: fn() -> Vec<u8>,
    /// In the refusal.
    cause: &'static str,
}

pub fn record(content: &str) -> Vec<u8> {
    let title =
        r#"<datafield tag="245" ind1="0" ind2="0"><subfield code="a">T</subfield></datafield>"#;
    format!("<record>{title}{content}</record>").into()
}

pub fn note(text: &str) -> String {
    format!(
        r#"<datafield tag="500" ind1=" " ind2=" "><subfield code="a">{text}</subfield></datafield>"#
    )
}

fn times(text: &str, most: usize, size: f64) -> String {
    text.repeat((most as f64 * size) as usize)
}

/// Elements with this many attributes, to fill a request.
fn crowded(name: &str, attributes: usize, size: f64) -> Vec<u8> {
    let list: String = (0..attributes).map(|at| format!(" {name}{at}='u'")).collect();
    record(&times(&format!("<x{list}/>"), 16_000_000 / (list.len() + 4), size))
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

const SHAPES: [Shape; 6] = [
    Shape {
        name: "Many fields",
        call: SAVE,
        below: |size| record(&times(&note("a note"), 180_000, size)),
        past: || record(&note("a note").repeat(200_000)),
        cause: "16 MiB",
    },
    Shape {
        name: "Many attributes",
        call: SAVE,
        below: |size| crowded("a", 128, size),
        past: || crowded("a", 1_000_000, 1.0),
        cause: "128 attributes",
    },
    Shape {
        name: "Many namespaces",
        call: SAVE,
        below: |size| crowded("xmlns:n", 128, size),
        past: || crowded("xmlns:n", 500_000, 1.0),
        cause: "128 namespaces",
    },
    Shape {
        name: "Deep nesting",
        call: SAVE,
        below: |size| record(&times(&("<x>".repeat(63) + &"</x>".repeat(63)), 36_000, size)),
        past: || record(&"<x>".repeat(5_000_000)),
        cause: "64 levels",
    },
    Shape {
        name: "One huge value",
        call: SAVE,
        below: |size| record(&note(&times("word ", 830_000, size))),
        past: || record(&note(&"word ".repeat(3_200_000))),
        cause: "4 MiB",
    },
    Shape {
        name: "A gzip bomb",
        call: "POST /svc/import_bib?import_mode=direct",
        below: |size| gzip(&record(&times(" ", 64_000_000, size))),
        // Members may follow each other, so this is 10 GB of spaces inside one record.
        past: || [gzip(b"<record>"), gzip(&vec![b' '; 10_000_000]).repeat(1000)].concat(),
        cause: "64 MiB",
    },
];

pub fn capped(flags: &[&str]) -> (Service, tempfile::TempDir) {
    let data = tempfile::tempdir().unwrap();
    let service = Service::start(
        Command::new("prlimit")
            .args([CAP, MARCSMITH])
            .args(Service::flags())
            .arg(data.path())
            .args(flags),
    );
    assert_eq!(service.call("/svc/bib_profile", b"").0, 200);
    (service, data)
}

/// The median time in ms, and the most that the server's memory grew in MB, each time on a fresh one.
fn cost(call: &str, body: &[u8], wanted: &str) -> (f64, f64) {
    let runs = [(); 3].map(|()| {
        let (service, _data) = capped(&[]);
        let (before, started) = (service.megabytes("VmRSS"), Instant::now());
        let (_, reply) = service.call_as(LOGIN, call, body);
        assert!(reply.contains(wanted), "{wanted:?} is not in {reply:.600}");
        (started.elapsed().as_secs_f64() * 1e3, service.peak_megabytes() - before)
    });
    (median(runs.map(|run| run.0)), runs.map(|run| run.1).into_iter().fold(0.0, f64::max))
}

pub fn run() {
    println!(
        "\n| Input | A quarter of the limit | Just below it | Growth for four times the input | Past it |"
    );
    println!("| --- | --- | --- | --- | --- |");
    for Shape { name, call, below, past, cause } in SHAPES {
        let [quarter, whole] = [0.25, 1.0].map(|size| cost(call, &below(size), "<status>ok<"));
        let words = |(time, memory): (f64, f64)| format!("{time:.0} ms, {memory:.0} MB");
        let growth =
            format!("{:.1}× the time, {:.1}× the memory", whole.0 / quarter.0, whole.1 / quarter.1);
        println!(
            "| {name} | {} | {} | {growth} | {} |",
            words(quarter),
            words(whole),
            words(cost(call, &past(), cause))
        );
    }
    println!("\n| Meanwhile | Empty builds with a login | Peak memory |\n| --- | --- | --- |");
    slow_clients();
    wrong_passwords();
}

fn slow_clients() {
    rlimit::increase_nofile_limit(8192).unwrap();
    for count in [1000, 4000] {
        let (service, _data) = capped(&[]);
        let stall = |_| {
            let mut stream = TcpStream::connect(service.address).unwrap();
            write!(stream, "POST {} HTTP/1.1\r\nContent-Length: 16000000\r\n\r\n<", build::PATH)
                .unwrap();
            stream
        };
        let _stalled: Vec<_> = (0..count).map(stall).collect();
        let rate = build::load(&service).header(LOGIN).run();
        println!(
            "| {count} clients stall in a 16 MB body | {rate} | {:.0} MB |",
            service.peak_megabytes()
        );
    }
}

fn wrong_passwords() {
    let (service, _data) = capped(&[]);
    let (builds, started) = (build::load(&service).header(LOGIN), Instant::now());
    let (rate, statuses) = std::thread::scope(|scope| {
        let guess = || {
            // `710100/api` with another password.
            let once = || {
                service.call_as("Authorization: Basic NzEwMTAwL2FwaTp4", "GET /svc/bib/1", b"").0
            };
            std::iter::from_fn(|| (started.elapsed().as_secs() < 3).then(once)).collect::<Vec<_>>()
        };
        let guessers: Vec<_> = (0..64).map(|_| scope.spawn(guess)).collect();
        (
            builds.run(),
            guessers.into_iter().flat_map(|guesser| guesser.join().unwrap()).collect::<Vec<_>>(),
        )
    });
    let checked = statuses.iter().filter(|status| **status == 403).count();
    assert!(statuses.iter().all(|status| [403, 429].contains(status)));
    println!(
        "| 64 clients send {} wrong passwords, of which {checked} are checked | {rate} | {:.0} MB |",
        statuses.len(),
        service.peak_megabytes()
    );
}
