//! Goes on into the code of a callee or a thunk, and back, without leaving the fragment.
//!
//! The frames are pushed as usual, so the inlined code can leave at any point, and a later fragment
//! returns from it through the table.

use super::super::bytecode::{Op, Reg};
use super::super::slow_path::Entrance;
use super::super::word::{Header, THUNK};
use super::builder::{Builder, Level, Loop, Tier};
use super::feedback::{Site, Target};
use super::path::{Class, OpenPath};
use super::transfer::Call;
use cranelift_codegen::ir::{Block, Value};

/// A target is tested for only if it takes this share of an instruction's runs.
const LEAST_SHARE: f32 = 0.3;
/// Code is inlined only where this share of the fragment's runs gets to it.
const LEAST_LIKELIHOOD: f32 = 0.15;
/// The unusual targets get no code if they take less than this share of the fragment's runs.
const NEGLIGIBLE: f32 = 0.03;
/// No more is inlined into a fragment that has this many of Cranelift's instructions.
const MOST_INSTRUCTIONS: usize = 1_000;
/// The most variables and held arguments of a target that is tested for, since each gets code of its own.
const WIDEST_TARGET: usize = 24;
/// How far into a function a tail call of itself is looked for.
const MOST_SEARCHED: usize = 64;
/// A loop keeps this many of its arguments in machine registers.
const MOST_CARRIED: usize = 4;

/// Whether any path is still in the fragment.
#[derive(PartialEq, Eq)]
pub enum Flow {
    GoesOn,
    Left,
}

