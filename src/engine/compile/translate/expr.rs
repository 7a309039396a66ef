//! Expressions that are evaluated on the spot.

use super::condition::is_test;
use super::{Binding, Translator};
use crate::base::Strategy;
use crate::core::{Expr, Infix, Kind, Local, Prefix, Scoping, Selector};
use crate::engine::ir::{Action, Atom, Code, DelaySite, Destination, Layout, Operation, Role, Test, Value};
use crate::engine::word::Word;
use crate::runtime::Fault;

pub fn is_name(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Local(_) | Kind::Global(_))
}

fn is_short_circuit(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Chain(_, links) if matches!(links.last(), Some((Infix::AndAlso | Infix::OrElse, _))))
}

impl Translator<'_, '_> {
    /// Evaluates `expr` to weak head normal form, and sends the value to `destination`.
    pub fn finish(&mut self, expr: &Expr, destination: Destination) {
        self.at(&expr.span, |this| match &expr.kind {
            Kind::Apply(callee, args) => {
                let result = this.call(callee, args, destination == Destination::Return);
                this.push(destination.deliver(result));
            }
            Kind::If([condition, yes, no]) => {
                let otherwise = this.label();
                this.jump_if(condition, false, otherwise, Fault::Condition);
                this.finish(yes, destination);
                this.mark(otherwise);
                this.finish(no, destination);
            }
            Kind::Let(scoping, bindings, body) => {
                this.bind_all(*scoping, bindings);
                this.finish(body, destination);
            }
            Kind::Match(subject, arms) => this.matching(subject, arms, destination),
            Kind::Try(body, caught, handler) => this.try_catch(body, caught, handler, destination),
            Kind::Throw(thrown) => {
                let thrown = this.operand(thrown);
                this.push(Action::Raise(thrown, Fault::Throw));
            }
            _ if is_short_circuit(expr) => this.short_circuit(expr, destination),
            _ if is_test(expr) => {
                this.truth(destination, |this, no| this.jump_if(expr, false, no, Fault::Condition))
            }
            _ => {
                let value = this.value(expr);
                this.push(destination.deliver(value));
            }
        })
    }

    /// Evaluates `expr` to weak head normal form.
    pub fn value(&mut self, expr: &Expr) -> Atom {
        if !self.compiler.may_go_on() {
            return Atom::Word(Word::ZERO);
        }
        self.at(&expr.span, |this| match &expr.kind {
            Kind::Local(_) | Kind::Global(_) => this.operand(expr),
            Kind::Int(_) => this.compiler.literal(expr),
            // A step of its own gives a census the string's place.
            Kind::String(..) => {
                let string = this.compiler.literal(expr);
                this.bind(Value::Copy(string))
            }
            Kind::Bool(value) => Atom::Word(Word::boolean(*value)),
            Kind::Function(_) => {
                let code = this.function(expr, None);
                this.bind(Value::Lambda(code))
            }
            Kind::Apply(callee, args) => this.call(callee, args, false),
            Kind::Construct(constructor, args) if args.is_empty() => {
                Atom::Word(Word::nullary(constructor.id))
            }
            Kind::Construct(constructor, args) => {
                let parts = args.iter().map(|arg| this.pass(arg, DelaySite::Field)).collect();
                this.bind(Value::Construct(Layout::Data(constructor.id), parts))
            }
            Kind::Record(_, fields) if fields.is_empty() => Atom::Word(Word::EMPTY),
            Kind::Record(shape, fields) => {
                let mut parts = vec![Atom::Word(Word::ZERO); shape.properties().len()];
                for field in fields {
                    parts[field.position] = this.pass(&field.value, DelaySite::Field);
                }
                this.bind(Value::Construct(Layout::Record(shape.clone()), parts))
            }
            Kind::List(items, tail, spine) => this.list_cells(items, tail, spine),
            Kind::Prefix(prefix @ (Prefix::Minus | Prefix::Tilde), operand) => {
                let operand = this.operand(operand);
                this.compute(Operation::Negate(*prefix, operand))
            }
            Kind::Chain(_, links) if !is_test(expr) && !is_short_circuit(expr) => {
                this.chain(expr, links.len())
            }
            Kind::Select(_, selectors) => this.selection(expr, selectors.len()),
            _ => this.join(|this, destination| this.finish(expr, destination)),
        })
    }

