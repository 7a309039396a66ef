//! Slips that show in how known functions are used: one that calls an older function of its own name,
//! one that is an operand, and one whose argument was read as the next binding.

use super::{assignment, calls, conditions, lists};
use crate::base::{Diagnostic, DiagnosticCode, Language, Name, Span};
use crate::core::{Expr, GlobalId, Infix, Kind, Level, Local, Program, Scope, Scoping, Word};
use rustc_hash::FxHashMap;

/// Checks the values of an item. `names` are what a definition calls them, and empty for an expression.
pub fn check_functions(
    names: &[Word],
    values: &[Expr],
    program: &Program,
    scope: &Scope,
    warnings: &mut Vec<Diagnostic>,
) {
    let mut linter = Linter {
        program,
        scope,
        values,
        locals: FxHashMap::default(),
        being_defined: Vec::new(),
        is_delayed: !names.is_empty(),
        warnings,
    };
    for (index, value) in values.iter().enumerate() {
        match names.get(index) {
            Some(word) => {
                if index > 0 && scope.value(&word.name).is_some() {
                    linter.check_split(&values[index - 1], &word.name, value);
                }
                linter.binding(&word.name, value);
            }
            None => {
                linter.expr(value);
                if linter.warnings.is_empty() {
                    let checks = [assignment::check_item, calls::check_item, lists::check_item];
                    linter.warnings.extend(checks.iter().find_map(|check| check(value, program)));
                }
            }
        }
    }
}

struct Linter<'a> {
    program: &'a Program,
    scope: &'a Scope,
    /// The values of the item, which a `letrec` can refer to.
    values: &'a [Expr],
    /// The local names, by level.
    locals: FxHashMap<Level, LocalName>,
    /// The names of the functions around the expression, until each has had its warning.
    being_defined: Vec<Name>,
    /// Whether the expression runs later than its item, so that an error would come late.
    is_delayed: bool,
    warnings: &'a mut Vec<Diagnostic>,
}

struct LocalName {
    name: Name,
    /// The number of its parameters, if it is known to be a function.
    arity: Option<usize>,
}

fn parameters(value: &Expr) -> Option<usize> {
    match &value.kind {
        Kind::Function(function) => Some(function.params.len()),
        _ => None,
    }
}

