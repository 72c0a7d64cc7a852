//! TLS, with certificates that the test makes.

use std::fs;
use std::io::Read;
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::soap::BUILD_PATH;
use crate::support::{Server, assert_contains, eventually, output_of, run};

/// A certificate for 127.0.0.1, and its key.
fn make(folder: &Path, name: &str, kind: &[&str]) -> [PathBuf; 2] {
    let [certificate, key] = ["crt", "key"].map(|end| folder.join(format!("{name}.{end}")));
    let mut openssl = Command::new("openssl");
    openssl.args([
        "req",
        "-x509",
        "-nodes",
        "-days",
        "1",
        "-subj",
        &format!("/CN={name}"),
        "-newkey",
    ]);
    openssl.args(kind).args(["-addext", "subjectAltName=IP:127.0.0.1"]);
    output_of(openssl.arg("-out").arg(&certificate).arg("-keyout").arg(&key));
    [certificate, key]
}

/// The headers and the body, if the server shows the trusted certificate.
fn curl(server: &Server, trusted: &Path, target: &str) -> Option<String> {
    let mut curl = Command::new("curl");
    curl.args(["--silent", "--include", "--noproxy", "*", "--cacert"]).arg(trusted);
    let output = curl.arg(format!("https://{}{target}", server.address)).output().unwrap();
    output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
}

#[test]
#[ignore = "needs openssl and curl"]
fn it_speaks_tls_and_sighup_changes_only_to_a_sound_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let old = make(folder.path(), "old", &["rsa:2048"]);
    let new = make(folder.path(), "new", &["ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"]);
    let [certificate, key] = ["live.crt", "live.key"].map(|name| folder.path().join(name));
    // As an editor on Windows saves it.
    let text = fs::read_to_string(&old[0]).unwrap().replace('\n', "\r\n");
    fs::write(&certificate, format!("\u{FEFF}{text}")).unwrap();
    fs::copy(&old[1], &key).unwrap();
    let files = ["--tls-cert", certificate.to_str().unwrap(), "--tls-key", key.to_str().unwrap()];
    let server =
        Server::with(&[&files[..], &["--max-connections=1", "--header-timeout=2"]].concat());
    let base = format!("https://{}", server.address);
    assert_contains(&server.announcement, &base);

    let mut stalled = TcpStream::connect(server.address).unwrap();
    assert_contains(&curl(&server, &old[0], &format!("{BUILD_PATH}?wsdl")).unwrap(), &base);
    assert_eq!(stalled.read(&mut [0]).unwrap(), 0);
    assert_contains(&curl(&server, &old[0], "/svc/authentication").unwrap(), "; Secure");
    assert_contains(&server.get("/healthz").send().is(400).body, "use https://");
    run(&["health", "--listen", &server.address.to_string()]).ok();

    fs::copy(&new[0], &certificate).unwrap();
    server.signal("HUP");
    eventually("the refusal", || server.log().contains("kept the old certificate"));
    assert_contains(&server.log(), "does not belong");
    assert!(curl(&server, &old[0], "/healthz").is_some());
    fs::copy(&new[1], &key).unwrap();
    server.signal("HUP");
    eventually("the reload", || server.log().contains("reloaded the certificate"));
    assert_eq!([&old, &new].map(|it| curl(&server, &it[0], "/healthz").is_some()), [false, true]);
}

#[test]
fn a_file_that_is_no_certificate_stops_the_start() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    let refused = run(&[
        "serve",
        "--ephemeral",
        "--listen=127.0.0.1:0",
        "--tls-cert",
        file,
        "--tls-key",
        file,
    ]);
    assert_eq!(refused.code, 2);
    assert_contains(&refused.stderr, "Cargo.toml holds no whole certificate");
    assert_contains(
        &run(&["serve", "--ephemeral", "--listen=127.0.0.1:0", "--tls-cert", file]).stderr,
        "--tls-key",
    );
}
