//! `:profile`: what each function cost, and what filled the memory.

use super::runtime_error::function_around;
use crate::base::{Name, Span};
use crate::core::Program;
use crate::runtime::{Census, LiveGroup};
use std::cmp::Reverse;
use std::ops::AddAssign;

/// The most parts of the peak that are shown.
const PEAK_PARTS: usize = 4;

pub struct Profile {
    /// Those that did anything, the most called first.
    pub rows: Vec<CostRow>,
    pub peak_bytes: usize,
    /// What made up most of the peak, the largest first.
    pub peak_parts: Vec<PeakPart>,
}

pub struct CostRow {
    pub owner: Owner,
    pub source: Span,
    pub cost: Cost,
}

/// What work is charged to: the innermost function or definition whose text holds it.
pub enum Owner {
    /// The expression that was profiled.
    Subject,
    Named(Name),
    Anonymous {
        parameters: String,
        within: Option<Name>,
    },
}

impl Owner {
    /// Its name, or that of the function it is written in.
    pub fn name(&self) -> Option<&Name> {
        match self {
            Owner::Subject => None,
            Owner::Named(name) => Some(name),
            Owner::Anonymous { within, .. } => within.as_ref(),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Cost {
    pub calls: usize,
    pub thunks: usize,
    /// How many of the thunks were forced at least once.
    pub used_thunks: usize,
    pub bytes: usize,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Cost) {
        self.calls += other.calls;
        self.thunks += other.thunks;
        self.used_thunks += other.used_thunks;
        self.bytes += other.bytes;
    }
}

impl Cost {
    pub fn of(rows: &[CostRow]) -> Cost {
        let mut total = Cost::default();
        for row in rows {
            total += row.cost;
        }
        total
    }
}

pub enum PeakPart {
    Stack { bytes: usize },
    Objects { group: LiveGroup, function: Option<Name> },
}

impl PeakPart {
    pub fn bytes(&self) -> usize {
        match self {
            PeakPart::Stack { bytes } => *bytes,
            PeakPart::Objects { group, .. } => group.bytes,
        }
    }
}

impl Profile {
    pub fn new(mut rows: Vec<CostRow>, peak: &Census, program: &Program) -> Profile {
        rows.retain(|row| row.cost != Cost::default());
        rows.sort_by_key(|row| Reverse((row.cost.calls, row.cost.bytes)));
        let peak_bytes = peak.heap_bytes + peak.stack_bytes;
        let mut peak_parts = vec![PeakPart::Stack { bytes: peak.stack_bytes }];
        for group in peak.groups.iter().take(PEAK_PARTS) {
            let function = group.source.as_ref().and_then(|source| function_around(source, program));
            peak_parts.push(PeakPart::Objects { group: group.clone(), function: function.cloned() });
        }
        peak_parts.retain(|part| part.bytes() > peak_bytes / 50);
        peak_parts.sort_by_key(|part| Reverse(part.bytes()));
        peak_parts.truncate(PEAK_PARTS);
        Profile { rows, peak_bytes, peak_parts }
    }
}
