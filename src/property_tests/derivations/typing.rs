//! Checks one judgement of `Γ ⊢ E : t` at a time. It unifies nothing: types are compared as they are written.

use super::{Verdict, premises_of, require};
use crate::core::{
    Constructor, DataId, Declared, Form, Infix, Local, Naming, Pattern, PatternKind, Prefix, Spine, Term,
};
use crate::toplevel::Definitions;
use crate::types::{Status, TypeJudgement, Typing};
use rustc_hash::FxHashMap;

const INT: Declared = Declared::Data(DataId::INT, Vec::new());
const BOOL: Declared = Declared::Data(DataId::BOOL, Vec::new());

type Env = Option<usize>;

pub fn check(typing: &Typing, definitions: &Definitions) -> Verdict {
    let premises = premises_of(typing.judgements.iter().map(|judgement| judgement.parent));
    for (index, judgement) in typing.judgements.iter().enumerate() {
        let premises: Vec<&TypeJudgement> =
            premises[index].iter().map(|premise| &typing.judgements[*premise]).collect();
        let all_hold = premises.iter().all(|premise| premise.status == Status::Holds);
        require(
            all_hold == (judgement.status != Status::Unfinished),
            &format!("{index} has the wrong status"),
        )?;
        let mut instance = Instance { typing, definitions, premises: premises.into_iter() };
        let verdict = instance
            .conclude(judgement)
            .and_then(|()| require(instance.premises.len() == 0, "too many premises"));
        match judgement.status {
            Status::Holds => verdict.map_err(|reason| format!("{index}: {reason}"))?,
            Status::Fails => require(verdict.is_err(), &format!("{index} is said to fail, but holds"))?,
            Status::Unfinished => {}
        }
    }
    Ok(())
}

fn arrow(params: &[Declared], result: &Declared) -> Declared {
    match result {
        _ if params.is_empty() => result.clone(),
        Declared::Function(more, last) => Declared::Function([params, more].concat(), last.clone()),
        _ => Declared::Function(params.to_vec(), Box::new(result.clone())),
    }
}

/// The parameter and the result of a function type.
fn split(own: &Declared) -> Option<(Declared, Declared)> {
    let Declared::Function(params, result) = own else { return None };
    Some((params[0].clone(), arrow(&params[1..], result)))
}

/// Whether `found` is `scheme` with types in place of its quantified variables.
fn is_instance(
    scheme: &Declared,
    found: &Declared,
    is_quantified: &dyn Fn(&Declared) -> bool,
    chosen: &mut FxHashMap<usize, Declared>,
) -> bool {
    match (scheme, found) {
        (Declared::Param(number), _) if is_quantified(scheme) => {
            chosen.entry(*number).or_insert(found.clone()) == found
        }
        (Declared::Data(a, left), Declared::Data(b, right)) => {
            a == b
                && left.iter().zip(right).all(|(left, right)| is_instance(left, right, is_quantified, chosen))
        }
        _ => match (split(scheme), split(found)) {
            (Some(left), Some(right)) => {
                is_instance(&left.0, &right.0, is_quantified, chosen)
                    && is_instance(&left.1, &right.1, is_quantified, chosen)
            }
            _ => scheme == found,
        },
    }
}

fn is_instance_of_closed(scheme: &Declared, found: &Declared) -> bool {
    is_instance(scheme, found, &|_| true, &mut FxHashMap::default())
}

fn occurs(variable: &Declared, own: &Declared) -> bool {
    match own {
        Declared::Data(_, args) => args.iter().any(|arg| occurs(variable, arg)),
        Declared::Function(params, result) => {
            params.iter().any(|param| occurs(variable, param)) || occurs(variable, result)
        }
        _ => own == variable,
    }
}

fn substitute(own: &Declared, args: &[Declared]) -> Declared {
    let all = |parts: &[Declared]| parts.iter().map(|part| substitute(part, args)).collect::<Vec<_>>();
    match own {
        Declared::Param(index) => args[*index].clone(),
        Declared::Data(data, parts) => Declared::Data(*data, all(parts)),
        Declared::Function(params, result) => arrow(&all(params), &substitute(result, args)),
        Declared::Unchecked => Declared::Unchecked,
    }
}

