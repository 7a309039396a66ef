//! `match`, from the decisions that its patterns compile to.

use super::super::bytecode::{Offset, Op, Reg};
use super::super::word::{Header, ObjectKind, Word};
use super::Compiler;
use super::builder::{Builder, Destination, Label, Variable};
use crate::core::decision::{Check, Decision, Slot, Test, decide};
use crate::core::{Arm, Expr};
use crate::runtime::Fault;

/// With fewer constructors than this, testing each is quicker than a table.
const LEAST_FOR_TABLE: usize = 4;

struct Matching<'a> {
    arms: &'a [Arm],
    destination: Destination,
    subject: Reg,
    /// The register of slot 1.
    first_part: u32,
    done: Label,
}

impl Matching<'_> {
    fn reg(&self, slot: Slot) -> Reg {
        if slot.0 == 0 { self.subject } else { Reg(self.first_part + slot.0 as u32 - 1) }
    }
}

impl Builder<'_, '_> {
    pub fn matching(&mut self, subject: &Expr, arms: &[Arm], destination: Destination) {
        let (subject, decisions) = (self.operand(subject), decide(arms));
        // A first test forces the subject by itself.
        if !matches!(decisions[0], Decision::Switch(_)) {
            self.force(subject);
        }
        self.mark_evaluated(subject);
        let mut matching =
            Matching { arms, destination, subject, first_part: self.top, done: Label::default() };
        let mut failed = Label::default();
        self.decisions(&decisions, &mut matching, &mut failed);
        if failed.is_used() {
            self.bind_label(failed);
            self.emit_checked(Reg(0), Op::Raise(subject), Fault::NoMatch);
        }
        self.bind_label(matching.done);
    }

    /// Tries each in turn, and jumps to `failed` if all fail.
    fn decisions(&mut self, decisions: &[Decision], matching: &mut Matching, failed: &mut Label) {
        for (index, decision) in decisions.iter().enumerate() {
            let mut next = Label::default();
            let target = if index + 1 == decisions.len() { &mut *failed } else { &mut next };
            self.branch(|this| match decision {
                Decision::Switch(cases) => this.switch(cases, matching, target),
                Decision::Arm { checks, bindings, index } => {
                    checks.iter().for_each(|check| this.check(check, matching, target));
                    this.variables.extend(
                        bindings
                            .iter()
                            .map(|(local, slot)| (local.level, Variable::in_reg(matching.reg(*slot)))),
                    );
                    this.expr(&matching.arms[*index].body, matching.destination);
                    this.leave(matching.destination, &mut matching.done);
                }
            });
            self.bind_label(next);
        }
    }

    fn switch(&mut self, cases: &[(Check, Vec<Decision>)], matching: &mut Matching, failed: &mut Label) {
        let mut starts: Vec<Label> = cases.iter().map(|_| Label::default()).collect();
        self.table(cases, matching.reg(cases[0].0.subject), &mut starts, failed);
        for (index, ((check, decisions), start)) in cases.iter().zip(starts).enumerate() {
            let mut next = Label::default();
            self.bind_label(start);
            self.branch(|this| {
                this.check(check, matching, if index + 1 == cases.len() { failed } else { &mut next });
                this.decisions(decisions, matching, failed);
            });
            self.bind_label(next);
        }
    }

    /// Jumps on the constructor to the start of its case, when there are enough cases and they lie close.
    fn table(
        &mut self,
        cases: &[(Check, Vec<Decision>)],
        subject: Reg,
        starts: &mut [Label],
        failed: &mut Label,
    ) {
        let id = |(check, _): &(Check, _)| {
            if let Test::Constructor(constructor) = &check.test { Some(constructor.id) } else { None }
        };
        let Some(ids) = cases.iter().map(id).collect::<Option<Vec<u32>>>() else { return };
        let (first, last) = ids.iter().fold((u32::MAX, 0), |(low, high), id| (low.min(*id), high.max(*id)));
        let count = last - first + 1;
        if ids.len() < LEAST_FOR_TABLE || count as usize > 4 * ids.len() {
            return;
        }
        let mut table = vec![None; count as usize + 1];
        ids.iter().enumerate().for_each(|(case, id)| table[(id - first) as usize] = Some(case));
        self.emit(Op::Switch { subject, first, count });
        table.into_iter().for_each(|case| self.jump(case.map_or(&mut *failed, |case| &mut starts[case])));
    }

    fn check(&mut self, check: &Check, matching: &Matching, failed: &mut Label) {
        let (subject, parts, to) =
            (matching.reg(check.subject), matching.reg(check.parts), Offset::default());
        (0..check.test.parts()).for_each(|_| _ = self.fresh_part());
        // An integer pattern also fits the character with that code.
        let mut passed = Label::default();
        if let Test::Int(value) = &check.test
            && let Some(character) = u32::try_from(value).ok().and_then(char::from_u32)
            && let Some(word) = Compiler::character(self.compiler.machine.config, character)
        {
            self.jump_if_is(subject, word, true, &mut passed);
        }
        let op = match &check.test {
            Test::Bool(value) => Op::IfIsNot(subject, Word::boolean(*value), to),
            Test::Empty => Op::IfIsNot(subject, Word::EMPTY, to),
            Test::Int(value) => match self.compiler.integer(value) {
                small if small.is_small() => Op::IfIsNot(subject, small, to),
                big => Op::CaseBig(subject, self.compiler.add_static(big), to),
            },
            Test::Constructor(constructor) => match constructor.arity() {
                0 => Op::IfIsNot(subject, Word::nullary(constructor.id), to),
                arity => Op::CaseData(subject, Header::new(ObjectKind::Data, arity, constructor.id), to),
            },
            pair if pair.is_pair() => Op::CasePair(subject, to),
            Test::Properties(names) => {
                self.force(subject);
                for (index, name) in names.iter().enumerate() {
                    let (property, done) = (self.compiler.machine.code.property(name), Offset::between(0, 1));
                    self.emit_to(
                        Reg(parts.0 + index as u32),
                        Op::TrySelect { a: subject, property, done, fail: to },
                    );
                    self.link_jump(failed);
                }
                return;
            }
        };
        self.emit_to(parts, op);
        self.link_jump(failed);
        self.bind_label(passed);
        self.mark_evaluated(subject);
    }
}
