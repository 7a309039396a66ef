//! Compiles nested patterns to one-level tests.
//!
//! Neighbouring arms whose next test is on the same subject share it. When every case of a test
//! fails, the next decision is tried. So each part of each pattern appears once, and the subjects
//! are forced in the order in which trying the arms one by one would force them.

use super::{Arm, Constructor, FIRST, Local, Pattern, PatternKind, SECOND, Spine};
use crate::base::Name;
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Past this many shared tests each arm is tested separately, so that long patterns make no deep tree.
const SHARED_DEPTH: usize = 32;

/// Holds a value during a match. Slot 0 is the subject, and the others are numbered like a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub usize);

#[derive(Clone)]
pub enum Test {
    Int(IBig),
    Bool(bool),
    Empty,
    Constructor(Rc<Constructor>),
    /// A record with at least these properties.
    Properties(Vec<Name>),
}

/// A test that, when it passes, puts the parts of its subject in the slots from `parts` on.
pub struct Check {
    pub subject: Slot,
    pub test: Test,
    pub parts: Slot,
}

pub enum Decision {
    /// Checks of one subject, of which at most one passes, each with the decisions to try next.
    Switch(Vec<(Check, Vec<Decision>)>),
    /// The arm with this index is taken if all the checks pass.
    Arm { checks: Vec<Check>, bindings: Vec<(Local, Slot)>, index: usize },
}

impl Test {
    pub fn parts(&self) -> usize {
        match self {
            Test::Constructor(constructor) => constructor.arity(),
            Test::Properties(properties) => properties.len(),
            _ => 0,
        }
    }

    pub fn is_pair(&self) -> bool {
        matches!(self, Test::Properties(names) if names.iter().map(|name| &**name).eq([FIRST, SECOND]))
    }

    /// Tests with different keys exclude each other. A record test other than `::` has none.
    fn key(&self) -> Option<Key> {
        Some(match self {
            Test::Int(value) => Key::Int(value.clone()),
            Test::Bool(value) => Key::Bool(*value),
            Test::Empty => Key::Empty,
            Test::Constructor(constructor) => Key::Constructor(constructor.id),
            Test::Properties(_) => return self.is_pair().then_some(Key::Pair),
        })
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Int(IBig),
    Bool(bool),
    Empty,
    Constructor(u32),
    Pair,
}

/// The decisions to try in order. The match fails if all of them do.
pub fn decide(arms: &[Arm]) -> Vec<Decision> {
    let mut rows = Vec::new();
    for (index, arm) in arms.iter().enumerate() {
        rows.push(Row { pending: vec![(Slot(0), Part::whole(&arm.pattern))], bindings: Vec::new(), index });
    }
    decisions(rows, 1, 0)
}

/// A pattern, less the first `skipped` items if it is a list.
#[derive(Clone, Copy)]
struct Part<'a> {
    pattern: &'a Pattern,
    skipped: usize,
}

impl<'a> Part<'a> {
    fn whole(pattern: &'a Pattern) -> Part<'a> {
        Part { pattern, skipped: 0 }
    }
}

/// One arm, part of the way through its tests.
struct Row<'a> {
    /// What is left to match, with the next on top.
    pending: Vec<(Slot, Part<'a>)>,
    bindings: Vec<(Local, Slot)>,
    index: usize,
}

impl Row<'_> {
    /// Binds the names that come first, and gives the test after them.
    fn next_test(&mut self) -> Option<(Slot, Test)> {
        loop {
            let (slot, part) = *self.pending.last()?;
            let test = match &part.pattern.kind {
                PatternKind::Any => None,
                PatternKind::Bind(local) => {
                    self.bindings.push((local.clone(), slot));
                    None
                }
                PatternKind::Int(value) => Some(Test::Int(value.clone())),
                PatternKind::Bool(value) => Some(Test::Bool(*value)),
                PatternKind::Constructor(constructor, _) => Some(Test::Constructor(constructor.clone())),
                PatternKind::Record(fields) if fields.is_empty() => Some(Test::Empty),
                PatternKind::Record(fields) => {
                    Some(Test::Properties(fields.iter().map(|(name, _)| name.clone()).collect()))
                }
                PatternKind::List(_, _, Spine::Data { cons, .. }) => Some(Test::Constructor(cons.clone())),
                PatternKind::List(..) => Some(Test::Properties(vec![FIRST.into(), SECOND.into()])),
            };
            if let Some(test) = test {
                return Some((slot, test));
            }
            self.pending.pop();
        }
    }

    /// Replaces the pattern of the next test by its parts.
    fn expand(&mut self, first: usize) {
        let Some((_, Part { pattern, skipped })) = self.pending.pop() else { return };
        let parts = match &pattern.kind {
            PatternKind::Constructor(_, args) => args.iter().map(Part::whole).collect(),
            PatternKind::Record(fields) => fields.iter().map(|(_, field)| Part::whole(field)).collect(),
            PatternKind::List(items, tail, _) => {
                let rest = if skipped + 1 < items.len() {
                    Part { pattern, skipped: skipped + 1 }
                } else {
                    Part::whole(tail)
                };
                vec![Part::whole(&items[skipped]), rest]
            }
            _ => Vec::new(),
        };
        for (offset, part) in parts.into_iter().enumerate().rev() {
            self.pending.push((Slot(first + offset), part));
        }
    }

    /// Makes all the remaining tests of this row, sharing none with other rows.
    fn into_arm(mut self, mut free: usize) -> Decision {
        let mut checks = Vec::new();
        while let Some((subject, test)) = self.next_test() {
            self.expand(free);
            let parts = Slot(free);
            free += test.parts();
            checks.push(Check { subject, test, parts });
        }
        Decision::Arm { checks, bindings: self.bindings, index: self.index }
    }
}

/// The rows that share a test.
struct Case<'a> {
    test: Test,
    rows: Vec<Row<'a>>,
}

/// `free` is the first slot not in use.
fn decisions(rows: Vec<Row>, free: usize, depth: usize) -> Vec<Decision> {
    let mut rows = rows.into_iter().map(|mut row| (row.next_test(), row)).peekable();
    let mut made = Vec::new();
    while let Some((first, row)) = rows.next() {
        let Some((subject, test)) = first else {
            // This arm cannot fail, so those after it are unreachable.
            made.push(row.into_arm(free));
            break;
        };
        if depth >= SHARED_DEPTH || test.key().is_none() {
            made.push(row.into_arm(free));
            continue;
        }
        let mut case_of_key = FxHashMap::from_iter([(test.key(), 0)]);
        let mut cases = vec![Case { test, rows: vec![row] }];
        let shares = |next: &Option<(Slot, Test)>| match next {
            Some((slot, test)) => *slot == subject && test.key().is_some(),
            None => false,
        };
        while let Some((Some((_, test)), row)) = rows.next_if(|(next, _)| shares(next)) {
            let index = *case_of_key.entry(test.key()).or_insert(cases.len());
            if index == cases.len() {
                cases.push(Case { test, rows: Vec::new() });
            }
            cases[index].rows.push(row);
        }
        let mut branches = Vec::new();
        for Case { test, mut rows } in cases {
            for row in &mut rows {
                row.expand(free);
            }
            let next = decisions(rows, free + test.parts(), depth + 1);
            branches.push((Check { subject, test, parts: Slot(free) }, next));
        }
        made.push(Decision::Switch(branches));
    }
    made
}
