//! The danMARC2 character set: ISO 8859-1 with `@` escapes, and each mark before its letter.

use unicode_normalization::char::is_combining_mark;

/// Spacing signs, and the combining marks that they stand for.
const SIGNS: [(char, char); 12] = [
    ('^', '\u{302}'),
    ('_', '\u{332}'),
    ('`', '\u{300}'),
    ('¨', '\u{308}'),
    ('¯', '\u{304}'),
    ('´', '\u{301}'),
    ('¸', '\u{327}'),
    ('\u{2C7}', '\u{30C}'),
    ('\u{2D8}', '\u{306}'),
    ('\u{2DA}', '\u{30A}'),
    ('\u{2DB}', '\u{328}'),
    ('\u{2DD}', '\u{30B}'),
];

/// Resolves the escapes. An `@` that opens none stays as it is.
pub fn unescape(mut text: &str) -> impl Iterator<Item = char> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let (character, length) = escape(text).unwrap_or((first, first.len_utf8()));
        text = &text[length..];
        Some(character)
    })
}

/// Resolves the escapes, and puts the marks after their letter, the nearest first.
pub fn decode(text: &str) -> String {
    let (mut out, mut marks) = (String::with_capacity(text.len()), Vec::new());
    let mut characters = unescape(text).peekable();
    while let Some(character) = characters.next() {
        let sign = SIGNS.iter().find(|(sign, _)| *sign == character);
        match sign.filter(|_| characters.peek().is_some()) {
            Some(&(_, mark)) => marks.push(mark),
            None if is_combining_mark(character) => marks.push(character),
            None => {
                out.push(character);
                out.extend(marks.drain(..).rev());
            }
        }
    }
    out.extend(marks);
    out
}

/// Whether the bytes are ASCII with at least one `@`, and every `@` opens an escape.
pub fn looks_escaped(bytes: &[u8]) -> bool {
    let Some(mut text) = str::from_utf8(bytes).ok().filter(|text| text.is_ascii()) else {
        return false;
    };
    let mut found = false;
    while let Some(at) = text.find('@') {
        let Some((_, length)) = escape(&text[at..]) else { return false };
        (text, found) = (&text[at + length..], true);
    }
    found
}

/// The character that an escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    let rest = text.strip_prefix('@')?;
    let hex = |digits: Option<&str>| {
        let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    };
    match rest.chars().next()? {
        sign @ ('@' | '*' | '¤') => Some((sign, 1 + sign.len_utf8())),
        'å' => Some(('\u{A733}', "@å".len())),
        'Å' => Some(('\u{A732}', "@Å".len())),
        'U' => Some((hex(rest.get(1..3))?, 4)),
        _ => Some((hex(rest.get(..4))?, 5)),
    }
}
