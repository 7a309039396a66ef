//! Writes a block of bytecode as text.

use super::{Bytecode, Op, Operand};
use crate::engine::word::ObjectKind;
use std::ops::Range;

impl Bytecode {
    pub(super) fn instructions_of(&self, block: usize) -> Range<usize> {
        let end = self.blocks.get(block + 1).map_or(self.instructions.len(), |next| next.entry as usize);
        self.blocks[block].entry as usize..end
    }

    /// A line for each instruction. `!` marks an operand that it forces.
    pub fn listing(&self, block: usize) -> String {
        let source = self.blocks[block].expr.span.excerpt();
        let mut text = format!("{}\n", source.split_whitespace().collect::<Vec<_>>().join(" "));
        for index in self.instructions_of(block) {
            let instruction = &self.instructions[index];
            let mut words: Vec<String> =
                format!("{:?}", instruction.op).split([' ', '(']).take(1).map(str::to_owned).collect();
            let effect = instruction.op.inspect(|operand| match operand {
                Operand::Forced(reg) => words.push(format!("!r{}", reg.0)),
                Operand::Read(reg) => words.push(format!("r{}", reg.0)),
                Operand::ReadAll(list) => {
                    words.extend(self.list(list).iter().map(|reg| format!("r{}", reg.0)))
                }
                Operand::Target(offset) => words.push(format!("-> {}", offset.from(index))),
                Operand::Callee(entry) | Operand::Body(entry) => words.push(format!("@{entry}")),
                Operand::Made(header) => words.push(match header.kind() {
                    kind @ (ObjectKind::Thunk | ObjectKind::ByName | ObjectKind::Closure) => {
                        format!("{kind:?}@{}", header.info())
                    }
                    kind => format!("{kind:?}"),
                }),
            });
            words.extend(literal(&instruction.op));
            let result =
                if effect.writes > 0 { format!("r{} =", instruction.result.0) } else { String::new() };
            text.push_str(&format!("{index:5} {result:>5} {}\n", words.join(" ")));
        }
        text
    }
}

/// The number or the word in an instruction.
fn literal(op: &Op) -> Option<String> {
    use Op::*;
    match *op {
        Constant(word) | IfIs(_, word, _) | IfIsNot(_, word, _) if word.is_small() => {
            Some((word.doubled() / 2).to_string())
        }
        Constant(word) | IfIs(_, word, _) | IfIsNot(_, word, _) => Some(format!("{:#x}", word.bits())),
        AddSmall { n, .. }
        | MultiplySmall { n, .. }
        | DivideSmall { n, .. }
        | RemainderSmall { n, .. }
        | TryAddSmall { n, .. }
        | IfLessSmall { n, .. }
        | IfAtLeastSmall { n, .. }
        | IfEqualSmall { n, .. }
        | IfUnequalSmall { n, .. } => Some((n / 2).to_string()),
        _ => None,
    }
}
