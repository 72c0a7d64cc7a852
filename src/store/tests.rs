use proptest::prelude::*;

use super::records::{Door, Item, Stored};
use super::*;
use crate::marc::{Field, Flavour, Record, Subfield};
use crate::seeded;
use cluster::{Cluster, fresh_schema};

#[path = "../../tests/blackbox/support/postgres.rs"]
mod cluster;

/// A key, and the length of the value to put there, if any.
type Step = (Vec<u8>, Option<usize>);

fn transactions() -> impl Strategy<Value = Vec<(Vec<Step>, bool)>> {
    let key = prop::collection::vec(prop::sample::select(vec![0, 1, 255]), 0..3);
    let length = prop::option::of(prop::sample::select(vec![0, 9, 4096, 4097, 20_000]));
    prop::collection::vec(
        (prop::collection::vec((key, length), 0..6), prop::bool::weighted(0.8)),
        1..6,
    )
}

fn assert_same(store: &dyn Read, model: &BTreeMap<Vec<u8>, Vec<u8>>) {
    for prefix in [&[][..], &[0], &[1, 255], &[255]] {
        for limit in [1, 3, usize::MAX] {
            let wanted =
                model.clone().into_iter().filter(|(key, _)| key.starts_with(prefix)).take(limit);
            assert_eq!(
                store.scan(Table::Reservoir, &Span::prefix(prefix), limit).unwrap(),
                wanted.collect::<Vec<_>>()
            );
        }
        assert_eq!(store.get(Table::Reservoir, prefix).unwrap().as_ref(), model.get(prefix));
    }
    let keys = [vec![255], vec![7], vec![], vec![255], vec![0, 1]];
    let some = store.get_some(Table::Reservoir, &keys).unwrap();
    assert!(
        !some.is_empty() && some.iter().zip(&keys).all(|(it, key)| it.as_ref() == model.get(key))
    );
}

fn behaves_like_a_map(store: &Store, transactions: &[(Vec<Step>, bool)]) {
    let (mut model, mut snapshots) = (BTreeMap::new(), Vec::new());
    for (round, (steps, commits)) in (0..).zip(transactions) {
        snapshots.push((store.snapshot().unwrap(), model.clone()));
        let mut draft = model.clone();
        let outcome = store.transact(|transaction| {
            for (key, length) in steps {
                if let Some(length) = length {
                    transaction.put(Table::Reservoir, key.clone(), vec![round; *length]);
                    draft.insert(key.clone(), vec![round; *length]);
                } else {
                    transaction.remove(Table::Reservoir, key.clone());
                    draft.remove(key);
                }
            }
            assert_same(transaction, &draft);
            if *commits { Ok(()) } else { Err(Error::Unsuitable("given up".into())) }
        });
        assert_eq!(outcome.is_ok(), *commits);
        if *commits {
            model = draft;
        }
        assert_same(store, &model);
    }
    for (snapshot, then) in snapshots {
        assert_same(snapshot.as_ref(), &then);
        checksum::read_all(snapshot.as_ref(), |_, entry| entry.map(drop)).unwrap();
    }
}

