//! Nested patterns as matches of one level (11.2.1).
//!
//! The arms are tried in order against what is known of the subject so far. The first test whose
//! answer is not known becomes a `match`, in whose arms more is known. So the parts of the subject
//! are evaluated in the same order as before, and no part is tested twice. An arm's body is repeated
//! if there are several ways to reach it.

use super::{Desugarer, names_in};
use crate::base::{Language, Name, Role};
use crate::core::{Arm, Constructor, FIRST, Local, Pattern, PatternKind, SECOND, Spine, Term};
use crate::runtime::{ExceptionValue, Fault};
use crate::view::code::{Code, Writer};
use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A part of the subject. The subject itself is 0.
type PartId = usize;
const SUBJECT: PartId = 0;

/// The way from a part to one of its own.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Step {
    Argument { constructor: u32, index: usize },
    Property(Name),
}

/// A pattern of one level.
#[derive(Clone)]
enum Shape {
    Int(IBig),
    Bool(bool),
    Constructor(Rc<Constructor>),
    /// `[]`, or a record with at least these properties.
    Record(Vec<Name>),
}

impl Shape {
    fn steps(&self) -> Vec<Step> {
        match self {
            Shape::Int(_) | Shape::Bool(_) => Vec::new(),
            Shape::Constructor(own) => {
                (0..own.arity()).map(|index| Step::Argument { constructor: own.id, index }).collect()
            }
            Shape::Record(properties) => properties.iter().cloned().map(Step::Property).collect(),
        }
    }

    fn is_same(&self, other: &Shape) -> bool {
        match (self, other) {
            (Shape::Int(a), Shape::Int(b)) => a == b,
            (Shape::Bool(a), Shape::Bool(b)) => a == b,
            (Shape::Constructor(a), Shape::Constructor(b)) => a.id == b.id,
            (Shape::Record(a), Shape::Record(b)) => a == b,
            _ => false,
        }
    }

    /// Whether a value can have both of two different shapes.
    fn overlaps(&self, other: &Shape) -> bool {
        matches!((self, other), (Shape::Record(a), Shape::Record(b)) if !a.is_empty() && !b.is_empty())
    }
}

#[derive(Clone)]
struct Test {
    part: PartId,
    shape: Shape,
}

/// An arm as its tests, in the order in which they are made, and the part that each name stands for.
struct Row<'a> {
    arm: &'a Arm,
    tests: Vec<Test>,
    bindings: Vec<(&'a Local, PartId)>,
    words: FxHashSet<Name>,
}

impl Row<'_> {
    /// Whether its pattern has one level, and names no part twice.
    fn is_simple(&self) -> bool {
        let named: FxHashSet<PartId> = self.bindings.iter().map(|(_, part)| *part).collect();
        self.tests.len() <= 1 && named.len() == self.bindings.len()
    }
}

/// One `match`, while it is rewritten.
#[derive(Default)]
struct Matrix<'a> {
    rows: Vec<Row<'a>>,
    parts: FxHashMap<(PartId, Step), PartId>,
    /// The name of each part that is tested or bound.
    names: FxHashMap<PartId, Name>,
    /// The tests made on the way to the code being written, with their answers.
    known: Vec<(Test, bool)>,
}

/// What to do next, given what is known.
enum Next {
    Take { row: usize },
    Make { row: usize, test: Test },
    Fail,
}

impl<'a> Matrix<'a> {
    fn part(&mut self, whole: PartId, step: Step) -> PartId {
        let next = self.parts.len() + 1;
        *self.parts.entry((whole, step)).or_insert(next)
    }

    /// Adds a test to a row, and gives the parts that it reaches.
    fn test(&mut self, row: &mut Row, part: PartId, shape: Shape) -> Vec<PartId> {
        let parts = shape.steps().into_iter().map(|step| self.part(part, step)).collect();
        row.tests.push(Test { part, shape });
        parts
    }

    fn flatten(&mut self, row: &mut Row<'a>, pattern: &'a Pattern, mut part: PartId) {
        let (shape, inner): (Shape, Vec<&Pattern>) = match &pattern.kind {
            PatternKind::Any => return,
            PatternKind::Bind(local) => return row.bindings.push((local, part)),
            PatternKind::Int(value) => (Shape::Int(value.clone()), Vec::new()),
            PatternKind::Bool(value) => (Shape::Bool(*value), Vec::new()),
            PatternKind::Constructor(constructor, args) => {
                (Shape::Constructor(constructor.clone()), args.iter().collect())
            }
            PatternKind::Record(fields) => {
                let (properties, inner) =
                    fields.iter().map(|(property, field)| (property.clone(), field)).unzip();
                (Shape::Record(properties), inner)
            }
            PatternKind::List(items, tail, spine) => {
                let cell = match spine {
                    Spine::Records => Shape::Record(vec![FIRST.into(), SECOND.into()]),
                    Spine::Data { cons, .. } => Shape::Constructor(cons.clone()),
                };
                for item in items {
                    let parts = self.test(row, part, cell.clone());
                    self.flatten(row, item, parts[0]);
                    part = parts[1];
                }
                return self.flatten(row, tail, part);
            }
        };
        for (pattern, part) in inner.into_iter().zip(self.test(row, part, shape)) {
            self.flatten(row, pattern, part);
        }
    }

