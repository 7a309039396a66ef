//! Counts what survived a full collection, by the source that made it.
//!
//! A thunk or a closure names its code, so those are exact. Cells are counted exactly by their
//! constructor or shape, and shared out among the places that make them by `heap::sample`.

use super::Machine;
use super::word::{Header, ObjectKind, Word};
use crate::base::{Name, Span};
use crate::core::Program;
use crate::runtime::{Abort, Census, Context, LiveGroup, LiveKind};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A list is followed this far to see whether a definition holds it.
const LONGEST_WALK: usize = 1 << 18;

/// What an object says of where it came from.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Class {
    /// With the entry of its code.
    Thunk(u32),
    /// A thunk that was speculated or has thrown, with the instruction that did so.
    FinishedThunk(u32),
    Closure(u32),
    Partial,
    Pair,
    /// A record or a constructed value, with its header.
    Cell(Header),
    Big,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    count: usize,
    bytes: usize,
    running: usize,
    chained: usize,
}

fn classify(object: Word) -> Class {
    use ObjectKind::*;
    let Some(kind) = object.kind() else { return Class::Pair };
    let header = object.header();
    match kind {
        Thunk | ByName | Blackhole | ByNameRunning | Alias => Class::Thunk(header.info()),
        Speculated | Thrown => Class::FinishedThunk(header.info()),
        Closure => Class::Closure(header.info()),
        Partial | Surplus => Class::Partial,
        Record | Data => Class::Cell(header),
        Big => Class::Big,
        Evaluated => unreachable!("a collection removes indirections"),
    }
}

impl Tally {
    fn merge(&mut self, other: Tally) {
        self.count += other.count;
        self.bytes += other.bytes;
        self.running += other.running;
        self.chained += other.chained;
    }

    fn add(&mut self, object: Word) {
        self.count += 1;
        self.bytes += 8 * if object.is_pair() { 2 } else { object.header().size() };
        if !object.is_thunk() {
            return;
        }
        let header = object.header();
        if header.is(ObjectKind::Blackhole) || header.is(ObjectKind::ByNameRunning) {
            self.running += 1;
        } else if header.is(ObjectKind::Thunk) || header.is(ObjectKind::ByName) {
            let mut held = (0..header.size() - 1).map(|index| object.field(index));
            self.chained += usize::from(held.any(|part| part.is_thunk() && part.header() == header));
        }
    }
}

/// How many cells lead on from `value` by their last parts, up to [`LONGEST_WALK`].
fn spine_length(mut value: Word) -> usize {
    let mut length = 0;
    while length < LONGEST_WALK
        && value.is_pointer()
        && matches!(classify(value), Class::Pair | Class::Cell(_))
    {
        let mut rest = value.part(value.parts() - 1);
        if rest.kind() == Some(ObjectKind::Speculated) {
            rest = rest.field(0);
        }
        // The collector copies a list in order, so a step back is into a cycle or a shared part.
        if rest.bits() <= value.bits() {
            break;
        }
        value = rest;
        length += 1;
    }
    length
}

impl Machine {
    /// A full collection must have just ended.
    pub(super) fn census(&self, context: Context, stack_bytes: usize) -> Result<Census, Abort> {
        let mut tallies: FxHashMap<Class, Tally> = FxHashMap::default();
        for (index, object) in self.heap.survivors().enumerate() {
            if index % (1 << 16) == (1 << 16) - 1 {
                context.cancellation.poll()?;
            }
            tallies.entry(classify(object)).or_default().add(object);
        }
        let mut sampled: FxHashMap<Class, BTreeMap<u32, usize>> = FxHashMap::default();
        for sample in self.heap.samples() {
            let sites = sampled.entry(classify(sample.cell)).or_default();
            *sites.entry(sample.site).or_default() += sample.weight as usize;
        }

        // A thunk that `:profile` has counted enters its code one instruction later.
        let mut merged: BTreeMap<Class, Tally> = BTreeMap::new();
        for (mut class, tally) in tallies {
            if let Class::Thunk(entry) = &mut class {
                *entry = self.code.block_at(*entry).entry;
            }
            merged.entry(class).or_default().merge(tally);
        }

        let mut groups = Vec::new();
        for (class, tally) in merged {
            let whole = self.group(class, tally);
            let Some(sites) = sampled.get(&class) else {
                groups.push(whole);
                continue;
            };
            let total: usize = sites.values().sum();
            for (site, weight) in sites {
                let count = (whole.count as f64 * *weight as f64 / total as f64).round() as usize;
                let bytes = whole.bytes / whole.count * count;
                groups.push(LiveGroup {
                    kind: whole.kind,
                    source: self.code.span(*site).cloned(),
                    count,
                    bytes,
                });
            }
        }
        groups.retain(|group| group.count > 0);
        groups.sort_by_key(|group| std::cmp::Reverse(group.bytes));
        Ok(Census { heap_bytes: self.heap.old_bytes(), stack_bytes, groups, holder: None })
    }

    fn group(&self, class: Class, tally: Tally) -> LiveGroup {
        let thunks = LiveKind::Thunks { running: tally.running, chained: tally.chained };
        let (kind, source): (LiveKind, Option<Span>) = match class {
            Class::Thunk(entry) => (thunks, Some(self.code.source_at(entry))),
            Class::FinishedThunk(site) => (thunks, self.code.span(site).cloned()),
            Class::Closure(entry) => (LiveKind::Functions, Some(self.code.source_at(entry))),
            Class::Partial => (LiveKind::Functions, None),
            Class::Pair | Class::Cell(_) => (LiveKind::Cells, None),
            Class::Big => (LiveKind::BigIntegers, None),
        };
        LiveGroup { kind, source, count: tally.count, bytes: tally.bytes }
    }

    /// Takes the census that explains `abort`, and gives the abort that ends the run.
    pub(super) fn reach_limit(&mut self, context: Context, stack_bytes: usize, abort: Abort) -> Abort {
        match self.census(context, stack_bytes) {
            Ok(census) => {
                let holder = self.holder(context.program, &census);
                self.census_at_limit = Some(Census { holder, ..census });
                abort
            }
            Err(cancelled) => cancelled,
        }
    }

    /// The earliest definition that is a list of a quarter of the cells, or a very long one.
    fn holder(&self, program: &Program, census: &Census) -> Option<Name> {
        let cells = census.groups.iter().filter(|group| group.kind == LiveKind::Cells);
        let (count, bytes) =
            cells.fold((0, 0), |(count, bytes), group| (count + group.count, bytes + group.bytes));
        if bytes < census.heap_bytes / 10 {
            return None;
        }
        let mut globals: Vec<_> = self.code.globals.iter().collect();
        globals.sort_by_key(|(id, _)| **id);
        // Many names can share one list, so the walks have a bound together.
        let mut steps = 0;
        for (id, global) in globals {
            let length = spine_length(self.statics[global.slot.index()]);
            if length >= (count / 4).clamp(1, LONGEST_WALK) {
                return Some(program.definition(*id).name.clone());
            }
            steps += length;
            if steps > 8 * LONGEST_WALK {
                break;
            }
        }
        None
    }
}
