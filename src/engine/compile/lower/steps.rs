//! Chooses the instructions for each step.

use super::builder::Builder;
use super::{Location, Variable};
use crate::core::{Arithmetic, Infix, Order};
use crate::engine::bytecode::{Offset, Op, Property, Reg};
use crate::engine::ir::{Action, Atom, Label, Operation, Pattern, Step, Test, Var};
use crate::engine::word::{Header, ObjectKind};
use crate::runtime::Fault;
use std::cell::Cell;

/// A literal that fits in an instruction, doubled, with room to negate it or to add one.
pub fn small_literal(atom: Atom) -> Option<i32> {
    match atom {
        Atom::Word(word) if word.is_small() && word.doubled().unsigned_abs() < 1 << 30 => {
            Some(word.doubled() as i32)
        }
        _ => None,
    }
}

/// The operands with a small literal second, if that makes no difference to the operation.
pub fn commuted(operation: Arithmetic, a: Atom, b: Atom) -> (Atom, Atom) {
    let commutes = matches!(operation, Arithmetic::Add | Arithmetic::Multiply);
    if commutes && small_literal(a).is_some() { (b, a) } else { (a, b) }
}

fn opposite(order: Order) -> Order {
    match order {
        Order::Less => Order::AtLeast,
        Order::Greater => Order::AtMost,
        Order::AtMost => Order::Greater,
        Order::AtLeast => Order::Less,
    }
}

/// Whether control falls from before these steps straight to the label.
fn starts_at(steps: &[Step], label: Label) -> bool {
    let labels = steps.iter().take(4).map_while(|step| match step.action {
        Action::Label(own, _) => Some(own),
        _ => None,
    });
    labels.into_iter().any(|own| own == label)
}

impl Builder<'_, '_> {
    pub fn steps(&mut self, steps: &[Step]) {
        let mut is_reached = true;
        for (index, step) in steps.iter().enumerate() {
            if !self.compiler.may_go_on() {
                return;
            }
            if let Action::Label(label, param) = step.action {
                if let Some(target) = self.targets.remove(&label) {
                    self.flush_forces();
                    self.patch(&target.jumps);
                    self.variables.extend(param.zip(target.param.map(Variable::in_reg)));
                    is_reached = true;
                }
            } else if is_reached {
                self.place = step.place.clone();
                is_reached = self.step(&step.action, &steps[index + 1..]);
            }
        }
    }

    /// The register for a step's result. If the next step hands that to a label, it is the label's.
    pub fn result(&mut self, var: Var, rest: &[Step]) -> Reg {
        match rest[0].action {
            Action::Jump(label, Some(value)) if value == Atom::Var(var) => {
                let reg = self.param(label);
                self.variables.insert(var, Variable::in_reg(reg));
                reg
            }
            _ => self.define(var),
        }
    }

    /// Gives whether the steps that follow, which are `rest`, are still to be emitted.
    fn step(&mut self, action: &Action, rest: &[Step]) -> bool {
        match action {
            Action::Force(var) => {
                if let Location::Reg(reg) = self.variables[var].location {
                    self.pending.push((reg, self.place.clone()));
                }
            }
            Action::Let(var, value) => self.value(*var, value, rest),
            Action::LetRec(bindings) => self.recursive_group(bindings),
            Action::Compute(var, operation) => {
                let result = self.result(*var, rest);
                self.operation(operation, result);
            }
            Action::Call(call) => return self.call(call, rest),
            Action::Try { result, body, handler } => {
                let (block, regs) = self.enqueue(body, None);
                let variables = self.list(&regs);
                let result = self.define(*result);
                self.emit_to(result, Op::Try { entry: block.0, variables, handler: Offset::default() });
                self.link_jump(*handler);
            }
            Action::Branch { test, when, target } => {
                // A branch over a jump is the opposite branch.
                if let Action::Jump(other, None) = rest[0].action
                    && starts_at(&rest[1..], *target)
                {
                    self.branch(test, !when, other);
                    self.targets.entry(*target).or_default();
                    return false;
                }
                self.branch(test, *when, *target);
            }
            Action::Match { subject, pattern, parts, otherwise } => {
                self.pattern(*subject, pattern, parts);
                self.link_jump(*otherwise);
            }
            Action::Switch { subject, first, targets } => {
                let subject = self.load(*subject);
                self.emit(Op::Switch { subject, first: *first, count: targets.len() as u32 - 1 });
                targets.iter().for_each(|target| self.jump(*target));
            }
            Action::Jump(label, value) => {
                if let Some(value) = value {
                    let param = self.param(*label);
                    self.load_to(param, *value);
                }
                self.flush_forces();
                self.targets.entry(*label).or_default();
                if !starts_at(rest, *label) {
                    self.jump(*label);
                }
            }
            Action::Return(value) => {
                let value = self.load(*value);
                self.emit(Op::Return(value));
            }
            Action::Raise(value, fault) => {
                let value = self.load(*value);
                self.emit_checked(Reg(0), Op::Raise(value), fault.clone());
            }
            Action::Label(..) => unreachable!("`steps` binds the labels"),
        }
        action.falls_through()
    }

