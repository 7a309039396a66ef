//! Removes steps that cannot be reached, and allocations that nothing uses.

use super::Rewrite;
use crate::engine::ir::{Action, Step};
use rustc_hash::FxHashSet;

pub fn remove_unreachable(steps: &mut Vec<Step>) {
    let mut targets = FxHashSet::default();
    let mut is_reached = true;
    steps.retain(|step| {
        if let Action::Label(label, _) = step.action {
            is_reached |= targets.contains(&label);
            return targets.contains(&label);
        }
        let is_kept = is_reached;
        if is_reached {
            targets.extend(step.action.targets().iter().copied());
            is_reached = step.action.falls_through();
        }
        is_kept
    });
}

pub fn remove_unused(steps: &mut Vec<Step>) {
    if !steps.iter().any(|step| matches!(step.action, Action::Let(..) | Action::LetRec(_))) {
        return;
    }
    let mut used = FxHashSet::with_capacity_and_hasher(steps.len(), Default::default());
    steps.reverse();
    steps.retain(|step| {
        let is_needed = match &step.action {
            Action::Let(var, _) => used.contains(var),
            Action::LetRec(bindings) => bindings.iter().any(|(var, _)| used.contains(var)),
            _ => true,
        };
        if is_needed {
            step.action.each_use(|var| _ = used.insert(var));
        } else {
            Rewrite::DeadAllocation.count();
        }
        is_needed
    });
    steps.reverse();
}
