//! The typing rules. Each expression is checked against the type that its place wants, which puts
//! an error on the smallest expression that is wrong.

use super::Schemes;
use super::explain::Reason;
use super::record::Recorder;
use super::store::{Store, Type, UnifyError};
use crate::base::{Diagnostic, Span};
use crate::core::*;
use crate::runtime::{Abort, Context};
use rustc_hash::FxHashMap;

pub enum InferError {
    IllTyped(Diagnostic),
    Aborted(Abort),
}

pub type Checked<T = ()> = Result<T, InferError>;

const LIST_RULE: Reason = Reason::Rule("a list in square brackets is made of the `Cons` and `Nil` in scope");

#[derive(Clone, Copy)]
pub(super) enum LocalType {
    Monomorphic(Type),
    /// Generalised by a `let`, and instantiated at each use.
    Generalised(Type),
}

/// Infers the types of one item.
pub struct Inference<'a> {
    pub(super) context: Context<'a>,
    pub(super) store: Store,
    pub(super) schemes: &'a Schemes,
    /// The earlier definitions that the item has named so far.
    pub(super) used: Vec<GlobalId>,
    pub(super) memory: usize,
    pub(super) locals: FxHashMap<Level, LocalType>,
    /// The definitions of a top-level `letrec`, while they are inferred.
    siblings: FxHashMap<GlobalId, Type>,
    checked: usize,
    /// Set while a derivation is asked for.
    pub(super) recorder: Option<Recorder>,
}