fn in_postgres(cluster: &Cluster) -> Store {
    Store::in_database(fresh_schema(&cluster.url).parse().unwrap(), None, true).unwrap()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_behaves_like_a_map() {
    let cluster = Cluster::start();
    proptest!(seeded::cases(24), |(transactions in transactions())| {
        behaves_like_a_map(&in_postgres(&cluster), &transactions);
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_does_not_commit_after_a_failed_read() {
    let cluster = Cluster::start();
    let store = in_postgres(&cluster);
    let outcome = store.transact(|transaction| {
        cluster.control(&["restart"]);
        assert!(transaction.get(Table::Keys, b"read").is_err());
        transaction.put(Table::Keys, b"written", Vec::new());
        Ok::<_, Error>(())
    });
    assert!(outcome.is_err());
    assert_eq!(store.get(Table::Keys, b"written").unwrap(), None);
}

/// Some of the writers give up and some panic, among others that share their commit.
fn writers_take_turns(store: &Store) {
    let write = |round: u64| {
        store.transact(|transaction| {
            let number = transaction.count("test")?;
            transaction.put(Table::Keys, number.to_be_bytes(), Vec::new());
            match round % 5 {
                1 => Err(Error::Unsuitable("given up".into())),
                2 => std::panic::resume_unwind(Box::new(())),
                _ => Ok(number),
            }
        })
    };
    let mut numbers: Vec<_> = std::thread::scope(|scope| {
        let writers: Vec<_> = (0..100).map(|round| scope.spawn(move || write(round))).collect();
        writers.into_iter().filter_map(|writer| writer.join().ok()?.ok()).collect()
    });
    numbers.sort_unstable();
    assert_eq!(numbers, Vec::from_iter(1..=60));
    assert_eq!(entries(store, Table::Keys, Span::default()).count(), 60);
}

#[test]
fn writers_take_turns_in_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    writers_take_turns(&Store::in_folder(folder.path(), None).unwrap());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn writers_take_turns_in_postgres() {
    writers_take_turns(&in_postgres(&Cluster::start()));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_applies_many_statements_whole_or_not_at_all() {
    let cluster = Cluster::start();
    let store = in_postgres(&cluster);
    let fill = |last_key: Vec<u8>| {
        store.transact(|transaction| {
            (0..12_000_u64).for_each(|key| transaction.put(Table::Keys, key.to_be_bytes(), vec![]));
            transaction.put(Table::Versions, last_key, vec![7; 5 << 20]);
            Ok::<_, Error>(())
        })
    };
    let too_long_to_index = (0..1000).flat_map(|_| uuid::Uuid::new_v4().into_bytes()).collect();
    assert!(fill(too_long_to_index).is_err());
    assert_eq!(store.scan(Table::Keys, &Span::default(), 1).unwrap(), []);
    fill(vec![1]).unwrap();
    assert_eq!(entries(&store, Table::Keys, Span::default()).count(), 12_000);
    assert_eq!(store.get(Table::Versions, &[1]).unwrap(), Some(vec![7; 5 << 20]));
}

fn subfields() -> impl Strategy<Value = Vec<Subfield>> {
    prop::collection::vec(
        (".?", ".{0,200}").prop_map(|(code, value)| Subfield::new(code, value)),
        0..4,
    )
}

fn field() -> impl Strategy<Value = Field> {
    prop_oneof![
        (".{3}", ".*").prop_map(|(tag, value)| Field::control(tag, value)),
        (".{3}", ".{0,9}", subfields())
            .prop_map(|(tag, indicators, subfields)| Field::data(tag, indicators, subfields)),
    ]
}

proptest! {
    #![proptest_config(seeded::cases(24))]

    #[test]
    fn each_backend_behaves_like_a_map(transactions in transactions()) {
        let folder = tempfile::tempdir().unwrap();
        behaves_like_a_map(&Store::in_folder(folder.path(), None).unwrap(), &transactions);
        behaves_like_a_map(&Store::ephemeral().unwrap(), &transactions);
    }

    #[test]
    fn a_version_comes_back_whole_or_not_at_all(
        fields in prop::collection::vec(field(), 0..8), subfields in subfields(), itemnumber: u64, cut: prop::sample::Index,
    ) {
        let time = jiff::Timestamp::from_millisecond(1_700_000_000_123).unwrap();
        let stored = Stored {
            biblionumber: 7, version: 2, flavour: Flavour::Marc21, library: "710100".into(), schema: "marc21".into(),
            created: time, changed: time, by: "710100/api".into(), door: Door::Svc,
            deleted: false, overridden: true, batch: Some(3), dated: None,
        restores: None, tracking_id: None,
            rights: vec!["auth_root".into()],
            record: Record { leader: "leader".into(), fields }, items: vec![Item { itemnumber, subfields }],
        };
        let bytes = codec::encode(&stored);
        prop_assert_eq!(codec::decode(&bytes), Some(stored));
        prop_assert_eq!(codec::decode(&bytes[..cut.index(bytes.len())]), None);
    }
}

#[test]
fn a_newer_format_is_refused() {
    let backend = Arc::new(memory::Memory::default());
    let stamp = |transaction: &mut Transaction<'_>| {
        transaction.put_json(Table::Meta, b"format", &4);
        Ok::<_, Error>(())
    };
    Store::on(backend.clone(), None).unwrap().transact(stamp).unwrap();
    let refusal = Store::on(backend, None).err().unwrap().to_string();
    assert!(refusal.contains("format 4") && refusal.contains("newer marcsmith"), "{refusal}");
}