/// The `t1 ... tn` of `C t1 ... tn ∈ t` (11.4).
fn fields(constructor: &Constructor, own: &Declared) -> Verdict<Vec<Declared>> {
    match own {
        Declared::Data(data, args) if *data == constructor.data => {
            Ok(constructor.fields.iter().map(|field| substitute(field, args)).collect())
        }
        _ => Err(format!("{} is of another type", constructor.name)),
    }
}

/// `(P : t) ⟹ [x1:t1, ...]` (11.4).
fn pattern_types(pattern: &Pattern, own: &Declared, bound: &mut Vec<Declared>) -> Verdict {
    match &pattern.kind {
        PatternKind::Any => {}
        PatternKind::Bind(_) => bound.push(own.clone()),
        PatternKind::Int(_) => require(*own == INT, "a pattern is no int")?,
        PatternKind::Bool(_) => require(*own == BOOL, "a pattern is no bool")?,
        PatternKind::Constructor(constructor, args) => {
            for (arg, field) in args.iter().zip(fields(constructor, own)?) {
                pattern_types(arg, &field, bound)?;
            }
        }
        PatternKind::List(items, _, Spine::Data { cons, .. }) => {
            for item in items {
                pattern_types(item, &fields(cons, own)?[0], bound)?;
            }
        }
        PatternKind::Record(_) | PatternKind::List(..) => return Err("a record".to_owned()),
    }
    Ok(())
}

struct Instance<'a> {
    typing: &'a Typing,
    definitions: &'a Definitions,
    premises: std::vec::IntoIter<&'a TypeJudgement>,
}

