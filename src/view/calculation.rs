//! A line of `:explain`, as data.

use super::steps::{Binding, Rule, Term};
use crate::base::Name;
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone)]
pub struct Line {
    pub position: Position,
    /// The first line of the calculation, and of a test, has none.
    pub reason: Option<Reason>,
    /// Whether it gives a test's call its value.
    pub ends_test: bool,
    /// That call, if it takes only this line.
    pub call: Option<Term>,
    /// Its marked part is what the line has changed.
    pub term: Term,
    pub bindings: Vec<LineBinding>,
    /// The functions that it refers to and that earlier lines have given.
    pub given: Vec<Rc<Binding>>,
    /// Whether the term has nothing left to evaluate.
    pub is_value: bool,
    /// The reductions since the line before, counted from 0.
    pub reductions: Range<usize>,
}

impl Line {
    /// The line for a reader who has skipped some, with the functions that they have not seen.
    pub fn after_skipping(&self, has_seen: impl Fn(&Name) -> bool) -> Line {
        let mut line = self.clone();
        for shown in &mut line.bindings {
            shown.is_repeated &= has_seen(&shown.binding.name);
        }
        for function in self.given.iter().filter(|function| !has_seen(&function.name)) {
            line.bindings.push(LineBinding {
                binding: Binding::clone(function),
                is_function: true,
                is_repeated: false,
            });
        }
        line
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// The expression itself.
    Start,
    Numbered(usize),
    /// Work on a call that a test makes, inside so many tests.
    InTest {
        depth: usize,
    },
}

/// What led to a line.
#[derive(Clone)]
pub enum Reason {
    /// A call gave its result. With the function's name, if it has one.
    Call(Option<Name>),
    /// The `let`s that the expression starts with.
    Let,
    /// Operators, with no call after them.
    Arithmetic,
    Rule(Rule),
    /// The calculation is given up, after so many calls in a row that `--only` leaves out.
    TooManySkipped(usize),
}

#[derive(Clone)]
pub struct LineBinding {
    pub binding: Binding,
    pub is_function: bool,
    /// Whether an earlier line gave it just so.
    pub is_repeated: bool,
}

/// The reductions inside a line.
#[derive(Default)]
pub struct Reductions {
    pub shown: Vec<ShownReduction>,
    /// How many more follow.
    pub omitted: usize,
}

/// A redex and what it became, without their context.
pub struct ShownReduction {
    pub rule: Rule,
    pub redex: Term,
    pub result: Term,
    pub bindings: Vec<LineBinding>,
}
