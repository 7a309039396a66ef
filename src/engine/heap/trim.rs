//! Keeps a full collection from copying the parts of a record that nothing will read.
//!
//! A frame or a thunk that only selects from an evaluated record *waits*: its reference is set aside
//! until all else is copied. If the record was copied by then, nothing changes. Otherwise only the parts
//! in demand are followed, and at the very end the record is copied with [`Word::DROPPED`] for the others.
//! Where a selector thunk selects another, and so on, the record is made to skip to the last of them.
//!
//! Every thunk stays the thunk that it was, so `:peek` sees no change.
//!
//! Safety: as in `collect`. An object that has not moved is whole, and all its words are as they were.

use super::super::bytecode::{Bytecode, Reg};
use super::super::demand::{Demand, Demands};
use super::super::liveness::ProgramPoint;
use super::super::word::{ObjectKind, Word};
use super::{Address, Collection, Frame};
use crate::runtime::{Abort, Cancellation};

/// How many references and instructions one collection may study. A leak has one cause, near a root,
/// and this bounds the cost to a heap that is rightly full of thunks.
const EFFORT: usize = 1 << 15;

/// A reference to a record of which only some parts are in demand.
struct Waiting {
    slot: Address,
    record: Word,
    demand: Demand,
}

/// A part of a record that has not moved.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Part {
    record: Word,
    position: usize,
}

impl Part {
    fn get(self) -> Word {
        self.record.part(self.position)
    }

    fn slot(self) -> Address {
        let header_words = usize::from(!self.record.is_pair());
        self.record.address(self.record.tag()).at(header_words + self.position)
    }
}

pub struct Trimming<'a> {
    code: &'a Bytecode,
    demands: &'a mut Demands,
    effort: usize,
    waiting: Vec<Waiting>,
}

/// What `word` leads to, past any indirection, if that is an object which has not moved.
fn unmoved(word: Word) -> Option<Word> {
    let object = word.follow_indirection();
    (object.is_pointer() && object.follow_forwarding() == object).then_some(object)
}

fn unmoved_record(word: Word) -> Option<Word> {
    unmoved(word).filter(|object| matches!(object.kind(), None | Some(ObjectKind::Record | ObjectKind::Data)))
}

impl<'a> Trimming<'a> {
    pub fn new(code: &'a Bytecode, demands: &'a mut Demands) -> Trimming<'a> {
        Trimming { code, demands, effort: EFFORT, waiting: Vec::new() }
    }

    /// Takes a register of a frame as a root.
    pub fn root(&mut self, collection: &mut Collection, frame: Frame, point: ProgramPoint, reg: Reg) {
        self.visit(collection, frame.slot(reg), point, reg);
    }

    /// `slot` holds what the code at `point` finds in `reg`.
    fn visit(&mut self, collection: &mut Collection, slot: Address, point: ProgramPoint, reg: Reg) {
        let word = unsafe { slot.get() };
        self.effort = self.effort.saturating_sub(1);
        if let Some(record) = unmoved_record(word)
            && let Some(demand @ (Demand::Parts(_) | Demand::Selects(_))) = self.demand(point, reg, record)
        {
            self.waiting.push(Waiting { slot, record, demand });
        } else {
            let copy = collection.evacuate(word);
            collection.store(slot, copy);
        }
    }

    /// `None` once the effort is spent.
    fn demand(&mut self, point: ProgramPoint, reg: Reg, record: Word) -> Option<Demand> {
        let demand = (self.effort > 0).then(|| self.demands.of(self.code, point, reg, record));
        self.effort = self.effort.saturating_sub(self.demands.take_work());
        demand
    }

    /// Copies all that is in demand. Nothing may be evacuated afterwards.
    pub fn finish(mut self, collection: &mut Collection, cancellation: &Cancellation) -> Result<(), Abort> {
        let mut followed = Vec::new();
        self.scan(collection, cancellation)?;
        while let Some(waiting) = self.waiting.pop() {
            let record = waiting.record;
            match &waiting.demand {
                Demand::Selects(position) if unmoved(record).is_some() => {
                    self.skip_selectors(Part { record, position: *position }, cancellation)?;
                    collection.evacuate(record.part(*position));
                }
                Demand::Parts(positions) => {
                    // A part can be the record itself, which then moves whole.
                    for position in positions.iter().take_while(|_| unmoved(record).is_some()) {
                        collection.evacuate(record.part(*position));
                    }
                }
                _ => {}
            }
            followed.push(waiting);
            self.scan(collection, cancellation)?;
        }
        collection.stop_ageing();
        let first_trimmed = collection.old.next;
        for Waiting { slot, record, .. } in followed {
            let is_whole = unmoved(record).is_none();
            let copy = collection.evacuate(record);
            if !is_whole {
                for position in 0..copy.parts() {
                    let part = Part { record: copy, position };
                    let kept = copied(collection, part.get(), first_trimmed);
                    collection.store(part.slot(), kept.unwrap_or(Word::DROPPED));
                }
            }
            collection.store(slot, copy);
        }
        collection.old.unscanned = collection.old.next;
        Ok(())
    }

    /// As [`Collection::scan`], but the variables of thunks may wait.
    fn scan(&mut self, collection: &mut Collection, cancellation: &Cancellation) -> Result<(), Abort> {
        while let Some(thunk) = collection.scan_to_thunk(cancellation, self.effort > 0)? {
            let header = unsafe { thunk.load_header(thunk.tag()) };
            for index in 1..header.size() {
                let (slot, reg) = (thunk.address(thunk.tag()).at(index), Reg(index as u32 - 1));
                self.visit(collection, slot, ProgramPoint::Before(header.info() as usize), reg);
            }
        }
        Ok(())
    }

    /// If the part is a selector thunk, the part that it selects.
    fn selected_by(&mut self, part: Part) -> Option<Part> {
        let thunk = unmoved(part.get()).filter(|thunk| thunk.kind() == Some(ObjectKind::Thunk))?;
        let record = unmoved_record(thunk.field(0)).filter(|_| thunk.header().size() == 2)?;
        let entry = ProgramPoint::Before(thunk.header().info() as usize);
        let Demand::Selects(position) = self.demand(entry, Reg(0), record)? else { return None };
        Some(Part { record, position })
    }

    /// Points each part on the chain of selector thunks from `start` at the last of them.
    fn skip_selectors(&mut self, start: Part, cancellation: &Cancellation) -> Result<(), Abort> {
        let (mut last, mut part, mut length) = (start, start, 0_usize);
        // Brent's search for a cycle, which is a value that depends on itself and is left as it is.
        let mut marked = start;
        while let Some(next) = self.selected_by(part) {
            if next == marked {
                return Ok(());
            }
            (last, part) = (part, next);
            length += 1;
            if length.is_power_of_two() {
                marked = part;
            }
            if length.is_multiple_of(1 << 16) {
                cancellation.poll()?;
            }
        }
        part = start;
        for step in 1..length {
            let Some(next) = self.selected_by(part) else { break };
            unsafe { part.slot().set(last.get()) };
            part = next;
            if step.is_multiple_of(1 << 16) {
                cancellation.poll()?;
            }
        }
        Ok(())
    }
}

/// What has become of `word`, unless it is an object that was not copied, or was promoted to `end` or beyond.
fn copied(collection: &Collection, word: Word, end: Address) -> Option<Word> {
    let word = word.follow_indirection();
    if !word.is_pointer() {
        return Some(word);
    }
    let copy = word.follow_forwarding();
    (copy != word && (collection.is_young(copy) || copy.address(copy.tag()) < end)).then_some(copy)
}
