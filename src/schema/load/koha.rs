//! A MARC framework as Koha exports it in CSV: the table of tags, a row of `#-#`, and the table of
//! subfields. It is turned into a file of the own dialect that extends the flavour's dictionary.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::csv;
use super::files::Source;
use super::{Dialect, Problem};
use crate::marc::{Flavour, leader, quoted};
use crate::schema::Framework;
use crate::schema::model::{code_char, is_tag};

const TAG: &str = "tagfield";
const CODE: &str = "tagsubfield";
const LEADER: &str = "000";
/// The code of a control field's one value.
const WHOLE: &str = "@";
const DATES: [(&str, &str); 4] =
    [("<<YYYY>>", "{yyyy}"), ("<<YY>>", "{yy}"), ("<<MM>>", "{mm}"), ("<<DD>>", "{dd}")];

pub fn is_csv(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
}

/// By its first lines. A folder may hold other tables, such as Koha's frameworks for authorities.
pub fn is_framework(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start));
    let text = encoding_rs::UTF_8.decode(&start).0.to_lowercase();
    let heading = text.split(['\r', '\n']).find(|line| line.contains(TAG));
    let is_for_authorities = |line: &str| line.contains("authtypecode") && !line.contains(CODE);
    // One that cannot be read is reported when it is read again.
    read.is_err() || heading.is_some_and(|line| !is_for_authorities(line))
}

/// A row of one of the two tables, by its column names.
struct Definition {
    line: usize,
    cells: BTreeMap<String, String>,
}

impl Definition {
    fn get(&self, column: &str) -> &str {
        self.exactly(column).trim()
    }

    fn exactly(&self, column: &str) -> &str {
        // `#` is how Koha's spreadsheet formats write nothing.
        let is_given = |cell: &&str| !["#", "NULL"].contains(cell) && !cell.trim().is_empty();
        self.cells.get(column).map(String::as_str).filter(is_given).unwrap_or_default()
    }

    fn flag(&self, column: &str) -> Result<bool, String> {
        match &*self.get(column).to_lowercase() {
            "1" | "1.0" | "true" => Ok(true),
            "" | "0" | "0.0" | "false" => Ok(false),
            other => Err(self.fault(format!("{column} is {}; use 0 or 1", quoted(other)))),
        }
    }

    /// A spreadsheet takes `020` for a number, and drops its zero.
    fn tag(&self) -> Result<String, String> {
        let given = self.get(TAG);
        let tag = given.parse::<u8>().map_or(given.into(), |number| format!("{number:03}"));
        let fault = || self.fault(format!("{} is not a tag", quoted(given)));
        Some(tag).filter(|tag| is_tag(tag)).ok_or_else(fault)
    }

    /// With the own dialect's placeholders for dates. Nobody is logged in for `<<USER>>`.
    fn default(&self) -> Option<String> {
        let text = self.exactly("defaultvalue").replace("<<USER>>", "");
        let text = DATES.iter().fold(text, |text, (kohas, own)| text.replace(kohas, own));
        Some(text).filter(|text| !text.is_empty())
    }

    /// What both a field and a subfield have.
    fn definition(&self, is_enforced: bool) -> Result<Value, String> {
        let is_mandatory = self.flag("mandatory")? && is_enforced;
        let mut definition =
            json!({"mandatory": is_mandatory, "repeatable": self.flag("repeatable")?});
        if let Some(label) =
            ["liblibrarian", "libopac"].map(|it| self.get(it)).iter().find(|it| !it.is_empty())
        {
            definition["label"] = (*label).into();
        }
        Ok(definition)
    }

    fn fault(&self, cause: String) -> String {
        format!("line {}: {cause}", self.line)
    }
}

pub fn read(path: &Path, text: &str) -> Result<Source, Problem> {
    let in_file = |cause: String| Problem::in_file(path.display(), cause);
    let [tags, subfields] =
        tables(&text.replace("\r\n", "\n").replace('\r', "\n")).map_err(in_file)?;
    let flavour = flavour_of(&tags);
    let code = code_of(path, tags.iter().chain(&subfields)).map_err(in_file)?;
    let mut draft = Draft::new(flavour);
    tags.iter().try_for_each(|entry| draft.add_field(entry)).map_err(in_file)?;
    subfields.iter().try_for_each(|entry| draft.add_subfield(entry)).map_err(in_file)?;
    let (mut root, framework) = draft.finish();
    root["description"] = match &code {
        Some(code) => format!("Koha's framework {code}").into(),
        None => "Koha's default framework".into(),
    };
    Ok(Source {
        name: code.unwrap_or(flavour.name().into()),
        path: path.display().to_string(),
        dialect: Dialect::Own,
        built_in: false,
        root,
        framework: Some(Arc::new(framework)),
    })
}