impl Linter<'_> {
    fn bind(&mut self, local: &Local, arity: Option<usize>) {
        self.locals.insert(local.level, LocalName { name: local.name.clone(), arity });
    }

    /// How many more arguments `expr` takes, if it is a named function or a call of one that lacks some.
    fn missing_arguments(&self, expr: &Expr) -> Option<usize> {
        match &expr.kind {
            Kind::Local(local) => self.locals.get(&local.level)?.arity,
            Kind::Global(id) => parameters(match self.program.index_among_upcoming(*id) {
                Some(index) => &self.values[index],
                None => &self.program.definition(*id).expr,
            }),
            Kind::Apply(callee, args) => {
                self.missing_arguments(callee)?.checked_sub(args.len()).filter(|left| *left > 0)
            }
            _ => None,
        }
    }

    fn binding(&mut self, name: &Name, value: &Expr) {
        let depth = self.being_defined.len();
        if let Kind::Function(function) = &value.kind {
            self.being_defined.push(name.clone());
            if function.own.is_none() && function.params.len() > 1 && function.params[0].name == *name {
                let warning = Diagnostic::warning(
                    DiagnosticCode::NotRecursive,
                    format!("`{name}` is this function's first parameter, and not its name"),
                );
                self.warnings.push(warning.at(&value.span, "every name after `fun` is a parameter"));
            }
        }
        self.expr(value);
        self.being_defined.truncate(depth);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Global(id) => self.check_recursion(*id, &expr.span),
            Kind::Function(function) => {
                if let Some(own) = &function.own {
                    self.bind(own, Some(function.params.len()));
                }
                function.params.iter().for_each(|param| self.bind(param, None));
                self.warnings.extend(lists::check_recursion(function, self.program));
                self.warnings.extend(calls::check_recursion(function, self.program));
                let was_delayed = std::mem::replace(&mut self.is_delayed, true);
                self.expr(&function.body);
                self.is_delayed = was_delayed;
            }
            Kind::Let(scoping, bindings, body) => self.local_bindings(*scoping, bindings, body),
            Kind::Try(body, caught, handler) => {
                // A `TypeError` that is caught may well be meant.
                let count = self.warnings.len();
                self.expr(body);
                let inner = self.warnings.split_off(count);
                self.warnings.extend(
                    inner.into_iter().filter(|warning| warning.code != DiagnosticCode::FunctionAsOperand),
                );
                self.bind(caught, None);
                self.expr(handler);
            }
            Kind::Match(subject, arms) => {
                self.expr(subject);
                for arm in arms {
                    arm.binds.iter().for_each(|local| self.bind(local, None));
                    self.expr(&arm.body);
                }
            }
            Kind::Apply(_, args) => {
                self.warnings.extend(lists::check_append(expr, self.program));
                // Without brackets, the call has a warning of its own.
                for arg in args[..args.len() - 1].iter().filter(|_| expr.bracketed) {
                    self.check_operands(arg);
                }
                expr.children().for_each(|child| self.expr(child));
            }
            _ => {
                if self.is_delayed {
                    self.check_operands(expr);
                }
                self.warnings.extend(assignment::check_increment(expr));
                self.warnings.extend(conditions::check_alternatives(expr));
                expr.children().for_each(|child| self.expr(child));
            }
        }
    }

    fn local_bindings(&mut self, scoping: Scoping, bindings: &[(Local, Expr)], body: &Expr) {
        let bind_all = |linter: &mut Self| {
            bindings.iter().for_each(|(local, value)| linter.bind(local, parameters(value)))
        };
        let outer = bindings[0].0.level;
        if scoping == Scoping::Recursive {
            bind_all(self);
        }
        for (index, (local, value)) in bindings.iter().enumerate() {
            let is_local = || {
                (0..outer.0)
                    .rev()
                    .take(100)
                    .any(|level| self.locals.get(&Level(level)).is_some_and(|known| known.name == local.name))
            };
            if index > 0 && (self.scope.value(&local.name).is_some() || is_local()) {
                self.check_split(&bindings[index - 1].1, &local.name, value);
            }
            self.binding(&local.name, value);
        }
        bind_all(self);
        self.expr(body);
    }

    fn check_recursion(&mut self, id: GlobalId, place: &Span) {
        if self.being_defined.is_empty() || self.program.index_among_upcoming(id).is_some() {
            return;
        }
        let older = self.program.definition(id);
        let Some(index) = self.being_defined.iter().rposition(|name| *name == older.name) else { return };
        // A function that takes the name of a plain value cannot be calling itself by it.
        if older.is_placeholder() || parameters(&older.expr).is_none() {
            return;
        }
        let name = std::mem::replace(&mut self.being_defined[index], "_".into());
        let whose = if older.item.in_prelude() { "the prelude's" } else { "the earlier" };
        let title = format!("this calls {whose} `{name}`, and not the one being defined");
        self.warnings.push(
            Diagnostic::warning(DiagnosticCode::NotRecursive, title).at(place, "`let` is not recursive"),
        );
    }

    fn check_operands(&mut self, expr: &Expr) {
        let Kind::Chain(_, links) = &expr.kind else { return };
        let operator = links[0].0;
        if self.program.language == Language::Dpl || matches!(operator, Infix::Equal | Infix::Unequal) {
            return;
        }
        let Some(operand) = expr.children().find(|operand| self.missing_arguments(operand).is_some()) else {
            return;
        };
        let is_reported = self.warnings.iter().rev().take(20).any(|warning| {
            let place = &warning.labels[0].span;
            place.contains(&operand.span)
        });
        if !is_reported {
            let title = format!(
                "the function `{}` is an operand here, which throws `TypeError`",
                operand.span.excerpt()
            );
            let warning = Diagnostic::warning(DiagnosticCode::FunctionAsOperand, title);
            self.warnings
                .push(warning.at(&operand.span, "this is not called").help("is an argument missing?"));
        }
    }

    /// For a binding of `name`, which is in scope already, that follows `previous`.
    fn check_split(&mut self, previous: &Expr, name: &Name, value: &Expr) {
        if previous.bracketed || self.missing_arguments(previous) != Some(1) || parameters(value).is_some() {
            return;
        }
        let source = &previous.span.source;
        let gap = &source.text[previous.span.end()..value.span.start()];
        let Some(offset) = gap.find(&**name).filter(|_| !gap.contains('\n')) else { return };
        let start = previous.span.end() + offset;
        self.warnings.push(
            Diagnostic::warning(
                DiagnosticCode::SplitBinding,
                format!("this `=` does not compare: it binds `{name}` anew"),
            )
            .at(&source.span(start..start + name.len()), "a name before `=` starts the next binding")
            .at(&previous.span, "so this gets no argument"),
        );
    }
}
