//! `marcsmith schema`: list, show and check schemas.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Subcommand;

use super::input::is_closed_pipe;
use crate::messages::Language::English;
use crate::schema::{self, FieldDef, LoadError, Rule, Schema, Schemas, Severity, SubfieldDef};

const EXAMPLES: &str = "\
Examples:
  marcsmith schema list
  marcsmith schema show bog
  marcsmith schema show ph-bog --schemas templates --toml > ph-bog.toml
  marcsmith schema check templates my-schemas";

/// List, show and check schemas
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// List every schema, with its flavour and description
    List {
        #[command(flatten)]
        folders: SchemaFolders,
    },
    /// Show a schema's fields, code lists and rules
    Show {
        /// The schema, as `schema list` names it
        name: String,
        /// Print it as a schema file in marcsmith's format
        #[arg(long)]
        toml: bool,
        #[command(flatten)]
        folders: SchemaFolders,
    },
    /// Look for faults in schema files; exit with 1 if there are errors
    Check {
        /// Folders of TOML schemas, DBC's JSON templates or Koha's frameworks, in the order that `--schemas` would have
        #[arg(value_name = "DIR", required = true)]
        dirs: Vec<PathBuf>,
    },
}

#[derive(Debug, Clone, Default, clap::Args)]
pub struct SchemaFolders {
    /// Also read the TOML schemas and DBC JSON templates in this folder and below it; may be
    /// repeated, and a later folder's name hides an earlier one's
    #[arg(long, value_name = "DIR")]
    pub schemas: Vec<PathBuf>,
}

impl SchemaFolders {
    pub fn load(&self) -> Result<Schemas, LoadError> {
        Schemas::load(&self.schemas)
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let only_prints = !matches!(args.action, Action::Check { .. });
    match act(args.action) {
        Err(error) if only_prints && is_closed_pipe(&error) => Ok(ExitCode::SUCCESS),
        outcome => outcome,
    }
}

fn act(action: Action) -> anyhow::Result<ExitCode> {
    let mut out = BufWriter::new(io::stdout().lock());
    let mut sound = true;
    match action {
        Action::List { folders } => list(&mut out, &folders.load()?)?,
        Action::Show { name, toml: true, folders } => {
            out.write_all(folders.load()?.find(&name)?.to_toml().as_bytes())?;
        }
        Action::Show { name, toml: false, folders } => {
            show(&mut out, folders.load()?.find(&name)?)?
        }
        Action::Check { dirs } => sound = check(&mut out, &dirs)?,
    }
    out.flush()?;
    Ok(if sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn list(out: &mut impl Write, schemas: &Schemas) -> io::Result<()> {
    let offered = schemas.offered(None);
    let width = offered.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    for (name, schema) in offered {
        write!(out, "{name:width$}  {:8}  ", schema.flavour.to_string())?;
        if name == schema.name {
            writeln!(out, "{}", schema.description(English))?;
        } else {
            writeln!(out, "Another name for {}", schema.name)?;
        }
    }
    Ok(())
}

fn check(out: &mut impl Write, dirs: &[PathBuf]) -> anyhow::Result<bool> {
    if let Some(dir) = dirs.iter().find(|dir| !dir.is_dir()) {
        anyhow::bail!("{} is not a folder", dir.display());
    }
    let mut problems = schema::lint(dirs);
    problems.sort_by_key(|problem| problem.severity);
    for problem in &problems {
        writeln!(out, "{}: {problem}", problem.severity)?;
    }
    let warnings = problems.partition_point(|problem| problem.severity == Severity::Warning);
    let errors = problems.len() - warnings;
    writeln!(
        out,
        "{}, {}",
        schema::counted(errors, "error"),
        schema::counted(warnings, "warning")
    )?;
    Ok(errors == 0)
}

fn show(out: &mut impl Write, schema: &Schema) -> io::Result<()> {
    writeln!(out, "{} ({}): {}", schema.name, schema.flavour, schema.description(English))?;
    if !schema.strict {
        writeln!(out, "  Only what is mandatory is an error; other faults are warnings.")?;
    }
    if !schema.draws_number() {
        writeln!(out, "  A new record gets no number.")?;
    }
    show_rules(out, "  ", &schema.rules)?;
    schema.fields().try_for_each(|field| show_field(out, field, schema.flavour.subfield_sign()))
}

fn show_field(out: &mut impl Write, field: &FieldDef, sign: char) -> io::Result<()> {
    let heading = heading(&field.tag, field.label(English), field.mandatory, field.repeatable);
    writeln!(out, "\n{heading}")?;
    if field.free {
        writeln!(out, "    Any subfield is allowed.")?;
    }
    for (which, allowed) in ["First", "Second"].iter().zip(&field.allowed_indicators) {
        if let Some(allowed) = allowed {
            writeln!(out, "    {which} indicator: {}", allowed.replace(' ', "#"))?;
        }
    }
    show_rules(out, "    ", &field.rules)?;
    field.subfields.iter().try_for_each(|subfield| show_subfield(out, subfield, sign))
}

fn show_subfield(out: &mut impl Write, subfield: &SubfieldDef, sign: char) -> io::Result<()> {
    const INDENT: &str = "       ";
    let SubfieldDef { code, mandatory, repeatable, .. } = subfield;
    let label = subfield.label(English);
    writeln!(out, "    {}", heading(&format!("{sign}{code}"), label, *mandatory, *repeatable))?;
    match &subfield.values {
        Some(list) if list.is_short() => {
            for (code, label) in list.iter() {
                writeln!(out, "{INDENT}{}", format!("{code}  {label}").trim_end())?;
            }
        }
        Some(list) => writeln!(out, "{INDENT}The value must be {}.", list.summary())?,
        None => {}
    }
    show_rules(out, INDENT, &subfield.rules)
}

fn heading(name: &str, label: &str, mandatory: bool, repeatable: bool) -> String {
    let occurrence = match (mandatory, repeatable) {
        (true, true) => " (mandatory)",
        (true, false) => " (mandatory, not repeatable)",
        (false, false) => " (not repeatable)",
        (false, true) => "",
    };
    format!("{name} {label}").trim_end().to_owned() + occurrence
}

fn show_rules(out: &mut impl Write, indent: &str, rules: &[Rule]) -> io::Result<()> {
    rules.iter().try_for_each(|rule| {
        let mild = rule.severity() == Some(Severity::Warning);
        writeln!(out, "{indent}{}{}", rule.describe(), if mild { " (warning)" } else { "" })
    })
}
