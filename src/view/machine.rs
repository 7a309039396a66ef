//! A state of the virtual machine, as `:trace` shows it.

use super::listing::{Assembly, CodeAddress};
use super::truncated::Truncated;
use crate::base::Name;
use dashu_int::IBig;

/// The notes' `(os, pc, e, rs)`, before the instruction at `pc` runs. Each register has its latest entry first.
pub struct MachineState {
    pub pc: CodeAddress,
    pub instruction: Assembly,
    pub operands: Truncated<MachineValue>,
    pub environment: Truncated<NamedValue>,
    pub frames: Truncated<StackFrame>,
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
    /// A structure below the depth that is shown.
    Elided,
}

/// An entry of the runtime stack.
pub enum StackFrame {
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
    /// Arguments that wait for the function that a call will return.
    Apply {
        arguments: Truncated<MachineValue>,
    },
    /// An `EQUAL` has more parts to compare.
    Compare,
}
