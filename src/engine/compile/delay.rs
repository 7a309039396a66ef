//! Arguments, fields and bindings, which the strategy may delay; and closures.

use super::super::bytecode::{Offset, Op, Reg};
use super::super::word::{Header, ObjectKind, Word};
use super::Body;
use super::builder::{Builder, Label, Location, Variable};
use super::expr::small_literal;
use crate::base::Strategy;
use crate::core::{Arithmetic, Expr, Infix, Kind, Level, Local, Selector, Spine};
use rustc_hash::FxHashMap;

/// The most operations that are speculated to save one thunk.
const MOST_TRIED: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DelaySite {
    /// An argument of a function, or a binding.
    Argument,
    /// A part of a record or a constructed value. `:peek` shows these, so each stays a thunk until it is used.
    Field,
}

/// Counts the operations and the names in `expr`, if it is only a little arithmetic and selection.
fn is_cheap(expr: &Expr, operations: &mut usize, names: &mut usize) -> bool {
    match &expr.kind {
        Kind::Local(_) | Kind::Global(_) => *names += 1,
        Kind::Int(_) => {}
        Kind::Chain(_, links) if matches!(links[0].0, Infix::Arithmetic(_)) => *operations += links.len(),
        Kind::Select(_, selectors) if selectors.iter().all(|s| matches!(s, Selector::Dot(_))) => {
            *operations += selectors.len()
        }
        _ => return false,
    }
    *operations <= MOST_TRIED && expr.children().all(|child| is_cheap(child, operations, names))
}

impl Builder<'_, '_> {
    /// The register that holds what the strategy passes for `expr`: its value, or a thunk.
    pub fn pass(&mut self, expr: &Expr, site: DelaySite) -> Reg {
        match &expr.kind {
            _ if self.compiler.strategy() == Strategy::Value => return self.evaluated(expr),
            Kind::Local(_) | Kind::Global(_) => return self.variable(expr),
            Kind::Function(_) => return self.operand(expr),
            _ if expr.is_literal() => return self.operand(expr),
            _ => {}
        }
        let (result, mut names) = (self.fresh(), 0);
        if self.compiler.omits_thunks() && is_cheap(expr, &mut 0, &mut names) && names > 0 {
            self.speculate_before_thunk(expr, site, result);
        }
        let (outside, regs) = self.captures(expr);
        let block = self.compiler.enqueue(Body::Thunk, expr, outside);
        self.make(result, self.compiler.thunk_kind(), block.0, &regs);
        result
    }

    /// The one instruction that makes the thunk must follow. It is skipped when speculation succeeds.
    fn speculate_before_thunk(&mut self, expr: &Expr, site: DelaySite, result: Reg) {
        let (top, mut failed) = (self.top, Label::default());
        self.speculate(expr, Some(result), &mut failed);
        let last = self.here() - 1;
        if site == DelaySite::Field {
            let outer = std::mem::replace(&mut self.span, expr.span.clone());
            self.emit_to(
                result,
                Op::Speculated(result, Header::new(ObjectKind::Speculated, 1, self.here() as u32)),
            );
            self.span = outer;
        } else if let Op::TryAddSmall { done, .. }
        | Op::TryArithmetic { done, .. }
        | Op::TrySelect { done, .. } = &mut self.compiler.machine.code.instructions[last].op
        {
            *done = Offset::between(0, 2);
        }
        self.bind_label(failed);
        self.top = top;
    }

    /// Works out a cheap expression from what is evaluated already, or jumps to `failed`.
    fn speculate(&mut self, expr: &Expr, result: Option<Reg>, failed: &mut Label) -> Reg {
        let (done, fail) = (Offset::between(0, 1), Offset::default());
        let (first, steps) = match &expr.kind {
            Kind::Chain(first, links) => (first, links.len()),
            Kind::Select(subject, selectors) => (subject, selectors.len()),
            _ => return self.operand(expr),
        };
        let result = result.unwrap_or_else(|| self.fresh());
        let mut a = self.speculate(first, None, failed);
        for step in 0..steps {
            let op = match &expr.kind {
                Kind::Select(_, selectors) => {
                    let property = self.compiler.machine.code.property(&selectors[step].property().name);
                    Op::TrySelect { a, property, done, fail }
                }
                Kind::Chain(_, links) => match (links[step].0, small_literal(&links[step].1)) {
                    (Infix::Arithmetic(Arithmetic::Add), Some(n)) => Op::TryAddSmall { a, n, done, fail },
                    (Infix::Arithmetic(Arithmetic::Subtract), Some(n)) => {
                        Op::TryAddSmall { a, n: -n, done, fail }
                    }
                    (Infix::Arithmetic(operation), _) => Op::TryArithmetic {
                        operation,
                        a,
                        b: self.speculate(&links[step].1, None, failed),
                        done,
                        fail,
                    },
                    _ => unreachable!("a cheap chain is arithmetic"),
                },
                _ => unreachable!("only chains and selections have steps"),
            };
            self.emit_to(result, op);
            self.link_jump(failed);
            a = result;
        }
        result
    }

