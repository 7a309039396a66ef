//! Arguments, fields and bindings, which the strategy may delay.

use super::{Binding, Translator};
use crate::base::Strategy;
use crate::core::{Expr, Kind, Local, Node, Shape, Spine};
use crate::engine::ir::{Action, Atom, Code, DelaySite, Destination, Layout, Role, Value};
use crate::engine::optimise::speculation;
use std::rc::Rc;

fn cell_layout(spine: &Spine) -> Layout {
    match spine {
        Spine::Records => Layout::Record(Shape::pair()),
        Spine::Data { cons, .. } => Layout::Data(cons.id),
    }
}

impl Translator<'_, '_> {
    /// What the strategy passes for `expr`: its value, or a thunk.
    pub fn pass(&mut self, expr: &Expr, site: DelaySite) -> Atom {
        if self.strategy() == Strategy::Value || expr.is_literal() || matches!(expr.kind, Kind::Function(_)) {
            return self.value(expr);
        }
        if let Some(binding) = self.lookup(expr) {
            return binding.atom;
        }
        let is_cheap = self.compiler.omits_thunks() && speculation::is_cheap(expr);
        let thunk = self.thunk(expr, Role::Thunk { site, is_cheap });
        self.bind(Value::Delay(thunk))
    }

    fn thunk(&mut self, expr: &Expr, role: Role) -> Rc<Code> {
        self.code(Code::new(role, expr), |this| this.finish(expr, Destination::Return))
    }

    /// Builds the cells from the last to the first. By need, each inner cell looks like a thunk until it is used.
    pub fn list_cells(&mut self, items: &[Expr], tail: &Expr, spine: &Spine) -> Atom {
        let is_strict = self.strategy() == Strategy::Value;
        if self.compiler.is_profiling() && !is_strict {
            return self.delayed_cells(items, tail, spine);
        }
        let evaluated: Vec<Option<Atom>> =
            items.iter().map(|item| (is_strict && !item.is_literal()).then(|| self.value(item))).collect();
        let mut rest = self.pass(tail, DelaySite::Field);
        for (index, item) in items.iter().enumerate().rev() {
            let first = evaluated[index].unwrap_or_else(|| self.pass(item, DelaySite::Field));
            rest = self.bind(Value::Construct(cell_layout(spine), vec![first, rest]));
            if index > 0 && !is_strict {
                self.span = item.span.to(&tail.span);
                rest = self.bind(Value::Wrap(rest));
            }
        }
        rest
    }

    /// A list as the rules have it, where `b :: (c :: tail)` is delayed as a whole. It is built from the
    /// inside out, so that nothing recurses along the list.
    fn delayed_cells(&mut self, items: &[Expr], tail: &Expr, spine: &Spine) -> Atom {
        let cell = |this: &mut Self, item: &Expr, rest: Option<Rc<Code>>| {
            let rest = match rest {
                Some(thunk) => this.bind(Value::Delay(thunk)),
                None => this.pass(tail, DelaySite::Field),
            };
            let first = this.pass(item, DelaySite::Field);
            this.bind(Value::Construct(cell_layout(spine), vec![first, rest]))
        };
        let mut source = tail.clone();
        let mut rest = None;
        for item in items[1..].iter().rev() {
            source = Rc::new(Node {
                kind: Kind::List(vec![item.clone()], source, spine.clone()),
                span: item.span.to(&tail.span),
                bracketed: false,
                annotations: Vec::new(),
            });
            let role = Role::Thunk { site: DelaySite::Field, is_cheap: false };
            rest = Some(self.code(Code::new(role, &source), |this| {
                let cell = cell(this, item, rest);
                this.push(Action::Return(cell));
            }));
        }
        cell(self, &items[0], rest)
    }

    pub fn bind_parallel(&mut self, bindings: &[(Local, Expr)]) {
        let mut bound = Vec::new();
        for (local, value) in bindings {
            let atom = self.pass(value, DelaySite::Argument);
            let binding = match &value.kind {
                Kind::Function(function) => Binding::function(atom, function),
                _ => {
                    let own = self.own_variable(atom, value);
                    self.passed(own)
                }
            };
            bound.push((local.level, binding));
        }
        self.locals.extend(bound);
    }

    /// `:profile` counts a word for each name that a thunk holds, so no name shares a variable or does without.
    pub fn own_variable(&mut self, atom: Atom, source: &Expr) -> Atom {
        match (atom, &source.kind) {
            (Atom::Var(_), kind) if !matches!(kind, Kind::Local(_)) => atom,
            _ => self.bind(Value::Copy(atom)),
        }
    }

    pub fn bind_recursive(&mut self, bindings: &[(Local, Expr)]) {
        let mut vars = Vec::new();
        for (local, value) in bindings {
            let var = self.var();
            let binding = match &value.kind {
                Kind::Function(function) => Binding::function(Atom::Var(var), function),
                _ => Binding { atom: Atom::Var(var), is_evaluated: false, function: None },
            };
            self.locals.insert(local.level, binding);
            vars.push(var);
        }
        let mut group = Vec::new();
        for (var, (_, value)) in vars.iter().zip(bindings) {
            let code = match value.kind {
                Kind::Function(_) => self.function(value, None),
                _ => self.thunk(value, Role::Thunk { site: DelaySite::Argument, is_cheap: false }),
            };
            group.push((*var, code));
        }
        self.push(Action::LetRec(group));
        if self.strategy() == Strategy::Value {
            for (var, (local, value)) in vars.into_iter().zip(bindings) {
                if !matches!(value.kind, Kind::Function(_)) {
                    self.at(&value.span, |this| this.push(Action::Force(var)));
                    self.locals.insert(local.level, Binding::value(Atom::Var(var)));
                }
            }
        }
    }
}
