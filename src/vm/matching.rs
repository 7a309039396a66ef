//! The translation of `match`, whose subject is on the operand stack.
//!
//! The notes' simple patterns make one `SWITCH` (dPL 11.8.2). Any other `match` binds its subject and
//! its parts to the names `#0`, `#1` and so on, and tests them one level at a time (ours).

use super::instruction::Instruction::*;
use super::instruction::{CodeAddress, SwitchTable, ValueTest};
use super::translate::{CallPosition, Translator};
use crate::base::{Language, Name};
use crate::core::decision::{Check, Decision, Slot, Test, decide};
use crate::core::{Arm, Constructor, DataId, Pattern, PatternKind};
use crate::runtime::Fault;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The constructor of a pattern `C v1 ... vn`, and its variables.
fn simple(pattern: &Pattern) -> Option<(&Constructor, &[Pattern])> {
    let PatternKind::Constructor(constructor, args) = &pattern.kind else { return None };
    let is_flat = args.iter().all(|arg| matches!(arg.kind, PatternKind::Any | PatternKind::Bind(_)));
    is_flat.then_some((constructor, args))
}

fn slot_name(slot: usize) -> Name {
    format!("#{slot}").into()
}

fn tested_constructor(check: &Check) -> Option<&Constructor> {
    if let Test::Constructor(constructor) = &check.test { Some(constructor) } else { None }
}

/// Whether two checks test for constructors of one type, so that one `SWITCH` serves both.
fn share_a_switch(a: &Check, b: &Check) -> bool {
    match (tested_constructor(a), tested_constructor(b)) {
        (Some(a), Some(b)) => a.data == b.data,
        _ => false,
    }
}

struct MatchContext<'a> {
    arms: &'a [Arm],
    position: CallPosition,
    /// How many bindings the environment has outside the `match`.
    first: usize,
    /// The jumps from the end of each arm to the end of the `match`.
    exits: Vec<CodeAddress>,
}

/// The jumps to the next alternative, which starts with `depth` bindings in the environment.
struct Fallthrough {
    depth: usize,
    jumps: Vec<CodeAddress>,
}

