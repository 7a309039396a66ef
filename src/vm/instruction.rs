//! The instruction set. `execute` has the rule of each instruction.

use crate::base::Name;
use crate::core::{Constructor, DataId, Function, GlobalId};
use crate::runtime::Provenance;
use dashu_int::IBig;
use std::rc::Rc;

pub use crate::view::listing::CodeAddress;

/// Where the compiler found a name.
#[derive(Clone, Copy)]
pub enum VariableRef {
    /// The latest binding of that name in `e`.
    Local,
    Global(GlobalId),
}

pub struct Lambda {
    /// The name by which a `recfun` calls itself.
    pub own: Option<Name>,
    pub params: Vec<Name>,
    /// `None` for the function that a `let` becomes.
    pub source: Option<Rc<Function>>,
}

/// What a `SWITCH` knows of the data type that it branches on.
pub struct SwitchTable {
    pub data: DataId,
    /// For each constructor, the names that its arguments are bound to.
    pub names: Vec<Vec<Name>>,
}

/// What `IS` tests for.
#[derive(Clone)]
pub enum ValueTest {
    Int(IBig),
    Bool(bool),
    Data(DataId, Name),
}

#[derive(Clone)]
pub enum Instruction {
    // From the machine for simPL.
    Ldci(IBig, Provenance),
    Ldcb(bool),
    Ld(Name, VariableRef),
    /// `LDRF` when the function has a name of its own.
    Ldf(Rc<Lambda>),
    Call(usize),
    TailCall(usize),
    Rtn,
    Jofr(usize),
    Gotor(usize),
    Plus,
    Minus,
    Times,
    Div,
    And,
    Or,
    Not,
    Less,
    Greater,
    Equal,
    Done,

    // Records (rePL 10.8.1, 10.8.2, 10.8.4).
    Ldps(Name),
    /// An `LDCI` of a property's number, kept apart so that a trace can name the property.
    LdciProperty(usize),
    Rcds(usize),
    /// The number of fields, and that of their property set.
    Rcd(usize, usize),
    Dot,
    Hasp,
    Empty,

    // Exceptions (rePL 10.8.3, dPL 11.8.3).
    /// rePL's forms, with relative addresses.
    Try(Name, usize),
    EndTry,
    /// dPL's forms, with labels. The name is only for showing the environment.
    TryLabel(Name, CodeAddress),
    EndTryLabel(CodeAddress),
    Throw,

    // Data types (dPL 11.8.1, 11.8.2).
    Ldcs(Rc<Constructor>),
    Switch(Rc<SwitchTable>),
    Goto(CodeAddress),
    EndSc(usize, CodeAddress),

    // Ours.
    Mod,
    Ldt,
    Force,
    Letrec(Rc<[Name]>),
    Bind(Name),
    Is(ValueTest),
}
