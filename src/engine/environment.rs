//! Reads the variables of a thunk or a closure back, by the names that the source gives them.

use super::Machine;
use super::bytecode::Static;
use super::word::{ObjectKind, Word};
use crate::base::Name;
use crate::runtime::{Environment, HeldVariable};

/// A free variable of a block, and where the block's thunks or closures find it.
pub struct Capture {
    pub name: Name,
    pub slot: CaptureSlot,
}

#[derive(Clone, Copy)]
pub enum CaptureSlot {
    Field(usize),
    /// What the compiler knows takes no field: a function that captures nothing, or a literal.
    Constant(Static),
    Immediate(Word),
}

impl Machine {
    pub(super) fn environment_of(&mut self, value: Word) -> Environment {
        let mut environment = Environment::default();
        let object = match value.kind() {
            Some(ObjectKind::Thunk | ObjectKind::ByName | ObjectKind::Closure) => value,
            Some(ObjectKind::Partial) => {
                for index in 1..value.parts() {
                    environment.arguments.push(self.handles.hold(value.field(index).bits()));
                }
                value.field(0)
            }
            _ => return environment,
        };
        let block = self.code.block_at(object.header().info());
        if object.is_function() {
            environment.function = Some(block.function().clone());
        }
        let read = |slot| match slot {
            CaptureSlot::Field(index) => object.field(index),
            CaptureSlot::Constant(constant) => self.statics[constant.index()],
            CaptureSlot::Immediate(word) => word,
        };
        environment
            .arguments
            .splice(..0, block.given.iter().map(|slot| self.handles.hold(read(*slot).bits())));
        for Capture { name, slot } in block.captures() {
            let held = read(slot);
            if !held.is_trimmed() {
                environment.variables.push(HeldVariable { name, value: self.handles.hold(held.bits()) });
            }
        }
        environment
    }
}
