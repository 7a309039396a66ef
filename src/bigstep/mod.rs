//! The big-step interpreter of the notes, which writes down each judgement that it derives.
//!
//! | file | holds |
//! |---|---|
//! | `rules` | the rules: start here |
//! | `domains` | values, environments and thunks |
//! | `structure` | patterns and equality |
//! | `display` | the judgements as a view |
//!
//! This file keeps the record and the limits. A premise is a native call, so the depth is bounded, and
//! the record and the native stack both count against the memory limit.

mod display;
pub mod domains;
#[cfg(test)]
pub mod evaluator;
mod rules;
mod structure;

use crate::base::{Strategy, limits};
use crate::core::{Expr, GlobalId, Term};
use crate::runtime::{Abort, Context, EvalConfig, ExceptionValue, Fault, arithmetic};
use crate::view::derivation::EvaluationRule;
use domains::{Denotable, Env, Escape, Moment, Outcome, Store, Value};
use rustc_hash::FxHashMap;

/// A generous estimate of the native stack from a judgement to its premise, even without optimisation.
const STACK_BYTES_PER_LEVEL: usize = 8 << 10;
/// So many levels for each level of nesting that a program may have take half of the native stack.
const LEVELS_PER_NESTING: usize = 6;
/// The judgements and parts between two polls of the cancellation.
const POLL_INTERVAL: usize = 256;
/// After an allocation or an integer of this size, work may be slow, so it is polled at once.
const POLL_BYTES: usize = 16 << 10;

/// `env ⊩ term ↣ outcome`
pub struct Judgement {
    /// The index of the judgement that this is a premise of.
    pub parent: Option<usize>,
    pub env: Env,
    pub term: Term,
    pub outcome: Outcome,
    /// `None` if the derivation was given up before a rule was chosen.
    pub rule: Option<EvaluationRule>,
    pub concluded: Moment,
}

/// A derivation, as far as it got.
pub struct Evaluation {
    /// In preorder.
    pub judgements: Vec<Judgement>,
    pub store: Store,
    /// What each top-level name that was used stands for.
    pub definitions: FxHashMap<GlobalId, Denotable>,
}

impl Evaluation {
    /// Derives `∅ ⊩ expr ↣ v`.
    pub fn new(context: Context, expr: &Expr, config: EvalConfig) -> Evaluation {
        let mut interpreter = Interpreter::resume(context, config, Evaluation::empty(config));
        // The first judgement holds the outcome.
        interpreter.eval(None, &Term::new(expr)).ok();
        interpreter.suspend()
    }

    fn empty(config: EvalConfig) -> Evaluation {
        let store = Store::new(config.memory / 2);
        Evaluation { judgements: Vec::new(), store, definitions: FxHashMap::default() }
    }

    /// Why the derivation was given up, if it was.
    pub fn abort(&self) -> Option<Abort> {
        if let Err(Escape::Abort(abort)) = self.judgements[0].outcome { Some(abort) } else { None }
    }
}

struct Interpreter<'a> {
    context: Context<'a>,
    strategy: Strategy,
    store: Store,
    definitions: FxHashMap<GlobalId, Denotable>,
    judgements: Vec<Judgement>,
    /// The judgement that is being derived.
    current: Option<usize>,
    levels_left: usize,
    unpolled: usize,
    room_at_poll: usize,
}

impl<'a> Interpreter<'a> {
    fn resume(context: Context<'a>, config: EvalConfig, so_far: Evaluation) -> Interpreter<'a> {
        Interpreter {
            context,
            strategy: config.strategy,
            room_at_poll: so_far.store.room(),
            store: so_far.store,
            definitions: so_far.definitions,
            judgements: so_far.judgements,
            current: None,
            levels_left: (LEVELS_PER_NESTING * limits::nesting())
                .min(config.memory / 2 / STACK_BYTES_PER_LEVEL),
            unpolled: 0,
        }
    }

    fn suspend(self) -> Evaluation {
        Evaluation { judgements: self.judgements, store: self.store, definitions: self.definitions }
    }

    /// Derives `env ⊩ term ↣ v`, as a premise of the current judgement.
    fn eval(&mut self, env: Env, term: &Term) -> Outcome {
        let (parent, index) = (self.current, self.judgements.len());
        self.store.charge(2 * size_of::<Judgement>());
        self.judgements.push(Judgement {
            parent,
            env,
            term: term.clone(),
            outcome: Err(Abort::Interrupted.into()),
            rule: None,
            concluded: Moment::default(),
        });
        self.current = Some(index);
        let outcome = self.one_level_deeper(env, term);
        self.current = parent;
        if matches!(&outcome, Ok(Value::Int(number)) if arithmetic::size(&number.value) >= POLL_BYTES) {
            self.unpolled = POLL_INTERVAL;
        }

        let judgement = &mut self.judgements[index];
        if judgement.rule.is_none() && matches!(outcome, Err(Escape::Exception(_))) {
            judgement.rule = Some(EvaluationRule::Propagation);
        }
        judgement.outcome = outcome.clone();
        judgement.concluded = self.store.now();
        outcome
    }

    fn one_level_deeper(&mut self, env: Env, term: &Term) -> Outcome {
        self.check_limits()?;
        self.levels_left = self.levels_left.checked_sub(1).ok_or(Abort::TooDeep)?;
        let outcome = self.apply_rule(env, term);
        self.levels_left += 1;
        outcome
    }

    fn check_limits(&mut self) -> Result<(), Abort> {
        let room = self.store.room();
        self.unpolled += 1;
        if self.unpolled >= POLL_INTERVAL || self.room_at_poll - room >= POLL_BYTES {
            self.unpolled = 0;
            self.room_at_poll = room;
            self.context.cancellation.poll()?;
        }
        if room == 0 { Err(Abort::OutOfMemory) } else { Ok(()) }
    }

    /// Names the rule of the current judgement.
    fn by(&mut self, rule: EvaluationRule) -> &mut Self {
        if let Some(index) = self.current {
            self.judgements[index].rule = Some(rule);
        }
        self
    }

    fn boolean(&self, truth: bool) -> Outcome {
        Ok(Value::Bool(truth))
    }

    fn throw(&self, exception: Value) -> Outcome {
        Err(Escape::Exception(exception))
    }

    /// Concludes with the language's own exception for a fault (10.5.2, 11.5.1).
    fn fail(&mut self, fault: Fault) -> Outcome {
        let exception = match fault.exception(self.context.program.language) {
            ExceptionValue::Record { property } => {
                self.store.record(&[property], vec![Denotable::Value(Value::Bool(true))])
            }
            ExceptionValue::Zero => self.store.int(0.into()),
            ExceptionValue::Operand => unreachable!("`throw` has a rule of its own"),
        };
        self.by(EvaluationRule::Failure(fault)).throw(exception)
    }

    /// What a top-level name stands for. Under every strategy, it is evaluated when it is first used.
    fn definition(&mut self, id: GlobalId) -> Result<Denotable, Abort> {
        if let Some(meaning) = self.definitions.get(&id) {
            return Ok(meaning.clone());
        }
        let meaning = self.store.delay(&Term::new(&self.context.program.definition(id).expr), None)?;
        self.definitions.insert(id, meaning.clone());
        Ok(meaning)
    }
}
