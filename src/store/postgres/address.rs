//! A `postgres://` URL. No message from here quotes it, because it may hold a password.

use std::error::Error;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{parameters, tls};

const EXAMPLE: &str = "postgres://USER:PASSWORD@HOST:PORT/DATABASE";
/// Often enough that a firewall does not forget an idle connection.
const KEEPALIVE: Duration = Duration::from_secs(15);

pub struct Address {
    /// The same settings for each host, in the order in which they are tried.
    pub(super) hosts: Vec<Config>,
    pub(super) tls: MakeRustlsConnect,
}

impl FromStr for Address {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let url = url.trim();
        if !url.starts_with("postgres://") && !url.starts_with("postgresql://") {
            return Err(format!("write it as {EXAMPLE}"));
        }
        let (place, query) = url.split_once('?').unwrap_or((url, ""));
        // Read the wrong way, a piece of the password would be shown as the host.
        if query.contains('@') || place.matches('@').count() > 1 {
            return Err("write @ as %40 and ? as %3F in a name or a password".into());
        }
        let (mut tls, mut passfile) = (tls::Options::default(), None);
        let (mut places, mut others) = (Vec::new(), Vec::new());
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            let decoded = || Some(percent_decode_str(value).decode_utf8_lossy().into_owned());
            match (tls.option(name), name) {
                (Some(option), _) => *option = decoded(),
                (None, "passfile") => passfile = decoded(),
                (None, "host" | "hostaddr" | "port") => {
                    places.extend(value.split(',').map(|one| format!("{name}={one}")));
                }
                (None, _) => others.extend(parameters::translate(name, value)),
            }
        }
        let parse = |place: &str, pairs: &[String]| {
            Config::from_str(&format!("{place}?{}", pairs.join("&")))
                .map_err(|error| error.source().unwrap_or(&error).to_string())
        };
        let (listed, mut shared) = (parse(place, &places)?, parse(&without_hosts(place), &others)?);
        let (mode, tls) = tls.connector()?;
        let idle = KEEPALIVE.min(shared.get_keepalives_idle());
        shared.ssl_mode(mode).keepalives_idle(idle);
        let count = listed.get_hosts().len().max(listed.get_hostaddrs().len());
        if count == 0 {
            return Err(format!("it names no host; write it as {EXAMPLE}"));
        } else if count > 1 {
            shared.target_session_attrs(TargetSessionAttrs::ReadWrite);
        }
        if shared.get_application_name().is_none() {
            shared.application_name("marcsmith");
        }
        let hosts = (0..count).map(|at| for_host(shared.clone(), &listed, at, passfile.as_deref()));
        Ok(Self { hosts: hosts.collect::<Result<_, _>>()?, tls })
    }
}

fn without_hosts(place: &str) -> String {
    let start = place.find('@').map_or_else(|| place.find("//").unwrap_or(0) + 2, |at| at + 1);
    let end = place[start..].find('/').map_or(place.len(), |length| start + length);
    [&place[..start], &place[end..]].concat()
}

/// Adds one of the listed hosts, and its password if the URL has none.
fn for_host(
    mut config: Config,
    listed: &Config,
    index: usize,
    passfile: Option<&str>,
) -> Result<Config, String> {
    let (ports, address) = (listed.get_ports(), listed.get_hostaddrs().get(index));
    let port = *ports.get(index).or(ports.first()).unwrap_or(&5432);
    let host = listed.get_hosts().get(index).map(host_name).or(address.map(ToString::to_string));
    let host = host.unwrap_or_default();
    config.host(&host).port(port);
    if let Some(address) = address {
        config.hostaddr(*address);
    }
    let passfile = passfile.map(String::from).or_else(|| std::env::var("PGPASSFILE").ok());
    let password = match (config.get_password(), std::env::var("PGPASSWORD"), passfile) {
        (None, Ok(password), _) => Some(password),
        (None, _, Some(path)) => {
            let file = std::fs::read_to_string(&path)
                .map_err(|cause| format!("cannot read the passfile {path}: {cause}"))?;
            let user = config.get_user().unwrap_or_default();
            let database = config.get_dbname().unwrap_or(user);
            parameters::password_in(&file, [&host, &port.to_string(), database, user])
        }
        _ => None,
    };
    if let Some(password) = password {
        config.password(password);
    }
    Ok(config)
}

fn host_name(host: &Host) -> String {
    match host {
        Host::Tcp(name) => name.clone(),
        Host::Unix(folder) => folder.display().to_string(),
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |config: &Config| match &config.get_hosts()[0] {
            Host::Tcp(name) => format!("{name}:{}", config.get_ports()[0]),
            folder => host_name(folder),
        };
        let (hosts, first) = (Vec::from_iter(self.hosts.iter().map(place)), &self.hosts[0]);
        let name = first.get_dbname().or(first.get_user()).unwrap_or("of this user");
        write!(out, "the PostgreSQL database {name} at {}", hosts.join(", "))
    }
}
