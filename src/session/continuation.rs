//! Decides whether what has been typed is finished, and whether it continues the item before.

use super::commands::{self, Argument};
use crate::base::{Choice, Language, Origin, Source, Span};
use crate::syntax::ast::Item;
use crate::syntax::token::{Kind, Tokens, is_space};
use crate::syntax::{Layout, Reader};

/// An item and what follows it, as indented as its line is.
pub(super) fn from_start_of(item: &Span) -> String {
    let line = &item.source.text[item.source.line_at(item.start()).1];
    line.chars().take_while(|c| is_space(*c)).chain(item.source.text[item.start()..].chars()).collect()
}

/// Whether `typed` continues `earlier`, a `let` or a `type` that was complete as it stood.
pub(super) fn continues(earlier: &str, typed: &str, language: Language) -> bool {
    let tokens = |text| Tokens::new(text, 0, language).without_comments();
    let is_declaration = tokens(earlier).next().is_some_and(|token| token.text == "type");
    let mut tokens = tokens(typed);
    match (tokens.next(), tokens.next()) {
        (Some(first), _) if first.text == "|" => true,
        _ if is_declaration => false,
        (Some(first), _) if matches!(first.text, "in" | "{" | "||") => true,
        (Some(name), Some(equals)) if name.kind == Kind::Name && equals.text == "=" => {
            let indent = |text: &str| text.chars().take_while(|c| is_space(*c)).count();
            indent(typed[..name.start].rsplit('\n').next().unwrap_or_default()) > indent(earlier)
        }
        _ => false,
    }
}

/// What the last item still needs, unless it is finished or some item is wrong beyond mending.
pub fn waiting_for(earlier: Option<&str>, typed: &str, mut language: Language) -> Option<String> {
    let text = earlier
        .filter(|earlier| continues(earlier, typed, language))
        .map_or(typed.to_owned(), |earlier| format!("{earlier}\n{typed}"));
    let mut reader = Reader::new(Source::new(Origin::Prompt, &text), Layout::Lines);
    loop {
        match reader.next(language)?.item {
            Err(error) => return error.waiting_for,
            Ok(Item::Command { name, argument })
                if commands::find(name.text())
                    .is_ok_and(|command| command.argument == Argument::Language) =>
            {
                language = Language::parse(argument.text().trim_end_matches(';')).unwrap_or(language);
            }
            Ok(_) => {}
        }
    }
}
