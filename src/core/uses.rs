//! Which definitions an expression can reach.

use super::{GlobalId, Program};
use rustc_hash::FxHashSet;

impl Program {
    /// The definitions of `roots`, and all that those use, the prelude's among them.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = GlobalId>) -> FxHashSet<GlobalId> {
        let mut reached = FxHashSet::default();
        let mut pending: Vec<GlobalId> = roots.into_iter().collect();
        let mut followed = FxHashSet::default();
        while let Some(id) = pending.pop() {
            let uses = &self.definition(id).uses;
            if reached.insert(id) && followed.insert(uses.as_ptr()) {
                pending.extend(uses.iter());
            }
        }
        reached
    }
}
