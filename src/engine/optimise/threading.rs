//! Jump threading: a jump that brings a literal to a test goes straight to where the test would send it.
//!
//! An inlined predicate then branches with no boolean in between.

use super::known_value::test_of_literals;
use super::{Rewrite, dead_code};
use crate::engine::ir::{Action, Atom, Label, Names, Step, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most tests that one jump is taken through.
const LONGEST: usize = 16;

struct Body<'a> {
    steps: &'a [Step],
    index_of: FxHashMap<Label, usize>,
}

impl Body<'_> {
    /// The first step that does more than test the label's parameter, when that is `literal`.
    fn destination(&self, label: Label, literal: Atom) -> Option<usize> {
        let start = self.index_of[&label];
        let Action::Label(_, Some(param)) = self.steps[start].action else { return None };
        let value = |atom| if atom == Atom::Var(param) { literal } else { atom };
        let mut index = start + 1;
        for _ in 0..LONGEST {
            index = match &self.steps[index].action {
                Action::Branch { test, when, target } => match test_of_literals(test, value) {
                    Some(outcome) if outcome == *when => self.index_of[target] + 1,
                    Some(_) => index + 1,
                    None => break,
                },
                Action::Match { subject, otherwise, .. } if *subject == Atom::Var(param) => {
                    self.index_of[otherwise] + 1
                }
                _ => break,
            };
        }
        (index > start + 1 && !self.is_used_from(index, param)).then_some(index)
    }

    fn is_used_from(&self, start: usize, var: Var) -> bool {
        let mut targets = FxHashSet::default();
        let mut is_reached = true;
        for step in &self.steps[start..] {
            if let Action::Label(label, _) = step.action {
                is_reached |= targets.remove(&label);
            } else if is_reached {
                if step.action.uses(var) {
                    return true;
                }
                targets.extend(step.action.targets().iter().copied());
                is_reached = step.action.falls_through();
            } else if targets.is_empty() {
                break;
            }
        }
        false
    }
}

/// Says whether a label has lost a value, so that more may be known of its parameter.
pub fn thread_jumps(steps: &mut Vec<Step>, names: &mut Names) -> bool {
    let mut index_of = FxHashMap::default();
    for (index, step) in steps.iter().enumerate() {
        if let Action::Label(label, _) = step.action {
            index_of.insert(label, index);
        }
    }
    let body = Body { steps, index_of };
    let mut threaded = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        if let Action::Jump(label, Some(literal @ Atom::Word(_))) = step.action {
            threaded.extend(body.destination(label, literal).map(|destination| (index, destination)));
        }
    }
    let mut new_labels = std::collections::BTreeMap::new();
    for &(jump, destination) in &threaded {
        Rewrite::ThreadedJump.count();
        let label = *new_labels.entry(destination).or_insert_with(|| names.label());
        steps[jump].action = Action::Jump(label, None);
    }
    for (index, label) in new_labels.into_iter().rev() {
        let place = steps[index].place.clone();
        steps.insert(index, Step { action: Action::Label(label, None), place });
    }
    if skip_jumps_to_jumps(steps) || !threaded.is_empty() {
        dead_code::remove_unreachable(steps);
    }
    !threaded.is_empty()
}

/// Says whether there were any.
fn skip_jumps_to_jumps(steps: &mut [Step]) -> bool {
    let mut onward = FxHashMap::default();
    // Where a label at the current step would lead at once.
    let mut leads_to = None;
    for step in steps.iter_mut().rev() {
        if !onward.is_empty() {
            for target in step.action.targets_mut() {
                *target = onward.get(target).copied().unwrap_or(*target);
            }
        }
        match step.action {
            Action::Label(label, None) => onward.extend(leads_to.map(|target| (label, target))),
            Action::Jump(target, None) => leads_to = Some(target),
            _ => leads_to = None,
        }
    }
    !onward.is_empty()
}
