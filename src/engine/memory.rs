//! Decides when to collect, finds the roots, and holds the machine to its memory limit.

use super::Machine;
use super::heap::{Collection, CollectionKind, Frame, Tenuring, Trimming};
use super::liveness::ProgramPoint;
use super::slow_path::State;
use crate::runtime::{Abort, Context, GcMode};

/// How many calls go between two polls of the cancellation.
const FUEL: usize = 8_192;
/// With a stack or a heap smaller than this, nothing is done that saves space and could show.
const SMALL_BYTES: usize = 1 << 20;
/// How many frames stay at each end of a run of tail forces.
const UNSQUEEZED_FRAMES: usize = 32;
/// How much of each end of the stack may have the records that it holds trimmed.
const TRIMMED_STACK_BYTES: usize = 16 << 10;
/// A collection that must scan more frames than this promotes all, so that none need be scanned again.
const MOST_RESCANNED_FRAMES: usize = 128;
/// The memory that the process uses before it runs anything.
pub(super) const BASE_BYTES: usize = 4 << 20;

impl Machine {
    /// The bytes that the heap and the stack may use together.
    pub(super) fn budget(&self) -> usize {
        self.config.memory.saturating_sub(BASE_BYTES + self.code.bytes() + self.program_bytes)
    }

    /// The heap counts twice, since a collection copies it.
    fn bytes_needed(&self, stack_bytes: usize) -> usize {
        stack_bytes + 2 * self.heap.old_bytes()
    }

    /// Room for any frame, for what is copied past its last register, and for a frame of a routine.
    fn frame_bytes(&self) -> usize {
        8 * (self.code.largest_frame + 2 * Frame::LINKAGE + 8)
    }

    /// Whether `bytes` are enough to be worth reducing. A profile shows the space that the rules take.
    fn is_worth_saving(&self, bytes: usize) -> bool {
        self.peak.is_none() && (bytes > SMALL_BYTES || self.config.gc_mode != GcMode::Normal)
    }

    /// Checks for cancellation and the memory limit, and allows as many calls as the stack has room for.
    pub(super) fn refuel(&mut self, context: Context, state: &mut State) -> Result<(), Abort> {
        context.cancellation.poll()?;
        self.warm_up();
        if self.is_worth_saving(self.stack.bytes_below(state.frame)) {
            let kept = if self.config.gc_mode == GcMode::Normal { UNSQUEEZED_FRAMES } else { 1 };
            state.frame = self.heap.squeeze(&self.code, state.frame, self.code.largest_frame, kept);
        }
        let stack_bytes = self.stack.bytes_below(state.frame);
        if self.bytes_needed(stack_bytes) > self.budget() || self.may_be_at_new_peak(stack_bytes) {
            self.collect(context, Some(state), 0, CollectionKind::Full)?;
        }
        // The stack gets only three quarters of the budget, so that endless recursion ends soon.
        let allowed = self.budget() / 4 * 3;
        let wanted = if self.config.gc_mode == GcMode::Normal { FUEL } else { 2 };
        let wanted = wanted.min(1 + (1 << 22) / self.frame_bytes()).max(2);
        state.fuel = self.stack.reserve_frames(state.frame, self.frame_bytes(), allowed, wanted);
        if state.fuel > 0 {
            return Ok(());
        }
        // With so small a heap, no chain of thunks is to blame.
        if self.heap.old_bytes() < stack_bytes / 16 {
            return Err(Abort::TooDeep);
        }
        self.collect(context, Some(state), 0, CollectionKind::Full)?;
        Err(self.reach_limit(context, stack_bytes, Abort::TooDeep))
    }

    /// Makes room for `words` in the nursery, before the current instruction has changed anything.
    #[inline]
    pub(super) fn reserve(&mut self, context: Context, state: &State, words: usize) -> Result<(), Abort> {
        if !self.heap.has_room(words) {
            self.make_room(context, state, words)?;
            if self.heap.is_sample_due(words) {
                self.heap.skip_to_next_sample(words);
            }
        }
        Ok(())
    }

    /// The same, for a cell with this tag that the instruction makes as soon as it runs again.
    pub(super) fn reserve_cell(
        &mut self,
        context: Context,
        state: &State,
        tag: u64,
        words: usize,
    ) -> Result<(), Abort> {
        self.make_room(context, state, words)?;
        if self.heap.is_sample_due(words) {
            self.heap.sample_next(state.index, tag, words);
            self.heap.skip_to_next_sample(words);
        }
        Ok(())
    }

    fn make_room(&mut self, context: Context, state: &State, words: usize) -> Result<(), Abort> {
        if self.heap.fits_nursery(words) {
            return Ok(());
        }
        let kind = self.due_collection(self.stack.bytes_below(state.frame));
        self.collect(context, Some(state), words, kind)
    }

    /// Collects between runs, when the stack holds no roots.
    pub(super) fn collect_idle(&mut self, context: Context) -> Result<(), Abort> {
        self.collect(context, None, 0, self.due_collection(0))
    }

