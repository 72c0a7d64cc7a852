//! `POST /svc/import_bib`.

use super::{ISBN, OTHER_ISBN, Site, book, collection};
use crate::support::records::{MARCXML, local, marc21, titled};
use crate::support::{ADMIN, Login, OWNER, READER, Reply, STRANGER, Server, assert_contains};

const PATH: &str = "/cgi-bin/koha/svc/import_bib";
const OVERLAY: &str = "import_mode=direct&match=ISBN&overlay_action=replace";

fn send(server: &Server, login: Login, options: &str, record: &str) -> Reply {
    server.post(&format!("{PATH}?{options}")).basic(login).form(&[("xml", record)]).send()
}

/// The biblionumber, the batch and the match status.
#[track_caller]
fn answer(reply: Reply) -> String {
    let reply = reply.is(200);
    assert_eq!(reply.text("status"), "ok", "{}", reply.body);
    ["biblionumber", "import_batch_id", "match_status"].map(|name| reply.text(name)).join(" ")
}

/// The importer sends all its options, also those that are unset.
fn connexion_fields(record: &str) -> Vec<(&str, &str)> {
    let unset = ["match", "overlay_action", "nomatch_action", "item_action", "framework"];
    let set = [("overlay_framework", ""), ("import_mode", "direct"), ("xml", record)];
    unset.map(|name| (name, "")).into_iter().chain(set).collect()
}

#[test]
fn connexion_importer() {
    let server = Server::start();
    let token = |reply: &Reply| reply.header("Csrf-Token").unwrap().to_owned();
    let first = server.get("/cgi-bin/koha/svc/authentication").send();
    let fields =
        [("login_userid", "api"), ("login_password", "api"), ("csrf_token", &token(&first))];
    let login = server.post("/cgi-bin/koha/svc/authentication").header("Cookie", &first.cookie());
    let login = login.form(&fields).send();
    let record = titled("Café");
    let call = server.post(PATH).header("Cookie", &login.cookie()).form(&connexion_fields(&record));
    call.clone().header("Csrf-Token", &token(&first)).send().is(403);
    let reply = call.header("Csrf-Token", &token(&login)).send().is(200);
    let expected = format!(
        "<?xml version='1.0' standalone='yes'?>\n<response>\n  <biblionumber>1</biblionumber>\n  \
         <import_batch_id>1</import_batch_id>\n  <match_status>no_match</match_status>\n  \
         <status>ok</status>\n  <url>{}/cgi-bin/koha/catalogue/detail.pl?biblionumber=1</url>\n\
         </response>\n",
        server.url()
    );
    assert_eq!(reply.body, expected);
    assert_eq!(server.titles(), ["Café"]);
}

#[test]
fn older_connexion_importer() {
    let server = Server::start();
    let record = titled("T");
    let call = server.post(PATH).form(&connexion_fields(&record));
    call.send().is(403);
    let log_in = |password| {
        let fields = [("userid", "api"), ("password", password)];
        server.post("/cgi-bin/koha/mainpage.pl").form(&fields).send()
    };
    assert_eq!(log_in("wrong").is(403).header("Set-Cookie"), None);
    let cookie = log_in("api").is(200).cookie();
    assert_eq!(answer(call.header("Cookie", &cookie).send()), "1 1 no_match");
}

#[test]
fn the_record_may_be_the_body_in_any_form_that_import_reads() {
    let server = Server::start();
    let record = marc21(&["245 10 $aCafé", "245 10 $aCafé"]);
    let prefixed = record.replace('<', "<m:").replace("<m:/", "</m:").replace("xmlns", "xmlns:m");
    let bodies = [
        record.replace(&format!(" xmlns=\"{MARCXML}\""), ""),
        format!("\u{FEFF}{}", collection(&[prefixed])),
        "=LDR  00000nam a2200000 a 4500\r\n=245  10$aCafé\r\n=245  10$aCafé\r\n".into(),
    ];
    for (number, body) in (1..).zip(bodies) {
        let call = server.post("/svc/import_bib?import_mode=DIRECT").basic(OWNER).xml(body);
        assert_eq!(answer(call.send()), format!("{number} {number} no_match"));
    }
    let parts =
        format!("--b\r\nContent-Disposition: form-data; name=\"xml\"\r\n\r\n{record}\r\n--b--\r\n");
    let call = server.post("/svc/import_bib?import_mode=direct").basic(OWNER);
    answer(call.body("multipart/form-data; boundary=b", parts).send());
    assert_eq!(server.titles(), ["Café"; 8]);
}

#[test]
fn a_failure_is_200_with_failed_and_leaves_no_batch() {
    let server = Server::start();
    let (good, nameless) = (titled("T"), local("1", "", &[]));
    for (options, record, cause) in [
        ("", "<record><leader>", "cannot be read"),
        ("", &collection(&[good.clone(), good.clone()]), "more than one record"),
        ("", &nameless, "001 *b"),
        ("import_mode=direct", &nameless, "001 *b"),
        ("match=Title", &good, "is not a match rule; use one of ISBN"),
        ("overlay_action=use_template", &good, "overlay_action: "),
        ("framework=nonesuch", &good, "no schema named"),
        ("record_type=auth", &good, "only biblio"),
    ] {
        let reply = send(&server, OWNER, options, record).is(200);
        assert_eq!(reply.text("status"), "failed");
        assert_contains(&reply.text("error"), cause);
    }
    server.get(PATH).basic(OWNER).send().is(400);
    server.post(PATH).basic(OWNER).form(&[("import_mode", "direct")]).send().is(400);
    send(&server, READER, "", &good).is(403);
    assert_eq!(server.batch("show", 1).code, 2);
}

