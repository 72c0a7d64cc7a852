//! The parameters of libpq that tokio-postgres lacks, or names otherwise.

/// What to pass on for one parameter of the URL. Those that change nothing for this program are left
/// out. One that asks for a protection which it cannot give is passed on, and so refused.
pub fn translate(name: &str, value: &str) -> Option<String> {
    match (name, value) {
        // Only bytes are stored, and TLS has no compression, always names the host and is 1.2 or later.
        ("client_encoding" | "sslcompression" | "sslsni" | "fallback_application_name", _)
        | ("ssl_min_protocol_version", "TLSv1" | "TLSv1.1" | "TLSv1.2")
        | ("ssl_max_protocol_version", "TLSv1.3")
        | ("sslcertmode", "allow")
        | ("gssencmode", "disable" | "prefer")
        | ("krbsrvname" | "gsslib" | "gssdelegation", _)
        | (_, "") => None,
        ("target_session_attrs", "primary") => Some(format!("{name}=read-write")),
        ("keepalives_count", _) => Some(format!("keepalives_retries={value}")),
        ("tcp_user_timeout", _) if let Ok(milliseconds) = value.parse::<u64>() => {
            Some(format!("{name}={}", milliseconds.div_ceil(1000)))
        }
        _ => Some(format!("{name}={value}")),
    }
}

/// The password of the first line of a password file that fits the host, port, database and user.
pub fn password_in(file: &str, wanted: [&str; 4]) -> Option<String> {
    file.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let (mut fields, mut characters) = (vec![String::new()], line.chars());
        while let Some(character) = characters.next() {
            match character {
                ':' => fields.push(String::new()),
                '\\' => fields.last_mut()?.extend(characters.next()),
                _ => fields.last_mut()?.push(character),
            }
        }
        let fits = fields.iter().zip(wanted).all(|(field, wanted)| field == "*" || field == wanted);
        fields.into_iter().nth(4).filter(|_| fits)
    })
}
