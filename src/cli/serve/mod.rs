mod fixtures;
mod signals;

use std::io::{ErrorKind, Write};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use clap::value_parser;
use tokio::net::{TcpListener, TcpSocket};
use tracing::level_filters::LevelFilter;

use super::config::{Config, Network};
use super::control;
use super::schema::SchemaFolders;
use super::site::{Site, StoreFlags};
use crate::catalog::{Policy, UpdateRules};
use crate::faust::NumberRange;
use crate::http::{BUILD_PATH, Settings, UPDATE_PATH, cors};
use crate::messages::Language;
use crate::schema::Schemas;
use crate::server::{self, Limits, Options, Tls, log};
use crate::store::{Environment, Store};
use fixtures::Fixtures;

const DRAW_LIMIT: u32 = 10_000;
/// Open files that are kept back from connections, for the store and the index.
const SPARE_FILES: u64 = 256;

/// Run the server
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  marcsmith serve
  marcsmith serve --ephemeral --listen 127.0.0.1:0
  marcsmith serve --environment production --data /var/lib/marcsmith --faust-range 52000000..52999999")]
pub struct Args {
    /// The address to listen on. Port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = socket_address)]
    listen: SocketAddr,
    #[command(flatten)]
    store: StoreFlags,
    /// Keep everything in memory, and forget it at the stop (test only)
    #[arg(long, conflicts_with_all = ["data", "database_url"])]
    ephemeral: bool,
    /// Load this folder's records and logins into an empty store, which /_test/reset may then wipe
    #[arg(long, value_name = "DIR")]
    fixtures: Option<PathBuf>,
    #[command(flatten)]
    folders: SchemaFolders,
    /// The numbers to issue, check digit and both ends included [default in test: 10000000..999999999]
    #[arg(long, value_name = "FIRST..LAST")]
    faust_range: Option<NumberRange>,
    /// Numbers that one library may draw in an hour, or 0 for any [default: 0 in test, else 10000]
    #[arg(long, value_name = "N")]
    draw_limit: Option<u32>,
    /// Which rules decide who may change a danMARC2 record, and what a save does to others
    #[arg(long, value_name = "RULES", default_value = "own")]
    update_rules: UpdateRules,
    /// The address that clients use, when a proxy stands in front
    #[arg(long, value_name = "URL", value_parser = public_url)]
    public_url: Option<String>,
    /// A proxy, or a network of them, whose Forwarded and X-Forwarded-* headers count. May be repeated
    #[arg(long, value_name = "NETWORK", value_parser = |text: &str| Network::try_from(text.to_owned()))]
    trusted_proxy: Vec<Network>,
    /// A site whose pages may call the services from a browser, or * for any. May be repeated
    #[arg(long, value_name = "ORIGIN")]
    cors_origin: Vec<cors::Origin>,
    /// Speak TLS, with this certificate and its chain in PEM. SIGHUP reads it again
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key in PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Switch on the controls under /_test/ in staging, for admins. In test they are always on
    #[arg(long)]
    test_controls: bool,
    /// Answer `maintenance` at /svc/, and refuse saves at every door
    #[arg(long)]
    maintenance: bool,
    /// The language of findings and refusals, unless Accept-Language or the library's own says otherwise
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    language: Language,
    /// Let SRU, the public REST routes and the record pages be read without a login, as in test
    #[arg(long)]
    public_reading: bool,
    /// How long a session may lie unused
    #[arg(long, value_name = "SECONDS", default_value_t = 8 * 3600, value_parser = value_parser!(u32).range(1..))]
    session_timeout: u32,
    /// Connections at a time. Further ones wait their turn
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = value_parser!(u32).range(1..1_000_000))]
    max_connections: u32,
    /// How long a connection may take to send a request's headers, or lie idle
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    header_timeout: u32,
    /// How long a request's body may take to arrive, or a reply may lie unread
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
    body_timeout: u32,
    /// How long a search, a list or an export may take, its wait for a thread included
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = fractional_seconds)]
    search_timeout: Duration,
    /// The memory that large requests and replies share. Past it they get 503
    #[arg(long, value_name = "MIB", default_value_t = 256, value_parser = value_parser!(u32).range(16..))]
    request_memory: u32,
    /// How long a stop waits for the requests in flight
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    stop_timeout: u32,
    /// How the log on standard error is written
    #[arg(long, default_value = "text")]
    log_format: log::Format,
    /// One of off, error, warn and info. At info, each request is a line
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    let environment = args.check()?;
    let site = args.site(environment, config)?;
    let options = args.options()?;
    let fixtures = args.fixtures.as_deref().map(Fixtures::find).transpose()?;
    let _log = log::start(args.log_format, args.log_level);
    site.policy.unknown_rights(&site.schemas).iter().for_each(|it| tracing::warn!("{it}"));
    let runtime = tokio::runtime::Runtime::new()?;
    let entered = runtime.enter();
    // Before the store is opened, so that a start that fails leaves nothing behind.
    let listener = bind(args.listen)?;
    let (stop, hangups) = (signals::stop()?, signals::Hangups::catch()?);
    let (store, folder, place) = args.open_store(environment)?;
    let app = Arc::new(site.open(store, args.store.index_home(folder, args.ephemeral))?);
    app.catalog.finish_reset()?;
    if let Some(fixtures) = fixtures.or_else(|| args.ephemeral.then(Fixtures::default)) {
        fixtures.install(&app)?;
    }
    app.catalog.follow_store()?;
    if let Some(folder) = folder {
        runtime.spawn(control::Listener::bind(folder)?.serve(app.clone()));
    }
    runtime.spawn(hangups.reload(app.clone(), args.folders.schemas.clone(), options.tls.clone()));
    let scheme = if options.tls.is_some() { "https" } else { "http" };
    let own = format!("{scheme}://{}", listener.local_addr()?);
    announce(environment, &own, args.public_url.as_deref(), &place);
    drop(entered);

    runtime.block_on(server::serve(app.clone(), listener, options, stop));
    app.catalog.index().close();
    runtime.shutdown_timeout(Duration::from_secs(1));
    app.catalog.close().context("the unissued numbers could not be given back to the roll")?;
    tracing::info!("stopped");
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn check(&self) -> Result<Environment> {
        let environment = self.store.environment.unwrap_or(Environment::Test);
        if self.store.environment.is_none() && !self.listen.ip().to_canonical().is_loopback() {
            bail!(
                "{} can be reached from other machines, and test has well-known logins; state --environment to listen there",
                self.listen
            );
        }
        if environment == Environment::Production && self.test_controls {
            bail!("production has no test controls; leave out --test-controls");
        }
        if self.fixtures.is_some() {
            if environment == Environment::Production {
                bail!(
                    "production refuses --fixtures, which make a store disposable; use `marcsmith import`"
                );
            }
            if self.store.database()?.is_some() {
                bail!(
                    "fixtures do not go into PostgreSQL, which other servers may share; use --data or --ephemeral"
                );
            }
        }
        if environment != Environment::Test {
            if self.ephemeral {
                bail!(
                    "{environment} refuses --ephemeral, which would issue the same numbers again at each start; use --data"
                );
            }
            if self.store.database()?.is_none() {
                self.store.folder()?;
            }
            if self.faust_range.is_none() {
                bail!(
                    "{environment} needs --faust-range FIRST..LAST, because real FAUST numbers are allotted"
                );
            }
        }
        Ok(environment)
    }

    /// The store, its data folder if it has one, and its place in words.
    fn open_store(&self, environment: Environment) -> Result<(Store, Option<&Path>, String)> {
        if self.ephemeral {
            return Ok((Store::ephemeral()?, None, "in memory only".into()));
        }
        if let Some(address) = self.store.database()? {
            let place = format!("in {address}");
            return Ok((Store::in_database(address, Some(environment), true)?, None, place));
        }
        let folder = self.store.folder()?;
        let place = format!("in {}", folder.display());
        Ok((Store::in_folder(folder, Some(environment))?, Some(folder), place))
    }

    fn site(&self, environment: Environment, config: &Config) -> Result<Site> {
        let draw_limit = self.draw_limit.unwrap_or(if environment == Environment::Test {
            0
        } else {
            DRAW_LIMIT
        });
        let policy = Policy {
            draw_limit,
            maintenance: self.maintenance,
            language: self.language,
            public_reading: self.public_reading,
            update_rules: self.update_rules,
            unnamed_are_public: environment == Environment::Test,
            ..config.policy()
        };
        // On a thread that ends, so that the 4 MB which parsing frees do not stay resident.
        let load = || Schemas::load(&self.folders.schemas);
        let schemas = std::thread::scope(|scope| scope.spawn(load).join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        policy.check(&schemas).map_err(anyhow::Error::msg)?;
        Ok(Site {
            schemas,
            range: Some(self.faust_range.unwrap_or(NumberRange::TEST)),
            policy,
            settings: Settings {
                public_url: self.public_url.clone(),
                cors_origins: self.cors_origin.clone(),
                item_types: config.item_types(),
                library_names: config.library_names.clone(),
                oai: config.oai.clone(),
                test_controls: self.test_controls || environment == Environment::Test,
            },
            session_idle: seconds(self.session_timeout),
        })
    }

    fn options(&self) -> Result<Options> {
        let files = self.tls_cert.as_deref().zip(self.tls_key.as_deref());
        let tls = files.map(|(certificate, key)| Tls::load(certificate, key)).transpose()?;
        Ok(Options {
            limits: self.limits(),
            tls: tls.map(Arc::new),
            proxies: self.trusted_proxy.iter().map(|network| network.0).collect(),
        })
    }

    fn limits(&self) -> Limits {
        let wanted = u64::from(self.max_connections) + SPARE_FILES;
        let files = rlimit::increase_nofile_limit(wanted).unwrap_or(wanted).min(wanted);
        Limits {
            connections: files.saturating_sub(SPARE_FILES).max(1) as u32,
            header_timeout: seconds(self.header_timeout),
            body_timeout: seconds(self.body_timeout),
            search_timeout: self.search_timeout,
            request_memory: (self.request_memory as usize) << 20,
            stop_timeout: seconds(self.stop_timeout),
        }
    }
}