    fn due_collection(&self, stack_bytes: usize) -> CollectionKind {
        let over_budget = self.bytes_needed(stack_bytes) > self.budget();
        let cheap = self.heap.is_nearly_empty(stack_bytes + 8 * self.statics.len());
        if over_budget || cheap || self.heap.wants_full_collection() || self.may_be_at_new_peak(stack_bytes) {
            CollectionKind::Full
        } else {
            CollectionKind::Nursery
        }
    }

    /// A census counts only old objects, so nothing stays young for a profile or near the limit.
    fn tenuring(&self, state: Option<&State>, kind: CollectionKind, far_from_limit: bool) -> Tenuring {
        let frames = state.into_iter().flat_map(|state| self.stack.frames(state.frame));
        let mut unscanned =
            frames.take_while(|frame| kind == CollectionKind::Full || !frame.link().is_scanned());
        let most = if self.config.gc_mode == GcMode::Normal { MOST_RESCANNED_FRAMES } else { 2 };
        let ages = far_from_limit && self.peak.is_none() && unscanned.nth(most).is_none();
        if ages { Tenuring::Age } else { Tenuring::Promote }
    }

    #[inline(never)]
    fn collect(
        &mut self,
        context: Context,
        state: Option<&State>,
        words: usize,
        kind: CollectionKind,
    ) -> Result<(), Abort> {
        let cancellation = context.cancellation;
        cancellation.poll()?;
        let stack_bytes = state.map_or(0, |state| self.stack.bytes_below(state.frame));
        let far_from_limit = self.bytes_needed(stack_bytes) < self.budget() / 4;
        if let Some(state) = state {
            self.stack.release_above(stack_bytes + self.frame_bytes() * (state.fuel + 2));
        }

        self.pace_measurements();
        let trims = kind == CollectionKind::Full && self.is_worth_saving(self.heap.old_bytes());
        let tenuring = self.tenuring(state, kind, far_from_limit);
        let mut trimming = trims.then(|| Trimming::new(&self.code, &mut self.demands));
        let mut collection = self.heap.begin(kind, tenuring);
        if kind == CollectionKind::Full {
            // Statics only ever hold old objects.
            for word in &mut self.statics {
                *word = collection.promote(*word);
            }
        }
        if trims && far_from_limit {
            // What a definition reaches can be drawn, so it stays whole until memory is short.
            collection.scan(cancellation)?;
        }
        collection.evacuate_handles(&mut self.handles);
        if let Some(state) = state {
            // A deep stack mostly repeats a few instructions, so the last lookup is cached.
            let mut last = None;
            let mut live = Vec::new();
            let mut scan = |collection: &mut Collection, frame: Frame, point| {
                if last.replace(point) != Some(point) {
                    self.liveness.at(&self.code, point).clone_into(&mut live);
                }
                let depth = self.stack.bytes_below(frame);
                let mut trimming =
                    trimming.as_mut().filter(|_| depth.min(stack_bytes - depth) < TRIMMED_STACK_BYTES);
                for &reg in &live {
                    match &mut trimming {
                        Some(trimming) => trimming.root(collection, frame, point, reg),
                        None => frame.set(reg, collection.evacuate(frame.get(reg))),
                    }
                }
            };
            scan(&mut collection, state.frame, ProgramPoint::Before(state.index));
            for (scanned, frame) in self.stack.frames(state.frame).enumerate() {
                let link = frame.link();
                if link.is_scanned() && kind == CollectionKind::Nursery {
                    break;
                }
                if scanned % (1 << 16) == (1 << 16) - 1 {
                    cancellation.poll()?;
                }
                frame.mark_scanned(tenuring);
                let index = self.code.index_of(link.instruction());
                scan(
                    &mut collection,
                    frame.caller(),
                    if link.is_forcing() { ProgramPoint::Before(index) } else { ProgramPoint::During(index) },
                );
            }
        }
        if let Some(trimming) = trimming {
            trimming.finish(&mut collection, cancellation)?;
        }
        // In a huge block, a larger nursery keeps the searches for live registers from taking quadratic time.
        let min_nursery_words = std::mem::take(&mut self.liveness.work) * 16;
        let is_measuring_finely = self.peak.is_some() && min_nursery_words < 1 << 14;
        let min_nursery_words = if self.config.gc_mode == GcMode::Normal && !is_measuring_finely {
            min_nursery_words.min(self.config.memory / 128).min(1 << 23)
        } else {
            0
        };
        collection.finish(cancellation, words.max(min_nursery_words), stack_bytes, far_from_limit)?;
        if kind == CollectionKind::Full {
            self.measure_peak(context, stack_bytes)?;
        }

        // Failing a little before the limit avoids a series of full collections that free almost nothing.
        if kind == CollectionKind::Full && self.bytes_needed(stack_bytes) > self.budget() / 8 * 7 {
            let abort =
                if stack_bytes > self.heap.old_bytes() / 4 { Abort::TooDeep } else { Abort::OutOfMemory };
            return Err(self.reach_limit(context, stack_bytes, abort));
        }
        Ok(())
    }
}
