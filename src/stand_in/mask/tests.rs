use proptest::prelude::*;

use super::*;

const FORM: &str = "application/x-www-form-urlencoded";

/// Each has the secret `QQQ`, and the word `kept` before it.
const CARRIERS: [(&str, &str); 25] = [
    ("text/xml", "<a>kept<passwordAut>QQQ</passwordAut></a>"),
    ("text/xml", "<a xmlns:n='x'>kept<n:passwordAut >Q&amp;QQ</n:passwordAut ></a>"),
    ("text/xml", "<a>kept<passwordAut><![CDATA[Q</passwordAut>QQ]]></passwordAut></a>"),
    ("text/xml", "<a>kept<passwordAut>Q<!-- -->Q<b>Q</b></passwordAut></a>"),
    ("text/xml", "<a>kept<passwordAut>Q<Q&Q</passwordAut></a>"),
    (
        "text/xml",
        "<UsernameToken>kept<w:Password Type='x#PasswordText'>QQQ</w:Password></UsernameToken>",
    ),
    ("text/xml", "<a><b>kept</b><!-- <passwordAut>QQQ</passwordAut> --></a>"),
    ("text/xml", "<a><b>kept</b>&lt;n:passwordAut&gt;QQQ&lt;/n:passwordAut&gt;</a>"),
    ("text/xml", "<a><b>kept</b><![CDATA[<passwordAut>QQQ</passwordAut>]]></a>"),
    ("text/xml", "<a>kept<login password='QQQ'/><p name='password' value='QQQ'>QQQ</p></a>"),
    ("text/xml", "<a>kept<passwordAut QQQ</passwordAut></a>"),
    ("text/xml", "<a><b>kept</b>passwordAut>QQQ</a>"),
    ("text/xml", "<a><b>kept</b>passwordAut>Q</a>Q</Q>Q"),
    ("text/xml", "<a><b>kept & </c><n:passwordAut>QQQ</n:passwordAut><b x=1><pwd>Q</pwd>"),
    ("application/json", r#"{"a":"kept" "password":"Q\"}Q","pwd":"Q"Q"}"#),
    (FORM, "<a>kept<passwordAut>Q&Q=Q</passwordAut></a>"),
    (FORM, "userid=kept&p%61ssword=Q&QQ"),
    (FORM, "userid=kept&next=%2Fx%3Fpassword%3DQQQ"),
    (FORM, "grant_type=kept&client_secret=QQQ"),
    ("text/plain", "userid=kept&login_password=QQQ"),
    ("application/json", r#"{"a":"kept","b":[{"password":["QQQ"]}],"access_token":"QQQ"}"#),
    ("application/json", r#"{"a":"kept","b":"<passwordAut>QQQ</passwordAut>"}"#),
    ("application/json", "{a:'kept', password : 'QQQ'}"),
    (
        "multipart/form-data; boundary=b",
        "--b\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\nkept\r\n\
         --b\r\nContent-Disposition: form-data; name=\"csrf_token\"\r\n\r\nQQQ\r\n--b--\r\n",
    ),
    (
        "multipart/related; boundary=b",
        "--b\r\nContent-Type: text/xml\r\n\r\n<a>kept<passwordAut>QQQ</passwordAut></a>\r\n--b--",
    ),
];

#[test]
fn no_secret_shows_in_any_encoding_wherever_the_body_is_cut() {
    let unreadable = [
        ("application/json", r#"{"p\u0061ssword":"QQQ"}"#),
        ("text/xml", "<!DOCTYPE a [<!ENTITY e 'QQQ'>]><a><passwordAut>&e;</passwordAut></a>"),
        ("text/xml", "<a><b/>QQQ</passwordAut></a>"),
        ("text/html", "<input value=\"QQQ\" name=\"csrf_token\">"),
    ];
    for (media_type, sent) in CARRIERS {
        assert!(body(sent.as_bytes(), media_type).contains("kept"), "{sent}");
    }
    for (media_type, sent) in CARRIERS.iter().chain(&unreadable[..1]) {
        let units = || sent.encode_utf16();
        let encodings = [
            sent.as_bytes().to_vec(),
            units().flat_map(u16::to_be_bytes).collect(),
            [0xFEFF].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(),
            sent.chars().flat_map(|sign| u32::from(sign).to_le_bytes()).collect(),
        ];
        for bytes in encodings {
            for length in 0..=bytes.len() {
                let shown = body(&bytes[..length], media_type);
                assert!(!shown.contains('Q'), "{sent} cut at {length} shows {shown}");
            }
        }
    }
    for (media_type, sent) in unreadable {
        assert!(!body(sent.as_bytes(), media_type).contains('Q'), "{sent}");
    }
}

#[test]
fn what_is_no_secret_stays_to_the_letter() {
    let sent = "<?xml version='1.0'?>\n<a b = 'c'>\r\n<t>The secret garden &amp; a password</t>\
                <n:passwordAut>x</n:passwordAut><userIdAut>netpunkt</userIdAut></a>";
    let shown = body(sent.as_bytes(), "text/xml");
    assert_eq!(shown, sent.replace(">x<", ">***<"));
    assert_eq!(body(b"<a><b></a>", "text/xml"), "<a><b></a>");
    assert_eq!(
        target("/svc/bib/1?userid=a&password=b&items=1"),
        "/svc/bib/1?userid=a&password=***&items=1"
    );
}

#[test]
fn headers_keep_their_shape() {
    for (name, sent, shown) in [
        ("authorization", "Bearer QQQ", "Bearer ***"),
        ("authorization", "QQQ QQQ", "***"),
        ("proxy-authorization", "Basic QQQ", "***"),
        ("cookie", "a=QQQ; CGISESSID=QQQ;QQQ", "a=***; CGISESSID=***;***"),
        ("set-cookie", "CGISESSID=QQQ; path=/", "CGISESSID=***; path=/"),
        ("csrf-token", "QQQ", "***"),
        ("referer", "http://u:QQQ@host/?password=QQQ", "http://***@host/?password=***"),
        ("link", "</a?access_token=QQQ>; rel=next", "</a?[left out]"),
        ("soapaction", "\"build\"", "\"build\""),
    ] {
        assert_eq!(header(name, sent), shown);
    }
}

proptest! {
    #![proptest_config(crate::seeded::cases(512))]

    #[test]
    fn no_password_shows_even_if_the_client_did_not_escape_it(
        password in r#"Q([Q<>&;/"' =!?\[\]\\%\næ-]{0,4}Q){0,4}"#,
    ) {
        for (media_type, sent) in [
            ("text/xml", format!("<a><n:passwordAut>{password}</n:passwordAut><b/></a>")),
            ("application/json", format!(r#"{{"password": "{password}", "b": 1}}"#)),
            ("text/plain", format!("userid=a&password={password}")),
        ] {
            let shown = body(sent.as_bytes(), media_type);
            prop_assert!(!shown.contains('Q'), "{} shows {}", sent, shown);
        }
    }
}
