//! A state of the virtual machine, as `:trace` shows it.

use super::listing::{CodeAddress, Listing, ListingLine};
use super::truncated::Truncated;
use crate::base::{Language, Name, Sugar};
use dashu_int::IBig;
use std::rc::Rc;

/// The notes' `(os, pc, e, rs)`, before the instruction at `pc` runs.
pub struct MachineState {
    /// The same for every state of a trace.
    pub code: Rc<Listing>,
    pub pc: CodeAddress,
    pub operands: Register<MachineValue>,
    pub environment: Register<NamedValue>,
    pub frames: Register<StackFrame>,
    /// The program's result, while the machine evaluates the parts of it that are printed.
    pub printing: Option<Box<MachineValue>>,
    pub sugar: Sugar,
}

impl MachineState {
    pub fn line(&self) -> &ListingLine {
        &self.code.lines[self.pc.0]
    }
}

/// The latest entries of a stack or an environment, the latest first.
pub struct Register<T> {
    pub entries: Vec<T>,
    /// How many it has in all.
    pub height: usize,
}

impl<T> Register<T> {
    pub fn new<I: Iterator>(
        items: I,
        height: usize,
        limit: usize,
        describe: impl FnMut(I::Item) -> T,
    ) -> Register<T> {
        Register { entries: items.take(limit).map(describe).collect(), height }
    }

    /// What an `earlier` state had in the place of an entry, counting places from the bottom.
    pub fn counterpart<'a>(&'a self, index: usize, earlier: &'a Register<T>) -> Option<&'a T> {
        let earlier_index = (earlier.height + index).checked_sub(self.height)?;
        // An entry that was too deep to be shown is taken to be unchanged.
        earlier.entries.get(earlier_index).or(self.entries.get(index))
    }
}

/// A binding of the environment, or a field of a record.
pub struct NamedValue {
    pub name: Name,
    pub value: MachineValue,
}

/// A value, to a limited depth. An evaluated thunk appears as its value.
pub enum MachineValue {
    Int(IBig),
    /// An integer with too many digits to convert at every step.
    HugeInt,
    Bool(bool),
    Property(Name),
    /// The notes' idp of a property.
    PropertyNumber {
        number: usize,
        name: Name,
    },
    Closure {
        body: CodeAddress,
    },
    /// `body` is `None` while the thunk runs, and after it has thrown.
    Thunk {
        body: Option<CodeAddress>,
    },
    PartialApplication {
        function: Box<MachineValue>,
        arguments: Truncated<MachineValue>,
    },
    Data {
        constructor: Name,
        arguments: Truncated<MachineValue>,
    },
    /// `index` is the number of an indexed record's property set.
    Record {
        index: Option<usize>,
        fields: Truncated<NamedValue>,
    },
    /// Only sugar gives this and the next two. Without it they are records or constructors.
    EmptyList,
    List(MachineList),
    Text(String),
    /// A structure below the depth that is shown, or the middle of a long list.
    Elided,
}

pub struct MachineList {
    pub language: Language,
    pub elements: Vec<MachineValue>,
    /// The tail of the last cell.
    pub end: Box<MachineValue>,
}

/// An entry of the runtime stack, with the first entries of the registers that it saved.
pub struct StackFrame {
    pub kind: FrameKind,
    pub operands: Truncated<MachineValue>,
    pub environment: Truncated<NamedValue>,
}

pub enum FrameKind {
    Call {
        return_to: CodeAddress,
    },
    Catch {
        name: Name,
        handler: CodeAddress,
    },
    /// The instruction `at` waits for the value of a thunk.
    Force {
        at: CodeAddress,
    },
    /// The printer waits for the value of a thunk.
    Print,
    /// Arguments that wait for the function that a call will return.
    Apply {
        arguments: Truncated<MachineValue>,
    },
    /// An `EQUAL` has more parts to compare.
    Compare,
}
