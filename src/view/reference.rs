//! What `:env`, `:info` and `:help` have to say.

use crate::base::{Name, Span, Text};

/// One of the user's types or definitions, in brief.
pub enum Summary {
    Declaration(Span),
    Typed { name: Name, own_type: String },
    Untyped { name: Name, source: Span },
}

pub enum Info {
    /// A definition or a declaration, with the comment above it.
    Item {
        name: Name,
        own_type: Option<String>,
        comment: String,
        item: Span,
    },
    BuiltInType(Name),
}

pub struct HelpRow {
    pub subject: Text,
    pub description: String,
}

/// The commands for one purpose.
pub struct HelpSection {
    pub title: &'static str,
    pub rows: Vec<HelpRow>,
}
