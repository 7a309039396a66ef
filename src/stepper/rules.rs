//! The reductions, with an arm for each. Those with no section are simPL's, which both languages
//! inherit, or extensions that the notes have no rule for.

use super::Stepper;
use super::display::labels::CellLabel;
use super::heap::{Env, ExprInEnv, Object, Tag};
use super::matching::MatchResult;
use super::primitives::Outcome;
use super::state::{ArmSearch, Control, Equality, Frame, Operation, Redex, Thrown};
use crate::base::{Span, Strategy};
use crate::core::{Expr, Infix, Kind, Local, Naming, Program, Scoping, Shape};
use crate::runtime::places::{self, OperatorPlaces};
use crate::runtime::{Abort, ExceptionValue, Fault, Id, Provenance, trail};
use crate::view::steps::Rule;
use std::iter;
use std::rc::Rc;

/// The rule that applied to a redex, and the control after it.
pub struct Contraction {
    pub rule: Rule,
    pub next: Control,
}

impl Contraction {
    fn evaluate(rule: Rule, expr: &Expr, env: Env) -> Contraction {
        Contraction { rule, next: Control::Evaluate(ExprInEnv::new(expr, env)) }
    }

    /// Goes on with the body of a `let` or `letrec`, in an environment that has its bindings.
    fn let_body(expr: &Expr, env: Env) -> Contraction {
        let Kind::Let(_, bindings, body) = &expr.kind else { unreachable!("the redex is a `let`") };
        let names = bindings.iter().map(|(local, _)| local.name.clone()).collect();
        Contraction::evaluate(Rule::Bind(names), body, env)
    }
}

impl Stepper {
    pub(super) fn contract(&mut self, program: &Program, redex: Redex) -> Result<Contraction, Abort> {
        Ok(match redex {
            // Identifier (10.6.2, 11.6.2).
            Redex::LookUp(cell) => {
                Contraction { rule: Rule::LookUp(self.cell_name(cell)), next: self.take_content(cell) }
            }
            Redex::Operation(operation) => self.contract_operation(program, operation)?,
            // Letrec by value, whose bindings are evaluated by now.
            Redex::Letrec(letrec) => Contraction::let_body(&letrec.code.expr, letrec.code.env),
            // Match (11.5.1).
            Redex::Match(search) => self.take_arm(program, &search),
            // Equality.
            Redex::Equality(Equality { code, pending, .. }) => {
                let Kind::Chain(_, links) = &code.expr.kind else { unreachable!("`=` is in a chain") };
                let (infix, _) = links[code.consumed];
                let outcome = self.equality(infix, pending.last().copied());
                self.finish_operator(program, code, outcome)
            }
            // Propagation of an exception (10.5.2, 11.5.1), and catch (10.4).
            Redex::Throw(thrown) => self.unwind(thrown),
        })
    }

