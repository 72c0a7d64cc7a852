//! Several servers on one PostgreSQL. Each test starts a cluster of its own.

mod connecting;
mod outages;
mod relay;
mod three_servers;
mod upgrading;

use crate::support::postgres::{Cluster, sql};
use crate::support::records::{local, marc21, titled};
use crate::support::{OWNER, STRANGER, Server, assert_contains, eventually, run};

/// Starts them all at once.
fn servers<const N: usize>(url: &str) -> [Server; N] {
    std::thread::scope(|scope| {
        let starting = [(); N].map(|()| scope.spawn(|| Server::on_database(url, &[])));
        starting.map(|server| server.join().unwrap())
    })
}

#[test]
#[ignore = "needs PostgreSQL"]
fn owners_keys_sessions_and_logins_hold_across_servers() {
    let cluster = Cluster::start();
    let [one, two, _, _, _] = servers(&cluster.url);
    let record = local("10000009", "710100", &[]);
    let number = one.new_bib(OWNER, "", &record).biblionumber();
    two.new_bib(OWNER, "", &record).is(409);
    two.bib(STRANGER, "POST", number).xml(&record).send().is(403);
    let with_item = marc21(&["245 10 $aT", "952    $p123"]);
    two.new_bib(OWNER, "?items=1", &with_item).biblionumber();
    one.new_bib(STRANGER, "?items=1", &with_item).is(409);
    assert_eq!(two.number(), "10000017");

    let login = one.post("/svc/authentication").form(&[("userid", OWNER.0), ("password", OWNER.1)]);
    let cookie = login.send().is(200).cookie();
    let fetch = two.get(&format!("/svc/bib/{number}"));
    fetch.clone().header("Cookie", &cookie).send().is(200);
    one.run(&["user", "remove", OWNER.0], b"").ok();
    assert_ne!(fetch.header("Cookie", &cookie).send().status, 200);
    for server in [one, two] {
        eventually("a refusal", || server.bib(OWNER, "GET", number).send().status != 200);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_s_numbers_ascend_and_what_another_gave_back_comes_last() {
    let cluster = Cluster::start();
    let range = ["--faust-range", "10000009..10002000"];
    let [early, late] = [(); 2].map(|()| Server::on_database(&cluster.url, &range));
    let (first, mut numbers) = (early.number(), vec![late.number()]);
    early.stop("TERM");
    numbers.extend((0..100).map(|_| late.number()));
    assert!(first < numbers[0] && numbers.is_sorted(), "{first} {numbers:?}");
    while numbers.is_sorted() {
        numbers.push(late.number());
    }
    assert_eq!(numbers.last().unwrap(), "10000017");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_remembers_its_environment_and_a_reading_command_makes_no_store() {
    let cluster = Cluster::start();
    let on = |args: &[&str]| run(&[args, &["--database-url", &cluster.url]].concat());
    assert_contains(&on(&["check"]).stderr, "holds no marcsmith store");
    let flags = ["--environment", "production", "--faust-range", "52000000..52999999"];
    let server = Server::on_database(&cluster.url, &flags);
    assert_contains(&server.announcement, "in the PostgreSQL database postgres at 127.0.0.1:");
    assert_contains(&on(&["roll", "status"]).ok().stdout, "range  52000000..52999999");
    assert_contains(&on(&["serve", "--listen", "127.0.0.1:0"]).stderr, "made for production");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn saves_are_durable_in_a_database_that_is_set_to_be_careless() {
    let cluster = Cluster::start();
    sql(&cluster.url, "ALTER SYSTEM SET synchronous_commit = off");
    sql(&cluster.url, "ALTER SYSTEM SET wal_writer_delay = '10s'");
    cluster.control(&["restart"]);
    let server = Server::on_database(&cluster.url, &[]);
    let number = server.new_bib(OWNER, "", &titled("Kept")).biblionumber();
    cluster.control(&["restart", "--mode", "immediate"]);
    assert_eq!(server.bib(OWNER, "GET", number).send().subfield("245", "a").unwrap(), "Kept");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_server_finds_every_save_and_skips_the_numbers_in_them() {
    let cluster = Cluster::start();
    let servers = servers::<3>(&cluster.url);
    assert_eq!(servers[0].number(), "10000009");
    // This number is next in the block that the first server holds.
    servers[1].new_bib(OWNER, "", &local("10000017", "710100", &[])).biblionumber();
    std::thread::scope(|scope| {
        for server in servers.iter().cycle().take(9) {
            let save = || server.new_bib(OWNER, "", &titled("Everywhere")).biblionumber();
            scope.spawn(move || (0..20).map(|_| save()).max());
        }
    });
    let latecomer = Server::on_database(&cluster.url, &[]);
    for server in servers.iter().chain([&latecomer]) {
        let search = server.get("/biblios?operation=searchRetrieve&query=Everywhere");
        eventually("every save", || search.send().texts("numberOfRecords") == ["180"]);
    }
    assert_eq!(servers[0].number(), "10000025");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_page_of_hits_is_one_query() {
    let cluster = Cluster::start();
    let server = Server::on_database(&cluster.url, &[]);
    let records: String = (0..200).map(|it| titled(&format!("Paged {it}"))).collect();
    server.run(&["import", "-"], records.as_bytes()).ok();
    let search = server.get("/biblios?version=1.2&query=paged&maximumRecords=200");
    eventually("the index", || search.send().text("numberOfRecords") == "200");
    sql(&cluster.url, "ALTER SYSTEM SET log_statement = 'all'");
    cluster.control(&["reload"]);
    let log = || std::fs::read_to_string(cluster.folder.join("log")).unwrap();
    eventually("the polling", || log().contains("execute"));
    assert_eq!(search.send().texts("recordPosition").len(), 200);
    let reads =
        log().lines().filter(|line| line.contains("parameters") && line.contains("x7200")).count();
    // The index's own check may read one record meanwhile.
    assert!((1..10).contains(&reads), "{reads} reads");
}
