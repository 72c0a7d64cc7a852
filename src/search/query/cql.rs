//! The grammar of CQL 1.2, with one liberty: a term may be several bare words.

use super::clause::Relation;
use super::lexer::{self, Token};
use super::tree::{Boolean, SearchClause, SortKey, Tree};
use crate::search::definition::DEFINITION;
use crate::search::{Diagnostic, Error};

const LONGEST_QUERY: usize = 16 << 10;
const DEEPEST: usize = 32;

pub fn query(text: &str) -> Result<(Tree, Vec<SortKey>), Error> {
    let mut parser = Parser::new(text)?;
    let (tree, mut keys) = (parser.scoped(|parser| parser.chain(0))?, Vec::new());
    if parser.keyword("sortby") {
        while keys.is_empty() || parser.peek(0).is_some() {
            let index = parser.term("an index to sort by")?.into();
            keys.push(SortKey { index, modifiers: parser.modifiers()? });
        }
    }
    parser.finish().map(|()| (tree, keys))
}

/// A query that is one search clause, as `scan` takes it.
pub fn clause(text: &str) -> Result<Tree, Error> {
    let mut parser = Parser::new(text)?;
    let tree = parser.scoped(|parser| parser.clause().map(Tree::Clause))?;
    parser.finish().map(|()| tree)
}

