//! Reads an expression back as source, with the values of its environment in place of its names.
//!
//! Where a function takes `operands`, they replace the expression's first children: those that are
//! values already, and the one under evaluation.

use super::fragment::{Form, Fragment, MAX_LITERAL, Segment, Variable};
use super::readback::{MAX_PARTS, Mark, Readback};
use crate::base::{Role, words};
use crate::core::{
    Arm, Expr, Function, Infix, Kind, Local, Naming, Precedence, Prefix, Scoping, Selector, Spine,
};
use crate::runtime::Id;
use crate::stepper::heap::{Env, ExprInEnv};
use crate::syntax::token::{Tokens, on_one_line};
use std::ops::Range;

impl Readback<'_> {
    pub(super) fn unevaluated(&mut self, code: &ExprInEnv) -> Fragment {
        if self.admit_part() { self.expression(code, Vec::new(), Mark::None) } else { Fragment::ellipsis() }
    }

    pub(super) fn expression(&mut self, code: &ExprInEnv, operands: Vec<Fragment>, mark: Mark) -> Fragment {
        let env = code.env;
        let fragment = match &code.expr.kind {
            Kind::Int(value) => Fragment::integer(value),
            Kind::Bool(value) => Fragment::boolean(*value),
            Kind::String(text, _) => Fragment::string(text),
            Kind::Local(local) => match self.stepper.lookup(env, local.level) {
                Some(value) => self.value(value),
                None => self.variable(local),
            },
            Kind::Global(id) => {
                let cell = self.stepper.definition(self.program, *id);
                self.definition_in_body(cell).unwrap_or_else(|| self.value(cell))
            }
            Kind::Function(function) => {
                let closed = self.in_scope.is_empty().then(|| self.anonymous_function(function, env, None));
                closed.flatten().unwrap_or_else(|| self.function(function, env, None))
            }
            Kind::Apply(callee, args) => {
                if code.consumed == 0 {
                    self.note_parameters(callee, args, env);
                }
                let mut children = self.children(code, operands);
                self.application(children.remove(0), children, code.expr.bracketed)
            }
            Kind::Construct(constructor, _) => {
                let args = self.children(code, operands);
                self.data(constructor, args)
            }
            Kind::Record(_, fields) => {
                Fragment::record(fields.iter().map(|field| &field.property), self.children(code, operands))
            }
            Kind::List(_, _, Spine::Records) => Fragment::list(self.children(code, operands)),
            Kind::List(_, _, Spine::Data { cons, .. }) => {
                let mut items = self.children(code, operands);
                let mut list = items.pop().expect("a list has a tail");
                for item in items.into_iter().rev() {
                    list = self.data(cons, vec![item, list]);
                }
                list
            }
            Kind::Let(scoping, bindings, body) => {
                let variables = self.declare(bindings.iter().map(|(local, _)| local));
                if mark == Mark::Redex {
                    self.redex_variables = variables.clone();
                }
                let start = self.let_bindings(code, *scoping, variables.clone(), operands);
                let body = self.body(variables, body, env);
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
                let variables = self.declare([caught]);
                let start = start.keyword(" catch ").segment(Segment::Variable(variables.start));
                let handler = self.body(variables, handler, env);
                start.keyword(" with ").whole(handler).keyword(" end")
            }
            Kind::Throw(_) => {
                let thrown = self.first_child(code, operands);
                self.throw(thrown)
            }
            Kind::Match(_, arms) => {
                let subject = self.first_child(code, operands);
                self.match_with(subject, arms, env)
            }
            Kind::Prefix(prefix, _) => {
                let operand = self.first_child(code, operands);
                let needs_brackets = *prefix == Prefix::Minus && mark == Mark::Redex;
                prefixed(*prefix, if needs_brackets { operand.bracketed() } else { operand })
            }
            // Of a chain, only the first operator is the redex.
            Kind::Chain(_, links) => {
                return chain(&links[code.consumed..], self.children(code, operands), mark);
            }
            Kind::Select(subject, selectors) => {
                if operands.is_empty()
                    && self.folding.as_ref().is_some_and(|folding| !folding.is_start)
                    && let Some(shortened) = self.shortened_selection(subject, selectors, env)
                {
                    return shortened;
                }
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
        let variables = self.declare(locals);
        let mut fragment = Fragment::atom(Role::Keyword, keyword).with_form(Form::Function);
        for variable in variables.clone() {
            fragment = fragment.segment(Segment::Variable(variable)).text(" ");
        }
        fragment.text("-> ").whole(self.body(variables, &function.body, env)).keyword(" end")
    }

    fn let_bindings(
        &mut self,
        code: &ExprInEnv,
        scoping: Scoping,
        variables: Range<Variable>,
        operands: Vec<Fragment>,
    ) -> Fragment {
        let read_values = |this: &mut Self| this.leading_children(code, variables.len(), operands);
        let (keyword, values) = match scoping {
            Scoping::Parallel => ("let", read_values(self)),
            Scoping::Recursive => ("letrec", self.in_scope_of(variables.clone(), read_values)),
        };
        let mut fragment = Fragment::atom(Role::Keyword, keyword);
        for (variable, value) in variables.zip(values) {
            fragment = fragment.text(" ").segment(Segment::Variable(variable)).text(" = ").whole(value);
        }
        fragment
    }

    fn match_with(&mut self, subject: Fragment, arms: &[Arm], env: Env) -> Fragment {
        let arms = self.several(arms, |this, arm| {
            let variables = this.declare(&arm.binds);
            this.pattern(arm, variables.clone()).text(" -> ").whole(this.body(variables, &arm.body, env))
        });
        let mut fragment = Fragment::atom(Role::Keyword, "match ").whole(subject).keyword(" with");
        for (index, arm) in arms.into_iter().enumerate() {
            fragment = fragment.text(if index == 0 { " " } else { "; " }).whole(arm);
        }
        fragment.keyword(" end")
    }

    /// A pattern as it was written, with the variables that it binds in their order.
    fn pattern(&self, arm: &Arm, variables: Range<Variable>) -> Fragment {
        let source = words::shorten(&on_one_line(arm.pattern.span.text()), MAX_LITERAL);
        let mut variables = variables.peekable();
        let mut fragment = Fragment::new(Precedence::Atom);
        let mut end = 0;
        for token in Tokens::new(&source, 0, self.program.language) {
            if let Some(variable) =
                variables.next_if(|variable| *self.variables[*variable].name == *token.text)
            {
                fragment = fragment.text(&source[end..token.start]).segment(Segment::Variable(variable));
                end = token.end;
            }
        }
        fragment.text(&source[end..])
    }

    fn declare<'l>(&mut self, locals: impl IntoIterator<Item = &'l Local>) -> Range<Variable> {
        let first = self.variables.len();
        self.variables.extend(locals.into_iter().take(MAX_PARTS).cloned());
        first..self.variables.len()
    }

    /// A use of a variable that the term itself binds.
    fn variable(&self, local: &Local) -> Fragment {
        match self.in_scope.iter().rfind(|variable| self.variables[**variable].level == local.level) {
            Some(variable) => Fragment::new(Precedence::Atom).segment(Segment::Variable(*variable)),
            None => Fragment::atom(Role::Plain, &*local.name),
        }
    }

    /// An expression in the scope of some variables.
    fn body(&mut self, variables: Range<Variable>, body: &Expr, env: Env) -> Fragment {
        self.in_scope_of(variables, |this| this.unevaluated(&ExprInEnv::new(body, env)))
    }

    fn in_scope_of<T>(&mut self, variables: Range<Variable>, read: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.in_scope.len();
        self.in_scope.extend(variables);
        let result = read(self);
        self.in_scope.truncate(outside);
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
    match prefix {
        Prefix::Empty => start.keyword("empty ").operand(operand, Precedence::Prefix),
        Prefix::Minus => start.text(prefix.symbol()).segment(Segment::Negated(operand)),
        Prefix::Not | Prefix::Tilde => start.text(prefix.symbol()).operand(operand, Precedence::Prefix),
    }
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

pub fn selection(subject: Fragment, selectors: &[Selector], mark: Mark) -> Fragment {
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
