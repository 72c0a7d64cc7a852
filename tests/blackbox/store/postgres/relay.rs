//! A stretch of network between a server and the test's own PostgreSQL, which fails on demand.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use crate::support::postgres::Cluster;

#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    Sound,
    /// Takes everything, and passes nothing on.
    Silent,
    /// Passes one `COMMIT` on, and breaks before the answer.
    BreaksAtCommit,
}

pub struct Relay {
    pub url: String,
    link: Arc<Mutex<Link>>,
}

impl Relay {
    pub fn to(cluster: &Cluster) -> Self {
        let database = cluster.url.split(['@', '/']).nth(3).unwrap().to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = cluster.url.replace(&database, &listener.local_addr().unwrap().to_string());
        let relay = Self { url, link: Arc::new(Mutex::new(Link::Sound)) };
        let link = relay.link.clone();
        std::thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let Ok(far) = TcpStream::connect(&database) else { return };
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    let link = link.clone();
                    std::thread::spawn(move || carry(from, to, &link));
                }
            }
        });
        relay
    }

    pub fn set(&self, link: Link) {
        *self.link.lock().unwrap() = link;
    }
}

fn carry(mut from: TcpStream, mut to: TcpStream, link: &Mutex<Link>) {
    let mut buffer = [0; 1 << 16];
    to.set_nodelay(true).ok();
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        let (bytes, mut link) = (&buffer[..length], link.lock().unwrap());
        if *link == Link::BreaksAtCommit && bytes.ends_with(b"COMMIT\0") {
            *link = Link::Sound;
            from.shutdown(Shutdown::Both).ok();
        }
        if *link != Link::Silent {
            to.write_all(bytes).ok();
        }
    }
    to.shutdown(Shutdown::Write).ok();
}
