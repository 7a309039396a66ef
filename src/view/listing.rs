//! The virtual machine's code for an expression, as `:asm` lists it.

use crate::base::Name;
use dashu_int::IBig;
use std::fmt;

/// An index into the virtual machine's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CodeAddress(pub usize);

impl CodeAddress {
    pub fn plus(self, distance: usize) -> CodeAddress {
        CodeAddress(self.0 + distance)
    }
}

impl fmt::Display for CodeAddress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

pub struct Listing {
    /// One for each address.
    pub lines: Vec<ListingLine>,
    /// Empty unless records are indexed.
    pub tables: RecordTables,
}

pub struct ListingLine {
    pub address: CodeAddress,
    /// The definition whose code starts here.
    pub definition: Option<Name>,
    pub instruction: Assembly,
    /// Whether the instruction is one that the notes do not have.
    pub is_ours: bool,
    /// What the instruction does not say itself, such as the property that a number stands for.
    pub comment: Option<Name>,
}

/// An instruction in the notation of the course notes.
#[derive(Clone, PartialEq)]
pub struct Assembly {
    pub mnemonic: &'static str,
    pub immediates: Vec<Immediate>,
}

/// An operand that is written in the instruction.
#[derive(Clone, PartialEq)]
pub enum Immediate {
    Int(IBig),
    Bool(bool),
    /// A variable, a property or a constructor.
    Name(Name),
    /// A count, or an index into a table.
    Number(usize),
    /// How far a relative jump goes.
    Offset(usize),
    Address(CodeAddress),
    /// `tag` counts the constructors of a type from 1.
    Constructor {
        name: Name,
        tag: usize,
        arity: usize,
    },
    /// How many bindings `ENDSC` drops, and where it jumps.
    ScopeEnd {
        bindings: usize,
        exit: CodeAddress,
    },
}

/// The tables that index records (rePL 10.8.4).
pub struct RecordTables {
    /// The notes' idp: a property's index here is its number n.
    pub properties: Vec<Name>,
    /// The notes' idr: a set's index here is its number m. A set lists its properties' numbers in
    /// the order of a record's values.
    pub property_sets: Vec<Vec<usize>>,
}

impl RecordTables {
    /// The notes' p(m, n): where the records of a set keep a property's value, if they have it.
    pub fn position(&self, set: usize, property: usize) -> Option<usize> {
        self.property_sets[set].iter().position(|own| *own == property)
    }
}