#[test]
fn staged_records_gather_by_library_and_rules_and_direct_commits_only_its_own() {
    let server = Server::start();
    let call = |login, options, title| answer(send(&server, login, options, &titled(title)));
    assert_eq!(call(OWNER, "import_mode=stage&comments=Week+7", "A"), " 1 no_match");
    assert_eq!(call(OWNER, "", "B"), " 1 no_match");
    assert_eq!(call(STRANGER, "", "C"), " 2 no_match");
    assert_eq!(call(OWNER, "match=ISBN", "D"), " 3 no_match");
    assert_eq!(call(OWNER, "import_mode=direct", "E"), "1 4 no_match");
    assert_eq!(server.titles(), ["E"]);
    assert_contains(&server.batch("show", 1).stdout, "Week 7");
    server.batch("commit", 1).ok();
    server.batch("commit", 2).ok();
    assert_eq!(server.titles(), ["E", "A", "B", "C"]);
    assert_eq!(server.exported(&["--library", "761500"], "245"), ["245 10 $aC"]);
    assert_eq!(call(OWNER, "", "F"), " 5 no_match");
}

#[test]
fn the_match_status_says_what_became_of_the_match() {
    let server = Server::start();
    server.new_bib(OWNER, "", &book("Stored", ISBN, &[])).biblionumber();
    let direct = "import_mode=direct&match=ISBN";
    let (plain, held) = (book("T", "0596000278", &[]), book("T", ISBN, &["952    $pA"]));
    for (options, record, expected) in [
        ("match=ISBN&overlay_action=replace".into(), &plain, " 1 auto_match"),
        (format!("{direct}&overlay_action=ignore"), &plain, " 2 auto_match"),
        (format!("{direct}&overlay_action=ignore"), &held, "1 3 match_applied"),
        (format!("{direct}&overlay_action=replace"), &plain, "1 4 match_applied"),
        ("import_mode=direct&matcher_id=1".into(), &plain, "2 5 auto_match"),
        (format!("{direct}&nomatch_action=ignore"), &book("T", OTHER_ISBN, &[]), " 6 no_match"),
    ] {
        assert_eq!(answer(send(&server, OWNER, &options, record)), expected, "{options}");
    }
    let again = send(&server, OWNER, "import_mode=direct", &held);
    assert_contains(&again.text("item_error"), "duplicate barcode");
    assert_eq!((again.biblionumber(), server.items()), (3, vec!["$pA$91".into()]));
}

#[test]
fn frameworks_are_set_kept_and_reset() {
    let server = Server::start();
    for (options, expected) in [
        ("framework=marc21-book", "marc21-book"),
        ("framework=marc21-film", "marc21-book"),
        ("overlay_framework=marc21-film", "marc21-film"),
        ("overlay_framework=", ""),
    ] {
        answer(send(&server, OWNER, &format!("{OVERLAY}&{options}"), &book("T", ISBN, &[])));
        let framework = server.get("/svc/bib_framework/1").basic(OWNER).send();
        assert_eq!(framework.text("frameworkcode"), expected);
    }
}

#[test]
fn another_librarys_records_and_items_are_out_of_reach() {
    let server = Server::start();
    server.new_bib(OWNER, "?items=1", &book("Ours", ISBN, &["952    $pA"])).biblionumber();
    let overlay = book("Theirs", ISBN, &["952    $pA$zchanged$91"]);
    for mode in ["direct", "stage"] {
        send(&server, STRANGER, &OVERLAY.replace("direct", mode), &overlay).is(403);
        send(&server, STRANGER, &format!("import_mode={mode}"), &local("1", "710100", &[])).is(403);
    }
    let items_only = OVERLAY.replace("replace", "ignore") + "&item_action=replace";
    assert_contains(&send(&server, STRANGER, &items_only, &overlay).text("item_error"), "710100");
    assert_eq!((server.titles(), server.items()), (vec!["Ours".into()], vec!["$pA$91".into()]));
    assert_eq!(answer(send(&server, ADMIN, OVERLAY, &book("New", ISBN, &[]))), "1 2 match_applied");
    server.bib(OWNER, "POST", 1).xml(titled("Still ours")).send().biblionumber();
}

#[test]
fn danmarc2_keeps_its_own_952_unless_an_item_action_is_sent() {
    let server = Server::start();
    let record = |id| local(id, "710100", &["952 00 $pA"]);
    answer(send(&server, OWNER, "import_mode=direct", &record("1")));
    answer(send(&server, OWNER, "import_mode=direct&item_action=always_add", &record("2")));
    assert_eq!(server.items(), ["$pA", "$pA$91"]);
}

#[test]
fn a_raw_body_is_read_in_the_charset_of_its_content_type() {
    let server = Server::start();
    let body: Vec<_> = titled("?").bytes().map(|it| if it == b'?' { 0xE6 } else { it }).collect();
    let call = server.post(&format!("{PATH}?import_mode=direct")).basic(OWNER);
    answer(call.body("text/xml; charset=iso-8859-2", body).send());
    assert_eq!(server.titles(), ["ć"]);
}

#[test]
fn a_file_that_curl_calls_a_form_is_still_a_file() {
    let server = Server::start();
    let record = titled("Questions &amp;match=nonsense&amp; answers");
    for format in ["iso2709", "json", "line", "mrk"] {
        let file = crate::support::run_with_input(&["convert", "--to", format], record.as_bytes());
        let call = server.post(PATH).basic(OWNER);
        let reply = call.body("application/x-www-form-urlencoded", file.ok().bytes).send();
        assert_contains(&answer(reply), "no_match");
    }
}
