//! `convert`, and the readers and writers behind it.

mod charsets;
mod command;
mod dbc_json;
mod edited;
mod iso2709;
mod peers;
mod properties;
mod public_files;
mod text;
mod xml;

use crate::support::{Outcome, run_with_input};

const LEADER: &str = "00000nam a2200000 a 4500";
const FORMATS: [&str; 8] =
    ["marcxml", "marcxchange", "iso2709", "json", "line", "line-padded", "mrk", "dbc-json"];

fn convert(to: &str, flags: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    run_with_input(&[&["convert", "--to", to], flags].concat(), input.as_ref())
}

/// What `convert` made of some input, as an independent XML parser sees it.
#[derive(Debug)]
struct Converted {
    code: i32,
    messages: String,
    records: Vec<Vec<String>>,
}

fn read(input: impl AsRef<[u8]>) -> Converted {
    read_with(&[], input)
}

fn read_with(flags: &[&str], input: impl AsRef<[u8]>) -> Converted {
    let outcome = convert("marcxml", flags, input);
    assert!(!outcome.stdout.is_empty(), "{}", outcome.stderr);
    Converted { code: outcome.code, records: fields(&outcome.stdout), messages: outcome.stderr }
}

impl Converted {
    /// Asserts that nothing was skipped or warned of.
    #[track_caller]
    fn clean(self) -> Self {
        assert!(self.messages.ends_with(" 0 with warnings, 0 skipped\n"), "{}", self.messages);
        assert_eq!(self.code, 0);
        self
    }

    /// Asserts that nothing was skipped, and that a warning says this.
    #[track_caller]
    fn warns(self, warning: &str) -> Self {
        assert_eq!(self.code, 0, "{}", self.messages);
        self.says(": warning: ", warning)
    }

    #[track_caller]
    fn skips(self, cause: &str) -> Self {
        assert_eq!(self.code, 1, "{}", self.messages);
        self.says(": skipped: ", cause)
    }

    #[track_caller]
    fn says(self, kind: &str, words: &str) -> Self {
        let said = self.messages.lines().any(|line| line.contains(kind) && line.contains(words));
        assert!(said, "no {words:?} in:\n{}", self.messages);
        self
    }

    /// Every record's fields, one after another.
    fn fields(&self) -> Vec<&str> {
        self.records.iter().flatten().map(String::as_str).collect()
    }

    /// Every 245's text from its first value on.
    fn titles(&self) -> Vec<&str> {
        self.fields()
            .into_iter()
            .filter(|line| line.starts_with("245"))
            .map(|line| &line[8..])
            .collect()
    }
}

/// Each record's fields, as `001 value` and `245 10|aTitle|cMore`.
fn fields(xml: &str) -> Vec<Vec<String>> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let line = |field: roxmltree::Node| {
        let mut line = format!("{} ", field.attribute("tag")?);
        line.extend((1..=9).filter_map(|number| field.attribute(&*format!("ind{number}"))));
        if field.has_tag_name("controlfield") {
            line.extend(field.text());
        }
        for subfield in field.children().filter(|node| node.is_element()) {
            line.extend(["|", subfield.attribute("code")?, subfield.text().unwrap_or("")]);
        }
        Some(line)
    };
    let records = document.descendants().filter(|node| node.has_tag_name("record"));
    records.map(|record| record.children().filter_map(line).collect()).collect()
}

/// An ISO 2709 record with this leader/09. In the fields, `|` stands for the subfield delimiter.
fn iso(charset: char, fields: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut directory, mut data) = (String::new(), Vec::new());
    for (tag, text) in fields {
        directory += &format!("{tag}{:04}{:05}", (text.len() + 1) % 10_000, data.len() % 100_000);
        data.extend(text.iter().map(|&byte| if byte == b'|' { 0x1F } else { byte }));
        data.push(0x1E);
    }
    let base = 24 + directory.len() + 1;
    let length = (base + data.len() + 1) % 100_000;
    let head = format!("{length:05}nam {charset}22{base:05} a 4500{directory}\x1E");
    [head.as_bytes(), &data, b"\x1D"].concat()
}

fn iso_titled(charset: char, title: impl AsRef<[u8]>) -> Vec<u8> {
    iso(charset, &[("001", b"1"), ("245", &[b"10|a", title.as_ref()].concat())])
}

fn xml_record(fields: &str) -> String {
    format!("<record><leader>{LEADER}</leader>{fields}</record>")
}

fn xml_field(tag: &str, value: &str) -> String {
    format!(
        r#"<datafield tag="{tag}" ind1="1" ind2="0"><subfield code="a">{value}</subfield></datafield>"#
    )
}

fn xml_titled(title: &str) -> String {
    xml_record(&xml_field("245", title))
}

/// A collection with this between two good records.
fn xml_between(middle: &str) -> String {
    format!(
        "<collection>\n{}\n{middle}\n{}\n</collection>",
        xml_titled("First"),
        xml_titled("Last")
    )
}
