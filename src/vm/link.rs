//! Compiles an expression together with the definitions that it can reach. `:asm` lists this code and
//! `:trace` runs it, so their addresses agree.

use super::code::CodeSegment;
use super::instruction::{CodeAddress, Instruction, VariableRef};
use super::translate;
use crate::core::{Expr, GlobalId, Kind, Program};
use crate::runtime::{Abort, Context, EvalConfig};

/// The expression's code starts at 0, and the definitions follow in the order of their first `LD`.
pub fn link(context: Context, expr: &Expr, config: EvalConfig) -> Result<CodeSegment, Abort> {
    let program = context.program;
    let mut code = CodeSegment::default();
    match expr.kind {
        // The name of a function stands for its code.
        Kind::Global(id) if matches!(program.definition(id).expr.kind, Kind::Function(_)) => {
            definition(&mut code, program, id, config)?
        }
        _ => translate::program(&mut code, program, expr, config)?,
    };
    let mut address = 0;
    while let Some(line) = code.lines.get(address) {
        if let Instruction::Ld(_, VariableRef::Global(id)) = line.instruction {
            context.cancellation.poll()?;
            definition(&mut code, program, id, config)?;
        }
        address += 1;
    }
    Ok(code)
}

/// Where the code of a definition starts. It is compiled if it has none yet.
pub fn definition(
    code: &mut CodeSegment,
    program: &Program,
    id: GlobalId,
    config: EvalConfig,
) -> Result<CodeAddress, Abort> {
    if let Some(start) = code.definitions.get(&id) {
        return Ok(*start);
    }
    let start = translate::program(code, program, &program.definition(id).expr, config)?;
    code.definitions.insert(id, start);
    Ok(start)
}
