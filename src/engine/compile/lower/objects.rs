//! Makes cells, closures and thunks.

use super::builder::Builder;
use super::steps::{commuted, small_literal};
use super::{KnownFunction, Location, Variable};
use crate::core::{Arithmetic, Infix};
use crate::engine::bytecode::{Block, BlockId, Offset, Op, Reg, Static};
use crate::engine::compile::{Job, Nested};
use crate::engine::environment::CaptureSlot;
use crate::engine::ir::{Action, Atom, Code, DelaySite, Layout, Operation, Place, Role, Step, Value, Var};
use crate::engine::optimise::speculation;
use crate::engine::word::{Header, ObjectKind, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

impl Builder<'_, '_> {
    pub fn value(&mut self, var: Var, value: &Value, rest: &[Step]) {
        match value {
            Value::Copy(atom) => {
                let result = self.define(var);
                self.load_to(result, *atom);
            }
            Value::Global(id) => {
                let slot = self.compiler.global(*id, self.visibility).slot;
                let result = self.define(var);
                self.emit_to(result, Op::Static(slot));
            }
            Value::Construct(layout, parts) => {
                let parts = self.load_all(parts);
                let result = self.result(var, rest);
                match layout {
                    Layout::Data(id) => self.make(result, ObjectKind::Data, *id, &parts),
                    Layout::Record(shape) if shape.is_pair() => {
                        self.emit_to(result, Op::Pair(parts[0], parts[1]))
                    }
                    Layout::Record(shape) => {
                        let shape = self.compiler.machine.code.shape_id(shape);
                        self.make(result, ObjectKind::Record, shape.0, &parts);
                    }
                }
            }
            Value::Wrap(atom) => {
                let part = self.load(*atom);
                let result = self.define(var);
                self.flush_forces();
                self.make(result, ObjectKind::Speculated, self.here() as u32, &[part]);
            }
            Value::Delay(code) => self.thunk(var, code),
            Value::Lambda(code) => self.closure(var, code),
        }
    }

    pub fn make(&mut self, result: Reg, kind: ObjectKind, info: u32, parts: &[Reg]) {
        let header = Header::new(kind, parts.len(), info);
        let tag = header.tag() as u8;
        let op = match *parts {
            [] => Op::Make0(tag, header),
            [a] => Op::Make1(tag, a, header),
            [a, b] => Op::Make2(tag, a, header, b),
            [a, b, c] => Op::Make3(tag, a, header, b, c),
            _ => Op::Make(tag, header, self.list(parts)),
        };
        self.emit_to(result, op);
    }

    /// Makes a block for nested code. Also gives the registers that it captures.
    pub fn enqueue(&mut self, code: &Rc<Code>, constant: Option<Static>) -> (BlockId, Vec<Reg>) {
        let mut outside = Vec::with_capacity(code.free.len());
        let mut slots = Vec::with_capacity(code.free.len());
        let mut regs = Vec::with_capacity(code.free.len());
        for var in &code.free {
            let variable = self.variables[var];
            outside.push((*var, variable));
            match variable.location {
                Location::Static(constant) => slots.push(CaptureSlot::Constant(constant)),
                Location::Reg(reg) => {
                    slots.push(CaptureSlot::Field(regs.len()));
                    regs.push(reg);
                }
            }
        }
        let outer = self.compiler.current;
        let mut slot_of = |atom: Atom| match atom {
            Atom::Var(var) => code.free.binary_search(&var).ok().map(|index| slots[index]),
            Atom::Word(word) => Some(CaptureSlot::Immediate(word)),
            Atom::Constant(slot) => Some(CaptureSlot::Constant(slot)),
            Atom::Function(id) => code
                .holds_shown
                .then(|| CaptureSlot::Constant(self.compiler.global(id, self.visibility).slot)),
        };
        let mut block = Block::new(&code.expr, outer);
        block.captured =
            code.shown.iter().filter_map(|(level, atom)| Some((*level, slot_of(*atom)?))).collect();
        block.given = code.given.iter().filter_map(|atom| slot_of(*atom)).collect();
        let job = Nested { code: code.clone(), visibility: self.visibility, constant, outside };
        (self.compiler.enqueue(Job::Nested(job), block), regs)
    }

    /// Sets up the definitions that `enqueue` would, so that the next block is the code's own.
    fn enqueue_shown_functions(&mut self, code: &Code) {
        for atom in code.held_for_display() {
            if let Atom::Function(id) = atom {
                self.compiler.global(id, self.visibility);
            }
        }
    }

    fn holds_constant(&self, var: Var) -> bool {
        matches!(self.variables[&var].location, Location::Static(_))
    }

    fn closure(&mut self, var: Var, code: &Rc<Code>) {
        let is_constant = code.is_constant(|var| self.holds_constant(var));
        self.enqueue_shown_functions(code);
        let block = self.compiler.upcoming_block(0);
        let constant = is_constant.then(|| self.compiler.static_object(ObjectKind::Closure, block));
        let (_, regs) = self.enqueue(code, constant);
        let location = constant.map(Location::Static).unwrap_or_else(|| {
            let result = self.fresh();
            self.make(result, ObjectKind::Closure, block.0, &regs);
            Location::Reg(result)
        });
        let function = Some(KnownFunction { block, arity: code.params.len() });
        self.variables.insert(var, Variable { location, function });
    }

    fn thunk(&mut self, var: Var, code: &Rc<Code>) {
        let result = self.define(var);
        if speculation::can_run_early(code) {
            self.speculate(code, result);
        }
        let (block, regs) = self.enqueue(code, None);
        self.make(result, self.compiler.thunk_kind(), block.0, &regs);
    }

    /// Tries a thunk's steps on what is evaluated already. The one instruction that makes the thunk must
    /// follow, and is skipped if they succeed.
    fn speculate(&mut self, code: &Code, result: Reg) {
        self.flush_forces();
        let is_field = matches!(code.role, Role::Thunk { site: DelaySite::Field, .. });
        let mut attempts = Vec::new();
        for (index, step) in code.steps.iter().enumerate() {
            let rest = &code.steps[index + 1..];
            match &step.action {
                Action::Let(var, value) => self.value(*var, value, rest),
                Action::Compute(var, operation) => {
                    let is_answer = !is_field
                        && matches!(rest[0].action, Action::Return(value) if value == Atom::Var(*var));
                    let op = self.attempt(operation, Offset::between(0, if is_answer { 2 } else { 1 }));
                    let reg = if is_answer { result } else { self.define(*var) };
                    attempts.push(self.here());
                    self.emit_to(reg, op);
                    if is_answer {
                        break;
                    }
                }
                Action::Return(value) if is_field => {
                    let value = self.load(*value);
                    let outer = std::mem::replace(&mut self.place, Place::new(&code.expr.span));
                    let header = Header::new(ObjectKind::Speculated, 1, self.here() as u32);
                    self.emit_to(result, Op::Speculated(value, header));
                    self.place = outer;
                }
                Action::Return(value) => {
                    self.load_to(result, *value);
                    self.emit(Op::Jump(Offset::between(0, 2)));
                }
                _ => {}
            }
        }
        self.patch(&attempts);
    }

    fn attempt(&mut self, operation: &Operation, done: Offset) -> Op {
        let fail = Offset::default();
        match operation {
            Operation::Select(record, name) => {
                let property = self.compiler.machine.code.property(name);
                Op::TrySelect { a: self.load(*record), property, done, fail }
            }
            Operation::Binary(Infix::Arithmetic(operation), a, b) => {
                let (a, b) = commuted(*operation, *a, *b);
                let a = self.load(a);
                match (*operation, small_literal(b)) {
                    (Arithmetic::Add, Some(n)) => Op::TryAddSmall { a, n, done, fail },
                    (Arithmetic::Subtract, Some(n)) => Op::TryAddSmall { a, n: -n, done, fail },
                    (operation, _) => Op::TryArithmetic { operation, a, b: self.load(b), done, fail },
                }
            }
            _ => unreachable!("only arithmetic and selection are speculated"),
        }
    }

    pub fn recursive_group(&mut self, bindings: &[(Var, Rc<Code>)]) {
        let members: FxHashSet<Var> = bindings.iter().map(|(var, _)| *var).collect();
        let is_constant = bindings
            .iter()
            .all(|(_, code)| code.is_constant(|var| members.contains(&var) || self.holds_constant(var)));
        bindings.iter().for_each(|(_, code)| self.enqueue_shown_functions(code));
        // Each binding's block is enqueued in turn below, so their numbers are known now.
        for (index, (var, code)) in bindings.iter().enumerate() {
            let block = self.compiler.upcoming_block(index);
            let location = if is_constant {
                Location::Static(self.compiler.static_object(ObjectKind::Closure, block))
            } else {
                let reg = self.fresh();
                self.emit_to(reg, Op::Constant(Word::ZERO));
                Location::Reg(reg)
            };
            let function =
                (code.role == Role::Function).then_some(KnownFunction { block, arity: code.params.len() });
            self.variables.insert(*var, Variable { location, function });
        }
        // An object that refers to one not made yet is completed when that one is.
        let mut waiting = FxHashMap::<Reg, Vec<Op>>::default();
        for (var, code) in bindings {
            let object = match self.variables[var].location {
                Location::Reg(object) => object,
                Location::Static(slot) => {
                    self.enqueue(code, Some(slot));
                    continue;
                }
            };
            let (block, regs) = self.enqueue(code, None);
            let kind =
                if code.role == Role::Function { ObjectKind::Closure } else { self.compiler.thunk_kind() };
            self.make(object, kind, block.0, &regs);
            for (index, &value) in regs.iter().enumerate().filter(|(_, reg)| reg.0 >= object.0) {
                waiting.entry(value).or_default().push(Op::Patch { object, index: index as u32, value });
            }
            for patch in waiting.remove(&object).unwrap_or_default() {
                self.emit(patch);
            }
        }
    }
}
