//! Which variables a step uses and binds, and which of them are free in a piece of code.

use super::{Action, Atom, Code, Operation, Step, Test, Value, Var};
use std::rc::Rc;

impl Action {
    /// Visits its operands, but not those of nested code.
    pub fn each_operand(&self, mut visit: impl FnMut(Atom)) {
        match self {
            Action::Force(var) => visit(Atom::Var(*var)),
            Action::Let(_, Value::Copy(only) | Value::Wrap(only))
            | Action::Compute(_, Operation::Negate(_, only) | Operation::Select(only, _))
            | Action::Branch {
                test: Test::Truth(only, _) | Test::Is(only, _) | Test::Has(only, _), ..
            }
            | Action::Match { subject: only, .. }
            | Action::Switch { subject: only, .. }
            | Action::Jump(_, Some(only))
            | Action::Return(only)
            | Action::Raise(only, _) => visit(*only),
            Action::Compute(_, Operation::Binary(_, a, b))
            | Action::Branch { test: Test::Order(_, a, b) | Test::Equal(_, a, b), .. } => {
                visit(*a);
                visit(*b);
            }
            Action::Let(_, Value::Construct(_, parts)) => parts.iter().copied().for_each(visit),
            Action::Call(call) => {
                visit(call.callee);
                call.args.iter().copied().for_each(visit);
            }
            Action::Let(_, Value::Global(_) | Value::Delay(_) | Value::Lambda(_))
            | Action::LetRec(_)
            | Action::Try { .. }
            | Action::Label(..)
            | Action::Jump(_, None) => {}
        }
    }

    /// Visits the code that is directly inside it.
    pub fn each_code<'a>(&'a self, mut visit: impl FnMut(&'a Rc<Code>)) {
        match self {
            Action::Let(_, Value::Delay(code) | Value::Lambda(code)) | Action::Try { body: code, .. } => {
                visit(code)
            }
            Action::LetRec(bindings) => bindings.iter().for_each(|(_, code)| visit(code)),
            _ => {}
        }
    }

    pub fn each_code_mut(&mut self, mut visit: impl FnMut(&mut Rc<Code>)) {
        match self {
            Action::Let(_, Value::Delay(code) | Value::Lambda(code)) | Action::Try { body: code, .. } => {
                visit(code)
            }
            Action::LetRec(bindings) => bindings.iter_mut().for_each(|(_, code)| visit(code)),
            _ => {}
        }
    }

    /// Visits the variables that it reads or captures.
    pub fn each_use(&self, mut visit: impl FnMut(Var)) {
        self.each_operand(|atom| {
            if let Atom::Var(var) = atom {
                visit(var);
            }
        });
        self.each_code(|code| code.free.iter().copied().for_each(&mut visit));
    }

    pub fn uses(&self, var: Var) -> bool {
        let mut found = false;
        self.each_use(|used| found |= used == var);
        found
    }

    pub(super) fn add_bound(&self, bound: &mut Vec<Var>) {
        match self {
            Action::Let(var, _)
            | Action::Compute(var, _)
            | Action::Try { result: var, .. }
            | Action::Label(_, Some(var)) => bound.push(*var),
            Action::Call(call) => bound.push(call.result),
            Action::LetRec(bindings) => bound.extend(bindings.iter().map(|(var, _)| *var)),
            Action::Match { parts, .. } => bound.extend(parts),
            Action::Force(_)
            | Action::Branch { .. }
            | Action::Switch { .. }
            | Action::Label(_, None)
            | Action::Jump(..)
            | Action::Return(_)
            | Action::Raise(..) => {}
        }
    }
}

impl Code {
    /// Works out `free` and `size`. It takes time for its own steps only.
    pub fn measured(mut self) -> Rc<Code> {
        let mut bound = Vec::with_capacity(self.params.len() + self.steps.len());
        bound.extend(self.params.iter().chain(&self.own));
        let mut free = Vec::with_capacity(2 * self.steps.len());
        self.size = self.steps.len();
        for step in &self.steps {
            step.action.add_bound(&mut bound);
            step.action.each_use(|var| free.push(var));
            step.action.each_code(|code| self.size += code.size);
        }
        for atom in self.held_for_display() {
            if let Atom::Var(var) = atom {
                free.push(var);
            }
        }
        bound.sort_unstable();
        free.retain(|var| bound.binary_search(var).is_err());
        free.sort_unstable();
        free.dedup();
        self.free = free;
        Rc::new(self)
    }

    /// What its thunks or closures hold whether or not a step needs it.
    pub fn held_for_display(&self) -> impl Iterator<Item = Atom> {
        let shown = self.shown.iter().filter(|_| self.holds_shown).map(|(_, atom)| atom);
        shown.chain(&self.given).copied()
    }

    pub fn captures(&self, var: Var) -> bool {
        self.free.binary_search(&var).is_ok()
    }

    /// Visits every step, those of nested code too, with the code that it belongs to.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Code, &'a Step)) {
        for step in &self.steps {
            visit(self, step);
            step.action.each_code(|code| code.walk(visit));
        }
    }

    /// Changes a piece of code, and measures it again.
    pub fn edit(code: &mut Rc<Code>, change: impl FnOnce(&mut Code)) {
        let empty = Code::new(code.role, &code.expr);
        let mut edited = std::mem::replace(Rc::make_mut(code), empty);
        change(&mut edited);
        *code = edited.measured();
    }
}
