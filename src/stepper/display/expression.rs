//! Reads an expression back as source, with the values of its environment in place of its names.
//!
//! Where a function takes `operands`, they replace the expression's first children: those that are
//! values already, and the one under evaluation.

use super::fragment::{Fragment, MAX_LITERAL};
use super::readback::{MAX_PARTS, Mark, Readback};
use crate::base::{Role, words};
use crate::core::{
    Arm, Expr, Function, Infix, Kind, Local, Naming, Precedence, Prefix, Scoping, Selector, Spine,
};
use crate::runtime::Id;
use crate::stepper::heap::{Env, ExprInEnv};
use crate::syntax::token::on_one_line;

impl Readback<'_> {
    pub(super) fn unevaluated(&mut self, code: &ExprInEnv) -> Fragment {
        if self.admit_part() { self.expression(code, Vec::new(), Mark::None) } else { Fragment::ellipsis() }
    }

    pub(super) fn expression(&mut self, code: &ExprInEnv, operands: Vec<Fragment>, mark: Mark) -> Fragment {
        let env = code.env;
        let fragment = match &code.expr.kind {
            Kind::Int(value) => Fragment::integer(value),
            Kind::Bool(value) => Fragment::atom(Role::Literal, value.to_string()),
            Kind::String(text, _) => Fragment::string(text),
            Kind::Local(local) => match self.stepper.lookup(env, local.level) {
                Some(value) => self.value(value),
                None => Fragment::atom(Role::Plain, &*local.name),
            },
            Kind::Global(id) => {
                let cell = self.stepper.definition(self.program, *id);
                self.value(cell)
            }
            Kind::Function(function) => self.function(function, env, None),
            Kind::Apply(..) => {
                let mut children = self.children(code, operands);
                let application = Fragment::applied(children.remove(0), children);
                if code.expr.bracketed { application.bracketed() } else { application }
            }
            Kind::Construct(constructor, _) => {
                Fragment::constructed(&constructor.name, self.children(code, operands))
            }
            Kind::Record(_, fields) => {
                Fragment::record(fields.iter().map(|field| &field.property), self.children(code, operands))
            }
            Kind::List(_, _, Spine::Records) => Fragment::list(self.children(code, operands)),
            Kind::List(items, _, Spine::Data { .. }) => {
                let mut children = self.children(code, operands);
                children.truncate(items.len() - code.consumed);
                Fragment::list_literal(children)
            }
            Kind::Let(scoping, bindings, body) => {
                let start = self.let_bindings(code, *scoping, bindings, operands);
                let body = self.body(bindings.iter().map(|(local, _)| local), body, env);
                start.keyword(" in ").whole(body).keyword(" end")
            }
            Kind::If(_) => {
                let mut conditional = Fragment::new(Precedence::Atom);
                for (keyword, child) in
                    ["if ", " then ", " else "].into_iter().zip(self.children(code, operands))
                {
                    conditional = conditional.keyword(keyword).whole(child);
                }
                conditional.keyword(" end")
            }
            Kind::Try(_, caught, handler) => {
                let start = Fragment::atom(Role::Keyword, "try ").whole(self.first_child(code, operands));
                let handler = self.body([caught], handler, env);
                start.keyword(" catch ").text(&*caught.name).keyword(" with ").whole(handler).keyword(" end")
            }
            Kind::Throw(_) => {
                let thrown = self.first_child(code, operands);
                self.throw(thrown)
            }
            Kind::Match(_, arms) => {
                let subject = self.first_child(code, operands);
                self.match_with(subject, arms, env)
            }
            Kind::Prefix(prefix, source) => {
                let operand = self.first_child(code, operands);
                // `-(2)` is still to be negated, and `-2` is a number.
                let could_be_number = matches!(source.kind, Kind::Int(_)) || mark == Mark::Redex;
                let needs_brackets = *prefix == Prefix::Minus && could_be_number;
                prefixed(*prefix, if needs_brackets { operand.bracketed() } else { operand })
            }
            // Of a chain, only the first operator is the redex.
            Kind::Chain(_, links) => {
                return chain(&links[code.consumed..], self.children(code, operands), mark);
            }
            Kind::Select(_, selectors) => {
                return selection(self.first_child(code, operands), &selectors[code.consumed..], mark);
            }
        };
        mark.apply(fragment)
    }

    /// In its defining cell a `recfun` calls itself by the cell's name, and so is a plain `fun`.
    pub(super) fn function(
        &mut self,
        function: &Function,
        mut env: Env,
        defining_cell: Option<Id>,
    ) -> Fragment {
        if let Naming::Constructor(constructor) = &function.naming {
            return Fragment::constructed(&constructor.name, Vec::new());
        }
        let mut keyword = "fun ";
        let mut locals = Vec::new();
        match (&function.own, defining_cell) {
            (Some(own_name), Some(cell)) => env = self.stepper.extend(env, own_name, cell),
            (Some(own_name), None) => {
                keyword = "recfun ";
                locals.push(own_name);
            }
            (None, _) => {}
        }
        locals.extend(function.params.iter().take(MAX_PARTS - locals.len()));
        let names: Vec<&str> = locals.iter().map(|local| &*local.name).collect();
        let body = self.body(locals, &function.body, env);
        Fragment::atom(Role::Keyword, keyword).text(names.join(" ") + " -> ").whole(body).keyword(" end")
    }

    fn let_bindings(
        &mut self,
        code: &ExprInEnv,
        scoping: Scoping,
        bindings: &[(Local, Expr)],
        operands: Vec<Fragment>,
    ) -> Fragment {
        let locals = bindings.iter().map(|(local, _)| local);
        let read_values = |this: &mut Self| this.leading_children(code, bindings.len(), operands);
        let (keyword, values) = match scoping {
            Scoping::Parallel => ("let", read_values(self)),
            Scoping::Recursive => ("letrec", self.under_binders(locals.clone(), read_values)),
        };
        let mut fragment = Fragment::atom(Role::Keyword, keyword);
        for (local, value) in locals.zip(values) {
            fragment = fragment.text(format!(" {} = ", local.name)).whole(value);
        }
        fragment
    }

    fn match_with(&mut self, subject: Fragment, arms: &[Arm], env: Env) -> Fragment {
        let arms = self.several(arms, |this, arm| {
            let pattern = words::shorten(&on_one_line(arm.pattern.span.text()), MAX_LITERAL);
            Fragment::atom(Role::Plain, pattern + " -> ").whole(this.body(&arm.binds, &arm.body, env))
        });
        let mut fragment = Fragment::atom(Role::Keyword, "match ").whole(subject).keyword(" with");
        for (index, arm) in arms.into_iter().enumerate() {
            fragment = fragment.text(if index == 0 { " " } else { "; " }).whole(arm);
        }
        fragment.keyword(" end")
    }

    /// An expression in the scope of some binders.
    fn body<'l>(&mut self, locals: impl IntoIterator<Item = &'l Local>, body: &Expr, env: Env) -> Fragment {
        self.under_binders(locals, |this| this.unevaluated(&ExprInEnv::new(body, env)))
    }

    fn under_binders<'l, T>(
        &mut self,
        locals: impl IntoIterator<Item = &'l Local>,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outside = self.binders.len();
        self.binders.extend(locals.into_iter().take(MAX_PARTS).map(|local| local.name.clone()));
        let result = read(self);
        self.binders.truncate(outside);
        result
    }

    fn children(&mut self, code: &ExprInEnv, operands: Vec<Fragment>) -> Vec<Fragment> {
        self.leading_children(code, usize::MAX, operands)
    }

    /// Up to `count` of the children that are not consumed.
    fn leading_children(
        &mut self,
        code: &ExprInEnv,
        count: usize,
        mut operands: Vec<Fragment>,
    ) -> Vec<Fragment> {
        let others = (code.consumed + operands.len()..)
            .map_while(|index| code.expr.child(index))
            .take(count.saturating_sub(operands.len()));
        operands
            .extend(self.several(others, |this, child| this.unevaluated(&ExprInEnv::new(child, code.env))));
        operands
    }

    fn first_child(&mut self, code: &ExprInEnv, operands: Vec<Fragment>) -> Fragment {
        self.leading_children(&ExprInEnv::new(&code.expr, code.env), 1, operands).remove(0)
    }
}