impl Builder<'_> {
    pub fn usual_target(&self, site: Site) -> Option<(Target, f32)> {
        self.feedback.usual_target(self.index, site).filter(|(target, share)| {
            *share >= LEAST_SHARE && target.header.size() + target.held as usize <= WIDEST_TARGET
        })
    }

    /// Whether to inline the code at `entry`, which `share` of the current path's runs lead to.
    pub fn should_inline(&self, entry: usize, share: f32) -> bool {
        self.tier == Tier::Inlining
            && self.path.likelihood * share >= LEAST_LIKELIHOOD
            && self.cursor.func.dfg.num_insts() < MOST_INSTRUCTIONS
            && self.feedback.runs(entry) > 0.0
            && !self.entered.contains(&entry)
    }

    /// Evaluates the current instruction's operands, up to the last that is usually one kind of thunk.
    pub fn force_usual_thunks(&mut self) -> Flow {
        let operands = self.instruction().op.forced();
        for (place, reg) in operands.into_iter().flatten().enumerate() {
            let Some((target, share)) = self.usual_target(Site::Operand(place)) else { continue };
            if !self.should_inline(target.header.info() as usize, share) {
                continue;
            }
            for earlier in operands[..place].iter().flatten() {
                self.force(*earlier, Class::Any);
            }
            if self.force_inline(reg, target.header, share) == Flow::Left {
                return Flow::Left;
            }
        }
        Flow::GoesOn
    }

    fn force_inline(&mut self, reg: Reg, header: Header, share: f32) -> Flow {
        let thunk = self.get(reg);
        if self.is_known(thunk, Class::Any) {
            return Flow::GoesOn;
        }
        let likelihood = self.path.likelihood;
        let (other, general) = self.split(share);
        let is_thunk = self.has_tag(thunk, THUNK);
        self.require(is_thunk, other);
        self.require_header(thunk, header, other);
        let empty = self.bailing();
        self.path.fuel = self.use_fuel(empty);

        let (caller, entry) = (self.index, header.info() as usize);
        let frame = self.push_forcing_frame(reg);
        self.inlined.extend([(Entrance::Enter, entry), (Entrance::Update, caller)]);
        let mut paths = Vec::new();
        if let Some(value) = self.inline(Call::Nested, frame, entry, |this| this.enter_thunk(thunk, header)) {
            self.update_inlined(reg, frame, value);
            paths.push(self.open_path());
        }

        if let Some(general) = general {
            self.resume(general);
            // Forcing takes off the share of all thunks.
            self.path.likelihood = likelihood;
            self.force(reg, Class::Any);
            paths.push(self.open_path());
        }
        if paths.is_empty() {
            return Flow::Left;
        }
        self.join(paths, &[reg]);
        Flow::GoesOn
    }

    /// Goes on with the usual case, which has this share. Gives a block for all others, and their path
    /// unless they are so rare that the block leaves the fragment.
    pub fn split(&mut self, share: f32) -> (Block, Option<OpenPath>) {
        let mut general = self.path.clone();
        general.likelihood *= 1.0 - share;
        self.path.likelihood *= share;
        if general.likelihood < NEGLIGIBLE
            && let Some(rare) = self.restarting()
        {
            return (rare, None);
        }
        let block = self.block(0);
        (block, Some((block, general)))
    }

    /// Runs the function at `entry` in `frame`, which holds its arguments. `closure` is given unless the
    /// call is a known one.
    pub fn call_inline(
        &mut self,
        call: Call,
        frame: Value,
        entry: usize,
        args: &[Value],
        closure: Option<(Value, Header)>,
    ) {
        self.inlined.push(if closure.is_some() {
            (Entrance::Enter, entry - 1)
        } else {
            (Entrance::Start, entry)
        });
        let returned = self.inline(call, frame, entry, |this| {
            for (reg, arg) in args.iter().enumerate() {
                this.note(Reg(reg as u32), *arg);
            }
            match closure {
                Some((closure, header)) => this.enter_closure(closure, header, args.len() as u32),
                None if this.calls_itself_last(entry) => this.level.own_loop = Some(this.start_loop().0),
                None => {}
            }
        });
        match (returned, call) {
            (None, _) => {}
            (Some(value), Call::Tail) => self.return_value(value),
            (Some(value), Call::Nested) => {
                self.inlined.push((Entrance::Return, self.index));
                self.finish(value);
            }
        }
    }

    /// Lowers the code at `entry` in `frame`, after `prologue`. If it can return, the builder is left there, in
    /// the caller's frame, and this gives the value.
    fn inline(
        &mut self,
        call: Call,
        frame: Value,
        entry: usize,
        prologue: impl FnOnce(&mut Self),
    ) -> Option<Value> {
        let caller_classes = self.path.frame_classes();
        let returns_here = call == Call::Nested || self.level.returns.is_some();
        let level = Level { returns: returns_here.then(Vec::new), ..Level::default() };
        let caller = (self.index, self.frame, std::mem::replace(&mut self.level, level));
        (self.index, self.frame) = (entry, frame);
        self.path.change_frame(Default::default());
        self.entered.push(entry);
        prologue(self);
        self.lower_from(entry);
        self.entered.pop();
        let returns: Option<Vec<OpenPath>> = self.level.returns.take();
        (self.index, self.frame, self.level) = caller;

        self.join(returns.filter(|returns| !returns.is_empty())?, &[Reg(0)]);
        let value = self.get(Reg(0));
        self.path.change_frame(caller_classes);
        Some(value)
    }

    fn calls_itself_last(&self, entry: usize) -> bool {
        let mut last = entry;
        for index in entry..entry + MOST_SEARCHED {
            if let Op::TailKnown2 { entry: callee, .. }
            | Op::TailKnown4 { entry: callee, .. }
            | Op::TailKnownMany { entry: callee, .. } = self.code.instructions[index].op
                && callee as usize == entry
            {
                return true;
            }
            last = self.code.usage(index).successors.into_iter().fold(last, usize::max);
            if last == index {
                break;
            }
        }
        false
    }

    /// Starts a block that a call of the current function can jump to. Gives it, and the frame that it is passed.
    pub fn start_loop(&mut self) -> (Loop, Value) {
        let carried = self.arity_at(self.index).filter(|arity| *arity <= MOST_CARRIED).unwrap_or(0);
        let args: Vec<Value> = (0..carried).map(|reg| self.get(Reg(reg as u32))).collect();
        let head = Loop { index: self.index, block: self.block(3 + carried), carried };
        self.repeat(head, self.frame, self.path.fuel, &args);
        let own_frame;
        [own_frame, self.path.next, self.path.fuel] = self.switch_to(head.block);
        self.path.room = 0;
        self.path.change_frame(Default::default());
        for index in 0..carried {
            self.note(Reg(index as u32), self.cursor.func.dfg.block_params(head.block)[3 + index]);
        }
        (head, own_frame)
    }
}
