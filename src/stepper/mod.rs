//! A small-step abstract machine for the rules of the notes. It is plain enough to be the reference
//! that the other evaluators are tested against. Sections 10.x are rePL's notes, and 11.x are dPL's.
//!
//! # State
//!
//! - The **control** is what the machine does next: evaluate an expression in an environment, force
//!   a heap object, return a value, or contract a redex.
//! - The **stack** is the evaluation context. Each frame says what to do with the value returned to it.
//! - The **heap** holds values, environments and cells. A cell is delayed (a thunk), running,
//!   done, or has thrown.
//!
//! Together they stand for one term with `where` bindings, which `display` reads back. The rules
//! know nothing of how it is shown: objects carry labels for that, which only `display` can read.
//!
//! # Transitions that find the next redex
//!
//! These are not shown as steps (`focus`, and `force` for cells).
//!
//! | control | when | what happens |
//! |---|---|---|
//! | `Evaluate` | a name, literal or function | `Force` its object |
//! | `Evaluate` | `try` | push `Try`, and evaluate the body |
//! | `Evaluate` | anything else | push `Operand`, and evaluate the first operand that is needed |
//! | `Force` | a value | `Return` it |
//! | `Force` | a thunk, by need | push `Force` and `Update`, and evaluate its expression |
//! | `Force` | a thunk, by name | push `ByName`, and evaluate its expression |
//! | `Force` | a cell that is done, or has thrown | `Return` its value, or throw again |
//! | `Force` | a cell that is being evaluated | abort, since it depends on itself |
//! | `Return` | to `Operand` | evaluate the next operand; after the last, a redex or a new structure |
//! | `Return` | to `Letrec`, `Match` or `Equality` | evaluate the next cell it needs; after the last, a redex |
//! | `Return` | to `Apply` | apply the value to the arguments left over |
//! | `Return` | to `Update` | store the value in the cell: the thunk update |
//! | `Return` | to `Force` | `Force` the cell, which is now done |
//! | `Return` | to `Try` or `ByName` | `Return` the value |
//! | `Return` | to an empty stack | the value is the result |
//!
//! Forcing a cell that is shown by a name stops at a `LookUp` redex before it takes the content.
//!
//! # Transitions that contract a redex
//!
//! Each is one step of `:step`, and gives the `Rule` that it applied (`rules`, and `primitives` for operators).
//!
//! | redex | what happens |
//! |---|---|
//! | `LookUp` | take the cell's content |
//! | `Operation`: `let`, `if`, a call | evaluate the body or branch, with any new names bound |
//! | `Operation`: an operator | `Force` the result, with an `Operand` frame for the rest of a chain |
//! | `Letrec` | evaluate the body |
//! | `Match` | evaluate the arm that fits, with its names bound |
//! | any whose operand is wrong | a `Throw` redex of the language's exception |
//! | `Throw` | pop to the nearest `Try` and evaluate its handler, or end as `Uncaught` |

mod calculation;
mod call_tree;
mod calls;
mod display;
mod equality;
mod focus;
mod force;
mod heap;
mod matching;
mod picture;
mod primitives;
mod printing;
mod reduction;
mod rules;
mod state;

pub use calculation::Calculation;
pub use call_tree::call_tree;
pub use calls::{CallRecorder, MOST_CALLS, Selection};
pub use reduction::{Reduction, Watched};

use crate::base::{Span, Strategy};
use crate::core::{GlobalId, Local, Program, free_locals};
use crate::runtime::{
    Abort, Arena, Context, Environment, EvalConfig, EvalError, Evaluator, Exception, Handle, HeldVariable,
    Id, PEEKED_VARIABLES, Peek, Statistics, Whnf, trail,
};
use display::labels::CellLabel;
use heap::{CellState, Env, Object, Tag};
use rustc_hash::{FxHashMap, FxHashSet};
use state::{Control, Frame, Thrown};

/// What `:compare` reports.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub calls: usize,
    pub operations: usize,
    pub thunks: usize,
}

pub struct Stepper {
    strategy: Strategy,
    heap: Arena<Object>,
    stack: Vec<Frame>,
    /// The least height of the stack since the last step began.
    floor: usize,
    /// The cells of the `ByName` frames.
    running_by_name: FxHashSet<Id>,
    globals: FxHashMap<GlobalId, Id>,
    /// What the control was evaluating at an abort. In a loop of tail calls the stack cannot say.
    stopped_at: Option<Span>,
    pub counts: Counts,
}

/// A generous estimate of what a frame takes, with the operands it holds.
const FRAME_BYTES: usize = 120;

impl Stepper {
    pub fn new(config: EvalConfig) -> Stepper {
        Stepper {
            strategy: config.strategy,
            heap: Arena::new(config),
            stack: Vec::new(),
            floor: 0,
            running_by_name: FxHashSet::default(),
            globals: FxHashMap::default(),
            stopped_at: None,
            counts: Counts::default(),
        }
    }

    fn pop(&mut self) -> Option<Frame> {
        let frame = self.stack.pop()?;
        self.floor = self.floor.min(self.stack.len());
        if let Frame::ByName(cell) = &frame {
            self.running_by_name.remove(cell);
        }
        Some(frame)
    }

    /// The cell of a definition.
    fn definition(&mut self, program: &Program, id: GlobalId) -> Id {
        if let Some(cell) = self.globals.get(&id) {
            return *cell;
        }
        let definition = program.definition(id);
        let cell = self.empty_cell(CellLabel::of_definition(&definition.name, id));
        self.fill(cell, &definition.expr, None);
        self.globals.insert(id, cell);
        cell
    }

