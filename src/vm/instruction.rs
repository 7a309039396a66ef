//! The instructions, and the code and tables that the compiler hands to the machine.

use crate::base::{Name, Span};
use crate::core::{Constructor, DataId, Function, GlobalId, Shape};
use crate::runtime::Fault;
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub use crate::view::listing::Address;

/// Where the compiler found a name.
#[derive(Clone, Copy)]
pub enum Variable {
    /// Under this many later bindings.
    Local(usize),
    Global(GlobalId),
}

pub struct Lambda {
    pub own: Option<Name>,
    pub params: Vec<Name>,
    /// `None` for the function that a `let` becomes.
    pub source: Option<Rc<Function>>,
}

/// The table that follows a `SWITCH`.
pub struct Table {
    pub data: DataId,
    /// For each constructor, the names that its arguments are bound to.
    pub names: Vec<Vec<Name>>,
}

/// What `IS` tests for.
#[derive(Clone)]
pub enum Likeness {
    Int(IBig),
    Bool(bool),
    Data(DataId, Name),
}

#[derive(Clone)]
pub enum Instruction {
    Ldci(IBig),
    Ldcb(bool),
    Ld(Name, Variable),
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

    Ldps(Name),
    Rcds(usize),
    Rcd(usize, usize),
    Dot,
    Hasp,
    Empty,

    /// rePL's forms, with relative addresses.
    Try(Name, usize),
    EndTry,
    /// dPL's forms, with labels. The name is only for showing the environment.
    TryLabel(Name, Address),
    EndTryLabel(Address),
    Throw,

    Ldcs(Rc<Constructor>),
    Switch(Rc<Table>),
    Goto(Address),
    EndSc(usize, Address),

    // Ours.
    Mod,
    Ldt,
    Force,
    Letrec(Rc<[Name]>),
    Bind(Name),
    Is(Likeness),
}

/// Where an instruction comes from, and what it means when its operands are wrong.
#[derive(Clone)]
pub struct Site {
    pub span: Span,
    pub fault: Fault,
}

pub struct Line {
    pub instruction: Instruction,
    /// `None` in the two throwing sequences.
    pub site: Option<Site>,
    pub remark: Option<Name>,
}

/// The two throwing sequences after the `DONE` of a rePL program.
#[derive(Clone, Copy)]
pub struct Throwing {
    pub division_by_zero: Address,
    pub invalid_record_access: Address,
}

/// The tables of 10.8.4. Properties and property sets are numbered as they are first met.
#[derive(Default)]
pub struct Tables {
    pub idp: FxHashMap<Name, usize>,
    pub properties: Vec<Name>,
    pub idr: FxHashMap<Rc<Shape>, usize>,
    pub shapes: Vec<Rc<Shape>>,
    /// Leaves out the entries that are -1.
    pub p: FxHashMap<(usize, usize), usize>,
}

impl Tables {
    pub fn idp(&mut self, property: &Name) -> usize {
        *self.idp.entry(property.clone()).or_insert_with(|| {
            self.properties.push(property.clone());
            self.properties.len() - 1
        })
    }

    pub fn idr(&mut self, shape: &Rc<Shape>) -> usize {
        let index = *self.idr.entry(shape.clone()).or_insert(self.shapes.len());
        if index == self.shapes.len() {
            self.shapes.push(shape.clone());
            for (position, property) in shape.properties().iter().enumerate() {
                let property = self.idp(property);
                self.p.insert((index, property), position);
            }
        }
        index
    }
}

/// The programs compiled so far, one after another: an expression's, and those of the definitions it used.
#[derive(Default)]
pub struct Code {
    pub lines: Vec<Line>,
    pub throwing: Vec<Throwing>,
    /// The source of each program and thunk, by its first address.
    pub sources: FxHashMap<Address, Span>,
    pub tables: Tables,
}

impl Code {
    pub fn end(&self) -> Address {
        Address(self.lines.len())
    }

    pub fn site(&self, at: Address) -> Option<&Site> {
        self.lines[at.0].site.as_ref()
    }

    /// The throwing sequences of the program that holds an instruction.
    pub fn throwing(&self, at: Address) -> Option<Throwing> {
        self.throwing.get(self.throwing.partition_point(|throwing| throwing.division_by_zero < at)).copied()
    }

    pub fn bytes(&self) -> usize {
        self.lines.len() * size_of::<Line>()
    }
}
