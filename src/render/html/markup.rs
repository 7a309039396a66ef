//! Text marked by role, as HTML.

use crate::base::{Role, Text};
pub(super) use crate::render::svg::escape;

pub fn class(role: Role) -> Option<&'static str> {
    Some(match role {
        Role::Plain => return None,
        Role::Keyword => "keyword",
        Role::Literal => "literal",
        Role::String => "string",
        Role::Property => "property",
        Role::Constructor => "constructor",
        Role::Function => "function",
        Role::Type => "type",
        Role::Faint => "faint",
        Role::Heading => "heading",
        Role::Marked => "marked",
        Role::Good => "good",
        Role::Bad => "bad",
    })
}

pub(super) fn span(role: Role, piece: &str) -> String {
    match class(role) {
        Some(class) => format!("<span class=\"{class}\">{}</span>", escape(piece)),
        None => escape(piece),
    }
}

pub(super) fn spans(text: &Text) -> String {
    text.pieces.iter().map(|(role, piece)| span(*role, piece)).collect()
}
