//! The interpreter of the notes: `Δ ⊩ E ↣ v`, with an arm for each rule.
//!
//! Sections 10.x are rePL's notes, and 11.x are dPL's. A rule with no section is simPL's, which both
//! languages inherit, or belongs to an extension.
//!
//! - `self.eval(env, term)` is a premise.
//! - `self.by(rule)` names the rule that concludes the judgement.
//! - `?` is all the rules that pass an exception on (10.5.2, 11.5.1).

use super::Interpreter;
use super::domains::{Closure, Denotable, Env, Escape, Outcome, ThunkId, Value};
use crate::base::Strategy::{Name as ByName, Value as ByValue};
use crate::core::{Form, Infix, Prefix, Term};
use crate::runtime::arithmetic::{self, Undefined};
use crate::runtime::{Abort, Fault};
use crate::view::derivation::EvaluationRule as Rule;

impl Interpreter<'_> {
    pub(super) fn apply_rule(&mut self, env: Env, term: &Term) -> Outcome {
        match term.form() {
            // Constants. A string abbreviates the list of its codes (10.3, 11.3).
            Form::Int(number) => Ok(self.by(Rule::Constant).store.int(number.clone())),
            Form::Bool(truth) => self.by(Rule::Constant).boolean(truth),
            Form::String(text, spine) => Ok(self.by(Rule::Constant).store.string(text, spine)?),

            // Identifiers (10.6.2, 11.6.2).
            Form::Local(name) => self.identifier(self.store.lookup(env, name)),
            Form::Global(id) => {
                let meaning = self.definition(id)?;
                self.identifier(meaning)
            }

            // Function definition: the function keeps the environment of its creation.
            Form::Function(function) => Ok(self.by(Rule::Function).store.closure(function, env)),

            // Application (10.6, 11.6).
            Form::Apply(callee, args) => {
                let function = self.eval(env, &callee)?;
                let args = self.pass_all(env, &args)?;
                self.apply(function, args)
            }

            // Let, as the application that it abbreviates (10.6.2, 11.6.2).
            Form::Let(names, values, body) => {
                let values = self.pass_all(env, &values)?;
                let inner = self.store.extend(env, &names, values);
                self.by(Rule::Let).eval(inner, &body)
            }

            // Letrec: each name is bound in the environment that has them all.
            Form::Letrec(names, values, body) => {
                let inner = self.store.extend_recursively(env, &names, &values);
                if self.strategy == ByValue {
                    for name in &names {
                        self.force(self.store.lookup(inner, name))?;
                    }
                }
                self.by(Rule::Letrec).eval(inner, &body)
            }

            // Conditional.
            Form::If(condition, yes, no) => match self.eval(env, &condition)? {
                Value::Bool(true) => self.by(Rule::IfTrue).eval(env, &yes),
                Value::Bool(false) => self.by(Rule::IfFalse).eval(env, &no),
                _ => self.fail(Fault::Condition),
            },

            // `&&` and `||`, as the conditionals that they abbreviate.
            Form::Infix(left, infix @ (Infix::AndAlso | Infix::OrElse), right) => {
                match (self.eval(env, &left)?, infix) {
                    (Value::Bool(false), Infix::AndAlso) => self.by(Rule::Infix(infix)).boolean(false),
                    (Value::Bool(true), Infix::OrElse) => self.by(Rule::Infix(infix)).boolean(true),
                    (Value::Bool(_), _) => self.by(Rule::Infix(infix)).eval(env, &right),
                    _ => self.fail(Fault::Operand(infix)),
                }
            }

            // Binary operators (10.5.2).
            Form::Infix(left, infix, right) => {
                let left = self.eval(env, &left)?;
                let right = self.eval(env, &right)?;
                self.binary(left, infix, right)
            }

            // Unary operators, with `empty` (10.5.1).
            Form::Prefix(prefix, operand) => match (prefix, self.eval(env, &operand)?) {
                (Prefix::Not, Value::Bool(truth)) => self.by(Rule::Prefix(prefix)).boolean(!truth),
                (Prefix::Minus | Prefix::Tilde, Value::Int(number)) => {
                    Ok(self.by(Rule::Prefix(prefix)).store.int(-&number.value))
                }
                (Prefix::Empty, value) => self.by(Rule::Prefix(prefix)).boolean(value.is_empty_record()),
                _ => self.fail(Fault::PrefixOperand(prefix)),
            },

            // Record construction (10.5.1).
            Form::Record(properties, fields) => {
                let fields = self.pass_all(env, &fields)?;
                Ok(self.by(Rule::Record).store.record(&properties, fields))
            }

            // `::` abbreviates a record of `First` and `Second` (10.2).
            Form::Pair(first, second) => {
                let fields = self.pass_all(env, &[first, second])?;
                Ok(self.by(Rule::Record).store.pair(fields))
            }

            // Record access (10.5.1), and invalid record access (10.5.2).
            Form::Access(record, property) => {
                let record = self.eval(env, &record)?;
                match self.store.field(&record, property) {
                    Some(field) => self.by(Rule::Access).force(field),
                    None => self.fail(Fault::Property(property.clone())),
                }
            }

            // Hasproperty (10.5.1).
            Form::HasProperty(record, property) => {
                let record = self.eval(env, &record)?;
                let field = self.store.field(&record, property);
                self.by(Rule::HasProperty).boolean(field.is_some())
            }

            // Data construction (11.5.1).
            Form::Construct(constructor, args) => {
                let args = self.pass_all(env, &args)?;
                Ok(self.by(Rule::Constructor).store.data(constructor, args))
            }

            // Pattern matching (11.5.1): the first arm that fits, or an exception.
            Form::Match(subject, arms) => {
                let subject = self.eval(env, &subject)?;
                for arm in arms {
                    if let Some(parts) = self.fit(&arm.pattern, &subject)? {
                        let inner = self.store.extend(env, &arm.binds, parts);
                        return self.by(Rule::Match).eval(inner, &Term::new(&arm.body));
                    }
                }
                self.fail(Fault::NoMatch)
            }

            // Throw (10.5.2).
            Form::Throw(thrown) => {
                let exception = self.eval(env, &thrown)?;
                self.by(Rule::Throw).throw(exception)
            }

            // Try and catch (10.4).
            Form::Try(body, caught, handler) => match self.by(Rule::Try).eval(env, &body) {
                Err(Escape::Exception(exception)) => {
                    let inner = self.store.extend(env, [caught], vec![Denotable::Value(exception)]);
                    self.by(Rule::Catch).eval(inner, &handler)
                }
                outcome => outcome,
            },
        }
    }

    /// What is passed for an argument, a binding or a field.
    fn pass(&mut self, env: Env, term: &Term) -> Result<Denotable, Escape> {
        // Pass-by-value (10.6.1, 11.6.1).
        if self.strategy == ByValue {
            return Ok(Denotable::Value(self.eval(env, term)?));
        }
        // Pass-by-name and pass-by-need: the thunk `(E, Δ)` (10.6.2, 11.6.2). A name needs no second one.
        Ok(match term.form() {
            Form::Local(name) => self.store.lookup(env, name),
            Form::Global(id) => self.definition(id)?,
            _ => self.store.delay(term, env)?,
        })
    }

    fn pass_all(&mut self, env: Env, terms: &[Term]) -> Result<Vec<Denotable>, Escape> {
        terms.iter().map(|term| self.pass(env, term)).collect()
    }

    fn identifier(&mut self, meaning: Denotable) -> Outcome {
        let rule = match meaning {
            // `Δ(x)` is not a thunk (10.6.2, 11.6.2).
            Denotable::Value(_) => Rule::Identifier,
            // `Δ(x)` is a thunk whose result is remembered (10.6.3, 11.6.3).
            Denotable::Thunk(thunk) if self.store.remembered(thunk).is_some() => Rule::Remembered,
            // `Δ(x)` is a thunk `(E, Δ')` (10.6.2, 11.6.2).
            Denotable::Thunk(_) => Rule::Thunk,
        };
        self.by(rule).force(meaning)
    }

    /// The value that a denotable value stands for.
    pub(super) fn force(&mut self, denotable: Denotable) -> Outcome {
        match denotable {
            Denotable::Value(value) => Ok(value),
            Denotable::Thunk(thunk) => self.store.remembered(thunk).unwrap_or_else(|| self.run(thunk)),
        }
    }

    /// The premise `Δ' ⊩ E ↣ v` of a thunk `(E, Δ')`.
    fn run(&mut self, thunk: ThunkId) -> Outcome {
        let (term, env) = self.store.enter(thunk)?;
        let outcome = self.eval(env, &term);
        self.store.leave(thunk);
        // Pass-by-need differs from pass-by-name in this alone (10.6.3, 11.6.3).
        if self.strategy != ByName {
            self.store.remember(thunk, &outcome);
        }
        outcome
    }

    /// `f(d1, ..., dn)`. Functions are curried, so there may be too few arguments, or too many.
    fn apply(&mut self, mut callee: Value, args: Vec<Denotable>) -> Outcome {
        let mut args = args.into_iter();
        while args.len() > 0 {
            let Value::Function(id) = callee else { return self.fail(Fault::Callee) };
            let Closure { function, env, mut given, original } = self.store[id].clone();
            given.extend(args.by_ref().take(function.params.len() - given.len()));
            if given.len() < function.params.len() {
                return Ok(self.by(Rule::PartialApplication).store.partial(id, given));
            }
            // A `recfun` also binds its own name, to itself.
            if function.own.is_some() {
                given.insert(0, Denotable::Value(Value::Function(original)));
            }
            let inner = self.store.extend(env, function.own.iter().chain(&function.params), given);
            callee = self.by(Rule::Application).eval(inner, &Term::new(&function.body))?;
        }
        Ok(callee)
    }

    fn binary(&mut self, left: Value, infix: Infix, right: Value) -> Outcome {
        let rule = Rule::Infix(infix);
        match (left, infix, right) {
            // Arithmetic, and division by zero (10.5.2).
            (Value::Int(a), Infix::Arithmetic(operator), Value::Int(b)) => {
                match arithmetic::calculate(operator, &a.value, &b.value) {
                    Ok(number) => Ok(self.by(rule).store.int(number)),
                    Err(Undefined::DivisionByZero) => self.fail(Fault::DivisionByZero),
                    Err(Undefined::TooLarge) => Err(Abort::IntegerTooLarge.into()),
                }
            }
            // Comparison.
            (Value::Int(a), Infix::Order(order), Value::Int(b)) => {
                self.by(rule).boolean(arithmetic::holds(order, a.value.cmp(&b.value)))
            }
            // Conjunction and disjunction.
            (Value::Bool(a), Infix::And, Value::Bool(b)) => self.by(rule).boolean(a && b),
            (Value::Bool(a), Infix::Or, Value::Bool(b)) => self.by(rule).boolean(a || b),
            // Equality, of anything but functions.
            (a, Infix::Equal | Infix::Unequal, b) => match self.equal(a, b)? {
                Some(equal) => self.by(rule).boolean(equal == (infix == Infix::Equal)),
                None => self.fail(Fault::Operand(infix)),
            },
            _ => self.fail(Fault::Operand(infix)),
        }
    }
}
