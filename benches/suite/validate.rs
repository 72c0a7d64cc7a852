//! Validation: one `bog`, huge records, and the whole command with DBC's templates.

use std::hint::black_box;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use marcsmith::unstable::{
    Flavour, Format, NothingStored, ReadOptions, Reader, Record, Schemas, to_bytes,
};

use crate::service::MARCSMITH;
use crate::table::{Target, row};

const BOOK: &str = "\
001 00 *a 20171065 *b 870970 *c 20261221120000 *d 20261221 *f a
004 00 *r n *a e
008 00 *t m *u f *a 2026 *b dk *d x *j f *l dan *v 0
009 00 *a a *g xx
021 00 *e 9780306406157 *c ib. *d kr. 299,95
032 00 *a DBF202652 *x BKM202652
041 00 *a dan *c eng
100 00 *a Austen *h Jane *4 aut
241 00 *a Pride and prejudice
245 00 *a Stolthed og fordom *c roman
250 00 *a 1. udgave
260 00 *a København *b Forlaget *c 2026
300 00 *a 412 sider *c 22 cm
440 00 *a Klassikere *v 12
504 00 *a Fem søstre skal giftes
652 00 *n 83 *z 25
652 00 *o sk
666 00 *s kærlighed *q England *i 1800-1819
700 00 *å 1 *a Austen *h Cassandra *4 ill
900 00 *a Austin *h Cassandra *z 700/1
996 00 *a 710100
";

fn read(bytes: &[u8]) -> Record {
    let entry = Reader::new(bytes, ReadOptions::default()).unwrap().next().unwrap().unwrap();
    entry.outcome.unwrap().record
}

/// The median of 15 batches.
fn time<T>(batch: u32, mut work: impl FnMut() -> T) -> Duration {
    let mut times = [(); 15].map(|()| {
        let start = Instant::now();
        (0..batch).for_each(|_| drop(black_box(work())));
        start.elapsed() / batch
    });
    times.sort();
    times[times.len() / 2]
}

fn marcsmith(args: &[&str]) {
    let mut command = Command::new(MARCSMITH);
    assert!(command.args(args).stdout(Stdio::null()).status().unwrap().success());
}

pub fn run() {
    let schemas = Schemas::load(&[]).unwrap();
    let bog = schemas.find("bog").unwrap();
    let validate = |record: &Record| bog.validate(black_box(record), &NothingStored);
    let book = read(BOOK.as_bytes());
    assert_eq!(validate(&book), []);
    let xml = to_bytes(&book, Flavour::Danmarc2, Format::Marcxchange).unwrap();

    let one = time(2000, || validate(&book));
    let reading = format!("reading it as XML: {:.1?}", time(500, || read(&xml)));
    let work = format!("Validating a `bog` of {} fields", book.fields.len());
    row(&work, "", &reading, one.as_secs_f64() * 1e6, " µs", Target::AtMost(15.0));

    let [small, large] = [500, 5000].map(|times| {
        // Each field in a block of its own, so that whatever a rule seeks is far from the start.
        let fields = book.fields.iter().flat_map(|field| vec![field.clone(); times]).collect();
        let record = Record { fields, ..book.clone() };
        time(1, || validate(&record))
    });
    let growth = large.div_duration_f64(small);
    row(
        "Its fields 5,000 times over",
        &format!("{large:.0?}"),
        &format!("500 times: {small:.1?}"),
        growth,
        "× the time",
        Target::None,
    );

    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&xml).unwrap();
    let templates = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/dbc/templates");
    let [file, templates] = [file.path(), &templates].map(|path| path.to_str().unwrap());
    let whole =
        time(1, || marcsmith(&["validate", "--schema", "bog", "--schemas", templates, file]));
    let idle = format!("`--version`: {:.1?}", time(1, || marcsmith(&["--version"])));
    row(
        "`validate` with DBC's templates loaded",
        "",
        &idle,
        whole.as_secs_f64() * 1e3,
        " ms",
        Target::AtMost(100.0),
    );
}
