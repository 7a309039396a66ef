//! Writes down the judgements `Γ ⊢ E : t` that inference passes through, and reads their types
//! when it has ended, so that each is as far solved as it will ever be.

use super::explain::Reason;
use super::infer::{Checked, InferError, Inference, LocalType};
use super::store::Type;
use crate::base::Diagnostic;
use crate::core::{DataId, Declared, Expr, Infix, Kind, Local, Scoping, Term};
use crate::runtime::Abort;
use rustc_hash::FxHashMap;

/// A typing derivation, as far as it got.
pub struct Typing {
    /// In preorder.
    pub judgements: Vec<TypeJudgement>,
    pub extensions: Vec<TypeExtension>,
    /// Why the expression is ill-typed, if it is.
    pub error: Option<Diagnostic>,
}

/// `T` is how a type is held. A `Declared::Param` means one variable throughout a [`Typing`].
pub struct TypeJudgement<T = Declared> {
    /// The index of the judgement that this is a premise of.
    pub parent: Option<usize>,
    /// The index of an extension. `None` is `∅`.
    pub env: Option<usize>,
    pub term: Term,
    /// If the judgement does not hold, the type that its place needs.
    pub own: T,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Holds,
    Fails,
    /// One of its premises fails.
    Unfinished,
}

/// `outer[x1 ← t1]...[xn ← tn]`
pub struct TypeExtension<T = Declared> {
    pub outer: Option<usize>,
    pub assumptions: Vec<Assumption<T>>,
}

pub struct Assumption<T = Declared> {
    pub name: Local,
    /// The variables that a `let` has generalised.
    pub quantified: Vec<T>,
    pub own: T,
}

#[derive(Default)]
pub(super) struct Recorder {
    judgements: Vec<TypeJudgement<Type>>,
    extensions: Vec<TypeExtension<Type>>,
    /// The expressions being checked, innermost last.
    open: Vec<Open>,
    has_failed: bool,
}

struct Open {
    expr: Expr,
    /// Its judgement. In a chain, those of the inner operators come straight after.
    index: usize,
    /// How many of its children have been begun.
    children: usize,
    /// The environment of the last of them.
    child_env: Option<usize>,
}

impl Open {
    /// The judgement of the operator that takes the child with this index, or else the expression's own.
    fn conclusion_of(&self, child: usize) -> usize {
        match &self.expr.kind {
            Kind::Chain(_, links) => self.index + links.len() - child.max(1),
            _ => self.index,
        }
    }

