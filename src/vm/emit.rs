//! Appending instructions to the code, and patching forward jumps.

use super::code::{CodeLine, DebugInfo};
use super::instruction::CodeAddress;
use super::instruction::Instruction::{self, *};
use super::translate::Translator;
use crate::base::Name;
use crate::runtime::Fault;

impl Translator<'_> {
    pub fn emit(&mut self, instruction: Instruction) -> CodeAddress {
        self.emit_checked(instruction, Fault::Throw)
    }

    /// Emits an instruction that throws `fault` when its operands are wrong.
    pub fn emit_checked(&mut self, instruction: Instruction, fault: Fault) -> CodeAddress {
        let site = self.span.clone().map(|span| DebugInfo { span, fault });
        self.code.lines.push(CodeLine { instruction, site, comment: None });
        CodeAddress(self.code.lines.len() - 1)
    }

    pub fn comment(&mut self, at: CodeAddress, comment: impl Into<Name>) {
        self.code.lines[at.0].comment = Some(comment.into());
    }

    /// Makes the jump at `from` lead to the next instruction emitted.
    pub fn patch_jump(&mut self, from: CodeAddress) {
        let here = self.code.end();
        match &mut self.code.lines[from.0].instruction {
            Jofr(distance) | Gotor(distance) | Try(_, distance) => *distance = here.0 - from.0,
            Goto(label) | EndSc(_, label) | TryLabel(_, label) | EndTryLabel(label) => *label = here,
            _ => unreachable!("only jumps are patched"),
        }
    }

    pub fn patch_jumps(&mut self, jumps: impl IntoIterator<Item = CodeAddress>) {
        for jump in jumps {
            self.patch_jump(jump);
        }
    }
}
