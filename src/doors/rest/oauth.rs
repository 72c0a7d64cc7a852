//! OAuth2's client credentials. The client id is a login's name, and the secret its password.

use hyper::{StatusCode, header};
use jiff::Timestamp;
use percent_encoding::percent_decode_str;
use serde_json::json;

use super::call::Call;
use super::problem::{Answer, Problem};
use crate::auth::{BEARER_SECONDS, Credentials, Denied};
use crate::http::{Response, access};

pub fn token(call: &Call<'_>) -> Answer {
    let Call { app, request, .. } = call;
    let form = request.form();
    match form.get("grant_type").as_deref() {
        Some("client_credentials") => {}
        Some(_) => {
            return Err(bad("unsupported_grant_type", "grant_type must be client_credentials"));
        }
        None => {
            return Err(bad("invalid_request", "post a form with grant_type=client_credentials"));
        }
    }
    let check = |login: &Credentials| app.auth.check(login, request.peer);
    let checked = match (form.get("client_id"), form.get("client_secret")) {
        (Some(id), Some(secret)) => check(&Credentials::from_name(&id, &secret)),
        _ => {
            let login = access::basic_login(app, request).ok_or_else(|| {
                bad("invalid_request", "send client_id and client_secret, or HTTP Basic")
            })?;
            match (check(&login), unescaped(&login)) {
                (Err(Denied::Wrong), Some(other)) => check(&other),
                (checked, _) => checked,
            }
        }
    };
    let caller = checked.map_err(|denied| match denied {
        Denied::Wrong => refusal(StatusCode::FORBIDDEN, "unauthorized_client", &denied.to_string()),
        other => other.into(),
    })?;
    let body = json!({
        "access_token": app.auth.issue_token(&caller, Timestamp::now())?,
        "token_type": "Bearer",
        "expires_in": BEARER_SECONDS,
    });
    let mut response =
        Response::json(StatusCode::OK, &body).with(header::CACHE_CONTROL, "no-store");
    response.note.library = Some(caller.library.into());
    Ok(response)
}

/// OAuth2 has a client form-encode its id and secret inside HTTP Basic. Some do, and some do not.
fn unescaped(login: &Credentials) -> Option<Credentials> {
    let plain =
        |text: &str| percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned();
    let (name, password) = (plain(&login.user), plain(&login.password));
    (login.library.is_none() && (name != login.user || password != login.password))
        .then(|| Credentials::from_name(&name, &password))
}

fn bad(code: &str, description: &str) -> Problem {
    refusal(StatusCode::BAD_REQUEST, code, description)
}

/// OAuth2's libraries look for the code in `error`.
fn refusal(status: StatusCode, code: &str, description: &str) -> Problem {
    Problem::with(status, code, code, json!({"error_description": description}))
}
