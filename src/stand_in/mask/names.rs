//! The names that secrets travel under.

use percent_encoding::percent_decode_str;

const STEMS: [&str; 17] = [
    "passw",
    "passphrase",
    "pwd",
    "secret",
    "token",
    "csrf",
    "nonce",
    "cookie",
    "authorization",
    "credential",
    "sessid",
    "sessionid",
    "session_id",
    "apikey",
    "api_key",
    "api-key",
    "assertion",
];
/// These have a stem in them, but hold nothing secret themselves.
const HARMLESS: [&str; 2] = ["usernametoken", "token_type"];

pub fn is_secret(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name == "pass" || (has_stem(&name) && !HARMLESS.contains(&name.as_str()))
}

pub fn is_mentioned(text: &str) -> bool {
    has_stem(&unescaped(text).to_ascii_lowercase())
}

fn has_stem(lower_case: &str) -> bool {
    STEMS.iter().any(|stem| lower_case.contains(stem))
}

/// The text before its first secret. A title that only has the word "secret" in it has none.
pub fn safe_start(text: &str) -> &str {
    let start = &text[..first_name(text).unwrap_or(text.len())];
    if first_name(&unescaped(start)).is_some() { "" } else { start }
}

/// Where the first secret's name starts that stands as a tag, a key or a parameter would.
fn first_name(text: &str) -> Option<usize> {
    let in_word = |sign: char| sign.is_ascii_alphanumeric() || matches!(sign, '_' | '-');
    let mut at = 0;
    while let Some(start) = text[at..].find(in_word).map(|skipped| at + skipped) {
        at = text[start..].find(|sign| !in_word(sign)).map_or(text.len(), |length| start + length);
        let (before, word, after) = (&text[..start], &text[start..at], &text[at..]);
        let opens = before.ends_with(['<', ':']) || before.ends_with("&lt;");
        let closes = after.starts_with([':', '"', '\'', '\\', ']'])
            || after.trim_start().starts_with(['=', '>'])
            || before.ends_with('=')
            // A title has " :" before its subtitle.
            || (after.trim_start().starts_with(':') && !word.eq_ignore_ascii_case("secret"));
        if (opens || closes) && is_secret(word) {
            return Some(start);
        }
    }
    None
}

/// With the escapes of URLs, JSON and XML undone, as far as they can hide an ASCII name.
fn unescaped(text: &str) -> String {
    let mut plain = text.replace("\\u00", "%").replace("&quot;", "\"").replace("&gt;", ">");
    // A URL inside a URL is encoded twice.
    for _ in 0..2 {
        plain = percent_decode_str(&plain).decode_utf8_lossy().into_owned();
    }
    plain
}