impl<'a> Inference<'a> {
    pub fn new(context: Context<'a>, schemes: &'a Schemes, memory: usize) -> Inference<'a> {
        Inference {
            context,
            store: Store::default(),
            schemes,
            used: Vec::new(),
            memory,
            locals: FxHashMap::default(),
            siblings: FxHashMap::default(),
            checked: 0,
            recorder: None,
        }
    }

    /// The principal types of the program's next definitions.
    pub fn definitions(mut self, values: &[Expr]) -> Checked<Vec<Declared>> {
        let types: Vec<Type> = values.iter().map(|_| self.store.variable()).collect();
        for (index, own) in types.iter().enumerate() {
            self.siblings.insert(self.context.program.upcoming(index), *own);
        }
        for (value, own) in values.iter().zip(&types) {
            self.check(value, *own, Reason::None)?;
        }
        let mut schemes = Vec::new();
        for (value, own) in values.iter().zip(types) {
            self.context.cancellation.poll().map_err(InferError::Aborted)?;
            let scheme = self
                .store
                .export(own, &mut FxHashMap::default())
                .map_err(|_| Inference::too_large(&value.span))?;
            self.memory =
                self.memory.checked_sub(2 * scheme.bytes()).ok_or(InferError::Aborted(Abort::OutOfMemory))?;
            schemes.push(scheme);
        }
        Ok(schemes)
    }

    fn expect(&mut self, wanted: Type, found: Type, place: &Span, reason: Reason) -> Checked {
        self.store.unify(wanted, found).map_err(|error| self.explain(error, wanted, found, place, reason))
    }

    fn infer(&mut self, expr: &Expr) -> Checked<Type> {
        let own = self.store.variable();
        self.check(expr, own, Reason::None)?;
        Ok(own)
    }

    fn check_simple(&mut self, expr: &Expr, data: DataId, reason: Reason) -> Checked {
        let wanted = self.store.simple(data, &expr.span);
        self.check(expr, wanted, reason)
    }

    pub(super) fn check<'w>(&mut self, expr: &'w Expr, wanted: Type, reason: Reason<'w>) -> Checked {
        self.record_start(expr, wanted);
        let checked = self.apply_rule(expr, wanted, reason);
        self.record_end(checked.is_ok());
        checked
    }

    fn apply_rule<'w>(&mut self, expr: &'w Expr, mut wanted: Type, mut reason: Reason<'w>) -> Checked {
        self.checked += 1;
        if self.checked.is_multiple_of(16) {
            self.context.cancellation.poll().map_err(InferError::Aborted)?;
        }
        if self.store.bytes() > self.memory {
            return Err(InferError::Aborted(Abort::OutOfMemory));
        }
        for (declared, span) in &expr.annotations {
            let annotated = self.store.import(declared, &mut Vec::new(), span);
            self.expect(wanted, annotated, span, reason)?;
            wanted = annotated;
            reason = Reason::Annotation(span);
        }
        let span = &expr.span;
        let found = match &expr.kind {
            Kind::Int(_) => self.store.simple(DataId::INT, span),
            Kind::Bool(_) => self.store.simple(DataId::BOOL, span),
            Kind::String(text, Spine::Data { cons, nil }) => self.string(text, cons, nil, span)?,
            Kind::List(items, tail, Spine::Data { cons, .. }) => self.list(items, tail, cons, span)?,
            Kind::Local(_) | Kind::Global(_) => self.name(expr)?,
            Kind::Function(function) => match &function.naming {
                Naming::Constructor(constructor) => self.constructor_function(constructor, span),
                _ => return self.function(function, span, wanted, reason),
            },
            Kind::Apply(callee, args) => {
                let function = self.infer(callee)?;
                self.application(expr, &callee.span, function, args)?
            }
            Kind::Construct(constructor, args) => {
                let name = if args.is_empty() { span.clone() } else { Inference::constructor_span(expr) };
                let function = self.constructor_function(constructor, &name);
                self.application(expr, &name, function, args)?
            }
            Kind::Let(scoping, bindings, body) => {
                self.bind(*scoping, bindings)?;
                return self.check(body, wanted, reason);
            }
            Kind::If([condition, yes, no]) => {
                self.check_simple(
                    condition,
                    DataId::BOOL,
                    Reason::Rule("the condition of an `if` must be a `bool`"),
                )?;
                let later = self.first_branch(yes, wanted, reason, "both branches of an `if`")?;
                return self.check(no, wanted, later);
            }
            Kind::Try(body, caught, handler) => {
                let later = self.first_branch(body, wanted, reason, "the body and the handler of a `try`")?;
                let exception = self.store.simple(DataId::INT, span);
                self.locals.insert(caught.level, LocalType::Monomorphic(exception));
                return self.check(handler, wanted, later);
            }
            Kind::Throw(thrown) => {
                return self.check_simple(thrown, DataId::INT, Reason::Thrown);
            }
            Kind::Match(subject, arms) => return self.matching(subject, arms, wanted, reason),
            Kind::Chain(first, links) => self.chain(expr, first, links)?,
            Kind::Prefix(prefix, operand) => {
                let data = if *prefix == Prefix::Not { DataId::BOOL } else { DataId::INT };
                self.check_simple(operand, data, Reason::Operand(prefix.symbol()))?;
                self.store.simple(data, span)
            }
            Kind::String(..) | Kind::Record(..) | Kind::List(..) | Kind::Select(..) => {
                unreachable!("dPL has no records")
            }
        };
        self.expect(wanted, found, span, reason)
    }

    /// Checks a branch, and gives the reason to report if a later branch has another type.
    fn first_branch<'w>(
        &mut self,
        branch: &'w Expr,
        wanted: Type,
        reason: Reason<'w>,
        all: &'static str,
    ) -> Checked<Reason<'w>> {
        self.check(branch, wanted, reason)?;
        let decided_here = matches!(reason, Reason::None) && !self.store.is_variable(wanted);
        Ok(if decided_here { Reason::Branch(&branch.span, all) } else { reason })
    }

    pub(super) fn name(&mut self, name: &Expr) -> Checked<Type> {
        match &name.kind {
            Kind::Local(local) => match self.locals[&local.level] {
                LocalType::Generalised(scheme) => {
                    self.store.instantiate(scheme).map_err(|_| Inference::too_large(&name.span))
                }
                LocalType::Monomorphic(own) => Ok(own),
            },
            Kind::Global(id) => Ok(match self.siblings.get(id) {
                Some(own) => *own,
                None => {
                    self.used.push(*id);
                    let scheme =
                        self.schemes.get(self.context.program, *id).expect("a definition has a type");
                    self.store.import(&scheme, &mut Vec::new(), &name.span)
                }
            }),
            _ => unreachable!("the expression is a name"),
        }
    }

    /// The types of a constructor's arguments, and of its result.
    fn constructor(&mut self, constructor: &Constructor, origin: &Span) -> (Vec<Type>, Type) {
        let params = (0..self.context.program.data(constructor.data).params).map(Declared::Param).collect();
        let mut variables = Vec::new();
        let result = self.store.import(&Declared::Data(constructor.data, params), &mut variables, origin);
        (
            constructor.fields.iter().map(|field| self.store.import(field, &mut variables, origin)).collect(),
            result,
        )
    }

    fn constructor_function(&mut self, constructor: &Constructor, origin: &Span) -> Type {
        let (fields, result) = self.constructor(constructor, origin);
        self.store.function(&fields, result, origin)
    }

    fn string(&mut self, text: &str, cons: &Constructor, nil: &Constructor, span: &Span) -> Checked<Type> {
        let reason = Reason::Rule("a string is made of the `Cons` and `Nil` in scope");
        let (_, mut rest) = self.constructor(nil, span);
        for _ in text.chars() {
            let (fields, result) = self.constructor(cons, span);
            let code = self.store.simple(DataId::INT, span);
            self.expect(fields[0], code, span, reason)?;
            self.expect(fields[1], rest, span, reason)?;
            rest = result;
            // When a cell has its tail's type, further cells change nothing.
            if cons.ends_in_own_type() {
                break;
            }
            self.context.cancellation.poll().map_err(InferError::Aborted)?;
        }
        Ok(rest)
    }

    fn list(&mut self, items: &[Expr], tail: &Expr, cons: &Constructor, span: &Span) -> Checked<Type> {
        let (mut fields, whole) = self.constructor(cons, span);
        let mut reason = Reason::None;
        for (index, item) in items.iter().enumerate() {
            if index > 0 && cons.ends_in_own_type() {
                reason = Reason::Branch(&items[0].span, "all elements of a list");
            } else if index > 0 {
                fields = self.next_cell(cons, fields[1], span)?;
            }
            self.check(item, fields[0], reason)?;
        }
        self.check(tail, fields[1], LIST_RULE)?;
        Ok(whole)
    }

    /// The types of the arguments of a `Cons` that is to have the type `rest`.
    fn next_cell(&mut self, cons: &Constructor, rest: Type, span: &Span) -> Checked<Vec<Type>> {
        self.context.cancellation.poll().map_err(InferError::Aborted)?;
        let (fields, result) = self.constructor(cons, span);
        self.expect(rest, result, span, LIST_RULE)?;
        Ok(fields)
    }

    fn function(&mut self, function: &Function, span: &Span, wanted: Type, reason: Reason) -> Checked {
        let params: Vec<Type> = function.params.iter().map(|_| self.store.variable()).collect();
        let result = self.store.variable();
        let own = self.store.function(&params, result, span);
        self.expect(wanted, own, span, reason)?;
        if let Some(local) = &function.own {
            self.locals.insert(local.level, LocalType::Monomorphic(own));
        }
        for (local, param) in function.params.iter().zip(params) {
            self.locals.insert(local.level, LocalType::Monomorphic(param));
        }
        let decided_outside = !self.store.is_variable(result) && !matches!(reason, Reason::Branch(..));
        self.check(&function.body, result, if decided_outside { reason } else { Reason::None })
    }

    fn application(&mut self, whole: &Expr, callee: &Span, function: Type, args: &[Expr]) -> Checked<Type> {
        let mut rest = function;
        let mut params = Vec::new();
        for (index, arg) in args.iter().enumerate() {
            if self.store.is_variable(rest) {
                let (param, result) = (self.store.variable(), self.store.variable());
                let arrow = self.store.function(&[param], result, &whole.span);
                self.expect(rest, arrow, callee, Reason::None)?;
            }
            let checked = match self.store.as_function(rest) {
                Some((param, result)) => {
                    params.push(param);
                    rest = result;
                    self.check(arg, param, Reason::Argument { callee, args, params: &params })
                }
                None => Err(self.too_many_arguments(callee, function, args, index)),
            };
            checked?;
        }
        Ok(rest)
    }

    fn bind(&mut self, scoping: Scoping, bindings: &[(Local, Expr)]) -> Checked {
        self.store.level += 1;
        let types: Vec<Type> = bindings.iter().map(|_| self.store.variable()).collect();
        if scoping == Scoping::Recursive {
            for ((local, _), own) in bindings.iter().zip(&types) {
                self.locals.insert(local.level, LocalType::Monomorphic(*own));
            }
        }
        for ((_, value), own) in bindings.iter().zip(&types) {
            self.check(value, *own, Reason::None)?;
        }
        self.store.level -= 1;
        for ((local, value), own) in bindings.iter().zip(&types) {
            self.store.generalise(*own).map_err(|_: UnifyError| Inference::too_large(&value.span))?;
            self.locals.insert(local.level, LocalType::Generalised(*own));
        }
        Ok(())
    }

    fn chain(&mut self, chain: &Expr, first: &Expr, links: &[(Infix, Expr)]) -> Checked<Type> {
        let mut left = None;
        for (index, (infix, right)) in links.iter().enumerate() {
            let span = chain.span_of_first(index + 1);
            let (operands, result) = match infix {
                Infix::Arithmetic(_) => (Some(DataId::INT), DataId::INT),
                Infix::Order(_) => (Some(DataId::INT), DataId::BOOL),
                Infix::Equal | Infix::Unequal => (None, DataId::BOOL),
                _ => (Some(DataId::BOOL), DataId::BOOL),
            };
            let reason = Reason::Operand(infix.symbol());
            let wanted = match operands {
                Some(data) => self.store.simple(data, &span),
                None => self.store.variable(),
            };
            let left_span = if index == 0 { first.span.clone() } else { chain.span_of_first(index) };
            match left {
                Some(left) => self.expect(wanted, left, &left_span, reason)?,
                None => self.check(first, wanted, reason)?,
            }
            self.check(
                right,
                wanted,
                if operands.is_some() {
                    reason
                } else {
                    Reason::Branch(&left_span, "the two sides of a comparison")
                },
            )?;
            left = Some(self.store.simple(result, &span));
        }
        Ok(left.expect("a chain has an operator"))
    }

    fn matching<'w>(
        &mut self,
        subject: &Expr,
        arms: &'w [Arm],
        wanted: Type,
        mut reason: Reason<'w>,
    ) -> Checked {
        let matched = self.infer(subject)?;
        for arm in arms {
            self.pattern(&arm.pattern, matched, Reason::Pattern(&subject.span))?;
            reason = self.first_branch(&arm.body, wanted, reason, "all arms of a `match`")?;
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern, wanted: Type, reason: Reason) -> Checked {
        let span = &pattern.span;
        let (found, parts) = match &pattern.kind {
            PatternKind::Any => return Ok(()),
            PatternKind::Bind(local) => {
                self.locals.insert(local.level, LocalType::Monomorphic(wanted));
                return Ok(());
            }
            PatternKind::Int(_) => (self.store.simple(DataId::INT, span), Vec::new()),
            PatternKind::Bool(_) => (self.store.simple(DataId::BOOL, span), Vec::new()),
            PatternKind::Constructor(constructor, args) => {
                let (fields, result) = self.constructor(constructor, span);
                (result, args.iter().zip(fields).collect())
            }
            PatternKind::List(items, tail, Spine::Data { cons, .. }) => {
                let (mut fields, result) = self.constructor(cons, span);
                self.expect(wanted, result, span, reason)?;
                for (index, item) in items.iter().enumerate() {
                    if index > 0 && !cons.ends_in_own_type() {
                        fields = self.next_cell(cons, fields[1], span)?;
                    }
                    self.pattern(item, fields[0], Reason::None)?;
                }
                return self.pattern(tail, fields[1], LIST_RULE);
            }
            PatternKind::Record(_) | PatternKind::List(..) => unreachable!("dPL has no records"),
        };
        self.expect(wanted, found, span, reason)?;
        for (part, field) in parts {
            self.pattern(part, field, Reason::None)?;
        }
        Ok(())
    }
}
