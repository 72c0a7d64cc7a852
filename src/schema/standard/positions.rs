//! The leader, 006, 007 and 008, position by position.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Codes, codes};
use crate::marc::{Flavour, Text, leader};

/// What stands for the leader where a tag is asked for.
pub const LEADER: &str = "LDR";
/// The positions of 008 whose meaning depends on the type of material.
const MATERIAL: Range<usize> = 18..35;
const LENGTH_OF_008: usize = 40;

static LAYOUTS: LazyLock<Vec<Layout>> =
    LazyLock::new(|| super::parse::<File>(include_str!("positions.toml")).layouts());

/// The positions of one fixed field, for one type of material.
pub struct Layout {
    flavour: Flavour,
    pub tag: &'static str,
    /// Empty if the layout is for any material, or for one that is not known.
    pub material: Text,
    /// The values of leader/06 (for 008) or of the field's own first position that choose this
    /// layout. Empty for any.
    pub types: Text,
    /// Likewise, the values of leader/07.
    pub levels: Text,
    pub shortest: usize,
    pub longest: usize,
    /// In their order.
    pub positions: Vec<Position>,
}

#[derive(Clone)]
pub struct Position {
    pub range: Range<usize>,
    pub label: Text,
    pub form: Form,
    pub codes: Option<Arc<Codes>>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    /// One code, filled up with blanks.
    #[default]
    Code,
    /// Several codes of one character each, filled up with blanks.
    Codes,
    /// `yymmdd`
    Date,
    /// Four digits, with `u` for those that are not known.
    Year,
    /// Digits, with `-` for those that are not known, or else a code.
    Number,
    Undefined,
}

/// In the order in which they are tried.
pub fn layouts(flavour: Flavour) -> impl Iterator<Item = &'static Layout> {
    let all = (flavour != Flavour::Danmarc2).then(|| LAYOUTS.iter());
    all.into_iter().flatten().filter(move |layout| layout.flavour == flavour)
}

/// The layout of a field that has this value, in a record that has this leader.
pub fn layout(flavour: Flavour, tag: &str, value: &str, leader: &str) -> Option<&'static Layout> {
    let kind = if tag == "008" { leader.chars().nth(6) } else { value.chars().next() };
    let fits = |choices: &str, given: Option<char>| {
        choices.is_empty() || given.is_some_and(|given| choices.contains(given))
    };
    layouts(flavour).find(|it| {
        it.tag == tag && fits(&it.types, kind) && fits(&it.levels, leader.chars().nth(7))
    })
}

impl Position {
    /// `22` or `18-21`
    pub fn name(&self) -> String {
        match (self.range.start, self.range.end - 1) {
            (first, last) if first == last => format!("{first:02}"),
            (first, last) => format!("{first:02}-{last:02}"),
        }
    }
}

type Positions = IndexMap<Text, Written>;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct File {
    marc21_leader: Positions,
    unimarc_leader: Positions,
    general: Positions,
    materials: Vec<Material>,
    carriers: Vec<Material>,
    lists: HashMap<Text, IndexMap<Text, Text>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Material {
    label: Text,
    types: Text,
    #[serde(default)]
    levels: Text,
    shortest: Option<usize>,
    positions: Positions,
}

/// A position as the file has it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    label: Text,
    #[serde(default)]
    form: Form,
    list: Option<Text>,
    #[serde(default)]
    obsolete: Text,
}

