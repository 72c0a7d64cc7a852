//! `import`, `export` and `batch`, with and without a server.

use super::{ISBN, OTHER_ISBN, REPLACE, Site, book, collection, exits, fields, folder};
use crate::support::records::{bog, danmarc, local, marc21, titled};
use crate::support::{OWNER, STRANGER, Server, assert_contains};

fn at_both_sites(test: impl Fn(&dyn Site)) {
    test(&folder());
    test(&Server::start());
}

#[test]
fn files_and_standard_input_make_one_batch_and_a_bad_record_is_skipped() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let broken = marc21(&["98765 10 $aNo such tag"]);
    std::fs::write(&file, collection(&[titled("One"), broken, titled("Two")])).unwrap();
    let path = file.path().to_str().unwrap();
    at_both_sites(|site| {
        let import = exits(1, site.import(&[path, "-"], &[titled("Three")]));
        assert_contains(&import.stdout, "batch 1 committed, 4 records: 3 added, 1 skipped");
        let offset = "<collection>".len() + titled("One").len();
        assert_contains(&import.stderr, &format!("{path}: record 2 at byte {offset}: skipped: "));
        assert_eq!(site.titles(), ["One", "Two", "Three"]);
        assert_contains(&site.command(&["batch", "list"], b"").ok().stdout, "committed");
        assert_contains(
            &site.batch("show", 1).ok().stdout,
            "add         done              3  Three",
        );
        assert_contains(&site.batch("revert", 1).ok().stdout, "3 undone, 0 left alone");
        assert_eq!(site.titles(), [""; 0]);
        assert_contains(&exits(2, site.batch("revert", 1)).stderr, "reverted already");
        assert_contains(&exits(2, site.batch("show", 2)).stderr, "there is no batch 2");
    });
}

#[test]
fn what_cannot_be_imported_leaves_no_batch() {
    at_both_sites(|site| {
        for (flags, input, cause) in [
            (&[][..], "a shopping list", "cannot read standard input: this is not MARCXML"),
            (&["--schema", "nonesuch"], "", "there is no schema named"),
            (&["--library", "town"], "", "\"town\" is not a library number"),
            (&["--match", "title"], "", "is not a match rule"),
            (&["--overlay-action", "replace"], "", "--match"),
            (&["missing.mrc"], "", "cannot read missing.mrc"),
        ] {
            let import = site.command(&[&["import"], flags].concat(), input.as_bytes());
            assert_contains(&exits(2, import).stderr, cause);
        }
        assert_eq!(site.command(&["batch", "list"], b"").ok().stdout.lines().count(), 1);
    });
}

#[test]
fn outside_test_the_library_must_be_named() {
    let site = folder();
    let refused = exits(2, site.import(&["--environment", "staging"], &[titled("T")]));
    assert_contains(&refused.stderr, "--library");
    site.import(&["--library", "761500"], &[titled("T")]).ok();
    assert_eq!(site.exported(&["--library", "761500"], "245").len(), 1);
}

#[test]
fn the_library_owns_what_is_imported_for_it() {
    let server = Server::start();
    server.import(&["--library", "761500"], &[titled("T"), local("1", "710100", &[])]).ok();
    for (number, owner, other) in [(1, STRANGER, OWNER), (2, OWNER, STRANGER)] {
        server.bib(other, "DELETE", number).send().is(403);
        server.bib(owner, "DELETE", number).send().is(200);
    }
}

#[test]
fn cataloguing_errors_are_summarised_and_block_only_a_strict_import() {
    let site = folder();
    let faulty = [danmarc(&bog("20171065", "710100", "T")).replace(">dk<", ">dx<")];
    let strict = exits(1, site.import(&["--schema", "bog", "--strict"], &faulty));
    assert_contains(&strict.stderr, "cataloguing errors: 008 *b");
    let import = site.import(&["--schema", "bog"], &faulty).ok();
    assert!(import.stdout.lines().any(|line| line.contains("1  error") && line.contains("008 *b")));
    let other_flavour =
        exits(1, site.import(&["--schema", "marc21"], &[local("1", "710100", &[])]));
    assert_contains(&other_flavour.stdout, "0 added, 1 skipped");
    exits(1, site.import(&["--schema", "bog"], &[marc21(&["001 12", "245 10 $aT"])]));
}

#[test]
fn staged_records_wait_outside_the_catalogue() {
    at_both_sites(|site| {
        let records = [book("First", ISBN, &[]), book("Second", ISBN, &[])];
        let staged = site.import(&[REPLACE, &["--stage"]].concat(), &records).ok();
        assert_contains(&staged.stdout, "staged, 2 records: 1 would be added, 1 would be replaced");
        assert_contains(&site.batch("show", 1).stdout, "matches a record of this batch");
        assert_eq!(site.titles(), [""; 0]);
        assert_contains(&site.batch("commit", 1).ok().stdout, "1 added, 1 replaced");
        assert_eq!(site.exported(&[], "999"), ["999    $c1$d1"]);
        assert_eq!(site.titles(), ["Second"]);
        assert_contains(&exits(2, site.batch("commit", 1)).stderr, "committed already");

        site.import(&["--stage"], &[titled("Never")]).ok();
        site.batch("revert", 2).ok();
        assert_contains(&site.batch("show", 2).stdout, "discarded");
        exits(2, site.batch("commit", 2));
    });
}

