//! No record changes for a caller without the right, whatever is sent through whichever door.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::support::command;

/// Each library that sends, with its rights besides those for enrichments.
const SENDERS: [(&str, &[&str]); 5] = [
    ("700100", &["auth_create_common_record"]),
    ("700200", &["auth_public_lib_common_record", "auth_metacompass"]),
    ("700300", &["auth_common_notes", "auth_ret_record"]),
    ("700400", &["auth_common_subjects", "regional_obligations"]),
    ("700500", &["auth_dbc_records"]),
];
const PASSWORD: &str = "a-password";
const BOOK: &str = "245$aT|652$m33";
/// 710100 is not configured, so in `test` it shares its records. 700100 does not.
const START: [(&str, &str, &str); 8] = [
    (COMMON, "1", "032$aDBF200746|996$aDBC"),
    (COMMON, "2", "032$aDBF999999|996$aDBC"),
    (COMMON, "3", "996$aRET"),
    (COMMON, "4", "996$a710100"),
    (COMMON, "5", "996$a700100"),
    ("710100", "1", "504$aOurs"),
    ("710100", "4", "504$aOurs"),
    ("710100", "6", "504$aOurs"),
];
const CHANGES: [&str; 9] =
    ["", "504$aN", "666$fS", "665$aM", "032$xOVE202001", "100$aA", "512$aX", "002$a4", "004$rd"];

/// The fields of each live record but for 001, by its library and id.
type State = BTreeMap<(String, String), BTreeSet<String>>;

fn state(server: &Server) -> State {
    let call = server.get("/api/v1/biblios").basic(ADMIN);
    let (mut state, mut key) = (State::new(), Default::default());
    for field in call.header("Accept", "application/marcxml+xml").send().is(200).fields() {
        if field.starts_with("001") {
            let part = |code| field.split('$').find_map(|it| it.strip_prefix(code)).unwrap().into();
            key = (part('b'), part('a'));
        } else {
            state.entry(key.clone()).or_default().insert(field);
        }
    }
    state
}

fn owner(fields: &BTreeSet<String>) -> &str {
    let field = fields.iter().find_map(|field| field.strip_prefix("996 00 $a"));
    field.unwrap().split('$').next().unwrap()
}

/// Whether the rights allow what became of one record. It is written from the manual's tables.
fn is_allowed(
    (sender, rights): (&str, &[&str]),
    (library, id): &(String, String),
    [before, after]: [&State; 2],
) -> bool {
    let has = |right| rights.contains(&right);
    let versions = |library: &str| [before, after].map(|it| it.get(&(library.into(), id.clone())));
    if library != COMMON {
        // Another library's enrichment follows its common record, or moves to that one's heir.
        let [old, new] = versions(COMMON);
        let common_was_deleted = before.keys().any(|it| it.0 == COMMON && !after.contains_key(it));
        return library == sender || (old.is_some() && (old != new || common_was_deleted));
    }
    let (old, new) = match versions(COMMON) {
        [Some(old), Some(new)] => (old, new),
        [None, Some(new)] => return has("auth_create_common_record") && owner(new) == sender,
        _ => return has("auth_dbc_records"),
    };
    let changed: Vec<_> = old.symmetric_difference(new).map(|field| &field[..3]).collect();
    let is_open = |tag: &&str| match *tag {
        "504" => has("auth_common_notes"),
        "665" | "666" => has("auth_common_subjects"),
        "032" => has("regional_obligations"),
        _ => false,
    };
    let may_write = match owner(old) {
        "DBC" if id == "1" => changed.iter().all(is_open),
        "DBC" => has("auth_dbc_records") && owner(new) == "DBC",
        "RET" => has("auth_ret_record"),
        owner if owner == sender => true,
        "710100" | "700200" => has("auth_public_lib_common_record"),
        _ => false,
    };
    may_write && (has("auth_metacompass") || !changed.contains(&"665"))
}

fn start(folder: &std::path::Path) -> Server {
    let (mut config, mut logins) = (String::new(), String::new());
    for (number, rights) in SENDERS {
        config +=
            &library(number, "fbs", &[rights, &["create_enrichments", "use_enrichments"]].concat());
        logins += &format!("[\"{number}/a\"]\npassword = {PASSWORD:?}\nrole = \"cataloguer\"\n");
    }
    let fixtures = folder.join("fixtures");
    std::fs::create_dir(&fixtures).unwrap();
    std::fs::write(fixtures.join("logins.toml"), logins).unwrap();
    std::fs::write(folder.join("config.toml"), config).unwrap();
    let mut serve = command();
    serve.args(["serve", "--ephemeral", "--listen", "127.0.0.1:0"]).args(DBC_RULES);
    serve.args(["--fixtures", "fixtures", "--config", "config.toml"]).current_dir(folder);
    Server::from_command(&mut serve)
}

/// Sends one of the starting records with a change, and perhaps with the sender as its owner.
fn attempt(server: &Server, sender: &str, (target, change, takes, door): (usize, usize, bool, u8)) {
    let (name, (library, id, fields)) = (format!("{sender}/a").leak(), START[target]);
    let (login, number) = ((&*name, PASSWORD), target + 1);
    let is_kept = |field: &&str| !(takes && field.starts_with("996"));
    let kept = fields.split('|').filter(is_kept).collect::<Vec<_>>().join("|");
    let claim = if takes { format!("996$a{sender}") } else { String::new() };
    let sent = record(library, id, &format!("{BOOK}|{kept}|{}|{claim}", CHANGES[change]));
    let path = format!("/api/v1/biblios/{number}?schema={ANY}&override=1");
    let reply = match door {
        0 | 1 => server.update(login, ANY, &sent, ""),
        2 => server.bib(login, "POST", format!("{number}?schema={ANY}")).xml(sent).send(),
        3 => server.new_bib(login, &format!("?schema={ANY}"), &sent),
        4 => {
            server.call("PUT", &path).basic(login).body("application/marcxchange+xml", sent).send()
        }
        _ => server.bib(login, "DELETE", number).send(),
    };
    assert!(reply.status < 500, "{}", reply.body);
}

#[test]
fn no_record_changes_for_a_caller_without_the_right() {
    let folder = tempfile::tempdir().unwrap();
    let server = start(folder.path());
    let call = (0..START.len(), 0..CHANGES.len(), any::<bool>(), 0..6u8);
    let calls = prop::collection::vec((0..SENDERS.len(), call), 25);
    let config = Config { cases: 16, rng_seed: RngSeed::Fixed(2709), ..Config::default() };
    let config = Config { failure_persistence: None, max_shrink_iters: 20, ..config };
    let changes = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&calls, |calls| {
        server.post("/_test/reset").send();
        for (library, id, fields) in START {
            load(&server, &record(library, id, &format!("{BOOK}|{fields}")));
        }
        let mut before = state(&server);
        for (sender, call) in calls {
            attempt(&server, SENDERS[sender].0, call);
            let after = state(&server);
            let keys: BTreeSet<_> = before.keys().chain(after.keys()).collect();
            for key in keys.into_iter().filter(|key| before.get(key) != after.get(key)) {
                changes.set(changes.get() + 1);
                let (old, new) = (before.get(key), after.get(key));
                let is_allowed = is_allowed(SENDERS[sender], key, [&before, &after]);
                prop_assert!(is_allowed, "{:?} made {key:?} {new:?} of {old:?}", SENDERS[sender]);
            }
            before = after;
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(changes.get() >= 20, "only {} changes were let through", changes.get());
}
