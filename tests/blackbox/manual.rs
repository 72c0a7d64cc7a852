//! The README, the tutorial and the help say what the program does.

use std::path::Path;
use std::process::Command;

use crate::support::{Server, assert_contains, command, output_of, run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

/// Each command in a page's `console` blocks, with the lines that it should print.
fn commands(page: &str) -> Vec<(String, Vec<&str>)> {
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match (line.strip_prefix("$ "), commands.last_mut()) {
            (Some(command), _) => commands.push((command.into(), Vec::new())),
            (None, Some((command, _))) if command.ends_with('\\') => command.extend(["\n", line]),
            (None, last) => last.unwrap().1.push(line),
        }
    }
    commands
}

/// Runs a page's commands in a fresh folder, with this build in place of what cargo would build.
/// Output must have the shown pieces in order, where `…` and a line's end stand for anything.
fn follow(name: &str, least: usize) {
    let (text, folder) = (page(name), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), folder.path().join("examples"))
        .unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_marcsmith")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let (mut server, mut followed) = (None, 0);
    for (line, shown) in commands(&text) {
        let line = line.replace("cargo run --", "marcsmith");
        let printed = if line.starts_with("marcsmith serve") {
            let mut serve = command();
            serve
                .args(line.split(' ').skip(1))
                .current_dir(&folder)
                .env("MARCSMITH_LISTEN", "127.0.0.1:0");
            server.insert(Server::from_command(&mut serve)).announcement.clone()
        } else if line.starts_with("cargo ") {
            continue;
        } else {
            let line =
                line.replace("localhost:8080", &server.as_ref().unwrap().address.to_string());
            // As long as a person takes between commands, which is what a search may lag.
            std::thread::sleep(
                std::time::Duration::from_secs(u64::from(line.contains("query="))) * 3,
            );
            let mut shell = Command::new("sh");
            output_of(
                shell
                    .args(["-c", &format!("{{ {line}\n}} 2>&1")])
                    .current_dir(&folder)
                    .env("PATH", &path)
                    .env("no_proxy", "*"),
            )
        };
        let printed =
            printed.replace(&server.as_ref().unwrap().address.to_string(), "127.0.0.1:8080");
        let mut rest = printed.as_str();
        for piece in shown.iter().flat_map(|line| line.split('…')).map(str::trim) {
            rest = rest
                .split_once(piece)
                .unwrap_or_else(|| panic!("{line}\nshould print {piece:?}, in\n{printed}"))
                .1;
        }
        followed += 1;
    }
    assert!(followed >= least, "only {followed} commands in {name}");
}

#[test]
#[ignore = "needs zeep"]
fn the_readme_works_as_written() {
    follow("README.md", 2);
    let test_command = commands(&page("README.md"))
        .into_iter()
        .find(|(line, _)| line.starts_with("cargo test"))
        .unwrap()
        .0;
    assert_contains(&page(".ci/run"), &format!("\n{test_command}\n"));
}

#[test]
#[ignore = "needs curl"]
fn the_tutorial_works_as_written() {
    follow("docs/tutorial.md", 8);
}

#[test]
#[ignore = "needs curl"]
fn the_worked_enrichment_works_as_written() {
    follow("docs/dbc-rules.md", 7);
}

#[test]
fn every_code_of_dbcs_rules_is_in_the_manual() {
    let (manual, mut found) = (page("docs/dbc-rules.md"), 0);
    for entry in Path::new(ROOT).join("src/catalog/dbc").read_dir().unwrap() {
        let source = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        for call in ["no_right(\"", "conflict(\"", " refuse(\"", "code: \""] {
            for code in source.split(call).skip(1).filter_map(|rest| rest.split('"').next()) {
                assert_contains(&manual, &format!("`{code}`"));
                found += 1;
            }
        }
    }
    assert!(found > 30, "{found}");
}

#[test]
fn every_command_has_examples_and_is_in_the_manuals() {
    let (help, man, listed) =
        (run(&["--help"]).ok().stdout, run(&["man"]).ok().stdout, page("docs/configuration.md"));
    let lines =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names: Vec<_> = lines
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(names.contains(&"serve"));
    for name in names {
        assert_contains(&run(&[name, "--help"]).ok().stdout, "Example");
        assert_contains(&man, &format!(".SH \"MARCSMITH {}\"", name.to_uppercase()));
        assert_contains(&listed, &format!("| `{name}"));
    }
    let (serve, configuration) = (run(&["serve", "-h"]).stdout, page("docs/configuration.md"));
    for flag in serve.lines().filter_map(|line| line.strip_prefix("      --")?.split(' ').next()) {
        assert_contains(&configuration, &format!("`--{flag}"));
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_contains(&run(&["completions", shell]).ok().stdout, "faust-range");
    }
}

#[test]
fn every_page_is_listed_and_every_link_leads_somewhere() {
    let names = Path::new(ROOT)
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let pages: Vec<_> =
        names.filter(|name| name.ends_with(".md")).map(|name| format!("docs/{name}")).collect();
    pages.iter().for_each(|name| assert_contains(&page("README.md"), &format!("({name})")));
    for name in pages.iter().map(String::as_str).chain(["README.md"]) {
        for link in page(name)
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                Path::new(ROOT).join(name)
            } else {
                Path::new(ROOT).join(name).with_file_name(file)
            };
            assert!(target.exists(), "{name}: {link}");
            let slug = |heading: &str| {
                heading
                    .trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(['`', '/', '\'', ',', ':', '.'], "")
            };
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{name}: {link}");
        }
    }
}
