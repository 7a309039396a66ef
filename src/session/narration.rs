//! Reads a script as a lesson: its comments are the narration.

use crate::base::{Language, Span};
use crate::syntax::Expectation;
use crate::syntax::token::{Kind, Token, Tokens};

/// The comments of `lead` as paragraphs. A line that is indented further keeps its own line.
pub(super) fn paragraphs(lead: &Span) -> Vec<String> {
    let text = &lead.source.text[..lead.end()];
    let mut prose = String::new();
    let mut previous_end = lead.start();
    for comment in Tokens::new(text, lead.start(), Language::Repl).filter(|token| token.kind == Kind::Comment)
    {
        let trails_an_item = lead.source.line_at(comment.start).1.start < lead.start();
        let after_blank_line = text[previous_end..comment.start].matches('\n').count() > 1;
        previous_end = comment.end;
        if trails_an_item || comment.text.starts_with("#!") || Expectation::read(comment.text).is_some() {
            continue;
        }
        if after_blank_line && !prose.is_empty() {
            prose += "\n\n";
        }
        match comment.text.strip_prefix("//") {
            Some(line) if line.starts_with("  ") && !line.trim().is_empty() => {
                add_verbatim(&mut prose, &line[1..])
            }
            Some(line) => add_words(&mut prose, line),
            None => {
                for line in comment.text[2..comment.text.len() - 2].trim().split('\n') {
                    add_words(&mut prose, line);
                }
            }
        }
    }
    let paragraphs = prose.split("\n\n").map(|paragraph| paragraph.trim_matches('\n'));
    paragraphs.filter(|paragraph| !paragraph.is_empty()).map(str::to_owned).collect()
}

fn is_within_line(prose: &str) -> bool {
    !prose.is_empty() && !prose.ends_with('\n')
}

fn add_verbatim(prose: &mut String, line: &str) {
    if is_within_line(prose) {
        prose.push('\n');
    }
    *prose += line;
    prose.push('\n');
}

/// An empty line ends the paragraph.
fn add_words(prose: &mut String, line: &str) {
    let words = line.trim();
    if words.is_empty() {
        *prose += "\n\n";
        return;
    }
    if is_within_line(prose) {
        prose.push(' ');
    }
    *prose += words;
}

/// The source of an item, with the `;` and the comment that follow it on its line.
pub(super) fn item_source(item: &Span) -> &str {
    let text = &item.source.text;
    let rest_of_line = &text[item.end()..item.source.line_at(item.end()).1.end];
    let is_trailing = |token: &Token| {
        token.text == ";" || token.kind == Kind::Comment && Expectation::read(token.text).is_none()
    };
    let trailing = Tokens::new(rest_of_line, 0, Language::Repl).take_while(is_trailing).last();
    &text[item.start()..item.end() + trailing.map_or(0, |token| token.end)]
}
