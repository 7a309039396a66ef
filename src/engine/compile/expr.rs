//! Expressions that are evaluated on the spot.

use super::super::bytecode::{Offset, Op, Property, Reg};
use super::super::word::{ObjectKind, Word};
use super::Body;
use super::builder::{Builder, Destination, Label, Location, Variable};
use super::delay::DelaySite;
use crate::base::Strategy;
use crate::core::{Arithmetic, Expr, Infix, Kind, Local, Prefix, Scoping, Selector};
use crate::runtime::Fault;
use std::cell::Cell;

/// A literal that fits in an instruction, doubled, with room to negate it or to add one.
pub fn small_literal(expr: &Expr) -> Option<i32> {
    let Kind::Int(value) = &expr.kind else { return None };
    i32::try_from(value).ok().filter(|value| value.unsigned_abs() < 1 << 29).map(|value| 2 * value)
}

impl Builder<'_, '_> {
    /// Evaluates `expr` to weak head normal form.
    pub fn expr(&mut self, expr: &Expr, destination: Destination) {
        let (top, outer) = (self.top, std::mem::replace(&mut self.span, expr.span.clone()));
        match &expr.kind {
            Kind::Apply(callee, args) => self.call(callee, args, destination),
            Kind::If([condition, yes, no]) => {
                let mut otherwise = Label::default();
                self.jump_if(condition, false, &mut otherwise, Fault::Condition);
                self.either(
                    otherwise,
                    destination,
                    |this| this.expr(yes, destination),
                    |this| this.expr(no, destination),
                );
            }
            Kind::Let(scoping, bindings, body) => {
                match scoping {
                    Scoping::Parallel => self.bind_parallel(bindings),
                    Scoping::Recursive => self.bind_recursive(bindings),
                }
                self.expr(body, destination);
            }
            Kind::Match(subject, arms) => self.matching(subject, arms, destination),
            Kind::Try(body, caught, handler) => self.try_catch(body, caught, handler, destination),
            Kind::Throw(thrown) => {
                let thrown = self.operand(thrown);
                self.emit(Op::Raise(thrown));
            }
            Kind::Chain(_, links) if matches!(links[links.len() - 1].0, Infix::AndAlso | Infix::OrElse) => {
                self.short_circuit(expr, destination);
            }
            Kind::Local(_) | Kind::Global(_) => {
                let value = self.operand(expr);
                self.deliver(value, destination);
            }
            _ if super::condition::is_test(expr) => {
                self.truth(destination, |this, no| this.jump_if(expr, false, no, Fault::Condition))
            }
            _ => self.finish_in(destination, |this, result| this.compute(expr, result)),
        }
        if let Destination::Reg(result) = destination {
            self.mark_evaluated(result);
        }
        (self.top, self.span) = (top, outer);
    }

    /// A register that holds the value of `expr`, or a thunk for it that the next instruction will force.
    pub fn operand(&mut self, expr: &Expr) -> Reg {
        match &expr.kind {
            Kind::Local(_) | Kind::Global(_) => {
                let variable = self.variable(expr);
                // Forcing overwrites the register, which by name must keep its thunk.
                if self.compiler.strategy() != Strategy::Name || self.is_evaluated(variable) {
                    return variable;
                }
                let copy = self.fresh();
                self.emit_to(copy, Op::Move(variable));
                copy
            }
            _ => {
                let result = self.fresh();
                self.expr(expr, Destination::Reg(result));
                result
            }
        }
    }

    pub fn evaluated(&mut self, expr: &Expr) -> Reg {
        let reg = self.operand(expr);
        let outer = std::mem::replace(&mut self.span, expr.span.clone());
        self.force(reg);
        self.span = outer;
        reg
    }

    /// The operand for `right`. `left` is forced first where the order of evaluation needs it.
    pub fn second_operand(&mut self, left: Reg, right: &Expr) -> Reg {
        if !matches!(right.kind, Kind::Local(_) | Kind::Global(_)) && !right.is_literal() {
            self.force(left);
        }
        self.operand(right)
    }

    pub fn lookup(&mut self, expr: &Expr) -> Option<Variable> {
        match &expr.kind {
            Kind::Local(local) => Some(self.variables[&local.level]),
            Kind::Global(id) => {
                let (slot, function) = self.compiler.global(*id);
                Some(Variable { location: Location::Static(slot), function, evaluated: function.is_some() })
            }
            _ => None,
        }
    }

