//! What trusted proxies say about the client: `Forwarded`, and the older `X-Forwarded-*`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use hyper::HeaderMap;
use hyper::header::{self, HeaderValue};
use ipnet::IpNet;

use crate::http::Request;

/// A client that cannot be told. The proxy's own address would not do, as it may have rights.
const UNKNOWN: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

/// What one proxy saw of the request that it received.
#[derive(Default)]
struct Hop {
    client: Option<IpAddr>,
    scheme: Option<String>,
    host: Option<String>,
}

/// Puts the client's address, scheme and host in the place of the proxy's.
pub fn apply(request: &mut Request, proxies: &[IpNet]) {
    let is_proxy = |address: IpAddr| proxies.iter().any(|network| network.contains(&address));
    if !is_proxy(request.peer) {
        return;
    }
    let headers = &request.head.headers;
    let (standard, older) = (standard(headers, &is_proxy), older(headers, &is_proxy));
    request.peer = match (standard.client, older.client) {
        // A proxy that writes one header passes the other on as the client forged it.
        (Some(one), Some(other)) if one != other => UNKNOWN,
        (one, other) => one.or(other).unwrap_or(request.peer),
    };
    if let Some(scheme) = older.scheme.or(standard.scheme) {
        request.secure = scheme.eq_ignore_ascii_case("https");
    }
    if let Some(host) = older.host.or(standard.host).and_then(|it| HeaderValue::try_from(it).ok()) {
        request.head.headers.insert(header::HOST, host);
    }
}

fn standard(headers: &HeaderMap, is_proxy: &impl Fn(IpAddr) -> bool) -> Hop {
    let mut outermost = Hop::default();
    for element in from_the_end(headers, "forwarded") {
        let value = |name: &str| {
            let mut pairs = element.split(';').filter_map(|pair| pair.split_once('='));
            let (_, value) = pairs.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
            Some(value.trim().trim_matches('"'))
        };
        let client = value("for").map(address);
        outermost = Hop {
            client: client.or(outermost.client),
            scheme: value("proto").map(Into::into).or(outermost.scheme),
            host: value("host").map(Into::into).or(outermost.host),
        };
        if !client.is_some_and(is_proxy) {
            break;
        }
    }
    outermost
}

fn older(headers: &HeaderMap, is_proxy: &impl Fn(IpAddr) -> bool) -> Hop {
    let clients = || from_the_end(headers, "x-forwarded-for").map(|it| address(&it));
    let hops = 1 + clients().take_while(|client| is_proxy(*client)).count();
    let outermost = |name| from_the_end(headers, name).take(hops).last();
    let own_host = headers.get(header::HOST).and_then(|host| host.to_str().ok());
    let port = outermost("x-forwarded-port").filter(|port| !matches!(port.as_str(), "80" | "443"));
    let host = outermost("x-forwarded-host").or(port.as_ref().and(own_host).map(Into::into));
    let host = host.map(|host| match port {
        Some(port) if !host.contains(':') || host.ends_with(']') => format!("{host}:{port}"),
        _ => host,
    });
    Hop { client: clients().take(hops).last(), scheme: outermost("x-forwarded-proto"), host }
}

/// Each proxy adds to the end of a list, so only the end can be believed. Quotes are not heeded: no
/// value that counts has a comma, and a client's unclosed quote must not swallow the proxy's entry.
fn from_the_end(headers: &HeaderMap, name: &'static str) -> impl Iterator<Item = String> {
    let lines = headers.get_all(name).into_iter().rev();
    let entries = lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','));
    let entries = entries.map(|entry| String::from_utf8_lossy(entry.trim_ascii()).into_owned());
    entries.filter(|entry| !entry.is_empty())
}

fn address(node: &str) -> IpAddr {
    let bare = node.trim_start_matches('[').trim_end_matches(']').parse();
    let with_port = || node.parse().map(|socket: SocketAddr| socket.ip());
    bare.or_else(|_| with_port()).map_or(UNKNOWN, |address: IpAddr| address.to_canonical())
}
