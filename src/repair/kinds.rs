//! A rough stand-in for types, so that fixes can be told apart in rePL too.
//!
//! It finds where a value of one kind meets a place that needs another, and learns what a function needs
//! of its parameters from its body. It is not sound, so it only ranks and rejects fixes, and is never
//! shown as an error.

use crate::base::{Diagnostic, DiagnosticCode, Language};
use crate::core::{
    Expr, Function, GlobalId, Infix, Kind, Level, Local, Naming, PatternKind, Prefix, Program, SECOND,
    Scoping, Selector,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The most expressions of earlier definitions that are looked at.
const FUEL: usize = 2_000;

#[derive(Clone, Default)]
enum ValueKind {
    #[default]
    Unknown,
    Int,
    Bool,
    /// A record, a list or a constructor's value.
    Data,
    /// With no signature, any function.
    Function(Option<Rc<Signature>>),
}

struct Signature {
    params: Vec<ValueKind>,
    result: ValueKind,
}

#[derive(Default)]
pub struct Report {
    pub mismatches: Vec<Diagnostic>,
    /// Recursive calls that pass their parameters on unchanged, which a wrong reading of `f n - 1` makes.
    pub endless_calls: usize,
}

/// Checks the values of the program's next definitions.
pub fn check(values: &[Expr], program: &Program) -> Report {
    let mut checker = Checker {
        program,
        globals: FxHashMap::default(),
        locals: FxHashMap::default(),
        lists: FxHashSet::default(),
        functions: Vec::new(),
        fuel: FUEL,
        report: Report::default(),
    };
    for (index, value) in values.iter().enumerate() {
        checker.globals.insert(program.upcoming(index), outline(value));
    }
    for value in values {
        checker.kind(value);
    }
    if program.language == Language::Dpl {
        checker.report.mismatches.clear();
    }
    checker.report
}

/// What a recursive definition is known to be inside itself.
fn outline(value: &Expr) -> ValueKind {
    match &value.kind {
        Kind::Function(function) => {
            function_kind(vec![ValueKind::Unknown; function.params.len()], ValueKind::Unknown)
        }
        _ => ValueKind::Unknown,
    }
}

fn function_kind(params: Vec<ValueKind>, result: ValueKind) -> ValueKind {
    ValueKind::Function(Some(Rc::new(Signature { params, result })))
}

struct Checker<'a> {
    program: &'a Program,
    globals: FxHashMap<GlobalId, ValueKind>,
    /// A parameter has the kind that its first use needs.
    locals: FxHashMap<Level, ValueKind>,
    /// The names that `empty` has tested, whose `.Second` is therefore a list and not half of a pair.
    lists: FxHashSet<Level>,
    /// The functions around the expression, innermost last.
    functions: Vec<Rc<Function>>,
    fuel: usize,
    report: Report,
}