    fn operation(&mut self, operation: &Operation, result: Reg) {
        match operation {
            Operation::Binary(infix, a, b) => {
                let op = match infix {
                    Infix::Arithmetic(operation) => self.arithmetic(*operation, *a, *b),
                    Infix::And => Op::And(self.load(*a), self.load(*b)),
                    _ => Op::Or(self.load(*a), self.load(*b)),
                };
                self.emit_checked(result, op, Fault::Operand(*infix));
            }
            Operation::Negate(prefix, operand) => {
                let op = Op::Negate(self.load(*operand));
                self.emit_checked(result, op, Fault::PrefixOperand(*prefix));
            }
            Operation::Select(record, name) => {
                let record = self.load(*record);
                let op = match self.compiler.machine.code.property(name) {
                    Property::FIRST => Op::First(record),
                    Property::SECOND => Op::Second(record),
                    property => Op::Field(record, property, Cell::default(), Cell::default()),
                };
                self.emit_checked(result, op, Fault::Property(name.clone()));
                self.emit(Op::Force(result));
            }
        }
    }

    fn arithmetic(&mut self, operation: Arithmetic, a: Atom, b: Atom) -> Op {
        use Arithmetic::*;
        let (a, b) = commuted(operation, a, b);
        let a = self.load(a);
        match (operation, small_literal(b)) {
            (Add, Some(n)) => Op::AddSmall { a, n },
            (Subtract, Some(n)) => Op::AddSmall { a, n: -n },
            (Multiply, Some(n)) => Op::MultiplySmall { a, n },
            (Divide, Some(n @ 1..)) => Op::DivideSmall { a, n },
            (Remainder, Some(n @ 1..)) => Op::RemainderSmall { a, n },
            (Add, _) => Op::Add(a, self.load(b)),
            (Subtract, _) => Op::Subtract(a, self.load(b)),
            (Multiply, _) => Op::Multiply(a, self.load(b)),
            (Divide, _) => Op::Divide(a, self.load(b)),
            (Remainder, _) => Op::Remainder(a, self.load(b)),
        }
    }

    fn branch(&mut self, test: &Test, when: bool, target: Label) {
        let to = Offset::default();
        let on_truth = |reg| if when { Op::IfTrue(reg, to) } else { Op::IfFalse(reg, to) };
        match test {
            Test::Truth(value, fault) => {
                let op = on_truth(self.load(*value));
                self.emit_checked(Reg(0), op, fault.clone());
            }
            Test::Is(subject, word) => {
                let subject = self.load(*subject);
                self.emit(if when { Op::IfIs(subject, *word, to) } else { Op::IfIsNot(subject, *word, to) });
            }
            Test::Has(record, name) => {
                let record = self.load(*record);
                let property = self.compiler.machine.code.property(name);
                self.emit(if when {
                    Op::IfHas(record, property, to)
                } else {
                    Op::IfLacks(record, property, to)
                });
            }
            Test::Order(order, a, b) => {
                let op = self.comparison(if when { *order } else { opposite(*order) }, *a, *b);
                self.emit_checked(Reg(0), op, Fault::Operand(Infix::Order(*order)));
            }
            Test::Equal(infix, a, b) => {
                let fault = Fault::Operand(*infix);
                let (a, b) = if small_literal(*a).is_some() { (*b, *a) } else { (*a, *b) };
                let a = self.load(a);
                if let Some(n) = small_literal(b) {
                    let op =
                        if when { Op::IfEqualSmall { a, n, to } } else { Op::IfUnequalSmall { a, n, to } };
                    self.emit_checked(Reg(0), op, fault);
                } else {
                    let b = self.load(b);
                    let answer = self.fresh();
                    let op = if when { Op::IfEqual(a, b, to) } else { Op::IfUnequal(a, b, to) };
                    self.emit_checked(answer, op, fault.clone());
                    self.link_jump(target);
                    self.emit_checked(Reg(0), on_truth(answer), fault);
                }
            }
        }
        self.link_jump(target);
    }

    fn comparison(&mut self, order: Order, a: Atom, b: Atom) -> Op {
        let to = Offset::default();
        let a = self.load(a);
        match (order, small_literal(b)) {
            (Order::Less, Some(n)) => Op::IfLessSmall { a, n, to },
            (Order::AtMost, Some(n)) => Op::IfLessSmall { a, n: n + 2, to },
            (Order::AtLeast, Some(n)) => Op::IfAtLeastSmall { a, n, to },
            (Order::Greater, Some(n)) => Op::IfAtLeastSmall { a, n: n + 2, to },
            (Order::Less, None) => Op::IfLess(a, self.load(b), to),
            (Order::Greater, None) => Op::IfGreater(a, self.load(b), to),
            (Order::AtMost, None) => Op::IfAtMost(a, self.load(b), to),
            (Order::AtLeast, None) => Op::IfAtLeast(a, self.load(b), to),
        }
    }

    fn pattern(&mut self, subject: Atom, pattern: &Pattern, parts: &[Var]) {
        let to = Offset::default();
        let a = self.load(subject);
        let first_part = Reg(self.registers);
        for part in parts {
            self.define(*part);
        }
        let op = match pattern {
            Pattern::Data(id) => Op::CaseData(a, Header::new(ObjectKind::Data, parts.len(), *id), to),
            Pattern::Pair => Op::CasePair(a, to),
            Pattern::Big(slot) => Op::CaseBig(a, *slot, to),
            Pattern::Property(name) => {
                let property = self.compiler.machine.code.property(name);
                Op::TrySelect { a, property, done: Offset::between(0, 1), fail: to }
            }
        };
        self.emit_to(first_part, op);
    }
}
