//! Checks one judgement of `Δ ⊩ E ↣ v` at a time. It evaluates nothing: it takes the premises'
//! results as they are written, and asks whether the named rule leads from them to the conclusion.

use super::{Verdict, premises_of, require};
use crate::base::{Language, Strategy};
use crate::bigstep::domains::{Denotable, Env, Escape, Outcome, Store, ThunkId, Value};
use crate::bigstep::{Evaluation, Judgement};
use crate::core::{
    Arithmetic, Form, Infix, Local, Order, Pattern, PatternKind, Prefix, Program, Spine, Term,
};
use crate::runtime::Fault;
use crate::view::derivation::EvaluationRule as Rule;
use dashu_int::IBig;
use std::collections::VecDeque;
use std::rc::Rc;

pub fn check(evaluation: &Evaluation, program: &Program, strategy: Strategy) -> Verdict {
    let premises = premises_of(evaluation.judgements.iter().map(|judgement| judgement.parent));
    let mut checker = Checker { evaluation, program, strategy, premises, remembered: Vec::new() };
    checker.judgement(0)
}

struct Checker<'a> {
    evaluation: &'a Evaluation,
    program: &'a Program,
    strategy: Strategy,
    premises: Vec<Vec<usize>>,
    /// What the premises so far say of thunks.
    remembered: Vec<(ThunkId, Outcome)>,
}

/// What a rule says that a name, a field or a result is.
#[derive(Clone)]
enum Wanted {
    Same(Denotable),
    /// The thunk of a term, or its value if it is a constant or a function.
    Delayed(Term, Env),
    Int(IBig),
    Data(u32, Vec<Wanted>),
    Record(Vec<(String, Wanted)>),
    Closure(Rc<crate::core::Function>, Env, Vec<Wanted>),
}

/// Why a rule concludes with no value.
enum Stop {
    Wrong(String),
    Throws(Value),
    Fails(Fault),
}

impl From<String> for Stop {
    fn from(reason: String) -> Stop {
        Stop::Wrong(reason)
    }
}

fn same(value: Value) -> Wanted {
    Wanted::Same(Denotable::Value(value))
}

/// The check of one judgement.
struct Instance<'c, 'a> {
    checker: &'c mut Checker<'a>,
    store: &'a Store,
    unused: VecDeque<usize>,
    /// The rule that the premises so far call for.
    rule: Rule,
}

impl Checker<'_> {
    fn judgement(&mut self, index: usize) -> Verdict {
        let Judgement { env, term, outcome, rule, .. } = &self.evaluation.judgements[index];
        let (store, language) = (&self.evaluation.store, self.program.language);
        let unused = self.premises[index].iter().copied().collect();
        let mut instance = Instance { checker: self, store, unused, rule: Rule::Propagation };
        let follows = match (instance.conclude(*env, term), outcome) {
            (Err(Stop::Wrong(reason)), _) => return Err(reason),
            (Ok(wanted), Ok(found)) => instance.is(&wanted, &Denotable::Value(found.clone())),
            (Err(Stop::Throws(wanted)), Err(Escape::Exception(found))) => {
                instance.is(&same(wanted), &Denotable::Value(found.clone()))
            }
            (Err(Stop::Fails(fault)), Err(Escape::Exception(found))) => {
                let property = match fault {
                    Fault::DivisionByZero => "DivisionByZero",
                    Fault::Property(_) => "InvalidRecordAccess",
                    Fault::NoMatch => "MatchFailure",
                    _ => "TypeError",
                };
                instance.rule = Rule::Failure(fault);
                let wanted = match language {
                    Language::Repl => Wanted::Record(vec![(property.to_owned(), same(Value::Bool(true)))]),
                    Language::Dpl => Wanted::Int(IBig::ZERO),
                };
                instance.is(&wanted, &Denotable::Value(found.clone()))
            }
            _ => false,
        };
        require(follows, &format!("the result of {index} does not follow"))?;
        require(instance.unused.is_empty(), &format!("{index} has too many premises"))?;
        require(
            rule.as_ref() == Some(&instance.rule),
            &format!("{index} names {rule:?} for {:?}", instance.rule),
        )
    }
}

