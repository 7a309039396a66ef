//! The names that an item defines, or was meant to if it cannot be read.

use super::ast::Item;
use super::token::{Kind, Tokens};
use super::{Entry, normalised};
use crate::base::{Language, Name};

impl Entry {
    pub fn defined_names(&self, language: Language) -> Vec<Name> {
        let mut names = match &self.item {
            Ok(Item::Definition(bindings)) => {
                bindings.each.iter().map(|(word, _)| word.name.clone()).collect()
            }
            Ok(Item::Declaration(declaration)) => vec![declaration.name.name.clone()],
            Ok(Item::Expression(_) | Item::Command { .. }) => Vec::new(),
            Err(_) => intended_name(self.span.text(), language).into_iter().collect(),
        };
        names.retain(|name| &**name != "_");
        names
    }
}

/// The first name after `type`, or after a `let` that has no `in` of its own.
fn intended_name(item: &str, language: Language) -> Option<Name> {
    let mut tokens = Tokens::new(item, 0, language).without_comments();
    tokens.next().filter(|first| matches!(first.text, "let" | "letrec" | "type"))?;
    let name = tokens.clone().find(|token| token.kind == Kind::Name)?;
    let count = |words: &[&str]| tokens.clone().filter(|token| words.contains(&token.text)).count();
    (count(&["in"]) <= count(&["let", "letrec"])).then(|| normalised(name.text))
}
