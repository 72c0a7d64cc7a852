//! danMARC2's ids, links and deletes in a batch.

use super::{Site, exits, folder};
use crate::support::assert_contains;
use crate::support::records::{local, titled};

const BY_ID: &[&str] = &["--match", "ControlNumber", "--overlay-action", "replace"];

fn part(id: &str, state_and_level: &str, parent: Option<&str>) -> String {
    let (state, level) = state_and_level.split_at(1);
    let level = format!("004 00 $r{state}$a{level}");
    let link = parent.map(|parent| format!("014 00 $a{parent}"));
    local(id, "710100", &[level.as_str()].into_iter().chain(link.as_deref()).collect::<Vec<_>>())
}

fn ids(site: &dyn Site) -> Vec<String> {
    let id = |field: &String| field.split('$').nth(1).unwrap()[1..].to_owned();
    site.exported(&[], "001").iter().map(id).collect()
}

#[test]
fn a_stored_id_is_skipped_and_reported() {
    let site = folder();
    site.import(&[], &[local("1", "710100", &[])]).ok();
    let again = exits(1, site.import(&[], &[local("1", "710100", &[]), local("1", "761500", &[])]));
    assert_contains(&again.stderr, "skipped: library 710100 already has a record with the id 1");
    assert_contains(&again.stdout, "1 added, 1 skipped");
}

#[test]
fn volumes_may_come_before_their_head_and_are_reverted_before_it() {
    let mut records =
        vec![part("volume", "nb", Some("section")), part("orphan", "nb", Some("none"))];
    records.push(part("section", "ns", Some("head")));
    records.extend(vec![titled("In between"); 70]);
    records.push(part("head", "nh", None));
    for flags in [&[][..], &["--stage"]] {
        let site = folder();
        let import = exits(1, site.import(flags, &records));
        assert_eq!(import.stderr.matches("skipped").count(), 1, "{}", import.stderr);
        assert_contains(&import.stderr, "\"none\" is not a record of library 710100");
        if !flags.is_empty() {
            assert_contains(&import.stdout, "73 would be added, 1 would be skipped");
            assert_contains(&site.batch("commit", 1).stdout, "73 added, 1 skipped");
        }
        assert_eq!(ids(&site), ["head", "section", "volume"]);
        assert_contains(&site.batch("revert", 1).ok().stdout, "73 undone");
        assert_eq!(site.titles(), [""; 0]);
    }
}

#[test]
fn a_head_with_a_later_volume_is_left_alone() {
    let site = folder();
    site.import(&[], &[part("head", "nh", None)]).ok();
    site.import(&[], &[part("volume", "nb", Some("head"))]).ok();
    assert_contains(&exits(1, site.batch("revert", 1)).stderr, "is the parent of record 2");
    site.batch("revert", 2).ok();
    assert_eq!(ids(&site), ["head"]);
    site.batch("revert", 1).ok();
    assert_eq!(ids(&site), [""; 0]);
    assert_contains(&exits(2, site.batch("revert", 1)).stderr, "reverted already");
}

#[test]
fn a_record_without_an_id_is_tried_without_its_items_and_apart_from_any_stored_id() {
    let site = folder();
    site.import(&[], &[local("00000000", "710100", &[])]).ok();
    let import = site.import(&["--items"], &[local("", "710100", &["952 00 $pB1", "952 00 $pB1"])]);
    assert_contains(&import.stdout, "1 added, 0 skipped, 1 item(s) saved, 1 item(s) refused");
}

#[test]
fn only_accepted_records_without_an_id_draw_a_number() {
    let site = folder();
    let mut records = vec![part("", "nb", Some("head")), part("", "nb", Some("none"))];
    records.extend([part("head", "nh", None), part("", "ne", None)]);
    exits(1, site.import(&["--stage"], &records));
    assert!(!site.command(&["roll", "status"], b"").stdout.contains("spent"));
    site.batch("commit", 1);
    let ids = ids(&site);
    let spent = format!("spent  {}..{}\n", ids[1], ids[2]);
    assert_contains(&site.command(&["roll", "status"], b"").stdout, &spent);
}

#[test]
fn marked_records_delete_their_match_and_a_revert_brings_them_back() {
    let site = folder();
    site.import(&[], &[part("head", "nh", None), part("volume", "nb", Some("head"))]).ok();
    let marked = [part("head", "dh", None), part("volume", "db", Some("head"))];
    assert_contains(&exits(1, site.import(&[], &marked)).stdout, "2 skipped");
    assert_contains(&site.import(BY_ID, &marked).ok().stdout, "1 deleted, 1 ignored");
    assert_eq!(ids(&site), [""; 0]);

    site.import(&[], &[part("head", "nh", None)]).ok();
    site.batch("revert", 4).ok();
    site.batch("revert", 3).ok();
    assert_eq!(site.exported(&[], "004"), ["004 00 $rn$ah", "004 00 $rn$ab"]);
    site.batch("revert", 1).ok();
    assert_eq!(ids(&site), [""; 0]);
}
