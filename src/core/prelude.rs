//! The prelude's definitions. Each is parsed and resolved at its first use, so that the prelude's size
//! adds next to nothing to the time that the shell takes to start.

use super::{Definition, Program, Resolver, Scope};
use crate::base::{Name, Span};
use crate::syntax::ast::Item;
use crate::syntax::{Layout, Reader};
use std::cell::OnceCell;

/// A definition of the prelude, as source.
pub struct PreludeItem {
    pub name: Name,
    pub comment: String,
    /// Where its `let` is.
    pub start: Span,
}

pub(super) struct Deferred {
    pub source: PreludeItem,
    pub definition: OnceCell<Definition>,
}

impl Deferred {
    /// `scope` has the prelude's own types and names, whatever the user has defined since.
    pub fn get(&self, program: &Program, scope: &Scope) -> &Definition {
        self.definition
            .get_or_init(|| self.source.resolve(program, scope).expect("the prelude is well-formed"))
    }
}

impl PreludeItem {
    fn resolve(&self, program: &Program, scope: &Scope) -> Option<Definition> {
        let mut reader =
            Reader::new(self.start.source.clone(), Layout::Lines).starting_at(self.start.start());
        let entry = reader.next(program.language)?;
        let Ok(Item::Definition(bindings)) = &entry.item else { return None };
        let mut resolver = Resolver::new(program, scope);
        let expr = resolver.definition(bindings).ok()?.pop()?;
        debug_assert!(resolver.warnings.is_empty());
        Some(Definition {
            name: self.name.clone(),
            expr,
            item: entry.span.clone(),
            comment: self.comment.clone(),
            bytes: 0,
            uses: resolver.uses.into(),
        })
    }
}