    /// As `value`, but a name is forced at the place of the operation that needs it.
    pub fn operand(&mut self, expr: &Expr) -> Atom {
        let Some(binding) = self.lookup(expr) else { return self.value(expr) };
        if binding.is_evaluated {
            return binding.atom;
        }
        // Forcing overwrites the variable, which by name must keep its thunk.
        let is_shared = self.strategy() == Strategy::Name && matches!(expr.kind, Kind::Local(_));
        let atom = if is_shared { self.bind(Value::Copy(binding.atom)) } else { binding.atom };
        self.force(atom);
        atom
    }

    /// What `expr` stands for, forced or not, if it is a name.
    pub fn lookup(&mut self, expr: &Expr) -> Option<Binding> {
        match &expr.kind {
            Kind::Local(local) => Some(self.locals[&local.level].clone()),
            Kind::Global(id) => {
                let defined = &self.compiler.program.definition(*id).expr;
                Some(match &defined.kind {
                    Kind::Function(function) => Binding::function(Atom::Function(*id), function),
                    Kind::Int(_) => Binding::value(self.compiler.literal(defined)),
                    _ => Binding { atom: self.bind(Value::Global(*id)), is_evaluated: false, function: None },
                })
            }
            _ => None,
        }
    }

    fn bind_all(&mut self, scoping: Scoping, bindings: &[(Local, Expr)]) {
        match scoping {
            Scoping::Parallel => self.bind_parallel(bindings),
            Scoping::Recursive => self.bind_recursive(bindings),
        }
    }

    /// The value of the first `count` operators of a chain.
    pub fn chain(&mut self, chain: &Expr, count: usize) -> Atom {
        let Kind::Chain(first, links) = &chain.kind else { unreachable!("the expression is a chain") };
        if count > 0 {
            self.span = chain.span_of_first(1);
        }
        let mut left = self.operand(first);
        for (index, (infix, right)) in links[..count].iter().enumerate() {
            self.span = chain.span_of_first(index + 1);
            left = match infix {
                Infix::Arithmetic(_) | Infix::And | Infix::Or => {
                    let right = self.operand(right);
                    self.compute(Operation::Binary(*infix, left, right))
                }
                Infix::AndAlso | Infix::OrElse => self.join(|this, destination| {
                    let decided = this.label();
                    this.branch(Test::Truth(left, Fault::Operand(*infix)), *infix == Infix::OrElse, decided);
                    this.or_decided(*infix, decided, right, destination);
                }),
                _ => self.join(|this, destination| {
                    this.truth(destination, |this, no| this.comparison(*infix, left, right, false, no))
                }),
            };
        }
        left
    }

    /// The value of the first `count` selectors.
    pub fn selection(&mut self, selection: &Expr, count: usize) -> Atom {
        let Kind::Select(subject, selectors) = &selection.kind else {
            unreachable!("the expression is a selection")
        };
        if count > 0 {
            self.span = selection.span_of_first(1);
        }
        let mut record = self.operand(subject);
        for (index, selector) in selectors[..count].iter().enumerate() {
            self.span = selection.span_of_first(index + 1);
            let name = selector.property().name.clone();
            record = match selector {
                Selector::Has(_) => self.join(|this, destination| {
                    this.truth(destination, |this, no| this.branch(Test::Has(record, name), false, no))
                }),
                Selector::Dot(_) => self.compute(Operation::Select(record, name)),
            };
        }
        record
    }

    fn try_catch(&mut self, body: &Expr, caught: &Local, handler: &Expr, destination: Destination) {
        let body = self.code(Code::new(Role::Try, body), |this| this.finish(body, Destination::Return));
        let result = self.var();
        let thrown = self.label();
        self.push(Action::Try { result, body, handler: thrown });
        self.push(destination.deliver(Atom::Var(result)));
        self.mark(thrown);
        self.locals.insert(caught.level, Binding::value(Atom::Var(result)));
        self.finish(handler, destination);
    }
}
