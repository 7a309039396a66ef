//! A state of the virtual machine.

use crate::base::Text;

pub struct MachineState {
    /// The program counter, the instruction, and the three other registers.
    pub registers: [Text; 5],
}
