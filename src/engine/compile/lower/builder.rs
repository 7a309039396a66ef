//! Emits the instructions of one block.

use super::{Compiler, KnownFunction, Location, Variable};
use crate::core::Kind;
use crate::engine::bytecode::{Instruction, List, Offset, Op, Operand, Reg, Site};
use crate::engine::ir::{Atom, Code, Label, Place, Role, Var, Visibility};
use crate::runtime::Fault;
use rustc_hash::FxHashMap;

/// A label that has no address yet.
#[derive(Default)]
pub struct Target {
    /// The instructions to patch.
    pub jumps: Vec<usize>,
    pub param: Option<Reg>,
}

pub struct Builder<'a, 'b> {
    pub compiler: &'a mut Compiler<'b>,
    pub role: Role,
    pub visibility: Visibility,
    pub variables: FxHashMap<Var, Variable>,
    pub targets: FxHashMap<Label, Target>,
    /// How many registers have been handed out.
    pub registers: u32,
    /// The source of the instructions being emitted.
    pub place: Place,
    /// Forces that have not been emitted, since the next instruction may force those operands itself.
    pub pending: Vec<(Reg, Place)>,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(compiler: &'a mut Compiler<'b>, code: &Code, visibility: Visibility) -> Self {
        Builder {
            compiler,
            role: code.role,
            visibility,
            variables: FxHashMap::default(),
            targets: FxHashMap::default(),
            registers: 0,
            place: Place::new(&code.expr.span),
            pending: Vec::new(),
        }
    }

    pub fn fresh(&mut self) -> Reg {
        self.registers += 1;
        Reg(self.registers - 1)
    }

    pub fn define(&mut self, var: Var) -> Reg {
        let reg = self.fresh();
        self.variables.insert(var, Variable::in_reg(reg));
        reg
    }

    /// The register for the parameter of a label.
    pub fn param(&mut self, label: Label) -> Reg {
        let unused = self.fresh();
        *self.targets.entry(label).or_default().param.get_or_insert(unused)
    }

    /// `None` for a literal.
    pub fn variable(&mut self, atom: Atom) -> Option<Variable> {
        match atom {
            Atom::Var(var) => Some(self.variables[&var]),
            Atom::Function(id) => {
                let global = self.compiler.global(id, self.visibility);
                let Kind::Function(function) = &self.compiler.program.definition(id).expr.kind else {
                    unreachable!("the definition is a function")
                };
                let function =
                    global.block.map(|block| KnownFunction { block, arity: function.params.len() });
                Some(Variable { location: Location::Static(global.slot), function })
            }
            Atom::Word(_) | Atom::Constant(_) => None,
        }
    }

    /// The instruction that puts an atom in its result register.
    fn loader(&mut self, atom: Atom) -> Op {
        match atom {
            Atom::Word(word) => Op::Constant(word),
            Atom::Constant(slot) => {
                self.compiler.note_string(slot);
                Op::Static(slot)
            }
            _ => match self.variable(atom).expect("it is no literal").location {
                Location::Reg(reg) => Op::Move(reg),
                Location::Static(slot) => Op::Static(slot),
            },
        }
    }

    /// A register that holds the atom.
    pub fn load(&mut self, atom: Atom) -> Reg {
        match self.loader(atom) {
            Op::Move(reg) => reg,
            op => {
                let reg = self.fresh();
                self.emit_to(reg, op);
                reg
            }
        }
    }

    pub fn load_all(&mut self, atoms: &[Atom]) -> Vec<Reg> {
        atoms.iter().map(|atom| self.load(*atom)).collect()
    }

    pub fn load_to(&mut self, result: Reg, atom: Atom) {
        match self.loader(atom) {
            Op::Move(reg) if reg == result => {}
            op => self.emit_to(result, op),
        }
    }

    pub fn here(&self) -> usize {
        self.compiler.machine.code.instructions.len()
    }

    pub fn emit(&mut self, op: Op) {
        self.emit_to(Reg(0), op);
    }

    /// Emits an instruction that cannot fail, so its place matters only while it forces its operand.
    pub fn emit_to(&mut self, result: Reg, op: Op) {
        if let Some((reg, place)) = self.pending.last()
            && op.forced()[0] == Some(*reg)
        {
            self.place = place.clone();
        }
        self.emit_checked(result, op, Fault::Throw);
    }

    pub fn emit_checked(&mut self, result: Reg, op: Op, fault: Fault) {
        if !self.pending.is_empty() && !matches!(op, Op::Constant(_) | Op::Static(_)) {
            for forced in op.forced().into_iter().flatten().rev() {
                self.pending.pop_if(|(reg, place)| *reg == forced && *place == self.place);
            }
            self.flush_forces();
        }
        let counter = self.compiler.allocation_counter(&op, result);
        self.append(result, op, self.place.clone(), fault);
        if let Some(counter) = counter {
            self.emit(counter);
        }
    }

    pub fn flush_forces(&mut self) {
        for (reg, place) in std::mem::take(&mut self.pending) {
            self.append(Reg(0), Op::Force(reg), place, Fault::Throw);
        }
    }

    fn append(&mut self, result: Reg, op: Op, place: Place, fault: Fault) {
        let code = &mut self.compiler.machine.code;
        code.instructions.push(Instruction { op, top: 0, result });
        code.sites.push(Some(Site { place, fault, is_tail_call: false }));
    }

    /// Makes the instruction just emitted jump to `label`.
    pub fn link_jump(&mut self, label: Label) {
        let last = self.here() - 1;
        self.targets.entry(label).or_default().jumps.push(last);
    }

    pub fn jump(&mut self, label: Label) {
        self.emit(Op::Jump(Offset::default()));
        self.link_jump(label);
    }

    /// Makes these instructions jump to the next one.
    pub fn patch(&mut self, jumps: &[usize]) {
        let here = self.here();
        for &index in jumps {
            // The target that is still unknown is the one that leads nowhere.
            self.compiler.machine.code.instructions[index].op.describe(|operand| {
                if let Operand::Target(offset @ Offset(0)) = operand {
                    *offset = Offset::between(index, here);
                }
            });
        }
    }

    pub fn list(&mut self, regs: &[Reg]) -> List {
        let lists = &mut self.compiler.machine.code.lists;
        lists.extend(regs);
        List { start: (lists.len() - regs.len()) as u32, len: regs.len() as u32 }
    }
}
