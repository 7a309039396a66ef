//! The control and the frames of the stack.

use super::heap::ExprInEnv;
use crate::base::Span;
use crate::core::{Expr, Kind};
use crate::runtime::{Fault, Id};
use std::rc::Rc;

#[derive(Clone)]
pub enum Control {
    Evaluate(ExprInEnv),
    /// Needs the value of an object, which may be a cell.
    Force(Id),
    Return(Id),
    Redex(Redex),
    /// No `try` caught it, and the stack is empty. With the places that were under evaluation.
    Uncaught(Rc<Thrown>, Vec<Span>),
}

/// An expression that a rule applies to as it stands.
#[derive(Clone)]
pub enum Redex {
    /// A cell that is shown by its name.
    LookUp(Id),
    Operation(Operation),
    Letrec(Letrec),
    Match(ArmSearch),
    Equality(Equality),
    Throw(Rc<Thrown>),
}

pub enum Frame {
    /// Waits for its next operand.
    Operand(Operation),
    /// Waits for the body of this `try`, and catches what it throws.
    Try(ExprInEnv),
    /// Waits for one of its bindings to be evaluated.
    Letrec(Letrec),
    /// Waits for a part of the subject that a pattern tests.
    Match(ArmSearch),
    /// Waits for one of the next two parts to compare.
    Equality(Equality),
    /// Waits for a function, to give it the arguments that a call had too many.
    Apply { application: Expr, args: Vec<Id> },
    /// Waits for the value to store in a cell.
    Update(Id),
    /// Forces a cell again once it is updated.
    Force(Id),
    /// A cell's expression is being evaluated with no update to follow. It must not need the cell.
    ByName(Id),
}

/// An expression whose operands are evaluated from left to right.
#[derive(Clone)]
pub struct Operation {
    pub code: ExprInEnv,
    /// The operands so far. In a chain, the first is the result of the operators already applied.
    /// A structure that is only inspected may still be in its cell.
    pub operands: Vec<Id>,
}

/// A `letrec` by value, which evaluates its bindings in order before its body.
#[derive(Clone)]
pub struct Letrec {
    /// Its environment has the bindings.
    pub code: ExprInEnv,
    pub cells: Vec<Id>,
    /// The index of the cell to evaluate next.
    pub next: usize,
}

/// A `match` that tries its arms in order.
#[derive(Clone)]
pub struct ArmSearch {
    pub code: ExprInEnv,
    pub subject: Id,
    /// What the patterns are tried on: the subject, or by name a private copy of it.
    pub inspected: Id,
    /// The index of the first arm that has not failed.
    pub arm: usize,
}

/// An `=` or `<>` that compares its operands part by part.
#[derive(Clone)]
pub struct Equality {
    pub code: ExprInEnv,
    pub operands: Sides,
    /// The parts still to compare, the next one last. In a redex the last are the first that
    /// differ, and there are none if the operands are equal.
    pub pending: Vec<Sides>,
}

#[derive(Clone, Copy)]
pub struct Sides {
    pub left: Id,
    pub right: Id,
}

pub struct Thrown {
    pub value: Id,
    pub fault: Fault,
    /// The operand, callee or subject that was wrong.
    pub culprit: Id,
    pub place: Span,
}

impl Operation {
    pub fn new(code: ExprInEnv) -> Operation {
        Operation { code, operands: Vec::new() }
    }

    pub fn kind(&self) -> &Kind {
        &self.code.expr.kind
    }

    /// The first child that is not among the operands yet.
    pub fn next_child(&self) -> Option<&Expr> {
        self.code.expr.child(self.code.consumed + self.operands.len())
    }

    fn trace(&self, roots: &mut Vec<Id>) {
        roots.extend(self.code.env);
        roots.extend(&self.operands);
    }
}

impl Letrec {
    fn trace(&self, roots: &mut Vec<Id>) {
        roots.extend(self.code.env);
        roots.extend(&self.cells);
    }
}

impl ArmSearch {
    fn trace(&self, roots: &mut Vec<Id>) {
        roots.extend(self.code.env);
        roots.extend([self.subject, self.inspected]);
    }
}

impl Equality {
    fn trace(&self, roots: &mut Vec<Id>) {
        roots.extend(self.code.env);
        roots.extend([self.operands.left, self.operands.right]);
        for sides in &self.pending {
            roots.extend([sides.left, sides.right]);
        }
    }
}

impl Thrown {
    pub fn trace(&self, roots: &mut Vec<Id>) {
        roots.extend([self.value, self.culprit]);
    }
}

impl Frame {
    pub fn trace(&self, roots: &mut Vec<Id>) {
        match self {
            Frame::Operand(operation) => operation.trace(roots),
            Frame::Try(code) => roots.extend(code.env),
            Frame::Letrec(letrec) => letrec.trace(roots),
            Frame::Match(search) => search.trace(roots),
            Frame::Equality(equality) => equality.trace(roots),
            Frame::Apply { args, .. } => roots.extend(args),
            Frame::Update(cell) | Frame::Force(cell) | Frame::ByName(cell) => roots.push(*cell),
        }
    }
}

impl Control {
    /// The expression that it works on, unless only the stack says so.
    pub fn code(&self) -> Option<&ExprInEnv> {
        match self {
            Control::Evaluate(code)
            | Control::Redex(
                Redex::Operation(Operation { code, .. })
                | Redex::Letrec(Letrec { code, .. })
                | Redex::Match(ArmSearch { code, .. })
                | Redex::Equality(Equality { code, .. }),
            ) => Some(code),
            _ => None,
        }
    }

    pub fn trace(&self, roots: &mut Vec<Id>) {
        match self {
            Control::Evaluate(code) => roots.extend(code.env),
            Control::Force(id) | Control::Return(id) | Control::Redex(Redex::LookUp(id)) => roots.push(*id),
            Control::Redex(Redex::Operation(operation)) => operation.trace(roots),
            Control::Redex(Redex::Letrec(letrec)) => letrec.trace(roots),
            Control::Redex(Redex::Match(search)) => search.trace(roots),
            Control::Redex(Redex::Equality(equality)) => equality.trace(roots),
            Control::Redex(Redex::Throw(thrown)) | Control::Uncaught(thrown, _) => thrown.trace(roots),
        }
    }
}