    fn contract_operation(&mut self, program: &Program, operation: Operation) -> Result<Contraction, Abort> {
        let Operation { code, operands } = operation;
        let expr = code.expr.clone();
        Ok(match &expr.kind {
            // Let, as the application that it abbreviates (10.6.2, 11.6.2).
            Kind::Let(Scoping::Parallel, bindings, _) => {
                Contraction::let_body(&expr, self.bind_parallel(program, bindings, &operands, code.env))
            }
            // Letrec, by name or by need.
            Kind::Let(Scoping::Recursive, bindings, _) => {
                let (env, _) = self.bind_recursive(bindings, code.env);
                Contraction::let_body(&expr, env)
            }
            // Conditional.
            Kind::If([condition, yes, no]) => match self.heap[operands[0]] {
                Object::Bool(true) => Contraction::evaluate(Rule::IfTrue, yes, code.env),
                Object::Bool(false) => Contraction::evaluate(Rule::IfFalse, no, code.env),
                _ => self.fail(program, Fault::Condition, operands[0], places::of_condition(condition)),
            },
            // Application (10.6, 11.6).
            Kind::Apply(..) => match self.callable(operands[0]) {
                Some(callable) => {
                    self.call(&expr, callable.closure, [callable.args, &operands[1..]].concat())
                }
                None => self.fail(program, Fault::Callee, operands[0], expr.span.clone()),
            },
            Kind::Chain(_, links) => match (&links[code.consumed], &self.heap[operands[0]]) {
                // `&&` and `||`, as the conditionals that they abbreviate.
                ((infix @ (Infix::AndAlso | Infix::OrElse), right), &Object::Bool(left)) => {
                    let is_decided = left == (*infix == Infix::OrElse);
                    let next = if is_decided {
                        Control::Return(operands[0])
                    } else {
                        Control::Evaluate(ExprInEnv::new(right, code.env))
                    };
                    self.counts.operations += 1;
                    self.push_rest_of_chain(code);
                    Contraction { rule: Rule::Infix(*infix), next }
                }
                // Binary operators (10.5.2).
                ((infix, _), _) => {
                    let outcome = self.binary(*infix, operands[0], operands[operands.len() - 1])?;
                    self.finish_operator(program, code, outcome)
                }
            },
            // Unary operators, with `empty` (10.5.1).
            Kind::Prefix(prefix, _) => {
                let outcome = self.unary(*prefix, self.resolve(operands[0]));
                self.finish_operator(program, code, outcome)
            }
            // Record access and `hasproperty` (10.5.1).
            Kind::Select(_, selectors) => {
                let outcome = self.select(&selectors[code.consumed], self.resolve(operands[0]));
                self.finish_operator(program, code, outcome)
            }
            _ => unreachable!("the other kinds are values, or redexes of their own"),
        })
    }

    fn finish_operator(&mut self, program: &Program, code: ExprInEnv, outcome: Outcome) -> Contraction {
        self.counts.operations += 1;
        match outcome {
            Outcome::Value { rule, result } => {
                self.push_rest_of_chain(code);
                Contraction { rule, next: Control::Force(result) }
            }
            Outcome::Fault { fault, culprit } => {
                let place = OperatorPlaces::of(&code.expr).at(code.consumed);
                self.fail(program, fault, culprit, place)
            }
        }
    }

    /// Makes the result of one operator the left operand of the next, if there is one.
    fn push_rest_of_chain(&mut self, code: ExprInEnv) {
        let operators = match &code.expr.kind {
            Kind::Chain(_, links) => links.len(),
            Kind::Select(_, selectors) => selectors.len(),
            _ => return,
        };
        if code.consumed + 1 < operators {
            self.stack.push(Frame::Operand(Operation::new(code.rest())));
        }
    }

    /// By value `evaluated` has a value for each binding. Otherwise it is empty, and they are delayed.
    fn bind_parallel(
        &mut self,
        program: &Program,
        bindings: &[(Local, Expr)],
        evaluated: &[Id],
        outer: Env,
    ) -> Env {
        let mut env = outer;
        for (index, (local, expr)) in bindings.iter().enumerate() {
            let value = match evaluated.get(index) {
                Some(value) => *value,
                None => self.delay(program, expr, outer),
            };
            self.label_let_function(value, local);
            env = self.bind(env, local, value);
        }
        env
    }

    /// The environment of a `letrec`, and the cell of each binding.
    pub(super) fn bind_recursive(&mut self, bindings: &[(Local, Expr)], mut env: Env) -> (Env, Vec<Id>) {
        let cells: Vec<Id> =
            bindings.iter().map(|(local, _)| self.empty_cell(CellLabel::of_letrec_binding(local))).collect();
        for ((local, _), cell) in bindings.iter().zip(&cells) {
            env = self.extend(env, local, *cell);
        }
        for ((_, expr), cell) in bindings.iter().zip(&cells) {
            self.fill(*cell, expr, env);
            if self.strategy != Strategy::Value && !self.is_evaluated(*cell) {
                self.counts.thunks += 1;
            }
        }
        (env, cells)
    }

