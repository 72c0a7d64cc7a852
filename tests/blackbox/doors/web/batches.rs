//! The batches' pages, without their script.

use super::{Visitor, location, words};
use crate::support::records::titled;
use crate::support::{ADMIN, OWNER, READER, STRANGER, Server, assert_contains};

const FILE: &[u8] = b"001 1\n245 10 *aWater\n$\n001 2\nnot a field\n$\n001 3\n245 10 *aFire\n$\n";

#[test]
fn a_batch_is_previewed_committed_and_reverted() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    let page = |query: &str| words(&visitor.get(&format!("/batches/1{query}")).is(200));
    assert_eq!(location(visitor.upload(FILE, &[])), "/batches/1");
    assert_contains(&page(""), "&lt;new&gt;.mrc");
    assert_contains(&page(""), "3 in the file 2 to add 0 to replace 1 to skip");
    let skipped = page("?only=skipped");
    assert!(
        skipped.contains("Unreadable record At byte 23") && !skipped.contains("Water"),
        "{skipped}"
    );
    server.bib(OWNER, "GET", 1).send().is(404);

    visitor.post("/batches/1/commit", &[]).is(303);
    visitor.post("/batches/1/commit", &[]).is(409);
    server.bib(OWNER, "POST", 2).xml(titled("Edited")).send().is(200);
    visitor.post("/batches/1/revert", &[]).is(303);
    assert_contains(&page("?only=left_alone"), "1 change was undone, and 1 left alone.");
    server.bib(OWNER, "GET", 1).send().is(404);
    server.bib(OWNER, "GET", 2).send().is(200);
}

#[test]
fn a_batch_is_shown_only_to_its_library_and_to_admins() {
    let server = Server::start();
    Visitor::logged_in(&server, OWNER).upload(FILE, &[]).is(303);
    for (login, is_shown) in [(READER, true), (ADMIN, true), (STRANGER, false)] {
        let visitor = Visitor::logged_in(&server, login);
        assert_eq!(visitor.get("/batches").is(200).body.contains("/batches/1"), is_shown);
        visitor.get("/batches/1").is(if is_shown { 200 } else { 403 });
    }
    for login in [READER, STRANGER] {
        let visitor = Visitor::logged_in(&server, login);
        visitor.post("/batches/1/commit", &[]).is(403);
        visitor.post("/batches/1/revert", &[]).is(403);
        visitor.upload(FILE, &[("library", "710100")]).is(403);
    }
    server.get("/batches/1").send().is(303);
}

#[test]
fn an_upload_that_cannot_be_a_batch_says_why_and_leaves_none() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    assert_contains(&visitor.upload(b"", &[]).is(400).body, "No file was chosen");
    assert_contains(&visitor.upload(b"%PDF-1.7", &[]).is(400).body, "this is not MARCXML");
    assert_contains(
        &visitor.upload(FILE, &[("match", "colour")]).is(400).body,
        "is not a match rule",
    );
    let mut too_large =
        visitor.call("POST", "/batches").header("Content-Length", "17000000").open().unwrap();
    assert_contains(&crate::support::Reply::read(&mut too_large).unwrap().is(413).body, "gzip");
    assert_contains(&visitor.get("/batches").body, "No batches here");
}

#[test]
fn a_form_acts_only_on_the_state_that_it_showed() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    visitor.upload(FILE, &[]).is(303);
    let preview = visitor.get("/batches/1").body;
    let seen = [("seen", super::between(&preview, "name=\"seen\" value=\"", "\""))];
    visitor.post("/batches/1/commit", &seen).is(303);
    visitor.post("/batches/1/revert", &seen).is(409);
    server.bib(OWNER, "GET", 1).send().is(200);
}

#[test]
fn the_preview_warns_of_a_second_upload_and_shows_who_has_a_finding() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    let file = "001 1\n245 00 *aСтарый маяк.\n$\n001 2\n245 00 *aNo stop\n$\n";
    let file = encoding_rs::WINDOWS_1251.encode(file).0;
    for _ in 0..2 {
        visitor.upload(&file, &[("charset", "windows-1251")]).is(303);
    }
    let page = |query: &str| words(&visitor.get(&format!("/batches/2{query}")).is(200));
    assert_contains(&page(""), "The same records are in batch 1");
    assert_contains(&page(""), "Старый маяк");
    let found = page("?finding=title-punctuation");
    assert!(found.contains("No stop") && !found.contains("Старый"), "{found}");
    assert_contains(&visitor.upload(&[b"PK\x03\x04", FILE].concat(), &[]).is(400).body, ".zip");
}

#[test]
fn an_upload_can_keep_kohas_numbers() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    let file = b"245 10 *aWater\n952    *pB1*941\n999    *c120*d120\n$\n";
    visitor.upload(file, &[("keep_ids", "on"), ("items", "")]).is(303);
    visitor.post("/batches/1/commit", &[]).is(303);
    assert_eq!(server.bib(OWNER, "GET", "120?items=1").send().subfield("952", "9").unwrap(), "41");
}
