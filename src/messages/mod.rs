//! What the catalogue tells its users, in English and Danish.
//!
//! A [`Message`] is an id with typed arguments. It becomes text only where it is shown, because
//! only a door knows its caller's language. To add one:
//!
//! 1. Declare it in its topic's `.rs` file: `has_items(record: Record, count: Number);`
//! 2. Word it in the `.ftl` file beside that, as `has-items` with an `.en` and a `.da` line.
//! 3. Call `messages::has_items(12, 3)`.
//!
//! `argument.rs` has the types of argument. `tests/blackbox/messages.rs` holds that both languages
//! use exactly the declared ones.

mod argument;
mod fluent;
mod language;
mod message;

pub use language::{Bilingual, Language};
pub use message::{Message, all_of, any_of, labelled};

/// Declares a function for each message of a topic.
macro_rules! messages {
    ($($(#[$doc:meta])* $id:ident($($name:ident: $kind:ident),* $(,)?);)*) => {$(
        $(#[$doc])*
        pub fn $id($($name: impl super::argument::$kind),*) -> super::Message {
            let arguments = vec![$((stringify!($name), super::argument::$kind::pack($name))),*];
            super::Message::coded(stringify!($id), arguments)
        }
    )*};
}

/// Declares each topic's module, and embeds the Fluent file of the same name.
macro_rules! topics {
    ($($topic:ident,)*) => {
        $(mod $topic; pub use $topic::*;)*
        const FLUENT_FILES: &[&str] = &[$(include_str!(concat!(stringify!($topic), ".ftl"))),*];
    };
}

topics! {
    batches,
    dbc,
    items,
    logins,
    marc21,
    outages,
    phrases,
    records,
    requests,
    rights,
    rules,
    update_rules,
    validation,
}