impl File {
    fn layouts(&self) -> Vec<Layout> {
        let general = self.read(&self.general);
        let form = self.first("Form of material", "form-of-material");
        let category = self.first("Category of material", "category-of-material");
        let mut layouts = Vec::new();
        for Material { label, types, levels, positions, .. } in &self.materials {
            let own = with_gaps(self.read(positions), MATERIAL);
            let mut whole = [&general[..], &own].concat();
            whole.sort_by_key(|position| position.range.start);
            layouts.push(Layout::new("008", whole).of(label, types, levels));

            let shift = |at: usize| at + 1 - MATERIAL.start;
            let shifted =
                |it: Position| Position { range: shift(it.range.start)..shift(it.range.end), ..it };
            let positions = [form.clone()].into_iter().chain(own.into_iter().map(shifted));
            let types = if levels.is_empty() { types.as_str() } else { "s" };
            layouts.push(Layout::new("006", positions.collect()).of(label, types, ""));
        }
        for Material { label, types, shortest, positions, .. } in &self.carriers {
            let mut positions = self.read(positions);
            positions.insert(0, category.clone());
            let length = positions.last().map_or(0, |last| last.range.end);
            let layout = Layout::new("007", with_gaps(positions, 0..length)).of(label, types, "");
            layouts.push(Layout { shortest: shortest.unwrap_or(length), ..layout });
        }
        let leader_of = |positions| Layout::new(LEADER, self.read(positions)).sized(leader::LENGTH);
        layouts.extend([
            Layout::new("008", general).sized(LENGTH_OF_008),
            Layout::new("006", vec![form]).sized(MATERIAL.len() + 1),
            Layout { longest: 23, ..Layout::new("007", vec![category]).sized(2) },
            leader_of(&self.marc21_leader),
            Layout { flavour: Flavour::Unimarc, ..leader_of(&self.unimarc_leader) },
        ]);
        layouts
    }

    fn read(&self, positions: &Positions) -> Vec<Position> {
        let read = |(name, written): (&Text, &Written)| {
            let number = |digits: &str| digits.parse::<usize>().expect("a position is a number");
            let (first, last) = name.split_once('-').unwrap_or((name, name));
            Position {
                range: number(first)..number(last) + 1,
                label: written.label.clone(),
                form: written.form,
                codes: written.list.as_ref().map(|name| self.list(name, &written.obsolete)),
            }
        };
        positions.iter().map(read).collect()
    }

    /// Position 00, which says what the others mean.
    fn first(&self, label: &str, list: &str) -> Position {
        Position {
            range: 0..1,
            label: label.into(),
            form: Form::Code,
            codes: Some(self.list(list, "")),
        }
    }

    /// A list of this file's, or else of `codes.toml`.
    fn list(&self, name: &str, obsolete: &str) -> Arc<Codes> {
        let obsolete = obsolete.chars().map(|code| Text::from_iter([code])).collect();
        match self.lists.get(name) {
            Some(labels) => Arc::new(Codes::new(labels.clone(), obsolete)),
            None => codes(name).clone(),
        }
    }
}

impl Layout {
    /// Whether the position may hold `|`, which says that no attempt was made to code it.
    pub fn may_be_filled(&self, position: &Position) -> bool {
        self.tag != LEADER && position.range.start > 0
    }

    fn new(tag: &'static str, positions: Vec<Position>) -> Self {
        let length = positions.last().map_or(0, |last| last.range.end);
        let [material, types, levels] = <[Text; 3]>::default();
        let flavour = Flavour::Marc21;
        Self { flavour, tag, material, types, levels, shortest: length, longest: length, positions }
    }

    fn of(self, material: &str, types: &str, levels: &str) -> Self {
        Self { material: material.into(), types: types.into(), levels: levels.into(), ..self }
    }

    fn sized(self, length: usize) -> Self {
        Self { shortest: length, longest: length, ..self }
    }
}

/// Adds an undefined position wherever `within` has no other.
fn with_gaps(positions: Vec<Position>, within: Range<usize>) -> Vec<Position> {
    let undefined = |range: Range<usize>| {
        let label = "Undefined".into();
        (!range.is_empty()).then_some(Position { range, label, form: Form::Undefined, codes: None })
    };
    let (mut all, mut next) = (Vec::new(), within.start);
    for position in positions {
        all.extend(undefined(next..position.range.start));
        next = position.range.end;
        all.push(position);
    }
    all.extend(undefined(next..within.end));
    all
}
