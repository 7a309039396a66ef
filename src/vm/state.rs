//! What the registers hold.

use super::Machine;
use super::instruction::{CodeAddress, Instruction, Lambda};
use crate::base::{Name, Span};
use crate::core::{Constructor, Shape};
use crate::runtime::{Fault, Id, Trace, arithmetic};
use dashu_int::IBig;
use std::rc::Rc;

/// The latest binding, if there is one.
pub type Env = Option<Id>;

#[derive(Clone)]
pub enum Object {
    Int(IBig),
    Bool(bool),
    /// What `LDPS` pushes.
    Property(Name),
    /// The values in alphabetical order. An indexed record has the notes' m.
    Record {
        shape: Rc<Shape>,
        index: Option<usize>,
        values: Rc<[Id]>,
    },
    Data(Rc<Constructor>, Rc<[Id]>),
    /// `at` is its `LDF`.
    Closure {
        at: CodeAddress,
        e: Env,
    },
    Partial {
        closure: Id,
        args: Rc<[Id]>,
    },
    Thunk(Thunk),
    Binding {
        name: Name,
        value: Id,
        outer: Env,
    },
}

#[derive(Clone)]
pub enum Thunk {
    Delayed {
        body: CodeAddress,
        e: Env,
    },
    /// By name, with what it was and will be again.
    Running(Option<(CodeAddress, Env)>),
    Evaluated(Id),
    Thrown(Id, Rc<ThrowCause>),
}

#[derive(Clone)]
pub struct ThrowCause {
    pub fault: Fault,
    pub span: Span,
    pub culprit: Option<Id>,
}

/// The registers that a frame saves. The operand stack is `os[base..height]`.
#[derive(Clone, Copy)]
pub struct SavedRegisters {
    pub pc: CodeAddress,
    pub base: usize,
    pub height: usize,
    pub e: Env,
}

/// Where the value of a thunk goes.
#[derive(Clone, Copy)]
pub enum Resume {
    /// In place of the top operand, and on with the next instruction.
    Next,
    /// In place of the operand this far from the top, and the instruction runs again.
    Again(usize),
    /// Nowhere: the instruction runs again, and finds it in the thunk.
    Reload,
    /// Out of the machine.
    Host,
}

pub enum Frame {
    Call(SavedRegisters),
    Catch(Name, SavedRegisters),
    Force(Id, Resume, SavedRegisters),
    /// The arguments beyond a function's parameters, and the `CALL` that gave them.
    Apply(Vec<Id>, CodeAddress),
    /// The pairs of parts that an `EQUAL` has yet to compare.
    Compare(Vec<Id>),
}

impl Frame {
    pub fn trace(&self, roots: &mut Vec<Id>) {
        match self {
            Frame::Call(saved) | Frame::Catch(_, saved) => roots.extend(saved.e),
            Frame::Force(thunk, _, saved) => roots.extend(saved.e.iter().chain([thunk])),
            Frame::Apply(values, _) | Frame::Compare(values) => roots.extend(values),
        }
    }

    /// The instruction that waits.
    pub fn caller(&self) -> Option<CodeAddress> {
        match self {
            Frame::Call(saved) => Some(CodeAddress(saved.pc.0 - 1)),
            Frame::Force(_, Resume::Host, _) | Frame::Catch(..) | Frame::Compare(_) => None,
            Frame::Force(_, _, SavedRegisters { pc, .. }) | Frame::Apply(_, pc) => Some(*pc),
        }
    }
}

impl Trace for Object {
    fn trace(&self, reached: &mut Vec<Id>) {
        match self {
            Object::Int(_) | Object::Bool(_) | Object::Property(_) => {}
            Object::Thunk(Thunk::Running(kept)) => reached.extend(kept.and_then(|(_, e)| e)),
            Object::Record { values, .. } | Object::Data(_, values) => reached.extend(values.iter()),
            Object::Closure { e, .. } | Object::Thunk(Thunk::Delayed { e, .. }) => reached.extend(e),
            Object::Partial { closure, args } => reached.extend(args.iter().chain([closure])),
            Object::Thunk(Thunk::Evaluated(value)) => reached.push(*value),
            Object::Thunk(Thunk::Thrown(value, cause)) => reached.extend(cause.culprit.iter().chain([value])),
            Object::Binding { value, outer, .. } => reached.extend(outer.iter().chain([value])),
        }
    }

    fn extra_bytes(&self) -> usize {
        match self {
            Object::Int(value) => arithmetic::size(value),
            Object::Record { values, .. }
            | Object::Data(_, values)
            | Object::Partial { args: values, .. } => 16 + size_of_val(&**values),
            _ => 0,
        }
    }
}

impl Machine {
    pub(super) fn pop(&mut self) -> Id {
        self.os.pop().expect("the code pushed this operand")
    }

    /// The top `count` operands, the deepest first.
    pub(super) fn pop_many(&mut self, count: usize) -> Vec<Id> {
        self.os.split_off(self.os.len() - count)
    }

    pub(super) fn save(&self, pc: CodeAddress) -> SavedRegisters {
        SavedRegisters { pc, base: self.base, height: self.os.len(), e: self.e }
    }

    pub(super) fn restore(&mut self, saved: SavedRegisters) {
        self.os.truncate(saved.height);
        (self.pc, self.base, self.e) = (saved.pc, saved.base, saved.e);
    }

    pub(super) fn bind(&mut self, name: &Name, value: Id) {
        self.e = Some(self.heap.add(Object::Binding { name: name.clone(), value, outer: self.e }));
    }

    /// The bindings of an environment, the latest first: each one's name, value and outer environment.
    pub(super) fn bindings(&self, e: Env) -> impl Iterator<Item = (&Name, Id, Env)> {
        let binding = |e: Env| match &self.heap[e?] {
            Object::Binding { name, value, outer } => Some((name, *value, *outer)),
            _ => None,
        };
        std::iter::successors(binding(e), move |(.., outer)| binding(*outer))
    }

    /// The value of an evaluated thunk, and anything else as it is.
    pub(super) fn resolve(&self, id: Id) -> Id {
        if let Object::Thunk(Thunk::Evaluated(value)) = self.heap[id] { value } else { id }
    }

    /// Ends the evaluation of a thunk. By name it becomes what it was.
    pub(super) fn finish_thunk(&mut self, thunk: Id, outcome: Thunk) {
        self.heap[thunk] = Object::Thunk(match self.heap[thunk] {
            Object::Thunk(Thunk::Running(Some((body, e)))) => Thunk::Delayed { body, e },
            _ => outcome,
        });
    }

    /// The closure of a function, and the arguments that it holds already.
    pub(super) fn callable(&self, id: Id) -> Option<(Id, &[Id])> {
        match &self.heap[id] {
            Object::Closure { .. } => Some((id, &[])),
            Object::Partial { closure, args } => Some((*closure, args)),
            _ => None,
        }
    }

    /// A closure's parameters, the address of its body, and its environment.
    pub(super) fn closure(&self, id: Id) -> (Rc<Lambda>, CodeAddress, Env) {
        let Object::Closure { at, e } = self.heap[id] else { unreachable!("the object is a closure") };
        let Instruction::Ldf(lambda) = &self.code.lines[at.0].instruction else {
            unreachable!("LDF makes closures")
        };
        (lambda.clone(), at.plus(2), e)
    }

    pub(super) fn label(&self, function: Id) -> String {
        let (closure, held) = self.callable(function).expect("the value is a function");
        let (lambda, ..) = self.closure(closure);
        lambda.source.as_ref().map_or_else(|| lambda.params.join(" "), |source| source.label(held.len()))
    }
}
