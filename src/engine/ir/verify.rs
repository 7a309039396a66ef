//! Checks the invariants that the passes and the lowering take on trust. The tests run it after every pass.

use super::{Action, Code, Label, Step, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables that are bound on every path to some step.
type Scope = FxHashSet<Var>;

/// Panics if `pass` has left a step that uses one of the steps' own variables where it may not be bound.
pub fn assert_scoped(steps: &[Step], pass: &str) {
    let mut own = Vec::new();
    steps.iter().for_each(|step| step.action.add_bound(&mut own));
    let own: Scope = own.into_iter().collect();
    let mut at_labels = FxHashMap::<Label, Scope>::default();
    let mut scope = Some(Scope::default());
    for (index, Step { action, .. }) in steps.iter().enumerate() {
        if let Action::Label(label, param) = action {
            assert!(param.is_none() || scope.is_none(), "after {pass}, step {index} is given no value");
            scope = [scope, at_labels.remove(label)].into_iter().flatten().reduce(|a, b| &a & &b);
        }
        let Some(known) = &mut scope else { continue };
        let mut bound = Vec::new();
        action.add_bound(&mut bound);
        if let Action::LetRec(_) | Action::Try { .. } = action {
            known.extend(&bound);
        }
        action.each_use(|var| {
            assert!(known.contains(&var) || !own.contains(&var), "after {pass}, step {index} lacks {var:?}")
        });
        for target in action.targets() {
            at_labels.entry(*target).and_modify(|other| *other = &*other & known).or_insert(known.clone());
        }
        known.extend(bound);
        scope = scope.filter(|_| action.falls_through());
    }
    assert!(scope.is_none() && at_labels.is_empty(), "after {pass}, control leaves the steps");
}

/// Panics unless a whole definition is in scope, with all the code inside it.
pub fn assert_closed(definition: &Code, pass: &str) {
    assert!(definition.free.is_empty(), "after {pass}, nothing binds {:?}", definition.free);
    assert_scoped(&definition.steps, pass);
    definition.walk(&mut |_, step| step.action.each_code(|code| assert_scoped(&code.steps, pass)));
}
