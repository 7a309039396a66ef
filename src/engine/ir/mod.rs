//! The intermediate form between the core tree and the bytecode.
//!
//! A function, a thunk or a `try` body is a [`Code`]: a flat list of steps, with labels and forward
//! jumps. Operands are atoms, so the order of evaluation is the order of the steps. Laziness is explicit:
//! `Delay` makes a thunk, `Force` evaluates one, and every other step takes evaluated operands where it
//! needs them. Nested code uses outer variables freely; lowering turns those into captures.
//!
//! # Invariants
//!
//! - A variable is bound once, on every path to each of its uses.
//! - `Force` replaces a variable's thunk by its value, for the steps after it and for code made after it.
//! - A label with a parameter is reached only by jumps that give it a value.
//! - What `:draw` shows of a thunk or a closure is part of its code (`expr`, `shown` and `given`).

#[cfg(test)]
mod print;
mod variables;
#[cfg(test)]
pub mod verify;

pub use super::bytecode::{Callers, Place};

use super::bytecode::Static;
use super::word::Word;
use crate::base::Name;
use crate::core::{Expr, GlobalId, Infix, Level, Order, Prefix, Shape};
use crate::runtime::Fault;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);

/// The supply of variables and labels that have not been used yet.
#[derive(Default)]
pub struct Names(u32);

impl Names {
    pub fn var(&mut self) -> Var {
        self.0 += 1;
        Var(self.0)
    }

    pub fn label(&mut self) -> Label {
        self.0 += 1;
        Label(self.0)
    }
}

/// Only a variable can be a thunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Var(Var),
    /// A literal that is no pointer.
    Word(Word),
    /// A string or a big integer.
    Constant(Static),
    /// A definition that is a function.
    Function(GlobalId),
}

/// What can be made without evaluating anything, and so can be moved or left out.
#[derive(Clone)]
pub enum Value {
    Copy(Atom),
    /// A definition that is no function, forced or not.
    Global(GlobalId),
    Construct(Layout, Vec<Atom>),
    /// A value that looks like a thunk until it is used.
    Wrap(Atom),
    Delay(Rc<Code>),
    Lambda(Rc<Code>),
}

#[derive(Clone, PartialEq)]
pub enum Layout {
    Record(Rc<Shape>),
    /// With the number of the constructor.
    Data(u32),
}

/// These can throw, and their results are evaluated.
#[derive(Clone)]
pub enum Operation {
    /// Arithmetic, `&` or `|`.
    Binary(Infix, Atom, Atom),
    Negate(Prefix, Atom),
    Select(Atom, Name),
}

#[derive(Clone)]
pub enum Test {
    /// With what it means if the atom is no boolean.
    Truth(Atom, Fault),
    Is(Atom, Word),
    Has(Atom, Name),
    Order(Order, Atom, Atom),
    /// With the operator that was written, for errors. The test is for equality either way.
    Equal(Infix, Atom, Atom),
}

#[derive(Clone)]
pub enum Pattern {
    /// With the number of the constructor, which has arguments.
    Data(u32),
    /// A record with at least `First` and `Second`.
    Pair,
    /// A record with at least this property.
    Property(Name),
    Big(Static),
}

#[derive(Clone)]
pub struct Call {
    pub result: Var,
    pub callee: Atom,
    pub args: Vec<Atom>,
    /// Whether it is written as a tail call. If so, errors do not list it among the places under way.
    pub is_tail: bool,
}

#[derive(Clone)]
pub enum Action {
    Force(Var),
    Let(Var, Value),
    /// Functions and thunks that can refer to each other.
    LetRec(Vec<(Var, Rc<Code>)>),
    Compute(Var, Operation),
    Call(Call),
    /// If the body throws, the result is the exception and the next step is at `handler`.
    Try {
        result: Var,
        body: Rc<Code>,
        handler: Label,
    },
    /// Jumps if the test gives `when`.
    Branch {
        test: Test,
        when: bool,
        target: Label,
    },
    /// Binds the parts of the subject, unforced, or jumps if it does not fit.
    Match {
        subject: Atom,
        pattern: Pattern,
        parts: Vec<Var>,
        otherwise: Label,
    },
    /// Has a target for each constructor from `first` on, and a last one for anything else.
    Switch {
        subject: Atom,
        first: u32,
        targets: Vec<Label>,
    },
    Label(Label, Option<Var>),
    Jump(Label, Option<Atom>),
    Return(Atom),
    Raise(Atom, Fault),
}

