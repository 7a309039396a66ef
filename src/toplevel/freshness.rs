//! Finds where the top level could disagree with a fresh run of a file.

use super::definitions::Definitions;
use crate::base::{Origin, Source};
use crate::core::{Definition, GlobalId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// One definition, and another that it uses.
pub struct Dependency<'a> {
    pub user: &'a Definition,
    pub used: &'a Definition,
}

impl Definitions {
    fn visible_in_order(&self) -> Vec<&Definition> {
        let mut ids: Vec<GlobalId> =
            self.scope.roots().filter(|id| !self.program.is_in_prelude(*id)).collect();
        ids.sort();
        ids.into_iter().map(|id| self.program.definition(id)).collect()
    }

    /// What the definitions from `sources` use that is neither in those nor in the prelude.
    pub fn outside_dependencies(&self, sources: &[Rc<Source>]) -> Vec<Dependency<'_>> {
        let is_inside = |definition: &Definition| {
            sources.iter().any(|source| Rc::ptr_eq(source, &definition.item.source))
        };
        let mut found = Vec::new();
        for user in self.visible_in_order().into_iter().filter(|definition| is_inside(definition)) {
            let used = user.uses.iter().map(|id| self.program.definition(*id));
            found.extend(
                used.filter(|used| !used.item.in_prelude() && !is_inside(used))
                    .map(|used| Dependency { user, used }),
            );
        }
        found
    }

    /// The definitions typed at the prompt that still use one which its file has since changed or dropped.
    pub fn stale_dependencies(&self) -> Vec<Dependency<'_>> {
        // A definition uses only earlier ones and those of its own item, so one pass in order is enough.
        let mut ids: Vec<GlobalId> = self.program.ids().collect();
        ids.sort();
        let mut outdated = FxHashSet::default();
        let mut found = Vec::new();
        for id in ids {
            let user = self.program.definition(id);
            let cause = user.uses.iter().filter(|used| outdated.contains(*used)).max().copied();
            if cause.is_some() || self.is_outdated(user) {
                outdated.insert(id);
            }
            if let Some(cause) = cause
                && user.item.source.origin == Origin::Prompt
                && self.scope.values.get(&user.name) == Some(&id)
            {
                found.push(Dependency { user, used: self.program.definition(cause) });
            }
        }
        found
    }

    fn is_outdated(&self, definition: &Definition) -> bool {
        let is_current = |id: &GlobalId| {
            let current = &self.program.definition(*id).item;
            Rc::ptr_eq(&current.source, &definition.item.source) || current.text() == definition.item.text()
        };
        matches!(definition.item.source.origin, Origin::File(_))
            && !self.scope.values.get(&definition.name).is_some_and(is_current)
    }
}
