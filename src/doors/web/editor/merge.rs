//! Brings somebody else's changes into the record that is being edited: a three-way merge.
//!
//! The unit is the field. In the leader and the fixed fields it is the position, and in danMARC2's
//! coded fields, which do the same job, the subfield. Arrays of three hold the version that both
//! started from, the cataloguer's own, and the other's.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use serde::Serialize;

use crate::marc::{Field, Flavour, Record, Subfield, Text, padded_line};
use crate::schema::Schema;
use crate::schema::standard::{self, LEADER};

/// Pairing edited fields by their likeness is quadratic. Past this many pairs, their order decides.
const MOST_COMPARISONS: usize = 10_000;

/// Something that both have changed, and differently.
#[derive(Serialize)]
pub struct Clash {
    id: String,
    place: String,
    /// Empty if it was removed.
    mine: String,
    theirs: String,
}

pub struct Merge<'a> {
    schema: &'a Schema,
    /// The ids of the clashes that the other's version wins. In the rest, the cataloguer's does.
    yielded: HashSet<&'a str>,
    /// The position of the field in hand among those with its tag, which is part of a clash's id.
    occurrence: usize,
    pub clashes: Vec<Clash>,
}

/// A field of one version: one that the first version had at this position, or a new one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot<'a> {
    Old(usize),
    New(&'a Field),
}

impl<'a> Merge<'a> {
    pub fn new(schema: &'a Schema, yielded: &'a [String]) -> Self {
        let yielded = yielded.iter().map(String::as_str).collect();
        Self { schema, yielded, occurrence: 0, clashes: Vec::new() }
    }

    pub fn records(&mut self, base: &Record, mine: &Record, theirs: &Record) -> Record {
        let leader = self.fixed(LEADER, [&base.leader, &mine.leader, &theirs.leader], &mine.leader);
        let groups = [base, mine, theirs].map(by_tag);
        let tags: BTreeSet<_> = groups.iter().flat_map(BTreeMap::keys).copied().collect();
        let mut merged = BTreeMap::new();
        for tag in tags {
            let versions =
                groups.each_ref().map(|group| group.get(tag).map_or(&[][..], Vec::as_slice));
            merged.insert(tag, VecDeque::from(self.group(tag, versions, &leader)));
        }
        // Each tag's fields take the places that the cataloguer's had, and any more follow the last.
        let mut record = Record { leader, fields: Vec::new() };
        for field in &mine.fields {
            let is_last =
                groups[1][&*field.tag].last().is_some_and(|last| std::ptr::eq(*last, field));
            let waiting = merged.entry(&field.tag).or_default();
            let count = if is_last { waiting.len() } else { waiting.len().min(1) };
            record.fields.extend(waiting.drain(..count));
        }
        for (tag, fields) in merged.into_iter().filter(|(_, fields)| !fields.is_empty()) {
            let place = record.fields.iter().rposition(|it| *it.tag < *tag).map_or(0, |at| at + 1);
            record.fields.splice(place..place, fields);
        }
        record
    }

    pub fn texts(&mut self, place: &str, versions: [&str; 3]) -> String {
        self.choose(place, versions, |text| (*text).into()).into()
    }

    fn choose<T: PartialEq>(
        &mut self,
        place: &str,
        [base, mine, theirs]: [T; 3],
        show: impl Fn(&T) -> String,
    ) -> T {
        if theirs == base || theirs == mine {
            return mine;
        }
        if mine == base {
            return theirs;
        }
        let id = format!("{place}#{}", self.occurrence);
        let yields = self.yielded.contains(&*id);
        self.clashes.push(Clash {
            id,
            place: place.into(),
            mine: show(&mine),
            theirs: show(&theirs),
        });
        if yields { theirs } else { mine }
    }