impl Instance<'_, '_> {
    fn is(&self, wanted: &Wanted, found: &Denotable) -> bool {
        let all = |wanted: &[Wanted], found: &[Denotable]| {
            wanted.len() == found.len()
                && wanted.iter().zip(found).all(|(wanted, found)| self.is(wanted, found))
        };
        let value = match (wanted, found) {
            (Wanted::Same(Denotable::Thunk(wanted)), Denotable::Thunk(found)) => return wanted == found,
            (Wanted::Delayed(term, env), Denotable::Thunk(id)) => {
                return self.store[*id].term == *term && self.store[*id].env == *env;
            }
            (_, Denotable::Thunk(_)) => return false,
            (_, Denotable::Value(value)) => value,
        };
        match (wanted, value) {
            (Wanted::Delayed(term, env), _) => {
                constant(term, *env).is_some_and(|wanted| self.is(&wanted, found))
            }
            (Wanted::Same(Denotable::Value(wanted)), _) => match (wanted, value) {
                (Value::Int(a), Value::Int(b)) => a.value == b.value,
                (Value::Bool(a), Value::Bool(b)) => a == b,
                (Value::Function(a), Value::Function(b)) => a == b,
                (Value::Record(_, a), Value::Record(_, b)) | (Value::Data(_, a), Value::Data(_, b)) => a == b,
                _ => false,
            },
            (Wanted::Int(wanted), Value::Int(found)) => *wanted == found.value,
            (Wanted::Data(id, args), Value::Data(found, parts)) => {
                *id == found.id && all(args, &self.store[*parts])
            }
            (Wanted::Record(fields), Value::Record(shape, parts)) => {
                let last = |property: &str| fields.iter().rfind(|(own, _)| own == property);
                fields.iter().all(|(property, _)| self.field(value, property).is_some())
                    && shape.properties().iter().zip(&self.store[*parts]).all(|(property, found)| {
                        last(property).is_some_and(|(_, wanted)| self.is(wanted, found))
                    })
            }
            (Wanted::Closure(function, env, given), Value::Function(id)) => {
                let found = &self.store[*id];
                Rc::ptr_eq(function, &found.function) && *env == found.env && all(given, &found.given)
            }
            _ => false,
        }
    }

    fn field(&self, record: &Value, property: &str) -> Option<Denotable> {
        let Value::Record(shape, parts) = record else { return None };
        let index = shape.properties().iter().position(|own| **own == *property)?;
        Some(self.store[*parts][index].clone())
    }

    /// What an identifier stands for.
    fn meaning(&self, mut env: Env, term: &Term) -> Result<Option<Denotable>, Stop> {
        match term.form() {
            Form::Local(local) => {
                while let Some(id) = env {
                    if let Some((_, meaning)) =
                        self.store[id].bindings.iter().rfind(|(name, _)| name.name == local.name)
                    {
                        return Ok(Some(meaning.clone()));
                    }
                    env = self.store[id].outer;
                }
                Err(format!("{} is not bound", local.name).into())
            }
            Form::Global(id) => {
                let meaning = &self.checker.evaluation.definitions[&id];
                let defined = Wanted::Delayed(Term::new(&self.checker.program.definition(id).expr), None);
                require(self.is(&defined, meaning), "a name has not the meaning of its definition")?;
                Ok(Some(meaning.clone()))
            }
            _ => Ok(None),
        }
    }

    /// Takes the next premise, which must be about this term in this environment.
    fn premise(&mut self, env: Env, term: &Term) -> Result<Value, Stop> {
        let index = self.unused.pop_front().ok_or("a premise is missing".to_owned())?;
        let premise = &self.checker.evaluation.judgements[index];
        require(premise.env == env && premise.term == *term, &format!("{index} is the wrong premise"))?;
        self.checker.judgement(index)?;
        result(&premise.outcome)
    }