fn seconds(count: u32) -> Duration {
    Duration::from_secs(count.into())
}

fn fractional_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("write a number of seconds above 0, such as 30 or 0.5")
}

fn socket_address(text: &str) -> Result<SocketAddr, &'static str> {
    let first =
        text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    first.ok_or("write a host and a port, such as 127.0.0.1:8080")
}

fn public_url(text: &str) -> Result<String, &'static str> {
    let url = text.parse::<hyper::Uri>().ok();
    let url = url.filter(|url| {
        matches!(url.scheme_str(), Some("http" | "https")) && !text.contains(['?', '#', '@'])
    });
    url.map(|_| text.trim_end_matches('/').to_owned())
        .ok_or("write a plain http or https address, such as https://catalogue.example.org")
}

fn bind(address: SocketAddr) -> Result<TcpListener> {
    let bind = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        socket.listen(1024)
    };
    bind().map_err(|error| match error.kind() {
        ErrorKind::AddrInUse => anyhow!("the address {address} is already in use; stop what is listening there, or choose another port with --listen"),
        _ => anyhow!("cannot listen on {address}: {error}"),
    })
}

fn announce(environment: Environment, own: &str, public_url: Option<&str>, place: &str) {
    let base = public_url.unwrap_or(own);
    let lines = format!(
        "marcsmith is serving the {environment} environment on {own} with its data {place}\n  \
         build WSDL   {base}{BUILD_PATH}?wsdl\n  \
         update WSDL  {base}{UPDATE_PATH}?wsdl\n  \
         a request to paste is on the home page, {base}/\n"
    );
    // Whoever started the server may have stopped listening.
    std::io::stdout().write_all(lines.as_bytes()).ok();
}
