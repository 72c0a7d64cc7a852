//! The MARC record and its serialisations.

mod charset;
mod direction;
pub mod dublin_core;
pub mod filing;
mod flavour;
mod foreign;
mod format;
mod formats;
pub mod gzip;
pub mod leader;
pub mod numbers;
mod quoted;
mod reader;
mod record;
mod selector;
mod source;
pub mod structure;
mod warnings;
mod writer;
pub mod xml;

pub use charset::Charset;
pub use flavour::Flavour;
pub use format::Format;
pub use formats::line::padded_line;
pub use quoted::quoted;
pub use reader::{Loaded, Placed, ReadError, ReadOptions, Reader, opens_records, read_one};
pub use record::{Content, Field, Record, Subfield, Text};
pub use selector::Selector;
pub use writer::{Unwritable, WriteError, Writer, to_bytes};