    /// All the fields with one tag.
    fn group(
        &mut self,
        tag: &str,
        [base, mine, theirs]: [&[&Field]; 3],
        leader: &str,
    ) -> Vec<Field> {
        let owned = |fields: &[&Field]| fields.iter().copied().cloned().collect();
        if theirs == base || theirs == mine {
            return owned(mine);
        }
        if mine == base {
            return owned(theirs);
        }
        self.occurrence = 0;
        if let ([], [own], [other]) = (base, mine, theirs)
            && self.schema.field(tag).is_some_and(|def| !def.repeatable)
        {
            return Vec::from_iter(self.field(tag, [None, Some(own), Some(other)], leader));
        }
        let [own, other] = [mine, theirs].map(|fields| slots(base, fields));
        let [kept_by_me, kept_by_them] = [(&own, mine), (&other, theirs)].map(|(slots, fields)| {
            slots.iter().copied().zip(fields.iter().copied()).collect::<HashMap<_, _>>()
        });
        let mut merged = Vec::new();
        for slot in in_order(&own, &other) {
            merged.extend(match slot {
                Slot::New(field) => Some(field.clone()),
                Slot::Old(at) => {
                    self.occurrence = at;
                    let [own, other] =
                        [&kept_by_me, &kept_by_them].map(|kept| kept.get(&slot).copied());
                    self.field(tag, [Some(base[at]), own, other], leader)
                }
            });
        }
        merged
    }

    /// One field, which a version may lack.
    fn field(&mut self, tag: &str, versions: [Option<&Field>; 3], leader: &str) -> Option<Field> {
        let flavour = self.schema.flavour;
        if let [Some(base), Some(mine), Some(theirs)] = versions {
            let all = [base, mine, theirs];
            if let [Some(base), Some(mine), Some(theirs)] = all.map(Field::control_value) {
                return Some(Field::control(tag, self.fixed(tag, [base, mine, theirs], leader)));
            }
            if flavour == Flavour::Danmarc2
                && tag.starts_with("00")
                && theirs != base
                && mine != base
            {
                return Some(self.coded(tag, all));
            }
        }
        let show =
            |field: &Option<&Field>| field.map(|it| padded_line(it, flavour)).unwrap_or_default();
        self.choose(tag, versions, show).cloned()
    }

    fn fixed(&mut self, tag: &str, versions: [&str; 3], leader: &str) -> Text {
        let [_, mine, _] = versions;
        let layout = |value| standard::layout(self.schema.flavour, tag, value, leader);
        let layouts = versions.map(|value| layout(value).map(std::ptr::from_ref));
        let are_alike = versions.iter().all(|it| it.is_ascii() && it.len() == mine.len())
            && layouts.iter().all(|it| *it == layouts[0]);
        let Some(layout) = layout(mine).filter(|_| are_alike) else {
            return self.texts(tag, versions).into();
        };
        let (mut merged, mut at) = (Text::default(), 0);
        while at < mine.len() {
            let position = layout.positions.iter().find(|position| position.range.start == at);
            let end = position.map_or(at + 1, |position| position.range.end.min(mine.len()));
            let parts = versions.map(|value| &value[at..end]);
            merged.push_str(&match position {
                Some(it) => self.texts(&format!("{tag}/{} ({})", it.name(), it.label), parts),
                // The rest of the leader is worked out by each save.
                None if tag == LEADER => parts[1].into(),
                None => self.texts(&format!("{tag}/{at:02}"), parts),
            });
            at = end;
        }
        merged
    }

    /// All the values of one code go together. In 009, where codes come in pairs, so do all codes.
    fn coded(&mut self, tag: &str, versions: [&Field; 3]) -> Field {
        let [_, mine, theirs] = versions;
        let is_paired = tag == "009" && versions.iter().any(|it| it.values("a").count() > 1);
        if is_paired || versions.iter().any(|field| field.subfields().len() > 100) {
            return self.choose(tag, versions, |it| padded_line(it, Flavour::Danmarc2)).clone();
        }
        let mut subfields = mine.subfields().to_vec();
        let codes = versions.iter().flat_map(|field| field.subfields()).map(|it| it.code.as_str());
        for code in codes.collect::<BTreeSet<_>>() {
            let values = versions.map(|field| field.values(code).collect::<Vec<_>>());
            let own = values[1].clone();
            let chosen = self.choose(&format!("{tag} *{code}"), values, |values| values.join(", "));
            if chosen != own {
                let first =
                    |subfields: &[Subfield]| subfields.iter().position(|it| it.code == code);
                let place = first(&subfields).or(first(theirs.subfields())).unwrap_or_default();
                subfields.retain(|subfield| subfield.code != code);
                let place = place.min(subfields.len());
                subfields
                    .splice(place..place, chosen.iter().map(|value| Subfield::new(code, *value)));
            }
        }
        Field::data(
            tag,
            self.texts(&format!("{tag} indicators"), versions.map(Field::indicators)),
            subfields,
        )
    }
}

