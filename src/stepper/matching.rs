//! Finds the arm of a `match` that fits, evaluating the parts of the subject that its patterns test.
//! Nested patterns are tried directly, and not as the one-level matches of 11.2.1.

use super::Stepper;
use super::heap::{Object, Tag};
use super::state::{ArmSearch, Control, Frame, Operation, Redex};
use crate::core::{Arm, FIRST, Kind, Pattern, PatternKind, SECOND, Spine};
use crate::runtime::{Abort, Id};

pub enum MatchResult {
    /// With the value of each of the pattern's names.
    Matches(Vec<Id>),
    Fails,
    /// Cannot be told until this cell is evaluated.
    Needs(Id),
}

/// A pattern still to be tried on a part of the subject.
struct Subpattern<'a> {
    pattern: &'a Pattern,
    /// How many items of a list pattern have been tried.
    consumed: usize,
    part: Id,
}

impl<'a> Subpattern<'a> {
    fn new(pattern: &'a Pattern, part: Id) -> Subpattern<'a> {
        Subpattern { pattern, consumed: 0, part }
    }
}

impl ArmSearch {
    /// `None` once every arm has failed.
    pub fn current_arm(&self) -> Option<&Arm> {
        let Kind::Match(_, arms) = &self.code.expr.kind else { unreachable!("only a `match` has arms") };
        arms.get(self.arm)
    }
}

impl Stepper {
    pub(super) fn start_match(&mut self, operation: Operation) -> Result<Control, Abort> {
        let operand = operation.operands[0];
        let subject = self.resolve(operand);
        let inspected = self.inspectable(operand);
        self.continue_match(ArmSearch { code: operation.code, subject, inspected, arm: 0 })
    }

    /// Goes on to the first arm that fits or past the last, unless a cell must be evaluated first.
    pub(super) fn continue_match(&mut self, mut search: ArmSearch) -> Result<Control, Abort> {
        while let Some(arm) = search.current_arm() {
            match self.try_pattern(&arm.pattern, &search) {
                MatchResult::Matches(_) => break,
                MatchResult::Fails => search.arm += 1,
                MatchResult::Needs(cell) => {
                    self.stack.push(Frame::Match(search));
                    return self.evaluate_in_place(cell);
                }
            }
        }
        Ok(Control::Redex(Redex::Match(search)))
    }

    /// Tries a pattern on the subject, from left to right. Names are bound to originals, never to proxies.
    pub(super) fn try_pattern(&mut self, pattern: &Pattern, search: &ArmSearch) -> MatchResult {
        if let PatternKind::Bind(_) = pattern.kind {
            return MatchResult::Matches(vec![search.subject]);
        }
        let mut pending = vec![Subpattern::new(pattern, search.inspected)];
        let mut bound = Vec::new();
        while let Some(next) = pending.pop() {
            self.heap.spend(1);
            match next.pattern.kind {
                PatternKind::Any => {}
                PatternKind::Bind(_) => {
                    let original = self.cell(next.part).and_then(|cell| cell.original);
                    bound.push(original.unwrap_or(next.part));
                }
                _ if !self.is_evaluated(next.part) => return MatchResult::Needs(next.part),
                _ => match self.match_outermost(&next) {
                    Some(inner) => pending.extend(inner.into_iter().rev()),
                    None => return MatchResult::Fails,
                },
            }
        }
        MatchResult::Matches(bound)
    }

    /// If the outermost form of an evaluated part fits, the patterns that its own parts must fit.
    fn match_outermost<'a>(&self, test: &Subpattern<'a>) -> Option<Vec<Subpattern<'a>>> {
        let value = self.resolve(test.part);
        match (&test.pattern.kind, &self.heap[value]) {
            (PatternKind::Int(wanted), Object::Int(found, _)) if wanted == found => Some(Vec::new()),
            (PatternKind::Bool(wanted), Object::Bool(found)) if wanted == found => Some(Vec::new()),
            (
                PatternKind::Constructor(wanted, args),
                Object::Compound { tag: Tag::Data(found), parts, .. },
            ) if wanted.id == found.id => {
                Some(args.iter().zip(parts.iter()).map(|(arg, part)| Subpattern::new(arg, *part)).collect())
            }
            (PatternKind::Record(fields), Object::Compound { tag: Tag::Record(_), parts, .. })
                if fields.is_empty() == parts.is_empty() =>
            {
                let mut inner = Vec::new();
                for (property, pattern) in fields {
                    inner.push(Subpattern::new(pattern, self.field(value, property)?));
                }
                Some(inner)
            }
            (PatternKind::List(items, tail, spine), found) => {
                let (first, second) = match (spine, found) {
                    (Spine::Records, _) => (self.field(value, FIRST)?, self.field(value, SECOND)?),
                    (_, Object::Compound { tag, parts, .. }) if *tag == Tag::of_cell(spine) => {
                        (parts[0], parts[1])
                    }
                    _ => return None,
                };
                let first = Subpattern::new(&items[test.consumed], first);
                let rest = if test.consumed + 1 < items.len() {
                    Subpattern { pattern: test.pattern, consumed: test.consumed + 1, part: second }
                } else {
                    Subpattern::new(tail, second)
                };
                Some(vec![first, rest])
            }
            _ => None,
        }
    }
}
