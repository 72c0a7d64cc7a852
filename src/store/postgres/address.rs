//! A `postgres://` URL. No message from here quotes it, because it may hold a password.

use std::error::Error;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::tls;

const EXAMPLE: &str = "postgres://USER:PASSWORD@HOST:PORT/DATABASE";
/// Often enough that a firewall does not forget an idle connection.
const KEEPALIVE: Duration = Duration::from_secs(15);

pub struct Address {
    pub(super) config: Config,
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
        let (mut tls, mut others) = (tls::Options::default(), Vec::new());
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            match tls.option(name) {
                Some(option) => {
                    *option = Some(percent_decode_str(value).decode_utf8_lossy().into_owned());
                }
                None => others.push(pair),
            }
        }
        let mut config = Config::from_str(&format!("{place}?{}", others.join("&")))
            .map_err(|error| error.source().unwrap_or(&error).to_string())?;
        if config.get_hosts().is_empty() {
            return Err(format!("it names no host; write it as {EXAMPLE}"));
        }
        let (mode, tls) = tls.connector()?;
        config.ssl_mode(mode);
        fill_in(&mut config);
        Ok(Self { config, tls })
    }
}

fn fill_in(config: &mut Config) {
    if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
        config.password(password);
    }
    if config.get_application_name().is_none() {
        config.application_name("marcsmith");
    }
    if config.get_hosts().len() > 1 {
        // A host that is silent must leave time for the next, and a standby is of no use.
        let each = config.get_connect_timeout().copied().unwrap_or(Duration::from_secs(1));
        config.connect_timeout(each).target_session_attrs(TargetSessionAttrs::ReadWrite);
    }
    config.keepalives_idle(config.get_keepalives_idle().min(KEEPALIVE));
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { config, .. } = self;
        let ports = config.get_ports();
        let host = |(index, host): (usize, &Host)| match host {
            Host::Tcp(name) => {
                format!("{name}:{}", ports.get(index).or(ports.first()).unwrap_or(&5432))
            }
            Host::Unix(folder) => folder.display().to_string(),
        };
        let hosts: Vec<_> = config.get_hosts().iter().enumerate().map(host).collect();
        let name = config.get_dbname().or(config.get_user()).unwrap_or("of this user");
        write!(out, "the PostgreSQL database {name} at {}", hosts.join(", "))
    }
}