    /// Polls for cancellation and collects garbage, when either is due.
    fn maintain(&mut self, context: Context, control: &Control) -> Result<(), Abort> {
        let maintained = self.heap.maintain(context.cancellation, self.stack.len() * FRAME_BYTES, |roots| {
            roots.extend(self.globals.values());
            for frame in &self.stack {
                frame.trace(roots);
            }
            control.trace(roots);
        });
        maintained.inspect_err(|_| self.stopped_at = control.code().map(|code| code.span()))
    }

    /// The source of each expression under evaluation, innermost first.
    fn places(&self) -> impl Iterator<Item = Span> {
        self.stack.iter().rev().filter_map(|frame| self.place_of(frame))
    }

    fn place_of(&self, frame: &Frame) -> Option<Span> {
        let expr = match frame {
            Frame::Operand(operation) => operation.next_child().unwrap_or(&operation.code.expr),
            Frame::Try(code) => &code.expr,
            Frame::Letrec(letrec) => &letrec.code.expr,
            Frame::Match(search) => &search.code.expr,
            Frame::Equality(equality) => &equality.code.expr,
            Frame::Apply { application, .. } => application,
            Frame::Update(cell) | Frame::ByName(cell) => {
                return match &self.cell(*cell)?.state {
                    CellState::Running(source) => source.clone(),
                    CellState::Delayed(code) => Some(code.span()),
                    _ => None,
                };
            }
            Frame::Force(_) => return None,
        };
        Some(expr.span.clone())
    }

    fn aborted(&self, abort: Abort) -> EvalError {
        EvalError::Aborted(abort, trail(self.stopped_at.clone().into_iter().chain(self.places())))
    }

    fn uncaught(&mut self, thrown: &Thrown, places: Vec<Span>) -> EvalError {
        let exception = Exception {
            value: self.heap.hold(thrown.value),
            fault: thrown.fault.clone(),
            culprit: Some(self.heap.hold(thrown.culprit)),
        };
        EvalError::Uncaught(Box::new(exception), places)
    }

    fn whnf(&mut self, value: Id) -> Whnf {
        match self.heap[value].clone() {
            Object::Int(value, provenance) => Whnf::Int(value, provenance),
            Object::Bool(value) => Whnf::Bool(value),
            Object::Compound { tag, parts, .. } => {
                let parts = parts.iter().map(|part| self.heap.hold(*part)).collect();
                match tag {
                    Tag::Record(shape) => Whnf::Record(shape, parts),
                    Tag::Data(constructor) => Whnf::Data(constructor, parts),
                }
            }
            _ => {
                let callable = self.callable(value).expect("any other value is a function");
                Whnf::Function(self.closure(callable.closure).function.label(callable.args.len()))
            }
        }
    }

    fn held_variables(&mut self, locals: &[&Local], env: Env) -> Vec<HeldVariable> {
        let mut variables = Vec::new();
        for local in locals.iter().take(PEEKED_VARIABLES) {
            if let Some(value) = self.lookup(env, local.level) {
                variables.push(HeldVariable { name: local.name.clone(), value: self.heap.hold(value) });
            }
        }
        variables
    }
}

impl Evaluator for Stepper {
    fn global(&mut self, context: Context, id: GlobalId) -> Result<Handle, EvalError> {
        let cell = self.definition(context.program, id);
        Ok(self.heap.hold(cell))
    }

    fn force(&mut self, context: Context, value: &Handle) -> Result<Whnf, EvalError> {
        let mut control = Control::Force(Id::of(value));
        loop {
            control = match self.focus(context, control).map_err(|abort| self.aborted(abort))? {
                Control::Redex(redex) => {
                    self.contract(context.program, redex).map_err(|abort| self.aborted(abort))?.next
                }
                Control::Uncaught(thrown, places) => return Err(self.uncaught(&thrown, places)),
                Control::Return(value) => return Ok(self.whnf(value)),
                Control::Evaluate(_) | Control::Force(_) => {
                    unreachable!("`focus` stops at a redex or at the end")
                }
            };
        }
    }

    fn peek(&mut self, _: &Program, value: &Handle) -> (u64, Peek) {
        let object = self.seen_through(Id::of(value));
        let peek = match self.cell(object).map(|cell| cell.state.clone()) {
            None => Peek::Value(self.whnf(object)),
            Some(CellState::Delayed(code)) => Peek::Thunk(code.span()),
            Some(CellState::Running(Some(source))) => Peek::Thunk(source),
            Some(_) => Peek::Thrown,
        };
        (object.number(), peek)
    }

    fn is_running(&self, value: &Handle) -> bool {
        let object = self.seen_through(Id::of(value));
        let is_black_hole = self.cell(object).is_some_and(|cell| matches!(cell.state, CellState::Running(_)));
        is_black_hole || self.running_by_name.contains(&object)
    }

    fn environment(&mut self, value: &Handle) -> Environment {
        let object = self.seen_through(Id::of(value));
        if let Some(CellState::Delayed(code)) = self.cell(object).map(|cell| cell.state.clone()) {
            let variables = self.held_variables(&free_locals(&code.expr, code.consumed), code.env);
            return Environment { variables, ..Environment::default() };
        }
        let Some(callable) = self.callable(object) else { return Environment::default() };
        let closure = self.closure(callable.closure).clone();
        let arguments = callable.args.to_vec();
        Environment {
            arguments: arguments.into_iter().map(|argument| self.heap.hold(argument)).collect(),
            variables: self.held_variables(&closure.function.free_locals(), closure.env),
            function: Some(closure.function),
        }
    }

    fn forget(&mut self, id: GlobalId) {
        self.globals.remove(&id);
    }

    fn statistics(&self) -> Statistics {
        self.heap.statistics()
    }
}
