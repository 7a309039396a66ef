//! What the lines and their indentation say of a text's structure, whether or not it parses.

use super::lexed::lex;
use super::verify::Phase;
use crate::base::{Language, Source, Span};
use crate::syntax::token::{Kind, Token, Tokens, is_space};
use crate::syntax::{Expectation, Layout, indentation};

/// The text that the user meant as one item, from the start of `item` to at least `reaching`. A slip
/// such as a stray `;` makes it more than what was read as the item. `None` if it is longer than `most` bytes.
pub fn paragraph(
    item: &Span,
    reaching: usize,
    most: usize,
    phase: Phase,
    layout: Layout,
    language: Language,
) -> Option<Span> {
    let source = &item.source;
    let text = &source.text[..source.text.floor_char_boundary(item.start() + most)];
    let line_start = source.line_at(item.start()).1.start;
    let is_first_on_line = text[line_start..item.start()].chars().all(is_space);
    let start = if is_first_on_line { line_start } else { item.start() };
    let indent = indentation(source, item.start());
    let name = lex(text, item.start(), language).next()?;
    let mut end = item.start();
    let mut last_word = "";
    for token in lex(text, item.start(), language) {
        let is_comment = token.kind == Kind::Comment;
        if token.start > reaching {
            if is_comment && Expectation::read(token.text).is_some() {
                return Some(source.span(start..end));
            }
            let is_outdented =
                || text[end..token.start].contains('\n') && indentation(source, token.start) <= indent;
            let may_end = layout == Layout::Lines || last_word == ";" || token.text == ":";
            // Only a syntax error casts doubt on a `;`.
            let is_after_semicolon = last_word == ";" && phase != Phase::Syntax;
            if (is_after_semicolon || may_end && is_outdented()) && begins_item(text, &token, &name, language)
            {
                return Some(source.span(start..end));
            }
        }
        end = token.end;
        if !is_comment {
            last_word = token.text;
        }
    }
    (text.len() == source.text.len()).then(|| source.span(start..end))
}

/// Whether the line that starts with `token` is an item of its own, after one that starts with `first`.
fn begins_item(text: &str, token: &Token, first: &Token, language: Language) -> bool {
    if token.kind == Kind::Comment {
        let next = Tokens::new(text, token.end, language).without_comments().next();
        return next.is_none_or(|next| begins_item(text, &next, first, language));
    }
    let line = text[token.start..].lines().next().unwrap_or_default();
    let is_another_equation = first.kind == Kind::Name && token.text == first.text && line.contains('=');
    (token.can_begin_item() || token.text == ":")
        && !(is_another_equation || is_foreign_sequel(token.text) || is_arm(line, language))
}

/// Whether another language continues an item with this word at the start of a line.
pub fn is_foreign_sequel(word: &str) -> bool {
    matches!(word, "elif" | "except" | "where" | "and")
}

/// Whether `line` starts with a pattern and its arrow.
pub fn is_arm(line: &str, language: Language) -> bool {
    let mut words = Tokens::new(line, 0, language).take(40);
    let end =
        words.find(|token| token.kind == Kind::Keyword || matches!(token.text, "->" | "=" | ":" | "\\"));
    end.is_some_and(|token| token.text == "->") && !line.contains(":: Int")
}

/// How many constructs close where the indentation does not expect them to.
pub fn misfits(source: &Source, language: Language) -> usize {
    struct Open {
        indent: usize,
        column: usize,
        has_outdented_line: bool,
    }
    let mut open: Vec<Open> = Vec::new();
    let mut misfits = 0;
    let mut previous_end = 0;
    for token in Tokens::new(&source.text, 0, language).without_comments() {
        let indent = indentation(source, token.start);
        let starts_line = source.text[previous_end..token.start].contains('\n');
        previous_end = token.end;
        if token.closes() {
            if let Some(opened) = open.pop() {
                let is_misaligned = starts_line && indent != opened.indent && indent != opened.column;
                misfits += usize::from(is_misaligned || opened.has_outdented_line);
            }
            continue;
        }
        if starts_line && let Some(innermost) = open.last_mut() {
            innermost.has_outdented_line |= indent < innermost.indent;
        }
        if token.closer(language).is_some() {
            let column = token.start - source.line_at(token.start).1.start;
            open.push(Open { indent, column, has_outdented_line: false });
        }
    }
    misfits
}
