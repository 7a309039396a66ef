//! The reductions, after rePL 10.5 to 10.7 and dPL 11.5 to 11.7: an arm for each.

use super::heap::{CellState, Env, ExprInEnv, Object, Tag};
use super::matching::Fit;
use super::{Control, Frame, Redex, Stepper, Thrown, Work};
use crate::base::{Language, Name, Span, Strategy, words};
use crate::core::{Arithmetic, Expr, Infix, Kind, Local, Naming, Prefix, Program, Scoping, Selector, Shape};
use crate::runtime::arithmetic::{self, Undefined};
use crate::runtime::{Abort, Fault, Id, trail};
use std::fmt;
use std::rc::Rc;

/// The name of a step.
pub enum Reason {
    Rule(&'static str),
    /// A rule, and the name that it is about.
    About(&'static str, Name),
    LookUp(Id),
    /// The `let`.
    Bind(Expr),
    /// The pattern.
    Match(Span),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Reason::Rule(rule) => f.write_str(rule),
            Reason::About(rule, name) => write!(f, "{rule} {name}"),
            Reason::LookUp(_) => f.write_str("look up"),
            Reason::Match(pattern) => write!(f, "match {}", words::shorten(pattern.text(), 14)),
            Reason::Bind(expr) => {
                let Kind::Let(_, bindings, _) = &expr.kind else { return Ok(()) };
                let names: Vec<&str> = bindings.iter().take(8).map(|(local, _)| &*local.name).collect();
                write!(f, "bind {}", words::shorten(&names.join(", "), 20))
            }
        }
    }
}

/// An operation gives a value and its reason, or else a fault and the operand to blame.
type Outcome = Result<(Id, Reason), (Fault, Id)>;

impl Stepper {
    pub(super) fn contract(&mut self, program: &Program, redex: Redex) -> Result<(Control, Reason), Abort> {
        let work = match redex {
            Redex::LookUp(cell) => return Ok((self.content(cell), Reason::LookUp(cell))),
            Redex::Throw(thrown) => return Ok(self.throw(thrown)),
            Redex::Reduce(work) => work,
        };
        let ExprInEnv { expr, env, from } = work.code.clone();
        let evaluate = |expr, env| Control::Evaluate(ExprInEnv::new(expr, env));
        let outcome = match &expr.kind {
            Kind::Let(scoping, bindings, body) => {
                let env = match scoping {
                    Scoping::Parallel => self.bind_parallel(program, bindings, &work),
                    // By value the cells were made first, and are evaluated by now.
                    Scoping::Recursive if self.strategy == Strategy::Value => env,
                    Scoping::Recursive => self.recursive_cells(bindings, env).0,
                };
                return Ok((evaluate(body, env), Reason::Bind(expr.clone())));
            }
            Kind::If([condition, yes, no]) => match self.heap[work.done[0]] {
                Object::Bool(true) => return Ok((evaluate(yes, env), Reason::Rule("if true"))),
                Object::Bool(false) => return Ok((evaluate(no, env), Reason::Rule("if false"))),
                _ => return Ok(self.fail(program, Fault::Condition, work.done[0], condition.span.clone())),
            },
            Kind::Match(_, arms) => match arms.get(from).map(|arm| (arm, self.fit(&arm.pattern, &work))) {
                Some((arm, Fit::Yes(values))) => {
                    let env = arm
                        .binds
                        .iter()
                        .zip(values)
                        .fold(env, |env, (local, value)| self.bind(env, local, value));
                    return Ok((evaluate(&arm.body, env), Reason::Match(arm.pattern.span.clone())));
                }
                _ => Err((Fault::NoMatch, work.done[0])),
            },
            Kind::Apply(..) => match self.callable(work.done[0]) {
                Some((closure, held)) => {
                    return Ok(self.call(&expr, closure, [held, &work.done[1..]].concat()));
                }
                None => Err((Fault::Callee, work.done[0])),
            },
            Kind::Chain(_, links) => match (links[from].0, &self.heap[work.done[0]]) {
                (infix @ (Infix::AndAlso | Infix::OrElse), &Object::Bool(left)) => {
                    self.counts.operations += 1;
                    let reason = Reason::Rule(if infix == Infix::OrElse { "or" } else { "and" });
                    let decided = left == (infix == Infix::OrElse);
                    let next =
                        if decided { Control::Return(work.done[0]) } else { evaluate(&links[from].1, env) };
                    self.continue_chain(work);
                    return Ok((next, reason));
                }
                (infix, _) => self.binary(infix, &work)?,
            },
            Kind::Prefix(prefix, _) => self.prefix(*prefix, work.done[0]),
            Kind::Select(_, selectors) => self.select(&selectors[from], work.done[0]),
            _ => unreachable!("the other kinds are values once their operands are"),
        };
        self.counts.operations += usize::from(!matches!(expr.kind, Kind::Apply(..) | Kind::Match(..)));
        Ok(match outcome {
            Ok((value, reason)) => {
                self.continue_chain(work);
                (Control::Use(value), reason)
            }
            Err((fault, culprit)) => self.fail(program, fault, culprit, expr.span_of_first(from + 1)),
        })
    }

