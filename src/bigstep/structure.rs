//! The two walks over a value's structure: fitting a pattern, and comparing. Each thunk that they
//! evaluate is a further premise of the `match` or the `=`.

use super::Interpreter;
use super::domains::{Denotable, Escape, Value};
use crate::core::{FIRST, Pattern, PatternKind, SECOND, Spine};

/// What a part takes while it waits to be tried or compared.
const PENDING_BYTES: usize = 4 * size_of::<Denotable>();

/// A pattern that is still to be tried on a part of the subject.
struct Subpattern<'a> {
    pattern: &'a Pattern,
    /// How many items of a list pattern have been tried.
    skipped: usize,
    part: Denotable,
}

impl<'a> Subpattern<'a> {
    fn new(pattern: &'a Pattern, part: Denotable) -> Subpattern<'a> {
        Subpattern { pattern, skipped: 0, part }
    }
}

impl Interpreter<'_> {
    /// What the pattern's names stand for, if it fits. It does not recurse, since its premises do.
    pub(super) fn fit(
        &mut self,
        pattern: &Pattern,
        subject: &Value,
    ) -> Result<Option<Vec<Denotable>>, Escape> {
        let mut bound = Vec::new();
        let mut pending = vec![Subpattern::new(pattern, Denotable::Value(subject.clone()))];
        while let Some(Subpattern { pattern, skipped, part }) = pending.pop() {
            self.check_limits()?;
            match pattern.kind {
                PatternKind::Any => {}
                PatternKind::Bind(_) => bound.push(part),
                _ => {
                    let value = self.force(part)?;
                    let Some(inner) = self.fit_outermost(pattern, skipped, &value) else { return Ok(None) };
                    self.store.charge(PENDING_BYTES * inner.len());
                    pending.extend(inner.into_iter().rev());
                }
            }
        }
        Ok(Some(bound))
    }

    /// If the outermost form of a value fits, the patterns that its parts must fit.
    fn fit_outermost<'p>(
        &self,
        pattern: &'p Pattern,
        skipped: usize,
        value: &Value,
    ) -> Option<Vec<Subpattern<'p>>> {
        match (&pattern.kind, value) {
            (PatternKind::Int(wanted), Value::Int(found)) if *wanted == found.value => Some(Vec::new()),
            (PatternKind::Bool(wanted), Value::Bool(found)) if wanted == found => Some(Vec::new()),
            (PatternKind::Constructor(wanted, args), Value::Data(found, parts)) if wanted.id == found.id => {
                Some(
                    args.iter()
                        .zip(&self.store[*parts])
                        .map(|(arg, part)| Subpattern::new(arg, part.clone()))
                        .collect(),
                )
            }
            (PatternKind::Record(fields), Value::Record(..))
                if fields.is_empty() == value.is_empty_record() =>
            {
                let mut inner = Vec::new();
                for (property, field) in fields {
                    inner.push(Subpattern::new(field, self.store.field(value, property)?));
                }
                Some(inner)
            }
            (PatternKind::List(items, tail, spine), _) => {
                let (first, second) = self.cell_parts(value, spine)?;
                let rest = if skipped + 1 < items.len() {
                    Subpattern { pattern, skipped: skipped + 1, part: second }
                } else {
                    Subpattern::new(tail, second)
                };
                Some(vec![Subpattern::new(&items[skipped], first), rest])
            }
            _ => None,
        }
    }

    fn cell_parts(&self, cell: &Value, spine: &Spine) -> Option<(Denotable, Denotable)> {
        match (cell, spine) {
            (_, Spine::Records) => self.store.field(cell, FIRST).zip(self.store.field(cell, SECOND)),
            (Value::Data(found, parts), Spine::Data { cons, .. }) if found.id == cons.id => {
                Some((self.store[*parts][0].clone(), self.store[*parts][1].clone()))
            }
            _ => None,
        }
    }

    /// Compares from left to right, up to the first difference. Gives `None` if it meets a function.
    pub(super) fn equal(&mut self, left: Value, right: Value) -> Result<Option<bool>, Escape> {
        let mut pending = vec![(Denotable::Value(left), Denotable::Value(right))];
        while let Some((left, right)) = pending.pop() {
            self.check_limits()?;
            let (left, right) = match (self.force(left)?, self.force(right)?) {
                (Value::Function(_), _) | (_, Value::Function(_)) => return Ok(None),
                (Value::Int(a), Value::Int(b)) if a.value == b.value => continue,
                (Value::Bool(a), Value::Bool(b)) if a == b => continue,
                (Value::Record(a, left), Value::Record(b, right)) if a == b => (left, right),
                (Value::Data(a, left), Value::Data(b, right)) if a.id == b.id => (left, right),
                _ => return Ok(Some(false)),
            };
            // Cyclic values have no end of parts, so each counts against the memory.
            self.store.charge(PENDING_BYTES * self.store[left].len());
            pending.extend(self.store[left].iter().cloned().zip(self.store[right].iter().cloned()).rev());
        }
        Ok(Some(true))
    }
}
