//! A best-first search over drafts. Each step applies one candidate and checks the result.
//!
//! A draft that still has an error gets candidates of its own, so several slips of one habit are mended
//! together. A translation may always be built on; a guess only if it got further.

use super::draft::Draft;
use super::generate::{self, Candidate, Confidence, Subject};
use super::site::Site;
use super::verify::{Phase, Verdict};
use super::{Context, advice, layout};
use crate::base::{Diagnostic, DiagnosticCode};
use crate::syntax::token::Tokens;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::rc::Rc;

/// What a check costs beyond the bytes that it reads.
const CHECK_OVERHEAD: usize = 100;
const MOST_STEPS: usize = 40;
const MOST_GUESSES: usize = 3;
/// A second reading is shown if it costs no more than this above the best.
const MARGIN: usize = 1;
const DOUBT_COST: usize = 14;
const FLAW_COST: usize = 4;

/// A draft, and how it was reached.
pub struct Attempt {
    pub draft: Draft,
    pub verdict: Verdict,
    pub steps: Vec<Rc<Candidate>>,
    cost: usize,
}

impl Attempt {
    pub fn original(draft: Draft, verdict: Verdict) -> Attempt {
        Attempt { draft, verdict, steps: Vec::new(), cost: 0 }
    }

    fn guesses(&self) -> usize {
        self.steps.iter().filter(|step| step.confidence == Confidence::Guess).count()
    }

    /// Whether a line that `problem` marks was changed.
    fn is_on_changed_line(&self, problem: &Diagnostic) -> bool {
        let source = &self.verdict.source;
        let lines =
            |range: Range<usize>| source.line_at(range.start).1.start..source.line_at(range.end).1.end;
        problem.labels.iter().any(|label| {
            Rc::ptr_eq(&label.span.source, source) && self.draft.is_changed(lines(label.span.range()))
        })
    }

    /// Whether what `problem` marks was changed, or what stands directly before it.
    fn is_at_change(&self, problem: &Diagnostic) -> bool {
        let place = &problem.labels[0].span;
        self.draft.is_changed(place.start().saturating_sub(2)..place.end())
    }
}

/// A candidate that has not been tried yet.
struct Untried {
    parent: Rc<Attempt>,
    candidate: Rc<Candidate>,
}

/// The order in which candidates are tried: the cheapest, then the deepest, then the earliest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    cost: Reverse<usize>,
    depth: usize,
    index: Reverse<usize>,
}

struct Solution {
    attempt: Rc<Attempt>,
    cost: usize,
}

pub struct Search<'a> {
    context: &'a Context<'a>,
    root: Rc<Attempt>,
    /// The bytes that may still be checked.
    budget: &'a mut usize,
    untried: Vec<Untried>,
    queue: BinaryHeap<Priority>,
    seen: FxHashSet<String>,
    solutions: Vec<Solution>,
    /// The best draft that mends the slip, but leaves an error that is another slip's.
    partial: Option<Solution>,
}

