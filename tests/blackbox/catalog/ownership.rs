//! No library changes another's record.

use crate::support::records::{bog, danmarc, local, marc21, titled};
use crate::support::{ADMIN, OWNER, READER, STRANGER, Server};

#[test]
fn one_record_through_both_doors_and_every_write_by_those_who_may_not() {
    let server = Server::start();
    every_write_by_those_who_may_not(&server, &["forbidden"]);
}

#[test]
fn the_same_under_dbcs_rules_for_an_owner_that_does_not_share_its_records() {
    let config = "[libraries.710100]\ntemplate-set = 'fbs'\nrights = ['auth_create_common_record']";
    let server = Server::configured(config, &["--update-rules", "dbc"]);
    let codes = ["forbidden", "not-owner", "delete-common", "create-for-other"];
    every_write_by_those_who_may_not(&server, &codes);
}

/// `codes` are those that `updateRecord` may refuse with.
fn every_write_by_those_who_may_not(server: &Server, codes: &[&str]) {
    let assert_refused = |login, record: &str| {
        let given = server.update(login, "zyztem-masseret", record, "").refusal_codes();
        assert!(given.len() == 1 && codes.contains(&given[0].as_str()), "{given:?} for {record}");
    };
    let id = server.number();
    let owned_by = |owner| danmarc(&bog(&id, owner, "T"));
    server.update(OWNER, "bog", &owned_by("710100"), "").accepted();
    let edited = server.bib(OWNER, "GET", 1).send().body.replace(">T<", ">Edited<");
    server.bib(OWNER, "POST", 1).xml(edited).send().biblionumber();
    server.update(OWNER, "bog", server.bib(OWNER, "GET", 1).send().record(), "").accepted();
    server.new_bib(OWNER, "", &local("7", "710100", &[])).biblionumber();
    server.new_bib(OWNER, "", &titled("T")).biblionumber();
    let everything = || {
        [1, 2, 3, 4]
            .map(|number| server.bib(STRANGER, "GET", format!("{number}?items=1")).send().body)
    };
    let before = everything();

    for login in [STRANGER, READER] {
        let marked = |record: String| record.replace("\"r\">n<", "\"r\">d<");
        let mine = local("7", "710100", &[]);
        for record in [
            owned_by("710100"),
            owned_by("761500"),
            marked(owned_by("761500")),
            mine.clone(),
            marked(mine),
        ] {
            assert_refused(login, &record);
            for number in [1, 2, 3] {
                server
                    .bib(login, "POST", format!("{number}?override=1&items=1"))
                    .xml(&record)
                    .send()
                    .is(403);
            }
            assert!(matches!(server.new_bib(login, "?override=1", &record).status, 403 | 409));
        }
        server
            .bib(login, "POST", "3?items=1")
            .xml(marc21(&["245 10 $aT", "952    $pB1"]))
            .send()
            .is(403);
        for number in [1, 2, 3] {
            server.bib(login, "DELETE", number).send().is(403);
        }
        for in_our_name in [local("8", "710100", &[]), danmarc(&bog("20171065", "710100", "Other"))]
        {
            server.new_bib(login, "?override=1", &in_our_name).is(403);
            assert_refused(login, &in_our_name);
        }
    }
    server.new_bib(READER, "", &titled("T")).is(403);
    assert_eq!(everything(), before);
}

#[test]
fn only_an_admin_moves_a_record_and_nobody_changes_its_id() {
    let server = Server::start();
    let record = |id, owner| danmarc(&bog(id, owner, "T"));
    server.new_bib(OWNER, "", &record("20171065", "710100")).biblionumber();
    let replace =
        |login, record: &str| server.bib(login, "POST", "1?override=1").xml(record).send();
    replace(OWNER, &record("20171065", "761500")).is(403);
    for changed in [record("50984508", "710100"), local("20171065", "710100", &[])] {
        assert!(
            replace(ADMIN, &changed).is(422).texts("code").contains(&"record-id-changed".into())
        );
    }
    replace(ADMIN, &record("20171065", "761500")).biblionumber();
    replace(OWNER, &record("20171065", "710100")).is(403);
    server.bib(STRANGER, "DELETE", 1).send().is(200);
    server.new_bib(OWNER, "", &record("20171065", "710100")).is(403);

    server.new_bib(OWNER, "", &titled("T")).biblionumber();
    for login in [ADMIN, OWNER] {
        assert_eq!(
            server
                .bib(login, "POST", 2)
                .xml(titled("An admin's edit leaves the owner"))
                .send()
                .biblionumber(),
            2
        );
    }
}

#[test]
fn an_unclear_owner_is_fatal() {
    let server = Server::start();
    for fields in [
        &["001 00 $a1"][..],
        &["001 00 $a1$b710100$b761500"],
        &["001 00 $a1$b710100", "001 00 $a1$b761500"],
        &["001 00 $a1$b 761500"],
        &["001 00 $a1$b870970"],
        &["001 00 $a1$b870970", "996 00 $a"],
        &["001 00 $a1$b870970", "996 00 $a710100$a761500"],
        &["001 00 $a1$b870970", "996 00 $a710100", "996 00 $a761500"],
    ] {
        for login in [OWNER, ADMIN] {
            assert!(
                server
                    .new_bib(login, "?override=1", &danmarc(fields))
                    .is(422)
                    .texts("severity")
                    .contains(&"fatal".into()),
                "{fields:?}"
            );
        }
    }
}

#[test]
fn deleting_a_common_record_leaves_other_libraries_records_with_its_id() {
    let server = Server::start();
    server.new_bib(OWNER, "", &danmarc(&bog("20171065", "710100", "T"))).biblionumber();
    server.new_bib(STRANGER, "", &local("20171065", "761500", &[])).biblionumber();
    server.bib(OWNER, "DELETE", 1).send().is(200);
    server.bib(OWNER, "GET", 2).send().is(200);
}
