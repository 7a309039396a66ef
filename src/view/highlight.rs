//! Source text in colour.

use crate::base::{Language, Role, Text};
use crate::syntax::token::{Kind, Token, Tokens};

/// Colours `source`. With a cursor on or just after a bracket, an `end` or a word that `end`
/// closes, that token and its partner are marked.
pub fn colour(source: &str, language: Language, cursor: Option<usize>) -> Text {
    let tokens: Vec<Token> = Tokens::new(source, 0, language).collect();
    let marked = cursor.and_then(|cursor| partners(&tokens, cursor, language));
    let (mut text, mut end) = (Text::default(), 0);
    for (index, token) in tokens.iter().enumerate() {
        let around = |offset| tokens.get(index.wrapping_add_signed(offset)).map_or("", |token| token.text);
        let starts_line = |at: usize| source[..at].bytes().next_back().is_none_or(|byte| byte == b'\n');
        let role = match token.kind {
            _ if marked.is_some_and(|pair| pair.contains(&index)) => Role::Marked,
            Kind::Name | Kind::Keyword if around(-1) == ":" && starts_line(tokens[index - 1].start) => {
                Role::Heading
            }
            Kind::Keyword => Role::Keyword,
            Kind::Integer | Kind::Boolean => Role::Literal,
            Kind::String | Kind::UnclosedString => Role::String,
            Kind::Comment | Kind::UnclosedComment => Role::Faint,
            Kind::TypeVariable => Role::Type,
            Kind::Capital if around(1) == ":" || matches!(around(-1), "." | "hasproperty") => Role::Property,
            Kind::Capital => Role::Constructor,
            Kind::Name | Kind::Symbol | Kind::Stray => Role::Plain,
        };
        text.push(Role::Plain, &source[end..token.start]);
        text.push(role, &source[token.range()]);
        end = token.end;
    }
    text.and(Role::Plain, &source[end..])
}

fn partners(tokens: &[Token], cursor: usize, language: Language) -> Option<[usize; 2]> {
    let touches = |index: usize| (tokens[index].start..=tokens[index].end).contains(&cursor);
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if let Some(closer) = token.closer(language) {
            open.push((index, closer));
        } else if token.closes()
            && let Some((opener, closer)) = open.pop()
            && closer == token.text
            && (touches(opener) || touches(index))
        {
            return Some([opener, index]);
        }
    }
    None
}
