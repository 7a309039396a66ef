//! What the compiler hands to the machine: instructions, their sources, and the tables of indexed records.

use super::instruction::{CodeAddress, Instruction};
use crate::base::{Name, Span};
use crate::core::{Expr, GlobalId, Kind, Shape};
use crate::runtime::Fault;
use rustc_hash::FxHashMap;
use std::rc::Rc;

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

/// The expression that a thunk delays.
#[derive(Clone)]
pub struct ThunkSource {
    pub expr: Expr,
    /// For the rest of a list, how many items come before it.
    pub skipped: usize,
}

impl ThunkSource {
    pub fn whole(expr: &Expr) -> ThunkSource {
        ThunkSource { expr: expr.clone(), skipped: 0 }
    }

    pub fn span(&self) -> Span {
        match &self.expr.kind {
            Kind::List(items, tail, _) if self.skipped > 0 => items[self.skipped].span.to(&tail.span),
            _ => self.expr.span.clone(),
        }
    }
}

/// The two throwing sequences after the `DONE` of a rePL program (rePL 10.8.3).
#[derive(Clone, Copy)]
pub struct ThrowSequences {
    pub division_by_zero: CodeAddress,
    pub invalid_record_access: CodeAddress,
}

/// The tables of rePL 10.8.4. Properties and property sets are numbered as they are first met.
#[derive(Default)]
pub struct RecordIndex {
    pub idp: FxHashMap<Name, usize>,
    pub properties: Vec<Name>,
    pub idr: FxHashMap<Rc<Shape>, usize>,
    pub shapes: Vec<Rc<Shape>>,
    /// From the numbers of a set and a property to a position. Leaves out the entries that are -1.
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
    /// They follow the first program, and serve the later ones too.
    pub throw_sequences: Option<ThrowSequences>,
    /// Where the code of each definition starts.
    pub definitions: FxHashMap<GlobalId, CodeAddress>,
    /// The source of each program and thunk, by its first address.
    pub sources: FxHashMap<CodeAddress, ThunkSource>,
    pub tables: RecordIndex,
}

impl CodeSegment {
    pub fn end(&self) -> CodeAddress {
        CodeAddress(self.lines.len())
    }

    pub fn site(&self, at: CodeAddress) -> Option<&DebugInfo> {
        self.lines[at.0].site.as_ref()
    }

    pub fn bytes(&self) -> usize {
        self.lines.len() * size_of::<CodeLine>()
    }
}
