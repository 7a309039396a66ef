//! Hints for syntax mistakes that parse, and show up later as a name, type or runtime error.

use super::token::{Kind, Tokens};
use crate::base::{Language, Span, words};

/// How to define `name`, as a function if it has parameters.
pub fn definition(name: &str, params: &[&str]) -> String {
    match params {
        [] => format!("`=` alone compares; to define `{name}`, write `let {name} = ...`"),
        _ => format!("to define a function, write `let {name} = fun {} -> ... end`", params.join(" ")),
    }
}

/// For an unknown name in an item such as `x = 5` or `f x = x + 1`.
pub fn missing_let(item: &Span, unknown: &Span, language: Language) -> Option<String> {
    let mut names: Vec<&str> = Vec::new();
    for token in Tokens::new(&item.source.text[..item.end()], item.start(), language).without_comments() {
        match token.text {
            "=" if unknown.end() <= token.start => return Some(definition(names.first()?, &names[1..])),
            "(" | ")" if !names.is_empty() => {}
            _ if token.kind == Kind::Name => names.push(token.text),
            _ => break,
        }
    }
    None
}

/// `(f 1 (g 2))` for `f(1, g 2)`, whose opening bracket is at `bracket`.
pub fn call_without_commas(item: &Span, bracket: usize, language: Language) -> Option<String> {
    let text = &item.source.text;
    let callee = Tokens::new(&text[..bracket], item.start(), language).without_comments().last()?;
    if !matches!(callee.kind, Kind::Name | Kind::Capital) {
        return None;
    }
    let mut call = callee.text.to_owned();
    let mut depth = 0;
    let mut start = bracket + 1;
    for token in Tokens::new(text, start, language).take(200) {
        if depth == 0 && matches!(token.text, "," | ")") {
            let argument = words::shorten(&text[start..token.start], 30);
            call += &if argument.contains(' ') || argument.starts_with('-') {
                format!(" ({argument})")
            } else {
                format!(" {argument}")
            };
            start = token.end;
        }
        depth += i32::from(token.closer(language).is_some()) - i32::from(token.closes());
        if depth < 0 {
            return Some(format!("({call})"));
        }
    }
    None
}

/// For a subtraction such as `f -1` whose left operand turned out to be a function.
pub fn negative_argument(subtraction: &Span) -> Option<String> {
    let text = subtraction.text();
    let inner = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
    let minus = Tokens::new(inner, 0, Language::Repl).filter(|token| token.text == "-").last()?;
    let (function, argument) =
        (words::shorten(&inner[..minus.start], 30), words::shorten(&inner[minus.end..], 30));
    Some(format!(
        "this is read as a subtraction; to pass a negative number, write `({function} (-{argument}))`"
    ))
}
