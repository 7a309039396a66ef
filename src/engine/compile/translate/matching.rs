//! `match`, from the decisions that its patterns compile to.

use super::{Binding, Translator};
use crate::base::Strategy;
use crate::core::decision::{self, Check, Decision, Slot, decide};
use crate::core::{Arm, Expr};
use crate::engine::ir::{Action, Atom, Destination, Label, Pattern, Test, Var};
use crate::engine::word::Word;
use crate::runtime::Fault;

/// With fewer constructors than this, testing each is quicker than a table.
const LEAST_FOR_TABLE: usize = 4;

struct Matching<'a> {
    subject: &'a Expr,
    arms: &'a [Arm],
    destination: Destination,
    /// What each slot holds on the current path.
    slots: Vec<Atom>,
}

impl Translator<'_, '_> {
    pub fn matching(&mut self, subject: &Expr, arms: &[Arm], destination: Destination) {
        let value = self.operand(subject);
        let failed = self.label();
        let mut matching = Matching { subject, arms, destination, slots: vec![value] };
        self.decisions(&decide(arms), &mut matching, failed);
        self.mark(failed);
        self.push(Action::Raise(value, Fault::NoMatch));
    }

    /// Tries each in turn, and jumps to `failed` if all fail.
    fn decisions(&mut self, decisions: &[Decision], matching: &mut Matching, failed: Label) {
        for (index, decision) in decisions.iter().enumerate() {
            let next = (index + 1 < decisions.len()).then(|| self.label());
            match decision {
                Decision::Switch(cases) => self.switch(cases, matching, next.unwrap_or(failed)),
                Decision::Arm { checks, bindings, index } => {
                    for check in checks {
                        self.check(check, matching, next.unwrap_or(failed));
                    }
                    for (local, slot) in bindings {
                        let binding = match slot {
                            Slot(0) => Binding::value(self.own_variable(matching.slots[0], matching.subject)),
                            Slot(part) => self.passed(matching.slots[*part]),
                        };
                        self.locals.insert(local.level, binding);
                    }
                    self.finish(&matching.arms[*index].body, matching.destination);
                }
            }
            if let Some(next) = next {
                self.mark(next);
            }
        }
    }

    fn switch(&mut self, cases: &[(Check, Vec<Decision>)], matching: &mut Matching, failed: Label) {
        let starts: Vec<Label> = cases.iter().map(|_| self.label()).collect();
        self.table(cases, matching, &starts, failed);
        for (index, (check, decisions)) in cases.iter().enumerate() {
            self.mark(starts[index]);
            self.check(check, matching, starts.get(index + 1).copied().unwrap_or(failed));
            self.decisions(decisions, matching, failed);
        }
    }

    /// Jumps on the constructor to the start of its case, when there are enough cases and they lie close.
    fn table(
        &mut self,
        cases: &[(Check, Vec<Decision>)],
        matching: &Matching,
        starts: &[Label],
        failed: Label,
    ) {
        let id = |(check, _): &(Check, _)| match &check.test {
            decision::Test::Constructor(constructor) => Some(constructor.id),
            _ => None,
        };
        let Some(ids) = cases.iter().map(id).collect::<Option<Vec<u32>>>() else { return };
        let (first, last) = ids.iter().fold((u32::MAX, 0), |(low, high), id| (low.min(*id), high.max(*id)));
        let count = (last - first + 1) as usize;
        if ids.len() < LEAST_FOR_TABLE || count > 4 * ids.len() {
            return;
        }
        let mut targets = vec![failed; count + 1];
        for (id, start) in ids.iter().zip(starts) {
            targets[(id - first) as usize] = *start;
        }
        let subject = self.slot_value(cases[0].0.subject, matching);
        self.push(Action::Switch { subject, first, targets });
    }

    fn slot_value(&mut self, slot: Slot, matching: &Matching) -> Atom {
        let atom = matching.slots[slot.0];
        if slot.0 > 0 && self.strategy() != Strategy::Value {
            self.force(atom);
        }
        atom
    }

    fn check(&mut self, check: &Check, matching: &mut Matching, otherwise: Label) {
        let subject = self.slot_value(check.subject, matching);
        let parts: Vec<Var> = (0..check.test.parts()).map(|_| self.var()).collect();
        matching.slots.truncate(check.parts.0);
        matching.slots.extend(parts.iter().map(|part| Atom::Var(*part)));
        let fits = |pattern, parts| Action::Match { subject, pattern, parts, otherwise };
        let is = |word| Action::Branch { test: Test::Is(subject, word), when: false, target: otherwise };
        match &check.test {
            decision::Test::Bool(value) => self.push(is(Word::boolean(*value))),
            decision::Test::Empty => self.push(is(Word::EMPTY)),
            decision::Test::Int(value) => {
                // An integer pattern also fits the character with that code.
                let passed = self.label();
                let character = u32::try_from(value).ok().and_then(char::from_u32);
                if let Some(word) = character.and_then(|character| self.compiler.character(character)) {
                    self.branch(Test::Is(subject, word), true, passed);
                }
                let test = match self.compiler.integer(value) {
                    small if small.is_small() => is(small),
                    big => fits(Pattern::Big(self.compiler.add_static(big)), parts),
                };
                self.push(test);
                self.mark(passed);
            }
            decision::Test::Constructor(constructor) if parts.is_empty() => {
                self.push(is(Word::nullary(constructor.id)))
            }
            decision::Test::Constructor(constructor) => self.push(fits(Pattern::Data(constructor.id), parts)),
            pair if pair.is_pair() => self.push(fits(Pattern::Pair, parts)),
            decision::Test::Properties(names) => {
                for (name, part) in names.iter().zip(parts) {
                    self.push(fits(Pattern::Property(name.clone()), vec![part]));
                }
            }
        }
    }
}