pub fn check_length(text: &str) -> Result<(), Error> {
    if text.len() <= LONGEST_QUERY {
        return Ok(());
    }
    let message = format!("the query is longer than the limit of {LONGEST_QUERY} bytes");
    Err(Error::new(Diagnostic::QueryTooLong, LONGEST_QUERY, message))
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(usize, Token<'a>)>,
    next: usize,
    /// The prefixes that the query has assigned so far.
    prefixes: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Self, Error> {
        check_length(text)?;
        Ok(Self { text, tokens: lexer::tokens(text)?, next: 0, prefixes: Vec::new() })
    }

    /// Reads any assignments of prefixes, and then what they hold for.
    fn scoped(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Result<Tree, Error>,
    ) -> Result<Tree, Error> {
        let mut assigned = Vec::new();
        while self.sign(">") {
            let first = self.term("a prefix or a context set")?;
            let (prefix, set) =
                if self.sign("=") { (first, self.term("a context set")?) } else { ("", first) };
            self.prefixes.push(prefix);
            assigned.push((prefix.to_owned(), set.to_owned()));
        }
        let inner = inner(self)?;
        Ok(if assigned.is_empty() { inner } else { Tree::Scoped(assigned, inner.into()) })
    }

    fn chain(&mut self, depth: usize) -> Result<Tree, Error> {
        let (first, mut links) = (self.operand(depth)?, Vec::new());
        while let Some(boolean) = self.boolean()? {
            links.push((boolean, self.operand(depth)?));
        }
        Ok(if links.is_empty() { first } else { Tree::Chain(first.into(), links) })
    }

    fn operand(&mut self, depth: usize) -> Result<Tree, Error> {
        if !self.sign("(") {
            return self.clause().map(Tree::Clause);
        }
        if depth == DEEPEST {
            let message = format!("parentheses are nested deeper than the limit of {DEEPEST}");
            return Err(Error::new(Diagnostic::Parentheses, DEEPEST, message));
        }
        let inner = self.scoped(|parser| parser.chain(depth + 1))?;
        if self.sign(")") { Ok(inner) } else { Err(self.expected("a closing parenthesis")) }
    }

    fn boolean(&mut self) -> Result<Option<Boolean>, Error> {
        if self.keyword("prox") {
            let message = "prox is not offered; search for a phrase, or use and";
            return Err(Error::new(Diagnostic::Proximity, "", message));
        }
        let Some(boolean) = Boolean::ALL.into_iter().find(|it| self.keyword(it.name())) else {
            return Ok(None);
        };
        match self.modifiers()?.first() {
            Some(name) => {
                Err(Error::about(Diagnostic::BooleanModifier, name, "cannot modify a boolean"))
            }
            None => Ok(Some(boolean)),
        }
    }

    fn clause(&mut self) -> Result<SearchClause, Error> {
        if self.peek(0).is_some_and(is_reserved) && self.peek(1).is_some() {
            return Err(self.expected("a search term"));
        }
        let Some(relation) = self.relation_ahead() else {
            let (term, is_several) = self.words()?;
            let relation = if is_several { "all" } else { "=" }.into();
            return Ok(SearchClause { index: None, relation, modifiers: Vec::new(), term });
        };
        let index = Some(self.term("an index")?.into());
        self.next += 1;
        let modifiers = self.modifiers()?;
        Ok(SearchClause { index, relation: relation.into(), modifiers, term: self.words()?.0 })
    }

    /// The second token, if it is meant as a relation and not as one more word.
    fn relation_ahead(&self) -> Option<&'a str> {
        match (self.peek(0)?, self.peek(1)?) {
            (_, Token::Sign(sign)) if sign.starts_with(['=', '<', '>']) => Some(sign),
            (Token::Word(first), second @ Token::Word(name)) if !is_reserved(second) => {
                let has_term = self.peek(2).is_some_and(|third| third != Token::Sign(")"));
                let is_known = Relation::named(name).is_some();
                let is_index = first.split_once('.').is_some_and(|(prefix, _)| {
                    self.prefixes.contains(&prefix) || DEFINITION.index(first).is_ok()
                });
                (is_index || (has_term && is_known)).then_some(name)
            }
            _ => None,
        }
    }

    /// A term, and whether it was written as several.
    fn words(&mut self) -> Result<(String, bool), Error> {
        let mut words = vec![self.term("a search term")?];
        while let Some(token @ (Token::Word(word) | Token::Quoted(word))) = self.peek(0)
            && !is_reserved(token)
        {
            words.push(word);
            self.next += 1;
        }
        Ok((words.join(" "), words.len() > 1))
    }

    /// Each with its value, if it has one, as in `locale=da`.
    fn modifiers(&mut self) -> Result<Vec<String>, Error> {
        let mut modifiers = Vec::new();
        while self.sign("/") {
            let mut modifier = String::from(self.term("a modifier")?);
            if let Some(Token::Sign(sign)) = self.peek(0)
                && sign.starts_with(['=', '<', '>'])
            {
                self.next += 1;
                modifier.extend([sign, self.term("a modifier's value")?]);
            }
            modifiers.push(modifier);
        }
        Ok(modifiers)
    }

    fn term(&mut self, what: &str) -> Result<&'a str, Error> {
        let Some(Token::Word(term) | Token::Quoted(term)) = self.peek(0) else {
            return Err(self.expected(what));
        };
        self.next += 1;
        Ok(term)
    }

    fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        self.tokens.get(self.next + ahead).map(|(_, token)| *token)
    }

    fn sign(&mut self, sign: &str) -> bool {
        let found = self.peek(0) == Some(Token::Sign(sign));
        self.next += usize::from(found);
        found
    }

    fn keyword(&mut self, name: &str) -> bool {
        let found =
            matches!(self.peek(0), Some(Token::Word(word)) if word.eq_ignore_ascii_case(name));
        self.next += usize::from(found);
        found
    }

    fn finish(&self) -> Result<(), Error> {
        self.peek(0).map_or(Ok(()), |_| Err(self.expected("a boolean or the end of the query")))
    }

    fn expected(&self, what: &str) -> Error {
        let at = self.tokens.get(self.next).map_or(self.text.len(), |(at, _)| *at);
        lexer::syntax_error(self.text, at, &format!("expected {what}"))
    }
}

fn is_reserved(token: Token<'_>) -> bool {
    const RESERVED: [&str; 5] = ["and", "or", "not", "prox", "sortby"];
    matches!(token, Token::Word(word) if RESERVED.iter().any(|it| word.eq_ignore_ascii_case(it)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded::cases(3000))]

        #[test]
        fn any_text_is_a_query_or_the_users_error(
            text in r#"(title|isbn|date|changed|rec\.id|and|not|sortby|any|within|2026|[ ()=<>/"\\*?^åx.-]| ){0,14}"#,
        ) {
            if let Err(error) = crate::search::Query::parse(&text) {
                prop_assert!(!error.is_unavailable() && !error.message.is_empty());
            }
        }
    }
}
