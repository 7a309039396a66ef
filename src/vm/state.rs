//! What the registers hold.

use super::Machine;
use super::instruction::{CodeAddress, Instruction, Lambda};
use crate::base::{Name, Span};
use crate::core::{Constructor, Shape};
use crate::runtime::{Fault, HeapObject, Id, Provenance, arithmetic};
use dashu_int::IBig;
use std::rc::Rc;

/// An environment is a linked list of bindings, and this is the latest, if there is one.
pub type Env = Option<Id>;

/// A value, a thunk or a link of an environment, on the heap.
#[derive(Clone)]
pub enum Object {
    Int(IBig, Provenance),
    Bool(bool),
    /// What `LDPS` pushes.
    Property(Name),
    /// What `LDCI idp(q)` pushes.
    PropertyNumber(usize),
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
    /// A function applied to fewer arguments than it has parameters.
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
    /// Being forced. By name it keeps its environment, to be delayed again afterwards.
    Running {
        body: CodeAddress,
        kept: Option<Env>,
    },
    Evaluated(Id),
    Thrown(Id, Rc<ThrowCause>),
}

/// Why and where an exception was thrown.
#[derive(Clone)]
pub struct ThrowCause {
    pub fault: Fault,
    pub span: Span,
    /// The operand that caused a fault.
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

/// An entry of the runtime stack.
pub enum Frame {
    /// Where a function returns to.
    Call(SavedRegisters),
    /// A handler, and the name that it gives the exception.
    Catch(Name, SavedRegisters),
    /// An update frame: the thunk that is being forced, and what waits for its value.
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

    /// The instruction that waits for this frame, for a backtrace.
    pub fn caller(&self) -> Option<CodeAddress> {
        match self {
            Frame::Call(saved) => Some(CodeAddress(saved.pc.0 - 1)),
            Frame::Force(_, Resume::Host, _) | Frame::Catch(..) | Frame::Compare(_) => None,
            Frame::Force(_, _, SavedRegisters { pc, .. }) | Frame::Apply(_, pc) => Some(*pc),
        }
    }
}

/// A binding of an environment, read from the heap.
pub struct EnvEntry<'a> {
    pub name: &'a Name,
    pub value: Id,
    pub outer: Env,
}

impl HeapObject for Object {
    fn trace(&self, reached: &mut Vec<Id>) {
        match self {
            Object::Int(..) | Object::Bool(_) | Object::Property(_) | Object::PropertyNumber(_) => {}
            Object::Thunk(Thunk::Running { kept: None, .. }) => {}
            Object::Thunk(Thunk::Running { kept: Some(e), .. }) => reached.extend(e),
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
            Object::Int(value, _) => arithmetic::size(value),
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

    /// The operand this far from the top.
    pub(super) fn operand(&self, depth: usize) -> Id {
        self.os[self.os.len() - 1 - depth]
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
        self.pc = saved.pc;
        self.base = saved.base;
        self.e = saved.e;
    }

    pub(super) fn bind(&mut self, name: &Name, value: Id) {
        self.e = Some(self.heap.add(Object::Binding { name: name.clone(), value, outer: self.e }));
    }

    /// The bindings of an environment, the latest first.
    pub(super) fn bindings(&self, e: Env) -> impl Iterator<Item = EnvEntry<'_>> {
        let binding = |e: Env| match &self.heap[e?] {
            Object::Binding { name, value, outer } => Some(EnvEntry { name, value: *value, outer: *outer }),
            _ => None,
        };
        std::iter::successors(binding(e), move |entry| binding(entry.outer))
    }

    /// The value of an evaluated thunk, and anything else as it is.
    pub(super) fn resolve(&self, id: Id) -> Id {
        if let Object::Thunk(Thunk::Evaluated(value)) = self.heap[id] { value } else { id }
    }

    /// Overwrites a forced thunk with its outcome. By name it is delayed again instead.
    pub(super) fn update_thunk(&mut self, thunk: Id, outcome: Thunk) {
        self.heap[thunk] = Object::Thunk(match self.heap[thunk] {
            Object::Thunk(Thunk::Running { body, kept: Some(e) }) => Thunk::Delayed { body, e },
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

    /// The name or the parameters that a function is printed with.
    pub(super) fn label(&self, function: Id) -> String {
        let (closure, held) = self.callable(function).expect("the value is a function");
        let (lambda, ..) = self.closure(closure);
        match &lambda.source {
            Some(source) => source.label(held.len()),
            None => lambda.params.join(" "),
        }
    }
}
