//! An empty `build`, beside bare hyper and a JAX-WS endpoint that return the same template.

use std::convert::Infallible;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;

use crate::load::{Load, by_turns};
use crate::service::{LOGIN, Service};
use crate::table::{Target, median, row};

pub const PATH: &str = "/CatalogingBuildServices/OpenBuild";
const REQUEST: &str = include_str!("../../examples/build.xml");

pub fn load(service: &Service) -> Load {
    assert!(service.call(PATH, REQUEST.as_bytes()).1.contains("buildStatus>ok<"));
    Load::post(service.url(PATH), 32, REQUEST).varied("</buildRequest>", "trackingId")
}

pub fn run() {
    let data = tempfile::tempdir().unwrap();
    let ours = Service::marcsmith(data.path());
    let reply = ours.call(PATH, REQUEST.as_bytes()).1;
    let bare =
        Service::start(Command::new(std::env::current_exe().unwrap()).args(["bare-hyper", &reply]));
    let (open, peer) = (load(&ours), load(&bare));
    let with_login = open.clone().header(LOGIN);
    let [bare_rate, open_rate, login_rate] =
        by_turns([&|| peer.run(), &|| open.run(), &|| with_login.run()]);
    row(
        "Empty `build`, 32 connections",
        &open_rate.to_string(),
        &format!("bare hyper: {bare_rate}"),
        open_rate.against(&bare_rate),
        "×",
        Target::AtLeast(0.7),
    );
    row(
        "The same with a Basic login",
        &login_rate.to_string(),
        "without one",
        login_rate.against(&open_rate),
        "×",
        Target::AtLeast(0.9),
    );
    let peak = ours.peak_megabytes();
    row(
        "Peak memory under that load",
        "",
        &format!("bare hyper: {:.0} MB", bare.peak_megabytes()),
        peak,
        " MB",
        Target::AtMost(40.0),
    );
    row(
        "Start on a fresh folder, until the first answer",
        "",
        "",
        median((0..9).map(|_| start_ms())),
        " ms",
        Target::AtMost(100.0),
    );
}

pub fn beside_jax_ws() {
    let (data, classes) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let ours = Service::marcsmith(data.path());
    let reply = ours.call(PATH, REQUEST.as_bytes()).1;
    let record = &reply[reply.find("<record ").unwrap()..reply.find("</recordData>").unwrap()];
    let imported = Command::new("wsimport")
        .args(["-quiet", "-d"])
        .arg(classes.path())
        .arg(ours.url(PATH) + "?wsdl")
        .status();
    assert!(imported.expect("Debian's jaxws is not installed").success());
    let source =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/suite/peers/ConstantBuild.java");
    let class_path = format!("/usr/share/java/jaxws-rt.jar:{}", classes.path().display());
    assert!(
        Command::new("javac")
            .args(["-cp", &class_path, "-d"])
            .arg(classes.path())
            .arg(source)
            .status()
            .unwrap()
            .success()
    );
    let java = Service::start(Command::new("java").args([
        "-Dsun.net.httpserver.nodelay=true",
        "-cp",
        &class_path,
        "ConstantBuild",
        record,
    ]));
    let (own, peer) = (load(&ours), load(&java));
    // The JIT needs this long to reach its pace.
    peer.clone().seconds(40).run();
    let [own, peer] = by_turns([&|| own.run(), &|| peer.run()]);
    row(
        "Empty `build`, 32 connections",
        &own.to_string(),
        &format!("JAX-WS: {peer}"),
        own.against(&peer),
        "×",
        Target::AtLeast(5.0),
    );
    let (own, peer) = (ours.peak_megabytes(), java.peak_megabytes());
    row(
        "Its peak memory",
        &format!("{own:.0} MB"),
        &format!("JAX-WS: {peer:.0} MB"),
        own / peer,
        "×",
        Target::AtMost(0.1),
    );
}

fn start_ms() -> f64 {
    let (data, started) = (tempfile::tempdir().unwrap(), Instant::now());
    let service = Service::marcsmith(data.path());
    assert_eq!(service.call("/healthz", b"").0, 200);
    started.elapsed().as_secs_f64() * 1e3
}

/// The peer: reads each request's body, and answers with `reply`.
#[tokio::main]
pub async fn bare_hyper(reply: String) {
    let reply = Bytes::from(reply);
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    println!("http://{}", listener.local_addr().unwrap());
    while let Ok((stream, _)) = listener.accept().await {
        stream.set_nodelay(true).unwrap();
        let reply = reply.clone();
        let service = hyper::service::service_fn(move |request: hyper::Request<Incoming>| {
            let response = hyper::Response::builder()
                .header("content-type", "text/xml; charset=utf-8")
                .body(Full::new(reply.clone()));
            async move {
                request.into_body().collect().await.ok();
                Ok::<_, Infallible>(response.unwrap())
            }
        });
        tokio::spawn(
            hyper::server::conn::http1::Builder::new()
                .serve_connection(hyper_util::rt::TokioIo::new(stream), service),
        );
    }
}