impl Instance<'_> {
    /// The type in the next premise, which must be about this term in this environment.
    fn premise(&mut self, env: Env, term: &Term) -> Verdict<Declared> {
        let premise = self.premises.next().ok_or("a premise is missing")?;
        require(premise.env == env && premise.term == *term, "the wrong premise")?;
        Ok(premise.own.clone())
    }

    fn premise_of_type(&mut self, env: Env, term: &Term, wanted: &Declared) -> Verdict {
        require(self.premise(env, term)? == *wanted, "a premise has the wrong type")
    }

    fn next_env(&self) -> Verdict<Env> {
        Ok(self.premises.as_slice().first().ok_or("a premise is missing")?.env)
    }

    /// The environment of the next premise, which must be `outer` with just these assumptions.
    fn extended(
        &self,
        outer: Env,
        names: &[Local],
        types: &[Declared],
        may_generalise: bool,
    ) -> Verdict<Env> {
        if names.is_empty() {
            return Ok(outer);
        }
        let extension = &self.typing.extensions[self.next_env()?.ok_or("nothing is assumed")?];
        require(
            extension.outer == outer && extension.assumptions.len() == names.len(),
            "the wrong extension",
        )?;
        for (assumption, (name, own)) in extension.assumptions.iter().zip(names.iter().zip(types)) {
            require(assumption.name.name == name.name && assumption.own == *own, "the wrong assumption")?;
            for variable in &assumption.quantified {
                require(
                    may_generalise && !self.is_free(variable, outer),
                    "a variable may not be generalised",
                )?;
            }
        }
        self.next_env()
    }

    fn assumptions(&self, env: Env) -> impl Iterator<Item = &crate::types::Assumption> {
        let extensions = std::iter::successors(env, |index| self.typing.extensions[*index].outer);
        extensions.flat_map(|index| &self.typing.extensions[index].assumptions)
    }

    fn is_free(&self, variable: &Declared, env: Env) -> bool {
        self.assumptions(env).any(|each| occurs(variable, &each.own) && !each.quantified.contains(variable))
    }

    fn conclude(&mut self, judgement: &TypeJudgement) -> Verdict {
        let TypeJudgement { env, term, own, .. } = judgement;
        let env = *env;
        let is = |wanted: &Declared| require(own == wanted, "the conclusion has the wrong type");
        match term.form() {
            Form::Int(_) => is(&INT),
            Form::Bool(_) => is(&BOOL),
            Form::String(text, Spine::Data { cons, .. }) => {
                require(fields(cons, own)?[0] == INT || text.is_empty(), "no string")
            }
            Form::Local(local) => {
                let assumed = self
                    .assumptions(env)
                    .find(|each| each.name.name == local.name)
                    .ok_or("an unbound name")?;
                let is_quantified = |variable: &Declared| assumed.quantified.contains(variable);
                require(
                    is_instance(&assumed.own, own, &is_quantified, &mut FxHashMap::default()),
                    "no instance",
                )
            }
            Form::Global(id) => {
                require(is_instance_of_closed(&self.definitions.scheme(id).unwrap(), own), "no instance")
            }
            Form::Function(function) => {
                let mut types: Vec<Declared> = function.own.iter().map(|_| own.clone()).collect();
                let mut result = own.clone();
                for _ in &function.params {
                    let (param, rest) = split(&result).ok_or("too few parameters")?;
                    types.push(param);
                    result = rest;
                }
                if let Naming::Constructor(constructor) = &function.naming {
                    return require(fields(constructor, &result)? == types, "the wrong fields");
                }
                let names: Vec<Local> = function.own.iter().chain(&function.params).cloned().collect();
                self.premise_of_type(
                    self.extended(env, &names, &types, false)?,
                    &Term::new(&function.body),
                    &result,
                )
            }
            Form::Apply(callee, args) => {
                let callee = self.premise(env, &callee)?;
                let args: Vec<Declared> =
                    args.iter().map(|arg| self.premise(env, arg)).collect::<Verdict<_>>()?;
                require(callee == arrow(&args, own), "the callee has the wrong type")
            }
            Form::Construct(constructor, args) => {
                let fields = fields(constructor, own)?;
                let Some(items) = term.listed() else {
                    return args
                        .iter()
                        .zip(&fields)
                        .try_for_each(|(arg, field)| self.premise_of_type(env, arg, field));
                };
                items.iter().try_for_each(|item| self.premise_of_type(env, &Term::new(item), &fields[0]))?;
                self.premise_of_type(env, &Term::new(term.expr.child(items.len()).unwrap()), own)
            }
            Form::Let(names, values, body) => {
                let types: Vec<Declared> =
                    values.iter().map(|value| self.premise(env, value)).collect::<Verdict<_>>()?;
                self.premise_of_type(self.extended(env, &names, &types, true)?, &body, own)
            }
            Form::Letrec(names, values, body) => {
                let types: Vec<Declared> =
                    self.premises.as_slice().iter().map(|premise| premise.own.clone()).collect();
                let inner = self.extended(env, &names, &types, false)?;
                values.iter().try_for_each(|value| self.premise(inner, value).map(drop))?;
                self.premise_of_type(self.extended(env, &names, &types, true)?, &body, own)
            }
            Form::If(condition, yes, no) => {
                self.premise_of_type(env, &condition, &BOOL)?;
                self.premise_of_type(env, &yes, own)?;
                self.premise_of_type(env, &no, own)
            }
            Form::Try(body, caught, handler) => {
                self.premise_of_type(env, &body, own)?;
                self.premise_of_type(
                    self.extended(env, std::slice::from_ref(caught), &[INT], false)?,
                    &handler,
                    own,
                )
            }
            Form::Throw(thrown) => self.premise_of_type(env, &thrown, &INT),
            Form::Match(subject, arms) => {
                let subject = self.premise(env, &subject)?;
                for arm in arms {
                    let mut types = Vec::new();
                    pattern_types(&arm.pattern, &subject, &mut types)?;
                    self.premise_of_type(
                        self.extended(env, &arm.binds, &types, false)?,
                        &Term::new(&arm.body),
                        own,
                    )?;
                }
                Ok(())
            }
            Form::Infix(left, infix, right) => {
                let left = self.premise(env, &left)?;
                self.premise_of_type(env, &right, &left)?;
                match infix {
                    Infix::Arithmetic(_) => require(left == INT, "no int").and(is(&INT)),
                    Infix::Order(_) => require(left == INT, "no int").and(is(&BOOL)),
                    Infix::Equal | Infix::Unequal => is(&BOOL),
                    _ => require(left == BOOL, "no bool").and(is(&BOOL)),
                }
            }
            Form::Prefix(prefix, operand) => {
                self.premise_of_type(env, &operand, own)?;
                is(&if prefix == Prefix::Not { BOOL } else { INT })
            }
            _ => Err("a record".to_owned()),
        }
    }
}
