//! The two preludes, as source. Any types come first. Each definition is an unindented `let` of one new
//! name, under a comment of one line, which `:info` shows.

use crate::base::{Language, Origin, Source, Span};
use crate::core::PreludeItem;

pub struct Parts {
    pub declarations: Span,
    pub definitions: Vec<PreludeItem>,
}

fn text(language: Language) -> &'static str {
    match language {
        Language::Repl => include_str!("prelude.repl"),
        Language::Dpl => include_str!("prelude.dpl"),
    }
}

/// Finds the definitions without parsing them.
pub fn parts(language: Language) -> Parts {
    let source = Source::new(Origin::Prelude, text(language));
    let mut definitions = Vec::new();
    let mut comment = "";
    let mut at = 0;
    for line in source.text.split_inclusive('\n') {
        if let Some((name, _)) = line.strip_prefix("let ").and_then(|rest| rest.split_once(' ')) {
            let start = source.span(at..at);
            definitions.push(PreludeItem { name: name.into(), comment: comment.to_owned(), start });
        }
        comment = line.trim_end();
        at += line.len();
    }
    let declarations = source.span(0..definitions[0].start.start());
    Parts { declarations, definitions }
}
