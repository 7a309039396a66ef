//! An expression as the notes' grammar has it, with one operator at a time.
//!
//! The tree keeps `a + b + c` and `a :: b :: c` flat. A rule of the notes is about `a + b` or
//! `b :: c`, which are terms although they are no nodes.

use super::{
    Arm, Constructor, Expr, Function, GlobalId, Infix, Kind, Local, Prefix, Scoping, Selector, Spine,
};
use crate::base::Name;
use dashu_int::IBig;
use std::rc::Rc;

#[derive(Clone)]
pub struct Term {
    pub expr: Expr,
    /// How many operators of a flat node are outside this term.
    outside: usize,
}

/// The outermost form of a term.
pub enum Form<'a> {
    Int(&'a IBig),
    Bool(bool),
    String(&'a Name, &'a Spine),
    Local(&'a Local),
    Global(GlobalId),
    Function(&'a Rc<Function>),
    Apply(Term, Vec<Term>),
    Construct(&'a Rc<Constructor>, Vec<Term>),
    /// The properties and their expressions, as they are written.
    Record(Vec<Name>, Vec<Term>),
    Pair(Term, Term),
    Let(Vec<Local>, Vec<Term>, Term),
    Letrec(Vec<Local>, Vec<Term>, Term),
    If(Term, Term, Term),
    Try(Term, &'a Local, Term),
    Throw(Term),
    Match(Term, &'a [Arm]),
    Infix(Term, Infix, Term),
    Prefix(Prefix, Term),
    Access(Term, &'a Name),
    HasProperty(Term, &'a Name),
}

impl PartialEq for Term {
    /// Whether two terms are the same piece of a program.
    fn eq(&self, other: &Term) -> bool {
        Rc::ptr_eq(&self.expr, &other.expr) && self.outside == other.outside
    }
}

impl Term {
    pub fn new(expr: &Expr) -> Term {
        Term { expr: expr.clone(), outside: 0 }
    }

    /// A flat node without its `outside` outermost operators.
    pub fn within(expr: &Expr, outside: usize) -> Term {
        Term { expr: expr.clone(), outside }
    }

    /// The operand that holds the node's other operators, or `innermost` if there are none.
    fn inner(&self, operators: usize, innermost: &Expr) -> Term {
        if self.outside + 1 < operators {
            Term::within(&self.expr, self.outside + 1)
        } else {
            Term::new(innermost)
        }
    }

    /// The elements, if it was written as dPL's `[a, b]`.
    pub fn listed(&self) -> Option<&[Expr]> {
        match &self.expr.kind {
            Kind::List(items, _, Spine::Data { .. }) => Some(&items[self.outside..]),
            _ => None,
        }
    }

    pub fn form(&self) -> Form<'_> {
        let terms = |exprs: &[Expr]| exprs.iter().map(Term::new).collect();
        match &self.expr.kind {
            Kind::Int(value) => Form::Int(value),
            Kind::Bool(value) => Form::Bool(*value),
            Kind::String(text, spine) => Form::String(text, spine),
            Kind::Local(local) => Form::Local(local),
            Kind::Global(id) => Form::Global(*id),
            Kind::Function(function) => Form::Function(function),
            Kind::Apply(callee, args) => Form::Apply(Term::new(callee), terms(args)),
            Kind::Construct(constructor, args) => Form::Construct(constructor, terms(args)),
            Kind::Record(_, fields) => {
                let (properties, values) =
                    fields.iter().map(|field| (field.property.clone(), Term::new(&field.value))).unzip();
                Form::Record(properties, values)
            }
            Kind::List(items, tail, spine) => {
                let (first, rest) = (Term::new(&items[self.outside]), self.inner(items.len(), tail));
                match spine {
                    Spine::Records => Form::Pair(first, rest),
                    Spine::Data { cons, .. } => Form::Construct(cons, vec![first, rest]),
                }
            }
            Kind::Let(scoping, bindings, body) => {
                let (names, values) =
                    bindings.iter().map(|(name, value)| (name.clone(), Term::new(value))).unzip();
                match scoping {
                    Scoping::Parallel => Form::Let(names, values, Term::new(body)),
                    Scoping::Recursive => Form::Letrec(names, values, Term::new(body)),
                }
            }
            Kind::If([condition, yes, no]) => Form::If(Term::new(condition), Term::new(yes), Term::new(no)),
            Kind::Try(body, caught, handler) => Form::Try(Term::new(body), caught, Term::new(handler)),
            Kind::Throw(thrown) => Form::Throw(Term::new(thrown)),
            Kind::Match(subject, arms) => Form::Match(Term::new(subject), arms),
            Kind::Chain(first, links) => {
                let (infix, right) = &links[links.len() - 1 - self.outside];
                Form::Infix(self.inner(links.len(), first), *infix, Term::new(right))
            }
            Kind::Prefix(prefix, operand) => Form::Prefix(*prefix, Term::new(operand)),
            Kind::Select(subject, selectors) => {
                let record = self.inner(selectors.len(), subject);
                match &selectors[selectors.len() - 1 - self.outside] {
                    Selector::Dot(property) => Form::Access(record, &property.name),
                    Selector::Has(property) => Form::HasProperty(record, &property.name),
                }
            }
        }
    }
}
