use std::io::{BufRead, IsTerminal, Read};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::config::Config;
use super::job::{self, Console};
use super::site::StoreFlags;
use crate::auth::{LoginName, Role};
use crate::http::App;
use crate::store::Environment;

/// A password with fewer characters is warned of.
const SHORT_PASSWORD: usize = 8;

/// Add, change and list logins, whether or not the server is running
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  marcsmith user add 710100/netpunkt --role cataloguer --password-stdin < password.txt"
)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    store: StoreFlags,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add a login
    Add {
        #[command(flatten)]
        login: WithPassword,
        #[arg(long)]
        role: Role,
    },
    /// Give a login a new password, which ends its sessions
    Passwd(WithPassword),
    /// Give a login another role, which its sessions and tokens get at once
    #[command(after_help = "Example:\n  marcsmith user role 710100/netpunkt reader")]
    Role {
        #[arg(value_name = "LIBRARY/USER")]
        name: LoginName,
        #[arg(value_name = "ROLE", required_unless_present = "role")]
        new_role: Option<Role>,
        /// The same as ROLE, as `user add` takes it
        #[arg(long, conflicts_with = "new_role")]
        role: Option<Role>,
    },
    /// Remove a login
    Remove {
        #[arg(value_name = "LIBRARY/USER")]
        name: LoginName,
    },
    /// List the logins and their roles
    List,
}

#[derive(clap::Args)]
struct WithPassword {
    #[arg(value_name = "LIBRARY/USER")]
    name: LoginName,
    /// Read the password from the first line of standard input, instead of asking for it
    #[arg(long)]
    password_stdin: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Job {
    Add { name: LoginName, role: Role, password: String },
    Passwd { name: LoginName, password: String },
    Role { name: LoginName, role: Role },
    Remove(LoginName),
    List,
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    let job = match args.action {
        Action::Add { login, role } => {
            Job::Add { password: login.password()?, name: login.name, role }
        }
        Action::Passwd(login) => Job::Passwd { password: login.password()?, name: login.name },
        Action::Role { name, new_role, role } => {
            Job::Role { name, role: new_role.or(role).context("name the new role")? }
        }
        Action::Remove { name } => Job::Remove(name),
        Action::List => Job::List,
    };
    job::Job::User(job).perform(&args.store, &[], config)
}

impl WithPassword {
    fn password(&self) -> Result<String> {
        if self.password_stdin {
            let mut line = String::new();
            std::io::stdin()
                .lock()
                .take(4096)
                .read_line(&mut line)
                .context("cannot read the password")?;
            return Ok(line
                .trim_start_matches('\u{FEFF}')
                .trim_end_matches(['\r', '\n'])
                .to_owned());
        }
        if !std::io::stdin().is_terminal() {
            bail!("there is no terminal to ask for the password on; pass --password-stdin");
        }
        let terminal = console::Term::stderr();
        let ask = |prompt| terminal.write_str(prompt).and_then(|()| terminal.read_secure_line());
        let password = ask("Password: ")?;
        if ask("Again: ")? != password {
            bail!("the two passwords differ");
        }
        Ok(password)
    }
}

impl Job {
    pub fn run(self, app: &App, console: &mut Console<'_>) -> Result<u8> {
        match self {
            Self::Add { name, role, password } => {
                app.auth.add_login(&name, role, &password)?;
                warn_if_short(&password, app, console)?;
                writeln!(
                    console.out,
                    "added {name} as {role} in {}",
                    app.catalog.store().identity().environment
                )?;
            }
            Self::Passwd { name, password } => {
                app.auth.set_password(&name, &password)?;
                warn_if_short(&password, app, console)?;
                writeln!(console.out, "changed the password of {name}")?;
            }
            Self::Role { name, role } => {
                app.auth.set_role(&name, role)?;
                writeln!(console.out, "{name} now has the role {role}")?;
            }
            Self::Remove(name) => {
                app.auth.remove_login(&name)?;
                writeln!(console.out, "removed {name}")?;
            }
            Self::List => {
                for (name, role) in app.auth.logins()? {
                    writeln!(console.out, "{:<24} {role}", name.to_string())?;
                }
            }
        }
        Ok(0)
    }
}

fn warn_if_short(password: &str, app: &App, console: &mut Console<'_>) -> Result<()> {
    let is_for_tests = app.catalog.store().identity().environment == Environment::Test;
    if !is_for_tests && password.chars().count() < SHORT_PASSWORD {
        writeln!(
            console.err,
            "warning: a password shorter than {SHORT_PASSWORD} characters is easily guessed; `marcsmith user passwd` sets another"
        )?;
    }
    Ok(())
}
