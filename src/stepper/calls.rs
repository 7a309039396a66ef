//! Records the calls of an evaluation, by watching the stepper's transitions. It changes no result.
//!
//! A call belongs under the call whose body holds its application, whoever forced that. So each body's
//! environment gets a binding that no name can reach, which says whose body it is.

use super::Stepper;
use super::heap::{CellState, Env, Object};
use super::state::{Control, Frame, Operation, Redex};
use crate::base::{Name, Span};
use crate::core::{Function, GlobalId, Kind, Level, Naming, Program};
use crate::runtime::{
    Abort, Context, Environment, EvalConfig, EvalError, Evaluator, Handle, Id, Peek, Provenance, Statistics,
    Whnf,
};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The level of the binding that names a body's call. Look-ups pass over it, since it is above every name's.
const OWNER: Level = Level(u32::MAX);
/// The most calls whose arguments and results are kept.
const MOST_RECORDED: usize = 20_000;
/// By name, the most thunks whose values are kept.
const MOST_REMEMBERED: usize = 200_000;
/// An endless program is stopped after this many calls.
pub const MOST_CALLS: usize = 1_000_000;

pub enum Selection {
    /// All but the prelude's.
    Own,
    Named(Vec<Name>),
}

/// The index of a recorded call. `None` stands for the expression itself.
type Caller = Option<usize>;

#[derive(Clone)]
pub struct RecordedCall {
    pub caller: Caller,
    pub application: Span,
    pub function: Rc<Function>,
    pub arguments: Vec<Handle>,
    pub outcome: Outcome,
    /// The selected calls below it that came too late to be recorded.
    pub unrecorded: usize,
}

#[derive(Clone)]
pub enum Outcome {
    Returned(Handle),
    Threw(Handle),
    Unfinished,
}

pub struct CallRecorder {
    stepper: Stepper,
    selection: Selection,
    /// In the order that they were made, so each comes after its caller.
    pub calls: Vec<RecordedCall>,
    /// The selected calls of the expression itself that came too late to be recorded.
    pub unrecorded: usize,
    /// The calls that have not returned, each with the height of the stack that it returns at.
    running: Vec<(usize, usize)>,
    /// For each `Apply` frame, its place on the stack and who made the application.
    over_applied: Vec<(usize, Caller)>,
    /// By name no thunk is updated, so the last value of each is kept here, with the thunk to keep its number in use.
    remembered: FxHashMap<Id, [Handle; 2]>,
}

impl CallRecorder {
    pub fn new(config: EvalConfig, selection: Selection) -> CallRecorder {
        CallRecorder {
            stepper: Stepper::new(config),
            selection,
            calls: Vec::new(),
            unrecorded: 0,
            running: Vec::new(),
            over_applied: Vec::new(),
            remembered: FxHashMap::default(),
        }
    }

    pub fn total(&self) -> usize {
        self.stepper.counts.calls
    }

    fn selects(&self, function: &Function) -> bool {
        match &self.selection {
            Selection::Own => !function.body.span.in_prelude(),
            Selection::Named(names) => function.name().is_some_and(|name| names.contains(name)),
        }
    }

    fn owner_of(&mut self, mut env: Env) -> Caller {
        while let Object::Binding { level, value, outer } = self.stepper.heap[env?] {
            if level == OWNER {
                let Object::Int(index, _) = &self.stepper.heap[value] else { return None };
                return usize::try_from(index).ok();
            }
            self.stepper.heap.spend(1);
            env = outer;
        }
        None
    }

    fn owned_by(&mut self, owner: Caller, outer: Env) -> Env {
        let value = self.stepper.heap.add(match owner {
            Some(index) => Object::Int(index.into(), Provenance::Number),
            None => Object::Bool(false),
        });
        Some(self.stepper.heap.add(Object::Binding { level: OWNER, value, outer }))
    }

    fn step(&mut self, context: Context, control: Control) -> Result<Control, Abort> {
        self.stepper.maintain(context, &control)?;
        match control {
            Control::Redex(Redex::Operation(operation)) if matches!(operation.kind(), Kind::Apply(..)) => {
                self.apply(context.program, operation)
            }
            Control::Redex(Redex::Throw(thrown)) => {
                let exception = self.stepper.heap.hold(thrown.value);
                let next = self.stepper.contract(context.program, Redex::Throw(thrown))?.next;
                // The calls at the height of a `try` go on, in its handler.
                let survivors =
                    if matches!(next, Control::Uncaught(..)) { 0 } else { self.stepper.stack.len() + 1 };
                self.finish_from(survivors, || Outcome::Threw(exception.clone()));
                Ok(next)
            }
            Control::Redex(redex) => Ok(self.stepper.contract(context.program, redex)?.next),
            control => self.stepper.transition(context, control),
        }
    }

