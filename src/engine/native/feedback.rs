//! What the bytecode met while it ran, from which a fragment guesses what it will meet.

use super::super::bytecode::{Instruction, Reg};
use super::super::word::Header;

/// The code that a force or a call led to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Target {
    /// That of the thunk or the closure.
    pub header: Header,
    /// The arguments that a partial application of the closure held.
    pub held: u32,
}

/// Which transfer of an instruction is meant.
#[derive(Clone, Copy)]
pub enum Site {
    /// Forcing the operand at this place among those that it forces.
    Operand(usize),
    Callee,
}

impl Site {
    /// A call forces only one operand, so the second place is free for it.
    fn place(self) -> usize {
        match self {
            Site::Operand(place) => place,
            Site::Callee => 1,
        }
    }
}

fn place_of(instruction: &Instruction, operand: Reg) -> usize {
    usize::from(instruction.op.forced()[0] != Some(operand))
}

/// Boyer and Moore's majority vote.
#[derive(Clone, Copy, Default)]
struct Vote {
    leader: Option<Target>,
    /// The leader's votes less those for all others.
    lead: u32,
}

impl Vote {
    fn cast(&mut self, target: Target) {
        if self.leader == Some(target) {
            self.lead = self.lead.saturating_add(1);
        } else if self.lead > 0 {
            self.lead -= 1;
        } else {
            *self = Vote { leader: Some(target), lead: 1 };
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Observations {
    visits: u32,
    /// For each operand, how many of the visits started a thunk, and so were repeated.
    forces: [u32; 2],
    /// Whether an operand has been a thunk, or of a kind that the common case does not cover.
    has_stalled: bool,
    /// Whether an operand or the result has been a short big integer.
    has_met_big: bool,
    votes: [Vote; 2],
}

/// It has a row for each instruction.
#[derive(Default)]
pub struct Feedback(Vec<Observations>);

impl Feedback {
    pub fn new(instructions: usize) -> Feedback {
        Feedback(vec![Observations::default(); instructions])
    }

    #[inline(always)]
    pub fn visit(&mut self, index: usize) {
        let visits = &mut self.0[index].visits;
        *visits = visits.saturating_add(1);
    }

    pub fn stall(&mut self, index: usize) {
        self.0[index].has_stalled = true;
    }

    pub fn has_never_stalled(&self, index: usize) -> bool {
        self.0[index].visits > 0 && !self.0[index].has_stalled
    }

    pub fn meet_big(&mut self, index: usize) {
        self.0[index].has_met_big = true;
    }

    pub fn has_met_big(&self, index: usize) -> bool {
        self.0[index].has_met_big
    }

    pub fn force(&mut self, index: usize, instruction: &Instruction, operand: Reg, thunk: Header) {
        let (row, place) = (&mut self.0[index], place_of(instruction, operand));
        row.forces[place] = row.forces[place].saturating_add(1);
        row.votes[place].cast(Target { header: thunk, held: 0 });
    }

    pub fn call(&mut self, index: usize, closure: Header, held: usize) {
        self.0[index].votes[Site::Callee.place()].cast(Target { header: closure, held: held as u32 });
    }

    /// How often the instruction ran, not counting its repeats.
    pub fn runs(&self, index: usize) -> f32 {
        let Observations { visits, forces, .. } = self.0[index];
        let [first, second] = forces;
        // Repeats in native code are not counted as visits, but each thunk took a run to start.
        visits.saturating_sub(first).saturating_sub(second).max(first).max(second) as f32
    }

    /// The share of the instruction's runs in which the operand had to be evaluated.
    pub fn thunk_share(&self, index: usize, instruction: &Instruction, operand: Reg) -> f32 {
        self.0[index].forces[place_of(instruction, operand)] as f32 / self.runs(index).max(1.0)
    }

    /// The usual target, and a low estimate of the share of the instruction's runs that lead to it.
    pub fn usual_target(&self, index: usize, site: Site) -> Option<(Target, f32)> {
        let Vote { leader, lead } = self.0[index].votes[site.place()];
        Some((leader?, (lead as f32 / self.runs(index).max(1.0)).min(1.0)))
    }
}
