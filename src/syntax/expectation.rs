use super::token::{Kind, Tokens};
use crate::base::{Diagnostic, Language, Span};
use std::fmt;

/// What a `// expect` comment says of the item before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation<'a> {
    /// A whole line that is printed.
    Line(&'a str),
    /// A part of the error message.
    Error(&'a str),
}

impl<'a> Expectation<'a> {
    pub fn read(comment: &'a str) -> Option<Expectation<'a>> {
        let rest = comment.strip_prefix("//")?.trim().strip_prefix("expect")?;
        match rest.strip_prefix(':') {
            Some(line) => Some(Expectation::Line(line.strip_prefix(char::is_whitespace).unwrap_or(line))),
            None => Some(Expectation::Error(rest.trim_start().strip_prefix("error:")?.trim())),
        }
    }

    /// Whether a `// expect error` comment after `item` gives a part of the message of `error`.
    pub fn announces(item: &Span, error: &Diagnostic) -> bool {
        let comments = Expectation::after(item);
        let mut expectations = comments.iter().filter_map(|comment| Expectation::read(comment.text()));
        expectations.any(|expectation| matches!(expectation, Expectation::Error(part) if format!("error: {}", error.message()).contains(part)))
    }

    /// Whether any `// expect error` comment follows `item`.
    pub fn announces_error(item: &Span) -> bool {
        let comments = Expectation::after(item);
        comments
            .iter()
            .any(|comment| matches!(Expectation::read(comment.text()), Some(Expectation::Error(_))))
    }

    /// The `// expect` comments within `item` and up to the next item.
    pub fn after(item: &Span) -> Vec<Span> {
        let tokens = Tokens::new(&item.source.text, item.start(), Language::Repl);
        let own = tokens
            .take_while(|token| token.start < item.end() || token.kind == Kind::Comment || token.text == ";");
        let comments =
            own.filter(|token| token.kind == Kind::Comment && Expectation::read(token.text).is_some());
        comments.map(|token| item.source.span(token.range())).collect()
    }
}

impl fmt::Display for Expectation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expectation::Line(line) => f.write_str(line),
            Expectation::Error("") => f.write_str("an error"),
            Expectation::Error(part) => write!(f, "an error with: {part}"),
        }
    }
}
