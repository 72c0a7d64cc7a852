//! A real marcsmith server on a free port.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::{NamedTempFile, TempDir};

use super::{Call, Outcome, command, postgres, run_with_input};

pub struct Server {
    child: Child,
    pub address: SocketAddr,
    /// The first line that it printed.
    pub announcement: String,
    log: NamedTempFile,
    /// The flags that name its store.
    store: Vec<String>,
    _folder: Option<TempDir>,
}

impl Server {
    pub fn start() -> Self {
        Self::with(&[])
    }

    /// On a fresh store of its own, which is in PostgreSQL when the tests run under `.ci/postgres`.
    pub fn with(flags: &[&str]) -> Self {
        match std::env::var("MARCSMITH_TEST_DATABASE") {
            Ok(url) => Self::on_database(&postgres::fresh_schema(&url), flags),
            Err(_) => Self::on_folder(flags),
        }
    }

    /// On a fresh data folder of its own.
    pub fn on_folder(flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Self::on(folder.path(), flags);
        server._folder = Some(folder);
        server
    }

    /// With this text as its configuration file.
    pub fn configured(config: &str, flags: &[&str]) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, config).unwrap();
        Self::with(&[flags, &["--config", file.path().to_str().unwrap()]].concat())
    }

    /// On a data folder that outlives it.
    pub fn on(data: &Path, flags: &[&str]) -> Self {
        Self::on_store(["--data", data.to_str().unwrap()], flags)
    }

    pub fn on_database(url: &str, flags: &[&str]) -> Self {
        Self::on_store(["--database-url", url], flags)
    }

    pub fn on_store(store: [&str; 2], flags: &[&str]) -> Self {
        let store = store.map(String::from).to_vec();
        let mut server = Self::from_command(
            command().args(["serve", "--listen", "127.0.0.1:0"]).args(&store).args(flags),
        );
        server.store = store;
        server
    }

    /// The error is what it said as it refused to start.
    pub fn try_on(data: &Path) -> Result<Self, String> {
        let store = vec!["--data".into(), data.to_str().unwrap().into()];
        let mut server =
            Self::spawn(command().args(["serve", "--listen", "127.0.0.1:0"]).args(&store))?;
        server.store = store;
        Ok(server)
    }

    pub fn from_command(command: &mut Command) -> Self {
        Self::spawn(command).unwrap_or_else(|log| panic!("the server did not start: {log}"))
    }

    fn spawn(command: &mut Command) -> Result<Self, String> {
        let log = NamedTempFile::new().unwrap();
        let mut child =
            command.stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let mut announcement = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut announcement).unwrap();
        let address =
            announcement.split_whitespace().find_map(|word| word.split_once("://")?.1.parse().ok());
        let Some(address) = address else {
            child.wait().unwrap();
            return Err(std::fs::read_to_string(&log).unwrap());
        };
        Ok(Self { child, address, announcement, log, store: Vec::new(), _folder: None })
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn call(&self, method: &str, target: &str) -> Call {
        Call::new(self.address, method, target)
    }

    pub fn get(&self, target: &str) -> Call {
        self.call("GET", target)
    }

    /// A page as somebody who has logged in gets it. The pages know no HTTP Basic.
    pub fn page(&self, (name, password): super::Login, target: &str) -> Call {
        let query = format!("login_userid={name}&login_password={password}");
        let session = self.get(&format!("/svc/authentication?{query}")).send();
        self.get(target).header("Cookie", &session.cookie())
    }

    pub fn post(&self, target: &str) -> Call {
        self.call("POST", target)
    }

    /// Runs a command on this server's store.
    pub fn run(&self, args: &[&str], input: &[u8]) -> Outcome {
        let store = self.store.iter().map(String::as_str);
        run_with_input(&args.iter().copied().chain(store).collect::<Vec<_>>(), input)
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        let sent =
            Command::new("sh").arg("-c").arg(format!("kill -{name} {}", self.pid())).status();
        assert!(sent.unwrap().success());
    }

    /// Stops it cleanly with this signal, and returns its whole log.
    pub fn stop(mut self, signal: &str) -> String {
        self.signal(signal);
        assert!(self.child.wait().unwrap().success(), "{}", self.log());
        self.log()
    }
}

/// SIGKILL.
impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
        let log = self.log();
        assert!(std::thread::panicking() || !log.contains("panicked"), "{log}");
    }
}
