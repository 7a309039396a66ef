//! Bytes to items to trees with spans.
//!
//! `decode` makes text of bytes. `script` cuts the text into items using `token`, and measures their
//! nesting, so that `parser` can recurse safely. `parser` reads one item by `grammar.pest`, and
//! `errors` explains where it cannot. Chains of operators stay flat in the tree, so no later pass
//! recurses deeper than the source nests.

pub mod ast;
pub mod decode;
mod defined;
mod errors;
mod expectation;
mod operators;
mod parser;
mod script;
pub mod simpl;
pub mod token;

pub use errors::Expected;
pub use expectation::Expectation;
pub use parser::normalised;
pub use script::{Entry, Layout, Reader, indentation};