impl Action {
    /// Whether the step after it can be the next to run.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Action::Switch { .. } | Action::Jump(..) | Action::Return(_) | Action::Raise(..))
    }

    /// The labels that it can jump to.
    pub fn targets(&self) -> &[Label] {
        match self {
            Action::Try { handler: target, .. }
            | Action::Branch { target, .. }
            | Action::Match { otherwise: target, .. }
            | Action::Jump(target, _) => std::slice::from_ref(target),
            Action::Switch { targets, .. } => targets,
            _ => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [Label] {
        match self {
            Action::Try { handler: target, .. }
            | Action::Branch { target, .. }
            | Action::Match { otherwise: target, .. }
            | Action::Jump(target, _) => std::slice::from_mut(target),
            Action::Switch { targets, .. } => targets,
            _ => &mut [],
        }
    }
}

#[derive(Clone)]
pub struct Step {
    pub action: Action,
    pub place: Place,
}

/// Where the steps of an expression send its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Return,
    /// To the parameter of a label.
    Join(Label),
}

impl Destination {
    pub fn deliver(self, value: Atom) -> Action {
        match self {
            Destination::Return => Action::Return(value),
            Destination::Join(label) => Action::Jump(label, Some(value)),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DelaySite {
    /// An argument of a function, or a binding.
    Argument,
    /// A part of a record or a constructed value. `:peek` shows these, so each stays a thunk until it is used.
    Field,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Function,
    /// It is cheap if its source is only a little arithmetic and selection.
    Thunk {
        site: DelaySite,
        is_cheap: bool,
    },
    Try,
    /// Keeps its frame during calls, so that an error can show the user's own line.
    Definition,
}

/// Whether a definition can come to hold the thunks that some code makes.
///
/// Evaluation changes nothing but the thunk being evaluated. So all that a definition reaches was made
/// by its own code, and an expression's code can have private copies of the functions that it calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Visibility {
    /// A thunk holds every variable that its source names, for `:draw`.
    Inspectable,
    /// A thunk holds only what its code needs.
    Private,
}

#[derive(Clone)]
pub struct Code {
    pub role: Role,
    /// For a function, the function itself.
    pub expr: Expr,
    /// The variable by which a function calls itself.
    pub own: Option<Var>,
    pub params: Vec<Var>,
    pub steps: Vec<Step>,
    /// The first few free variables of `expr`.
    pub shown: Vec<(Level, Atom)>,
    /// Whether those are captured even if no step needs them.
    pub holds_shown: bool,
    /// If it stands for a partial application of `expr`, the arguments so far.
    pub given: Vec<Atom>,
    /// The variables to capture, in order. [`Code::measured`] sets this and `size`.
    pub free: Vec<Var>,
    /// How many steps it has, with those of nested code.
    pub size: usize,
}

impl Code {
    /// Code with no variables and no steps yet.
    pub fn new(role: Role, expr: &Expr) -> Code {
        Code {
            role,
            expr: expr.clone(),
            own: None,
            params: Vec::new(),
            steps: Vec::new(),
            shown: Vec::new(),
            holds_shown: false,
            given: Vec::new(),
            free: Vec::new(),
            size: 0,
        }
    }

    pub fn is_cheap(&self) -> bool {
        matches!(self.role, Role::Thunk { is_cheap: true, .. })
    }

    /// Whether one closure will do for all, given which variables hold such constant closures.
    pub fn is_constant(&self, holds_constant: impl Fn(Var) -> bool) -> bool {
        // Closures that `:draw` shows with data in them must stay distinct.
        let shows_data = self.shown.iter().any(|(_, atom)| matches!(atom, Atom::Word(_) | Atom::Constant(_)));
        self.role == Role::Function
            && self.given.is_empty()
            && !shows_data
            && self.free.iter().all(|var| holds_constant(*var))
    }
}
