//! The walk that copies code with new variables, and rewrites each step by what is known there.

use super::facts::{Fact, Facts, FunctionState, KnownFunction, Origin, Path};
use super::specialise::Specialisation;
use super::{Library, dead_code, sink, threading};
use crate::core::GlobalId;
#[cfg(test)]
use crate::engine::ir::verify::assert_scoped;
use crate::engine::ir::{
    Action, Atom, Call, Callers, Code, Destination, Label, Operation, Place, Role, Step, Test, Value, Var,
    Visibility,
};
use crate::runtime::Effort;
use rustc_hash::FxHashMap;
use std::rc::Rc;

const WORK_PER_ALLOWED_STEP: usize = 6;

/// What the variables and labels of the code being copied have become. Any other variable stays itself.
#[derive(Default)]
pub struct Renaming {
    atoms: FxHashMap<Var, Atom>,
    labels: FxHashMap<Label, Label>,
}

impl Renaming {
    pub fn atom(&self, atom: Atom) -> Atom {
        if let Atom::Var(var) = atom { self.atoms.get(&var).copied().unwrap_or(atom) } else { atom }
    }

    pub fn atoms(&self, atoms: &[Atom]) -> Vec<Atom> {
        atoms.iter().map(|atom| self.atom(*atom)).collect()
    }

    pub fn set(&mut self, var: Var, atom: Atom) {
        self.atoms.insert(var, atom);
    }

    fn operation(&self, operation: &Operation) -> Operation {
        match operation {
            Operation::Binary(infix, a, b) => Operation::Binary(*infix, self.atom(*a), self.atom(*b)),
            Operation::Negate(prefix, a) => Operation::Negate(*prefix, self.atom(*a)),
            Operation::Select(a, name) => Operation::Select(self.atom(*a), name.clone()),
        }
    }

    fn test(&self, test: &Test) -> Test {
        match test {
            Test::Truth(a, fault) => Test::Truth(self.atom(*a), fault.clone()),
            Test::Is(a, word) => Test::Is(self.atom(*a), *word),
            Test::Has(a, name) => Test::Has(self.atom(*a), name.clone()),
            Test::Order(order, a, b) => Test::Order(*order, self.atom(*a), self.atom(*b)),
            Test::Equal(infix, a, b) => Test::Equal(*infix, self.atom(*a), self.atom(*b)),
        }
    }
}

/// The jumps so far to a label that is still ahead.
struct Arrivals {
    path: Path,
    /// The index of the step, if there is just one.
    only: Option<usize>,
    brings_value: bool,
}

pub struct Simplifier<'a> {
    pub library: &'a mut dyn Library,
    pub visibility: Visibility,
    /// How many more steps may be copied from other code.
    pub allowance: usize,
    pub facts: Facts,
    /// The defined functions that have been called so far.
    pub definitions: FxHashMap<GlobalId, KnownFunction>,
    /// The specialised copies that we are inside.
    pub specialisations: Vec<Specialisation>,
    /// How many inlined calls we are inside.
    pub inlining_depth: usize,
    /// Whether we are inside a function, so that the steps can run more than once.
    pub can_repeat: bool,
    /// The new steps of the innermost code.
    pub steps: Vec<Step>,
    /// Whether the next new step can be reached.
    is_reached: bool,
    arrivals: FxHashMap<Label, Arrivals>,
    /// How many more steps may be visited before no body gets another round.
    work_left: usize,
}

impl<'a> Simplifier<'a> {
    pub fn new(
        library: &'a mut dyn Library,
        visibility: Visibility,
        effort: Effort,
        allowance: usize,
    ) -> Self {
        Simplifier {
            library,
            visibility,
            allowance,
            facts: Facts::default(),
            definitions: FxHashMap::default(),
            specialisations: Vec::new(),
            inlining_depth: 0,
            can_repeat: effort == Effort::Everything,
            steps: Vec::new(),
            is_reached: true,
            arrivals: FxHashMap::default(),
            work_left: WORK_PER_ALLOWED_STEP * allowance,
        }
    }

