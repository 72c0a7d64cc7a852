//! `Forwarded` and `X-Forwarded-*`.

use crate::support::soap::{self, BUILD_PATH};
use crate::support::{Call, Server, assert_contains};

fn with(call: Call, headers: &[(&str, &str)]) -> Call {
    headers.iter().fold(call, |call, (name, value)| call.header(name, value))
}

fn production(proxies: &str) -> Server {
    let config =
        format!("trusted-proxy = [{proxies}]\n[libraries.710100]\nnetworks = [\"192.0.2.0/24\"]");
    Server::configured(&config, &["--environment=production", "--faust-range=20000000..29999999"])
}

#[test]
fn only_a_named_proxy_can_say_where_a_client_is() {
    let (behind, exposed) =
        (production("\"127.0.0.1\", \"10.0.0.0/8\""), production("\"10.0.0.0/8\""));
    let cases: [(&[(&str, &str)], u16); 10] = [
        (&[("X-Forwarded-For", "192.0.2.7")], 200),
        (&[("X-Forwarded-For", "198.51.100.1, 192.0.2.7:4711, 10.1.1.1")], 200),
        (
            &[(
                "Forwarded",
                "for=198.51.100.1, For=\"[::ffff:192.0.2.7]:80\";proto=https, for=10.1.1.1",
            )],
            200,
        ),
        (&[("Forwarded", "for=192.0.2.7"), ("X-Forwarded-For", "192.0.2.7")], 200),
        (&[], 401),
        (&[("X-Forwarded-For", "192.0.2.7, 198.51.100.1")], 401),
        (&[("Forwarded", "for=192.0.2.7, for=unknown")], 401),
        (&[("Forwarded", "for=192.0.2.7;x=\", for=198.51.100.1")], 401),
        (&[("Forwarded", "for=192.0.2.7"), ("X-Forwarded-For", "198.51.100.1")], 401),
        (&[("Forwarded", "for=198.51.100.1"), ("X-Forwarded-For", "192.0.2.7")], 401),
    ];
    for (headers, status) in cases {
        let build =
            |server: &Server| with(server.build(soap::build("bog", "")), headers).send().status;
        assert_eq!([build(&behind), build(&exposed)], [status, 401], "{headers:?}");
    }
    assert_contains(&behind.stop("TERM"), "peer=192.0.2.7");
}

#[test]
fn the_wsdl_and_the_cookie_follow_the_scheme_and_host_that_the_client_used() {
    let (behind, exposed) = (Server::with(&["--trusted-proxy=127.0.0.0/8"]), Server::start());
    let cases: [&[(&str, &str)]; 2] = [
        &[("Forwarded", "for=192.0.2.7;proto=https;host=\"katalog.example:8443\"")],
        &[
            ("X-Forwarded-Proto", "https"),
            ("X-Forwarded-Host", "forged.example, katalog.example"),
            ("X-Forwarded-Port", "8443"),
        ],
    ];
    for headers in cases {
        for (server, base) in
            [(&behind, "https://katalog.example:8443".into()), (&exposed, exposed.url())]
        {
            let get = |target| with(server.get(target), headers).send();
            assert_contains(
                &get(&format!("{BUILD_PATH}?wsdl")).body,
                &format!("\"{base}{BUILD_PATH}\""),
            );
            let login = with(server.get("/svc/authentication"), headers).send();
            assert_eq!(
                login.header("set-cookie").unwrap().contains("Secure"),
                base.starts_with("https")
            );
        }
    }
}