impl<'a> Search<'a> {
    pub fn new(context: &'a Context, root: Attempt, budget: &'a mut usize) -> Search<'a> {
        Search {
            context,
            seen: [root.draft.text.clone()].into_iter().collect(),
            root: Rc::new(root),
            budget,
            untried: Vec::new(),
            queue: BinaryHeap::new(),
            solutions: Vec::new(),
            partial: None,
        }
    }

    /// At most two drafts that mend `problem`, the best first.
    pub fn run(mut self, problem: &Diagnostic) -> Vec<Rc<Attempt>> {
        self.expand(&self.root.clone(), problem);
        while let Some(Priority { cost: Reverse(cost), index: Reverse(index), .. }) = self.queue.pop() {
            let is_settled = self.solutions.iter().any(|solution| solution.cost + MARGIN < cost);
            if is_settled || *self.budget == 0 || self.context.cancellation.poll().is_err() {
                break;
            }
            let parent = self.untried[index].parent.clone();
            if let Some(attempt) = self.apply(&parent, self.untried[index].candidate.clone()) {
                self.judge(Rc::new(attempt), &parent);
            }
        }
        self.best()
    }

    fn spend(&mut self, text: &str) {
        *self.budget = self.budget.saturating_sub(text.len() + CHECK_OVERHEAD);
    }

    fn expand(&mut self, attempt: &Rc<Attempt>, problem: &Diagnostic) {
        if attempt.steps.len() == MOST_STEPS {
            return;
        }
        self.spend(&attempt.draft.text);
        let may_guess = attempt.guesses() < MOST_GUESSES;
        let has_new_name = attempt.steps.iter().any(|step| step.subject == Subject::Name);
        for candidate in generate::candidates(&Site::new(&attempt.verdict, problem, self.context)) {
            let is_allowed = match candidate.subject {
                Subject::Brackets if has_new_name => false,
                Subject::Value => attempt.guesses() == 0,
                _ => may_guess || candidate.confidence != Confidence::Guess,
            };
            if is_allowed {
                self.queue.push(Priority {
                    cost: Reverse(attempt.cost + candidate.cost),
                    depth: attempt.steps.len(),
                    index: Reverse(self.untried.len()),
                });
                self.untried.push(Untried { parent: attempt.clone(), candidate: Rc::new(candidate) });
            }
        }
    }

    fn apply(&mut self, parent: &Attempt, candidate: Rc<Candidate>) -> Option<Attempt> {
        let draft = parent.draft.with(&candidate.changes)?;
        if !self.seen.insert(draft.text.clone()) {
            return None;
        }
        self.spend(&draft.text);
        let verdict = Verdict::of(&draft.text, self.context);
        let cost = parent.cost + candidate.cost;
        Some(Attempt { draft, verdict, steps: [&parent.steps[..], &[candidate]].concat(), cost })
    }

    fn judge(&mut self, attempt: Rc<Attempt>, parent: &Attempt) {
        let is_guess = attempt.steps.last().is_some_and(|step| step.confidence == Confidence::Guess);
        let Some(error) = &attempt.verdict.error else { return self.judge_doubts(attempt, parent, is_guess) };
        let must_be_last = attempt.steps.last().is_some_and(|step| step.subject == Subject::Value);
        if must_be_last || is_guess && !self.gets_further(&attempt.verdict, &parent.verdict) {
            return;
        }
        if self.leaves_another_slip(&attempt, error) {
            let cost = attempt.cost + self.layout_cost(&attempt);
            let is_better = self.partial.as_ref().is_none_or(|best| {
                cost < best.cost
                    || cost == best.cost && self.gets_further(&attempt.verdict, &best.attempt.verdict)
            });
            if is_better {
                self.partial = Some(Solution { attempt: attempt.clone(), cost });
            }
        }
        self.expand(&attempt, error);
    }

    /// For a draft with no error.
    fn judge_doubts(&mut self, attempt: Rc<Attempt>, parent: &Attempt, is_guess: bool) {
        let has_fewer_than = |earlier: &Verdict| {
            earlier.error.is_some() || attempt.verdict.doubts.len() < earlier.doubts.len()
        };
        // An error hides the doubts near it, which are then part of the slip. A warning hides none.
        let is_own = |doubt: &&Diagnostic| match self.root.verdict.error {
            Some(_) => attempt.is_on_changed_line(doubt),
            None => attempt.is_at_change(doubt),
        };
        let own_doubts: Vec<&Diagnostic> = attempt.verdict.doubts.iter().filter(is_own).collect();
        let would_throw = own_doubts.iter().any(|doubt| {
            doubt.code == DiagnosticCode::WrongKind && (attempt.guesses() > 0 || attempt.is_at_change(doubt))
        });
        if has_fewer_than(&self.root.verdict) && !would_throw {
            let cost = attempt.cost
                + DOUBT_COST * own_doubts.len()
                + FLAW_COST * attempt.verdict.flaws
                + self.layout_cost(&attempt);
            self.solutions.push(Solution { attempt: attempt.clone(), cost });
        }
        if let Some(doubt) = own_doubts.first()
            && (!is_guess || has_fewer_than(&parent.verdict))
        {
            self.expand(&attempt, doubt);
        }
    }

    /// The indentation tells where a missing `end` or bracket belongs.
    fn layout_cost(&self, attempt: &Attempt) -> usize {
        if self.root.verdict.error.as_ref().is_none_or(|error| Phase::of(error) != Phase::Syntax) {
            return 0;
        }
        FLAW_COST * layout::misfits(&attempt.verdict.source, self.context.program.language)
    }

    fn gets_further(&self, verdict: &Verdict, earlier: &Verdict) -> bool {
        let (Some(error), Some(earlier_error)) = (&verdict.error, &earlier.error) else {
            return verdict.error.is_none();
        };
        let tokens_left = |verdict: &Verdict, error| {
            Tokens::new(&verdict.source.text, verdict.offset_of(error), self.context.program.language).count()
        };
        if Phase::of(error) != Phase::of(earlier_error) {
            return Phase::of(error) > Phase::of(earlier_error);
        }
        // To delete the token that could not be read is no progress yet.
        let least = usize::from(Phase::of(error) == Phase::Syntax);
        tokens_left(verdict, error) + least < tokens_left(earlier, earlier_error)
    }

    /// Whether `error` owes nothing to the changes, so that they are worth showing though it remains.
    fn leaves_another_slip(&self, attempt: &Attempt, error: &Diagnostic) -> bool {
        let is_unknown =
            matches!(error.code, DiagnosticCode::UnknownName | DiagnosticCode::UnknownConstructor);
        let is_translation = attempt.steps.iter().all(|step| step.confidence == Confidence::Translation);
        let is_unrelated = if is_unknown {
            let name = &error.labels[0].span;
            let original = &self.root.draft.text;
            let is_users = original.contains(name.text())
                && !advice::is_foreign_keyword(name.text())
                && !original.contains(&format!(".{}", name.text()));
            is_users && (is_translation || attempt.guesses() <= 1 && !attempt.draft.is_changed(name.range()))
        } else if Phase::of(error) == Phase::Syntax {
            attempt.guesses() == 0 && !attempt.is_on_changed_line(error)
        } else {
            attempt.guesses() <= 1 && !attempt.is_on_changed_line(error)
        };
        is_unrelated && self.gets_further(&attempt.verdict, &self.root.verdict)
    }

    fn best(mut self) -> Vec<Rc<Attempt>> {
        self.solutions.sort_by_key(|solution| (solution.cost, solution.attempt.steps.len()));
        let Some(best) = self.solutions.first() else {
            return self.partial.into_iter().map(|partial| partial.attempt).collect();
        };
        // A long shot that happens to check is worth less than mending the slip at hand.
        if let Some(partial) = self.partial.take().filter(|partial| {
            partial.cost + DOUBT_COST <= best.cost && best.attempt.guesses() > partial.attempt.guesses()
        }) {
            return vec![partial.attempt];
        }
        let words = |attempt: &Attempt| -> String { attempt.draft.text.split_whitespace().collect() };
        let second = self.solutions[1..].iter().find(|other| {
            other.cost <= best.cost + MARGIN
                && other.attempt.steps.len() <= best.attempt.steps.len()
                && !Rc::ptr_eq(&other.attempt.steps[0], &best.attempt.steps[0])
                && words(&other.attempt) != words(&best.attempt)
        });
        [best].into_iter().chain(second).map(|solution| solution.attempt.clone()).collect()
    }
}
