//! Files that people hand over as records by mistake, or in a format that is not read. Naming one
//! is more help than skipping its pieces as bad records.

const UNPACK: &str = "unpack it first, or compress with gzip";
const EXPORT: &str = "export the records as ISO 2709 or MARCXML";
/// How a file begins, what it is, and what to do.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"PK\x03\x04", "a .zip archive or an office document", UNPACK),
    (b"PK\x05\x06", "an empty .zip archive", UNPACK),
    (b"BZh", "a file compressed with bzip2", UNPACK),
    (b"\xFD7zXZ", "a file compressed with xz", UNPACK),
    (b"\x28\xB5\x2F\xFD", "a file compressed with Zstandard", UNPACK),
    (b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
    (b"Rar!", "a RAR archive", UNPACK),
    (b"%PDF", "a PDF document", EXPORT),
    (b"{\\rtf", "an RTF document", "save it as plain text"),
    (b"\xD0\xCF\x11\xE0", "an office document", EXPORT),
    (b"\x89PNG", "an image", EXPORT),
    (b"\xFF\xD8\xFF", "an image", EXPORT),
    (b"GIF8", "an image", EXPORT),
    (b"SQLite format 3", "an SQLite database", EXPORT),
    (b"### 0", "MAB2", EXPORT),
    (b"*** DOCUMENT BOUNDARY ***", "Symphony's flat format", EXPORT),
    (b"001@ ", "PICA+", EXPORT),
    (b"003@ ", "PICA+", EXPORT),
    (b"TY  - ", "a list of references in RIS", EXPORT),
];

/// What a file that begins so is, and what to do about it.
pub fn identify(head: &[u8]) -> Option<(&'static str, &'static str)> {
    if head.get(257..262) == Some(b"ustar") && head[..100].ends_with(&[0]) {
        return Some(("a tar archive", UNPACK));
    }
    if is_aleph(head) {
        return Some(("Aleph's sequential format", EXPORT));
    }
    let found = SIGNATURES.iter().find(|(start, ..)| head.starts_with(start));
    found.map(|&(_, what, advice)| (what, advice))
}

/// Such as `000000001 24510 L $$aOne`.
fn is_aleph(head: &[u8]) -> bool {
    head.split_at_checked(9).is_some_and(|(number, rest)| {
        number.iter().all(u8::is_ascii_digit)
            && matches!(rest, [b' ', _, _, _, _, _, b' ', b'A'..=b'Z', b' ', ..])
    })
}