    /// Has the result of one operator go on to the next, if there is one.
    fn continue_chain(&mut self, work: Work) {
        let (from, operators) = match work.kind() {
            Kind::Chain(_, links) => (work.code.from + 1, links.len()),
            Kind::Select(_, selectors) => (work.code.from + 1, selectors.len()),
            _ => return,
        };
        if from < operators {
            self.stack.push(Frame::Operand(Work::of(ExprInEnv { from, ..work.code })));
        }
    }

    fn bind_parallel(&mut self, program: &Program, bindings: &[(Local, Expr)], work: &Work) -> Env {
        let mut env = work.code.env;
        for (index, (local, expr)) in bindings.iter().enumerate() {
            let value =
                work.done.get(index).copied().unwrap_or_else(|| self.delay(program, expr, work.code.env));
            if matches!(&self.heap[value], Object::Closure { function, .. } if !matches!(function.naming, Naming::Constructor(_)))
                && &*local.name != "_"
            {
                self.house(value, &local.name);
            }
            env = self.bind(env, local, value);
        }
        env
    }

    pub(super) fn recursive_cells(&mut self, bindings: &[(Local, Expr)], env: Env) -> (Env, Vec<Id>) {
        let name =
            |local: &Local| Some(if &*local.name == "_" { "unused".into() } else { local.name.clone() });
        let cells: Vec<Id> = bindings.iter().map(|(local, _)| self.named_cell(name(local), None)).collect();
        let env =
            bindings.iter().zip(&cells).fold(env, |env, ((local, _), cell)| self.extend(env, local, *cell));
        for ((_, expr), cell) in bindings.iter().zip(&cells) {
            self.fill(*cell, expr, env);
            self.counts.thunks += usize::from(self.strategy != Strategy::Value && self.known(*cell) == *cell);
        }
        (env, cells)
    }

    fn call(&mut self, application: &Expr, closure: Id, mut args: Vec<Id>) -> (Control, Reason) {
        let (function, mut env, _) = self.closure(closure);
        let surplus = args.split_off(function.params.len());
        self.heap.spend(surplus.len());
        if !surplus.is_empty() {
            self.stack.push(Frame::Surplus(application.clone(), surplus));
        }
        if let Naming::Constructor(constructor) = &function.naming {
            let value = self.compound(Tag::Data(constructor.clone()), &args, None);
            return (Control::Return(value), Reason::About("build", constructor.name.clone()));
        }
        self.counts.calls += 1;
        if let Some(own) = &function.own {
            let home = self.house(closure, &if &*own.name == "_" { "self".into() } else { own.name.clone() });
            env = self.extend(env, own, home);
        }
        let env = function.params.iter().zip(args).fold(env, |env, (param, arg)| self.bind(env, param, arg));
        let name = self
            .closure(closure)
            .2
            .and_then(|home| self.cell(home)?.name.clone())
            .or(function.name().cloned());
        (
            Control::Evaluate(ExprInEnv::new(&function.body, env)),
            name.map_or(Reason::Rule("call"), |name| Reason::About("call", name)),
        )
    }

