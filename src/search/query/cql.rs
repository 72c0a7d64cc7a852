//! The grammar of CQL 1.2, with one liberty: a term may be several bare words.

use super::clause::{Budget, Clause, Relation};
use super::lexer::{self, Token};
use super::{Boolean, Node, Query};
use crate::search::definition::{DEFINITION, NamedIndex};
use crate::search::{Diagnostic, Error};

const LONGEST_QUERY: usize = 16 << 10;
const DEEPEST: usize = 32;
pub const SERVER_CHOICE: &str = "cql.serverChoice";

/// A part of a query as it was written. A boolean comes after its two operands.
#[derive(Debug, Clone)]
pub enum Step {
    Clause { index: String, relation: String, modifiers: Vec<String>, term: String },
    Boolean(&'static str),
}

pub fn query(text: &str) -> Result<Query, Error> {
    let mut parser = Parser::new(text)?;
    let mut query = Query::of(parser.chain(0)?);
    if parser.keyword("sortby") {
        loop {
            let name = parser.term("an index to sort by")?;
            query = query.sorted(parser.index(name)?, name, parser.direction()?)?;
            if parser.peek(0).is_none() {
                break;
            }
        }
    }
    parser.finish()?;
    Ok(Query { steps: parser.steps, ..query })
}

/// A query that is one search clause, as `scan` takes it.
pub fn clause(text: &str) -> Result<Clause, Error> {
    let mut parser = Parser::new(text)?;
    parser.assign_prefixes()?;
    let clause = parser.clause()?;
    parser.finish().map(|()| clause)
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
    /// The query's own prefixes, each with the set's usual one. The empty prefix is the default.
    prefixes: Vec<(&'a str, &'static str)>,
    budget: Budget,
    steps: Vec<Step>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Self, Error> {
        check_length(text)?;
        let tokens = lexer::tokens(text)?;
        Ok(Self {
            text,
            tokens,
            next: 0,
            prefixes: Vec::new(),
            budget: Budget::default(),
            steps: Vec::new(),
        })
    }

    /// Booleans all bind alike, from the left.
    fn chain(&mut self, depth: usize) -> Result<Node, Error> {
        let outer_prefixes = self.prefixes.len();
        self.assign_prefixes()?;
        let mut links = vec![(Boolean::Or, self.operand(depth)?)];
        while let Some((name, boolean)) = self.boolean()? {
            links.push((boolean, self.operand(depth)?));
            self.steps.push(Step::Boolean(name));
        }
        if depth > 0 {
            self.prefixes.truncate(outer_prefixes);
        }
        Ok(Node::chain(links))
    }

    fn operand(&mut self, depth: usize) -> Result<Node, Error> {
        if !self.sign("(") {
            return self.clause()?.compile(&mut self.budget);
        }
        if depth == DEEPEST {
            let message = format!("parentheses are nested deeper than the limit of {DEEPEST}");
            return Err(Error::new(Diagnostic::Parentheses, DEEPEST, message));
        }
        let inner = self.chain(depth + 1)?;
        if self.sign(")") { Ok(inner) } else { Err(self.expected("a closing parenthesis")) }
    }

    fn assign_prefixes(&mut self) -> Result<(), Error> {
        while self.sign(">") {
            let first = self.term("a prefix or a context set")?;
            let (prefix, set) =
                if self.sign("=") { (first, self.term("a context set")?) } else { ("", first) };
            self.prefixes.push((prefix, DEFINITION.set(set)?));
        }
        Ok(())
    }

    fn boolean(&mut self) -> Result<Option<(&'static str, Boolean)>, Error> {
        if self.keyword("prox") {
            let message = "prox is not offered; search for a phrase, or use and";
            return Err(Error::new(Diagnostic::Proximity, "", message));
        }
        let booleans = [("and", Boolean::And), ("or", Boolean::Or), ("not", Boolean::Not)];
        let Some(boolean) = booleans.into_iter().find(|(name, _)| self.keyword(name)) else {
            return Ok(None);
        };
        match self.modifier()? {
            Some(name) => {
                Err(Error::about(Diagnostic::BooleanModifier, name, "cannot modify a boolean"))
            }
            None => Ok(Some(boolean)),
        }
    }

    fn clause(&mut self) -> Result<Clause, Error> {
        if self.peek(0).is_some_and(is_reserved) && self.peek(1).is_some() {
            return Err(self.expected("a search term"));
        }
        let Some(written) = self.relation_ahead() else {
            let (term, is_several) = self.words()?;
            let (written, relation) =
                if is_several { ("all", Relation::All) } else { ("=", Relation::Phrase) };
            self.note_clause(SERVER_CHOICE, written, Vec::new(), &term);
            return Ok(Clause::new(DEFINITION.index(SERVER_CHOICE)?, relation, term));
        };
        let name = self.term("an index")?;
        let index = self.index(name)?;
        let mut relation = Relation::named(&plain(written, "cql."))
            .ok_or_else(|| Error::about(Diagnostic::Relation, written, "is not a relation"))?;
        self.next += 1;
        let (mut is_masked, mut modifiers) = (true, Vec::new());
        while let Some(modifier) = self.modifier()? {
            modifiers.push(modifier.to_owned());
            match plain(modifier, "cql.").as_str() {
                "ignorecase" | "ignoreaccents" | "word" | "number" | "isodate" => {}
                "string" if relation == Relation::Phrase => relation = Relation::Exact,
                "string" if relation == Relation::Exact => {}
                "masked" => is_masked = true,
                "unmasked" => is_masked = false,
                _ => {
                    let complaint = "is not offered as a relation modifier";
                    return Err(Error::about(Diagnostic::RelationModifier, modifier, complaint));
                }
            }
        }
        let (term, _) = self.words()?;
        self.note_clause(name, written, modifiers, &term);
        Ok(Clause { is_masked, ..Clause::new(index, relation, term) })
    }

    fn note_clause(&mut self, index: &str, relation: &str, modifiers: Vec<String>, term: &str) {
        let [index, relation, term] = [index, relation, term].map(String::from);
        self.steps.push(Step::Clause { index, relation, modifiers, term });
    }

    /// The second token, if it is meant as a relation and not as one more word.
    fn relation_ahead(&self) -> Option<&'a str> {
        match (self.peek(0)?, self.peek(1)?) {
            (_, Token::Sign(sign)) if sign.starts_with(['=', '<', '>']) => Some(sign),
            (Token::Word(first), second @ Token::Word(name)) if !is_reserved(second) => {
                let has_term = self.peek(2).is_some_and(|third| third != Token::Sign(")"));
                let is_known = Relation::named(&plain(name, "cql.")).is_some();
                let is_index = first.contains('.') && self.index(first).is_ok();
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

    fn index(&self, name: &str) -> Result<&'static NamedIndex, Error> {
        let (prefix, short) = name.split_once('.').unwrap_or(("", name));
        match self.prefixes.iter().rfind(|(own, _)| own.eq_ignore_ascii_case(prefix)) {
            Some((_, set)) => DEFINITION.index(&format!("{set}.{short}")),
            None => DEFINITION.index(name),
        }
    }

    /// Reads a sort key's modifiers, and tells whether it descends.
    fn direction(&mut self) -> Result<bool, Error> {
        let mut descending = false;
        while let Some(modifier) = self.modifier()? {
            match plain(modifier, "sort.").as_str() {
                "ascending" => descending = false,
                "descending" => descending = true,
                "ignorecase" | "ignoreaccents" => {}
                _ => {
                    let complaint = "is not offered; sort ascending or descending";
                    return Err(Error::about(Diagnostic::SortSequence, modifier, complaint));
                }
            }
        }
        Ok(descending)
    }

    fn modifier(&mut self) -> Result<Option<&'a str>, Error> {
        self.sign("/").then(|| self.term("a modifier")).transpose()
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

/// A name in lower case, without the prefix of the set that it belongs to anyway.
fn plain(name: &str, prefix: &str) -> String {
    let name = name.to_ascii_lowercase();
    name.strip_prefix(prefix).unwrap_or(&name).to_owned()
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
            if let Err(error) = super::query(&text) {
                prop_assert!(!error.is_unavailable() && !error.message.is_empty());
            }
        }
    }
}
