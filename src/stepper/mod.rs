//! The notes' rules, one visible reduction at a time. It is plain enough to be the reference that
//! the other evaluators are tested against.
//!
//! **State.** A control, a stack of frames, and a heap of values and cells. A cell is a thunk or a
//! name for a value. Together they stand for one term with `where` bindings, which `readback` writes.
//!
//! **Steps.** `focus` moves the control to the next redex, which leaves the term as it is. `rules`
//! then has one arm for each reduction, and names it.

mod display;
mod focus;
mod heap;
mod matching;
mod reduction;
mod rules;

pub use reduction::Reduction;

use crate::base::{Span, Strategy};
use crate::core::{Expr, GlobalId, Kind, Local, Program};
use crate::runtime::{
    Abort, Arena, Context, EvalConfig, EvalError, Evaluator, Exception, Fault, Handle, Id, PEEKED_VARIABLES,
    Peek, Statistics, Whnf, trail,
};
use heap::{Cell, CellState, ExprInEnv, Object, Tag};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// An expression whose operands are being evaluated, from left to right.
#[derive(Clone)]
struct Work {
    code: ExprInEnv,
    /// The values of the operands so far. In a chain, the first is the result up to `code.from`.
    done: Vec<Id>,
    /// The parts that a `match` or `=` has yet to look at.
    unseen: Vec<Id>,
    /// The name that the first operand is still shown by, when it is only looked into.
    alias: Option<Id>,
}

enum Frame {
    /// Waits for its next operand.
    Operand(Work),
    /// Waits for a cell to be evaluated in place, and then looks again.
    Again(Work),
    /// Waits for a function to give these arguments to.
    Surplus(Expr, Vec<Id>),
    /// Waits for the value of a cell.
    Update(Id),
    /// Uses the cell once it is updated.
    Use(Id),
    /// By name: a copy of the cell's expression is being evaluated, which must not need the cell.
    Copy(Id),
}

struct Thrown {
    value: Id,
    fault: Fault,
    culprit: Id,
    place: Span,
}

enum Control {
    Evaluate(ExprInEnv),
    /// Needs the value of what a name or a field holds.
    Use(Id),
    Return(Id),
    Redex(Redex),
    /// Nothing catches it, and the stack is empty.
    Uncaught(Rc<Thrown>, Vec<Span>),
}

#[derive(Clone)]
enum Redex {
    Reduce(Work),
    LookUp(Id),
    Throw(Rc<Thrown>),
}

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
    /// The least height of the stack since this was last set.
    floor: usize,
    /// The cells of the `Copy` frames.
    copied: FxHashSet<Id>,
    globals: FxHashMap<GlobalId, Id>,
    pub counts: Counts,
}

/// What a frame takes, with the operands it holds.
const FRAME_BYTES: usize = size_of::<Frame>() + 32;

impl Stepper {
    pub fn new(config: EvalConfig) -> Stepper {
        let (stack, copied, globals, counts) = Default::default();
        Stepper {
            strategy: config.strategy,
            heap: Arena::new(config),
            stack,
            floor: 0,
            copied,
            globals,
            counts,
        }
    }

    fn pop(&mut self) -> Option<Frame> {
        self.floor = self.floor.min(self.stack.len().saturating_sub(1));
        self.stack.pop().inspect(|frame| {
            if let Frame::Copy(cell) = frame {
                self.copied.remove(cell);
            }
        })
    }

    /// The cell of a definition.
    fn definition(&mut self, program: &Program, id: GlobalId) -> Id {
        if let Some(cell) = self.globals.get(&id) {
            return *cell;
        }
        let definition = program.definition(id);
        let cell = self.named_cell(Some(definition.name.clone()), Some(id));
        self.fill(cell, &definition.expr, None);
        self.globals.insert(id, cell);
        cell
    }

    /// Polls the cancellation and collects, when either is due.
    fn maintain(&mut self, context: Context, control: &Control) -> Result<(), Abort> {
        self.heap.maintain(context.cancellation, self.stack.len() * FRAME_BYTES, |roots| {
            roots.extend(self.globals.values());
            self.stack.iter().for_each(|frame| frame.trace(roots));
            control.trace(roots);
        })
    }

    fn places(&self) -> impl Iterator<Item = Span> {
        self.stack.iter().rev().filter_map(|frame| match frame {
            Frame::Operand(work) | Frame::Again(work) => Some(work.code.expr.span.clone()),
            Frame::Surplus(expr, _) => Some(expr.span.clone()),
            Frame::Update(cell) => match &self.cell(*cell)?.state {
                CellState::Running(source) => source.clone(),
                _ => None,
            },
            Frame::Copy(cell) => match &self.cell(*cell)?.state {
                CellState::Delayed(code) => Some(code.span()),
                _ => None,
            },
            Frame::Use(_) => None,
        })
    }

