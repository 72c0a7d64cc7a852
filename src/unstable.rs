//! What this repository's tests, benchmarks and fuzz targets reach for. It may change in any release.

use std::net::SocketAddr;
use std::time::Duration;

use crate::catalog::Policy;
use crate::cli::site::Site;
use crate::doors;
use crate::http::{App, Request, Settings};
pub use crate::marc::{
    Charset, Content, Field, Flavour, Format, Loaded, Placed, ReadError, ReadOptions, Reader,
    Record, Subfield, Unwritable, Writer, padded_line, read_one, to_bytes,
};
pub use crate::schema::{NothingStored, Schemas, UnknownSchema, compile_alone};
use crate::search::Home;
use crate::store::Store;
pub use crate::store::backup::verify as verify_backup;

/// The doors of a `test` server in memory, without its sockets.
pub struct Doors(App);

impl Doors {
    pub fn open() -> anyhow::Result<Self> {
        let site = Site {
            schemas: Schemas::load(&[])?,
            range: None,
            policy: Policy::default(),
            settings: Settings { test_controls: true, ..Settings::default() },
            session_idle: Duration::MAX,
        };
        let app = site.open(Store::ephemeral()?, Home::Memory)?;
        app.catalog.follow_store()?;
        Ok(Self(app))
    }

    /// Each route as its method, its door's prefixes and its path.
    pub fn routes(&self) -> Vec<(&'static str, &'static [&'static str], &'static str)> {
        let routes = doors::all(&self.0)
            .flat_map(|door| door.routes.iter().map(|route| (door.prefixes, route)));
        routes
            .flat_map(|(prefixes, route)| {
                route.methods.iter().map(move |method| (*method, prefixes, route.path))
            })
            .collect()
    }

    /// The status and body that a route without parameters answers with.
    pub fn answer(&self, request: hyper::Request<Vec<u8>>) -> Option<(u16, Vec<u8>)> {
        let (head, body) = request.into_parts();
        let route = doors::all(&self.0).find_map(|door| {
            let rest =
                door.prefixes.iter().find_map(|prefix| head.uri.path().strip_prefix(prefix))?;
            door.routes.iter().find(|route| route.path == rest)
        })?;
        let address = SocketAddr::from(([127, 0, 0, 1], 0));
        let request = Request { body: body.into(), ..Request::new(head, address, address) };
        let shortcut = route.shortcut.and_then(|shortcut| shortcut(&self.0, &request));
        let response = shortcut.unwrap_or_else(|| (route.handle)(&self.0, &request));
        Some((response.status.as_u16(), response.body.into()))
    }
}
