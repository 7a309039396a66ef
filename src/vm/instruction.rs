//! The instructions, and the code and tables that the compiler hands to the machine.

use crate::base::{Name, Span};
use crate::core::{Constructor, DataId, Function, GlobalId, Shape};
use crate::runtime::Fault;
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub use crate::view::listing::CodeAddress;

/// Where the compiler found a name.
#[derive(Clone, Copy)]
pub enum VariableRef {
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
    Ldci(IBig),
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
    TryLabel(Name, CodeAddress),
    EndTryLabel(CodeAddress),
    Throw,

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

/// Where an instruction comes from, and what it means when its operands are wrong.
#[derive(Clone)]
pub struct DebugInfo {
    pub span: Span,
    pub fault: Fault,
}

pub struct CodeLine {
    pub instruction: Instruction,
    /// `None` in the two throwing sequences.
    pub site: Option<DebugInfo>,
    pub comment: Option<Name>,
}

/// The two throwing sequences after the `DONE` of a rePL program.
#[derive(Clone, Copy)]
pub struct ThrowSequences {
    pub division_by_zero: CodeAddress,
    pub invalid_record_access: CodeAddress,
}

/// The tables of 10.8.4. Properties and property sets are numbered as they are first met.
#[derive(Default)]
pub struct RecordIndex {
    pub idp: FxHashMap<Name, usize>,
    pub properties: Vec<Name>,
    pub idr: FxHashMap<Rc<Shape>, usize>,
    pub shapes: Vec<Rc<Shape>>,
    /// Leaves out the entries that are -1.
    pub p: FxHashMap<(usize, usize), usize>,
}

impl RecordIndex {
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
pub struct CodeSegment {
    pub lines: Vec<CodeLine>,
    pub throw_sequences: Vec<ThrowSequences>,
    /// The source of each program and thunk, by its first address.
    pub sources: FxHashMap<CodeAddress, Span>,
    pub tables: RecordIndex,
}

impl CodeSegment {
    pub fn end(&self) -> CodeAddress {
        CodeAddress(self.lines.len())
    }

    pub fn site(&self, at: CodeAddress) -> Option<&DebugInfo> {
        self.lines[at.0].site.as_ref()
    }

    /// The throwing sequences of the program that holds an instruction.
    pub fn throw_sequences(&self, at: CodeAddress) -> Option<ThrowSequences> {
        self.throw_sequences
            .get(
                self.throw_sequences.partition_point(|throw_sequences| throw_sequences.division_by_zero < at),
            )
            .copied()
    }

    pub fn bytes(&self) -> usize {
        self.lines.len() * size_of::<CodeLine>()
    }
}