    fn next_env(&self) -> Result<Env, Stop> {
        let index = self.unused.front().ok_or("a premise is missing".to_owned())?;
        Ok(self.checker.evaluation.judgements[*index].env)
    }

    /// The environment of the next premise, which must be `outer` with just these bindings.
    fn extended(&self, outer: Env, names: &[Local], meanings: &[Wanted]) -> Result<Env, Stop> {
        if names.is_empty() {
            return Ok(outer);
        }
        let extension = &self.store[self.next_env()?.ok_or("nothing is bound".to_owned())?];
        let mut bindings = extension.bindings.iter().zip(names.iter().zip(meanings));
        let agree =
            bindings.all(|((name, found), (own, wanted))| name.name == own.name && self.is(wanted, found));
        require(
            agree && extension.outer == outer && extension.bindings.len() == names.len(),
            "wrong bindings",
        )?;
        self.next_env()
    }

    fn recalled(&self, thunk: ThunkId) -> Option<&Outcome> {
        self.checker.remembered.iter().find(|(own, _)| *own == thunk).map(|(_, outcome)| outcome)
    }

    fn force(&mut self, denotable: Denotable) -> Result<Value, Stop> {
        let thunk = match denotable {
            Denotable::Value(value) => return Ok(value),
            Denotable::Thunk(thunk) => thunk,
        };
        if let Some(outcome) = self.recalled(thunk) {
            return result(outcome);
        }
        let index = self.unused.front().copied();
        let value = self.premise(self.store[thunk].env, &self.store[thunk].term);
        if let Some(index) = index.filter(|_| self.checker.strategy != Strategy::Name) {
            self.checker.remembered.push((thunk, self.checker.evaluation.judgements[index].outcome.clone()));
        }
        value
    }

    fn passed(&mut self, env: Env, terms: &[Term]) -> Result<Vec<Wanted>, Stop> {
        let mut pass = |term: &Term| match self.checker.strategy {
            Strategy::Value => self.premise(env, term).map(same),
            _ => Ok(self.meaning(env, term)?.map_or(Wanted::Delayed(term.clone(), env), Wanted::Same)),
        };
        terms.iter().map(&mut pass).collect()
    }

    fn gives(&mut self, rule: Rule, wanted: Wanted) -> Result<Wanted, Stop> {
        self.rule = rule;
        Ok(wanted)
    }

    /// The conclusion has the result of one more premise.
    fn goes_on(&mut self, rule: Rule, env: Env, term: &Term) -> Result<Wanted, Stop> {
        self.rule = rule;
        self.premise(env, term).map(same)
    }