    fn apply(&mut self, program: &Program, operation: Operation) -> Result<Control, Abort> {
        let height = self.stepper.stack.len();
        let application = operation.code.expr.span.clone();
        // What is left of an application with too many arguments has no environment.
        let is_left_over = operation.code.consumed > 0;
        while self.over_applied.pop_if(|(at, _)| *at > height).is_some() {}
        let earlier = self.over_applied.pop_if(|(at, _)| *at == height);
        let caller = match earlier {
            Some((_, caller)) if is_left_over => caller,
            _ => self.owner_of(operation.code.env),
        };
        let callable = self.stepper.callable(operation.operands[0]);
        let call = callable.map(|callable| {
            (
                self.stepper.closure(callable.closure).function.clone(),
                [callable.args, &operation.operands[1..]].concat(),
            )
        });
        let mut next = self.stepper.contract(program, Redex::Operation(operation))?.next;
        if self.stepper.stack.len() > height {
            self.over_applied.push((height, caller));
        }
        if let (Some((function, arguments)), Control::Evaluate(body)) = (call, &mut next)
            && !matches!(function.naming, Naming::Constructor(_))
        {
            let owner = self.record(caller, application, function, &arguments);
            body.env = self.owned_by(owner, body.env);
        }
        if self.total() >= MOST_CALLS { Err(Abort::Timeout) } else { Ok(next) }
    }

    /// Gives the call that those in this one's body belong under.
    fn record(
        &mut self,
        caller: Caller,
        application: Span,
        function: Rc<Function>,
        arguments: &[Id],
    ) -> Caller {
        if !self.selects(&function) {
            return caller;
        }
        if self.calls.len() == MOST_RECORDED {
            *caller.map_or(&mut self.unrecorded, |index| &mut self.calls[index].unrecorded) += 1;
            return caller;
        }
        let arguments =
            arguments[..function.params.len()].iter().map(|id| self.stepper.heap.hold(*id)).collect();
        self.running.push((self.stepper.stack.len(), self.calls.len()));
        self.calls.push(RecordedCall {
            caller,
            application,
            function,
            arguments,
            outcome: Outcome::Unfinished,
            unrecorded: 0,
        });
        Some(self.calls.len() - 1)
    }

    fn note_return(&mut self, value: Id) {
        let height = self.stepper.stack.len();
        if self.running.last().is_some_and(|(at, _)| *at >= height) {
            let result = self.stepper.heap.hold(value);
            self.finish_from(height, || Outcome::Returned(result.clone()));
        }
        if let Some(&Frame::ByName(thunk)) = self.stepper.stack.last()
            && self.remembered.len() < MOST_REMEMBERED
        {
            self.remembered.insert(thunk, [thunk, value].map(|id| self.stepper.heap.hold(id)));
        }
    }

    /// Ends the calls that return at `height` or above. Tail calls share a height.
    fn finish_from(&mut self, height: usize, outcome: impl Fn() -> Outcome) {
        while let Some((_, index)) = self.running.pop_if(|(at, _)| *at >= height) {
            self.calls[index].outcome = outcome();
        }
    }

    /// A value as far as it was evaluated. `None` for a thunk that never gave one.
    pub fn evaluated(&mut self, program: &Program, value: &Handle) -> Option<Peek> {
        let mut id = Id::of(value);
        if let Some(cell) = self.stepper.cell(id).filter(|_| !self.stepper.is_evaluated(id)) {
            id = cell.original.unwrap_or(id);
        }
        if let Some([_, last]) = self.remembered.get(&id) {
            id = Id::of(last);
        }
        let is_thrown = self.stepper.cell(id).is_some_and(|cell| matches!(cell.state, CellState::Thrown(_)));
        let handle = self.stepper.heap.hold(id);
        (self.stepper.is_evaluated(id) || is_thrown).then(|| self.stepper.peek(program, &handle).1)
    }
}

impl Evaluator for CallRecorder {
    fn global(&mut self, context: Context, id: GlobalId) -> Result<Handle, EvalError> {
        self.stepper.global(context, id)
    }

    fn force(&mut self, context: Context, value: &Handle) -> Result<Whnf, EvalError> {
        let mut control = Control::Force(Id::of(value));
        loop {
            match control {
                Control::Uncaught(thrown, places) => return Err(self.stepper.uncaught(&thrown, places)),
                Control::Return(value) => {
                    self.note_return(value);
                    if self.stepper.stack.is_empty() {
                        return Ok(self.stepper.whnf(value));
                    }
                }
                _ => {}
            }
            control = self.step(context, control).map_err(|abort| self.stepper.aborted(abort))?;
        }
    }

    fn peek(&mut self, program: &Program, value: &Handle) -> (u64, Peek) {
        self.stepper.peek(program, value)
    }

    fn environment(&mut self, value: &Handle) -> Environment {
        self.stepper.environment(value)
    }

    fn forget(&mut self, id: GlobalId) {
        self.stepper.forget(id);
    }

    fn statistics(&self) -> Statistics {
        self.stepper.statistics()
    }
}
