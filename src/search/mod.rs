//! Searching. `query/` reads CQL and the search box into a tree, and `index/` answers it from a
//! tantivy index, which is derived from the store and holds no records.
//!
//! Both sides share the definition of the indexes, the kinds of value, and the folding of text.

mod definition;
mod error;
mod index;
mod kind;
pub mod masks;
mod query;
mod text;

pub use definition::DEFINITION;
pub use error::{Diagnostic, Error};
pub use index::{Home, Index, Presentation, Scan};
pub use query::{Audience, Query, Reading, Relation, SearchClause, Tree, readings};
pub use text::{folded, words};