    /// Whether the user's name for a part can be its name in every arm, and hide nothing.
    fn can_call(&self, part: PartId, name: &Name) -> bool {
        self.rows.iter().all(|row| {
            let names: Vec<&Name> =
                row.bindings.iter().filter(|(_, own)| *own == part).map(|(local, _)| &local.name).collect();
            let is_bound_elsewhere =
                row.bindings.iter().any(|(local, own)| local.name == *name && *own != part);
            !is_bound_elsewhere && (names == [name] || !row.words.contains(name))
        })
    }

    fn answer(&self, test: &Test) -> Option<bool> {
        for (made, passed) in self.known.iter().filter(|(made, _)| made.part == test.part) {
            if made.shape.is_same(&test.shape) {
                return Some(*passed);
            }
            if *passed && !made.shape.overlaps(&test.shape) {
                return Some(false);
            }
        }
        None
    }

    fn next(&self, first_row: usize) -> Next {
        for (row, Row { tests, .. }) in self.rows.iter().enumerate().skip(first_row) {
            match tests.iter().find(|test| self.answer(test) != Some(true)) {
                None => return Next::Take { row },
                Some(test) if self.answer(test).is_none() => return Next::Make { row, test: test.clone() },
                Some(_) => {}
            }
        }
        Next::Fail
    }

    /// The next open test of a part in an arm that can still be reached.
    fn open_test(&self, first_row: usize, part: PartId) -> Option<Test> {
        for row in &self.rows[first_row..] {
            match row.tests.iter().find(|test| self.answer(test) != Some(true)) {
                None => return None,
                Some(test) if self.answer(test).is_some() => {}
                Some(_) => {
                    let open = row.tests.iter().find(|test| test.part == part && self.answer(test).is_none());
                    if open.is_some() {
                        return open.cloned();
                    }
                }
            }
        }
        None
    }

    fn variable(&self, part: PartId) -> Code {
        Code::word(Role::Plain, self.names.get(&part).map_or("_", |name| name))
    }
}

