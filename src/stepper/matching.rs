//! `match` and `=`, which look inside their operands and evaluate the parts that they come to.
//! Each gives the cell that it needs next, and is asked again once that is evaluated.

use super::heap::{Object, Tag};
use super::{Stepper, Work};
use crate::base::Strategy;
use crate::core::{Arm, FIRST, Pattern, PatternKind, SECOND};
use crate::runtime::{Abort, Context, Id};

pub enum Fit {
    /// With what each of the pattern's names stands for.
    Yes(Vec<Id>),
    No,
    Needs(Id),
}

impl Stepper {
    /// By name nothing is remembered, so the parts are evaluated in a copy.
    fn inspectable(&mut self, value: Id) -> Id {
        if self.strategy == Strategy::Name { self.private_copy(value) } else { value }
    }

    /// Moves `work` on to the first arm that fits, or past the last.
    pub(super) fn find_arm(&mut self, work: &mut Work, arms: &[Arm]) -> Option<Id> {
        if work.unseen.is_empty() {
            work.unseen.push(work.done[0]);
            work.done[0] = self.inspectable(work.done[0]);
        }
        while let Some(arm) = arms.get(work.code.from) {
            match self.fit(&arm.pattern, work) {
                Fit::Yes(_) => break,
                Fit::No => work.code.from += 1,
                Fit::Needs(cell) => return Some(cell),
            }
        }
        None
    }

    /// Tries a pattern from left to right on the subject of a `match`.
    pub(super) fn fit(&mut self, pattern: &Pattern, work: &Work) -> Fit {
        if let PatternKind::Bind(_) = pattern.kind {
            return Fit::Yes(work.unseen.clone());
        }
        // Each with how many of a list pattern's items are behind.
        let (mut pending, mut bound) = (vec![(pattern, 0, work.done[0])], Vec::new());
        while let Some((pattern, skipped, part)) = pending.pop() {
            self.heap.spend(1);
            let value = self.known(part);
            let field = |name: &str| match &self.heap[value] {
                Object::Compound { tag: Tag::Record(shape), parts, .. } => Some(parts[shape.position(name)?]),
                _ => None,
            };
            let inner: Option<Vec<_>> = match (&pattern.kind, &self.heap[value]) {
                (PatternKind::Any, _) => continue,
                (PatternKind::Bind(_), _) => {
                    bound.push(self.cell(part).and_then(|cell| cell.original).unwrap_or(part));
                    continue;
                }
                (_, Object::Cell(_)) => return Fit::Needs(part),
                (PatternKind::Int(wanted), Object::Int(found)) if wanted == found => continue,
                (PatternKind::Bool(wanted), Object::Bool(found)) if wanted == found => continue,
                (
                    PatternKind::Constructor(wanted, args),
                    Object::Compound { tag: Tag::Data(found), parts, .. },
                ) if wanted.id == found.id => {
                    Some(args.iter().zip(parts.iter()).map(|(arg, part)| (arg, 0, *part)).collect())
                }
                (PatternKind::Record(fields), Object::Compound { tag: Tag::Record(_), parts, .. })
                    if fields.is_empty() == parts.is_empty() =>
                {
                    fields.iter().map(|(name, inner)| Some((inner, 0, field(name)?))).collect()
                }
                (PatternKind::List(items, tail), _) => {
                    field(FIRST).zip(field(SECOND)).map(|(first, second)| {
                        let rest = if skipped + 1 < items.len() {
                            (pattern, skipped + 1, second)
                        } else {
                            (&**tail, 0, second)
                        };
                        vec![(&items[skipped], 0, first), rest]
                    })
                }
                _ => None,
            };
            let Some(inner) = inner else { return Fit::No };
            pending.extend(inner.into_iter().rev());
        }
        Fit::Yes(bound)
    }

    /// Compares the operands of `=` or `<>`. It leaves on top of `work.unseen` the first two parts that
    /// differ or cannot be compared, and nothing there if all are equal.
    pub(super) fn find_difference(&mut self, context: Context, work: &mut Work) -> Result<Option<Id>, Abort> {
        if work.unseen.is_empty() {
            work.done = vec![self.inspectable(work.done[0]), self.inspectable(work.done[1])];
            work.unseen = vec![work.done[1], work.done[0]];
        }
        for compared in 1_usize.. {
            let [.., right, left] = work.unseen[..] else { break };
            if compared.is_multiple_of(1 << 12) {
                context.cancellation.poll()?;
                if work.unseen.len() * 16 > self.heap.memory() {
                    return Err(Abort::TooDeep);
                }
            }
            let parts: Vec<Id> = match (&self.heap[self.known(left)], &self.heap[self.known(right)]) {
                (Object::Cell(_), _) => return Ok(Some(left)),
                (_, Object::Cell(_)) => return Ok(Some(right)),
                (Object::Int(a), Object::Int(b)) if a == b => Vec::new(),
                (Object::Bool(a), Object::Bool(b)) if a == b => Vec::new(),
                (
                    Object::Compound { tag: a, parts: left, .. },
                    Object::Compound { tag: b, parts: right, .. },
                ) if a == b => {
                    left.iter().zip(right.iter()).rev().flat_map(|(left, right)| [*right, *left]).collect()
                }
                _ => break,
            };
            work.unseen.truncate(work.unseen.len() - 2);
            work.unseen.extend(parts);
        }
        Ok(None)
    }
}
