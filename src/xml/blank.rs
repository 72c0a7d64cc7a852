//! Text that says nothing, and so may stand between elements.

/// One of the marks that editors put around right-to-left text, or a space of no width, which text
/// from a web page brings along.
pub fn is_invisible_mark(sign: char) -> bool {
    matches!(sign,
        '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}'
        | '\u{200B}' | '\u{2060}'
    )
}

pub fn is_blank(text: &str) -> bool {
    text.chars().all(|sign| sign.is_ascii_whitespace() || is_invisible_mark(sign))
}