    fn bind_all(&mut self, mut env: Env, locals: &[Local], values: Vec<Id>) -> Env {
        for (local, value) in locals.iter().zip(values) {
            env = self.bind(env, local, value);
        }
        env
    }

    fn call(&mut self, application: &Expr, closure: Id, mut args: Vec<Id>) -> Contraction {
        let function = self.closure(closure).function.clone();
        let left_over = args.split_off(function.params.len());
        self.heap.spend(left_over.len());
        if !left_over.is_empty() {
            self.stack.push(Frame::Apply { application: application.clone(), args: left_over });
        }
        // Data construction (11.5.1), by a constructor that was passed as a function.
        if let Naming::Constructor(constructor) = &function.naming {
            let value = self.compound(Tag::Data(constructor.clone()), &args);
            return Contraction {
                rule: Rule::Construct(constructor.name.clone()),
                next: Control::Return(value),
            };
        }
        self.counts.calls += 1;
        let mut env = self.closure(closure).env;
        if let Some(own_name) = &function.own {
            let itself = self.label_recursive_function(closure, own_name);
            env = self.extend(env, own_name, itself);
        }
        let env = self.bind_all(env, &function.params, args);
        Contraction::evaluate(Rule::Call(self.function_name(closure)), &function.body, env)
    }

    fn take_arm(&mut self, program: &Program, search: &ArmSearch) -> Contraction {
        if let Some(arm) = search.current_arm()
            && let MatchResult::Matches(values) = self.try_pattern(&arm.pattern, search)
        {
            let env = self.bind_all(search.code.env, &arm.binds, values);
            return Contraction::evaluate(Rule::Match(arm.pattern.span.clone()), &arm.body, env);
        }
        self.fail(program, Fault::NoMatch, self.resolve(search.inspected), search.code.expr.span.clone())
    }

    /// The failing expression becomes a `throw` of the language's exception (10.5.2, 11.5.1).
    fn fail(&mut self, program: &Program, fault: Fault, culprit: Id, place: Span) -> Contraction {
        Contraction { rule: Rule::Fail(fault.clone()), next: self.raise(program, fault, culprit, place) }
    }

    pub(super) fn raise(&mut self, program: &Program, fault: Fault, culprit: Id, place: Span) -> Control {
        let value = match fault.exception(program.language) {
            ExceptionValue::Operand => culprit,
            ExceptionValue::Zero => self.heap.add(Object::Int(0.into(), Provenance::Number)),
            ExceptionValue::Record { property } => {
                let yes = self.heap.add(Object::Bool(true));
                self.compound(Tag::Record(Shape::new([property])), &[yes])
            }
        };
        Control::Redex(Redex::Throw(Rc::new(Thrown { value, fault, culprit, place })))
    }

    /// Pops frames up to the nearest `try`. Each cell on the way throws the same when it is forced again.
    fn unwind(&mut self, thrown: Rc<Thrown>) -> Contraction {
        let is_caught = self.stack.iter().rev().any(|frame| matches!(frame, Frame::Try(_)));
        let places =
            if is_caught { Vec::new() } else { trail(iter::once(thrown.place.clone()).chain(self.places())) };
        while let Some(frame) = self.pop() {
            match frame {
                Frame::Update(cell) => self.update_with_exception(cell, thrown.clone()),
                Frame::Try(code) => {
                    let Kind::Try(_, caught, handler) = &code.expr.kind else {
                        unreachable!("the frame is of a `try`")
                    };
                    let env = self.bind(code.env, caught, thrown.value);
                    return Contraction::evaluate(Rule::Catch, handler, env);
                }
                _ => {}
            }
        }
        Contraction { rule: Rule::Throw, next: Control::Uncaught(thrown, places) }
    }
}