impl Desugarer<'_> {
    pub(super) fn matching(&mut self, subject: &Term, arms: &[Arm]) -> Code {
        let subject = self.term(subject);
        let mut matrix = Matrix::default();
        for arm in arms {
            let words = names_in(&arm.body, self.context.program);
            let mut row = Row { arm, tests: Vec::new(), bindings: Vec::new(), words };
            matrix.flatten(&mut row, &arm.pattern, SUBJECT);
            if !self.spend(1 + row.tests.len() + row.bindings.len()) {
                return subject;
            }
            matrix.rows.push(row);
        }
        if matrix.rows.iter().all(Row::is_simple) {
            return Code::matching(
                subject,
                matrix.rows.iter().map(|row| self.simple_arm(&matrix, row)).collect(),
            );
        }

        self.name_parts(&mut matrix);
        match matrix.next(0) {
            Next::Make { row, test } if !matrix.names.contains_key(&SUBJECT) => {
                self.switch(&mut matrix, subject, row, test)
            }
            _ => Code::matching(subject, vec![(matrix.variable(SUBJECT), self.decide(&mut matrix, 0))]),
        }
    }

    /// An arm whose pattern has one level already.
    fn simple_arm(&mut self, matrix: &Matrix, row: &Row) -> (Code, Code) {
        let names: FxHashMap<PartId, &str> =
            row.bindings.iter().map(|(local, part)| (*part, &*local.name)).collect();
        let variable = |part| Code::word(Role::Plain, names.get(&part).unwrap_or(&"_"));
        let pattern = match row.tests.first() {
            Some(test) => self.shape(matrix, test, &variable),
            None => variable(SUBJECT),
        };
        (pattern, self.body(row.arm, Vec::new()))
    }

    fn name_parts(&mut self, matrix: &mut Matrix) {
        let mut names = FxHashMap::default();
        for (local, part) in matrix.rows.iter().flat_map(|row| &row.bindings) {
            if self.spend(0) && !names.contains_key(part) && matrix.can_call(*part, &local.name) {
                names.insert(*part, local.name.clone());
            }
        }
        // Tests of records overlap, so the subject may be tested again. Any other is tested just once.
        let on_subject = matrix.rows.iter().filter_map(|row| row.tests.first());
        let records: Vec<&Shape> =
            on_subject.map(|test| &test.shape).filter(|shape| shape.overlaps(shape)).collect();
        let is_retested = records.windows(2).any(|pair| !pair[0].is_same(pair[1]));
        for row in &matrix.rows {
            let tested =
                row.tests.iter().map(|test| test.part).filter(|part| *part != SUBJECT || is_retested);
            for part in tested.chain(row.bindings.iter().map(|(_, part)| *part)) {
                names.entry(part).or_insert_with(|| self.fresh_name());
            }
        }
        matrix.names = names;
    }

    /// The code that goes on with the arms from `first_row`.
    fn decide(&mut self, matrix: &mut Matrix, first_row: usize) -> Code {
        self.nested(|this| match matrix.next(first_row) {
            Next::Take { row } => {
                let Row { arm, bindings, .. } = &matrix.rows[row];
                this.body(
                    arm,
                    bindings.iter().map(|(local, part)| (*local, matrix.names[part].clone())).collect(),
                )
            }
            Next::Make { row, test } => {
                let subject = matrix.variable(test.part);
                this.switch(matrix, subject, row, test)
            }
            Next::Fail => this.match_failure(),
        })
    }

    /// A `match` with an arm for `first`, and for each other test of the same part.
    fn switch(&mut self, matrix: &mut Matrix, subject: Code, row: usize, first: Test) -> Code {
        let (outside, part) = (matrix.known.len(), first.part);
        let mut arms = Vec::new();
        let mut next = Some(first);
        while let Some(test) = next.filter(|_| self.spend(1)) {
            let pattern = self.shape(matrix, &test, &|part| matrix.variable(part));
            matrix.known.push((test.clone(), true));
            arms.push((pattern, self.decide(matrix, row)));
            matrix.known.pop();
            matrix.known.push((test, false));
            next = matrix.open_test(row, part);
        }
        if !self.is_exhausted(matrix, part) && !matches!(matrix.next(row), Next::Fail) {
            arms.push((Code::word(Role::Plain, "_"), self.decide(matrix, row)));
        }
        matrix.known.truncate(outside);
        Code::matching(subject, arms)
    }

    /// Whether a part has failed a test for every value of its type. In rePL it could be of any other kind.
    fn is_exhausted(&self, matrix: &Matrix, part: PartId) -> bool {
        let program = self.context.program;
        let failed: Vec<&Shape> =
            matrix.known.iter().filter(|(test, _)| test.part == part).map(|(test, _)| &test.shape).collect();
        program.language == Language::Dpl
            && match failed.first() {
                Some(Shape::Constructor(own)) => failed.len() == program.data(own.data).constructors.len(),
                Some(Shape::Bool(_)) => failed.len() == 2,
                _ => false,
            }
    }

    fn shape(&mut self, matrix: &Matrix, test: &Test, variable: &dyn Fn(PartId) -> Code) -> Code {
        let mut seen = FxHashSet::default();
        let mut steps = test.shape.steps();
        steps.retain(|step| seen.insert(step.clone()));
        let part = |step: &Step| variable(matrix.parts[&(test.part, step.clone())]);
        match &test.shape {
            Shape::Int(value) => Code::integer(value),
            Shape::Bool(value) => Code::boolean(*value),
            Shape::Constructor(constructor) => {
                self.constructed(constructor, steps.iter().map(part).collect())
            }
            Shape::Record(_) => Code::record(steps.iter().filter_map(|step| match step {
                Step::Property(property) => Some((property.clone(), part(step))),
                Step::Argument { .. } => None,
            })),
        }
    }

    fn body(&mut self, arm: &Arm, names: Vec<(&Local, Name)>) -> Code {
        self.renamed.extend(names.into_iter().map(|(local, name)| (local.level, name)));
        let body = self.term(&Term::new(&arm.body));
        for local in &arm.binds {
            self.renamed.remove(&local.level);
        }
        body
    }

    fn match_failure(&self) -> Code {
        let language = self.context.program.language;
        let exception = match Fault::NoMatch.exception(language) {
            ExceptionValue::Record { property } => Code::record([(property, Code::boolean(true))]),
            _ => Code::integer(&IBig::ZERO),
        };
        Code::throw(exception, language)
    }
}