    /// Builds the cells from the last to the first. By need, each inner cell looks like a thunk until it is used.
    pub fn list_cells(&mut self, items: &[Expr], tail: &Expr, spine: &Spine, result: Reg) {
        let strategy = self.compiler.strategy();
        if self.compiler.is_profiling() && strategy != Strategy::Value && items.len() > 1 {
            let rest = self.rest_of_list(items, tail, spine);
            return self.list_cells(&items[..1], &rest, spine, result);
        }
        let early = |item: &Expr| strategy == Strategy::Value && !item.is_literal();
        let evaluated: Vec<Option<Reg>> =
            items.iter().map(|item| early(item).then(|| self.evaluated(item))).collect();
        let mut rest = self.pass(tail, DelaySite::Field);
        let (inner, top) = (self.fresh(), self.top);
        for (index, item) in items.iter().enumerate().rev() {
            let first = evaluated[index].unwrap_or_else(|| self.pass(item, DelaySite::Field));
            let cell = if index == 0 { result } else { inner };
            match spine {
                Spine::Records => self.emit_to(cell, Op::Pair(first, rest)),
                Spine::Data { cons, .. } => self.make(cell, ObjectKind::Data, cons.id, &[first, rest]),
            }
            if index > 0 && strategy != Strategy::Value {
                self.span = item.span.to(&tail.span);
                self.make(inner, ObjectKind::Speculated, self.here() as u32, &[inner]);
            }
            (rest, self.top) = (inner, top);
        }
    }

    /// The variables that `expr` uses from outside, and the registers of those that must be captured.
    pub fn captures(&mut self, expr: &Expr) -> (Vec<(Level, Variable)>, Vec<Reg>) {
        let (mut outside, mut regs) = (Vec::new(), Vec::new());
        for level in self.compiler.free.of(expr).iter() {
            let mut variable = self.variables[level];
            if let Location::Reg(reg) = variable.location {
                variable.evaluated = self.is_evaluated(reg);
                regs.push(reg);
            }
            outside.push((*level, variable));
        }
        (outside, regs)
    }

    /// A function that captures nothing is a constant. Any other is made in `result`, or in a new register.
    fn function(&mut self, expr: &Expr, result: Option<Reg>) -> Variable {
        let ((outside, regs), block) = (self.captures(expr), self.compiler.upcoming_block(0));
        let constant = regs.is_empty().then(|| self.compiler.static_object(ObjectKind::Closure, block));
        self.compiler.enqueue(Body::Function(constant), expr, outside);
        let location = constant.map(Location::Static).unwrap_or_else(|| {
            let result = result.unwrap_or_else(|| self.fresh());
            self.make(result, ObjectKind::Closure, block.0, &regs);
            self.mark_evaluated(result);
            Location::Reg(result)
        });
        Variable { location, function: Some(block), evaluated: true }
    }

    pub fn closure(&mut self, expr: &Expr) -> Variable {
        self.function(expr, None)
    }

    pub fn closure_to(&mut self, expr: &Expr, result: Reg) {
        if let Location::Static(slot) = self.function(expr, Some(result)).location {
            self.emit_to(result, Op::Static(slot));
        }
    }

    pub fn bind_parallel(&mut self, bindings: &[(Local, Expr)]) {
        let bound = bindings.iter().map(|(local, value)| match value.kind {
            Kind::Function(_) => (local.level, self.closure(value)),
            _ => (local.level, Variable::in_reg(self.pass(value, DelaySite::Argument))),
        });
        let bound: Vec<_> = bound.collect();
        self.variables.extend(bound);
    }

    pub fn bind_recursive(&mut self, bindings: &[(Local, Expr)]) {
        let is_function = |value: &Expr| matches!(value.kind, Kind::Function(_));
        let first = bindings[0].0.level;
        let constant = bindings.iter().all(|(_, value)| {
            let needs_nothing = |level: &Level| {
                *level >= first || matches!(self.variables[level].location, Location::Static(_))
            };
            is_function(value) && self.compiler.free.of(value).iter().all(needs_nothing)
        });
        // Each binding's block is enqueued in turn below, so their numbers are known now.
        for (index, (local, value)) in bindings.iter().enumerate() {
            let block = self.compiler.upcoming_block(index);
            let location = if constant {
                Location::Static(self.compiler.static_object(ObjectKind::Closure, block))
            } else {
                Location::Reg(self.fresh())
            };
            if let Location::Reg(reg) = location {
                self.constant(Word::ZERO, reg);
                if is_function(value) {
                    self.mark_evaluated(reg);
                }
            }
            let function = is_function(value).then_some(block);
            self.variables
                .insert(local.level, Variable { location, function, evaluated: function.is_some() });
        }
        let (mut made, mut waiting) = (Vec::new(), FxHashMap::<Reg, Vec<Op>>::default());
        for (local, value) in bindings {
            let (location, (outside, regs)) = (self.variables[&local.level].location, self.captures(value));
            let (body, kind) = match (&value.kind, location) {
                (Kind::Function(_), Location::Static(slot)) => {
                    (Body::Function(Some(slot)), ObjectKind::Closure)
                }
                (Kind::Function(_), Location::Reg(_)) => (Body::Function(None), ObjectKind::Closure),
                _ => (Body::Thunk, self.compiler.thunk_kind()),
            };
            let block = self.compiler.enqueue(body, value, outside);
            let Location::Reg(object) = location else { continue };
            self.make(object, kind, block.0, &regs);
            for (index, &value) in regs.iter().enumerate().filter(|(_, reg)| reg.0 >= object.0) {
                waiting.entry(value).or_default().push(Op::Patch { object, index: index as u32, value });
            }
            waiting.remove(&object).into_iter().flatten().for_each(|patch| self.emit(patch));
            made.push((object, value));
        }
        if self.compiler.strategy() == Strategy::Value {
            for (object, value) in made {
                self.span = value.span.clone();
                self.force(object);
            }
        }
    }
}
