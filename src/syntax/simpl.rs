//! simPL has no constructors, so it lets a name start with a capital.
//!
//! An item of simPL that is also an item of dPL is read as dPL. Otherwise it is parsed with the
//! capitals of its binders hidden. The resolver then finds their uses, which parse as constructors.

use super::ast::Item;
use super::errors::SyntaxError;
use super::token::{Kind, Token, Tokens};
use super::{decode, parser};
use crate::base::{Language, Origin, Span};

/// After its `;`, this makes an item simPL in a file of any name. `:save` writes it.
pub const MARK: &str = " // simPL";

pub fn is_simpl(item: &Span) -> bool {
    let after = &item.source.text[item.end()..];
    matches!(&item.source.origin, Origin::File(path) if decode::is_simpl_name(path))
        || after.strip_prefix(';').and_then(|rest| rest.lines().next()) == Some(MARK)
}

/// The capitalised words that are parameters, or come before an `=`. There are none outside simPL.
fn capital_binders(item: &Span, language: Language) -> Vec<Token<'_>> {
    let mut binders = Vec::new();
    if language != Language::Dpl || !is_simpl(item) {
        return binders;
    }
    let mut tokens = Tokens::new(item.text(), 0, language).without_comments().peekable();
    let mut in_header = false;
    let mut in_annotation = false;
    while let Some(token) = tokens.next() {
        match token.text {
            "type" => break,
            "{" | "}" => in_annotation = token.text == "{",
            _ if in_annotation => {}
            "fun" | "recfun" | "catch" => in_header = true,
            "->" | "with" => in_header = false,
            _ if token.kind != Kind::Capital => {}
            _ if in_header || tokens.peek().is_some_and(|next| next.text == "=") => binders.push(token),
            _ => {}
        }
    }
    binders
}

fn parse_with_names(item: &Span, names: &[Token]) -> Result<Item, SyntaxError> {
    let mut text = item.text().to_owned();
    for name in names {
        text.replace_range(name.range(), &"x".repeat(name.text.len()));
    }
    parser::parse_disguised(item, &text, Language::Dpl)
}

/// Parses an item, as simPL if it is that and no dPL.
pub(super) fn parse(item: &Span, language: Language) -> Result<Item, SyntaxError> {
    parser::parse(item, language).or_else(|error| {
        let binders = capital_binders(item, language);
        if binders.is_empty() { Err(error) } else { parse_with_names(item, &binders) }
    })
}

/// In `let x = 1 Y = 2`, dPL sees a comparison with `Y`. That stands only if `Y` is a constructor.
pub fn reread(item: &Span, language: Language, is_constructor: impl Fn(&str) -> bool) -> Option<Item> {
    let mut binders = capital_binders(item, language);
    binders.retain(|word| !is_constructor(&parser::normalised(word.text)));
    if binders.is_empty() { None } else { parse_with_names(item, &binders).ok() }
}