/// The tags and the subfields.
fn tables(text: &str) -> Result<[Vec<Definition>; 2], String> {
    // A spreadsheet may have a title above the first heading.
    let is_heading = |line: &str| line.to_lowercase().contains(TAG);
    let above: Vec<_> = text.split_inclusive('\n').take_while(|line| !is_heading(line)).collect();
    let text = &text[above.iter().map(|line| line.len()).sum()..];
    let heading = text.lines().next().unwrap_or_default();
    let delimiter = ['|', '\t', ';', ','].into_iter().max_by_key(|it| heading.matches(*it).count());
    let rows = csv::rows(text, above.len() + 1, delimiter.unwrap_or(','))
        .map_err(|line| format!("line {line}: a quotation mark is never closed"))?;
    let is_divider = |cell: &str| cell.starts_with("#-#");
    let (mut tables, mut columns) = ([Vec::new(), Vec::new()], Vec::new());
    for mut row in rows {
        let (line, cells) = (row.line, &row.cells);
        if cells.iter().map(|cell| cell.trim()).find(|it| !it.is_empty()).is_none_or(is_divider) {
            continue;
        }
        let names: Vec<_> = cells.iter().map(|cell| cell.trim().to_lowercase()).collect();
        if names.iter().any(|name| name == TAG) {
            let lacks = |wanted: &&str| names.iter().all(|name| name != wanted);
            if let Some(column) = ["repeatable", "mandatory"].into_iter().find(lacks) {
                return Err(format!("line {line}: the heading has no column {column}"));
            }
            columns = names;
            continue;
        }
        if row.cells.len() > columns.len() {
            row.split_as_koha_joins(columns.len());
        }
        if row.cells.iter().skip(columns.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(format!("line {line} has more values than its heading has columns"));
        }
        let entry = Definition { line, cells: columns.iter().cloned().zip(row.cells).collect() };
        let is_subfield = columns.iter().any(|name| name == CODE);
        // Koha's forms let a row be saved without a tag or a code. It describes nothing.
        let is_blank = entry.get(TAG).is_empty() || (is_subfield && entry.get(CODE).is_empty());
        if !is_blank {
            tables[usize::from(is_subfield)].push(entry);
        }
    }
    if tables.iter().any(Vec::is_empty) {
        return Err(format!("a framework has a table of tags, and then one with a column {CODE}"));
    }
    Ok(tables)
}

/// The file does not say, but the tag of the title does.
fn flavour_of(tags: &[Definition]) -> Flavour {
    let has = |tag| tags.iter().any(|entry| entry.get(TAG) == tag);
    if has("200") && !has("245") { Flavour::Unimarc } else { Flavour::Marc21 }
}

/// `None` for the default framework. Without a column for it, Koha's name for the file gives it.
fn code_of<'a>(
    path: &Path,
    entries: impl Iterator<Item = &'a Definition>,
) -> Result<Option<String>, String> {
    const COLUMN: &str = "frameworkcode";
    let mut entries = entries.filter(|entry| entry.cells.contains_key(COLUMN));
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let code = entries.next().map_or(stem.trim_start_matches("export_"), |it| it.get(COLUMN));
    if let Some(other) = entries.find(|entry| ![code, ""].contains(&entry.get(COLUMN))) {
        let (code, second) = (quoted(code), quoted(other.get(COLUMN)));
        return Err(other.fault(format!(
            "{second} is a second framework beside {code}; give each its own file"
        )));
    }
    Ok(Some(code)
        .filter(|code| !code.is_empty() && !code.eq_ignore_ascii_case("default"))
        .map(Into::into))
}

struct Draft {
    flavour: Flavour,
    root: Value,
    framework: Framework,
    /// For each field that the template offers, the codes that it offers.
    template: BTreeMap<String, String>,
}

