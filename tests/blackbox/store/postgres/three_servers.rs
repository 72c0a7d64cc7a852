//! The three promises, while one server of three is killed and PostgreSQL crashes.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::servers;
use crate::support::postgres::Cluster;
use crate::support::records::titled;
use crate::support::{Call, OWNER, Reply, eventually, soap};

/// What the clients have been told.
#[derive(Default)]
struct Answers {
    /// By server, in the order of issue.
    numbers: [Vec<String>; 3],
    /// The biblionumber, the title and the server.
    saves: Vec<(u64, String, usize)>,
    /// The ETag that a save was made from, and the title that won.
    wins: Vec<(String, String)>,
    lost_races: usize,
}

impl Answers {
    fn progress(&self, server: usize) -> [usize; 4] {
        let saves = self.saves.iter().filter(|(.., by)| *by == server).count();
        [self.numbers[server].len(), saves, self.wins.len(), self.lost_races]
    }
}

/// The reply, unless the server or its database is away.
fn answer(call: Call) -> Option<Reply> {
    let reply = call.try_send().ok().filter(|reply| reply.status != 503);
    if reply.is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    reply
}

fn build(call: &Call, server: usize, answers: &Mutex<Answers>) -> Option<()> {
    let reply = answer(call.clone())?;
    let number = (reply.text("buildStatus") == "ok").then(|| reply.number())?;
    answers.lock().unwrap().numbers[server].push(number);
    Some(())
}

fn save(call: &Call, title: String, server: usize, answers: &Mutex<Answers>) -> Option<()> {
    let number = answer(call.clone().xml(titled(&title)))?.biblionumber();
    answers.lock().unwrap().saves.push((number, title, server));
    Some(())
}

fn race([fetch, change]: &[Call; 2], title: String, answers: &Mutex<Answers>) -> Option<()> {
    let etag = answer(fetch.clone())?.is(200).header("etag").unwrap().to_owned();
    let reply = answer(change.clone().header("If-Match", &etag).xml(titled(&title)))?;
    let mut answers = answers.lock().unwrap();
    if reply.status == 412 {
        answers.lost_races += 1;
    } else {
        reply.biblionumber();
        answers.wins.push((etag, title));
    }
    Some(())
}

/// Ends the clients, also when the test fails.
struct Curtain<'a>(&'a AtomicBool);

impl Drop for Curtain<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn no_number_comes_twice_no_save_is_lost_and_each_race_has_one_winner() {
    let cluster = Cluster::start();
    let servers = servers::<3>(&cluster.url);
    let contested = servers[0].new_bib(OWNER, "", &titled("Contested")).biblionumber();
    let (answers, over) = (&Mutex::new(Answers::default()), &AtomicBool::new(false));
    let rounds = || (0..).take_while(|_| !over.load(Ordering::SeqCst));
    let await_progress = |servers: &[usize]| {
        for &server in servers {
            let progress = || answers.lock().unwrap().progress(server);
            let before = progress();
            eventually("every kind of call", || {
                progress().iter().zip(before).all(|(now, before)| *now >= before + 15)
            });
        }
    };
    std::thread::scope(|scope| {
        let _curtain = Curtain(over);
        for (index, server) in servers.iter().enumerate() {
            let call = server.build(soap::build("bog", ""));
            scope.spawn(move || rounds().filter_map(|_| build(&call, index, answers)).count());
            for client in 0..2 {
                let title = move |round| format!("{index}-{client}-{round}");
                let call = server.post("/svc/new_bib").basic(OWNER);
                scope.spawn(move || {
                    rounds().filter_map(|round| save(&call, title(round), index, answers)).count()
                });
                let calls = ["GET", "POST"].map(|method| server.bib(OWNER, method, contested));
                scope.spawn(move || {
                    rounds().filter_map(|round| race(&calls, title(round), answers)).count()
                });
            }
        }
        await_progress(&[0, 1, 2]);
        servers[0].signal("KILL");
        await_progress(&[1, 2]);
        for mode in ["immediate", "fast"] {
            cluster.control(&["restart", "--mode", mode]);
            await_progress(&[1, 2]);
        }
    });

    let Answers { numbers, saves, wins, .. } = &*answers.lock().unwrap();
    assert!(numbers.iter().all(|own| own.is_sorted()));
    let numbers = numbers.concat();
    assert_eq!(numbers.iter().collect::<HashSet<_>>().len(), numbers.len());
    for (number, title, by) in saves {
        let stored = servers[1 + by % 2].bib(OWNER, "GET", number).send().is(200);
        assert_eq!(stored.subfield("245", "a").as_ref(), Some(title));
    }
    assert_eq!(wins.iter().cloned().collect::<HashMap<_, _>>().len(), wins.len());
    let history: HashSet<_> = servers[1].titles_by_version(contested).into_iter().collect();
    assert!(wins.iter().all(|(_, title)| history.contains(title)));
    servers[2].run(&["check"], b"").ok();
}