    /// The register that holds what a name stands for, forced or not.
    pub fn variable(&mut self, name: &Expr) -> Reg {
        let variable = self.lookup(name).expect("the expression is a name");
        self.load(variable)
    }

    pub fn load(&mut self, variable: Variable) -> Reg {
        match variable.location {
            Location::Reg(reg) => reg,
            Location::Static(slot) => {
                let reg = self.fresh();
                self.emit_to(reg, Op::Static(slot));
                if variable.function.is_some() {
                    self.mark_evaluated(reg);
                }
                reg
            }
        }
    }

    pub fn deliver(&mut self, value: Reg, destination: Destination) {
        match destination {
            Destination::Return => self.emit(Op::Return(value)),
            Destination::Reg(result) => {
                self.force(value);
                self.emit_to(result, Op::Move(value));
            }
        }
    }

    pub fn finish_in(&mut self, destination: Destination, compute: impl FnOnce(&mut Self, Reg)) {
        match destination {
            Destination::Reg(result) => compute(self, result),
            Destination::Return => {
                let result = self.fresh();
                compute(self, result);
                self.emit(Op::Return(result));
            }
        }
    }

    pub fn constant(&mut self, value: Word, result: Reg) {
        let op = if value.is_pointer() {
            Op::Static(self.compiler.add_static(value))
        } else {
            Op::Constant(value)
        };
        self.emit_to(result, op);
    }

    /// Ends a branch by jumping to `done`, unless it has returned.
    pub fn leave(&mut self, destination: Destination, done: &mut Label) {
        if destination != Destination::Return {
            self.jump(done);
        }
    }

    /// Compiles two branches with one destination: the fall-through, and the one at `otherwise`.
    pub fn either(
        &mut self,
        otherwise: Label,
        destination: Destination,
        first: impl FnOnce(&mut Self),
        second: impl FnOnce(&mut Self),
    ) {
        let mut done = Label::default();
        self.branch(first);
        self.leave(destination, &mut done);
        self.bind_label(otherwise);
        self.branch(second);
        self.bind_label(done);
    }

    /// The expressions that neither branch nor call.
    fn compute(&mut self, expr: &Expr, result: Reg) {
        match &expr.kind {
            Kind::Int(value) => {
                let value = self.compiler.integer(value);
                self.constant(value, result);
            }
            Kind::Bool(value) => self.constant(Word::boolean(*value), result),
            Kind::String(text, spine) => {
                let value = self.compiler.string(text, spine);
                self.note_string(value, text.chars().count());
                self.constant(value, result);
            }
            Kind::Function(_) => self.closure_to(expr, result),
            Kind::Construct(constructor, args) if args.is_empty() => {
                self.constant(Word::nullary(constructor.id), result)
            }
            Kind::Construct(constructor, args) => {
                let parts: Vec<Reg> = args.iter().map(|arg| self.pass(arg, DelaySite::Field)).collect();
                self.make(result, ObjectKind::Data, constructor.id, &parts);
            }
            Kind::Record(shape, fields) => {
                let mut parts = vec![result; shape.properties().len()];
                fields
                    .iter()
                    .for_each(|field| parts[field.position] = self.pass(&field.value, DelaySite::Field));
                match parts[..] {
                    [] => self.constant(Word::EMPTY, result),
                    [first, second] if shape.is_pair() => self.emit_to(result, Op::Pair(first, second)),
                    _ => {
                        let shape = self.compiler.machine.code.shape_id(shape);
                        self.make(result, ObjectKind::Record, shape.0, &parts);
                    }
                }
            }
            Kind::List(items, tail, spine) => self.list_cells(items, tail, spine, result),
            Kind::Prefix(prefix @ (Prefix::Minus | Prefix::Tilde), operand) => {
                let operand = self.operand(operand);
                self.emit_checked(result, Op::Negate(operand), Fault::PrefixOperand(*prefix));
            }
            Kind::Chain(_, links) => _ = self.chain(expr, links.len(), Some(result)),
            Kind::Select(_, selectors) => _ = self.selection(expr, selectors.len(), Some(result)),
            _ => unreachable!("`expr` compiles the other kinds"),
        }
    }