    pub fn var(&mut self) -> Var {
        self.library.names().var()
    }

    pub fn rename(&mut self, var: Var, renaming: &mut Renaming) -> Var {
        let new = self.var();
        renaming.set(var, Atom::Var(new));
        new
    }

    fn rename_label(&mut self, label: Label, renaming: &mut Renaming) -> Label {
        *renaming.labels.entry(label).or_insert_with(|| self.library.names().label())
    }

    /// A simplified copy of nested code.
    pub fn code(&mut self, code: &Rc<Code>, renaming: &mut Renaming) -> Rc<Code> {
        let mut new = Code::new(code.role, &code.expr);
        new.shown = code.shown.iter().map(|(level, atom)| (*level, renaming.atom(*atom))).collect();
        new.holds_shown = code.holds_shown;
        new.given = renaming.atoms(&code.given);
        new.params = code.params.iter().map(|param| self.rename(*param, renaming)).collect();
        if let Some(own) = code.own {
            let own = *new.own.insert(self.rename(own, renaming));
            self.bind_function(own, code, FunctionState::Unfinished);
        }
        self.body(new, &code.steps, renaming)
    }

    /// Gives `code` a simplified copy of `steps`. It takes more rounds while one uncovers work for the next.
    pub fn body(&mut self, mut code: Code, steps: &[Step], renaming: &mut Renaming) -> Rc<Code> {
        let could_repeat = self.can_repeat;
        self.can_repeat |= code.role == Role::Function;
        code.steps = self.round(steps, renaming);
        while self.tidy(&mut code.steps) && self.work_left > 0 {
            code.steps = self.round(&code.steps, &mut Renaming::default());
        }
        self.can_repeat = could_repeat;
        code.measured()
    }

    fn round(&mut self, steps: &[Step], renaming: &mut Renaming) -> Vec<Step> {
        let outer_steps = std::mem::replace(&mut self.steps, Vec::with_capacity(steps.len()));
        let outer_path = self.facts.path;
        self.copy(steps, renaming, Destination::Return, &None);
        self.facts.path = outer_path;
        self.is_reached = true;
        std::mem::replace(&mut self.steps, outer_steps)
    }

    /// Runs the passes that need a whole body, and says whether another round has something to do.
    fn tidy(&mut self, steps: &mut Vec<Step>) -> bool {
        #[cfg(test)]
        assert_scoped(steps, "simplify");
        let has_threaded = threading::thread_jumps(steps, self.library.names());
        dead_code::remove_unused(steps);
        #[cfg(test)]
        assert_scoped(steps, "threading");
        let has_sunk = sink::allocations(steps, self.visibility);
        #[cfg(test)]
        assert_scoped(steps, "sink");
        has_sunk || has_threaded
    }

    pub fn bind_function(&mut self, var: Var, code: &Rc<Code>, state: FunctionState) {
        self.facts.bind(var, Origin::Function(KnownFunction { code: code.clone(), state }));
    }

    pub fn push(&mut self, action: Action, place: &Place) {
        for &target in action.targets() {
            self.arrive(target, matches!(action, Action::Jump(_, Some(_))));
        }
        self.is_reached = action.falls_through();
        self.steps.push(Step { action, place: place.clone() });
    }

    /// Records that the step about to be pushed can jump to `label`.
    fn arrive(&mut self, label: Label, brings_value: bool) {
        let arrivals = match self.arrivals.get(&label) {
            Some(earlier) => {
                Arrivals { path: self.facts.meet(earlier.path, self.facts.path), only: None, brings_value }
            }
            None => Arrivals { path: self.facts.path, only: Some(self.steps.len()), brings_value },
        };
        self.arrivals.insert(label, arrivals);
    }