impl Draft {
    fn new(flavour: Flavour) -> Self {
        let root = json!({"extends": flavour.name(), "fields": {}});
        Self { flavour, root, framework: Framework::default(), template: BTreeMap::new() }
    }

    fn is_item(&self, tag: &str) -> bool {
        tag == "952" || (self.flavour == Flavour::Unimarc && tag == "995")
    }

    /// Whether a save in Koha writes the field, so that no client has to send it.
    fn is_stamp(&self, tag: &str) -> bool {
        ["005", "999"].contains(&tag)
            || (self.flavour == Flavour::Unimarc && ["001", "090"].contains(&tag))
    }

    fn add_field(&mut self, entry: &Definition) -> Result<(), String> {
        let tag = entry.tag()?;
        if entry.flag("mandatory")? {
            self.framework.mandatory_tags.push(tag.as_str().into());
        }
        if tag == LEADER {
            return Ok(());
        }
        // Koha keeps items apart from the record, which may have any number of them.
        let mut field = entry.definition(!self.is_stamp(&tag) && !self.is_item(&tag))?;
        if self.is_item(&tag) {
            field["repeatable"] = true.into();
        }
        let indicator = |column| entry.get(column).chars().find(char::is_ascii_alphanumeric);
        let indicators = ["ind1_defaultvalue", "ind2_defaultvalue"].map(indicator);
        if indicators != [None, None] {
            field["indicators"] = String::from_iter(indicators.map(|it| it.unwrap_or(' '))).into();
        }
        self.root["fields"][&tag] = field;
        Ok(())
    }

    fn add_subfield(&mut self, entry: &Definition) -> Result<(), String> {
        let (tag, code, default) = (entry.tag()?, entry.get(CODE), entry.default());
        if code_char(code).is_none() {
            return Err(entry.fault(format!("{} is not a subfield code", quoted(code))));
        }
        if tag == LEADER {
            if let Some(leader) = default.filter(|text| leader::is_sound(text)) {
                self.root["leader"] = leader.into();
            }
            return Ok(());
        }
        let is_mandatory = entry.flag("mandatory")?;
        // An editor asks for the item type by itself.
        let is_item_type = match entry.get("kohafield") {
            "" => (tag.as_str(), code) == ("942", "c"),
            mapped => mapped == "biblioitems.itemtype",
        };
        let place = (tag.as_str().into(), code.into());
        if is_item_type && !entry.get("kohafield").is_empty() {
            self.framework.item_type = Some(place);
        } else if is_mandatory && code != WHOLE && !is_item_type {
            self.framework.mandatory_subfields.push(place);
        }
        // Koha ignores a subfield that is on no tab.
        let is_in_use = entry.get("tab") != "-1" && !self.is_stamp(&tag);
        let is_offered = is_in_use
            && !self.is_item(&tag)
            && (is_mandatory || default.is_some() || self.is_usual(&tag, code));
        // Koha's default framework asks for the home library's name in 995 $a, beside its code. An
        // item that is posted as JSON has no property for that.
        let is_free_text = (tag.as_str(), code, entry.get("kohafield")) == ("995", "a", "");
        let Some(field) = self.root["fields"].get_mut(&tag) else { return Ok(()) };
        let defined = match (tag.starts_with("00"), code == WHOLE) {
            (true, true) => field,
            (false, false) => {
                if is_mandatory && is_in_use {
                    field["free"] = false.into();
                }
                field[code] = entry.definition(is_in_use && !is_free_text)?;
                &mut field[code]
            }
            _ => return Ok(()),
        };
        if let Some(default) = default {
            defined["default"] = default.into();
        }
        if is_offered {
            self.template.entry(tag).or_default().push_str(code.trim_matches('@'));
        }
        Ok(())
    }

    /// Whether nearly every record has the subfield.
    fn is_usual(&self, tag: &str, code: &str) -> bool {
        let usual: &[&str] = match self.flavour {
            Flavour::Unimarc => &["200af", "210acd", "215a", "700ab"],
            _ => &["100a", "245abc", "260abc", "300a"],
        };
        usual.iter().any(|place| place.strip_prefix(tag).is_some_and(|codes| codes.contains(code)))
    }

    fn finish(mut self) -> (Value, Framework) {
        let offered = self.template.into_iter().map(|(tag, codes)| tag + &codes);
        self.root["template"] = offered.collect();
        (self.root, self.framework)
    }
}
