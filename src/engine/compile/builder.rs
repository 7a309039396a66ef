//! Emits the instructions of one block, and keeps track of its registers.

use super::super::bytecode::{BlockId, Instruction, List, Offset, Op, Operand, Reg, Site, Static};
use super::super::word::{Header, OBJECT, ObjectKind, THUNK};
use super::analysis::is_selection_from_name;
use super::{Body, Compiler, Job};
use crate::base::Span;
use crate::core::{Expr, Kind, Level};
use crate::runtime::Fault;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub enum Location {
    Reg(Reg),
    /// A function that captures nothing.
    Static(Static),
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub location: Location,
    /// The code of the function that it is known to hold.
    pub function: Option<BlockId>,
    /// Whether it held no thunk when it was captured.
    pub evaluated: bool,
}

impl Variable {
    pub fn in_reg(reg: Reg) -> Variable {
        Variable { location: Location::Reg(reg), function: None, evaluated: false }
    }
}

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    /// A register that the expression does not read.
    Reg(Reg),
    Return,
}

/// A jump target with no address yet. It lists the jumps that `bind_label` must patch.
#[derive(Default)]
#[must_use]
pub struct Label(Vec<usize>);

impl Label {
    pub fn is_used(&self) -> bool {
        !self.0.is_empty()
    }
}

pub struct Builder<'a, 'b> {
    pub compiler: &'a mut Compiler<'b>,
    pub variables: FxHashMap<Level, Variable>,
    /// The first free register. Registers are taken and given back like a stack.
    pub top: u32,
    /// The source of the instructions being emitted.
    pub span: Span,
    /// Which registers are known to hold no thunk, and the order in which that became known.
    evaluated: Vec<bool>,
    newly_evaluated: Vec<Reg>,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn compile(compiler: &'a mut Compiler<'b>, block: BlockId, job: Job, expr: &Expr) {
        let (variables, evaluated, newly_evaluated) = Default::default();
        let mut builder =
            Builder { compiler, variables, top: 0, span: expr.span.clone(), evaluated, newly_evaluated };
        if let (Body::Function(constant), Kind::Function(function)) = (&job.body, &expr.kind) {
            builder.emit(Op::Enter { arity: function.params.len() as u32 });
            for param in &function.params {
                let reg = builder.fresh_part();
                builder.variables.insert(param.level, Variable::in_reg(reg));
            }
            let closure = builder.fresh();
            builder.mark_evaluated(closure);
            let location = constant.map_or(Location::Reg(closure), Location::Static);
            let own = Variable { location, function: Some(block), evaluated: true };
            builder.variables.extend(function.own.iter().map(|local| (local.level, own)));
        }
        builder.count_entries(&job.body);
        for (level, mut variable) in job.outside {
            if let Location::Reg(reg) = &mut variable.location {
                *reg = builder.fresh();
                builder.evaluated[reg.0 as usize] = variable.evaluated;
            }
            builder.variables.insert(level, variable);
        }
        match &job.body {
            Body::Function(_) => builder.expr(&builder.compiler.function_of(block).body, Destination::Return),
            // Selections make the longest chains of thunks, so theirs get by with one register.
            Body::Thunk | Body::Try if builder.top == 1 && is_selection_from_name(expr) => {
                let result = builder.selection(expr, usize::MAX, Some(Reg(0)));
                builder.emit(Op::Return(result));
            }
            Body::Thunk | Body::Try => builder.expr(expr, Destination::Return),
            Body::Definition => {
                let value = builder.operand(expr);
                builder.emit(Op::Return(value));
            }
        }
    }

    pub fn fresh(&mut self) -> Reg {
        let reg = self.top as usize;
        self.top += 1;
        self.evaluated.resize(self.evaluated.len().max(reg + 1), false);
        self.evaluated[reg] = false;
        self.needs_frame(reg + 1);
        Reg(reg as u32)
    }

    /// A register for an argument or a field, which by value is never a thunk.
    pub fn fresh_part(&mut self) -> Reg {
        let reg = self.fresh();
        self.evaluated[reg.0 as usize] = self.compiler.strategy() == crate::base::Strategy::Value;
        reg
    }

    pub fn needs_frame(&mut self, registers: usize) {
        let largest = &mut self.compiler.machine.code.largest_frame;
        *largest = registers.max(*largest);
    }

    pub fn is_evaluated(&self, reg: Reg) -> bool {
        self.evaluated[reg.0 as usize]
    }

    pub fn mark_evaluated(&mut self, reg: Reg) {
        if !std::mem::replace(&mut self.evaluated[reg.0 as usize], true) {
            self.newly_evaluated.push(reg);
        }
    }

    /// Compiles code that may not run, so a register that it forces counts as evaluated only within it.
    pub fn branch(&mut self, compile: impl FnOnce(&mut Self)) {
        let (known, top) = (self.newly_evaluated.len(), self.top);
        compile(self);
        self.newly_evaluated.drain(known..).for_each(|reg| self.evaluated[reg.0 as usize] = false);
        self.top = top;
    }

    pub fn force(&mut self, reg: Reg) {
        if !self.is_evaluated(reg) {
            self.emit(Op::Force(reg));
            self.mark_evaluated(reg);
        }
    }

    pub fn here(&self) -> usize {
        self.compiler.machine.code.instructions.len()
    }

    pub fn emit(&mut self, op: Op) {
        self.emit_to(Reg(0), op);
    }

    pub fn emit_to(&mut self, result: Reg, op: Op) {
        self.emit_checked(result, op, Fault::Throw);
    }

    pub fn emit_checked(&mut self, result: Reg, op: Op, fault: Fault) {
        let counter = self.allocation_counter(&op, result);
        let code = &mut self.compiler.machine.code;
        code.instructions.push(Instruction { op, top: self.top, result });
        code.sites.push(Some(Site { span: self.span.clone(), fault }));
        if let Some(counter) = counter {
            self.emit(counter);
        }
    }

    /// Makes the instruction just emitted jump to `label`.
    pub fn link_jump(&mut self, label: &mut Label) {
        label.0.push(self.here() - 1);
    }

    pub fn jump(&mut self, label: &mut Label) {
        self.emit(Op::Jump(Offset::default()));
        self.link_jump(label);
    }

    pub fn bind_label(&mut self, label: Label) {
        let here = self.here();
        for index in label.0 {
            // The target that is still unknown is the one that leads nowhere.
            self.compiler.machine.code.instructions[index].op.describe(|operand| {
                if let Operand::Target(offset @ Offset(0)) = operand {
                    *offset = Offset::between(index, here);
                }
            });
        }
    }

    pub fn list(&mut self, regs: &[Reg]) -> List {
        self.needs_frame(self.top as usize + regs.len());
        let lists = &mut self.compiler.machine.code.lists;
        lists.extend(regs);
        List { start: (lists.len() - regs.len()) as u32, len: regs.len() as u32 }
    }

    pub fn make(&mut self, result: Reg, kind: ObjectKind, info: u32, parts: &[Reg]) {
        let header = Header::new(kind, parts.len(), info);
        let tag = if matches!(kind, ObjectKind::Thunk | ObjectKind::ByName | ObjectKind::Speculated) {
            THUNK
        } else {
            OBJECT
        } as u8;
        let op = match *parts {
            [] => Op::Make0(tag, header),
            [a] => Op::Make1(tag, a, header),
            [a, b] => Op::Make2(tag, a, header, b),
            [a, b, c] => Op::Make3(tag, a, header, b, c),
            _ => Op::Make(tag, header, self.list(parts)),
        };
        self.emit_to(result, op);
    }
}
