//! The three ways in which a SOAP call may carry its login outside the body.

use hyper::StatusCode;

use crate::auth::Credentials;
use crate::http::envelope::{Envelope, Fault};
use crate::http::{App, Request, access};
use crate::xml::Element;

pub fn is_login_header(block: &Element<'_>) -> bool {
    let is_security =
        block.namespace.contains("wssecurity-secext") || block.namespace.ends_with("/secext");
    block.name == "authentication" || (block.name == "Security" && is_security)
}

pub fn from_parts(library: &str, user: &str, password: &str) -> Credentials {
    Credentials {
        library: Some(library.trim().into()),
        user: user.trim().into(),
        password: password.into(),
        token: None,
    }
}

/// The contract requires the block, so a client that logs in another way sends an empty one.
pub fn is_filled(login: &Credentials) -> bool {
    !(login.user.is_empty() && login.password.is_empty())
}

/// The login in a SOAP header, or else in the Authorization header.
pub fn outside_body(
    app: &App,
    request: &Request,
    envelope: &Envelope,
) -> Result<Option<Credentials>, Fault> {
    let text = |parent: &xmltree::Element, name| {
        parent.get_child(name).and_then(xmltree::Element::get_text).unwrap_or_default().into_owned()
    };
    for block in &envelope.headers {
        if block.name == "authentication" {
            let [library, user, password] =
                ["groupIdAut", "userIdAut", "passwordAut"].map(|name| text(block, name));
            let login = from_parts(&library, &user, &password);
            if is_filled(&login) {
                return Ok(Some(login));
            }
        }
        let Some(token) = block.get_child("UsernameToken") else { continue };
        let kind = token.get_child("Password").and_then(|password| password.attributes.get("Type"));
        if kind.is_some_and(|kind| kind.ends_with("PasswordDigest")) {
            let cause =
                "a PasswordDigest cannot be checked against a hashed password; send PasswordText";
            return Err(Fault::with_status(StatusCode::UNAUTHORIZED, cause));
        }
        return Ok(Some(Credentials::from_name(
            &text(token, "Username"),
            &text(token, "Password"),
        )));
    }
    Ok(access::header_login(app, request))
}
