//! An evaluation as a series of steps, and a step of reduction as data.

use super::calculation::{Line, Reductions};
use super::heap::HeapGraph;
use super::machine::MachineState;
use crate::base::{Name, Role, Span};
use crate::core::{Infix, Prefix};
use crate::runtime::{Context, EvalError, Evaluator, Fault, Handle};
use std::fmt;
use std::rc::Rc;

/// One state of an evaluation.
pub enum Step {
    Reduction(ReductionStep),
    Calculation(Rc<Line>),
    Machine(MachineState),
}

/// A term with its `where` bindings.
pub struct ReductionStep {
    /// The rule that led here. The first state has none.
    pub rule: Option<Rule>,
    pub term: Term,
    pub bindings: Vec<Binding>,
}

/// A thunk or a value that the term refers to by name.
#[derive(Clone)]
pub struct Binding {
    pub name: Name,
    pub term: Term,
}

/// The source of an expression, with the brackets that it needs.
#[derive(Clone, Default)]
pub struct Term {
    pub parts: Vec<TermPart>,
}

#[derive(Clone)]
pub enum TermPart {
    Text(Role, String),
    /// The name of a binding or a definition.
    Reference(Name),
    /// A part that a renderer may leave out as a whole. Its brackets are outside it.
    Subterm(Term),
    /// A subterm that is a `fun`.
    Function(Term),
    /// In `:step` the part that the next step contracts, and in `:explain` the part that has changed.
    Marked(Term),
}

impl Term {
    pub fn push_text(&mut self, role: Role, text: &str) {
        match self.parts.last_mut() {
            Some(TermPart::Text(last_role, last)) if *last_role == role => last.push_str(text),
            _ => self.parts.push(TermPart::Text(role, text.to_owned())),
        }
    }

    pub fn push_subterm(&mut self, mut subterm: Term, is_function: bool) {
        // One subterm in brackets is no further level of nesting.
        let is_bracketed = matches!(
            &subterm.parts[..],
            [TermPart::Text(_, open), TermPart::Subterm(_), TermPart::Text(_, close)] if open == "(" && close == ")"
        );
        if is_function {
            self.parts.push(TermPart::Function(subterm));
        } else if is_bracketed || subterm.parts.len() <= 1 {
            self.parts.append(&mut subterm.parts);
        } else {
            self.parts.push(TermPart::Subterm(subterm));
        }
    }

    pub fn has_mark(&self) -> bool {
        self.parts.iter().any(|part| match part {
            TermPart::Text(..) | TermPart::Reference(_) => false,
            TermPart::Subterm(inner) | TermPart::Function(inner) => inner.has_mark(),
            TermPart::Marked(_) => true,
        })
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.parts.iter().try_for_each(|part| match part {
            TermPart::Text(_, text) => f.write_str(text),
            TermPart::Reference(name) => f.write_str(name),
            TermPart::Subterm(inner) | TermPart::Function(inner) | TermPart::Marked(inner) => inner.fmt(f),
        })
    }
}

/// A rule of reduction, with what it applied to.
#[derive(Clone)]
pub enum Rule {
    LookUp(Name),
    /// A `let` or `letrec`, with its names.
    Bind(Vec<Name>),
    IfTrue,
    IfFalse,
    /// With the pattern of the arm that was taken.
    Match(Span),
    /// With the function's name, if it has one.
    Call(Option<Name>),
    /// A call of a constructor that was passed as a function.
    Construct(Name),
    Infix(Infix),
    Prefix(Prefix),
    Select(Name),
    HasProperty(Name),
    /// An expression that has no value becomes a `throw`.
    Fail(Fault),
    /// An exception reaches a `try`.
    Catch,
    /// An exception reaches the top.
    Throw,
}

/// An evaluation that can be watched one step at a time.
pub trait Steps {
    /// Takes one step, and says whether there was one to take.
    fn advance(&mut self, context: Context) -> Result<bool, EvalError>;

    fn current(&mut self, context: Context) -> Step;

    /// The work that the next step begins is over once [`Steps::floor`] falls below this.
    fn depth(&self) -> usize;

    /// The least height of the stack during the last step.
    fn floor(&self) -> usize;

    /// Whether the work that step `number` began is still going on. `depth` was the depth before it.
    fn is_working_on(&self, _number: usize, depth: usize) -> bool {
        self.floor() >= depth
    }

    /// The first `most` of the reductions that the current step stands for, if it stands for several.
    fn reductions_inside(&self, _context: Context, _most: usize) -> Result<Reductions, EvalError> {
        Ok(Reductions::default())
    }

    /// The heap at the step that [`Steps::current`] gave last, in parts that share nothing.
    fn heap(&mut self, _context: Context) -> Result<Vec<HeapGraph>, EvalError> {
        Ok(Vec::new())
    }

    /// The value that is left to print after the last step, if the last state does not show it.
    fn result(&mut self) -> Option<Handle>;

    /// What the handles of a result or an error belong to.
    fn evaluator(&mut self) -> &mut dyn Evaluator;
}
