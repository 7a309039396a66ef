//! Moves each allocation down to the first step that uses it, on each path.
//!
//! A path that does not use it then makes nothing. A thunk that ends up just before its `Force` is
//! inlined in the next round.

use super::Rewrite;
use crate::engine::ir::{Action, Atom, Code, Label, Operation, Step, Test, Value, Var, Visibility};
use rustc_hash::FxHashMap;

/// Each allocation scans the steps after it, so a longer body is left as it is.
const LONGEST_BODY: usize = 400;
/// The most steps that copies of one allocation may add.
const MOST_COPIED: usize = 24;

/// Whether the allocation has been made, on the paths to some step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// No path from the allocation comes here.
    Absent,
    Pending,
    /// By the copy with this number.
    Made(usize),
    Mixed,
}

impl State {
    fn meet(self, other: State) -> State {
        match (self, other) {
            (State::Absent, state) | (state, State::Absent) => state,
            _ if self == other => self,
            _ => State::Mixed,
        }
    }
}

struct FirstUses {
    indices: Vec<usize>,
    /// Whether anything is evaluated on the way to them.
    crosses_evaluation: bool,
}

fn evaluates(action: &Action) -> bool {
    matches!(
        action,
        Action::Force(_)
            | Action::Compute(_, Operation::Select(..))
            | Action::Call(_)
            | Action::Try { .. }
            | Action::Branch { test: Test::Equal(..), .. }
    )
}

/// `None` if some use has the allocation behind it on only some of its paths.
fn first_uses(steps: &[Step], var: Var) -> Option<FirstUses> {
    let mut found = FirstUses { indices: Vec::new(), crosses_evaluation: false };
    let mut at_labels = FxHashMap::<Label, State>::default();
    let mut state = State::Pending;
    for (index, Step { action, .. }) in steps.iter().enumerate() {
        if let Action::Label(label, _) = action {
            state = state.meet(at_labels.remove(label).unwrap_or(State::Absent));
        } else if state != State::Absent && action.uses(var) {
            if state == State::Pending {
                found.indices.push(index);
                state = State::Made(found.indices.len());
                if at_labels.is_empty() {
                    break;
                }
            } else if state != State::Made(found.indices.len()) {
                // Copies share the variable until the next round, so only the latest can be meant.
                return None;
            }
        } else if state == State::Pending {
            found.crosses_evaluation |= evaluates(action);
        }
        if state != State::Absent {
            for target in action.targets() {
                let earlier = at_labels.entry(*target).or_insert(State::Absent);
                *earlier = earlier.meet(state);
            }
        }
        if !action.falls_through() {
            state = State::Absent;
        }
    }
    Some(found)
}

/// Before which of the following steps the allocation should be made.
fn new_positions(var: Var, value: &Value, following: &[Step]) -> Vec<usize> {
    let size = match value {
        Value::Delay(code) => code.size,
        Value::Lambda(_) => usize::MAX,
        _ => 1,
    };
    let uses = first_uses(following, var)
        .filter(|uses| size.saturating_mul(uses.indices.len().saturating_sub(1)) <= MOST_COPIED);
    if let Value::Delay(code) = value
        && code.is_cheap()
    {
        // Later, speculation would find more evaluated and `:peek` would show it. A selection would also
        // hold its record for longer.
        let selects =
            code.steps.iter().any(|step| matches!(step.action, Action::Compute(_, Operation::Select(..))));
        let is_forced = |index: &usize| matches!(following[*index].action, Action::Force(_));
        let is_safe =
            |uses: &FirstUses| !uses.crosses_evaluation || (!selects && uses.indices.iter().all(is_forced));
        return uses.filter(is_safe).map_or(vec![0], |uses| uses.indices);
    }
    uses.map_or(vec![0], |uses| uses.indices)
}

/// Moves a thunk or a closure into the only thunk that uses it, and says whether it did.
fn sink_into_thunk(step: &Step, var: Var, user: &mut Step, later: &[Step]) -> bool {
    let is_movable =
        matches!(&step.action, Action::Let(_, Value::Delay(code) | Value::Lambda(code)) if !code.is_cheap());
    let Action::Let(_, Value::Delay(thunk)) = &mut user.action else { return false };
    if !is_movable || thunk.is_cheap() || later.iter().any(|step| step.action.uses(var)) {
        return false;
    }
    Rewrite::SunkIntoThunk.count();
    Code::edit(thunk, |thunk| {
        thunk.steps.insert(0, step.clone());
        thunk.shown.retain(|(_, atom)| *atom != Atom::Var(var));
    });
    true
}

/// Says whether another round has something to do.
pub fn allocations(steps: &mut Vec<Step>, visibility: Visibility) -> bool {
    if steps.len() > LONGEST_BODY {
        return false;
    }
    let mut has_uncovered_more = false;
    for index in (0..steps.len()).rev() {
        let Action::Let(var, ref value) = steps[index].action else { continue };
        let is_thunk = matches!(value, Value::Delay(_));
        let positions = new_positions(var, value, &steps[index + 1..]);
        let step = steps.remove(index);
        if let [only] = positions[..]
            && visibility == Visibility::Private
            && let [user, later @ ..] = &mut steps[index + only..]
            && user.action.uses(var)
            && sink_into_thunk(&step, var, user, later)
        {
            has_uncovered_more = true;
            continue;
        }
        has_uncovered_more |= positions.len() > 1;
        for position in positions.into_iter().rev() {
            let mut position = index + position;
            match &steps[position].action {
                Action::Force(forced) => has_uncovered_more |= is_thunk && *forced == var,
                // A call forces its callee for nothing, if nothing comes between the two steps.
                Action::Call(call) if position > index => {
                    let before = &steps[position - 1].action;
                    position -= usize::from(
                        matches!(before, Action::Force(forced) if Atom::Var(*forced) == call.callee),
                    );
                }
                _ => {}
            }
            if position > index {
                Rewrite::SunkAllocation.count();
            }
            steps.insert(position, step.clone());
        }
    }
    has_uncovered_more
}