    fn conclude(&mut self, env: Env, term: &Term) -> Result<Wanted, Stop> {
        let truth = |truth| same(Value::Bool(truth));
        if let Some(meaning) = self.meaning(env, term)? {
            self.rule = match meaning {
                Denotable::Value(_) => Rule::Identifier,
                Denotable::Thunk(thunk) if self.recalled(thunk).is_some() => Rule::Remembered,
                Denotable::Thunk(_) => Rule::Thunk,
            };
            return self.force(meaning).map(same);
        }
        match term.form() {
            Form::Local(_) | Form::Global(_) => unreachable!("they have a meaning"),
            Form::Int(_) | Form::Bool(_) | Form::String(..) => {
                self.gives(Rule::Constant, constant(term, env).unwrap())
            }
            Form::Function(_) => self.gives(Rule::Function, constant(term, env).unwrap()),
            Form::Apply(callee, args) => {
                let callee = self.premise(env, &callee)?;
                let args = self.passed(env, &args)?;
                self.application(callee, args)
            }
            Form::Construct(constructor, args) => {
                let args = self.passed(env, &args)?;
                self.gives(Rule::Constructor, Wanted::Data(constructor.id, args))
            }
            Form::Record(properties, fields) => {
                let fields =
                    properties.iter().map(|property| property.to_string()).zip(self.passed(env, &fields)?);
                self.gives(Rule::Record, Wanted::Record(fields.collect()))
            }
            Form::Pair(first, second) => {
                let parts = self.passed(env, &[first, second])?;
                self.gives(Rule::Record, cell(&Spine::Records, parts))
            }
            Form::Let(names, values, body) => {
                let values = self.passed(env, &values)?;
                self.goes_on(Rule::Let, self.extended(env, &names, &values)?, &body)
            }
            Form::Letrec(names, values, body) => {
                let inner = self.next_env()?;
                let values: Vec<Wanted> =
                    values.into_iter().map(|value| Wanted::Delayed(value, inner)).collect();
                self.extended(env, &names, &values)?;
                if self.checker.strategy == Strategy::Value {
                    for (_, meaning) in &self.store[inner.unwrap()].bindings {
                        self.force(meaning.clone())?;
                    }
                }
                self.goes_on(Rule::Letrec, inner, &body)
            }
            Form::If(condition, yes, no) => match self.premise(env, &condition)? {
                Value::Bool(true) => self.goes_on(Rule::IfTrue, env, &yes),
                Value::Bool(false) => self.goes_on(Rule::IfFalse, env, &no),
                _ => Err(Stop::Fails(Fault::Condition)),
            },
            Form::Try(body, caught, handler) => match self.goes_on(Rule::Try, env, &body) {
                Err(Stop::Throws(exception)) => {
                    let inner = self.extended(env, std::slice::from_ref(caught), &[same(exception)])?;
                    self.goes_on(Rule::Catch, inner, &handler)
                }
                other => other,
            },
            Form::Throw(thrown) => {
                let exception = self.premise(env, &thrown)?;
                self.rule = Rule::Throw;
                Err(Stop::Throws(exception))
            }
            Form::Match(subject, arms) => {
                let subject = Denotable::Value(self.premise(env, &subject)?);
                for arm in arms {
                    if let Some(bound) = self.bindings(&arm.pattern, 0, subject.clone())? {
                        return self.goes_on(
                            Rule::Match,
                            self.extended(env, &arm.binds, &bound)?,
                            &Term::new(&arm.body),
                        );
                    }
                }
                Err(Stop::Fails(Fault::NoMatch))
            }
            Form::Infix(left, infix @ (Infix::AndAlso | Infix::OrElse), right) => {
                match self.premise(env, &left)? {
                    Value::Bool(left) if left == (infix == Infix::OrElse) => {
                        self.gives(Rule::Infix(infix), truth(left))
                    }
                    Value::Bool(_) => self.goes_on(Rule::Infix(infix), env, &right),
                    _ => Err(Stop::Fails(Fault::Operand(infix))),
                }
            }
            Form::Infix(left, infix, right) => {
                let (left, right) = (self.premise(env, &left)?, self.premise(env, &right)?);
                let wanted = match (infix, &left, &right) {
                    (Infix::Equal | Infix::Unequal, ..) => {
                        truth(self.are_equal(left, right, infix)? == (infix == Infix::Equal))
                    }
                    (Infix::And, Value::Bool(a), Value::Bool(b)) => truth(a & b),
                    (Infix::Or, Value::Bool(a), Value::Bool(b)) => truth(a | b),
                    (_, Value::Int(a), Value::Int(b)) => on_integers(&a.value, infix, &b.value)?,
                    _ => return Err(Stop::Fails(Fault::Operand(infix))),
                };
                self.gives(Rule::Infix(infix), wanted)
            }
            Form::Prefix(prefix, operand) => {
                let wanted = match (prefix, self.premise(env, &operand)?) {
                    (Prefix::Not, Value::Bool(operand)) => truth(!operand),
                    (Prefix::Minus | Prefix::Tilde, Value::Int(operand)) => {
                        Wanted::Int(IBig::ZERO - &operand.value)
                    }
                    (Prefix::Empty, value) => {
                        truth(self.is(&Wanted::Record(Vec::new()), &Denotable::Value(value)))
                    }
                    _ => return Err(Stop::Fails(Fault::PrefixOperand(prefix))),
                };
                self.gives(Rule::Prefix(prefix), wanted)
            }
            Form::Access(record, property) => {
                let record = self.premise(env, &record)?;
                let field =
                    self.field(&record, property).ok_or(Stop::Fails(Fault::Property(property.clone())))?;
                self.rule = Rule::Access;
                self.force(field).map(same)
            }
            Form::HasProperty(record, property) => {
                let record = self.premise(env, &record)?;
                self.gives(Rule::HasProperty, truth(self.field(&record, property).is_some()))
            }
        }
    }