impl Translator<'_> {
    pub fn matching(&mut self, arms: &[Arm], position: CallPosition) {
        let mut matching = MatchContext { arms, position, first: self.depth, exits: Vec::new() };
        let patterns: Option<Vec<_>> = arms.iter().map(|arm| simple(&arm.pattern)).collect();
        match patterns {
            Some(patterns) if patterns.windows(2).all(|pair| pair[0].0.data == pair[1].0.data) => {
                self.simple_match(&patterns, &mut matching);
            }
            _ => {
                self.emit(Bind(slot_name(0)));
                self.depth += 1;
                let mut otherwise = self.otherwise();
                self.decisions(&decide(arms), &mut matching, &mut otherwise);
                self.no_match(otherwise.jumps);
            }
        }
        self.patch_jumps(matching.exits);
    }

    fn no_match(&mut self, jumps: Vec<CodeAddress>) {
        if !jumps.is_empty() {
            self.patch_jumps(jumps);
            let start = self.throw_for(Fault::NoMatch);
            self.comment(start, "no arm matches");
        }
    }

    /// `SWITCH n` and a `GOTO` for each constructor, in the order declared. The caller takes each
    /// `GOTO` out of the result as it patches it.
    fn switch(
        &mut self,
        data: DataId,
        names: impl Fn(&Constructor) -> Vec<Name>,
    ) -> Vec<Option<CodeAddress>> {
        let constructors = &self.program.data(data).constructors;
        let table = SwitchTable { data, names: constructors.iter().map(|each| names(each)).collect() };
        self.emit_checked(Switch(Rc::new(table)), Fault::NoMatch);
        let mut jumps = Vec::new();
        for constructor in constructors {
            let at = self.emit(Goto(CodeAddress(0)));
            self.comment(at, constructor.name.clone());
            jumps.push(Some(at));
        }
        jumps
    }

    fn simple_match(&mut self, patterns: &[(&Constructor, &[Pattern])], matching: &mut MatchContext) {
        let name = |arg: &Pattern| {
            if let PatternKind::Bind(local) = &arg.kind { local.name.clone() } else { "_".into() }
        };
        // Reversed, so that the first arm of a constructor overwrites any later one.
        let first_arms: FxHashMap<u32, _> =
            patterns.iter().rev().map(|(constructor, args)| (constructor.id, *args)).collect();
        let mut table =
            self.switch(patterns[0].0.data, |constructor| match first_arms.get(&constructor.id) {
                Some(args) => args.iter().map(name).collect(),
                None => vec!["_".into(); constructor.arity()],
            });
        for ((constructor, args), arm) in patterns.iter().zip(matching.arms) {
            if let Some(entry) = table[constructor.index].take() {
                self.patch_jump(entry);
            }
            for arg in *args {
                match &arg.kind {
                    PatternKind::Bind(local) => self.declare(local, self.is_lazy()),
                    _ => self.depth += 1,
                }
            }
            self.arm(arm, matching);
            self.depth = matching.first;
        }
        self.no_match(table.into_iter().flatten().collect());
    }

    fn arm(&mut self, arm: &Arm, matching: &mut MatchContext) {
        self.expr(&arm.body, matching.position);
        matching.exits.push(self.emit(EndSc(self.depth - matching.first, CodeAddress(0))));
    }

    fn otherwise(&self) -> Fallthrough {
        Fallthrough { depth: self.depth, jumps: Vec::new() }
    }

    /// Takes `bound` bindings out of the environment, beyond those made since `otherwise`, and jumps to it.
    fn backtrack(&mut self, bound: usize, otherwise: &mut Fallthrough) {
        otherwise.jumps.push(self.emit(EndSc(self.depth + bound - otherwise.depth, CodeAddress(0))));
    }

    /// Backtracks unless `true` is on the operand stack.
    fn require(&mut self, otherwise: &mut Fallthrough) {
        if self.depth == otherwise.depth {
            otherwise.jumps.push(self.emit(Jofr(0)));
            return;
        }
        self.emit(Not);
        let passes = self.emit(Jofr(0));
        self.backtrack(0, otherwise);
        self.patch_jump(passes);
    }

    fn subject(&mut self, slot: Slot) {
        self.load(slot_name(slot.0));
        if self.is_lazy() && slot.0 > 0 {
            self.emit(Force);
        }
    }

    /// Compiles alternatives, each of which falls through to the next, and the last to `otherwise`.
    fn alternatives<T>(
        &mut self,
        all: &[T],
        otherwise: &mut Fallthrough,
        mut each: impl FnMut(&mut Self, &T, &mut Fallthrough),
    ) {
        for (index, alternative) in all.iter().enumerate() {
            let mut next = self.otherwise();
            each(self, alternative, if index + 1 == all.len() { otherwise } else { &mut next });
            self.depth = next.depth;
            self.patch_jumps(next.jumps);
        }
    }

    fn decisions(
        &mut self,
        decisions: &[Decision],
        matching: &mut MatchContext,
        otherwise: &mut Fallthrough,
    ) {
        self.alternatives(decisions, otherwise, |this, decision, otherwise| match decision {
            Decision::Arm { checks, bindings, index } => {
                for check in checks {
                    this.check(check, otherwise);
                }
                for (local, slot) in bindings {
                    this.load(slot_name(slot.0));
                    this.emit(Bind(local.name.clone()));
                    this.declare(local, this.is_lazy() && slot.0 > 0);
                }
                this.arm(&matching.arms[*index], matching);
            }
            Decision::Switch(cases) => {
                let groups: Vec<_> = cases.chunk_by(|(a, _), (b, _)| share_a_switch(a, b)).collect();
                this.alternatives(&groups, otherwise, |this, group, otherwise| {
                    this.cases(group, matching, otherwise);
                });
            }
        });
    }

    /// The tests of cases that one instruction tells apart, and then the code of each case.
    fn cases(
        &mut self,
        cases: &[(Check, Vec<Decision>)],
        matching: &mut MatchContext,
        otherwise: &mut Fallthrough,
    ) {
        let checks: Vec<&Check> = cases.iter().map(|(check, _)| check).collect();
        let starts = self.tests(&checks, otherwise);
        let depth = self.depth;
        for ((check, decisions), start) in cases.iter().zip(starts) {
            self.depth = depth;
            self.enter_case(check, start);
            self.decisions(decisions, matching, otherwise);
        }
    }

    fn check(&mut self, check: &Check, otherwise: &mut Fallthrough) {
        let start = self.tests(&[check], otherwise)[0];
        self.enter_case(check, start);
    }

    /// Goes on where a constructor's `GOTO` leads, with its arguments bound.
    fn enter_case(&mut self, check: &Check, start: Option<CodeAddress>) {
        if let Some(start) = start {
            self.patch_jump(start);
            self.depth += check.test.parts();
        }
    }

    /// Tests for some constructors of one type, giving the `GOTO` of each, or for one thing of another kind.
    fn tests(&mut self, checks: &[&Check], otherwise: &mut Fallthrough) -> Vec<Option<CodeAddress>> {
        let Check { subject, test, parts } = checks[0];
        self.subject(*subject);
        match test {
            Test::Int(value) => _ = self.emit(Is(ValueTest::Int(value.clone()))),
            Test::Bool(value) => _ = self.emit(Is(ValueTest::Bool(*value))),
            Test::Empty => _ = self.emit(Empty),
            Test::Properties(names) => {
                for (index, name) in names.iter().enumerate() {
                    if index > 0 {
                        self.subject(*subject);
                    }
                    self.property(name);
                    self.emit(Hasp);
                    self.require(otherwise);
                    self.subject(*subject);
                    self.property(name);
                    self.emit(Dot);
                    self.emit(Bind(slot_name(parts.0 + index)));
                    self.depth += 1;
                }
                return vec![None];
            }
            Test::Constructor(constructor) => {
                let data = self.program.data(constructor.data);
                if self.program.language == Language::Repl {
                    self.emit(Is(ValueTest::Data(constructor.data, data.name.clone())));
                    self.require(otherwise);
                    self.subject(*subject);
                }
                let mut table = self.switch(constructor.data, |each| {
                    (parts.0..parts.0 + each.arity()).map(slot_name).collect()
                });
                let mut starts = Vec::new();
                for tested in checks.iter().filter_map(|check| tested_constructor(check)) {
                    starts.push(table[tested.index].take());
                }
                for (entry, untested) in table.into_iter().zip(&data.constructors) {
                    if let Some(entry) = entry {
                        self.patch_jump(entry);
                        self.backtrack(untested.arity(), otherwise);
                    }
                }
                return starts;
            }
        }
        self.require(otherwise);
        vec![None]
    }
}
