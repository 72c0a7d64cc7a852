//! Gives tantivy the words of text that is already folded and marked.
//!
//! A word's position is its place, followed by two bits that say whether it opens and whether it
//! closes its subfield. A term for each of those edges would be a third of all the indexing.

use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use crate::search::text::{ANYTHING, Edges, FIELD_END, SUBFIELD_START, TITLE_START, Words};

pub const TOKENIZER: &str = "folded";
const EDGE_BITS: u32 = 2;

fn bits(edges: Edges) -> u32 {
    u32::from(edges.opens) | u32::from(edges.closes) << 1
}

/// The place in a position, if the word there has at least these edges.
pub fn place(position: u32, edges: Edges) -> Option<u32> {
    (position & bits(edges) == bits(edges)).then_some(position >> EDGE_BITS)
}

#[derive(Clone, Default)]
pub struct FoldedTokenizer(Token);

pub struct FoldedTokens<'a> {
    words: Words<'a>,
    next: Option<&'a str>,
    /// `None` until [`ANYTHING`] has been given.
    place: Option<u32>,
    /// The latest word begins a title, and is still to be given with the mark of that.
    begins_title: bool,
    token: &'a mut Token,
}

impl Tokenizer for FoldedTokenizer {
    type TokenStream<'a> = FoldedTokens<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> FoldedTokens<'a> {
        let mut words = Words(text);
        FoldedTokens {
            next: words.next(),
            words,
            place: None,
            begins_title: false,
            token: &mut self.0,
        }
    }
}

impl<'a> FoldedTokens<'a> {
    fn word(&mut self) -> Option<(&'a str, u32)> {
        let Some(place) = &mut self.place else {
            self.place = Some(0);
            return Some((ANYTHING, 0));
        };
        let mut opens = false;
        loop {
            match std::mem::replace(&mut self.next, self.words.next())? {
                SUBFIELD_START => opens = true,
                TITLE_START => self.begins_title = true,
                // It takes up a place, so no phrase runs from one field into the next.
                FIELD_END => (*place, self.begins_title) = (*place + 1, false),
                word => {
                    let closes = matches!(self.next, Some(SUBFIELD_START | FIELD_END));
                    *place += 1;
                    return Some((word, *place << EDGE_BITS | bits(Edges { opens, closes })));
                }
            }
        }
    }
}

impl TokenStream for FoldedTokens<'_> {
    fn advance(&mut self) -> bool {
        if std::mem::take(&mut self.begins_title) {
            self.token.text.insert_str(0, TITLE_START);
            return true;
        }
        let Some((word, position)) = self.word() else { return false };
        self.token.position = position as usize;
        self.token.text.clear();
        self.token.text.push_str(word);
        true
    }

    fn token(&self) -> &Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        self.token
    }
}
