//! A state of the virtual machine, as `:trace` shows it.

use super::listing::{Address, Assembly};
use crate::base::Name;
use dashu_int::IBig;

/// The notes' `(os, pc, e, rs)`, before the instruction at `pc` runs. Each register has its latest entry first.
pub struct MachineState {
    pub pc: Address,
    pub instruction: Assembly,
    pub operands: Excerpt<MachineValue>,
    pub environment: Excerpt<NamedValue>,
    pub frames: Excerpt<StackFrame>,
}

/// The first entries of a sequence that may be too long to show.
pub struct Excerpt<T> {
    pub entries: Vec<T>,
    pub has_more: bool,
}

impl<T> Excerpt<T> {
    pub fn new(mut all: impl Iterator<Item = T>, limit: usize) -> Excerpt<T> {
        let entries = all.by_ref().take(limit).collect();
        Excerpt { entries, has_more: all.next().is_some() }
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
    Closure {
        body: Address,
    },
    /// `body` is `None` while the thunk runs, and after it has thrown.
    Thunk {
        body: Option<Address>,
    },
    PartialApplication {
        function: Box<MachineValue>,
        arguments: Excerpt<MachineValue>,
    },
    Data {
        constructor: Name,
        arguments: Excerpt<MachineValue>,
    },
    /// `index` is the number of an indexed record's property set.
    Record {
        index: Option<usize>,
        fields: Excerpt<NamedValue>,
    },
    /// A structure below the depth that is shown.
    Elided,
}

/// An entry of the runtime stack.
pub enum StackFrame {
    Call {
        return_to: Address,
    },
    Catch {
        name: Name,
        handler: Address,
    },
    /// The instruction `at` waits for the value of a thunk.
    Force {
        at: Address,
    },
    /// Arguments that wait for the function that a call will return.
    Apply {
        arguments: Excerpt<MachineValue>,
    },
    /// An `EQUAL` has more parts to compare.
    Compare,
}
