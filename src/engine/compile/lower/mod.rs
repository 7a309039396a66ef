//! Lowers the intermediate form to bytecode, a block at a time.
//!
//! Each variable gets a register of its own, and `registers` then packs those into a small frame.

mod builder;
mod call;
mod objects;
mod registers;
mod steps;

use super::{Compiler, Nested};
use crate::engine::bytecode::{BlockId, Op, Reg, Static};
use crate::engine::ir::Role;
use builder::Builder;

#[derive(Clone, Copy)]
enum Location {
    Reg(Reg),
    /// A function that captures nothing.
    Static(Static),
}

#[derive(Clone, Copy)]
struct KnownFunction {
    block: BlockId,
    arity: usize,
}

#[derive(Clone, Copy)]
pub struct Variable {
    location: Location,
    function: Option<KnownFunction>,
}

impl Variable {
    fn in_reg(reg: Reg) -> Variable {
        Variable { location: Location::Reg(reg), function: None }
    }
}

/// Emits the compiler's current block.
pub fn block(compiler: &mut Compiler, job: Nested) {
    let Nested { code, visibility, constant, outside } = job;
    let block = compiler.current;
    let mut builder = Builder::new(compiler, &code, visibility);
    let entry = builder.here();
    if code.role == Role::Function {
        let arity = code.params.len();
        builder.emit(Op::Enter { arity: arity as u32 });
        for param in &code.params {
            builder.define(*param);
        }
        let closure = builder.fresh();
        if let Some(own) = code.own {
            let location = constant.map_or(Location::Reg(closure), Location::Static);
            builder
                .variables
                .insert(own, Variable { location, function: Some(KnownFunction { block, arity }) });
        }
    }
    if let Some(counter) = builder.compiler.entry_counter(code.role) {
        builder.emit(counter);
    }
    for (var, mut variable) in outside {
        if let Location::Reg(reg) = &mut variable.location {
            *reg = builder.fresh();
        }
        builder.variables.insert(var, variable);
    }
    let inputs = builder.registers;
    builder.steps(&code.steps);
    let count = builder.registers;

    let bytecode = &mut compiler.machine.code;
    bytecode.blocks[block.0 as usize].entry = entry as u32;
    bytecode.blocks[block.0 as usize].inputs = inputs;
    registers::allocate(bytecode, entry, inputs, count);
}