#[test]
fn a_dry_run_tells_what_would_happen_and_changes_nothing() {
    at_both_sites(|site| {
        let without_id = local("", "710100", &[]);
        site.import(&[], &[book("Old", ISBN, &[]), without_id.clone()]).ok();
        let state = || {
            [&["export", "--to", "json"][..], &["batch", "list"], &["roll", "status"]]
                .map(|args| site.command(args, b"").ok().stdout)
        };
        let before = state();
        let twice = local("7", "710100", &[]);
        let records =
            [book("New", ISBN, &[]), without_id.clone(), without_id, twice.clone(), twice];
        let dry = exits(1, site.import(&[REPLACE, &["--dry-run"]].concat(), &records));
        assert_contains(&dry.stdout, "3 would be added, 1 would be replaced, 1 would be skipped");
        assert_contains(&dry.stderr, "with the id 7: it is a record of this batch");
        assert_eq!(state(), before);
        assert_contains(&site.import(REPLACE, &records).stdout, "3 added, 1 replaced, 1 skipped");
    });
}

#[test]
fn a_forecast_too_large_for_memory_still_sees_the_whole_file() {
    // Hexadecimal digits of a generator, so that compression leaves enough of them.
    let noise = |seed: u64| {
        let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005) + 1);
        let words = std::iter::successors(Some(seed * 2), |state| next(&(state & !1)));
        words.take(4000).map(|word| format!("{word:x}")).collect::<String>()
    };
    let record = |number: u64| {
        marc21(&[format!("001 {}", number % 100 + 1), format!("245 10 $a{}", noise(number))])
    };
    let records: Vec<_> = (0..200).map(record).collect();
    let flags = ["--match", "ControlNumber", "--overlay-action", "replace", "--dry-run"];
    let dry = folder().import(&flags, &records).ok();
    assert_contains(&dry.stdout, "100 would be added, 100 would be replaced");
}

#[test]
fn items_are_imported_and_exported_on_request_and_never_dropped_silently() {
    let site = folder();
    let records =
        [book("T", ISBN, &["952    $pA$942", "952    $pA", "952    $pB$pC", "952    $pD"])];
    assert_contains(&site.import(&[], &records).ok().stderr, "4 field(s) 952 left out; --items");
    let import = exits(1, site.import(&["--items"], &records));
    assert_contains(&import.stdout, "1 added, 0 skipped, 2 item(s) saved, 2 item(s) refused");
    assert_contains(&import.stderr, "item 2: duplicate barcode: \"A\"");
    assert_contains(&import.stderr, "item 3: 952 $p is repeated");
    assert_eq!(site.items(), ["$pA$91", "$pD$92"]);
    let export = site.command(&["export", "--to", "marcxml"], b"").ok();
    assert_contains(&export.stderr, "2 item(s) left out; --items");
    let exported = fields(export);
    let count = |tag| exported.iter().filter(|field| field.starts_with(tag)).count();
    assert_eq!((count("245"), count("952")), (2, 0));

    site.batch("revert", 2).ok();
    site.import(&["--items"], &[book("Again", OTHER_ISBN, &["952    $pA"])]).ok();
    assert_eq!(site.items(), ["$pA$93"]);
}

#[test]
fn an_export_selects_by_library_flavour_and_date() {
    let server = Server::start();
    server.import(&[], &[titled("Early"), local("1", "761500", &[]), titled("Gone")]).ok();
    let between = jiff::Timestamp::now().to_string();
    std::thread::sleep(std::time::Duration::from_millis(5));
    server.import(&[], &[titled("Late")]).ok();
    server.bib(OWNER, "DELETE", 3).send().is(200);
    for (flags, titles) in [
        (&["--library", "761500"][..], &["En titel"][..]),
        (&["--flavour", "marc21"], &["Early", "Late"]),
        (&["--since", &between], &["Late"]),
        (&["--since", &between, "--deleted"], &["Gone", "Late"]),
        (&["--since", "2001-01-31", "--before", &between], &["Early", "En titel"]),
        (&["--since", "2999-01-31"], &[]),
    ] {
        let found = server.exported(flags, "245");
        assert_eq!(found.iter().map(|field| &field[9..]).collect::<Vec<_>>(), titles, "{flags:?}");
    }
    let mixed = server.command(&["export", "--to", "json"], b"").ok();
    assert_contains(&mixed.stderr, "mixed (1 danMARC2, 2 MARC 21)");
    exits(2, server.command(&["export", "--to", "json", "--since", "yesterday"], b""));
}

#[test]
fn a_record_too_long_for_iso_2709_is_reported_and_the_rest_exported() {
    let site = folder();
    let long = marc21(&vec![format!("500    $a{}", "x".repeat(900)); 120]);
    site.import(&[], &[long, titled("Short")]).ok();
    let export = exits(1, site.command(&["export", "--to", "iso2709"], b""));
    assert_contains(&export.stderr, "record 1: skipped: ");
    assert_eq!(export.stdout[..5].parse(), Ok(export.bytes.len()));
    assert_eq!(site.exported(&[], "500").len(), 120);
}