    /// The names that the expression binds around its next child.
    fn binders(&self) -> Vec<&Local> {
        match (&self.expr.kind, self.children) {
            (Kind::Function(function), _) => function.own.iter().chain(&function.params).collect(),
            (Kind::Let(scoping, bindings, _), child)
                if *scoping == Scoping::Recursive || child == bindings.len() =>
            {
                bindings.iter().map(|(name, _)| name).collect()
            }
            (Kind::Try(_, caught, _), 1) => vec![caught],
            (Kind::Match(_, arms), child @ 1..) => arms[child - 1].binds.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The values of a `letrec` have one environment.
    fn repeats_environment(&self) -> bool {
        matches!(&self.expr.kind, Kind::Let(Scoping::Recursive, bindings, _) if (1..bindings.len()).contains(&self.children))
    }
}

impl Inference<'_> {
    /// Infers the type of an expression, and gives the derivation.
    pub fn derive(mut self, expr: &Expr) -> Checked<Typing> {
        self.recorder = Some(Recorder::default());
        let own = self.store.variable();
        let error = match self.check(expr, own, Reason::None) {
            Ok(()) => None,
            Err(InferError::IllTyped(error)) => Some(error),
            Err(aborted) => return Err(aborted),
        };
        let recorder = self.recorder.take().unwrap_or_default();

        let mut numbers = FxHashMap::default();
        let mut solved = |own: Type| {
            self.context.cancellation.poll().map_err(InferError::Aborted)?;
            let own = self.store.export(own, &mut numbers).map_err(|_| Inference::too_large(&expr.span))?;
            self.memory =
                self.memory.checked_sub(own.bytes()).ok_or(InferError::Aborted(Abort::OutOfMemory))?;
            Ok(own)
        };
        let mut typing = Typing { judgements: Vec::new(), extensions: Vec::new(), error };
        for TypeJudgement { parent, env, term, own, status } in recorder.judgements {
            typing.judgements.push(TypeJudgement { parent, env, term, own: solved(own)?, status });
        }
        for extension in recorder.extensions {
            let mut assumptions = Vec::new();
            for Assumption { name, quantified, own } in extension.assumptions {
                let own = solved(own)?;
                let quantified = quantified.into_iter().map(&mut solved).collect::<Checked<_>>()?;
                assumptions.push(Assumption { name, quantified, own });
            }
            typing.extensions.push(TypeExtension { outer: extension.outer, assumptions });
        }
        Ok(typing)
    }

    /// Notes that `expr` is about to be checked against `wanted`.
    pub(super) fn record_start(&mut self, expr: &Expr, wanted: Type) {
        let Some(mut recorder) = self.recorder.take() else { return };
        let mut parent = None;
        let mut env = None;
        if let Some(outer) = recorder.open.last_mut() {
            if !outer.repeats_environment() {
                outer.child_env = recorder.judgements[outer.index].env;
                let assumptions: Vec<_> =
                    outer.binders().into_iter().map(|name| self.assumption(name)).collect();
                if !assumptions.is_empty() {
                    recorder.extensions.push(TypeExtension { outer: outer.child_env, assumptions });
                    outer.child_env = Some(recorder.extensions.len() - 1);
                }
            }
            parent = Some(outer.conclusion_of(outer.children));
            env = outer.child_env;
            outer.children += 1;
        }

        let index = recorder.judgements.len();
        let status = Status::Unfinished;
        recorder.judgements.push(TypeJudgement { parent, env, term: Term::new(expr), own: wanted, status });
        if let Kind::Chain(_, links) = &expr.kind {
            for (outside, (infix, _)) in links.iter().rev().enumerate().skip(1) {
                let data = if matches!(infix, Infix::Arithmetic(_)) { DataId::INT } else { DataId::BOOL };
                let own = self.store.simple(data, &expr.span);
                let parent = Some(index + outside - 1);
                recorder.judgements.push(TypeJudgement {
                    parent,
                    env,
                    term: Term::within(expr, outside),
                    own,
                    status,
                });
            }
        }
        recorder.open.push(Open { expr: expr.clone(), index, children: 0, child_env: None });
        self.recorder = Some(recorder);
    }

    fn assumption(&mut self, name: &Local) -> Assumption<Type> {
        let (own, quantified) = match self.locals[&name.level] {
            LocalType::Monomorphic(own) => (own, Vec::new()),
            LocalType::Generalised(own) => (own, self.generic_variables(own)),
        };
        Assumption { name: name.clone(), quantified, own }
    }

    /// The variables that a use of the type would replace, in order of appearance.
    fn generic_variables(&mut self, own: Type) -> Vec<Type> {
        let mut numbers = FxHashMap::default();
        // A type that is too large is reported when the derivation is read.
        self.store.export(own, &mut numbers).ok();
        let mut variables: Vec<Type> = numbers.keys().copied().collect();
        variables.sort_by_key(|variable| numbers[variable]);
        variables.retain(|variable| self.store.instantiate(*variable).is_ok_and(|copy| copy != *variable));
        variables
    }

    /// Notes how the check of the innermost expression ended.
    pub(super) fn record_end(&mut self, holds: bool) {
        let Some(recorder) = &mut self.recorder else { return };
        let Some(open) = recorder.open.pop() else { return };
        let operators = if let Kind::Chain(_, links) = &open.expr.kind { links.len() } else { 1 };
        // Where the check stopped: at the operator of the child that failed, or else of the next child.
        let stopped = match (holds, open.children) {
            (true, _) | (false, 0) => open.index,
            (false, begun) if recorder.has_failed => open.conclusion_of(begun - 1),
            (false, begun) => open.conclusion_of(begun.min(operators)),
        };
        if holds || open.children > 0 {
            for inner in &mut recorder.judgements[stopped + 1..open.index + operators] {
                inner.status = Status::Holds;
            }
        } else {
            recorder.judgements.truncate(open.index + 1);
        }
        if !recorder.has_failed {
            recorder.judgements[stopped].status = if holds { Status::Holds } else { Status::Fails };
            recorder.has_failed = !holds;
        }
    }
}
