//! Frees shadowed definitions that nothing references.

use crate::core::{GlobalId, Program, Scope};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

/// Up to this many definitions, a sweep is cheap enough to run before every item.
const ALWAYS_SWEPT: usize = 128;

#[derive(Default)]
pub(super) struct Sweeper {
    /// The scopes of the snapshots that may yet be restored.
    snapshots: RefCell<Vec<Weak<Scope>>>,
    items_since_sweep: usize,
    /// What the evaluator had allocated at the last sweep.
    allocated_at_sweep: usize,
}

/// The definitions that a sweep found unreachable.
#[derive(Default)]
pub(super) struct Garbage {
    /// Not reachable from the scope in use, so their values can go.
    pub unused: Vec<GlobalId>,
    /// No rollback or reload can bring them back either, so their source can go too.
    pub dead: Vec<GlobalId>,
}

impl Sweeper {
    /// Keeps what `scope` names for as long as the result lives.
    pub fn protect(&self, scope: &Scope) -> Rc<Scope> {
        let scope = Rc::new(scope.clone());
        self.snapshots.borrow_mut().push(Rc::downgrade(&scope));
        scope
    }

    /// Among many definitions a sweep waits for enough items or allocation, or the time would be quadratic.
    fn is_due(&self, program: &Program, allocated: usize) -> bool {
        let count = program.ids().len();
        count <= ALWAYS_SWEPT
            || 2 * self.items_since_sweep >= count
            || allocated.abs_diff(self.allocated_at_sweep) >= 4 * program.bytes
    }

    pub fn find_garbage(
        &mut self,
        program: &Program,
        roots: impl Iterator<Item = GlobalId>,
        shadowed: &[GlobalId],
        allocated: usize,
    ) -> Garbage {
        if !self.is_due(program, allocated) {
            self.items_since_sweep += 1;
            return Garbage::default();
        }
        self.items_since_sweep = 0;
        self.allocated_at_sweep = allocated;

        let mut reached = FxHashSet::default();
        mark(program, roots, &mut reached);
        let unused: Vec<GlobalId> = program.ids().filter(|id| !reached.contains(id)).collect();

        mark(program, shadowed.iter().copied(), &mut reached);
        let snapshots = self.snapshots.get_mut();
        snapshots.retain(|scope| scope.strong_count() > 0);
        for scope in snapshots.iter().filter_map(Weak::upgrade) {
            mark(program, scope.roots().chain(scope.shadowed.iter().copied()), &mut reached);
        }
        let dead = unused.iter().copied().filter(|id| !reached.contains(id)).collect();
        Garbage { unused, dead }
    }
}

/// Adds to `reached` the definitions of `roots`, and all that those use, apart from the prelude's.
pub(super) fn mark(
    program: &Program,
    roots: impl Iterator<Item = GlobalId>,
    reached: &mut FxHashSet<GlobalId>,
) {
    let mut pending: Vec<GlobalId> = roots.collect();
    // The definitions of one item share one list of uses, which is followed only once.
    let mut followed = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if program.is_in_prelude(id) {
            continue;
        }
        let uses = &program.definition(id).uses;
        if reached.insert(id) && followed.insert(uses.as_ptr()) {
            pending.extend(uses.iter());
        }
    }
}