    /// Places a label if it is needed, and gives the value that the jumps to it bring.
    pub fn mark(&mut self, label: Label, place: &Place) -> Option<Atom> {
        let Arrivals { path, only, brings_value } = self.arrivals.remove(&label)?;
        self.facts.path = if self.is_reached { self.facts.meet(path, self.facts.path) } else { path };
        self.is_reached = true;
        let Some(index) = only else {
            let param = brings_value.then(|| self.var());
            self.steps.push(Step { action: Action::Label(label, param), place: place.clone() });
            return param.inspect(|param| self.facts.bind(*param, Origin::Evaluated)).map(Atom::Var);
        };
        let is_last = index + 1 == self.steps.len();
        let mut value = None;
        if let Action::Jump(_, brought) = &mut self.steps[index].action {
            value = brought.take();
            if is_last {
                self.steps.pop();
                return value;
            }
        }
        self.steps.push(Step { action: Action::Label(label, None), place: place.clone() });
        value
    }

    pub fn force(&mut self, atom: Atom, place: &Place) {
        if let Atom::Var(var) = atom
            && !self.facts.is_evaluated(atom)
        {
            self.push(Action::Force(var), place);
            self.facts.learn(atom, Fact::Evaluated);
        }
    }

    /// Where `result` goes, if the first of `rest` just hands it on and nothing else needs it.
    fn onward(
        &mut self,
        result: Var,
        rest: &[Step],
        renaming: &mut Renaming,
        outer: Destination,
    ) -> Option<Destination> {
        match rest.first()?.action {
            Action::Return(value) if value == Atom::Var(result) => Some(outer),
            Action::Jump(label, Some(value)) if value == Atom::Var(result) => {
                let is_label = |step: &&Step| matches!(step.action, Action::Label(own, _) if own == label);
                let is_needed =
                    rest.iter().skip_while(|step| !is_label(step)).any(|step| step.action.uses(result));
                (!is_needed).then(|| Destination::Join(self.rename_label(label, renaming)))
            }
            _ => None,
        }
    }

    /// Adds simplified copies of `steps`, which are inlined below `callers`.
    pub fn copy(
        &mut self,
        steps: &[Step],
        renaming: &mut Renaming,
        destination: Destination,
        callers: &Callers,
    ) {
        self.work_left = self.work_left.saturating_sub(steps.len());
        for (index, step) in steps.iter().enumerate() {
            if !self.is_reached && !matches!(step.action, Action::Label(..)) {
                continue;
            }
            let place = &step.place.within(callers);
            let rest = &steps[index + 1..];
            match &step.action {
                Action::Force(var) => self.force(renaming.atom(Atom::Var(*var)), place),
                Action::Let(var, Value::Delay(thunk)) if matches!(rest[0].action, Action::Force(next) if next == *var) =>
                {
                    let onward = self.onward(*var, &rest[1..], renaming, destination);
                    if let Some(value) =
                        self.inline_thunk(thunk, renaming, rest[0].place.within(callers), onward)
                    {
                        renaming.set(*var, value);
                    }
                }
                Action::Let(var, value) => {
                    let atom = self.value(value, renaming, place);
                    renaming.set(*var, atom);
                }
                Action::LetRec(bindings) => self.recursive_group(bindings, renaming, place),
                Action::Compute(var, operation) => {
                    let value = self.compute(renaming.operation(operation), place);
                    renaming.set(*var, value);
                }
                Action::Call(Call { result, callee, args, is_tail }) => {
                    let onward = self.onward(*result, rest, renaming, destination);
                    if let Some(value) =
                        self.call(renaming.atom(*callee), &renaming.atoms(args), *is_tail, place, onward)
                    {
                        renaming.set(*result, value);
                    }
                }
                Action::Try { result, body, handler } => {
                    let body = self.code(body, renaming);
                    let result = self.rename(*result, renaming);
                    let handler = self.rename_label(*handler, renaming);
                    self.facts.bind(result, Origin::Evaluated);
                    self.push(Action::Try { result, body, handler }, place);
                }
                Action::Branch { test, when, target } => {
                    let target = self.rename_label(*target, renaming);
                    self.branch(renaming.test(test), *when, target, place);
                }
                Action::Match { subject, pattern, parts, otherwise } => {
                    let otherwise = self.rename_label(*otherwise, renaming);
                    let found = self.pattern(renaming.atom(*subject), pattern, parts.len(), otherwise, place);
                    for (part, atom) in parts.iter().zip(found) {
                        renaming.set(*part, atom);
                    }
                }
                Action::Switch { subject, first, targets } => {
                    let targets = targets.iter().map(|target| self.rename_label(*target, renaming)).collect();
                    self.switch(renaming.atom(*subject), *first, targets, place);
                }
                Action::Label(label, param) => {
                    let value = renaming.labels.remove(label).and_then(|label| self.mark(label, place));
                    renaming.atoms.extend(param.zip(value));
                }
                Action::Jump(label, value) => {
                    let label = self.rename_label(*label, renaming);
                    self.push(Action::Jump(label, value.map(|value| renaming.atom(value))), place);
                }
                Action::Return(value) => self.push(destination.deliver(renaming.atom(*value)), place),
                Action::Raise(value, fault) => {
                    self.push(Action::Raise(renaming.atom(*value), fault.clone()), place)
                }
            }
        }
    }