fn by_tag(record: &Record) -> BTreeMap<&str, Vec<&Field>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for field in &record.fields {
        groups.entry(field.tag.as_str()).or_default().push(field);
    }
    groups
}

/// Tells of each field which of `base` it is: an equal one, or else the most like it of those that
/// are left, or else the first of those.
fn slots<'a>(base: &[&Field], fields: &[&'a Field]) -> Vec<Slot<'a>> {
    let mut equals = HashMap::<&Field, VecDeque<usize>>::new();
    for (at, field) in base.iter().enumerate() {
        equals.entry(field).or_default().push_back(at);
    }
    let mut found: Vec<_> =
        fields.iter().map(|it| equals.get_mut(*it).and_then(VecDeque::pop_front)).collect();
    let mut left: BTreeSet<usize> = equals.into_values().flatten().collect();
    let weight = |fields: &mut dyn Iterator<Item = &Field>| {
        fields.map(|it| it.subfields().len()).sum::<usize>()
    };
    let unpaired =
        || fields.iter().zip(found.clone()).enumerate().filter(|(_, (_, old))| old.is_none());
    let unpaired: Vec<(usize, &Field)> = unpaired().map(|(at, (field, _))| (at, *field)).collect();
    let comparisons =
        weight(&mut left.iter().map(|at| base[*at])) * weight(&mut unpaired.iter().map(|it| it.1));
    if comparisons.max(left.len() * unpaired.len()) <= MOST_COMPARISONS {
        let pairs = unpaired.iter().flat_map(|&(at, field)| {
            left.iter().map(move |&old| (likeness(base[old], field), at, old))
        });
        let mut pairs: Vec<_> = pairs.filter(|(likeness, ..)| *likeness > 0).collect();
        pairs.sort_by_key(|(likeness, ..)| std::cmp::Reverse(*likeness));
        for (_, at, old) in pairs {
            if found[at].is_none() && left.remove(&old) {
                found[at] = Some(old);
            }
        }
    }
    let slot = |(field, old): (&&'a Field, Option<usize>)| {
        old.or_else(|| left.pop_first()).map_or(Slot::New(field), Slot::Old)
    };
    fields.iter().zip(found).map(slot).collect()
}

/// How many characters the subfields with the same codes begin with in common.
fn likeness(one: &Field, other: &Field) -> usize {
    let shared =
        |one: &str, other: &str| one.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    let best = |it: &Subfield| other.values(&it.code).map(|value| shared(&it.value, value)).max();
    one.subfields().iter().filter_map(best).sum()
}

/// The slots of both versions, in the cataloguer's order unless only the other has changed it. A
/// slot that one version lacks follows the slot before it in the version that has it.
fn in_order<'a>(mine: &[Slot<'a>], theirs: &[Slot<'a>]) -> Vec<Slot<'a>> {
    let is_as_before = |slots: &[Slot<'_>]| {
        slots
            .iter()
            .filter_map(|slot| if let Slot::Old(at) = slot { Some(at) } else { None })
            .is_sorted()
    };
    let (leading, other) =
        if is_as_before(mine) && !is_as_before(theirs) { (theirs, mine) } else { (mine, theirs) };
    let known: HashSet<_> = leading.iter().collect();
    let (mut following, mut last) = (HashMap::<_, Vec<_>>::new(), None);
    for slot in other {
        match known.contains(slot) {
            true => last = Some(*slot),
            false => following.entry(last).or_default().push(*slot),
        }
    }
    let mut all = following.remove(&None).unwrap_or_default();
    for slot in leading {
        all.push(*slot);
        all.extend(following.remove(&Some(*slot)).unwrap_or_default());
    }
    all
}