impl Checker<'_> {
    fn mismatch(&mut self, place: &Expr) {
        self.report.mismatches.push(Diagnostic::warning(DiagnosticCode::WrongKind, "").at(&place.span, ""));
    }

    fn require(&mut self, expr: &Expr, wanted: &ValueKind) {
        match (self.kind(expr), &expr.kind) {
            (ValueKind::Unknown, Kind::Local(local)) => self.bind(local, wanted.clone()),
            (ValueKind::Unknown, _) => {}
            _ if matches!(wanted, ValueKind::Unknown) => {}
            (found, _) if std::mem::discriminant(&found) != std::mem::discriminant(wanted) => {
                self.mismatch(expr)
            }
            _ => {}
        }
    }

    fn bind(&mut self, local: &Local, kind: ValueKind) {
        self.lists.remove(&local.level);
        self.locals.insert(local.level, kind);
    }

    /// The kind of the first of some branches that has one, unless another differs from it.
    fn join(kinds: Vec<ValueKind>) -> ValueKind {
        let mut known = kinds.into_iter().filter(|kind| !matches!(kind, ValueKind::Unknown));
        let first = known.next().unwrap_or_default();
        let agree = known.all(|kind| std::mem::discriminant(&kind) == std::mem::discriminant(&first));
        if agree { first } else { ValueKind::Unknown }
    }

    fn kind(&mut self, expr: &Expr) -> ValueKind {
        match &expr.kind {
            Kind::Int(_) => ValueKind::Int,
            Kind::Bool(_) => ValueKind::Bool,
            Kind::Local(local) => self.locals.get(&local.level).cloned().unwrap_or_default(),
            Kind::Global(id) => self.global(*id),
            Kind::Function(function) => self.function(expr, function),
            Kind::Apply(callee, args) => self.application(callee, args),
            Kind::Let(scoping, bindings, body) => {
                if *scoping == Scoping::Recursive {
                    bindings.iter().for_each(|(local, value)| self.bind(local, outline(value)));
                }
                let kinds: Vec<ValueKind> = bindings.iter().map(|(_, value)| self.kind(value)).collect();
                bindings.iter().zip(kinds).for_each(|((local, _), kind)| self.bind(local, kind));
                self.kind(body)
            }
            Kind::If([condition, yes, no]) => {
                self.require(condition, &ValueKind::Bool);
                Checker::join(vec![self.kind(yes), self.kind(no)])
            }
            Kind::Try(body, caught, handler) => {
                let body = self.kind(body);
                self.bind(caught, ValueKind::Unknown);
                Checker::join(vec![body, self.kind(handler)])
            }
            Kind::Match(subject, arms) => {
                self.kind(subject);
                let is_list = arms
                    .iter()
                    .any(|arm| matches!(&arm.pattern.kind, PatternKind::Record(fields) if fields.is_empty()));
                let mut kinds = Vec::new();
                for arm in arms {
                    arm.binds.iter().for_each(|local| self.bind(local, ValueKind::Unknown));
                    if let PatternKind::List(_, tail, _) = &arm.pattern.kind
                        && let PatternKind::Bind(rest) = &tail.kind
                        && is_list
                    {
                        self.bind(rest, ValueKind::Data);
                    }
                    kinds.push(self.kind(&arm.body));
                }
                Checker::join(kinds)
            }
            Kind::Chain(first, links) => self.chain(expr, first, links),
            Kind::Prefix(prefix, operand) => {
                let (wanted, result) = match prefix {
                    Prefix::Not => (ValueKind::Bool, ValueKind::Bool),
                    Prefix::Minus | Prefix::Tilde => (ValueKind::Int, ValueKind::Int),
                    Prefix::Empty => (ValueKind::Data, ValueKind::Bool),
                };
                self.require(operand, &wanted);
                if let (Prefix::Empty, Kind::Local(list)) = (prefix, &operand.kind) {
                    self.lists.insert(list.level);
                }
                result
            }
            Kind::Select(subject, selectors) => {
                let is_dot = |selector: Option<&Selector>| matches!(selector, Some(Selector::Dot(_)));
                self.require(
                    subject,
                    if is_dot(selectors.first()) { &ValueKind::Data } else { &ValueKind::Unknown },
                );
                match (&subject.kind, &selectors[..]) {
                    (Kind::Local(list), [Selector::Dot(part)])
                        if *part.name == *SECOND && self.lists.contains(&list.level) =>
                    {
                        ValueKind::Data
                    }
                    _ if is_dot(selectors.last()) => ValueKind::Unknown,
                    _ => ValueKind::Bool,
                }
            }
            Kind::Throw(thrown) => {
                self.kind(thrown);
                ValueKind::Unknown
            }
            Kind::String(..) | Kind::Construct(..) | Kind::Record(..) | Kind::List(..) => {
                for child in expr.children() {
                    self.kind(child);
                }
                ValueKind::Data
            }
        }
    }

    fn global(&mut self, id: GlobalId) -> ValueKind {
        if let Some(kind) = self.globals.get(&id) {
            return kind.clone();
        }
        let definition = self.program.definition(id);
        self.globals.insert(id, outline(&definition.expr));
        if let Some(left) = self.fuel.checked_sub(definition.expr.span.text().len() / 4 + 1)
            && !definition.is_placeholder()
        {
            self.fuel = left;
            let (locals, report) = (std::mem::take(&mut self.locals), std::mem::take(&mut self.report));
            let lists = std::mem::take(&mut self.lists);
            let kind = self.kind(&definition.expr);
            self.globals.insert(id, kind);
            self.locals = locals;
            self.lists = lists;
            self.report = report;
        }
        self.globals[&id].clone()
    }

    fn function(&mut self, expr: &Expr, function: &Rc<Function>) -> ValueKind {
        if let Some(own) = &function.own {
            self.bind(own, outline(expr));
        }
        function.params.iter().for_each(|param| self.bind(param, ValueKind::Unknown));
        self.functions.push(function.clone());
        let result = self.kind(&function.body);
        self.functions.pop();
        function_kind(function.params.iter().map(|param| self.locals[&param.level].clone()).collect(), result)
    }

    fn application(&mut self, callee: &Expr, args: &[Expr]) -> ValueKind {
        self.report.endless_calls += usize::from(self.repeats_enclosing_call(callee, args));
        let mut kind = self.kind(callee);
        if let (ValueKind::Unknown, Kind::Local(local)) = (&kind, &callee.kind) {
            self.bind(local, ValueKind::Function(None));
        }
        for arg in args {
            kind = match kind {
                ValueKind::Function(Some(signature)) => {
                    self.require(arg, &signature.params[0]);
                    match &signature.params[1..] {
                        [] => signature.result.clone(),
                        rest => function_kind(rest.to_vec(), signature.result.clone()),
                    }
                }
                other => {
                    if matches!(other, ValueKind::Int | ValueKind::Bool | ValueKind::Data) {
                        self.mismatch(arg);
                    }
                    self.kind(arg);
                    ValueKind::Unknown
                }
            };
        }
        kind
    }

    fn repeats_enclosing_call(&self, callee: &Expr, args: &[Expr]) -> bool {
        let Some(function) = self.functions.last() else { return false };
        let is_passed_on = |(arg, param): (&Expr, &Local)| matches!(&arg.kind, Kind::Local(local) if local.level == param.level);
        matches!(&function.naming, Naming::Named(name) if **name == *callee.span.text())
            && args.len() == function.params.len()
            && args.iter().zip(&function.params).all(is_passed_on)
    }

    fn chain(&mut self, chain: &Expr, first: &Expr, links: &[(Infix, Expr)]) -> ValueKind {
        let (operands, result) = match links[0].0 {
            Infix::Arithmetic(_) => (ValueKind::Int, ValueKind::Int),
            Infix::Order(_) => (ValueKind::Int, ValueKind::Bool),
            Infix::Equal | Infix::Unequal => (ValueKind::Unknown, ValueKind::Bool),
            Infix::And | Infix::Or | Infix::AndAlso | Infix::OrElse => (ValueKind::Bool, ValueKind::Bool),
        };
        if matches!(links, [(Infix::Order(_), _), _, ..]) {
            self.mismatch(chain);
        }
        let mut compared = Vec::new();
        for operand in links.iter().map(|(_, right)| right).chain([first]) {
            if !matches!(operands, ValueKind::Unknown) {
                self.require(operand, &operands);
                continue;
            }
            let kind = self.kind(operand);
            if matches!(kind, ValueKind::Function(_)) {
                self.mismatch(operand);
            }
            compared.push(kind);
        }
        // This does not throw, but a list is never equal to a number.
        if matches!(compared[..], [ValueKind::Int, ValueKind::Data]) {
            self.mismatch(chain);
        }
        result
    }
}
