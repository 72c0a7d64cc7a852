//! A database of format 1, and damage to a database.

use super::servers;
use crate::store::backup::Backup;
use crate::support::postgres::{Cluster, sql};
use crate::support::records::{local, marc21, titled};
use crate::support::{OWNER, Server, assert_contains, run};

/// The table as format 1 makes it, with the entries of that format's fixture.
fn format_1(url: &str) {
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let mut entries = Backup::parse(include_bytes!("../../../fixtures/format-1.backup")).entries;
    let identity = serde_json::json!({ "environment": "test", "id": "old", "secret": vec![7; 32] });
    entries.insert((b'm', "identity".into()), identity.to_string().into());
    entries.insert((b'm', "format".into()), "1".into());
    let row = |((table, key), value): (&(u8, Vec<u8>), &Vec<u8>)| {
        format!("('\\x{table:02x}{}', '\\x{}')", hex(key), hex(value))
    };
    sql(url, "CREATE TABLE marcsmith_entries (key bytea PRIMARY KEY, value bytea NOT NULL)");
    let rows = Vec::from_iter(entries.iter().map(row)).join(",");
    sql(url, &format!("INSERT INTO marcsmith_entries VALUES {rows}"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn servers_that_start_together_upgrade_format_1_and_shut_out_its_writers() {
    let cluster = Cluster::start();
    format_1(&cluster.url);
    let [one, two, _] = servers(&cluster.url);
    assert_eq!(one.titles_by_version(1), ["First", "Second"]);
    two.new_bib(OWNER, "?items=1", &marc21(&["245 10 $aT", "952    $p123"])).is(409);
    two.new_bib(OWNER, "", &local("50984508", "710100", &[])).is(409);
    assert_contains(&one.run(&["check"], b"").ok().stdout, " 0 fault(s)");
    let unchecked = "SELECT count(*) FROM marcsmith_entries WHERE checksum IS NULL";
    assert_eq!(sql(&cluster.url, unchecked), "0");
    let as_format_1_writes = "DO $$ BEGIN INSERT INTO marcsmith_entries VALUES ('rx', ''); \
                              EXCEPTION WHEN check_violation THEN END $$";
    sql(&cluster.url, as_format_1_writes);
    assert_eq!(sql(&cluster.url, unchecked), "0");

    sql(&cluster.url, "UPDATE marcsmith_entries SET value = '4' WHERE key = 'mformat'");
    assert_contains(&one.run(&["check"], b"").stderr, "use a newer marcsmith");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_altered_row_is_not_served_and_a_missing_one_fails_the_backup() {
    let cluster = Cluster::start();
    let server = Server::on_database(&cluster.url, &[]);
    server.new_bib(OWNER, "", &titled("Sound")).biblionumber();
    let flip = "UPDATE marcsmith_entries SET value = set_bit(value, 400, 1 - get_bit(value, 400)) \
                WHERE key = '\\x720000000000000001'";
    sql(&cluster.url, flip);
    assert_contains(
        &server.bib(OWNER, "GET", 1).send().body,
        "record 1 does not match its checksum",
    );
    sql(&cluster.url, flip);
    server.run(&["backup", "-"], b"").ok();
    sql(&cluster.url, "DELETE FROM marcsmith_entries WHERE key = 'lapi/710100'");
    assert_contains(&server.run(&["backup", "-"], b"").stderr, "some entries are missing");
    assert_eq!(server.run(&["check"], b"").code, 1);

    run(&["recover", "--database-url", &cluster.url]).ok();
    server.new_bib(OWNER, "", &titled("Too late")).is(503);
}
