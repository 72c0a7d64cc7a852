//! A running server, ours or a peer's.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};

pub const MARCSMITH: &str = env!("CARGO_BIN_EXE_marcsmith");
/// `710100/api` and its password.
pub const LOGIN: &str = "Authorization: Basic NzEwMTAwL2FwaTphcGk=";

pub struct Service {
    pub child: Child,
    pub address: SocketAddr,
}

impl Service {
    /// marcsmith as a user gets it, with its log going to a file and only the range widened.
    pub fn marcsmith(data: &Path) -> Self {
        Self::start(Command::new(MARCSMITH).args(Self::flags()).arg(data))
    }

    pub fn flags() -> [&'static str; 6] {
        ["serve", "--listen", "127.0.0.1:0", "--faust-range", "10000000..999999999999", "--data"]
    }

    /// Starts a program whose first line of output has its address.
    pub fn start(command: &mut Command) -> Self {
        let mut child =
            command.stdout(Stdio::piped()).stderr(tempfile::tempfile().unwrap()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address =
            line.split_whitespace().find_map(|word| word.strip_prefix("http://")?.parse().ok());
        Self { child, address: address.unwrap_or_else(|| panic!("{command:?} did not start")) }
    }

    pub fn url(&self, target: &str) -> String {
        format!("http://{}{target}", self.address)
    }

    /// One request with a login; a POST if there is a body. Gives the status and the reply's body.
    pub fn call(&self, target: &str, body: &[u8]) -> (u16, String) {
        let method = if body.is_empty() { "GET" } else { "POST" };
        self.call_as(LOGIN, &format!("{method} {target}"), body)
    }

    pub fn call_as(&self, login: &str, line: &str, body: &[u8]) -> (u16, String) {
        let mut reply = Vec::new();
        self.exchange(login, line, body, &mut reply);
        let reply = String::from_utf8(reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// Puts the whole reply, with its head, in place of what `reply` holds.
    pub fn exchange(&self, login: &str, line: &str, body: &[u8], reply: &mut Vec<u8>) {
        let mut stream = TcpStream::connect(self.address).unwrap();
        let head = format!(
            "{line} HTTP/1.0\r\n{login}\r\nContent-Type: text/xml\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        reply.clear();
        stream.read_to_end(reply).unwrap();
    }

    /// A line of the kernel's account of the process's memory.
    pub fn megabytes(&self, line: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let figure = status.lines().find_map(|it| it.strip_prefix(line)?.split_whitespace().nth(1));
        figure.unwrap().parse::<f64>().unwrap() * 1024.0 / 1e6
    }

    pub fn peak_megabytes(&self) -> f64 {
        self.megabytes("VmHWM")
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
