//! Finds the comment that describes a definition, for `:info` and `:save`.

use crate::base::{Language, Span};
use crate::syntax::Expectation;
use crate::syntax::token::{Kind, Tokens};

/// The comments on the lines just above an item, as written. `lead` is the text between it and the item before.
pub(super) fn comment_before(lead: &Span) -> String {
    let text = &lead.source.text[..lead.end()];
    let comments: Vec<_> =
        Tokens::new(text, lead.start(), Language::Repl).filter(|token| token.kind == Kind::Comment).collect();
    let mut start = lead.end();
    for comment in comments.iter().rev() {
        let starts_line = text[lead.source.line_at(comment.start).1.start..comment.start].trim().is_empty();
        let is_prose = !comment.text.starts_with("#!") && Expectation::read(comment.text).is_none();
        let blank_line_follows = text[comment.end..start].matches('\n').count() > 1;
        if !starts_line || !is_prose || blank_line_follows {
            break;
        }
        start = comment.start;
    }
    text[start..].trim_end().to_owned()
}
