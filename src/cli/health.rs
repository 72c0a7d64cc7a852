//! `marcsmith health`, for a container that has no other program to make a request with.

use std::io::{self, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;

const TIMEOUT: Duration = Duration::from_secs(5);
const LONGEST_REPLY: u64 = 4096;

/// Ask a server on this machine for /healthz; exit with 1 unless it is serving
#[derive(clap::Args)]
#[command(after_help = "Example:\n  marcsmith health --listen 0.0.0.0:8080")]
pub struct Args {
    /// The address that the server was given
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    listen: SocketAddr,
}

pub fn run(Args { mut listen }: Args) -> Result<ExitCode> {
    match listen.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => listen.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => listen.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    let (verdict, code) = match ask(listen) {
        Ok(reply) if is_serving(&reply) => ("is serving".into(), ExitCode::SUCCESS),
        Ok(reply) => {
            let reply = String::from_utf8_lossy(&reply);
            (format!("answers {:?}", reply.lines().next().unwrap_or_default()), ExitCode::FAILURE)
        }
        Err(cause) => (format!("does not answer: {cause}"), ExitCode::FAILURE),
    };
    writeln!(io::stdout(), "{listen} {verdict}")?;
    Ok(code)
}

/// A server with TLS says so in plain HTTP, which shows just as well that it is serving.
fn is_serving(reply: &[u8]) -> bool {
    reply.starts_with(b"HTTP/1.1 200 ") || reply.ends_with(b"use https://\n")
}

fn ask(address: SocketAddr) -> io::Result<Vec<u8>> {
    let mut stream = TcpStream::connect_timeout(&address, TIMEOUT)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    let request = format!("GET /healthz HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n");
    stream.write_all(request.as_bytes())?;
    let mut reply = Vec::new();
    stream.take(LONGEST_REPLY).read_to_end(&mut reply)?;
    Ok(reply)
}