    fn application(&mut self, callee: Value, args: Vec<Wanted>) -> Result<Wanted, Stop> {
        let Value::Function(id) = callee else { return Err(Stop::Fails(Fault::Callee)) };
        let closure = &self.store[id];
        let function = &closure.function;
        let mut all: Vec<Wanted> = closure.given.iter().cloned().map(Wanted::Same).chain(args).collect();
        if all.len() < function.params.len() {
            return self.gives(Rule::PartialApplication, Wanted::Closure(function.clone(), closure.env, all));
        }
        let further = all.split_off(function.params.len());
        let itself = function.own.iter().map(|_| Wanted::Closure(function.clone(), closure.env, Vec::new()));
        let names: Vec<Local> = function.own.iter().chain(&function.params).cloned().collect();
        let inner = self.extended(closure.env, &names, &itself.chain(all).collect::<Vec<_>>())?;
        self.rule = Rule::Application;
        let value = self.premise(inner, &Term::new(&function.body))?;
        if further.is_empty() { Ok(same(value)) } else { self.application(value, further) }
    }

    /// What a pattern binds, if it fits. `skipped` items of a list pattern have fitted already.
    fn bindings(
        &mut self,
        pattern: &Pattern,
        skipped: usize,
        part: Denotable,
    ) -> Result<Option<Vec<Wanted>>, Stop> {
        let value = match &pattern.kind {
            PatternKind::Any => return Ok(Some(Vec::new())),
            PatternKind::Bind(_) => return Ok(Some(vec![Wanted::Same(part)])),
            PatternKind::List(items, tail, _) if skipped == items.len() => {
                return self.bindings(tail, 0, part);
            }
            _ => self.force(part)?,
        };
        let argument = |constructor: u32, index: usize| match &value {
            Value::Data(found, parts) if found.id == constructor => Some(self.store[*parts][index].clone()),
            _ => None,
        };
        let inner: Vec<(&Pattern, usize, Option<Denotable>)> = match (&pattern.kind, &value) {
            (PatternKind::Int(wanted), Value::Int(found)) if *wanted == found.value => Vec::new(),
            (PatternKind::Bool(wanted), Value::Bool(found)) if wanted == found => Vec::new(),
            (PatternKind::Constructor(wanted, args), Value::Data(found, _)) if wanted.id == found.id => {
                args.iter().enumerate().map(|(index, arg)| (arg, 0, argument(wanted.id, index))).collect()
            }
            (PatternKind::Record(fields), Value::Record(shape, _))
                if fields.is_empty() == shape.properties().is_empty() =>
            {
                fields.iter().map(|(property, field)| (field, 0, self.field(&value, property))).collect()
            }
            (PatternKind::List(items, _, Spine::Records), _) => {
                vec![
                    (&items[skipped], 0, self.field(&value, "First")),
                    (pattern, skipped + 1, self.field(&value, "Second")),
                ]
            }
            (PatternKind::List(items, _, Spine::Data { cons, .. }), _) => {
                vec![(&items[skipped], 0, argument(cons.id, 0)), (pattern, skipped + 1, argument(cons.id, 1))]
            }
            _ => return Ok(None),
        };
        if inner.iter().any(|(_, _, part)| part.is_none()) {
            return Ok(None);
        }
        let mut bound = Vec::new();
        for (pattern, skipped, part) in inner {
            let Some(more) = self.bindings(pattern, skipped, part.unwrap())? else { return Ok(None) };
            bound.extend(more);
        }
        Ok(Some(bound))
    }

