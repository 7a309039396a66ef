//! The heap of the stepper and the virtual machine: numbered objects under a mark-and-sweep collector.
//! Objects refer to each other by number, so cycles are freed and dropping never recurses.

use super::{Abort, Cancellation, EvalConfig, GcMode, Handle, Handles, Statistics};
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub fn of(handle: &Handle) -> Id {
        Id(handle.bits() as u32)
    }

    pub fn number(self) -> u64 {
        self.0.into()
    }
}

pub trait HeapObject {
    /// Adds the objects that this one refers to.
    fn trace(&self, reached: &mut Vec<Id>);

    /// The bytes that it owns beyond its own size.
    fn extra_bytes(&self) -> usize {
        0
    }
}

pub struct Arena<T> {
    objects: Vec<Option<T>>,
    free: Vec<Id>,
    handles: Handles,
    config: EvalConfig,
    /// The bytes of all objects not yet swept.
    used: usize,
    /// The part of `used` that lies outside `objects`.
    extra: usize,
    /// The value of `used` at which the next collection is due.
    collect_at: usize,
    /// Work since the cancellation was last polled, in steps or in words allocated.
    unpolled: usize,
    /// Whether `affords` has refused a request.
    exhausted: bool,
    statistics: Statistics,
}

/// What the allocator takes beside each block, and the collector's own lists beside each object.
const OVERHEAD: usize = 24;

/// The work between two polls of the cancellation.
const POLL_INTERVAL: usize = 1_000;

/// Collecting at every step takes quadratic time, so even the tests stop doing it at this size.
const STRESSED_BYTES: usize = 32 << 10;

impl<T: HeapObject> Arena<T> {
    pub fn new(config: EvalConfig) -> Arena<T> {
        Arena {
            objects: Vec::new(),
            free: Vec::new(),
            handles: Handles::default(),
            config,
            used: 0,
            extra: 0,
            collect_at: 0,
            unpolled: 0,
            exhausted: false,
            statistics: Statistics::default(),
        }
    }

    /// Three quarters of the memory limit, for objects and stack together.
    fn budget(&self) -> usize {
        self.config.memory / 4 * 3
    }

    /// Counts an object as used, and gives its size.
    fn charge(&mut self, object: &T) -> usize {
        let extra = object.extra_bytes() + OVERHEAD;
        self.extra += extra;
        self.used += size_of::<Option<T>>() + extra;
        size_of::<Option<T>>() + extra
    }

    pub fn add(&mut self, object: T) -> Id {
        let bytes = self.charge(&object);
        self.statistics.allocated_bytes += bytes;
        self.spend(bytes / 64);
        let id = self.free.pop().unwrap_or_else(|| {
            self.objects.push(None);
            Id(self.objects.len() as u32 - 1)
        });
        self.objects[id.0 as usize] = Some(object);
        id
    }

    pub fn hold(&mut self, id: Id) -> Handle {
        self.handles.hold(id.number())
    }

    pub fn memory(&self) -> usize {
        self.config.memory
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// Whether so many more objects fit. If not, the next `maintain` fails.
    pub fn affords(&mut self, objects: usize) -> bool {
        let bytes = objects * (size_of::<Option<T>>() + 2 * OVERHEAD);
        if self.used + bytes > self.budget() {
            self.exhausted = true;
        }
        !self.exhausted
    }

    /// Counts work that is out of the ordinary, so that the cancellation is polled sooner.
    pub fn spend(&mut self, work: usize) {
        self.unpolled += work;
    }

    /// To be called between steps: polls the cancellation and collects when either is due. `roots` adds
    /// all that the evaluator holds, and `stack` is the size of its stack in bytes.
    pub fn maintain(
        &mut self,
        cancellation: &Cancellation,
        stack: usize,
        roots: impl FnOnce(&mut Vec<Id>),
    ) -> Result<(), Abort> {
        if self.exhausted {
            return Err(Abort::OutOfMemory);
        }
        self.unpolled += 1;
        if self.unpolled < POLL_INTERVAL && self.config.gc_mode == GcMode::Normal {
            return Ok(());
        }
        self.unpolled = 0;
        cancellation.poll()?;
        let budget = self.budget();
        let resident = self.objects.len() * size_of::<Option<T>>() + self.extra + stack;
        let due = self.used >= self.collect_at
            || self.used + stack > budget
            || self.config.gc_mode != GcMode::Normal && self.used + stack < STRESSED_BYTES;
        if due || resident > self.config.memory {
            self.collect(cancellation, roots)?;
            self.collect_at = (2 * self.used + stack).max(1 << 20);
            if self.used + stack > budget / 4 * 3 || resident > self.config.memory {
                return Err(if stack > self.used / 8 { Abort::TooDeep } else { Abort::OutOfMemory });
            }
        }
        Ok(())
    }

    fn collect(
        &mut self,
        cancellation: &Cancellation,
        roots: impl FnOnce(&mut Vec<Id>),
    ) -> Result<(), Abort> {
        let mut reached = Vec::new();
        let mut marked = vec![false; self.objects.len()];
        roots(&mut reached);
        self.handles.update(|bits| {
            reached.push(Id(bits as u32));
            bits
        });
        let mut visits = 0_usize;
        let mut poll = || {
            visits += 1;
            if visits.is_multiple_of(1 << 16) { cancellation.poll() } else { Ok(()) }
        };
        while let Some(id) = reached.pop() {
            poll()?;
            if !marked[id.0 as usize] {
                marked[id.0 as usize] = true;
                self[id].trace(&mut reached);
            }
        }
        self.used = 0;
        self.extra = 0;
        self.free.clear();
        for (index, marked) in marked.into_iter().enumerate().rev() {
            poll()?;
            match self.objects[index].take().filter(|_| marked) {
                Some(object) => {
                    self.charge(&object);
                    self.objects[index] = Some(object);
                }
                None => self.free.push(Id(index as u32)),
            }
        }
        self.statistics.collections += 1;
        Ok(())
    }
}

impl<T> Index<Id> for Arena<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        self.objects[id.0 as usize].as_ref().expect("a reachable object is never swept")
    }
}

impl<T> IndexMut<Id> for Arena<T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        self.objects[id.0 as usize].as_mut().expect("a reachable object is never swept")
    }
}
