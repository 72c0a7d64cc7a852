//! The types that a message's arguments can be declared with.

use std::fmt::Display;

use compact_str::{CompactString, ToCompactString};

use super::Message;
use crate::marc::quoted;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Argument {
    Text(CompactString),
    Number(u64),
    Record(u64),
    Phrase(Message),
}

/// What reads the same in every language, such as a tag, a name or an id.
pub trait Text: Display + Sized {
    fn pack(self) -> Argument {
        Argument::Text(self.to_compact_string())
    }
}

impl<T: Display> Text for T {}

/// A value that a user gave. It is shown in quotation marks, on one line, and cut short if long.
pub trait Quoted: AsRef<str> + Sized {
    fn pack(self) -> Argument {
        Argument::Text(quoted(self.as_ref()).into())
    }
}

impl<T: AsRef<str>> Quoted for T {}

/// A count, by which the wording can choose singular or plural. An id is `Text`, because Fluent
/// holds numbers as floats and would round a long one.
pub trait Number: TryInto<u64> + Sized {
    fn pack(self) -> Argument {
        Argument::Number(self.try_into().unwrap_or(u64::MAX))
    }
}

impl Number for u32 {}
impl Number for u64 {}
impl Number for usize {}

/// A biblionumber. It is shown with its noun, as "record 12".
pub trait Record: Into<u64> + Sized {
    fn pack(self) -> Argument {
        Argument::Record(self.into())
    }
}

impl Record for u64 {}

/// Another message, or a label, which is worded in the same language as this one.
pub trait Phrase: Into<Message> + Sized {
    fn pack(self) -> Argument {
        Argument::Phrase(self.into())
    }
}

impl<T: Into<Message>> Phrase for T {}
