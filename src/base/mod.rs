//! What every phase shares: sources and spans, diagnostics, text marked by role, the user's
//! choices and the fixed limits. Nothing here imports from the rest of the crate.

mod choices;
mod code;
mod diagnostic;
mod fix;
pub mod limits;
mod source;
mod text;
pub mod words;

pub use choices::{Choice, Colouring, Engine, Language, Records, Strategy, Sugar};
pub use code::DiagnosticCode;
pub use diagnostic::{Diagnostic, Label, Severity};
pub use fix::{Edit, Fix};
pub use source::{Origin, Source, Span};
pub use text::{Role, Text, printable};

/// A name, property, constructor or type name.
pub type Name = std::rc::Rc<str>;
