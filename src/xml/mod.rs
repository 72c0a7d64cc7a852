//! XML as every door and file format needs it: decoded, read strictly, and escaped.

mod blank;
mod decode;
mod error;
mod escape;
mod name;
mod plain;
mod reader;

pub use blank::{is_blank, is_invisible_mark};
pub use decode::{declared_label, decode};
pub use error::Error;
pub use escape::{first_illegal, is_legal, push_attribute_value, push_element, push_text};
pub use reader::{Element, Node, Reader};
