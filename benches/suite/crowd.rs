//! Every kind of costly request at once, and empty builds meanwhile.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::build;
use crate::limits::{capped, gzip, note, record};
use crate::records::{gpo, isbn};
use crate::service::{LOGIN, MARCSMITH};
use crate::table::{Target, row};

/// `761500/netpunkt` and its password.
const STRANGER: &str = "Authorization: Basic NzYxNTAwL25ldHB1bmt0OnRlc3Q=";

/// What clients do once they have sent their request.
#[derive(Clone, Copy, PartialEq)]
enum Then {
    Read,
    Stall,
    HangUp,
}

fn request(line: &str, headers: &[&str], body: impl AsRef<[u8]>) -> Vec<u8> {
    let (headers, body) = (headers.join("\r\n"), body.as_ref());
    let head = format!("{line} HTTP/1.0\r\n{headers}\r\nContent-Length: {}\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}

pub fn run() {
    rlimit::increase_nofile_limit(8192).unwrap();
    let ((service, data), file) = (capped(&[]), gpo(10));
    let long = record(&note("x").repeat(170_000));
    let with_isbn = |at| note(&isbn(at)).replace("500\" ind1", "020\" ind1");
    let numbered = record(&(1..=10_000).map(with_isbn).collect::<String>());
    for record in [&long, &numbered] {
        assert_eq!(service.call("/svc/new_bib", record).0, 200);
    }
    crate::scale::import(MARCSMITH, data.path(), file.path());

    let (json, xml) = ("Content-Type: application/json", "Accept: application/marcxml+xml");
    let item = format!("{{\"a\":[{}0]}}", "{\"\":0},".repeat(2_100_000));
    let texts = "\"\",".repeat(5_000_000);
    let update =
        format!(r#"{{"bibliographicRecordDTO":{{"recordDataDTO":{{"content":[{texts}""]}}}}}}"#);
    let upload = gzip(format!("=245  10{}", "$ax".repeat(4_900_000)).as_bytes());
    let range = vec!["cql.anywhere%3E0"; 200].join("+or+");
    let import = "POST /svc/import_bib?import_mode=direct&match=ISBN&overlay_action=ignore";
    let crowds = [
        (1, request("POST /api/v1/biblios/2/items", &[LOGIN, json], item), Then::Read),
        (15, request("POST /UpdateService/rest/api/v1/updateservice", &[json], update), Then::Read),
        (
            8,
            request("POST /api/v1/batches", &[LOGIN, "Content-Type: text/plain"], upload),
            Then::Read,
        ),
        (4, request("GET /records/1", &[LOGIN], ""), Then::Read),
        (1, request(import, &[STRANGER, "Content-Type: text/xml"], numbered), Then::Read),
        (170, request("GET /biblios?query=report&maximumRecords=1000", &[LOGIN], ""), Then::Stall),
        (12, request("GET /api/v1/biblios?_per_page=10000", &[LOGIN, xml], ""), Then::Stall),
        (520, request(&format!("GET /biblios?query={range}"), &[LOGIN], ""), Then::HangUp),
    ];
    let (builds, is_over) = (build::load(&service).seconds(12), AtomicBool::new(false));
    let rate = std::thread::scope(|scope| {
        for (count, request, then) in &crowds {
            let (address, is_over) = (service.address, &is_over);
            let client = move || {
                while !is_over.load(Ordering::Relaxed) {
                    let mut stream = TcpStream::connect(address).unwrap();
                    // A request that is turned away may be cut off.
                    if stream.write_all(request).is_ok() && *then == Then::Read {
                        _ = stream.read_to_end(&mut Vec::new());
                    }
                    let pause = if *then == Then::HangUp { 3 } else { 4 };
                    std::thread::sleep(Duration::from_secs(pause));
                }
            };
            (0..*count).for_each(|_| drop(scope.spawn(client)));
        }
        let rate = builds.run();
        is_over.store(true, Ordering::Relaxed);
        rate
    });
    assert_eq!(service.call("/svc/new_bib", &record("")).0, 200);
    let work = "Empty `build` amid 731 clients with costly requests";
    row(work, &rate.to_string(), "", rate.p99_ms, " ms p99", Target::AtMost(50.0));
    row("Peak memory meanwhile", "", "", service.peak_megabytes(), " MB", Target::AtMost(600.0));
}