    fn binary(&mut self, infix: Infix, work: &Work) -> Result<Outcome, Abort> {
        let (left, right) = (work.done[0], work.done[work.done.len() - 1]);
        let (result, rule) = match (infix, &self.heap[left], &self.heap[right]) {
            (Infix::Arithmetic(operation), Object::Int(a), Object::Int(b)) => {
                let (result, effort) = (arithmetic::calculate(operation, a, b), arithmetic::size(a) / 64);
                self.heap.spend(effort);
                let rule = match operation {
                    Arithmetic::Add => "add",
                    Arithmetic::Subtract => "subtract",
                    Arithmetic::Multiply => "multiply",
                    Arithmetic::Divide => "divide",
                    Arithmetic::Remainder => "remainder",
                };
                match result {
                    Ok(value) => (Object::Int(value), rule),
                    Err(Undefined::DivisionByZero) => return Ok(Err((Fault::DivisionByZero, left))),
                    Err(Undefined::TooLarge) => return Err(Abort::IntegerTooLarge),
                }
            }
            (Infix::Order(order), Object::Int(a), Object::Int(b)) => {
                (Object::Bool(arithmetic::holds(order, a.cmp(b))), "compare")
            }
            (Infix::And, Object::Bool(a), Object::Bool(b)) => (Object::Bool(*a && *b), "and"),
            (Infix::Or, Object::Bool(a), Object::Bool(b)) => (Object::Bool(*a || *b), "or"),
            (Infix::Equal | Infix::Unequal, ..) => {
                let mut differing = work.unseen.iter().rev().take(2).map(|part| self.known(*part));
                if let Some(function) = differing.find(|value| self.callable(*value).is_some()) {
                    return Ok(Err((Fault::Operand(infix), function)));
                }
                (Object::Bool(work.unseen.is_empty() == (infix == Infix::Equal)), "compare")
            }
            (Infix::Arithmetic(_) | Infix::Order(_), Object::Int(_), _)
            | (Infix::And | Infix::Or, Object::Bool(_), _) => {
                return Ok(Err((Fault::Operand(infix), right)));
            }
            _ => return Ok(Err((Fault::Operand(infix), left))),
        };
        Ok(Ok((self.heap.add(result), Reason::Rule(rule))))
    }

    fn prefix(&mut self, prefix: Prefix, operand: Id) -> Outcome {
        let (result, rule) = match (prefix, &self.heap[operand]) {
            (Prefix::Not, Object::Bool(value)) => (Object::Bool(!value), "not"),
            (Prefix::Minus | Prefix::Tilde, Object::Int(value)) => (Object::Int(-value), "negate"),
            (Prefix::Empty, Object::Compound { tag: Tag::Record(_), parts, .. }) => {
                (Object::Bool(parts.is_empty()), "test empty")
            }
            (Prefix::Empty, _) => (Object::Bool(false), "test empty"),
            _ => return Err((Fault::PrefixOperand(prefix), operand)),
        };
        Ok((self.heap.add(result), Reason::Rule(rule)))
    }

    fn select(&mut self, selector: &Selector, subject: Id) -> Outcome {
        let name = selector.property().name.clone();
        let field = match &self.heap[subject] {
            Object::Compound { tag: Tag::Record(shape), parts, .. } => {
                shape.position(&name).map(|position| parts[position])
            }
            _ => None,
        };
        match (selector, field) {
            (Selector::Has(_), _) => {
                Ok((self.heap.add(Object::Bool(field.is_some())), Reason::About("look for", name)))
            }
            (Selector::Dot(_), Some(field)) => Ok((field, Reason::About("select", name))),
            (Selector::Dot(_), None) => Err((Fault::Property(name), subject)),
        }
    }

    /// The failing expression becomes the `throw` of the language's exception for the fault.
    fn fail(&mut self, program: &Program, fault: Fault, culprit: Id, place: Span) -> (Control, Reason) {
        let value = match program.language {
            Language::Dpl => self.heap.add(Object::Int(0.into())),
            Language::Repl => {
                let (shape, yes) = (Shape::new([fault.property().into()]), self.heap.add(Object::Bool(true)));
                self.compound(Tag::Record(shape), &[yes], None)
            }
        };
        let reason = match &fault {
            Fault::DivisionByZero => Reason::Rule("divide by zero"),
            Fault::Property(name) => Reason::About("no property", name.clone()),
            Fault::NoMatch => Reason::Rule("no arm matches"),
            _ => Reason::Rule("type error"),
        };
        (Control::Redex(Redex::Throw(Rc::new(Thrown { value, fault, culprit, place }))), reason)
    }

    /// Abandons all up to the nearest `try`. Each cell on the way will throw the same when it is used again.
    fn throw(&mut self, thrown: Rc<Thrown>) -> (Control, Reason) {
        let is_try =
            |frame: &Frame| matches!(frame, Frame::Operand(work) if matches!(work.kind(), Kind::Try(..)));
        let is_caught = self.stack.iter().rev().any(is_try);
        let places = if is_caught {
            Vec::new()
        } else {
            trail([thrown.place.clone()].into_iter().chain(self.places()))
        };
        while let Some(frame) = self.pop() {
            match frame {
                Frame::Update(cell) => self.cell_mut(cell).state = CellState::Thrown(thrown.clone()),
                Frame::Operand(Work { code, .. }) => {
                    if let Kind::Try(_, caught, handler) = &code.expr.kind {
                        let env = self.bind(code.env, caught, thrown.value);
                        return (Control::Evaluate(ExprInEnv::new(handler, env)), Reason::Rule("catch"));
                    }
                }
                _ => {}
            }
        }
        (Control::Uncaught(thrown, places), Reason::Rule("throw"))
    }
}
