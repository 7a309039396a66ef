//! A thunk that needs one field of an evaluated record holds the field, and not the record.
//!
//! Otherwise the head `(f xs.First)` of a mapped list would keep all of `xs` alive. The selection moves
//! out to a speculated thunk of its own, which is only made if the record lacks the field.

use super::Rewrite;
use super::inline::LARGE;
use super::simplify::{Renaming, Simplifier};
use crate::engine::ir::{
    Action, Atom, Code, DelaySite, Operation, Place, Role, Step, Value, Var, Visibility,
};
use std::rc::Rc;

/// The one step that selects from `record`, if the code does nothing else with it.
fn only_selection(thunk: &Code, record: Var) -> Option<&Step> {
    let mut selections = Vec::new();
    let mut needs_whole = false;
    thunk.walk(&mut |_, step| match &step.action {
        Action::Force(_) => {}
        Action::Compute(_, Operation::Select(subject, _)) if *subject == Atom::Var(record) => {
            selections.push(step)
        }
        action => {
            action.each_operand(|atom| needs_whole |= atom == Atom::Var(record));
            action.each_code(|code| {
                needs_whole |= code.held_for_display().any(|atom| atom == Atom::Var(record))
            });
        }
    });
    if let [only] = selections[..] { Some(only).filter(|_| !needs_whole) } else { None }
}

fn is_just_a_selection(thunk: &Code) -> bool {
    let mut steps = thunk.steps.iter().filter(|step| !matches!(step.action, Action::Force(_)));
    thunk.is_cheap() && matches!(steps.nth(1), Some(Step { action: Action::Return(_), .. }))
}

/// Makes the code force `field` where it selected from `record`.
fn replace_selection(code: &mut Rc<Code>, record: Var, field: Atom) {
    if !code.captures(record) {
        return;
    }
    Code::edit(code, |code| {
        for Step { mut action, place } in std::mem::take(&mut code.steps) {
            match action {
                Action::Force(var) if var == record => continue,
                Action::Compute(result, Operation::Select(subject, _)) if subject == Atom::Var(record) => {
                    code.steps
                        .push(Step { action: Action::Let(result, Value::Copy(field)), place: place.clone() });
                    action = Action::Force(result);
                }
                _ => action.each_code_mut(|inner| replace_selection(inner, record, field)),
            }
            code.steps.push(Step { action, place });
        }
    });
}

impl Simplifier<'_> {
    /// Adds steps for the fields that a thunk needs, and gives the thunk to make in its place.
    pub fn hoist_fields(&mut self, thunk: &Rc<Code>, renaming: &Renaming, place: &Place) -> Rc<Code> {
        let mut trimmed = thunk.clone();
        if self.visibility == Visibility::Inspectable || thunk.size > LARGE || is_just_a_selection(thunk) {
            return trimmed;
        }
        for &var in &thunk.free {
            let record = renaming.atom(Atom::Var(var));
            if matches!(record, Atom::Var(_))
                && self.facts.is_evaluated(record)
                && !self.facts.is_function(record)
                && let Some(selection) = only_selection(thunk, var)
                && let Action::Compute(_, Operation::Select(_, name)) = &selection.action
                && self.known_field(record, name).is_none()
            {
                Rewrite::HoistedField.count();
                let result = self.var();
                let mut selector =
                    Code::new(Role::Thunk { site: DelaySite::Argument, is_cheap: true }, &thunk.expr);
                selector.steps = [
                    Action::Compute(result, Operation::Select(record, name.clone())),
                    Action::Return(Atom::Var(result)),
                ]
                .map(|action| Step { action, place: selection.place.clone() })
                .into();
                let field = self.bind(Value::Delay(selector.measured()), place);
                replace_selection(&mut trimmed, var, field);
            }
        }
        trimmed
    }
}
