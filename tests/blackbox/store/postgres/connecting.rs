//! The URL, and TLS.

use std::process::Command;

use crate::support::postgres::{Cluster, sql};
use crate::support::{Outcome, Server, assert_contains, command, output_of, run};

fn status(url: &str) -> Outcome {
    run(&["roll", "status", "--database-url", url])
}

#[test]
fn a_faulty_url_is_explained_and_never_quoted() {
    // Nothing listens in this folder, so no URL here can reach a database.
    let folder = tempfile::tempdir().unwrap();
    let host = crate::support::encode(folder.path().to_str().unwrap());
    for (url, cause) in [
        ("mysql://me:sesame@HOST/db", "write it as postgres://"),
        ("postgres://me:open@sesame@HOST/db", "write @ as %40"),
        ("postgres://me:sesame?@HOST/db", "? as %3F"),
        ("postgres://me:sesame@HOST:port/db", "port"),
        ("postgres://me:sesame@/db", "names no host"),
        ("postgres://me:sesame@HOST/db?colour=red", "colour"),
        ("postgres://me:sesame@HOST/db?sslmode=perhaps", "sslmode must be"),
        ("postgres://me:sesame@HOST/db?sslmode=verify-ca", "needs sslrootcert"),
        ("postgres://me:sesame@HOST/db?sslrootcert=HOST/none", "cannot read the sslrootcert"),
        ("postgres://me:sesame@HOST/db?sslcert=HOST/none", "together"),
        ("postgres://me@HOST/db?password=sesame", "cannot use the PostgreSQL database db at /"),
    ] {
        let Outcome { code, stderr, .. } = status(&url.replace("HOST", &host));
        assert_contains(&stderr, cause);
        assert!(code == 2 && !stderr.contains("sesame"), "{stderr}");
    }
    let url = format!("postgres://me:sesame@{host}/db");
    let both = run(&["check", "--data", "x", "--database-url", &url]);
    assert_contains(&both.stderr, "cannot be used with");
    assert!(!both.stderr.contains("sesame"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_password_may_come_from_the_environment_and_is_never_shown() {
    let cluster = Cluster::start();
    let password = cluster.url.split([':', '@']).nth(2).unwrap();
    let server = Server::on_database(&cluster.url, &[]);
    let mut without = command();
    without.env("MARCSMITH_DATABASE_URL", cluster.url.replace(&format!(":{password}"), ""));
    output_of(without.env("PGPASSWORD", password).arg("check"));
    let wrong = status(&cluster.url.replace(password, "sesame")).stderr;
    assert_contains(&wrong, "password authentication failed");
    assert!(!wrong.contains("sesame"));

    cluster.control(&["stop"]);
    let reply = server.new_bib(crate::support::OWNER, "", "<record/>").is(503);
    let shown = format!("{}{reply:?}{}", server.announcement.clone(), server.stop("TERM"));
    assert_contains(&shown, "has failed");
    assert!(!shown.contains(password), "{shown}");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn tls_is_verified_as_far_as_sslmode_says() {
    let cluster = Cluster::start();
    let file = |name: &str| cluster.folder.join(name).to_str().unwrap().to_owned();
    let url = |host, options: &str| {
        cluster.url.replace("127.0.0.1", host).replace("sslmode=disable", options)
    };
    let rooted = |mode, root| format!("sslmode={mode}&sslrootcert={}", file(root));
    let mut openssl = Command::new("openssl");
    openssl.args(["req", "-x509", "-nodes", "-subj", "/CN=localhost", "-newkey", "rsa:2048"]);
    openssl.args(["-addext", "subjectAltName=DNS:localhost"]);
    output_of(openssl.args(["-keyout", &file("own.key"), "-out", &file("own.crt")]));

    let verified = url("localhost", &rooted("verify-full", "root.crt"));
    let server = Server::on_database(&verified, &[]);
    server.number();
    let encrypted = "SELECT bool_and(ssl) FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) \
                     WHERE application_name = 'marcsmith'";
    assert_eq!(sql(&cluster.url, encrypted), "t");
    status(&url("127.0.0.1", &rooted("verify-ca", "root.crt"))).ok();
    status(&url("127.0.0.1", "sslmode=require")).ok();
    status(&url("127.0.0.1", "")).ok();
    for refused in [
        url("127.0.0.1", &rooted("verify-full", "root.crt")),
        url("localhost", &rooted("verify-full", "own.crt")),
        url("localhost", &rooted("verify-ca", "own.crt")),
        url("localhost", &rooted("require", "own.crt")),
        url("localhost", "sslmode=verify-full"),
    ] {
        assert_contains(&status(&refused).stderr, "invalid peer certificate");
    }

    for kind in ["key", "crt"] {
        let own = std::fs::read(file(&format!("own.{kind}"))).unwrap();
        std::fs::write(file(&format!("data/server.{kind}")), own).unwrap();
    }
    cluster.control(&["restart"]);
    status(&url("localhost", &rooted("verify-full", "own.crt"))).ok();
    assert_contains(&status(&verified).stderr, "invalid peer certificate");

    sql(&cluster.url, "ALTER SYSTEM SET ssl = off");
    cluster.control(&["restart"]);
    assert_contains(&status(&verified).stderr, "does not support TLS");
    status(&url("127.0.0.1", "")).ok();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_client_certificate_is_presented() {
    let cluster = Cluster::start();
    let file = |name: &str| cluster.folder.join(name).to_str().unwrap().to_owned();
    Server::on_database(&cluster.url, &[]).stop("TERM");
    sql(&cluster.url, &format!("ALTER SYSTEM SET ssl_ca_file = '{}'", file("root.crt")));
    let rule = "hostssl all all 127.0.0.1/32 scram-sha-256 clientcert=verify-ca\n";
    std::fs::write(file("data/pg_hba.conf"), rule).unwrap();
    cluster.control(&["restart"]);
    let url = cluster.url.replace("disable", "require");
    assert_contains(&status(&url).stderr, "requires a valid client certificate");
    let (certificate, key) = (file("data/server.crt"), file("data/server.key"));
    status(&format!("{url}&sslcert={certificate}&sslkey={key}")).ok();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_first_host_that_accepts_and_hangs_does_not_hide_the_second() {
    let cluster = Cluster::start();
    let hanging = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = cluster.url.replace('@', &format!("@{},", hanging.local_addr().unwrap()));
    assert_eq!(Server::on_database(&url, &[]).number(), "10000009");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_ordinary_parameters_of_libpq_are_accepted() {
    let cluster = Cluster::start();
    let password = cluster.url.split([':', '@']).nth(2).unwrap();
    let file = cluster.folder.join("pgpass");
    std::fs::write(
        &file,
        format!("# Ours\nother:*:*:*:wrong\n*:*:postgres:marcsmith:{password}\n"),
    )
    .unwrap();
    let url = format!(
        "{}&passfile={}&client_encoding=UTF8&gssencmode=disable&target_session_attrs=primary\
         &connect_timeout=10&keepalives=1&keepalives_count=3&tcp_user_timeout=5000&sslsni=1\
         &application_name=ours&fallback_application_name=other&channel_binding=prefer",
        cluster.url.replace(&format!(":{password}"), ""),
        file.display()
    );
    Server::on_database(&url, &[]).number();
    assert_contains(&status(&format!("{url}&gssencmode=require")).stderr, "gssencmode");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_certificate_of_version_1_connects_or_says_how_to_mend_it() {
    let cluster = Cluster::start();
    Server::on_database(&cluster.url, &[]).stop("TERM");
    let recipe = "openssl req -new -nodes -out request -keyout new.key -subj /CN=localhost \
                  && cat new.key > data/server.key \
                  && openssl x509 -req -in request -CA root.crt -CAkey root.key -CAcreateserial \
                  -out data/server.crt \
                  && openssl x509 -in data/server.crt -noout -text";
    let made = output_of(Command::new("sh").args(["-c", recipe]).current_dir(&cluster.folder));
    assert_contains(&made, "Version: 1");
    cluster.control(&["restart"]);
    for mode in ["prefer", "require", "require&channel_binding=require"] {
        status(&cluster.url.replace("disable", mode)).ok();
    }
    let verified = format!("verify-ca&sslrootcert={}/root.crt", cluster.folder.display());
    assert_contains(&status(&cluster.url.replace("disable", &verified)).stderr, "Sign it again");
}