    /// The operand for the first `count` operators of a chain.
    pub fn chain(&mut self, chain: &Expr, count: usize, result: Option<Reg>) -> Reg {
        let Kind::Chain(first, links) = &chain.kind else { unreachable!("the expression is a chain") };
        if count == 0 {
            return self.operand(first);
        }
        let result = result.unwrap_or_else(|| self.fresh());
        let (top, mut left) = (self.top, self.operand(first));
        for (index, (infix, right)) in links[..count].iter().enumerate() {
            self.span = chain.span_of_first(index + 1);
            match infix {
                Infix::Arithmetic(_) | Infix::And | Infix::Or => self.operation(*infix, left, right, result),
                Infix::AndAlso | Infix::OrElse => {
                    let mut decided = Label::default();
                    self.jump_on(left, *infix == Infix::OrElse, &mut decided, Fault::Operand(*infix));
                    self.or_decided(*infix, decided, right, Destination::Reg(result));
                }
                _ => self.truth(Destination::Reg(result), |this, no| {
                    this.comparison(*infix, left, right, false, no)
                }),
            }
            self.mark_evaluated(result);
            (left, self.top) = (result, top);
        }
        result
    }

    fn operation(&mut self, infix: Infix, a: Reg, right: &Expr, result: Reg) {
        use Arithmetic::*;
        let op = match (infix, small_literal(right)) {
            (Infix::Arithmetic(Add), Some(n)) => Op::AddSmall { a, n },
            (Infix::Arithmetic(Subtract), Some(n)) => Op::AddSmall { a, n: -n },
            (Infix::Arithmetic(Multiply), Some(n)) => Op::MultiplySmall { a, n },
            (Infix::Arithmetic(Divide), Some(n @ 1..)) => Op::DivideSmall { a, n },
            (Infix::Arithmetic(Remainder), Some(n @ 1..)) => Op::RemainderSmall { a, n },
            _ => {
                let b = self.second_operand(a, right);
                self.mark_evaluated(b);
                match infix {
                    Infix::Arithmetic(Add) => Op::Add(a, b),
                    Infix::Arithmetic(Subtract) => Op::Subtract(a, b),
                    Infix::Arithmetic(Multiply) => Op::Multiply(a, b),
                    Infix::Arithmetic(Divide) => Op::Divide(a, b),
                    Infix::Arithmetic(Remainder) => Op::Remainder(a, b),
                    Infix::And => Op::And(a, b),
                    _ => Op::Or(a, b),
                }
            }
        };
        self.mark_evaluated(a);
        self.emit_checked(result, op, Fault::Operand(infix));
    }

    /// The operand for the first `count` selectors.
    pub fn selection(&mut self, selection: &Expr, count: usize, result: Option<Reg>) -> Reg {
        let Kind::Select(subject, selectors) = &selection.kind else {
            unreachable!("the expression is a selection")
        };
        if count == 0 {
            return self.operand(subject);
        }
        let result = result.unwrap_or_else(|| self.fresh());
        let mut record = self.operand(subject);
        for (index, selector) in selectors.iter().take(count).enumerate() {
            self.span = selection.span_of_first(index + 1);
            let name = &selector.property().name;
            if let Selector::Has(_) = selector {
                self.truth(Destination::Reg(result), |this, no| this.jump_if_has(record, name, false, no));
            } else {
                let op = match self.compiler.machine.code.property(name) {
                    Property::FIRST => Op::First(record),
                    Property::SECOND => Op::Second(record),
                    property => Op::Field(record, property, Cell::default(), Cell::default()),
                };
                self.emit_checked(result, op, Fault::Property(name.clone()));
                self.emit(Op::Force(result));
            }
            self.mark_evaluated(record);
            record = result;
        }
        self.mark_evaluated(result);
        result
    }

    fn try_catch(&mut self, body: &Expr, caught: &Local, handler: &Expr, destination: Destination) {
        let (outside, regs) = self.captures(body);
        let entry = self.compiler.enqueue(Body::Try, body, outside).0;
        let (outcome, mut thrown) = (self.fresh(), Label::default());
        let variables = self.list(&regs);
        self.emit_to(outcome, Op::Try { entry, variables, handler: Offset::default() });
        self.link_jump(&mut thrown);
        self.mark_evaluated(outcome);
        self.variables.insert(caught.level, Variable::in_reg(outcome));
        self.either(
            thrown,
            destination,
            |this| this.deliver(outcome, destination),
            |this| this.expr(handler, destination),
        );
    }
}