    fn aborted(&self, abort: Abort) -> EvalError {
        EvalError::Aborted(abort, trail(self.places()))
    }

    fn uncaught(&mut self, thrown: &Thrown, places: Vec<Span>) -> EvalError {
        let (value, culprit) = (self.heap.hold(thrown.value), Some(self.heap.hold(thrown.culprit)));
        EvalError::Uncaught(Box::new(Exception { value, fault: thrown.fault.clone(), culprit }), places)
    }

    fn view(&mut self, value: Id) -> Whnf {
        match self.heap[value].clone() {
            Object::Int(value) => Whnf::Int(value),
            Object::Bool(value) => Whnf::Bool(value),
            Object::Compound { tag, parts, .. } => {
                let parts = parts.iter().map(|part| self.heap.hold(*part)).collect();
                match tag {
                    Tag::Record(shape) => Whnf::Record(shape, parts),
                    Tag::Data(constructor) => Whnf::Data(constructor, parts),
                }
            }
            _ => {
                let (closure, held) = self.callable(value).expect("any other value is a function");
                Whnf::Function(self.closure(closure).0.label(held.len()))
            }
        }
    }
}

impl Evaluator for Stepper {
    fn global(&mut self, context: Context, id: GlobalId) -> Result<Handle, EvalError> {
        let cell = self.definition(context.program, id);
        Ok(self.heap.hold(cell))
    }

    fn force(&mut self, context: Context, value: &Handle) -> Result<Whnf, EvalError> {
        let mut control = Control::Use(Id::of(value));
        loop {
            control = match self.focus(context, control).map_err(|abort| self.aborted(abort))? {
                Control::Redex(redex) => {
                    self.contract(context.program, redex).map_err(|abort| self.aborted(abort))?.0
                }
                Control::Uncaught(thrown, places) => return Err(self.uncaught(&thrown, places)),
                Control::Return(value) => return Ok(self.view(value)),
                _ => unreachable!("`focus` stops at a redex or at the end"),
            };
        }
    }

    fn peek(&mut self, _: &Program, value: &Handle) -> (u64, Peek) {
        let known = self.known(Id::of(value));
        let peek = match self.cell(known).map(|Cell { state, .. }| state) {
            None => Peek::Value(self.view(known)),
            Some(CellState::Delayed(code)) => {
                let (code, mut locals) = (code.clone(), Vec::new());
                code.expr.locals(&mut locals);
                let held = |local: &&Local| {
                    Some((
                        local.name.clone(),
                        self.lookup(code.env, local.level).map(|value| self.heap.hold(value))?,
                    ))
                };
                Peek::Thunk(code.span(), locals.iter().take(PEEKED_VARIABLES).filter_map(held).collect())
            }
            Some(_) => Peek::Thrown,
        };
        (known.number(), peek)
    }

    fn forget(&mut self, id: GlobalId) {
        self.globals.remove(&id);
    }

    fn statistics(&self) -> Statistics {
        self.heap.statistics()
    }
}

impl Work {
    fn of(code: ExprInEnv) -> Work {
        Work { code, done: Vec::new(), unseen: Vec::new(), alias: None }
    }

    fn kind(&self) -> &Kind {
        &self.code.expr.kind
    }

    fn trace(&self, roots: &mut Vec<Id>) {
        roots.extend(self.done.iter().chain(&self.unseen).chain(&self.alias).chain(&self.code.env));
    }
}

impl Frame {
    fn trace(&self, roots: &mut Vec<Id>) {
        match self {
            Frame::Operand(work) | Frame::Again(work) => work.trace(roots),
            Frame::Surplus(_, args) => roots.extend(args),
            Frame::Update(cell) | Frame::Use(cell) | Frame::Copy(cell) => roots.push(*cell),
        }
    }
}

impl Control {
    fn trace(&self, roots: &mut Vec<Id>) {
        match self {
            Control::Evaluate(code) => roots.extend(code.env),
            Control::Use(id) | Control::Return(id) | Control::Redex(Redex::LookUp(id)) => roots.push(*id),
            Control::Redex(Redex::Reduce(work)) => work.trace(roots),
            Control::Redex(Redex::Throw(thrown)) | Control::Uncaught(thrown, _) => {
                roots.extend([thrown.value, thrown.culprit])
            }
        }
    }
}
