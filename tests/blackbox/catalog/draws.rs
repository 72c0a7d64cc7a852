//! Who drew each number.

use crate::support::records::{bog, danmarc};
use crate::support::{OWNER, STRANGER, Server, assert_contains, eventually, run, soap};

fn drawn_by(server: &Server, login: (&str, &str), schema: &str) -> String {
    server.build(soap::build(schema, "")).basic(login).send().number()
}

#[test]
fn the_roll_tells_who_drew_a_number_and_which_record_has_it() {
    let server = Server::start();
    let now = r#"{"now": "2026-01-05T09:30:00.700Z"}"#;
    server.post("/_test/clock").body("application/json", now).send();
    let (book, film) = (drawn_by(&server, OWNER, "bog"), drawn_by(&server, STRANGER, "film"));
    let anonymous = server.number();
    server.update(OWNER, "bog", &danmarc(&bog(&book, "710100", "Fyret")), "").accepted();
    let who = |number: &str| server.run(&["roll", "who", number], b"");
    eventually("the draws to be stored", || who(&anonymous).code == 0);
    assert_eq!(
        who(&book).ok().stdout,
        format!(
            "number   {book}\nlibrary  710100\nuser     netpunkt\nschema   bog\n\
             drawn    2026-01-05T09:30:00Z\nrecord   1, of library 710100\n"
        )
    );
    assert_contains(&who(&film).stdout, "library  761500\nuser     netpunkt\nschema   film\n");
    assert_contains(&who(&film).stdout, "record   none\n");
    assert_contains(&who(&anonymous).stdout, "library  none\n");
    let unknown = who("50984508");
    assert_eq!(unknown.code, 1);
    assert_contains(&unknown.stdout, "never from this roll");
    assert_contains(&who("50984509").stderr, "no FAUST number");

    let usage = server.run(&["roll", "status", "--by-library"], b"").ok().stdout;
    let rows = usage.lines().skip_while(|line| !line.starts_with("library")).skip(1);
    let rows: Vec<Vec<_>> = rows.map(|row| row.split_whitespace().take(3).collect()).collect();
    assert_eq!(rows, [["none", "1", "0"], ["710100", "1", "1"], ["761500", "1", "0"]]);
}

#[test]
fn a_clean_stop_forgets_no_draw() {
    let data = tempfile::tempdir().unwrap();
    let server = Server::on(data.path(), &[]);
    let numbers: Vec<_> =
        (0..30).map(|at| drawn_by(&server, [OWNER, STRANGER][at % 2], "bog")).collect();
    server.stop("TERM");
    for (at, library) in [(0, "710100"), (29, "761500")] {
        let who = run(&["roll", "who", &numbers[at], "--data", data.path().to_str().unwrap()]);
        assert_contains(&who.ok().stdout, &format!("library  {library}"));
    }
}

#[test]
fn a_new_record_under_another_librarys_number_is_saved_with_a_warning() {
    let server = Server::start();
    let (theirs, ours) = (drawn_by(&server, STRANGER, "bog"), drawn_by(&server, OWNER, "bog"));
    let save = |id: &str, title| {
        server.update(OWNER, "bog", &danmarc(&bog(id, "710100", title)), "").accepted()
    };
    let warned = save(&theirs, "Fyret");
    assert_eq!(warned.texts("code"), ["foreign-number"]);
    assert_contains(&warned.text("message"), "drawn by library 761500");
    assert_eq!(save(&theirs, "Fyret igen").texts("code"), [""; 0]);
    assert_eq!(save(&ours, "Havet").texts("code"), [""; 0]);
}