    fn value(&mut self, value: &Value, renaming: &mut Renaming, place: &Place) -> Atom {
        let value = match value {
            Value::Copy(atom) => return renaming.atom(*atom),
            Value::Global(id) => Value::Global(*id),
            Value::Wrap(atom) => Value::Wrap(renaming.atom(*atom)),
            Value::Construct(layout, parts) => Value::Construct(layout.clone(), renaming.atoms(parts)),
            Value::Lambda(code) => Value::Lambda(self.code(code, renaming)),
            Value::Delay(code) => {
                let code = self.hoist_fields(code, renaming, place);
                let code = self.code(&code, renaming);
                if let Some(atom) = self.early_value(&code) {
                    return atom;
                }
                Value::Delay(code)
            }
        };
        self.bind(value, place)
    }

    /// Adds a step for a value that is simplified already.
    pub fn bind(&mut self, value: Value, place: &Place) -> Atom {
        let var = self.var();
        match &value {
            Value::Construct(layout, parts) => {
                self.facts.bind(var, Origin::Constructed(layout.clone(), parts.clone()))
            }
            Value::Delay(_) => self.facts.bind(var, Origin::Thunk),
            Value::Lambda(code) => {
                let state =
                    if code.own.is_some() { FunctionState::Recursive } else { FunctionState::NotRecursive };
                self.bind_function(var, code, state);
            }
            Value::Copy(_) | Value::Global(_) | Value::Wrap(_) => {}
        }
        self.push(Action::Let(var, value), place);
        Atom::Var(var)
    }

    fn recursive_group(&mut self, bindings: &[(Var, Rc<Code>)], renaming: &mut Renaming, place: &Place) {
        let vars: Vec<Var> = bindings.iter().map(|(var, _)| self.rename(*var, renaming)).collect();
        for (var, (_, code)) in vars.iter().zip(bindings) {
            if code.role == Role::Function {
                self.bind_function(*var, code, FunctionState::Unfinished);
            }
        }
        let group: Vec<_> =
            vars.iter().zip(bindings).map(|(var, (_, code))| (*var, self.code(code, renaming))).collect();
        for (index, (var, code)) in
            group.iter().enumerate().filter(|(_, (_, code))| code.role == Role::Function)
        {
            // Every cycle has a member that names itself or a later one.
            let is_recursive = code.own.is_some() || vars[index..].iter().any(|later| code.captures(*later));
            let state = if is_recursive { FunctionState::Recursive } else { FunctionState::NotRecursive };
            self.bind_function(*var, code, state);
        }
        self.push(Action::LetRec(group), place);
    }
}
