//! Cuts CQL into tokens.

use crate::search::{Diagnostic, Error};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    Word(&'a str),
    /// Without its quotes, and with its backslashes.
    Quoted(&'a str),
    /// A parenthesis, a slash, or a relation such as `<=`.
    Sign(&'a str),
}

/// Each token with the byte at which it starts.
pub fn tokens(query: &str) -> Result<Vec<(usize, Token<'_>)>, Error> {
    const SIGNS: [&str; 10] = ["==", "<>", "<=", ">=", "=", "<", ">", "(", ")", "/"];
    let (mut tokens, mut rest) = (Vec::new(), query.trim_start());
    while !rest.is_empty() {
        let at = query.len() - rest.len();
        let (token, length) = if let Some(sign) = SIGNS.iter().find(|sign| rest.starts_with(**sign))
        {
            (Token::Sign(sign), sign.len())
        } else if let Some(inside) = rest.strip_prefix('"') {
            let end = first_unescaped(inside, |sign| sign == '"')
                .ok_or_else(|| syntax_error(query, at, "this quotation mark is never closed"))?;
            (Token::Quoted(&inside[..end]), end + 2)
        } else {
            let end =
                first_unescaped(rest, |sign| sign.is_whitespace() || "()=<>/\"".contains(sign));
            let end = end.unwrap_or(rest.len());
            (Token::Word(&rest[..end]), end)
        };
        tokens.push((at, token));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn first_unescaped(text: &str, is_it: impl Fn(char) -> bool) -> Option<usize> {
    let mut signs = text.char_indices();
    loop {
        match signs.next()? {
            (_, '\\') => drop(signs.next()),
            (at, sign) if is_it(sign) => return Some(at),
            _ => {}
        }
    }
}

pub fn syntax_error(query: &str, at: usize, cause: &str) -> Error {
    let place = query[..at].chars().count() + 1;
    Error::new(
        Diagnostic::Syntax,
        "",
        format!("the query cannot be read at character {place}: {cause}"),
    )
}