fn prefixed(prefix: Prefix, operand: Fragment) -> Fragment {
    let start = Fragment::new(Precedence::Prefix);
    let start = if prefix == Prefix::Empty { start.keyword("empty ") } else { start.text(prefix.symbol()) };
    start.operand(operand, Precedence::Prefix)
}

fn chain(links: &[(Infix, Expr)], operands: Vec<Fragment>, mark: Mark) -> Fragment {
    let (first_operator, _) = links[0];
    let level = first_operator.precedence();
    let mut operands = operands.into_iter();
    let mut fragment =
        Fragment::new(level).operand(operands.next().unwrap_or_else(Fragment::ellipsis), level);
    for (index, ((infix, _), right)) in links.iter().zip(operands).enumerate() {
        fragment = fragment.text(format!(" {} ", infix.symbol())).operand(right, level.tighter());
        if index == 0 {
            fragment = mark.apply(fragment);
        }
    }
    fragment
}

fn selection(subject: Fragment, selectors: &[Selector], mark: Mark) -> Fragment {
    let mut fragment = Fragment::new(Precedence::Postfix).operand(subject, Precedence::Postfix);
    for (index, selector) in selectors.iter().enumerate() {
        fragment = match selector {
            Selector::Dot(_) => fragment.text("."),
            Selector::Has(_) => fragment.keyword(" hasproperty "),
        };
        if index == MAX_PARTS {
            return fragment.whole(Fragment::ellipsis());
        }
        fragment = fragment.styled(Role::Property, &*selector.property().name);
        if index == 0 {
            fragment = mark.apply(fragment);
        }
    }
    fragment
}
