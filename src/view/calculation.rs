//! A line of `:explain`, as data.

use super::steps::{Binding, Rule, Term};
use crate::base::Name;
use std::ops::Range;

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
    /// Whether the term has nothing left to evaluate.
    pub is_value: bool,
    /// The reductions since the line before, counted from 0.
    pub reductions: Range<usize>,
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

pub struct LineBinding {
    pub binding: Binding,
    pub is_function: bool,
    /// Whether an earlier line gave it just so.
    pub is_repeated: bool,
}
