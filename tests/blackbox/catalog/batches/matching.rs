//! Match rules, their actions, and what a revert takes back.

use super::{ISBN, OTHER_ISBN, REPLACE, Site, book, exits, folder};
use crate::support::records::{local, marc21, titled};
use crate::support::{OWNER, Server, assert_contains};

#[test]
fn each_rule_finds_its_match_and_no_other() {
    let site = folder();
    let stored = ["001 42", "003 DLC", "020    $a0-596-00027-8 (pbk.)", "022    $a2434-561X"];
    site.import(&[], &[marc21(&stored), local("42", "710100", &["021 00 $e9780804429573"])]).ok();
    for (rule, same, other) in [
        ("ISBN", &["020    $a9780596000271"][..], &["020    $a9780804429573"][..]),
        ("issn", &["022    $a2434561x"], &["022    $a0378-5955"]),
        ("KohaBiblio", &["999    $c1$d1"], &["999    $c2$d2"]),
        ("ControlNumber", &["001 42", "003 DLC"], &["001 42", "003 OCoLC"]),
    ] {
        let flags = ["--match", rule, "--overlay-action", "replace", "--nomatch-action", "ignore"];
        let dry =
            site.import(&[&flags[..], &["--dry-run"]].concat(), &[marc21(same), marc21(other)]);
        assert_contains(
            &dry.ok().stdout,
            "0 would be added, 1 would be replaced, 1 would be ignored",
        );
    }
}

#[test]
fn the_batchs_own_library_is_matched_first() {
    let site = folder();
    site.import(&["--library", "761500"], &[book("Theirs", ISBN, &[])]).ok();
    site.import(&[], &[book("Ours", ISBN, &[])]).ok();
    site.import(REPLACE, &[book("New", ISBN, &[])]).ok();
    assert_eq!(site.titles(), ["Theirs", "New"]);
}

#[test]
fn matches_are_found_afresh_at_commit() {
    let server = Server::start();
    server.new_bib(OWNER, "", &book("Goes", ISBN, &[])).biblionumber();
    let records = [book("A", ISBN, &[]), book("B", OTHER_ISBN, &[])];
    server.import(&[REPLACE, &["--stage"]].concat(), &records).ok();
    server.bib(OWNER, "DELETE", 1).send().is(200);
    server.new_bib(OWNER, "", &book("Comes", OTHER_ISBN, &[])).biblionumber();
    server.batch("commit", 1).ok();
    assert_eq!(server.titles(), ["B", "A"]);
}

#[test]
fn items_follow_the_item_action_and_never_move() {
    for (overlay, action, expected) in [
        ("replace", "always_add", &["$pOLD$91", "$pM$93", "$pTHEIRS$92", "$pN$94"][..]),
        ("ignore", "add_only_for_matches", &["$pOLD$91", "$pM$93", "$pTHEIRS$92"]),
        ("ignore", "add_only_for_new", &["$pOLD$91", "$pTHEIRS$92", "$pN$93"]),
        ("replace", "replace", &["$pOLD$zworn$91", "$pM$93", "$pTHEIRS$92"]),
        ("replace", "ignore", &["$pOLD$91", "$pTHEIRS$92"]),
    ] {
        let site = folder();
        let stored = [book("Old", ISBN, &["952    $pOLD"]), marc21(&["952    $pTHEIRS"])];
        site.import(&["--items"], &stored).ok();
        let items = ["952    $pOLD$zworn", "952    $pTHEIRS$92", "952    $pM"];
        let records = [book("Match", ISBN, &items), book("New", OTHER_ISBN, &["952    $pN"])];
        site.import(
            &["--match", "ISBN", "--overlay-action", overlay, "--item-action", action],
            &records,
        );
        assert_eq!(site.items(), expected, "{action}");
        assert_eq!(site.titles()[0], if overlay == "replace" { "Match" } else { "Old" });
        site.batch("revert", 2).ok();
        assert_eq!(site.items(), ["$pOLD$91", "$pTHEIRS$92"], "{action}");
        assert_eq!(site.titles(), ["Old"]);
    }
}

#[test]
fn a_revert_leaves_and_lists_what_was_edited_since() {
    let server = Server::start();
    server.new_bib(OWNER, "", &book("Original", ISBN, &[])).biblionumber();
    let records = [book("Overlay", ISBN, &[]), titled("Kept"), titled("Gone"), titled("Plain")];
    server.import(REPLACE, &records).ok();
    server.bib(OWNER, "POST", 2).xml(titled("Edited")).send().biblionumber();
    server.bib(OWNER, "DELETE", 3).send().is(200);
    let revert = exits(1, server.batch("revert", 1));
    assert_contains(&revert.stdout, "2 undone, 2 left alone");
    assert_contains(&revert.stderr, "left alone: record 2 was edited since, by 710100/netpunkt");
    assert_contains(&revert.stderr, "left alone: record 3 was deleted since");
    assert_eq!(server.titles(), ["Original", "Edited"]);
}

#[test]
fn batches_on_one_record_unwind_in_turn() {
    let site = folder();
    site.import(REPLACE, &[book("A", ISBN, &[]), book("B", ISBN, &[])]).ok();
    for (batch, title) in [(2, "C"), (3, "D")] {
        site.import(REPLACE, &[book(title, ISBN, &[]), book("Last", ISBN, &[])]).ok();
        site.batch("revert", batch).ok();
        assert_eq!(site.titles(), ["B"]);
    }
    site.batch("revert", 1).ok();
    assert_eq!(site.titles(), [""; 0]);
}
