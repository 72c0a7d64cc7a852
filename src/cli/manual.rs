//! Shell completions and the man page, both made from the command line's own definition.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;

/// Print completions for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  marcsmith completions bash > ~/.local/share/bash-completion/completions/marcsmith"
)]
pub struct Completions {
    shell: clap_complete::Shell,
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  marcsmith man > ~/.local/share/man/man1/marcsmith.1")]
pub struct ManPage {}

pub fn completions(args: &Completions, mut root: Command) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut root, "marcsmith", &mut script);
    io::stdout().write_all(&script)?;
    Ok(ExitCode::SUCCESS)
}

/// One page, with a section for each command.
pub fn man_page(root: Command) -> Result<ExitCode> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    let (man, mut page) = (Man::new(root.clone()), Vec::new());
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        section(&man, &mut page)?;
    }
    write_examples(&root, &mut page)?;
    root.get_subcommands().try_for_each(|command| write_command(command, &mut page))?;
    io::stdout().write_all(&page)?;
    Ok(ExitCode::SUCCESS)
}

fn write_command(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let (man, mut sections) = (Man::new(command.clone()), Vec::new());
    for section in
        [Man::render_description_section, Man::render_synopsis_section, Man::render_options_section]
    {
        section(&man, &mut sections)?;
    }
    writeln!(page, ".SH \"{}\"", command.get_bin_name().unwrap_or_default().to_uppercase())?;
    for line in String::from_utf8_lossy(&sections).lines() {
        writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    write_examples(command, page)?;
    command.get_subcommands().try_for_each(|inner| write_command(inner, page))
}

fn write_examples(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let Some(examples) = command.get_after_help() else { return Ok(()) };
    let text = examples.to_string().replace('\\', "\\e").replace('-', "\\-").replace('\n', "\n\\&");
    writeln!(page, ".PP\n.nf\n{text}\n.fi")
}
