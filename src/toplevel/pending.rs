//! `type` declarations that follow each other may refer to each other, so they wait here until an
//! item of another kind commits them as one group.

use crate::base::{Diagnostic, Name};
use crate::core::{self, Program, Scope};
use crate::syntax::ast::Declaration;
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub struct PendingTypes {
    declarations: Vec<Declaration>,
    names: FxHashSet<Name>,
}

impl PendingTypes {
    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    pub fn is_empty(&self) -> bool {
        self.declarations.is_empty()
    }

    /// A second declaration of one name starts a new group.
    pub fn can_take(&self, declaration: &Declaration) -> bool {
        !self.names.contains(&declaration.name.name)
    }

    pub(super) fn push(&mut self, declaration: Declaration) {
        self.names.insert(declaration.name.name.clone());
        self.declarations.push(declaration);
    }

    /// The types that the group names, and that are declared nowhere.
    pub(super) fn awaited(&self, program: &Program, scope: &Scope) -> Vec<Name> {
        let unknown = core::unknown_types(&self.declarations, program, scope);
        unknown.iter().map(|word| word.name.clone()).collect()
    }

    /// Drops the declaration of `name`, if it waits for an unknown type.
    pub(super) fn withdraw_if_waiting(&mut self, name: &str, program: &Program, scope: &Scope) {
        let unknown = core::unknown_types(&self.declarations, program, scope);
        let is_waiting = |declaration: &Declaration| {
            *declaration.name.name == *name
                && unknown.iter().any(|word| declaration.span.contains(&word.span))
        };
        if self.declarations.iter().any(is_waiting) {
            self.names.remove(name);
            self.declarations.retain(|declaration| *declaration.name.name != *name);
        }
    }

    /// Declares the group, and gives the errors of the declarations that are left out.
    pub(super) fn commit(&mut self, program: &mut Program, scope: &mut Scope) -> Vec<Diagnostic> {
        core::declare(&std::mem::take(self).declarations, program, scope)
    }

    /// The errors that a commit would give now.
    pub(super) fn check(&self, program: &mut Program, scope: &Scope) -> Vec<Diagnostic> {
        let type_count = program.type_count();
        let errors = core::declare(&self.declarations, program, &mut scope.clone());
        program.keep_types(type_count);
        errors
    }
}
