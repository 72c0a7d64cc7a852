//! Escapes the signs that people type into a URL and hyper refuses, as in `?query=title="cats"`.
//!
//! Only the start of a connection is known to be a request line without parsing HTTP a second time,
//! so only a connection's first request is mended.

use percent_encoding::percent_encode_byte;

/// What a client has sent first, with `"`, `<` and `>` escaped in its first line. `None` if that line
/// has none of them.
pub fn escaped(opening: &[u8]) -> Option<Vec<u8>> {
    let (line, rest) = opening.split_at(memchr::memchr(b'\n', opening).unwrap_or(opening.len()));
    memchr::memchr3(b'"', b'<', b'>', line)?;
    let mut mended = Vec::new();
    for &byte in line {
        match byte {
            b'"' | b'<' | b'>' => mended.extend(percent_encode_byte(byte).bytes()),
            _ => mended.push(byte),
        }
    }
    mended.extend(rest);
    Some(mended)
}