    fn are_equal(&mut self, left: Value, right: Value, infix: Infix) -> Result<bool, Stop> {
        let (left, right) = match (left, right) {
            (Value::Function(_), _) | (_, Value::Function(_)) => {
                return Err(Stop::Fails(Fault::Operand(infix)));
            }
            (Value::Record(a, left), Value::Record(b, right)) if a.properties() == b.properties() => {
                (left, right)
            }
            (Value::Data(a, left), Value::Data(b, right)) if a.id == b.id => (left, right),
            (left, right) => return Ok(self.is(&same(left), &Denotable::Value(right))),
        };
        for (left, right) in self.store[left].iter().zip(&self.store[right]) {
            let (left, right) = (self.force(left.clone())?, self.force(right.clone())?);
            if !self.are_equal(left, right, infix)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn result(outcome: &Outcome) -> Result<Value, Stop> {
    match outcome {
        Ok(value) => Ok(value.clone()),
        Err(Escape::Exception(exception)) => Err(Stop::Throws(exception.clone())),
        Err(Escape::Abort(_)) => Err("a premise is unfinished".to_owned().into()),
    }
}

fn cell(spine: &Spine, parts: Vec<Wanted>) -> Wanted {
    match spine {
        Spine::Records => {
            Wanted::Record(["First", "Second"].map(str::to_owned).into_iter().zip(parts).collect())
        }
        Spine::Data { cons, .. } => Wanted::Data(cons.id, parts),
    }
}

/// The value of a term that needs no premise.
fn constant(term: &Term, env: Env) -> Option<Wanted> {
    Some(match term.form() {
        Form::Int(value) => Wanted::Int(value.clone()),
        Form::Bool(value) => same(Value::Bool(value)),
        Form::Function(function) => Wanted::Closure(function.clone(), env, Vec::new()),
        Form::Construct(constructor, args) if args.is_empty() => Wanted::Data(constructor.id, Vec::new()),
        Form::Record(_, fields) if fields.is_empty() => Wanted::Record(Vec::new()),
        Form::String(text, spine) => {
            let end = match spine {
                Spine::Records => Wanted::Record(Vec::new()),
                Spine::Data { nil, .. } => Wanted::Data(nil.id, Vec::new()),
            };
            text.chars().rfold(end, |rest, code| cell(spine, vec![Wanted::Int(u32::from(code).into()), rest]))
        }
        _ => return None,
    })
}

fn on_integers(a: &IBig, infix: Infix, b: &IBig) -> Result<Wanted, Stop> {
    Ok(match infix {
        Infix::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder) if *b == IBig::ZERO => {
            return Err(Stop::Fails(Fault::DivisionByZero));
        }
        Infix::Arithmetic(Arithmetic::Add) => Wanted::Int(a + b),
        Infix::Arithmetic(Arithmetic::Subtract) => Wanted::Int(a - b),
        Infix::Arithmetic(Arithmetic::Multiply) => Wanted::Int(a * b),
        Infix::Arithmetic(Arithmetic::Divide) => Wanted::Int(a / b),
        Infix::Arithmetic(Arithmetic::Remainder) => Wanted::Int(a - a / b * b),
        Infix::Order(Order::Less) => same(Value::Bool(a < b)),
        Infix::Order(Order::Greater) => same(Value::Bool(a > b)),
        Infix::Order(Order::AtMost) => same(Value::Bool(a <= b)),
        Infix::Order(Order::AtLeast) => same(Value::Bool(a >= b)),
        _ => return Err(Stop::Fails(Fault::Operand(infix))),
    })
}
